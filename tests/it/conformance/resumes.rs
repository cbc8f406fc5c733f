//! A resumed walk never mixes two lists in silence, and never forgets a doubt.

use pagination_core::{ErrorKind, WarningKind};
use pagination_testkit::Paging;
use serde_json::json;

use super::{data, page, scripted, stored, with};
use crate::support::{list, on_each, rows};

#[test]
fn a_header_may_change_only_if_its_name_shows_that_it_selects_nothing() {
    for site in on_each(|| list(Paging::Cursor, 12)) {
        let resumed_with_another = |name: &str| {
            let checkpoint = site.run(site.paginator().header(name, "first").max_pages(1)).checkpoint;
            site.run(site.paginator().header(name, "second").resume(stored(&checkpoint)))
        };
        for name in ["X-Updated-Since", "X-Timezone", "X-Author", "X-Org-Key", "X-Sync-Token"] {
            resumed_with_another(name).fails([], ErrorKind::Checkpoint).in_requests(0);
        }
        for name in ["User-Agent", "Date", "X-Request-Id", "Traceparent", "X-Api-Key", "X-Auth-Token"] {
            resumed_with_another(name).gives([11, 12]);
        }
    }
}

#[test]
fn a_changed_parameter_that_may_be_a_credential_or_a_filter_is_a_doubt() {
    for site in on_each(|| list(Paging::Cursor, 12)) {
        let resumed = |name: &str, value: &str| {
            let checkpoint = site.run(site.paginator().query(name, "first").max_pages(1)).checkpoint;
            site.run(site.paginator().query(name, value).resume(stored(&checkpoint)))
        };
        for name in ["key", "token"] {
            resumed(name, "second").warns([11, 12], WarningKind::ListChanged, "two lists");
            resumed(name, "first").gives([11, 12]);
        }
        resumed("api_key", "second").gives([11, 12]);
    }
}

#[test]
fn a_detected_cursor_that_lives_on_the_server_is_not_resumed() {
    for site in scripted([1, 2, 3].map(|id| json!({ "data": rows([id]), "_scroll_id": "same" }))) {
        let stopped = site.run(site.by_detection("/items").max_pages(2)).gives([1, 2]);
        let run = site.run(site.by_detection("/items").resume(stored(&stopped.checkpoint)));
        run.fails([], ErrorKind::Checkpoint).in_requests(0);
    }
}

#[test]
fn a_doubt_outlives_its_run() {
    for site in scripted([with(page([1], "a"), "timed_out", true), data([2]), data([2])]) {
        let midway = stored(&site.run(site.by_cursor().max_pages(1)).checkpoint);
        site.run(site.by_cursor().strict().resume(midway.clone())).fails([2], ErrorKind::Incomplete);
        let run =
            site.run(site.by_cursor().resume(midway)).warns([2], WarningKind::PartialPage, "`timed_out`");

        let finished = site.by_cursor().resume(stored(&run.checkpoint));
        site.run(finished.clone()).warns([], WarningKind::PartialPage, "`timed_out`").in_requests(0);
        site.run(finished.strict()).fails([], ErrorKind::Incomplete).in_requests(0);
    }
}

#[test]
fn a_declared_mark_outlives_its_run() {
    for site in scripted([with(page([1], "a"), "clipped", true), page([2], "b"), data([3])]) {
        let marked = site.by_cursor().incomplete_at("clipped");
        let mut walk = site.rows(&marked);
        walk.nth(1);
        let run = site.run(marked.resume(stored(&walk.checkpoint())));
        run.fails([3], ErrorKind::Incomplete).saying("`clipped`");
    }
}
