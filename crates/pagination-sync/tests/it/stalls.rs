//! Runs that a long wait ends, night after night.

use std::sync::Arc;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicI64};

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
    runs: [usize; 2],
    before_run: impl Fn(usize),
) -> Vec<u64> {
    let (mut mirror, mut ids, mut now) = (Mirror::new(job, api), Vec::new(), NOW);
    for (round, runs) in (1..).zip(runs) {
        (1..=11).for_each(|nth| feed.put_in(&format!("/{nth}"), row(100 * round + nth, round as i64 * DAY)));
        for _ in 0..runs {
            before_run((now - NOW) as usize);
            now += 1;
            ids.extend(mirror.run_at(now).ids());
        }
    }
    ids.sort_unstable();
    ids.into_iter().filter_map(|id| id.checked_sub(200)).collect()
}

/// Gives the requests that are served in a few runs, after `stalled` have ended many and `mended` has come to answer again.
fn served_after_stalls(
    stalled: &'static [u64],
    mended: Option<u64>,
    runs: [usize; 2],
    at_once: usize,
) -> Vec<u64> {
    let (feed, is_mended) = (Feed::new([0; 5]), Arc::new(AtomicBool::new(false)));
    let answers = Arc::clone(&is_mended);
    let is_stalled = move |nth| stalled.contains(&nth) && !(Some(nth) == mended && answers.load(SeqCst));
    let api = feed
        .api()
        .when(move |it| it.path()[1..].parse().is_ok_and(&is_stalled), std::iter::repeat(long_wait()));
    let before_run = |run| is_mended.store(run >= runs[0], SeqCst);
    served_in_last_round(job().concurrency(at_once), &feed, &api, runs, before_run)
}

#[test]
fn requests_that_end_every_run_hold_back_no_other() {
    // The others are served soon after the stalls begin, and in every run once those have lasted.
    let few = [&[1][..], &[2, 3], &[5], &[7], &[2, 6]];
    let lasting = few.into_iter().chain([&[7, 9][..], &[1, 4, 11]]).map(|it| (it, [30, 1]));
    for (stalled, runs) in few.map(|it| (it, [8, 8])).into_iter().chain(lasting) {
        for at_once in [1, 4] {
            assert_eq!(
                served_after_stalls(stalled, None, runs, at_once),
                Vec::from_iter((1..=11).filter(|nth| !stalled.contains(nth))),
                "{stalled:?} in {runs:?} runs with {at_once} at once"
            );
        }
    }
}

#[test]
fn requests_that_go_last_take_turns() {
    for stalled in [&[2, 3][..], &[2, 6], &[7, 9], &[1, 4, 11]] {
        for &mended in stalled {
            let served = served_after_stalls(stalled, Some(mended), [15, stalled.len()], 1);
            assert!(served.contains(&mended), "{mended} of {stalled:?}");
        }
    }
}

#[test]
fn a_quota_that_is_too_small_for_all_lists_leaves_none_out() {
    let plain =
        [(1, 1), (3, 1), (7, 1), (1, 3), (3, 2), (4, 2), (5, 3), (7, 3), (4, 5)].map(|it| (it, &[][..]));
    let with_stalls = [((2, 1), &[2][..]), ((5, 2), &[2]), ((4, 1), &[2, 7]), ((9, 2), &[2, 7])];
    for ((quota, runs_for_each_quota), stalled) in plain.into_iter().chain(with_stalls) {
        let (feed, left) = (Feed::new([0; 5]), Arc::new(AtomicI64::new(0)));
        let spent = Arc::clone(&left);
        let is_stalled = |path: &str| path[1..].parse().is_ok_and(|nth: u64| stalled.contains(&nth));
        let api = feed.api().when(
            move |it| spent.fetch_sub(1, SeqCst) <= 0 || is_stalled(it.path()),
            std::iter::repeat(long_wait()),
        );
        let renew = |run| left.store(if run % runs_for_each_quota == 0 { quota } else { 0 }, SeqCst);
        // A stalled request takes whole runs from the others, however large the quota is.
        let runs = (90 / quota as usize).max(if stalled.is_empty() { 0 } else { 20 }) * runs_for_each_quota;
        assert_eq!(
            served_in_last_round(job(), &feed, &api, [runs; 2], renew),
            Vec::from_iter((1..=11).filter(|nth| !stalled.contains(nth))),
            "{quota} for {runs_for_each_quota} runs, and {stalled:?} stalled"
        );
    }
}
