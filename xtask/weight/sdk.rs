//! The request by hand on reqwest, as an unboxed page function.

mod api;
mod on_reqwest;

#[tokio::main(flavor = "current_thread")]
async fn main() -> api::Result<()> {
    let client = reqwest::Client::new();
    let fetch =
        async |cursor| on_reqwest::fetch(&client, cursor).await.map(|page| (page.items, page.next_cursor));
    let mut users = pagination_core::function::unboxed::cursor_async(fetch).items(Into::into);
    while let Some(user) = users.try_next().await? {
        println!("{}", user.name);
    }
    Ok(())
}
