//! Redirects, other origins and the address guard. Every origin here is a server that the test has started.

use pagination_core::http::{HeaderValue, Method};
use pagination_core::{ErrorKind, Paginator, WarningKind};
use pagination_testkit::{FakeApi, Paging, Response, Server};

use super::{data, page, script, scripted};
use crate::support::{list, on_each, on_ours};

fn redirect(status: u16, to: &str) -> Response {
    Response::error(status).header("location", to)
}

fn with_secrets(paginator: Paginator) -> Paginator {
    let sign = |request: &mut pagination_core::http::Request<_>| {
        request.headers_mut().insert("x-signature", HeaderValue::from_static("s3cret"));
        Ok(())
    };
    let headers = paginator.bearer("s3cret").header("X-Custom", "s3cret").header("Cookie", "id=s3cret");
    headers.query("tenant", "s3cret").keep_param("tenant").secret_query("key", "s3cret").sign(sign)
}

#[track_caller]
fn assert_saw_no_secret(server: &Server) {
    for request in server.requests() {
        let seen = format!("{} {:?}", request.url(), request.headers());
        assert!(!seen.contains("s3cret") && !seen.contains("Sensitive"), "{seen}");
    }
}

#[test]
fn a_link_or_a_redirect_to_another_origin_is_refused_before_anything_is_sent() {
    let other = script([data([9])]).serve().unwrap();
    let by_link = vec![page([1], other.url()).into()];
    let by_redirect = vec![page([1], "?p=2").into(), redirect(302, &other.url())];
    for answers in [by_link, by_redirect] {
        for site in scripted(answers) {
            site.run(site.by_link())
                .fails([1], ErrorKind::Origin)
                .saying("--allow-origin")
                .saying(&other.origin());
        }
    }
    assert_eq!(other.connections(), 0);
}

#[test]
fn another_scheme_or_host_name_is_another_origin() {
    for (from, to) in [("http:", "https:"), ("127.0.0.1", "localhost")] {
        for site in on_each(|| FakeApi::from_fn(move |request| page([1], request.url().replace(from, to)))) {
            site.run(site.by_link()).fails([1], ErrorKind::Origin).in_requests(1);
        }
    }
}

#[test]
fn an_allowed_origin_gets_none_of_the_users_headers_or_parameters() {
    let other = FakeApi::from_fn(|request| match request.path() {
        "/items" => redirect(307, "/moved"),
        "/moved" => page([2], "/last").into(),
        _ => data([3]).into(),
    });
    let other = other.serve().unwrap();
    let by_link = vec![page([1], other.url()).into()];
    let by_redirect = vec![page([1], "?p=2").into(), redirect(302, &other.url())];
    for answers in [by_link, by_redirect] {
        for site in scripted(answers) {
            site.run(with_secrets(site.by_link()).allow_origin(other.origin())).gives(1..=3);
        }
    }
    assert_eq!(other.requests().len(), 30);
    assert_saw_no_secret(&other);
}

#[test]
fn a_body_goes_to_an_allowed_origin_without_its_credentials() {
    let other = FakeApi::from_fn(|_| data([1])).serve().unwrap();
    for site in scripted([redirect(307, &other.url())]) {
        let search = site.by_link().method(Method::POST).body(r#"{"api_key":"s3cret","q":"x"}"#);
        site.run(search.allow_origin(other.origin())).gives([1]);
        assert_eq!(other.requests().last().unwrap().body(), br#"{"q":"x"}"#);
    }
}

#[test]
fn a_pinned_link_stays_at_home_with_its_credentials() {
    let other = script([data([9])]).serve().unwrap();
    for site in scripted([page([1], other.origin() + "/inner?p=2"), data([2])]) {
        let second = site.run(site.by_link().bearer("t").pin_origin()).gives([1, 2]).requests.remove(1);
        assert_eq!(
            (second.url(), second.header("authorization")),
            (site.origin() + "/inner?p=2", Some("Bearer t"))
        );
    }
    assert_eq!(other.connections(), 0);
}

#[test]
fn a_redirect_at_home_keeps_the_headers_and_by_its_status_the_body() {
    for (status, method, body) in
        [(307, Method::POST, "[1]"), (308, Method::POST, "[1]"), (303, Method::GET, "")]
    {
        for site in scripted([redirect(status, "/v2"), data([1]).into()]) {
            let post = site.by_cursor().method(Method::POST).body("[1]").bearer("t").retries(0);
            let second = site.run(post).gives([1]).requests.remove(1);
            assert_eq!((second.path(), second.method(), second.body()), ("/v2", &method, body.as_bytes()));
            assert_eq!((second.header("authorization"), second.header("referer")), (Some("Bearer t"), None));
        }
    }
}

#[test]
fn endless_or_aimless_redirects_are_an_error() {
    for site in on_each(|| FakeApi::from_fn(|request| redirect(302, &format!("/{}", request.number())))) {
        assert!(site.run(site.by_cursor()).fails([], ErrorKind::Redirect).requests.len() <= 21);
    }
    for site in scripted([Response::error(302), redirect(302, "http://[")]) {
        site.run(site.by_cursor()).fails([], ErrorKind::Status).in_requests(1);
        site.run(site.by_cursor()).fails([], ErrorKind::Redirect).in_requests(1);
    }
}

#[test]
fn the_guard_refuses_this_server_in_every_spelling_and_by_name() {
    for site in on_ours(|| list(Paging::Cursor, 1)) {
        for host in [
            "127.0.0.1",
            "127.1",
            "2130706433",
            "0x7f.0.0.1",
            "0177.0.0.1",
            "[::ffff:127.0.0.1]",
            "localhost",
        ] {
            let paginator = site.api().paginator_at(&site.url().replace("127.0.0.1", host)).public_only();
            let run = site.run(paginator).fails([], ErrorKind::Address).saying("--public-only");
            assert_eq!(
                (site.connections(), site.api().clock().elapsed().as_nanos()),
                (0, 0),
                "{:?}",
                run.error()
            );
        }
    }
}

#[test]
fn a_connection_that_an_unguarded_walk_left_open_does_not_pass_the_guard() {
    for site in on_ours(|| list(Paging::Cursor, 1)) {
        let paginator = site.api().paginator_at(&site.url().replace("127.0.0.1", "localhost"));
        site.run(paginator.clone()).gives([1]);
        site.run(paginator.public_only()).fails([], ErrorKind::Address).in_requests(0);
    }
}

#[test]
fn a_guard_that_only_reports_warns_once() {
    for site in on_ours(|| list(Paging::Cursor, 30)) {
        for host in ["127.0.0.1", "localhost"] {
            let paginator = site.api().paginator_at(&site.url().replace("127.0.0.1", host));
            site.run(paginator.report_non_public()).remarks(1..=30, WarningKind::NonPublicAddress, "public");
        }
    }
}
