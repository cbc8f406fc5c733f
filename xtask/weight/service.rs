//! An async program that says how its API pages.

mod api;

use pagination_client::{Cursor, Paginator};

#[tokio::main(flavor = "current_thread")]
async fn main() -> api::Result<()> {
    let users = Paginator::get(api::url(None)).strategy(Cursor::new("next_cursor", "cursor"));
    let mut users = pagination_client::reqwest::Client::new().items::<api::User>(&users);
    while let Some(user) = users.try_next().await? {
        println!("{}", user.name);
    }
    Ok(())
}
