//! What ends a walk, and what does not.

use std::iter::repeat;

use pagination_core::http::StatusCode;
use pagination_core::{End, EndOn, ErrorKind, WarningKind};
use pagination_strategies::{Cursor, NextUrl, Range};
use pagination_testkit::{Fault, Paging, Response};
use serde_json::{Value, json};

use super::{data, page, scripted, with};
use crate::support::{list, on_each, rows};

#[test]
fn every_style_gives_its_list() {
    for &paging in Paging::ALL {
        for site in on_each(|| list(paging, 23)) {
            let run = site.run(site.paginator()).gives(1..=23);
            assert!(run.end.is_complete() && run.checkpoint.is_finished(), "{paging:?}");
        }
    }
}

#[test]
fn a_blank_token_or_link_ends_the_walk() {
    for last in [data([2]), page([2], Value::Null), page([2], ""), page([2], json!({}))] {
        for site in scripted([page([1], "?b"), last.clone(), page([1], "?b"), last]) {
            site.run(site.by_cursor()).gives([1, 2]).in_requests(2).because(End::NoContinuation);
            site.run(site.by_link()).gives([1, 2]).in_requests(2).because(End::NoContinuation);
        }
    }
}

#[test]
fn empty_and_short_pages_do_not_end_a_walk_by_token_or_link() {
    for paging in [Paging::Cursor, Paging::HeaderCursor, Paging::LinkHeader, Paging::NextUrl, Paging::Relay] {
        let shortened = || [0, 4, 0, 0].map(Fault::short_page);
        for site in on_each(|| list(paging, 20).when(|_| true, shortened())) {
            site.run(site.paginator()).gives(1..=20).in_requests(6);
        }
    }
}

#[test]
fn zero_is_a_token_unless_it_is_named_as_the_end() {
    for site in scripted([page([1], 0), data([2]), page([1], 0), page([1], "*")]) {
        assert_eq!(site.run(site.by_cursor()).gives([1, 2]).queries(), ["", "cursor=0"]);
        let ending = site.by_cursor().end_on(EndOn::Token("0".into())).end_on(EndOn::Token("*".into()));
        site.run(ending.clone()).gives([1]).in_requests(1);
        site.run(ending).gives([1]).in_requests(1);
    }
}

#[test]
fn several_tokens_go_on_while_any_is_present() {
    let both = with(page([1], "k1"), "version", "v1");
    for site in scripted([both, with(data([2]), "version", "v2"), page([3], "k3"), data([4])]) {
        let run = site.run(site.by_cursor().strategy(Cursor::new("next", "key").and("version", "v")));
        assert_eq!(run.gives(1..=4).queries(), ["", "key=k1&v=v1", "v=v2", "key=k3"]);
    }
}

#[test]
fn a_capped_page_size_loses_nothing() {
    for paging in [Paging::Offset, Paging::Page, Paging::Keyset] {
        for site in on_each(|| list(paging, 17).max_page_size(7)) {
            site.run(site.paginator().page_size("limit", 100))
                .gives(1..=17)
                .in_requests(4)
                .because(End::EmptyPage);
        }
    }
    for site in on_each(|| list(Paging::Range, 17).max_page_size(7)) {
        site.run(site.paginator().strategy(Range::new().page_size(100))).gives(1..=17).in_requests(3);
    }
}

#[test]
fn an_offset_advances_by_the_items_received() {
    for site in scripted([data(1..=4), data([5]), data(6..=8), data([])]) {
        let run = site.run(site.by_offset()).gives(1..=8);
        assert_eq!(run.queries(), ["offset=0", "offset=4", "offset=5", "offset=8"]);
    }
}

#[test]
fn a_short_or_empty_page_is_the_end_on_request() {
    for site in on_each(|| list(Paging::Page, 14)) {
        let paginator = site.paginator().page_size("limit", 4).end_on(EndOn::ShortPage);
        site.run(paginator).gives(1..=14).in_requests(4).because(End::ShortPage);
    }
    for site in scripted([page([1], "a"), page([], "b")]) {
        site.run(site.by_cursor().end_on(EndOn::EmptyPage))
            .warns([1], WarningKind::UnusedContinuation, "says that there is more")
            .because(End::EmptyPage);
    }
}

#[test]
fn stepping_by_the_page_size_passes_an_empty_page_only_if_more_is_promised() {
    let pages = [data([1, 5]), data([]), data([11])];
    let counted = pages.clone().map(|body| with(body, "total", 11));
    for site in scripted([&counted[..], &[data([])]].concat()) {
        let run = site.run(site.by_offset().page_size("limit", 5).step_by_page_size().total_hint("total"));
        let offsets: Vec<_> = run.requests.iter().map(|request| request.query("offset").unwrap()).collect();
        assert_eq!((&run.ids[..], &offsets[..]), (&[1, 5, 11][..], &["0", "5", "10", "15"][..]));
    }
    for site in
        scripted(pages.iter().zip([true, true, false]).map(|(body, more)| with(body.clone(), "more", more)))
    {
        site.run(site.by_offset().page_size("limit", 5).step_by_page_size().has_more("more"))
            .gives([1, 5, 11]);
    }
    for site in scripted(pages) {
        site.run(site.by_offset().page_size("limit", 5).step_by_page_size())
            .gives([1, 5])
            .because(End::EmptyPage);
    }
}

