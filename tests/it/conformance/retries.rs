//! What is tried again, and when.

use std::error::Error as _;
use std::iter::repeat;

use pagination_core::http::Method;
use pagination_core::{Error, ErrorKind, Reaction};
use pagination_testkit::{Fault, Paging, Response};
use serde_json::json;

use super::{data, page, scripted, with};
use crate::support::{list, millis, on_each, secs};

#[test]
fn a_fault_that_may_pass_is_retried_with_the_same_request() {
    let statuses = [408, 429, 500, 502, 503, 504, 520, 521, 522, 523, 524, 529].map(Fault::status);
    for fault in statuses.into_iter().chain([Fault::hang_up(), Fault::cut_body()]) {
        for site in on_each(|| list(Paging::Relay, 25).on_page(2, [fault.clone(), fault.clone()])) {
            let run = site.run(site.paginator()).gives(1..=25).in_requests(5);
            assert_eq!(
                (run.requests[3].method(), run.requests[3].body()),
                (&Method::POST, run.requests[1].body())
            );
        }
    }
}

#[test]
fn any_other_status_fails_at_once_with_what_the_server_said() {
    for status in [400, 401, 403, 404, 409, 422, 501] {
        let refusal = Response::json(json!({ "why": "bad filter" })).status(status).header("x-trace", "t1");
        for site in scripted([page([1], "a").into(), refusal]) {
            let run =
                site.run(site.by_cursor()).fails([1], ErrorKind::Status).in_requests(2).saying("bad filter");
            let error = run.error();
            assert_eq!((error.status().unwrap().as_u16(), error.page()), (status, Some(2)));
            assert_eq!(error.url().unwrap(), site.url() + "?cursor=a");
            assert_eq!(error.headers().unwrap()["x-trace"], "t1");
            assert_eq!(error.body_excerpt(), Some(r#"{"why":"bad filter"}"#));
        }
    }
}

#[test]
fn a_403_is_retried_only_if_it_looks_like_throttling() {
    for (name, value, requests) in [
        ("retry-after", "3", 2),
        ("retry-after", "0", 2),
        ("x-ratelimit-remaining", "0", 2),
        ("x-ratelimit-remaining", "12", 1),
    ] {
        for site in scripted([Response::error(403).header(name, value), data([1]).into()]) {
            assert_eq!(site.run(site.by_cursor()).in_requests(requests).error.is_none(), requests == 2);
        }
    }
}

#[test]
fn retries_run_out_and_keep_the_last_cause() {
    let faults = || [Fault::cut_body()].into_iter().chain(repeat(Fault::status(503)));
    for site in on_each(|| list(Paging::Cursor, 20).on_page(2, faults())) {
        let run = site.run(site.paginator()).fails(1..=10, ErrorKind::RetriesExhausted).in_requests(7);
        let cause = run.error().source().unwrap().downcast_ref::<Error>().unwrap();
        assert_eq!((cause.kind(), cause.status().unwrap().as_u16()), (ErrorKind::Status, 503));
        run.saying("--retries");

        site.run(site.paginator().retries(0)).fails(1..=10, ErrorKind::Status).in_requests(2);
    }
}

#[test]
fn each_page_has_retries_of_its_own() {
    for site in on_each(|| {
        list(Paging::Page, 30).when(|request| request.number() % 2 == 1, repeat(Fault::status(500)))
    }) {
        site.run(site.paginator().retries(1)).gives(1..=30).in_requests(8);
    }
}

#[test]
fn the_wait_doubles_from_half_a_second_to_30() {
    let failing = || list(Paging::Cursor, 1).on_page(1, repeat(Fault::status(500)));
    let full = [500, 1000, 2000, 4000, 8000, 16_000, 30_000, 30_000].map(millis);
    for site in on_each(failing) {
        assert_eq!(site.run(site.paginator().retries(8).retry_jitter(0.0)).gaps(), full);

        let jittered = site.run(site.paginator().retries(8)).gaps();
        assert_ne!(jittered, full);
        assert!(jittered.iter().zip(full).all(|(gap, full)| (full / 2..=full).contains(gap)), "{jittered:?}");

        let own = site.paginator().retry_delay(secs(1)).retry_factor(3.0).max_retry_delay(secs(20));
        assert_eq!(site.run(own.retry_jitter(0.0)).gaps(), [1, 3, 9, 20, 20].map(secs));
    }
}

#[test]
fn a_classifier_overrules_every_default() {
    let verdict = |status, verdict: &str| Response::json(with(data([9]), "verdict", verdict)).status(status);
    let accepted = Response::json(with(page([1], "a"), "verdict", "accept")).status(404);
    for site in scripted([verdict(200, "retry"), verdict(400, "throttle"), accepted, verdict(503, "fail")]) {
        let paginator = site.by_cursor().classify(|response| {
            match serde_json::from_slice::<serde_json::Value>(response.body()).ok()?["verdict"].as_str()? {
                "retry" => Some(Reaction::Retry),
                "throttle" => Some(Reaction::Throttle),
                "accept" => Some(Reaction::Accept),
                _ => Some(Reaction::Fail),
            }
        });
        site.run(paginator).fails([1], ErrorKind::Status).in_requests(4);
    }
}
