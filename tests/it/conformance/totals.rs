//! What a server's counts decide.

use pagination_core::{End, ErrorKind, WarningKind};
use pagination_strategies::PageNumber;
use pagination_testkit::Paging;
use serde_json::json;

use super::{data, of, page, scripted};
use crate::support::{list, on_each};

#[test]
fn a_total_spares_the_last_request() {
    for paging in [Paging::Offset, Paging::Page, Paging::Range] {
        for len in [20, 17] {
            for site in on_each(|| list(paging, len).with_total()) {
                site.run(site.paginator()).gives(1..=len).in_requests(2).because(End::Total);
            }
        }
    }
    for site in scripted([of("3", data([1, 2])), of("3", data([3]))]) {
        site.run(site.by_offset().total("total")).gives(1..=3).because(End::Total);
    }
}

#[test]
fn a_page_count_spares_it_whether_pages_count_from_0_or_1() {
    for first in [0, 1] {
        for site in scripted([of(2, data([1])), of(2, data([2]))]) {
            let paginator =
                site.by_page().strategy(PageNumber::new("page").start(first)).total_pages("total");
            let run = site.run(paginator).gives([1, 2]).because(End::Total);
            assert_eq!(run.queries(), [format!("page={first}"), format!("page={}", first + 1)]);
        }
    }
}

#[test]
fn a_total_that_is_outrun_missing_or_senseless_ends_nothing() {
    for total in [json!(1), json!(0), json!(null), json!(-1), json!("many")] {
        for site in scripted([data([1, 2]), data([3, 4]), data([])].map(|body| of(total.clone(), body))) {
            site.run(site.by_offset().total("total")).gives(1..=4).because(End::EmptyPage);
        }
    }
    for site in scripted([data([1, 2]), data([3]), data([])]) {
        site.run(site.by_page().total("total").total_pages("header:X-Pages")).gives(1..=3).in_requests(3);
    }
}

#[test]
fn no_total_ends_a_walk_by_token() {
    for site in scripted([of(2, page([1, 2], "a")), of(2, data([3]))]) {
        site.run(site.by_cursor().total("total")).gives(1..=3);
    }
}

#[test]
fn fewer_items_than_the_total_are_an_error_or_with_a_hint_a_warning() {
    let pages = [of(750, data([1, 2])), of(750, data([]))];
    for site in scripted([pages.clone(), pages].concat()) {
        let run = site.run(site.by_offset().total("total")).fails([1, 2], ErrorKind::Incomplete);
        assert!(!run.saying("750").saying("--total-hint").checkpoint.is_finished());
        site.run(site.by_offset().total_hint("total")).warns([1, 2], WarningKind::FewerThanTotal, "750");
    }
}

#[test]
fn the_latest_total_is_the_one_that_counts() {
    for site in scripted([of(9, page([1], "a")), of(2, data([2])), of(2, page([1], "a")), of(9, data([2]))]) {
        site.run(site.by_cursor().total("total")).gives([1, 2]);
        site.run(site.by_cursor().total("total")).fails([1, 2], ErrorKind::Incomplete);
    }
}

#[test]
fn a_server_may_count_on_the_first_page_alone() {
    for site in scripted([of(3, data([1, 2])), of(0, data([3]))]) {
        site.run(site.by_offset().total("total")).gives(1..=3).because(End::Total);
    }
}

#[test]
fn a_count_exposes_pages_that_start_at_0() {
    for site in scripted([of(2, data([3, 4])), of(2, data([])), of(4, data([3, 4])), of(4, data([]))]) {
        site.run(site.by_page().total_pages("total")).warns([3, 4], WarningKind::FewerThanTotal, "--start 0");
        site.run(site.by_page().total("total")).fails([3, 4], ErrorKind::Incomplete).saying("--start 0");
    }
}

#[test]
fn only_distinct_items_count_towards_the_total() {
    for site in scripted([of(4, data([1, 2])), of(4, data([1, 3]))]) {
        site.run(site.by_page().total("total").unique_by("id")).fails(1..=3, ErrorKind::Incomplete);
    }
}

#[test]
fn a_total_that_changes_under_offsets_is_a_warning() {
    for site in scripted([of(5, data([1, 2])), of(4, data([4, 5]))]) {
        site.run(site.by_offset().total("total")).warns([1, 2, 4, 5], WarningKind::ListChanged, "shifted");
    }
}

#[test]
fn a_walk_that_stops_at_a_limit_is_not_short_of_its_total() {
    for site in on_each(|| list(Paging::Offset, 50).with_total()) {
        site.run(site.paginator().max_items(12)).gives(1..=12);
        site.run(site.paginator().skip(45)).gives(46..=50);
    }
}

#[test]
fn a_mistyped_total_is_not_passed_over_in_silence() {
    for site in scripted([of(9, data([1])), of(9, data([]))]) {
        site.run(site.by_offset().total("totl")).warns([1], WarningKind::UnusedTotal, "it has a `total`");
    }
}
