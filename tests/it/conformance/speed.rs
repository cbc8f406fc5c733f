//! Prefetch and concurrency on real threads and tasks. The simulation checks their exact timing.

use std::iter::repeat;
use std::sync::Arc;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::SeqCst;
use std::thread;

use pagination_core::ErrorKind;
use pagination_testkit::{FakeApi, Fault, Paging};

use super::number;
use crate::support::{FOREVER, Walk, eventually, list, millis, on_each, secs};

/// Holds each answer after the first page's until `count` of them are held at once.
fn meeting(api: FakeApi, count: usize) -> FakeApi {
    let arrived = Arc::new(AtomicUsize::new(0));
    let meet = Fault::edit(move |_, answer| {
        let place = arrived.fetch_add(1, SeqCst);
        eventually("the requests met", || arrived.load(SeqCst) >= count);
        // The first to come are the last to go.
        answer.delay(millis(5 * count.saturating_sub(place) as u64))
    });
    api.when(|request| request.number() > 1, repeat(meet))
}

#[test]
fn concurrent_pages_overlap_and_arrive_in_order() {
    for paging in [Paging::Offset, Paging::Page, Paging::Range] {
        for site in on_each(|| meeting(list(paging, 95).with_total(), 4)) {
            site.run(site.paginator().concurrency(4)).gives(1..=95).in_requests(10);
            assert_eq!(site.most_in_flight(), 4, "{paging:?}");
        }
    }
}

#[test]
fn requests_go_one_at_a_time_without_concurrency() {
    for site in on_each(|| list(Paging::Offset, 60).with_total().latency(millis(3))) {
        site.run(site.paginator().prefetch(4)).gives(1..=60).in_requests(6);
        assert_eq!(site.most_in_flight(), 1);
    }
}

#[test]
fn concurrency_learns_the_real_page_size_and_fills_gaps() {
    for site in on_each(|| list(Paging::Offset, 70).max_page_size(7).with_total()) {
        site.run(site.paginator().page_size("limit", 50).concurrency(5)).gives(1..=70).in_requests(10);
    }
    for site in on_each(|| list(Paging::Offset, 70).on_page(3, [Fault::short_page(4)])) {
        site.run(site.paginator().concurrency(5)).gives(1..=70);
    }
}

#[test]
fn what_lies_past_the_end_is_discarded() {
    let past_the_end = |request: &_| number(request, "page") > Some(4);
    for fault in [Fault::status(400), Fault::status(500), Fault::repeat_page()] {
        let api = || list(Paging::Page, 30).on_page(4, [Fault::delay(millis(20))]);
        for site in on_each(|| api().when(past_the_end, repeat(fault.clone()))) {
            site.run(site.paginator().concurrency(6)).gives(1..=30);
        }
    }
}

#[test]
fn an_error_arrives_after_every_item_before_it() {
    let api =
        || list(Paging::Page, 90).on_page(2, [Fault::delay(millis(30))]).on_page(4, [Fault::status(400)]);
    for site in on_each(api) {
        let run = site.run(site.paginator().concurrency(6)).fails(1..=30, ErrorKind::Status);
        assert_eq!(run.error().page(), Some(4));
    }
}

#[test]
fn prefetch_works_while_the_consumer_is_away_and_then_rests() {
    for site in on_each(|| list(Paging::Cursor, 500)) {
        let mut walk = site.rows(&site.paginator().prefetch(3));
        walk.next();
        site.await_requests(4);
        walk.nth(9);
        site.await_requests(5);
        drop(walk);
        site.await_idle();
        assert_eq!(site.requests().len(), 5);
    }
}

#[test]
fn prefetch_works_on_one_thread_while_the_consumer_awaits_something_else() {
    for site in on_each(|| list(Paging::Cursor, 50)) {
        let Walk::Stream(mut rows) = site.rows_in_real_time(&site.paginator().prefetch(2)) else { continue };
        tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap().block_on(async {
            rows.next().await;
            let elsewhere = async {
                while site.requests().len() < 3 {
                    tokio::time::sleep(millis(1)).await;
                }
            };
            tokio::time::timeout(secs(20), elsewhere).await.expect("two pages are fetched ahead");
        });
    }
}

#[test]
fn nothing_is_fetched_past_a_limit() {
    for paging in [Paging::Cursor, Paging::Offset, Paging::Page, Paging::LinkHeader] {
        for site in on_each(|| list(paging, 500)) {
            let fast = site.paginator().prefetch(8).concurrency(8);
            site.run(fast.clone().max_items(21)).gives(1..=21);
            site.run(fast.max_pages(2)).gives(1..=20);
            site.await_idle();
            assert_eq!(site.requests().len(), 3 + 2, "{paging:?}");
        }
    }
}

#[test]
fn a_header_sends_the_next_request_while_the_body_is_on_its_way() {
    for paging in [Paging::LinkHeader, Paging::HeaderCursor] {
        for site in on_each(|| list(paging, 30).on_page(1, [Fault::stall(FOREVER)])) {
            let mut walk = site.rows_in_real_time(&site.paginator().concurrency(2));
            let handle = walk.cancel_handle();
            let consumer = thread::spawn(move || walk.next());
            site.await_requests(2);
            handle.cancel();
            assert_eq!(consumer.join().unwrap().unwrap().unwrap_err().kind(), ErrorKind::Cancelled);
        }
    }
}

#[test]
fn a_drop_leaves_no_thread_or_task_working() {
    for site in on_each(|| list(Paging::Offset, 5000).latency(millis(10))) {
        let mut walk = site.rows_in_real_time(&site.paginator().prefetch(2).concurrency(4));
        walk.next();
        site.await_requests(3);
        drop(walk);
        site.await_idle();
        assert!(site.requests().len() <= 2 + 4 + 1, "{} requests", site.requests().len());
    }
}

#[test]
fn a_drop_ends_a_wait_in_the_background() {
    for site in on_each(|| list(Paging::Cursor, 20).on_page(2, [Fault::throttle(secs(600))])) {
        let mut walk = site.rows_in_real_time(&site.paginator().prefetch(1));
        walk.next();
        site.await_requests(2);
        drop(walk);
        site.await_idle();
        assert_eq!(site.requests().len(), 2);
    }
}

#[test]
fn a_panic_in_the_background_is_an_error_and_not_a_short_list() {
    for site in on_each(|| list(Paging::Offset, 30)) {
        for fast in [site.paginator().prefetch(1), site.paginator().concurrency(2)] {
            let paginator = fast.sign(|request| match request.uri().query() {
                Some("offset=20") => panic!("a signer's bug, on purpose"),
                _ => Ok(()),
            });
            // A task's panic takes the pages in flight with it, and a thread's only its own.
            let run = site.run(paginator);
            let delivered = run.ids.len().clamp(10, 20) as u64;
            run.fails(1..=delivered, ErrorKind::Transport).saying("panicked");
        }
    }
}

#[test]
fn a_prefetch_of_any_depth_starts_at_once() {
    for site in on_each(|| list(Paging::Page, 25)) {
        site.run(site.paginator().prefetch(usize::MAX).concurrency(2)).gives(1..=25);
    }
}
