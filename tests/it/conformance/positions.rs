//! Positions that are more than one parameter: placeholders, windows, later URLs, and links with a body.

use pagination_core::{ErrorKind, WarningKind};
use pagination_strategies::{Cursor, NextUrl, Offset};
use pagination_testkit::{FakeApi, Request, Response};
use serde_json::{Value, json};

use super::{data, number, page, scripted, with};
use crate::support::{on_each, secs};

#[test]
fn a_counter_fills_its_placeholder_everywhere_and_resumes() {
    let api = || {
        FakeApi::from_fn(|request| {
            let at: u64 = request.path().rsplit('/').next().unwrap().parse().unwrap();
            assert_eq!(request.json(), json!({ "at": at, "size": 2, "other": "{other}", "query": "{ at }" }));
            assert_eq!(request.header("x-at"), Some(&*format!("from {at}")));
            data((at + 1..=5).take(2))
        })
    };
    for site in on_each(api) {
        let body = json!({ "at": "{at}", "size": "{n}", "other": "{other}", "query": "{ at }" });
        let list = site.get("/rows/{at}").method("POST").json(&body).header("x-at", "from {at}");
        let list = list.page_size("{n}", 2).strategy(Offset::new("{at}"));
        let checkpoint = site.run(list.clone().max_items(3)).gives(1..=3).checkpoint;
        site.run(list.clone().resume(checkpoint.clone())).gives(4..=5);
        assert_eq!(
            list.clone().page_size("{n}", 3).resume(checkpoint).check().unwrap_err().kind(),
            ErrorKind::Checkpoint
        );
        site.run(list.concurrency(3)).gives(1..=5);
    }
}

#[test]
fn a_token_in_a_header_placeholder_is_a_new_position_each_time() {
    for site in scripted([page([1], "a"), page([2], "b"), page([3], Value::Null)]) {
        let run = site
            .run(site.by_cursor().header("x-at", "v={c}").strategy(Cursor::new("next", "{c}")))
            .gives(1..=3);
        assert_eq!(
            Vec::from_iter(run.requests.iter().map(|it| it.header("x-at").unwrap())),
            ["v=", "v=a", "v=b"]
        );
    }
}

#[test]
fn a_placeholder_that_is_missing_or_would_change_the_path_is_an_error() {
    for site in scripted([page([1], "..")]) {
        let by_token = |path| site.get(path).items_at("data").strategy(Cursor::new("next", "{c}"));
        site.run(by_token("/rows")).fails([], ErrorKind::Setup).saying("no `{c}`");
        site.run(by_token("/rows/{c}")).fails([], ErrorKind::Setup).saying("--later-url");
        site.run(by_token("/rows").later_url("/rows/{c}/more"))
            .fails([1], ErrorKind::Incomplete)
            .in_requests(1);
    }
}

#[test]
fn both_ends_of_a_window_move() {
    let api = || {
        FakeApi::from_fn(|request| {
            data((number(request, "from").unwrap() + 1..=number(request, "to").unwrap().min(5)).take(2))
        })
    };
    for site in on_each(api) {
        let window = Offset::new("from").end("to");
        let run = site.run(site.get("/items?from=0&to=3").strategy(window.clone())).gives(1..=5);
        assert_eq!(run.queries(), ["from=0&to=3", "from=2&to=5", "from=4&to=7", "from=5&to=8"]);
        assert_eq!(
            site.run(site.get("/items").strategy(window.clone().page_size(2))).gives(1..=5).queries()[1],
            "from=2&to=4"
        );
        site.run(site.get("/items").strategy(window.clone()))
            .fails([], ErrorKind::Setup)
            .saying("--page-size");
        site.run(site.get("/items?from=4&to=1").strategy(window)).fails([], ErrorKind::Setup);
    }
}

#[test]
fn later_pages_go_to_the_later_url_under_the_origin_rule() {
    for site in scripted([
        page([1], "a"),
        page([2], Value::Null),
        page([1], "/linked?p=2"),
        page([2], "http://other.test/"),
    ]) {
        let list = site.by_cursor_at("/list?q=1").secret_query("key", "k").later_url("list/continue");
        let checkpoint = site.run(list.clone().max_pages(1)).checkpoint;
        assert_eq!(
            site.run(list.resume(checkpoint)).gives([2]).requests[0].url(),
            site.origin() + "/list/continue?key=k&cursor=a"
        );

        let by_link = site.by_cursor().strategy(Cursor::new("next", "{url}")).later_url("{url}");
        assert_eq!(site.run(by_link).fails([1, 2], ErrorKind::Origin).requests[1].path(), "/linked");
        site.run(site.by_cursor().later_url("http://other.test/"))
            .fails([], ErrorKind::Origin)
            .in_requests(0);
    }
}

