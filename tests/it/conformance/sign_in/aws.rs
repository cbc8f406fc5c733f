//! What is signed is what arrives. The signatures themselves are compared with botocore's in `pagination-auth`.

use pagination_auth::{AwsCredentials, AwsSigV4};
use pagination_core::auth::Authenticator;
use pagination_core::bytes::Bytes;
use pagination_core::{ErrorKind, http};
use pagination_testkit::{FakeApi, Request, Response};
use serde_json::json;

use super::super::{page, scripted};
use crate::support::Client;

fn signer(service: &str) -> AwsSigV4 {
    AwsSigV4::new(
        "eu-west-1",
        service,
        AwsCredentials::new("DUMMYKEY", "dummy/secret").session_token("dummy/session+token="),
    )
}

/// Signs the request again as it has arrived. `None` if that falls into another second, and so has another signature.
fn has_good_signature(request: &Request, service: &str) -> Option<bool> {
    let mut copy = http::Request::new(Bytes::copy_from_slice(request.body()));
    (*copy.method_mut(), *copy.uri_mut()) = (request.method().clone(), request.url().parse().unwrap());
    copy.headers_mut().clone_from(request.headers());
    signer(service).sign(&mut copy).unwrap();
    let is_same = |name| copy.headers().get(name) == request.headers().get(name);
    is_same("x-amz-date").then(|| is_same("authorization") && *copy.uri() == *request.url())
}

#[test]
fn every_page_and_redirect_arrives_as_it_was_signed() {
    for (client, service) in Client::all().into_iter().flat_map(|it| [(it.clone(), "s3"), (it, "lambda")]) {
        let api = FakeApi::from_fn(move |request| match has_good_signature(request, service) {
            None => Response::error(503),
            Some(false) => Response::error(403),
            Some(true) if request.path() == "/old" => {
                Response::error(307).header("location", "/a b//c:é/?q='x+y'&q=&flag&f={a|b}")
            }
            Some(true) if request.json()["cursor"].is_null() => page([1], "a/b+c==").into(),
            Some(true) => page([2], ()).into(),
        });
        let site = crate::support::Site::new(client, &api);
        let list = site
            .get("/old")
            .method("POST")
            .json(&json!({}))
            .header("X-Amz-Target", "List  All")
            .items_at("data");
        let list = list.strategy(pagination_strategies::Cursor::new("next", "body:cursor"));
        let run = site.run(list.authenticate(signer(service))).gives(1..=2);
        assert_eq!(run.queries().last(), Some(&"q=%27x%20y%27&q=&flag&f=%7Ba%7Cb%7D"));
        assert_eq!(run.requests[0].header("x-amz-content-sha256").is_some(), service == "s3");
    }
}

#[test]
fn another_origin_gets_no_signature_and_no_session_token() {
    let other = FakeApi::from_fn(|_| page([1], ())).serve().unwrap();
    for site in scripted([Response::error(307).header("location", other.url())]) {
        site.run(site.by_cursor().allow_origin(other.origin()).authenticate(signer("s3"))).gives([1]);
    }
    for request in other.requests() {
        assert_eq!((request.header("authorization"), request.header("x-amz-security-token")), (None, None));
    }
}

#[test]
fn a_refusal_is_not_retried_and_its_echo_of_the_session_token_is_hidden() {
    let message =
        "expected x-amz-security-token:dummy/session+token= or dummy%2Fsession%2Btoken%3D, by dummy/secret";
    for status in [401, 403] {
        for site in scripted([Response::json(json!({ "message": message })).status(status)]) {
            let run = site.run(site.by_cursor().authenticate(signer("logs"))).fails([], ErrorKind::Status);
            run.saying("expected").in_requests(1).hiding(&["dummy"]);
        }
    }
    assert!(!format!("{:?}", signer("s3")).contains("dummy"));
}
