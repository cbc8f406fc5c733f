//! Proved, doubted, failed or stopped, and the settings that turn evidence into an error.

use pagination_core::{End, ErrorKind, Verdict, WarningKind};
use pagination_testkit::{Paging, Response};
use serde_json::{Value, json};

use super::{data, of, page, scripted, with};
use crate::support::{list, on_each};

#[test]
fn there_is_no_verdict_until_the_walk_is_over() {
    for site in on_each(|| list(Paging::Cursor, 12)) {
        let mut walk = site.rows(&site.paginator());
        assert_eq!(walk.verdict(), None);
        walk.nth(10);
        assert_eq!(walk.verdict(), None);
        assert_eq!((walk.by_ref().count(), walk.verdict()), (1, Some(Verdict::Proved)));
    }
}

#[test]
fn a_whole_list_and_a_limit_of_ones_own_pass_a_strict_walk() {
    for &paging in Paging::ALL {
        for site in on_each(|| list(paging, 23).with_total()) {
            let strict = site.paginator().strict();
            site.run(strict.clone()).gives(1..=23).judged(Verdict::Proved);
            site.run(strict.clone().max_items(12)).gives(1..=12).judged(Verdict::Stopped);
            site.run(strict.max_pages(1)).gives(1..=10).judged(Verdict::Stopped);
        }
    }
}

#[test]
fn a_strict_walk_fails_after_its_items_and_names_every_doubt() {
    for site in scripted([with(page([1], "a"), "timed_out", true), of(9, data([2]))]) {
        let run =
            site.run(site.by_cursor().total_hint("total").strict()).fails([1, 2], ErrorKind::Incomplete);
        assert!(!run.saying("`timed_out`").saying("counts 9").checkpoint.is_finished());
    }
}

#[test]
fn a_limit_does_not_hide_a_doubt_that_came_before_it() {
    for site in scripted(vec![with(page([1], "a"), "timed_out", true); 2]) {
        let limited = site.by_cursor().max_pages(1);
        site.run(limited.clone()).warns([1], WarningKind::PartialPage, "`timed_out`").because(End::MaxPages);
        site.run(limited.strict()).fails([1], ErrorKind::Incomplete);
    }
}

#[test]
fn a_warning_that_is_no_doubt_passes_a_strict_walk() {
    for site in scripted([data([1])]) {
        let run = site.run(site.by_cursor().unique_by("code").strict());
        assert!(!run.remarks([1], WarningKind::MissingKey, "kept").warnings[0].is_doubt());
    }
}

#[test]
fn a_declared_mark_on_any_page_fails_the_walk_at_its_end() {
    for mark in [json!(true), json!("too many"), json!(["eu"]), json!(1)] {
        for site in scripted([with(page([1], "a"), "clipped", mark), data([2])]) {
            let run = site.run(site.by_cursor().incomplete_at("other").incomplete_at("clipped"));
            run.fails([1, 2], ErrorKind::Incomplete).saying("`clipped`");
        }
    }
    for site in scripted([Response::json(data([1])).header("x-clipped", "true")]) {
        site.run(site.by_cursor().incomplete_at("header:X-Clipped")).fails([1], ErrorKind::Incomplete);
    }
}

#[test]
fn a_declared_mark_that_is_blank_says_nothing() {
    for mark in [Value::Null, json!(false), json!("false"), json!(0), json!(""), json!([])] {
        for site in scripted([with(data([1]), "clipped", mark)]) {
            site.run(site.by_cursor().incomplete_at("clipped")).gives([1]);
        }
    }
}
