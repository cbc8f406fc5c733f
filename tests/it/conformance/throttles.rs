//! Throttles that name no wait, or that only the body reports.

use std::iter::repeat;

use pagination_core::ErrorKind;
use pagination_testkit::{Fault, Paging, Response};
use serde_json::json;

use super::{data, scripted, with};
use crate::support::{list, millis, on_each, secs};

#[test]
fn a_throttle_that_names_no_wait_is_waited_out_for_minutes() {
    for site in on_each(|| list(Paging::Cursor, 1).on_page(1, repeat(Fault::status(429)))) {
        let exact = || site.paginator().retry_jitter(0.0);
        let run = site.run(exact()).fails([], ErrorKind::RetriesExhausted).saying("11 attempts");
        assert_eq!(run.gaps()[0], millis(500));
        assert_eq!(run.gaps()[1..], [1, 2, 4, 8, 16, 32, 60, 60, 60].map(secs));

        assert_eq!(site.run(exact().retry_delay(millis(10))).gaps().last(), Some(&millis(1200)));
        assert_eq!(site.run(exact().max_wait(secs(5))).gaps().last(), Some(&secs(5)));
        assert_eq!(site.run(exact().max_retry_delay(secs(3))).gaps().last(), Some(&secs(3)));
        site.run(exact().deadline(secs(20))).fails([], ErrorKind::Deadline).in_requests(6);
        site.run(exact().retries(2)).fails([], ErrorKind::RetriesExhausted).in_requests(3);
        site.run(exact().retries(0)).fails([], ErrorKind::Status).in_requests(1);
    }
}

#[test]
fn throttles_and_other_failures_are_counted_apart() {
    let faults = || [429, 503, 429, 503].map(Fault::status);
    for site in on_each(|| list(Paging::Cursor, 1).on_page(1, faults())) {
        let run = site.run(site.paginator().retries(2).retry_jitter(0.0)).gives([1]);
        assert_eq!(run.gaps(), [500, 500, 1000, 1000].map(millis));
    }
}

#[test]
fn githubs_secondary_limit_is_left_alone_for_a_minute() {
    let message = json!({ "message": "You have exceeded a secondary rate limit." });
    let in_graphql = json!({ "errors": [with(message.clone(), "type", "RATE_LIMITED")] });
    for (status, body) in [(403, &message), (429, &message), (200, &in_graphql)] {
        let refusal = Response::json(body)
            .status(status)
            .header("x-ratelimit-remaining", 4000)
            .header("x-ratelimit-reset", 3000);
        let page = Response::json(data([1]));
        for site in scripted([refusal.clone(), page.clone(), refusal.clone(), page, refusal]) {
            assert_eq!(site.run(site.by_cursor()).gives([1]).gaps(), [secs(60)]);
            assert_eq!(site.run(site.by_cursor().retry_delay(millis(10))).gives([1]).gaps(), [millis(1200)]);
            site.run(site.by_cursor().max_wait(secs(30))).fails([], ErrorKind::WaitTooLong).in_requests(1);
        }
    }
}

#[test]
fn a_graphql_throttle_is_a_wait() {
    for (body, wait) in [
        (json!({ "errors": [{ "type": "RATE_LIMITED" }] }), secs(90)),
        (json!({ "data": null, "errors": [{ "type": "RATE_LIMIT" }] }), secs(90)),
        (
            json!({ "data": { "users": null }, "errors": [{ "extensions": { "code": "THROTTLED" } }] }),
            millis(500),
        ),
    ] {
        let refusal = Response::json(body).header("x-ratelimit-remaining", 4).header("x-ratelimit-reset", 90);
        for site in scripted([refusal, data([1]).into()]) {
            assert_eq!(site.run(site.by_cursor().retry_jitter(0.0)).gives([1]).gaps(), [wait]);
        }
    }
}

#[test]
fn other_errors_and_a_list_of_errors_are_no_throttle() {
    for site in scripted([json!({ "errors": [{ "type": "NOT_FOUND", "message": "RATE_LIMITED" }] })]) {
        site.run(site.by_cursor()).fails([], ErrorKind::Api).in_requests(1);
    }
    for site in scripted([json!({ "errors": [{ "id": 1, "type": "THROTTLED" }] })]) {
        assert_eq!(site.run(site.by_cursor().items_at("errors")).in_requests(1).ids, [1]);
    }
}
