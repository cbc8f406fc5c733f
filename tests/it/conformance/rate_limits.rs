//! The server's limits and the client's own, on the virtual clock.

use std::time::Duration;

use pagination_core::{ErrorKind, Event, Limiter};
use pagination_testkit::{Fault, Paging, Response};

use super::{data, page, scripted};
use crate::support::{list, millis, on_each, secs};

/// 1,000,000,020 seconds after the epoch, so the server's clock is decades behind.
const DATE: &str = "Sun, 09 Sep 2001 01:47:00 GMT";

fn dated(response: Response, headers: &[(&str, &str)]) -> Response {
    headers.iter().fold(response.header("date", DATE), |response, (name, value)| response.header(name, value))
}

#[test]
fn a_refusal_is_waited_out_for_as_long_as_it_asks() {
    for (headers, wait) in [
        (&[("retry-after", "70")][..], secs(70)),
        (&[("retry-after", "1.25")], millis(1250)),
        (&[("retry-after", "Sun, 09 Sep 2001 01:49:00 GMT")], secs(120)),
        (&[("retry-after-ms", "1500"), ("retry-after", "2")], millis(1500)),
        (&[("x-ratelimit-remaining", "0"), ("x-ratelimit-reset", "1000000080")], secs(60)),
    ] {
        for status in [429, 503] {
            for site in scripted([dated(Response::error(status), headers), data([1]).into()]) {
                assert_eq!(site.run(site.by_cursor()).gives([1]).gaps(), [wait], "{status} {headers:?}");
            }
        }
    }
}

#[test]
fn retry_after_also_holds_a_redirect_and_a_spent_quota() {
    let moved = Response::error(307).header("location", "/elsewhere");
    let spent = Response::json(page([1], "a")).header("x-ratelimit-remaining", 0);
    for site in scripted([moved.header("retry-after", 7), spent.header("retry-after", 9), data([2]).into()]) {
        assert_eq!(site.run(site.by_cursor()).gives([1, 2]).gaps(), [7, 9].map(secs));
    }
}

#[test]
fn a_senseless_wait_falls_back_on_the_backoff() {
    for value in ["", "0", "-1", "inf", "tomorrow", "Sun, 09 Sep 2001 01:00:00 GMT"] {
        for site in scripted([dated(Response::error(429), &[("retry-after", value)]), data([1]).into()]) {
            assert_eq!(
                site.run(site.by_cursor().retry_jitter(0.0)).gives([1]).gaps(),
                [millis(500)],
                "{value}"
            );
        }
    }
}

#[test]
fn a_spent_quota_is_waited_for_before_sending() {
    let spent = |reset| vec![("x-ratelimit-remaining", "0"), ("x-ratelimit-reset", reset)];
    for (headers, wait) in [
        (spent("40"), 40),
        (spent("1000000060"), 40),
        (spent("1000000060000"), 40),
        (spent("2001-09-09T01:47:40Z"), 40),
        (vec![("ratelimit", r#""burst";r=0;t=40"#)], 40),
        (vec![("ratelimit-remaining", "0"), ("ratelimit-reset", "40")], 40),
        (vec![("x-ratelimit-remaining", "1"), ("x-ratelimit-reset", "40")], 0),
    ] {
        for site in scripted([dated(page([1], "a").into(), &headers), dated(data([2]).into(), &headers)]) {
            assert_eq!(site.run(site.by_cursor()).gives([1, 2]).gaps(), [secs(wait)], "{headers:?}");
            assert_eq!(site.api().clock().elapsed(), secs(wait), "nothing is waited for after the last page");
        }
    }
}

#[test]
fn a_wait_is_announced_once() {
    for site in on_each(|| list(Paging::Cursor, 20).on_page(2, [Fault::throttle(secs(90))])) {
        let waits = site.run(site.paginator()).events.into_iter().filter_map(|event| match event {
            Event::Wait { duration, by_server, .. } => Some((duration, by_server)),
            _ => None,
        });
        assert_eq!(Vec::from_iter(waits), [(secs(90), true)]);
    }
}

#[test]
fn a_wait_that_is_too_long_fails_at_once_and_resumably() {
    let spend = |_: &_, page: Response| page.header("ratelimit", "day;r=0;t=901");
    let endless = Response::error(503).header("retry-after", "9".repeat(400));
    for (page, fault) in [(2, Fault::throttle(secs(901))), (1, Fault::edit(spend)), (2, endless.into())] {
        for site in on_each(|| list(Paging::Cursor, 20).on_page(page, [fault.clone()])) {
            let run = site.run(site.paginator()).fails(1..=10, ErrorKind::WaitTooLong).saying("--max-wait");
            assert_eq!(site.api().clock().elapsed(), Duration::ZERO);
            site.run(site.paginator().resume(run.checkpoint)).gives(11..=20).in_requests(1);
        }
    }
}

#[test]
fn a_rate_spaces_every_request_retries_included() {
    for site in on_each(|| list(Paging::Cursor, 30).on_page(2, [Fault::status(500)])) {
        assert_eq!(site.run(site.paginator().rate(4, secs(8))).gives(1..=30).gaps(), [secs(2); 3]);
    }
}

#[test]
fn walks_that_share_a_limiter_share_its_rate() {
    for site in on_each(|| list(Paging::Cursor, 3).page_size(1)) {
        let limiter = Limiter::with_rate(1, secs(5));
        let [one, other] = [(); 2].map(|()| site.rows(&site.paginator().limiter(limiter.clone())));
        assert_eq!(one.zip(other).count(), 3);
        let times: Vec<_> = site.requests().iter().map(|request| request.at().as_secs()).collect();
        assert_eq!(times, [0, 5, 10, 15, 20, 25]);
    }
}

#[test]
fn a_429_to_one_walk_pauses_those_that_share_its_limiter() {
    for site in on_each(|| list(Paging::Cursor, 5).on_page(1, [Fault::throttle(secs(60))])) {
        let shared = site.paginator().limiter(Limiter::new());
        site.run(shared.clone().retries(0)).fails([], ErrorKind::Status);
        assert_eq!(site.run(site.paginator()).requests[0].at(), secs(0));
        assert_eq!(site.run(shared).requests[0].at(), secs(60));
    }
}
