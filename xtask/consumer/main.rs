//! A user's program, which `cargo xtask package` builds outside the checkout: `consumer client|ureq|reqwest|sync URL`.

use pagination_strategies::LinkHeader;
use pagination_sync::{Collection, Time};
use pagination_ureq::{Error, Paginator};
use serde_json::Value;

fn main() -> Result<(), Error> {
    let arguments: Vec<String> = std::env::args().collect();
    let records = Paginator::get(&arguments[2]).strategy(LinkHeader::new());
    match arguments[1].as_str() {
        "client" => with_ureq(&pagination_client::get(&arguments[2])),
        "ureq" => with_ureq(&records),
        "reqwest" => with_reqwest(&records),
        _ => sync(records),
    }
}

fn sync(records: Paginator) -> Result<(), Error> {
    // The server takes no token, so signing in is only set up.
    let oauth = pagination_auth::OAuth2::new("/token", "consumer").client_secret("dummy");
    records.clone().authenticate(oauth).check()?;
    let changes = Collection::<Value>::new("records", records).time(Time::at("id")).incremental();
    for record in changes.items(pagination_ureq::Client::new()) {
        println!("{}", record?);
    }
    Ok(())
}

fn with_ureq(records: &Paginator) -> Result<(), Error> {
    for record in pagination_ureq::Client::new().items::<Value>(records) {
        println!("{}", record?);
    }
    Ok(())
}

#[tokio::main(flavor = "current_thread")]
async fn with_reqwest(records: &Paginator) -> Result<(), Error> {
    let mut records = pagination_reqwest::Client::new().items::<Value>(records);
    while let Some(record) = records.try_next().await? {
        println!("{record}");
    }
    Ok(())
}
