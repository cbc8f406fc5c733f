//! Lists whose items have no time.

use std::collections::BTreeMap;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::{Arc, Mutex};

use pagination_core::Verdict;
use pagination_strategies::Offset;
use pagination_sync::{Job, List, Time};
use pagination_testkit::FakeApi;
use serde_json::{Value, json};

use crate::feed::{DAY, Feed, NOW, days, job_of, rows, seconds};
use crate::support::{Mirror, Switch, by_cursor, get, run};

#[test]
fn a_range_is_sent_exactly_and_nothing_is_filtered() {
    let api = FakeApi::from_fn(|_| json!({ "data": [{ "id": 1, "at": "1999-01-01" }] }));
    let time = Time::by_clock().send_since("from").send_until("to").time_format("date");
    let outcome = run(&rows(time.since("2020-01-05").until("2020-01-09")), &api);
    assert_eq!(
        (outcome.proved(), outcome.requests),
        (vec![1], vec!["/rows?from=2020-01-05&to=2020-01-09".to_owned()])
    );
}

#[test]
fn a_sync_goes_on_from_the_start_of_the_last_run_less_the_overlap() {
    let feed = Feed::new([0, NOW - 60]);
    let mut mirror = Mirror::new(rows(Time::by_clock().send_since("since")), &feed.api());
    assert_eq!(mirror.run().proved(), [1, 2]);
    feed.put(3, NOW - 30);
    feed.set().now = NOW + DAY;
    let next = mirror.run_at(NOW + DAY);
    assert_eq!(
        (next.proved(), next.requests),
        (vec![3], vec!["/rows?since=2020-02-29T23%3A55%3A00Z".to_owned()])
    );
}

#[test]
fn each_day_is_asked_for_until_it_is_over_and_has_been_answered() {
    let day_of = |path: &str| seconds(path.trim_start_matches("/days/")) / DAY;
    let (api, outage) = (
        FakeApi::from_fn(move |request| json!({ "data": [{ "id": day_of(request.path()) }] })),
        Switch::on(),
    );
    let time = Time::by_clock().send_since("{day}").time_format("date").since("2020-02-27").window(days(1));
    let job = job_of(List::new("days", by_cursor("days/{day}")).time(time));
    let mut mirror = Mirror::new(job, &outage.refusing(api, 500, move |it| day_of(it.path()) == 58));
    assert_eq!(mirror.run_at(NOW + 3600).fails_with("500").ids(), [57, 59, 60]);
    outage.set(false);
    let next = mirror.run_at(NOW + DAY + 3600);
    assert_eq!(next.warns_of("an earlier period").ids(), [58, 61]);
    assert_eq!(next.requests, ["/days/2020-02-28", "/days/2020-03-01", "/days/2020-03-02"]);
}

#[test]
fn a_sync_without_any_time_reads_each_list_whole_and_its_request_may_change() {
    let job = |path| job_of(List::new("rows", by_cursor(path)));
    let mut mirror = Mirror::new(job("rows"), &Feed::new([0, DAY]).api());
    assert_eq!([mirror.run().proved(), mirror.run().proved()], [[1, 2], [1, 2]]);
    assert_eq!(mirror.change_to(job("rows?since=2020-01-02")).run().proved(), [2]);
}

#[test]
fn a_row_on_the_end_that_two_windows_share_is_named_as_a_repeat() {
    let time =
        Time::by_clock().send_since("since").send_until("until").since("2020-01-01").until("2020-01-09");
    let outcome = run(&rows(time.window(days(4))), &Feed::new([DAY, 4 * DAY]).api());
    assert_eq!(outcome.warns_of("both ends").ids(), [1, 2, 2]);
}

/// A server that ignores the range, and gives what `answer` makes of the request's number.
fn numbered(answer: impl Fn(usize) -> Value + Send + Sync + 'static) -> FakeApi {
    let count = AtomicUsize::new(0);
    FakeApi::from_fn(move |_| answer(count.fetch_add(1, SeqCst)))
}

#[test]
fn a_row_that_changes_back_is_delivered_again() {
    for pause in [1, DAY] {
        let api = numbered(|nth| json!({ "data": [{ "id": 1, "is_open": nth % 2 == 0 }] }));
        let mut mirror = Mirror::new(rows(Time::by_clock().send_since("since")), &api);
        assert_eq!([0, 1, 2].map(|night| mirror.run_at(NOW + night * pause).proved()), [[1]; 3]);
    }
}

fn weeks() -> Time {
    Time::by_clock()
        .send_since("since")
        .send_until("until")
        .since("2020-01-01")
        .until("2020-01-22")
        .window(days(7))
}

