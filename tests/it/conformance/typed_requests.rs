//! Requests that a program already has as values: a query type, a `HeaderMap` and an `http::Request`.

use std::collections::BTreeMap;

use pagination_core::http::{HeaderMap, HeaderValue, Request};
use pagination_core::{ErrorKind, Paginator};
use pagination_strategies::Cursor;
use pagination_testkit::{FakeApi, Response};
use serde_json::{Value, json};

use super::{data, page, scripted};
use crate::support::on_each;

#[test]
fn a_struct_a_map_or_pairs_become_the_query() {
    #[derive(serde::Serialize)]
    struct Filter {
        q: &'static str,
        id: [u64; 2],
        since: Option<u8>,
        #[serde(flatten)]
        more: BTreeMap<&'static str, bool>,
    }
    let filter = Filter { q: "a&b=c", id: [u64::MAX, 2], since: None, more: [("open", true)].into() };
    for site in on_each(|| FakeApi::from_fn(|_| data([1]))) {
        let list = site.by_cursor().queries(&filter).queries(&[("z", 1), ("a", 2)]).queries(&None::<Filter>);
        assert_eq!(
            site.run(list).gives([1]).queries(),
            ["q=a%26b%3Dc&id=18446744073709551615&id=2&open=true&z=1&a=2"]
        );

        for (query, words) in [
            (json!({ "page": { "size": 1 } }), "`page` has fields"),
            (json!("a=b"), "not a struct"),
            (json!([1]), "pairs"),
        ] {
            site.run(site.by_cursor().queries(&query))
                .fails([], ErrorKind::Setup)
                .saying(words)
                .in_requests(0);
        }
    }
}

#[test]
fn a_header_map_replaces_earlier_headers_and_its_sensitive_values_stay_secret() {
    let mut secret = HeaderValue::from_static("0pen-sesame");
    secret.set_sensitive(true);
    let pairs = [("x-team", HeaderValue::from(1)), ("x-team", HeaderValue::from(2)), ("x-acme", secret)];
    let headers = HeaderMap::from_iter(pairs.map(|(name, value)| (name.parse().unwrap(), value)));
    for site in scripted([Response::json(json!({ "error": "0pen-sesame is revoked" })).status(403)]) {
        let run = site.run(site.by_cursor().header("x-team", "0").headers(headers.clone()));
        let run = run.fails([], ErrorKind::Status).saying("*** is revoked");
        assert_eq!(Vec::from_iter(run.requests[0].headers().get_all("x-team")), ["1", "2"]);
    }
}

#[test]
fn an_http_request_is_the_first_page() {
    for site in scripted([page([1], "b"), page([2], Value::Null), data([3])]) {
        let paged =
            |list: Paginator| site.run(list.items_at("data").strategy(Cursor::new("next", "body:after")));
        let search = Request::put(site.url() + "?v=%7e").header("x-team", "red").header("content-length", 9);
        let run = paged(Paginator::from_request(search.body(r#"{"q":"a"}"#).unwrap())).gives([1, 2]);
        let second = &run.requests[1];
        assert_eq!(
            (second.method().as_str(), second.raw_query(), second.header("x-team")),
            ("PUT", "v=%7e", Some("red"))
        );
        assert_eq!(second.json(), json!({ "q": "a", "after": "b" }));

        let run = paged(Paginator::from_request(Request::get(site.url()).body(()).unwrap())).gives([3]);
        assert_eq!(run.requests[0].header("content-type"), None);
        paged(Paginator::from_request(Request::post(site.url()).body(vec![0xff]).unwrap()))
            .fails([], ErrorKind::Setup);
        paged(Paginator::from_request(Request::new(()))).fails([], ErrorKind::Setup).saying("http://");
    }
}
