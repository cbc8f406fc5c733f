//! A loop by hand on ureq.

mod api;
mod on_ureq;

fn main() -> api::Result<()> {
    let (client, mut cursor) = (ureq::agent(), None);
    loop {
        let page = on_ureq::fetch(&client, cursor)?;
        page.items.iter().for_each(|user| println!("{}", user.name));
        cursor = page.next_cursor;
        if cursor.is_none() {
            return Ok(());
        }
    }
}