#[test]
fn equal_rows_of_several_windows_are_all_delivered_across_resumes() {
    let mut mirror = Mirror::new(rows(weeks()), &numbered(|_| json!({ "data": [{ "id": 7, "clicks": 0 }] })));
    let counts = [(); 5].map(|()| mirror.run_with(|job| job.max_pages(1)).items.len());
    assert_eq!(counts, [1, 1, 1, 0, 0]);
}

#[test]
fn without_ids_runs_overlap_only_if_that_is_asked_for() {
    let (time, api) =
        (Time::by_clock().send_since("since"), numbered(|_| json!({ "data": [{ "sku": "a" }] })));
    let mut mirror = Mirror::new(rows(time.clone()), &api);
    mirror.run().warns_of("do not overlap");
    let next = mirror.run_at(NOW + DAY);
    assert!(next.items.len() == 1 && !next.requests[0].contains("23%3A55"), "{:?}", next.requests);

    let mut mirror = Mirror::new(rows(time.overlap(days(1))), &api);
    assert_eq!(mirror.run().warns_of("dropped as a repeat").items.len(), 1);
    assert!(mirror.run_at(NOW + DAY).items.is_empty());
}

#[test]
fn an_id_that_a_counted_walk_has_twice_is_a_doubt() {
    let api = FakeApi::from_fn(|request| match request.query("offset") {
        None | Some("0") => json!({ "data": [{ "id": 1 }, { "id": 2 }] }),
        Some("2") => json!({ "data": [{ "id": 4 }, { "id": 1, "is_edited": true }] }),
        _ => json!({ "data": [] }),
    });
    let list = List::new("rows", get("rows").strategy(Offset::new("offset")))
        .time(Time::by_clock().send_since("since"));
    let mut mirror = Mirror::new(job_of(list), &api);
    mirror.run().warns_of("counted through");
    assert!(!mirror.run().requests[0].contains("since"));
}

#[test]
fn a_server_that_ignores_the_range_cannot_have_it_split_for_ever() {
    let api = numbered(|_| json!({ "data": [{ "id": 1 }, { "id": 2 }] }));
    let outcome = run(&rows(Time::by_clock().send_since("since").send_until("until").cap(2)), &api);
    assert!(outcome.fails_with("the cap").requests.len() < 200);
}

#[test]
fn days_that_are_not_published_yet_do_not_fail_a_sync() {
    let api = Switch::on()
        .refusing(numbered(|nth| json!({ "data": [{ "id": nth }] })), 404, |it| it.path() >= "/2020-02-29");
    let time = Time::by_clock().send_since("{day}").time_format("date").since("2020-02-28").window(days(1));
    let mut mirror =
        Mirror::new(job_of(List::new("days", by_cursor("{day}")).time(time).skip_on_status(404)), &api);
    assert_eq!(mirror.run().ids(), [0]);
    let quiet = mirror.run();
    assert_eq!((quiet.verdict, quiet.requests.len()), (Verdict::Proved, 2));
}

/// A list whose start is its path, from a Monday on.
fn periods(time: Time) -> Job {
    job_of(List::new("periods", by_cursor("{start}")).time(time.send_since("{start}").since("2020-02-10")))
}

fn dates() -> Time {
    Time::by_clock().time_format("date")
}

#[test]
fn a_longer_overlap_still_asks_for_whole_periods() {
    let mut mirror = Mirror::new(periods(dates().window(days(7))), &numbered(|_| json!({ "data": [] })));
    assert_eq!(mirror.run().requests, ["/2020-02-10", "/2020-02-17", "/2020-02-24"]);
    let next = mirror.change_to(periods(dates().window(days(7)).overlap(days(3)))).run_at(NOW + DAY);
    assert_eq!(next.requests, ["/2020-02-17", "/2020-02-24", "/2020-03-02"]);
}

#[test]
fn a_start_that_is_sent_in_another_way_is_asked_for_again() {
    for (wrong, right, first) in [
        (dates(), dates().window(days(1)), "/2020-02-10"),
        (dates().window(days(7)), dates().window(days(1)), "/2020-02-10"),
        (dates().time_format("epoch-ms"), dates().time_format("epoch"), "/1581292800"),
    ] {
        let mut mirror = Mirror::new(periods(wrong), &numbered(|_| json!({ "data": [] })));
        mirror.run();
        assert_eq!(mirror.change_to(periods(right)).run().warns_of("in another way").requests[0], first);
        assert_ne!(mirror.run().requests[0], first);
    }
}

