//! The request by hand on ureq, as a page function.

mod api;
mod on_ureq;

fn main() -> api::Result<()> {
    let agent = ureq::agent();
    let fetch = |cursor| on_ureq::fetch(&agent, cursor).map(|page| (page.items, page.next_cursor));
    for user in pagination_core::function::cursor(fetch) {
        println!("{}", user?.name);
    }
    Ok(())
}
