//! Stopping, and going on later.

use pagination_core::http::Method;
use pagination_core::{End, ErrorKind, WarningKind};
use pagination_strategies::Cursor;
use pagination_testkit::{Fault, Paging};

use super::{data, page, scripted, stored};
use crate::support::{list, on_each};

#[test]
fn a_walk_resumes_exactly_after_every_item_in_every_style() {
    for &paging in Paging::ALL {
        for site in on_each(|| list(paging, 5).page_size(2)) {
            let mut walk = site.rows(&site.paginator());
            for taken in 0..=5 {
                assert_eq!((walk.checkpoint().items(), walk.checkpoint().is_started()), (taken, taken > 0));
                site.run(site.paginator().resume(stored(&walk.checkpoint()))).gives(taken + 1..=5);
                walk.next();
            }
        }
    }
}

#[test]
fn a_checkpoint_at_the_end_of_a_page_does_not_fetch_it_again() {
    for site in on_each(|| list(Paging::Cursor, 30)) {
        let stopped = site.run(site.paginator().max_items(20));
        site.run(site.paginator().resume(stored(&stopped.checkpoint))).gives(21..=30).in_requests(1);
    }
}

#[test]
fn a_finished_checkpoint_sends_nothing_even_for_an_empty_list() {
    for len in [0, 12] {
        for site in on_each(|| list(Paging::Offset, len)) {
            let finished = stored(&site.run(site.paginator()).checkpoint);
            assert!(finished.is_started() && finished.is_finished());
            site.run(site.paginator().resume(finished))
                .gives([])
                .in_requests(0)
                .because(End::AlreadyFinished);
        }
    }
}

#[test]
fn an_error_resumes_at_the_page_that_failed() {
    for site in on_each(|| list(Paging::LinkHeader, 30).on_page(3, [Fault::status(400)])) {
        let failed = site.run(site.paginator()).fails(1..=20, ErrorKind::Status);
        site.run(site.paginator().resume(stored(failed.error().checkpoint().unwrap())))
            .gives(21..=30)
            .in_requests(1);
    }
}

#[test]
fn a_checkpoint_follows_the_consumer_and_not_the_prefetch() {
    for site in on_each(|| list(Paging::Cursor, 50)) {
        let mut walk = site.rows(&site.paginator().prefetch(3));
        walk.nth(2);
        site.await_requests(4);
        site.run(site.paginator().resume(stored(&walk.checkpoint()))).gives(4..=50);
    }
}

#[test]
fn a_checkpoint_is_tied_to_its_request_but_not_to_credentials_or_speed() {
    for site in on_each(|| list(Paging::Cursor, 20)) {
        let open = || site.paginator().query("state", "open");
        let checkpoint = site.run(open().bearer("old").secret_query("k", "old").max_items(15)).checkpoint;
        let renewed = || open().secret_query("k", "new").resume(checkpoint.clone());
        for other in [
            site.paginator().query("state", "closed").secret_query("k", "new").resume(checkpoint.clone()),
            renewed().method(Method::POST),
            renewed().body("{}"),
            renewed().header("X-Tenant", "other"),
            renewed().strategy(Cursor::new("next_cursor", "from")),
            renewed().skip(3),
        ] {
            site.run(other).fails([], ErrorKind::Checkpoint).in_requests(0);
        }
        site.run(renewed().bearer("new").prefetch(2).retries(1)).gives(16..=20);
    }
}

#[test]
fn a_resumed_walk_still_notices_loops_and_repeats() {
    for site in scripted([data([1]), data([2]), data([1])]) {
        let checkpoint = stored(&site.run(site.by_page().max_pages(2)).checkpoint);
        site.run(site.by_page().resume(checkpoint)).fails([], ErrorKind::Loop);
    }
    for site in scripted([page([1, 2], "a"), data([2, 3])]) {
        let checkpoint = stored(&site.run(site.by_cursor().unique_by("id").max_pages(1)).checkpoint);
        site.run(site.by_cursor().unique_by("id").resume(checkpoint)).remarks(
            [3],
            WarningKind::Duplicates,
            "1 repeated",
        );
    }
}

#[test]
fn a_page_that_changed_under_its_checkpoint_is_a_warning() {
    for site in scripted([data([1, 2, 3]), data([0, 1, 2, 3])]) {
        let checkpoint = stored(&site.run(site.by_cursor().max_items(2)).checkpoint);
        site.run(site.by_cursor().resume(checkpoint)).warns([2, 3], WarningKind::ListChanged, "changed");
    }
}

#[test]
fn a_walk_can_start_from_a_bare_token() {
    for site in on_each(|| list(Paging::Cursor, 25).with_total()) {
        let first = site.client.pages(&site.paginator()).next().unwrap().unwrap();
        let envelope = first.envelope::<serde_json::Value>().unwrap();
        site.run(site.paginator().start_at(envelope["next_cursor"].as_str().unwrap())).gives(11..=25);
    }
}
