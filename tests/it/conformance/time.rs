//! Timeouts, the deadline and cancellation.

use std::thread;

use pagination_core::{ErrorKind, Event};
use pagination_testkit::{Fault, Paging};

use crate::support::{Events, FOREVER, RUNTIME, Walk, eventually, list, millis, on_each, secs};

#[test]
fn the_timeout_covers_the_head_and_the_body() {
    for fault in [Fault::delay(FOREVER), Fault::stall(FOREVER)] {
        for site in on_each(|| list(Paging::Cursor, 5).on_page(1, std::iter::repeat(fault.clone()))) {
            let hasty = site.paginator().timeout(millis(50));
            site.run(hasty.clone().retries(0)).fails([], ErrorKind::Timeout).saying("--timeout");
            site.run(hasty.retries(1)).fails([], ErrorKind::RetriesExhausted).saying("2 attempts");
        }
    }
}

#[test]
fn a_timeout_without_end_is_no_timeout() {
    for site in on_each(|| list(Paging::Cursor, 15)) {
        site.run(site.paginator().timeout(FOREVER).deadline(FOREVER).max_wait(FOREVER)).gives(1..=15);
    }
}

#[test]
fn the_deadline_fails_a_walk_resumably_and_without_a_vain_wait() {
    for site in on_each(|| list(Paging::Cursor, 50)) {
        let slow = site.paginator().rate(1, secs(60)).deadline(secs(150));
        let run = site.run(slow).fails(1..=30, ErrorKind::Deadline);
        assert_eq!(site.api().clock().elapsed(), secs(120));
        site.run(site.paginator().resume(run.checkpoint)).gives(31..=50);
    }
    for site in on_each(|| list(Paging::Cursor, 50).on_page(2, [Fault::throttle(secs(200))])) {
        site.run(site.paginator().deadline(secs(150))).fails(1..=10, ErrorKind::Deadline);
        assert_eq!(site.api().clock().elapsed(), secs(0));
    }
}

#[test]
fn the_deadline_cuts_a_request_short() {
    for site in on_each(|| list(Paging::Cursor, 5).on_page(1, [Fault::stall(FOREVER)])) {
        let mut walk = site.rows_in_real_time(&site.paginator().timeout(FOREVER).deadline(millis(100)));
        assert_eq!(walk.next().unwrap().unwrap_err().kind(), ErrorKind::Deadline);
    }
}

#[test]
fn another_thread_can_cancel_a_wait_or_a_request() {
    for (fault, is_wait) in [(Fault::throttle(secs(3600)), true), (Fault::stall(FOREVER), false)] {
        for prefetch in [0, 1] {
            for site in on_each(|| list(Paging::Cursor, 20).on_page(2, [fault.clone()])) {
                let events = Events::default();
                let paginator = site.paginator().max_wait(FOREVER).timeout(FOREVER).prefetch(prefetch);
                let mut walk = site.rows_in_real_time(&events.listen(paginator));
                let handle = walk.cancel_handle();
                walk.nth(9);
                let consumer = thread::spawn(move || (walk.next(), walk.next()));

                site.await_requests(2);
                let has_begun = || events.so_far().iter().any(|event| matches!(event, Event::Wait { .. }));
                eventually("the wait began", || !is_wait || has_begun());
                handle.cancel();

                eventually("the walk noticed", || consumer.is_finished());
                let (Some(Err(error)), None) = consumer.join().unwrap() else { panic!("the walk went on") };
                assert_eq!(error.kind(), ErrorKind::Cancelled);
                site.run(site.paginator().resume(error.checkpoint().unwrap().clone())).gives(11..=20);
            }
        }
    }
}

#[test]
fn a_cancelled_walk_stops_in_the_middle_of_a_page() {
    for site in on_each(|| list(Paging::Cursor, 10)) {
        let mut walk = site.rows(&site.paginator());
        walk.nth(3);
        walk.cancel_handle().cancel();
        let error = walk.next().unwrap().unwrap_err();
        assert_eq!((error.kind(), error.checkpoint().unwrap().items()), (ErrorKind::Cancelled, 4));
    }
}

#[test]
fn a_pull_that_loses_in_select_loses_no_item_and_repeats_no_request() {
    for prefetch in [0, 2] {
        for site in on_each(|| list(Paging::Cursor, 30).latency(millis(5))) {
            let Walk::Stream(mut rows) = site.rows_in_real_time(&site.paginator().prefetch(prefetch)) else {
                continue;
            };
            let (mut ids, mut losses) = (Vec::new(), 0);
            RUNTIME.block_on(async {
                while losses < 100_000 {
                    tokio::select! {
                        biased;
                        row = rows.next() => match row {
                            Some(row) => ids.push(row.unwrap().id),
                            None => break,
                        },
                        () = std::future::ready(()) => {
                            losses += 1;
                            tokio::time::sleep(millis(1)).await;
                        }
                    }
                }
            });
            assert_eq!((ids, site.requests().len()), (Vec::from_iter(1..=30), 3));
            assert!(losses > 0);
        }
    }
}

#[test]
fn a_drop_gives_up_a_request_that_is_stalled() {
    for fault in [Fault::delay(FOREVER), Fault::stall(FOREVER)] {
        for site in on_each(|| list(Paging::Cursor, 20).on_page(2, [fault.clone()]))
            .filter(|site| !site.client.is_users_agent())
        {
            let mut walk = site.rows_in_real_time(&site.paginator().timeout(FOREVER).prefetch(1));
            walk.next();
            site.await_requests(2);
            drop(walk);
            site.await_idle();
        }
    }
}
