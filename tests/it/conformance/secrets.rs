//! Nothing that a walk prints or stores holds a secret or a control character.

use std::error::Error as _;
use std::iter::successors;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicU32};

use pagination_core::Paginator;
use pagination_strategies::{Cursor, Detect, LinkHeader, NextUrl};
use pagination_testkit::{FakeApi, Request, Response};
use serde_json::json;

use super::{data, number, page, scripted};
use crate::support::{Run, Site, Walk, on_each};

/// Every secret has this in it. The last is the base64 of the URL's user and password.
const MARKS: [&str; 2] = ["s3cret", "YW5uOnMzY3JldC11cmw"];

fn paginators(site: &Site) -> [Paginator; 3] {
    let at = |url: String| {
        Paginator::get(url + "?api_key=s3cret-a&Access_Token=s3cret-b")
            .secret_query("k", "s3cret-c")
            .header("X-Api-Key", "s3cret-d")
            .header("Cookie", "session=s3cret-e")
            .items_at("data")
            .strategy(NextUrl::new("next"))
            .retries(1)
    };
    [
        at(site.url()).bearer("s3cret-bearer"),
        at(site.url()).token_provider(|_| Ok("s3cret-provided".to_owned())),
        at(site.url().replace("//", "//ann:s3cret-url@")),
    ]
}

pub(super) fn all_text(run: &Run) -> String {
    let mut text = format!("{0} {0:?} {1:?} {2:?}", run.checkpoint, run.warnings, run.events);
    text.extend(run.events.iter().map(ToString::to_string));
    if let Some(error) = &run.error {
        text += &format!("{error} {error:#} {error:?} {:?} {:?}", error.url(), error.body_excerpt());
        text.extend(
            successors(error.source(), |&cause| cause.source()).map(|cause| format!("{cause} {cause:?}")),
        );
    }
    text
}

#[track_caller]
pub(super) fn assert_clean(text: &str) {
    for mark in MARKS {
        if let Some(line) = text.lines().find(|line| line.contains(mark)) {
            panic!("a secret is in: {line}");
        }
    }
}

/// What a careless server says back.
fn echo(request: &Request) -> String {
    let headers = ["authorization", "x-api-key", "cookie"].map(|name| request.header(name).unwrap());
    format!("{} {}", request.url(), headers.join(" "))
}

/// A first page whose link carries the whole query along, and then `second`.
fn leaky(second: fn(&Request) -> Response) -> FakeApi {
    FakeApi::from_fn(move |request| match request.query("p") {
        None => page([1], request.url() + "&p=2").into(),
        Some(_) => second(request),
    })
}

#[test]
fn no_failure_shows_a_secret() {
    let failures: [fn(&Request) -> Response; 10] = [
        |request| Response::bytes(echo(request)).status(400),
        |request| Response::bytes(echo(request)).status(401),
        |request| Response::bytes(echo(request)).status(503),
        |request| Response::bytes(echo(request)),
        |request| Response::json(json!({ "error": echo(request) })),
        |request| Response::json(json!({ "data": echo(request) })),
        |request| Response::json(page([2], request.url())),
        |request| Response::json(page([2], request.url().replace("http:", "https:"))),
        |request| Response::error(302).header("location", request.url()),
        |_| Response::json(data([2])).cut(),
    ];
    for failure in failures {
        for site in on_each(|| leaky(failure)) {
            for paginator in paginators(&site) {
                let run = site.run(paginator);
                assert!(run.error().url().unwrap().contains("api_key=***"), "{:?}", run.error());
                assert_clean(&all_text(&run));
            }
        }
    }
}

#[test]
fn no_warning_or_guess_shows_a_secret() {
    for site in on_each(|| leaky(|_| data([2]).into())) {
        for paginator in paginators(&site) {
            let mistyped = site.run(paginator.clone().strategy(NextUrl::new("nxet")));
            assert_eq!(mistyped.warnings.len(), 1);
            assert_clean(&all_text(&mistyped));
            assert_clean(&all_text(&site.run(paginator.strategy(Detect::new())).gives([1, 2])));
        }
    }
}

#[test]
fn no_error_about_a_link_or_an_item_shows_a_secret() {
    let unreadable = |request: &Request| {
        let body = Response::json(json!({ "data": [{ "id": echo(request) }] }));
        body.header("link", format!("<{} rel=next", request.url()))
    };
    for site in on_each(|| FakeApi::from_fn(unreadable)) {
        for paginator in paginators(&site) {
            let errors = site.rows(&paginator.strategy(LinkHeader::new())).map(Result::unwrap_err);
            let texts: Vec<_> = errors.map(|error| format!("{error} {:?}", error.source())).collect();
            assert_eq!(texts.len(), 2);
            assert_clean(&texts.concat());
        }
    }
}

