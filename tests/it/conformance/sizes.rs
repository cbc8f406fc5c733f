//! The limits on the size of a page, and of a message about one.

use pagination_core::ErrorKind;
use pagination_testkit::Response;

use super::{page, scripted};
use crate::support::FOREVER;

const LIMIT: usize = 4 << 20;

fn repeated(before: &str, value: &str, count: usize, after: &str) -> Response {
    Response::bytes(format!("{before}{}{value}{after}", format!("{value},").repeat(count - 1)))
}

#[test]
fn a_page_of_too_many_values_is_refused_and_not_retried() {
    for (items, body) in [
        ("data", repeated(r#"{"data":["#, "0", LIMIT, "]}")),
        ("data", repeated(r#"{"data":[],"meta":{"#, r#""":0"#, LIMIT, "}}")),
        ("data[0]", repeated(r#"{"data":[["#, "{}", LIMIT + 1, "]]}")),
    ] {
        for site in scripted([body]) {
            let run = site.run(site.by_cursor().items_at(items)).fails([], ErrorKind::BodyTooLarge);
            run.in_requests(1).saying("4194304 values").saying("--max-body");
        }
    }
}

#[test]
fn the_limit_rises_with_max_body_and_does_not_fall_with_it() {
    // The envelope's two members and its one item count too.
    for (max_body, count) in [(16 << 20, LIMIT - 3), (257 << 20, LIMIT)] {
        for site in scripted([repeated(r#"{"data":[{"id":1}],"pad":["#, "0", count, "]}")]) {
            site.run(site.by_cursor().max_body(max_body)).gives([1]);
        }
    }
}

#[test]
fn a_declared_length_over_the_limit_is_refused_without_a_wait() {
    let endless = Response::bytes("").header("content-length", 1_u64 << 40).stall(FOREVER);
    for site in scripted([endless]) {
        site.run(site.by_cursor()).fails([], ErrorKind::BodyTooLarge).in_requests(1).saying("--max-body");
    }
}

#[test]
fn a_huge_cursor_is_sent_whole_and_printed_short() {
    let cursor = "c".repeat(40_000);
    for site in scripted([Response::json(page([1], &*cursor)), Response::error(400)]) {
        let run = site.run(site.by_cursor()).fails([1], ErrorKind::Status);
        assert_eq!(run.requests[1].query("cursor"), Some(&*cursor));
        let printed = run.events.iter().map(ToString::to_string).chain([format!("{:#}", run.error())]);
        assert!(printed.map(|line| line.len()).max() < Some(1000));
    }
}
