//! What holds, and what is refused, on an HTTP client that the user has built or configured.

use pagination_core::http::HeaderMap;
use pagination_core::{ErrorKind, PageFormat};
use pagination_strategies::Cursor;
use pagination_testkit::{FakeApi, Fault, Paging, Request, Response};
use serde_json::{Value, json};

use super::{data, page, script};
use crate::support::{Built, Client, FOREVER, Site, list, millis, on_each, reqwest_builder, ureq_config};

const OUR_ACCEPT: &str = "application/json, */*;q=0.8";

/// The user's reqwest clients, which follow redirects as reqwest does by default.
fn following_redirects(api: impl Fn() -> FakeApi) -> impl Iterator<Item = Site> {
    Client::all_with(ureq_config().build(), reqwest_builder)
        .into_iter()
        .skip(3)
        .map(move |it| Site::new(it, &api()))
}

#[test]
fn a_clients_own_headers_win_over_our_defaults_but_not_over_the_paginators() {
    let config = ureq_config().user_agent("mine/1").accept("application/vnd.mine").build();
    let accept = HeaderMap::from_iter([("accept".parse().unwrap(), "application/vnd.mine".parse().unwrap())]);
    for client in Client::all_with(config, move || {
        reqwest_builder().user_agent("mine/1").default_headers(accept.clone())
    }) {
        let site = Site::new(client, &list(Paging::Cursor, 5));
        let sent = |paginator| {
            let run = site.run(paginator).gives(1..=5);
            ["user-agent", "accept"].map(|name| run.requests[0].header(name).unwrap().to_owned())
        };
        assert_eq!(sent(site.paginator()), ["mine/1", "application/vnd.mine"]);
        assert_eq!(
            sent(site.paginator().header("user-agent", "list/2").page_format(PageFormat::Json)),
            ["list/2", OUR_ACCEPT]
        );
        assert_eq!(sent(site.paginator().sign(|_| Ok(())))[1], OUR_ACCEPT, "a signature may cover it");
    }
}

#[test]
fn what_cannot_be_enforced_is_an_error_before_any_request() {
    let certificate = rcgen::generate_simple_self_signed(["localhost".to_owned()]).unwrap();
    let (der, key) = (certificate.cert.der(), certificate.signing_key.serialize_der());
    for site in on_each(|| list(Paging::Cursor, 5)).filter(|site| !site.client.is_ours()) {
        let list = || site.api().paginator_at(&site.url().replace("127.0.0.1", "localhost"));
        for (paginator, setting) in [
            (list().public_only(), "public_only"),
            (list().report_non_public(), "report_non_public"),
            (list().trust_certificates(der), "trust_certificates"),
            (list().client_certificate(der, &key), "client_certificate"),
        ] {
            site.run(paginator).fails([], ErrorKind::Setup).saying(setting).saying("Client::from_");
        }
        assert_eq!(site.connections(), 0);
    }
}

#[test]
fn the_shorter_of_its_timeout_and_the_paginators_applies() {
    let config = ureq_config().timeout_global(Some(millis(200))).build();
    for client in Client::all_with(config, || reqwest_builder().timeout(millis(200))).into_iter().skip(2) {
        let faults = [Fault::delay(FOREVER), Fault::stall(FOREVER), Fault::delay(FOREVER)];
        let site = Site::new(client, &list(Paging::Cursor, 5).on_page(1, faults));
        let list = || site.paginator().retries(0);
        site.run(list()).fails([], ErrorKind::Timeout).saying("the timeout of your HTTP client");
        site.run(list()).fails([], ErrorKind::Timeout).saying("the timeout of your HTTP client");
        site.run(list().timeout(millis(20))).fails([], ErrorKind::Timeout).saying("--timeout");
    }
}

#[test]
fn a_redirect_that_it_follows_to_another_origin_fails_the_walk() {
    let other = FakeApi::from_fn(|_| data([9])).serve().unwrap();
    for site in following_redirects(|| script([Response::error(302).header("location", other.url())])) {
        let run = site.run(site.by_cursor().allow_origin(other.origin()));
        run.fails([], ErrorKind::Origin).saying("Policy::none()").in_requests(1);
    }
}

#[test]
fn a_redirect_that_it_follows_within_the_origin_changes_no_item() {
    let moved = |request: &Request| -> Response {
        match (request.path(), request.query("p")) {
            ("/items", _) => Response::error(302).header("location", "/v2/items"),
            (_, _) if request.body().is_empty() && request.query("team").is_none() => {
                page([1], "?team=all&p=2").into()
            }
            (_, Some(_)) => page([2], Value::Null).into(),
            (_, None) => page([7], Value::Null).into(),
        }
    };
    for site in following_redirects(|| FakeApi::from_fn(moved)) {
        let run = site.run(site.by_link()).gives([1, 2]).in_requests(3);
        assert_eq!(run.requests[2].path(), "/v2/items", "a link is relative to where its page came from");

        // The client drops the filter in both, and so is sent another list.
        site.run(site.by_link_at("/items?team=red").keep_param("team")).gives([7]);
        let posted = site.get("/items").method("POST").json(&json!({ "team": "red" })).items_at("data");
        let posted = posted.strategy(Cursor::new("next", "cursor"));
        site.run(posted.clone()).gives([7]);
        site.run(posted.stateful()).fails([], ErrorKind::Redirect).saying("Policy::none()");
    }
}

#[test]
fn a_redirect_of_the_query_alone_keeps_a_posts_filter() {
    let moved = |request: &Request| match (request.query("v"), request.body().is_empty()) {
        (None, _) => Response::error(302).header("location", "?v=2"),
        (_, is_unfiltered) => data([if is_unfiltered { 9 } else { 1 }]).into(),
    };
    for site in following_redirects(|| FakeApi::from_fn(moved)).filter(|site| !site.client.is_service()) {
        site.run(site.by_cursor().method("POST").json(&json!({ "archived": true }))).gives([1]);
    }
}

#[test]
fn a_service_may_answer_or_fail_by_itself() {
    use reqwest_middleware::{Middleware, Next, Result};

    fn with(middleware: impl Middleware) -> Site {
        let service = reqwest_middleware::ClientBuilder::new(reqwest_builder().build().unwrap())
            .with(middleware)
            .build();
        Site::new(
            Client::Reqwest(pagination_reqwest::Client::from_service(service), Built::AsService),
            &list(Paging::Cursor, 5),
        )
    }
    type Answer<'a> = futures_util::future::BoxFuture<'a, Result<reqwest::Response>>;
    fn from_a_cache<'a>(
        _: reqwest::Request,
        _: &'a mut pagination_core::http::Extensions,
        _: Next<'a>,
    ) -> Answer<'a> {
        Box::pin(async { Ok(pagination_core::http::Response::new(data([8]).to_string()).into()) })
    }
    fn refusing<'a>(
        _: reqwest::Request,
        _: &'a mut pagination_core::http::Extensions,
        _: Next<'a>,
    ) -> Answer<'a> {
        Box::pin(async { Err(anyhow::anyhow!("the circuit is open").into()) })
    }

    let site = with(from_a_cache);
    site.run(site.by_cursor()).gives([8]).in_requests(0);
    let site = with(refusing);
    site.run(site.by_cursor()).fails([], ErrorKind::Transport).saying("the circuit is open");
}
