//! No loops, no duplicates.

use pagination_core::{End, EndOn, ErrorKind, WarningKind};
use pagination_strategies::Keyset;
use pagination_testkit::{FakeApi, Response};
use serde_json::{Value, json};

use super::{data, number, page, scripted, with};
use crate::support::on_each;

#[test]
fn a_page_that_comes_again_is_never_delivered() {
    let again = with(data([1, 2]), "request_id", "another");
    for site in scripted([data([1, 2]), data([3, 4]), again]) {
        let run = site.run(site.by_offset()).fails(1..=4, ErrorKind::Loop);
        assert_eq!(run.saying("`offset`").saying("--end-on repeat").error().page(), Some(3));
    }
    for site in scripted([page([1], "a"), page([1], "b")]) {
        site.run(site.by_cursor()).fails([1], ErrorKind::Loop).saying("`cursor`");
    }
}

#[test]
fn a_position_is_never_asked_for_twice() {
    for site in scripted([page([1], "a"), page([2], "b"), page([3], "c"), page([4], "b")]) {
        site.run(site.by_cursor()).fails(1..=4, ErrorKind::Loop).in_requests(4).saying("`cursor`");
    }
    for site in scripted([page([1], "/items?p=2"), page([2], "/items")]) {
        site.run(site.by_link()).fails([1, 2], ErrorKind::Loop).in_requests(2);
    }
}

#[test]
fn an_echoed_token_is_the_end_only_on_an_empty_page() {
    for site in scripted([page([1], "a"), page([], "a"), page([1], "a"), page([2], "a")]) {
        site.run(site.by_cursor()).gives([1]).in_requests(2).because(End::Repeat);
        site.run(site.by_cursor()).fails([1, 2], ErrorKind::Loop);
    }
}

#[test]
fn a_repeat_after_a_short_page_is_the_end_of_a_counted_walk_alone() {
    let pages = [page([1, 2], "a"), page([3], "b"), page([3], "c")];
    for site in scripted([pages.clone(), pages.clone(), pages.clone(), pages].concat()) {
        site.run(site.by_page()).gives(1..=3).because(End::Repeat);
        site.run(site.by_offset()).gives(1..=3).because(End::Repeat);
        site.run(site.by_page().strategy(Keyset::new("id", "after"))).gives(1..=3).because(End::Repeat);
        site.run(site.by_cursor()).fails(1..=3, ErrorKind::Loop);
    }
}

#[test]
fn a_repeat_can_be_named_as_the_end_or_allowed() {
    for site in scripted([data([1]), data([1]), data([1]), data([1]), data([])]) {
        site.run(site.by_page().end_on(EndOn::Repeat)).gives([1]).because(End::Repeat);
        site.run(site.by_page().allow_repeats()).gives([1, 1]);
    }
    for site in scripted([page([1], "a"), page([1], "a")]) {
        site.run(site.by_cursor().allow_repeats()).fails([1, 1], ErrorKind::Loop);
    }
}

#[test]
fn a_stateful_cursor_keeps_its_token_until_a_page_is_empty() {
    for site in scripted([page([1], "scroll"), page([2], "scroll"), page([3], "scroll"), page([], "scroll")])
    {
        site.run(site.by_cursor().stateful().concurrency(4))
            .gives(1..=3)
            .in_requests(4)
            .because(End::EmptyPage);
    }
}

#[test]
fn a_stateful_request_is_retried_only_if_it_was_not_served_and_never_resumed() {
    let first = || Response::json(page([1], "scroll"));
    for lost in [Response::json(page([2], "scroll")).cut(), Response::error(502)] {
        for site in scripted([first(), lost]) {
            let run = site.run(site.by_cursor().stateful()).in_requests(2).saying("--stateful");
            assert_eq!(run.ids, [1]);
            let resumed = site.run(site.by_cursor().stateful().resume(run.checkpoint));
            resumed.fails([], ErrorKind::Checkpoint).in_requests(0);
        }
    }
    for site in scripted([first(), Response::error(429), Response::json(data([2]))]) {
        site.run(site.by_cursor().stateful()).gives([1, 2]);
    }
}

#[test]
fn repeated_items_are_dropped_and_counted() {
    for site in scripted([page([1, 2, 2], "a"), page([3, 1], "b"), data([3, 4])]) {
        site.run(site.by_cursor().unique_by("id")).warns(1..=4, WarningKind::Duplicates, "3 repeated items");
    }
}

/// Three rows at a time, from the minute that is asked for, inclusive.
fn since(minutes: &'static [u64]) -> FakeApi {
    FakeApi::from_fn(move |request| {
        let rows =
            minutes.iter().zip(1..).filter(|(minute, _)| **minute >= number(request, "since").unwrap_or(0));
        rows.take(3).map(|(minute, id): (_, u64)| json!({ "id": id, "minute": minute })).collect::<Value>()
    })
}

#[test]
fn an_inclusive_keyset_works_unless_a_whole_page_ties() {
    let keyset = || Keyset::new("minute", "since");
    for site in on_each(|| since(&[10, 20, 20, 30, 40, 40, 50])) {
        site.run(site.get("/").strategy(keyset()).unique_by("id")).remarks(
            1..=7,
            WarningKind::Duplicates,
            "dropped",
        );
    }
    for site in on_each(|| since(&[10, 20, 30, 30, 30, 30, 40])) {
        site.run(site.get("/").strategy(keyset()).unique_by("id")).fails(1..=5, ErrorKind::Loop);
    }
}

#[test]
fn an_inclusive_keyset_does_not_repeat_items_in_silence() {
    for site in scripted([data([1, 2]), data([2, 3]), data([3, 4]), data([])]) {
        let keyset = site.by_cursor().strategy(Keyset::new("id", "since"));
        site.run(keyset).warns([1, 2, 2, 3, 3, 4], WarningKind::Duplicates, "--unique-by");
    }
}
