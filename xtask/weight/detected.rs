//! A script that detects how its API pages.

mod api;

fn main() -> api::Result<()> {
    let users = pagination_client::get(api::url(None));
    for user in pagination_client::ureq::Client::new().items::<api::User>(&users) {
        println!("{}", user?.name);
    }
    Ok(())
}