#[test]
fn a_flag_wins_over_a_token_and_may_be_a_string() {
    for (yes, no) in [(json!(true), json!(false)), (json!("true"), json!("false"))] {
        let pages = |first: &Value, last: &Value| {
            [with(page([1], "a"), "flag", first.clone()), with(page([2], "b"), "flag", last.clone())]
        };
        for site in scripted([pages(&yes, &no), pages(&no, &yes)].concat()) {
            site.run(site.by_cursor().has_more("flag")).gives([1, 2]).because(End::Flag);
            site.run(site.by_cursor().is_last("flag")).gives([1, 2]).because(End::Flag);
        }
    }
}

#[test]
fn a_flag_that_is_missing_or_cannot_be_obeyed_is_an_error() {
    let (stuck, silent) = (with(data([1]), "more", true), page([1], "a"));
    for site in scripted([stuck, silent, with(data([]), "more", true)]) {
        site.run(site.by_cursor().has_more("more")).fails([1], ErrorKind::Incomplete).in_requests(1);
        site.run(site.by_cursor().has_more("more")).fails([1], ErrorKind::Incomplete).saying("`more`");
        site.run(site.by_offset().has_more("more"))
            .fails([], ErrorKind::Incomplete)
            .saying("--step-by-page-size");
    }
}

#[test]
fn a_void_answer_does_not_end_a_list_whose_flag_said_more() {
    let pages = [with(page([1], "a"), "more", true), json!({})];
    for site in scripted([&pages[..], &pages, &pages[1..]].concat()) {
        let flagged = site.by_cursor().has_more("more");
        site.run(flagged.clone()).fails([1], ErrorKind::Incomplete).saying("there may be more");
        site.run(flagged.clone().end_on(EndOn::EmptyPage)).warns([1], WarningKind::MissingPage, "no array");
        site.run(flagged).gives([]);
    }
}

#[test]
fn a_status_ends_the_walk_only_if_named_and_after_the_first_page() {
    let gone = EndOn::Status(StatusCode::NOT_FOUND);
    for site in on_each(|| list(Paging::Page, 20).on_page(3, repeat(Fault::status(404)))) {
        site.run(site.paginator()).fails(1..=20, ErrorKind::Status).saying("--end-on status:404");
        site.run(site.paginator().end_on(gone.clone())).gives(1..=20).because(End::Status);
    }
    for site in scripted([Response::error(404)]) {
        site.run(site.by_page().end_on(gone.clone())).fails([], ErrorKind::Status);
    }
}

#[test]
fn a_range_ends_at_416_or_at_its_total() {
    let part =
        |ids: [u64; 2], range: &str| Response::json(rows(ids)).status(206).header("content-range", range);
    for site in
        scripted([part([1, 2], "0-1/*"), Response::error(416), part([1, 2], "0-1/4"), part([3, 4], "2-3/4")])
    {
        let paginator = site.get("/items").strategy(Range::new().page_size(2));
        site.run(paginator.clone()).gives([1, 2]).because(End::Status);
        let run = site.run(paginator).gives(1..=4).because(End::Total);
        assert_eq!(run.requests[1].header("range"), Some("2-3"));
    }
    for site in on_each(|| list(Paging::Range, 0)) {
        site.run(site.paginator()).gives([]).in_requests(1);
    }
}

#[test]
fn content_range_exposes_a_416_that_is_not_the_end_and_a_window_that_was_moved() {
    for site in scripted([Response::error(416).header("content-range", "items */5")]) {
        site.run(site.get("/items").strategy(Range::new()))
            .fails([], ErrorKind::Incomplete)
            .saying("counts 5");
    }
    let part = |ids: [u64; 2], range: &str| Response::json(rows(ids)).header("content-range", range);
    for site in scripted([part([1, 2], "0-1/*"), part([4, 5], "3-4/*"), Response::error(416)]) {
        let run = site.run(site.get("/items").strategy(Range::new()));
        run.warns([1, 2, 4, 5], WarningKind::ListChanged, "Content-Range");
    }
}

#[test]
fn a_typo_in_the_path_does_not_pass_for_a_list_of_one_page() {
    let body = with(data([1]), "paging", json!({ "next_token": "abc", "next_url": "/items?page=2" }));
    for site in scripted([body.clone(), body]) {
        let cursor = site.by_cursor().strategy(Cursor::new("paging.nexttoken_", "cursor"));
        site.run(cursor).warns([1], WarningKind::UnusedContinuation, "paging.next_");
        let link = site.by_link().strategy(NextUrl::new("pagin.next_url"));
        site.run(link).warns([1], WarningKind::UnusedContinuation, "paging.next_");
    }
}

#[test]
fn a_limit_stops_the_walk_and_a_safety_cap_fails_it() {
    for site in on_each(|| list(Paging::Cursor, 30)) {
        site.run(site.paginator().max_items(20)).gives(1..=20).in_requests(2).because(End::MaxItems);
        site.run(site.paginator().max_items(0)).gives([]).in_requests(0);
        site.run(site.paginator().max_pages(1)).gives(1..=10).in_requests(1).because(End::MaxPages);
        site.run(site.paginator().max_pages(3)).gives(1..=30).because(End::NoContinuation);

        site.run(site.paginator().fail_past_items(20)).fails(1..=20, ErrorKind::Limit);
        site.run(site.paginator().fail_past_pages(2)).fails(1..=20, ErrorKind::Limit).in_requests(2);
        site.run(site.paginator().fail_past_items(30).fail_past_pages(3)).gives(1..=30);
    }
}

#[test]
fn endless_empty_pages_are_an_error() {
    for site in on_each(|| list(Paging::Cursor, 20).on_page(2, repeat(Fault::short_page(0)))) {
        let run = site.run(site.paginator().max_empty_pages(3));
        run.fails(1..=10, ErrorKind::Limit).in_requests(5).saying("--max-empty-pages");
    }
}
