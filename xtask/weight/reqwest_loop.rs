//! A loop by hand on reqwest.

mod api;
mod on_reqwest;

#[tokio::main(flavor = "current_thread")]
async fn main() -> api::Result<()> {
    let (client, mut cursor) = (reqwest::Client::new(), None);
    loop {
        let page = on_reqwest::fetch(&client, cursor).await?;
        page.items.iter().for_each(|user| println!("{}", user.name));
        cursor = page.next_cursor;
        if cursor.is_none() {
            return Ok(());
        }
    }
}