#[test]
fn a_secret_in_the_body_is_hidden_too() {
    let refusal = |request: &Request| match request.json().get("from") {
        None => page([1], "a").into(),
        Some(_) => Response::bytes(request.body().to_vec()).status(400),
    };
    for site in on_each(|| FakeApi::from_fn(refusal)) {
        let search = Paginator::post(site.url()).json(&json!({ "client_secret": "s3cret" })).items_at("data");
        let paginator = search.strategy(Cursor::new("next", "body:from"));
        assert_clean(&format!("{paginator:?}"));
        assert_clean(&all_text(&site.run(paginator).saying("client_secret")));
    }
}

#[test]
fn a_secret_is_hidden_at_any_depth_in_any_spelling_and_when_it_is_the_servers_own() {
    for echo in
        [r"s3cret/é=", r"s3cret\/\u00E9\u003d", "?k=s3cret%2F%c3%a9%3D", "/x?access_token=s3cret-new&p=2"]
    {
        for site in scripted([Response::bytes(format!("refused {echo} here")).status(400)]) {
            let search = site.by_cursor().json(&json!({ "logins": [{ "password": "s3cret/é=" }] }));
            assert_clean(&all_text(&site.run(search).saying("***").saying("here")));
        }
    }
}

#[test]
fn no_debug_output_or_setup_error_shows_a_secret() {
    for site in on_each(|| leaky(|_| data([2]).into())) {
        for paginator in paginators(&site) {
            assert_clean(&format!(
                "{paginator:?} {:?}",
                site.client.pages(&paginator).next().unwrap().unwrap()
            ));
            let mut walk = site.rows(&paginator);
            walk.next();
            assert_clean(&match walk {
                Walk::Blocking(items) => format!("{items:?}"),
                Walk::Stream(items) => format!("{items:?}"),
            });
        }
        for broken in [
            site.by_link().bearer("s3cret\n!"),
            site.by_link().header("X-Api-Key", "s3cret\u{0}"),
            Paginator::get("http://ann:s3cret@[/?api_key=s3cret").strategy(NextUrl::new("next")),
        ] {
            assert_clean(&format!("{broken:?}"));
            let run = site.run(broken).in_requests(0);
            assert!(run.error.is_some());
            assert_clean(&all_text(&run));
        }
    }
}

#[test]
fn a_link_loses_its_secrets_in_a_checkpoint_and_gets_the_new_ones_back() {
    for site in on_each(|| leaky(|_| data([2]).into())) {
        let keyed = |key: &str| site.by_link_at(&format!("/items?api_key={key}"));
        let stopped = site.run(keyed("s3cret").max_pages(1)).gives([1]);
        assert_clean(&all_text(&stopped));
        let resumed = site.run(keyed("renewed").resume(stopped.checkpoint)).gives([2]);
        assert_eq!(resumed.requests[0].query("api_key"), Some("renewed"));
    }
}

#[test]
fn a_servers_text_loses_its_control_characters() {
    let text = "\u{1b}[31mred\u{7}\r\u{9b}2J\u{202e}";
    for answer in
        [Response::bytes(text).status(400), Response::bytes(text), json!({ text: [], "x": text }).into()]
    {
        for site in scripted([answer]) {
            let run = site.run(site.by_cursor()).saying("red");
            let printed = all_text(&run);
            assert!(
                !printed.contains(|c: char| c != '\n' && (c.is_control() || c == '\u{202e}')),
                "{printed:?}"
            );
        }
    }
}

#[test]
fn every_cookie_and_every_field_of_a_header_is_hidden() {
    for (name, value) in [
        ("cookie", "theme=dark; sid=s3cret/1"),
        ("cookie", r#"a=1;b=2; sid="s3cret/1"; c=3"#),
        ("cookie", "a=1; sid=s3cret%2F1"),
        ("authorization", r#"Token realm="all", token="s3cret/1""#),
    ] {
        for site in scripted([Response::bytes("session s3cret/1 has expired").status(401)]) {
            let run = site.run(site.by_cursor().header(name, value)).saying("session *** has expired");
            assert_clean(&all_text(&run));
        }
    }
}

#[test]
fn a_rejected_token_stays_hidden() {
    let late_echo = Response::bytes("s3cret-old was revoked").status(400);
    for site in scripted([Response::error(401), page([1], "a").into(), late_echo]) {
        let is_first = AtomicBool::new(true);
        let paginator = site.by_cursor().token_provider(move |_| {
            Ok(if is_first.swap(false, SeqCst) { "s3cret-old" } else { "s3cret-new" }.to_owned())
        });
        assert_clean(&all_text(&site.run(paginator).saying("*** was revoked")));
    }
}

#[test]
fn a_token_that_every_link_carries_stays_hidden_however_many_follow_it() {
    let api = |request: &Request| {
        let at = number(request, "p").unwrap_or(1);
        Response::json(page([at], format!("?p={}&t=s3cret-0000", at + 1)))
    };
    for site in on_each(|| FakeApi::from_fn(api)) {
        let minted = AtomicU32::new(0);
        let paginator =
            site.by_link().token_provider(move |_| Ok(format!("s3cret-{:04}", minted.fetch_add(1, SeqCst))));
        assert_clean(&all_text(&site.run(paginator.max_pages(300)).gives(1..=300)));
    }
}
