//! A script that says how its API pages.

mod api;

use pagination_client::{Cursor, Paginator};

fn main() -> api::Result<()> {
    let users = Paginator::get(api::url(None)).strategy(Cursor::new("next_cursor", "cursor"));
    for user in pagination_client::ureq::Client::new().items::<api::User>(&users) {
        println!("{}", user?.name);
    }
    Ok(())
}
