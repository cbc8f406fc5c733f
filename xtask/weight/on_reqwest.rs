//! One page through reqwest.

use crate::api::{Page, Result, url};

pub(crate) async fn fetch(client: &reqwest::Client, cursor: Option<String>) -> Result<Page> {
    Ok(serde_json::from_slice(&client.get(url(cursor)).send().await?.error_for_status()?.bytes().await?)?)
}
