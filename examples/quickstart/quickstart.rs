//! Walks a paginated API as one iterator. The API is a fake on loopback, and its second page fails once.

use std::error::Error;

use pagination_client::ureq::Client;
use pagination_testkit::{FakeApi, Fault, Paging};
use serde::{Deserialize, Serialize};

#[derive(Serialize, Deserialize)]
struct Tree {
    name: String,
}

pub(crate) fn main() -> Result<(), Box<dyn Error>> {
    let trees =
        ["alder", "beech", "cedar", "elm", "fir", "hazel", "larch"].map(|name| Tree { name: name.into() });
    let server = FakeApi::new(Paging::Cursor, trees).page_size(3).on_page(2, [Fault::status(503)]).serve()?;

    let trees = pagination_client::get(server.url());
    for tree in Client::new().items::<Tree>(&trees) {
        println!("{}", tree?.name);
    }

    println!("That took {} requests: three pages, and one retry after a 503.", server.requests().len());
    Ok(())
}
