//! Runs that a long wait ends, night after night.

use std::sync::Arc;
use std::sync::atomic::AtomicI64;
use std::sync::atomic::Ordering::SeqCst;

use pagination_sync::{Job, List};
use pagination_testkit::{FakeApi, Response};

use crate::feed::{DAY, Feed, NOW, job_of, row, since};
use crate::support::{Mirror, by_cursor};

/// Five parents with children, and then six other lists.
fn job() -> Job {
    let list = |name: String, path: &str| List::new(name, by_cursor(path).retries(1)).time(since());
    let family = job_of(list("rows".into(), "rows")).list(list("children".into(), "{rows.id}"));
    (6..=11).fold(family, |job, nth| job.list(list(format!("list{nth}"), &nth.to_string())))
}

fn long_wait() -> Response {
    Response::error(429).header("retry-after", "999999")
}

/// Twice gives each request a new row and makes some runs. Gives the numbers of the requests whose second row came.
fn served_in_last_round(
    job: Job,
    feed: &Feed,
    api: &FakeApi,
    runs: usize,
    before_run: impl Fn(usize),
) -> Vec<u64> {
    let (mut mirror, mut ids, mut now) = (Mirror::new(job, api), Vec::new(), NOW);
    for round in 1..=2 {
        (1..=11).for_each(|nth| feed.put_in(&format!("/{nth}"), row(100 * round + nth, round as i64 * DAY)));
        for run in 0..runs {
            before_run(run);
            now += 1;
            ids.extend(mirror.run_at(now).ids());
        }
    }
    ids.sort_unstable();
    ids.into_iter().filter_map(|id| id.checked_sub(200)).collect()
}

#[test]
fn requests_that_end_every_run_hold_back_no_other() {
    for stalled in [&[1][..], &[2, 3], &[5], &[7], &[2, 6]] {
        for concurrency in [1, 4] {
            let feed = Feed::new([0; 5]);
            let is_stalled = |path: &str| path[1..].parse().is_ok_and(|nth: u64| stalled.contains(&nth));
            let api = feed.api().when(move |it| is_stalled(it.path()), std::iter::repeat(long_wait()));
            assert_eq!(
                served_in_last_round(job().concurrency(concurrency), &feed, &api, 8, |_| {}),
                Vec::from_iter((1..=11).filter(|nth| !stalled.contains(nth))),
                "{stalled:?} with {concurrency} at once"
            );
        }
    }
}

#[test]
fn a_quota_that_is_too_small_for_all_lists_leaves_none_out() {
    for (quota, runs_for_each_quota) in [(1, 1), (3, 1), (7, 1), (3, 2), (7, 3), (4, 5)] {
        let (feed, left) = (Feed::new([0; 5]), Arc::new(AtomicI64::new(0)));
        let spent = Arc::clone(&left);
        let api = feed.api().when(move |_| spent.fetch_sub(1, SeqCst) <= 0, std::iter::repeat(long_wait()));
        let renew = |run| left.store(if run % runs_for_each_quota == 0 { quota } else { 0 }, SeqCst);
        assert_eq!(
            served_in_last_round(job(), &feed, &api, 90 / quota as usize * runs_for_each_quota, renew),
            Vec::from_iter(1..=11),
            "{quota} for {runs_for_each_quota} runs"
        );
    }
}
