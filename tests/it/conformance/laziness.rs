//! No request that is not needed.

use pagination_core::{Error, Paginator, blocking, stream};
use pagination_testkit::{FakeApi, Paging, Request};

use super::{data, number};
use crate::support::{Row, list, on_each};

#[test]
fn nothing_is_sent_before_the_first_pull() {
    for site in on_each(|| list(Paging::Offset, 100)) {
        let walks = [site.paginator(), site.paginator().prefetch(2).concurrency(4)].map(|it| site.rows(&it));
        // A whole walk gives any stray request the time to arrive.
        site.run(site.paginator().max_pages(3).query("control", 1));
        drop(walks);
        site.await_idle();
        assert!(site.requests().iter().all(|request| request.query("control").is_some()));
    }
}

#[test]
fn the_28th_item_costs_3_requests_and_a_drop_none() {
    for &paging in Paging::ALL {
        for site in on_each(|| list(paging, 100)) {
            for (id, requests_in_all) in [(28, 3), (30, 6)] {
                assert!(site.rows(&site.paginator()).any(|row| row.unwrap().id == id));
                site.await_idle();
                assert_eq!(site.requests().len(), requests_in_all, "{paging:?}");
            }
        }
    }
}

#[test]
fn a_page_is_fetched_when_it_is_pulled() {
    for site in on_each(|| list(Paging::Cursor, 30)) {
        let requests: Vec<_> = site.client.pages(&site.paginator()).map(|_| site.requests().len()).collect();
        assert_eq!(requests, [1, 2, 3]);
    }
}

#[test]
fn a_paginator_can_be_walked_again() {
    for site in on_each(|| list(Paging::NextUrl, 15)) {
        let paginator = site.paginator();
        assert_eq!([site.rows(&paginator).count(), site.rows(&paginator).count()], [15, 15]);
    }
}

#[test]
fn skipping_jumps_where_the_position_can_be_computed() {
    for (paging, requests) in
        [(Paging::Offset, 1), (Paging::Range, 1), (Paging::Page, 3), (Paging::Cursor, 8)]
    {
        for site in on_each(|| list(paging, 200)) {
            let paginator = if paging == Paging::Page {
                site.paginator().page_size("limit", 10)
            } else {
                site.paginator()
            };
            site.run(paginator.skip(73).max_items(2)).gives([74, 75]).in_requests(requests);
        }
    }
}

#[test]
fn skipping_is_exact_under_a_capped_page_size_and_past_the_end() {
    for &paging in Paging::ALL {
        for site in on_each(|| list(paging, 30).max_page_size(7)) {
            site.run(site.paginator().page_size("limit", 10).skip(24)).gives(25..=30);
            site.run(site.paginator().skip(31)).gives([]);
        }
    }
}

#[test]
fn a_jump_past_the_end_does_not_take_the_last_page_for_new_items() {
    let clamping = |request: &Request| match number(request, "page") {
        Some(1) => data(1..=3),
        _ => data([4, 5]),
    };
    for site in on_each(|| FakeApi::from_fn(clamping)) {
        site.run(site.by_page().page_size("limit", 3).skip(30)).gives([]).in_requests(3);
    }
}

#[test]
fn the_types_can_be_kept_and_moved() {
    fn is_portable<T: Send + Sync + Unpin + 'static>() {}

    is_portable::<(Paginator, Error, blocking::Items<Row>, blocking::Pages, stream::Items<Row>, stream::Pages)>(
    );
    assert_eq!(size_of::<Error>(), size_of::<usize>());
}