#[test]
fn a_link_names_its_method_and_its_body() {
    let sent = |request: &Request| {
        (request.method().to_string(), String::from_utf8_lossy(request.body()).into_owned())
    };
    for (link, method, body) in [
        (json!({ "method": "POST", "merge": true, "body": { "at": 2 } }), "POST", r#"{"limit":3,"at":2}"#),
        (json!({ "method": "post", "body": { "at": 2 } }), "POST", r#"{"at":2}"#),
        (json!({ "method": "GET" }), "GET", ""),
        (json!({}), "GET", ""),
    ] {
        for site in scripted([
            page([1], json!([with(with(link.clone(), "rel", "next"), "href", "/next")])),
            data([2]),
        ]) {
            let list = site.by_link().method("POST").json(&json!({ "limit": 3 })).follow_with_get();
            let checkpoint = site.run(list.clone().max_pages(1)).checkpoint.to_string().parse().unwrap();
            assert_eq!(
                sent(&site.run(list.resume(checkpoint)).gives([2]).requests[0]),
                (method.into(), body.into())
            );
        }
    }
    let lone = |rel, method| page([1], json!({ "rel": rel, "href": "/next", "method": method }));
    for site in scripted([lone("next", "DELETE"), lone("self", "GET")]) {
        site.run(site.by_link()).fails([1], ErrorKind::Incomplete).in_requests(1);
        let run = site.run(site.get("/items").items_at("data").strategy(NextUrl::new("next"))).in_requests(1);
        assert!(run.error.is_none());
    }
}

#[test]
fn a_missing_optional_flag_ends_the_list_unless_something_else_says_more() {
    let more = with(data([1]), "more", true);
    for site in scripted([more.clone(), data([2]), more.clone(), more, json!({})]) {
        let optional = |flag| site.by_offset().has_more(flag).has_more_optional();
        site.run(optional("more")).gives([1, 2]).in_requests(2);
        site.run(optional("mroe")).warns([1], WarningKind::UnusedContinuation, "`more`");
        site.run(optional("more")).warns([1], WarningKind::MissingPage, "no array");
    }
}

#[test]
fn a_wait_that_a_response_names_is_kept() {
    let pages =
        [with(page([1], "a"), "backoff", 7), page([2], "b"), with(page([3], Value::Null), "backoff", 9999)];
    let too_long = with(page([1], "a"), "backoff", "9999");
    for site in scripted(pages.into_iter().chain([too_long])) {
        assert_eq!(site.run(site.by_cursor().wait_at("backoff")).gives(1..=3).gaps(), [secs(7), secs(0)]);
        site.run(site.by_cursor().wait_at("backoff")).fails([1], ErrorKind::WaitTooLong);
    }
}

#[test]
#[cfg_attr(feature = "client-features", ignore = "the HTTP client keeps cookies by itself")]
fn cookies_go_back_to_their_own_origin_and_stay_secret() {
    for other in
        on_each(|| FakeApi::from_fn(|_| Response::json(json!({ "error": "no s3ss10n-two" })).status(400)))
    {
        let setting = |body: Value, cookie| Response::json(body).header("set-cookie", cookie);
        let answers = [
            setting(page([1], "/items?p=2"), "sid=s3ss10n-one; Path=/")
                .header("set-cookie", "away=1; Path=/elsewhere"),
            setting(page([2], "/items?p=3"), "sid=s3ss10n-two").header("set-cookie", "gone=1; Max-Age=0"),
            Response::json(page([3], other.url())),
        ];
        for site in scripted(answers) {
            let list =
                site.by_link().header("cookie", "own=1; sid=old").cookies().allow_origin(other.origin());
            let run = site.run(list).fails(1..=3, ErrorKind::Status);
            let sent: Vec<_> = run.requests.iter().map(|request| request.header("cookie").unwrap()).collect();
            assert_eq!(sent, ["own=1; sid=old", "own=1; sid=s3ss10n-one", "own=1; sid=s3ss10n-two"]);
            assert_eq!(other.requests().last().unwrap().header("cookie"), None);
            assert!(!format!("{:?} {}", run.error(), run.checkpoint).contains("s3ss10n"));
        }
    }
}

#[test]
fn help_offers_cookies_where_one_was_ignored() {
    let first = Response::json(page([1], "a")).header("set-cookie", "sid=1");
    for site in scripted([first, Response::error(403)]) {
        site.run(site.by_cursor()).fails([1], ErrorKind::Status).saying("--cookies");
    }
}