#[test]
fn periods_start_by_the_zones_own_clock() {
    let paris = "CET-1CEST,M3.5.0,M10.5.0/3";
    for (zone, format, window, since, until, starts) in [
        ("+05:30", "%F_%H", "1h", "2020-01-01_00", "2020-01-01_02", ["2020-01-01_00", "2020-01-01_01"]),
        (paris, "%F_%H", "1d", "2019-03-31_00", "2019-04-02_00", ["2019-03-31_00", "2019-04-01_00"]),
        (paris, "%F_%H", "1d", "2019-10-27_00", "2019-10-29_00", ["2019-10-27_00", "2019-10-28_00"]),
    ] {
        let time = Time::by_clock().send_since("{start}").time_format(format).time_zone(zone);
        let time = time.since(since).until(until).window(window.parse::<pagination_sync::Span>().unwrap());
        let job = job_of(List::new("periods", by_cursor("{start}")).time(time));
        let outcome = run(&job, &numbered(|_| json!({ "data": [] })));
        assert_eq!(outcome.requests, starts.map(|start| format!("/{start}")));
    }
}

#[test]
fn a_day_that_the_server_no_longer_keeps_is_named_for_its_children() {
    let (has_expired, api) = (Switch::on(), numbered(|nth| json!({ "data": [{ "id": nth }] })));
    let time = dates().send_since("{day}").since("2020-02-27").window(days(1));
    let job = job_of(List::new("orders", by_cursor("{day}")).time(time).skip_on_status(404))
        .list(List::new("lines", by_cursor("{orders.id}")));
    let mut mirror = Mirror::new(job, &has_expired.refusing(api, 404, |it| it.path() == "/2020-02-27"));
    has_expired.set(false);
    assert_eq!(mirror.run().ids_of("lines").len(), 4);
    has_expired.set(true);
    assert_eq!(mirror.run().warns_of("lacks their children").ids_of("lines").len(), 3);
}

/// Syncs today's rows, two to a page. Before each of some runs they `change`, and each run may be cut short.
///
/// Gives the delivered rows, the server's, and whether a run has warned.
fn sync_with_cuts(
    seed: u64,
    change: impl Fn(&mut Vec<Value>, &mut fastrand::Rng),
) -> (Vec<Value>, Vec<Value>, bool) {
    let (mut chance, rows) = (fastrand::Rng::with_seed(seed), Arc::new(Mutex::new(Vec::<Value>::new())));
    let served = Arc::clone(&rows);
    let api = FakeApi::from_fn(move |request| {
        let (rows, start) =
            (served.lock().unwrap(), request.query("cursor").map_or(0, |it| it[1..].parse().unwrap()));
        let next = (start + 2 < rows.len()).then(|| format!("c{}", start + 2));
        json!({ "data": Vec::from_iter(rows.iter().skip(start).take(2)), "next": next })
    });
    let (outage, time) = (Switch::on(), dates().send_since("{day}").since("2020-03-01").window(days(1)));
    let job = job_of(List::new("rows", by_cursor("{day}")).time(time)).now(crate::feed::date(NOW + 3600));
    let mut mirror = Mirror::new(job, &outage.refusing(api, 500, |it| it.query("cursor").is_some()));
    let (mut delivered, mut has_warned) = (Vec::new(), false);
    for run in 0..10 {
        let has_faults = run < 8;
        if has_faults {
            change(&mut rows.lock().unwrap(), &mut chance);
        }
        outage.set(has_faults && chance.u8(..5) == 0);
        let limit = if has_faults && chance.bool() { chance.u64(1..3) } else { u64::MAX };
        let outcome = mirror.run_with(|job| job.max_items(limit));
        has_warned |= !outcome.warnings.is_empty();
        delivered.extend(outcome.items.into_iter().map(|(_, item)| item));
    }
    (delivered, rows.lock().unwrap().clone(), has_warned)
}

#[test]
fn equal_rows_are_each_delivered_once_however_runs_are_cut_short() {
    for seed in 0..300 {
        let (delivered, rows, has_warned) = sync_with_cuts(seed, |rows, chance| {
            // Two equal pages would be taken for a loop, so each has a row of its own.
            for nth in rows.len()..rows.len() + chance.usize(..5) {
                rows.push(json!({ "event": if nth % 2 == 0 { 3 + nth } else { chance.usize(..3) } }));
            }
        });
        let counts =
            |rows: &[Value]| [0, 1, 2].map(|kind| rows.iter().filter(|it| it["event"] == kind).count());
        let mut pairs = counts(&delivered).into_iter().zip(counts(&rows));
        assert!(pairs.all(|(got, due)| got == due || (got > due && has_warned)), "seed {seed}");
    }
}

#[test]
fn a_row_that_changes_back_ends_up_current_however_runs_are_cut_short() {
    for seed in 0..300 {
        let (delivered, rows, _) = sync_with_cuts(seed, |rows, chance| {
            *rows = Vec::from_iter((0..5).map(|id| json!({ "id": id, "state": chance.u8(..3) })));
        });
        let last = BTreeMap::from_iter(delivered.into_iter().map(|row| (row["id"].as_u64(), row)));
        assert_eq!(Vec::from_iter(last.into_values()), rows, "seed {seed}");
    }
}
