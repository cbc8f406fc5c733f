//! What must hold whether or not another crate has turned on ureq's or reqwest's own gzip and cookies.
//!
//! `cargo xtask features` runs the suite with those on.

use pagination_core::ErrorKind;
use pagination_strategies::OnePage;
use pagination_testkit::{FakeApi, Response};

use super::body_ends::gzip;
use super::{data, page, scripted};
use crate::support::{Built, Client, Site, on_each};

fn packed(body: Vec<u8>) -> Response {
    Response::bytes(body).header("content-encoding", "gzip")
}

#[test]
fn every_member_of_gzip_is_read() {
    let lines = ["{\"id\":1}\n", "{\"id\":2}\n"];
    let answer = move |request: &pagination_testkit::Request| match request.header("accept-encoding") {
        Some("identity") => Response::bytes(lines.concat()),
        _ => packed(lines.map(|line| gzip(line.as_bytes())).concat()),
    };
    for site in
        on_each(|| FakeApi::from_fn(move |it| answer(it).header("content-type", "application/x-ndjson")))
    {
        site.run(site.get("/").strategy(OnePage::new())).gives([1, 2]);
    }
}

#[test]
fn a_compressed_body_that_is_damaged_or_cut_off_is_retried_and_never_taken() {
    let whole = gzip(data([1111]).to_string().as_bytes());
    let mut damaged = whole.clone();
    damaged[whole.windows(4).position(|it| it == b"1111").unwrap()] = b'9';
    for bad in [packed(damaged), packed(whole.clone()).cut()] {
        for site in scripted([bad.clone(), packed(whole.clone()), bad]) {
            site.run(site.by_cursor()).gives([1111]).in_requests(2);
            site.run(site.by_cursor().retries(0)).fails([], ErrorKind::Interrupted);
        }
    }
}

#[test]
fn a_new_client_keeps_no_cookie_and_hides_no_header() {
    let first = packed(gzip(page([1], "b").to_string().as_bytes()))
        .header("set-cookie", "a=1")
        .header("set-cookie", "b=2");
    let api = || super::script([first.clone(), data([2]).into(), first.clone(), data([2]).into()]);
    let site = Site::new(Client::Ureq(pagination_ureq::Client::new(), Built::ByUs), &api());

    assert_eq!(site.run(site.by_cursor()).gives([1, 2]).requests[1].header("cookie"), None);

    let pages = Vec::from_iter(site.client.pages(&site.by_cursor().cookies()).map(Result::unwrap));
    assert_eq!(pages[0].headers()["content-encoding"], "gzip");
    assert_eq!(site.requests()[3].header("cookie"), Some("a=1; b=2"));
}
