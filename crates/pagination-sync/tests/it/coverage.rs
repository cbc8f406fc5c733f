//! What a sync asks for, given what its earlier runs have read.

use pagination_core::Verdict;
use pagination_sync::{Job, List, Time};
use pagination_testkit::{FakeApi, Request, Response};
use serde_json::{Value, json};

use crate::feed::{DAY, Feed, NOW, at, date, days, january, job_of, row, rows, seconds, since};
use crate::support::{Mirror, Switch, by_cursor, run};

const NOTHING: [u64; 0] = [];

fn time_in(request: &Request, name: &str) -> Option<i64> {
    request.query(name).map(seconds)
}

fn with_children(time: Time) -> Job {
    job_of(List::new("rows", by_cursor("rows")))
        .list(List::new("children", by_cursor("{rows.id}")).time(time).skip_on_status(404))
}

#[test]
fn a_span_is_fixed_by_the_first_run_however_that_ends() {
    for is_down_at_first in [false, true] {
        let (feed, outage) = (Feed::new([]), Switch::on());
        outage.set(is_down_at_first);
        let mut mirror = Mirror::new(rows(since().since("2d")), &outage.refusing(feed.api(), 503, |_| true));
        assert_eq!(mirror.run().ids(), NOTHING);
        outage.set(false);
        [(1, NOW - 3 * DAY), (2, NOW + DAY)].into_iter().for_each(|(id, time)| feed.put(id, time));
        feed.set().now = NOW + 9 * DAY;
        assert_eq!(mirror.run_at(NOW + 9 * DAY).proved(), [2]);
    }
}

#[test]
fn a_list_that_has_had_no_parent_keeps_its_start() {
    let feed = Feed::new([]);
    let mut mirror = Mirror::new(with_children(since().since("2d")), &feed.api());
    mirror.run().proved();
    feed.put(1, 0);
    feed.put_in("/1", row(11, NOW + DAY));
    feed.set().now = NOW + 9 * DAY;
    assert_eq!(mirror.change_to(with_children(since().since("3d"))).run_at(NOW + 9 * DAY).proved(), [1, 11]);
}

#[test]
fn a_later_since_leaves_a_hole_that_an_earlier_one_fills() {
    let (feed, from) = (Feed::new([DAY, 2 * DAY]), |day| rows(since().send_until("until").since(day)));
    let mut mirror = Mirror::new(from("2020-01-01"), &feed.api());
    assert_eq!(mirror.run().proved(), [1, 2]);
    [(3, 5 * DAY), (4, 20 * DAY)].into_iter().for_each(|(id, time)| feed.put(id, time));
    assert_eq!(mirror.change_to(from("2020-01-10")).run().proved(), [4]);
    let filling = mirror.change_to(from("2020-01-01")).run();
    assert_eq!((filling.proved(), filling.requests.len()), (vec![3], 2));
    assert_eq!(mirror.run().requests.len(), 1);
}

#[test]
fn the_first_since_reads_what_lay_before_the_servers_default_range() {
    let feed = Feed::new([DAY, 50 * DAY]);
    let api = FakeApi::from_fn(move |request| match request.query("since") {
        None => Response::json(json!({ "data": [row(2, 50 * DAY)] })),
        Some(_) => feed.answer(request),
    });
    let mut mirror = Mirror::new(rows(since()), &api);
    assert_eq!(mirror.run().proved(), [2]);
    assert_eq!(
        mirror.change_to(rows(since().since("2020-01-01"))).run().warns_of("default range").ids(),
        [1]
    );
}

#[test]
fn a_skipped_window_stays_unread_and_the_later_ones_are_read() {
    let (feed, outage) = (Feed::new([DAY, 15 * DAY, 25 * DAY]), Switch::on());
    let has_day_15 =
        |it: &Request| time_in(it, "since") < Some(15 * DAY) && Some(15 * DAY) < time_in(it, "until");
    let list = List::new("rows", by_cursor("{path}")).time(january().window(days(7))).skip_on_status(404);
    let mut mirror =
        Mirror::new(job_of(list).each("path", ["rows"]), &outage.refusing(feed.api(), 404, has_day_15));
    assert_eq!(mirror.run().warns_of("skipped 1 of the ranges").ids(), [1, 3]);
    outage.set(false);
    assert_eq!(mirror.run().proved(), [2]);
}

#[test]
fn a_parent_that_was_skipped_goes_on_from_its_own_coverage() {
    let (feed, outage) = (Feed::new([0, 0]), Switch::on());
    [("/1", row(11, DAY)), ("/2", row(21, DAY))].into_iter().for_each(|(path, row)| feed.put_in(path, row));
    let mut mirror = Mirror::new(
        with_children(since()).only("children"),
        &outage.refusing(feed.api(), 404, |it| it.path() == "/1"),
    );
    outage.set(false);
    assert_eq!(mirror.run().proved(), [11, 21]);
    [("/1", row(12, 5 * DAY)), ("/2", row(22, 9 * DAY))]
        .into_iter()
        .for_each(|(path, row)| feed.put_in(path, row));
    outage.set(true);
    assert_eq!(mirror.run().ids(), [22]);
    outage.set(false);
    let last = mirror.run();
    assert_eq!(last.proved(), [12]);
    assert_eq!(
        last.requests[1..],
        ["/1?since=2020-01-01T23%3A54%3A59Z", "/2?since=2020-01-09T23%3A54%3A59Z"]
    );
}

#[test]
fn no_request_is_longer_than_the_window_or_lacks_an_end() {
    for format in ["rfc3339", "date"] {
        let api = Feed::new((0..31).map(|day| day * DAY)).api();
        let time = january().time_format(format).item_time_format("rfc3339").window(days(7));
        assert_eq!(Mirror::new(rows(time), &api).run().proved(), Vec::from_iter(1..=31));
        for request in api.requests() {
            assert!(time_in(&request, "until").unwrap() - time_in(&request, "since").unwrap() <= 7 * DAY);
        }
    }
}

#[test]
fn coverage_ends_by_the_earlier_clock_and_a_default_end_by_the_later() {
    for (machine, server) in [(NOW + 9 * DAY, NOW), (NOW, NOW + 9 * DAY)] {
        let feed = Feed::new([0, NOW + 8 * DAY]);
        feed.set().now = server;
        let mut mirror = Mirror::new(rows(since().send_until("until").since("2020-01-01")), &feed.api());
        assert_eq!(mirror.run_at(machine).proved(), [1, 2]);
        feed.put(3, NOW + 1000);
        feed.set().now = NOW + 2000;
        assert_eq!(mirror.run_at(NOW + 2000).proved(), [3]);
    }
}

#[test]
fn coverage_that_ends_in_the_future_is_cut_back() {
    let feed = Feed::new([0, NOW + 8 * DAY]);
    feed.set().now = NOW + 9 * DAY;
    let mut mirror = Mirror::new(rows(since()), &feed.api());
    mirror.run_at(NOW + 9 * DAY).proved();
    feed.put(3, NOW);
    feed.set().now = NOW;
    assert_eq!(mirror.run().warns_of("a clock was wrong").ids(), [1, 3]);
    assert_eq!(mirror.run().proved(), NOTHING);
}

#[test]
fn a_304_is_an_empty_range() {
    let (feed, is_quiet) = (Feed::new([0]), Switch::on());
    let mut mirror =
        Mirror::new(rows(since()), &is_quiet.refusing(feed.api(), 304, |it| it.query("since").is_some()));
    assert_eq!([mirror.run().proved(), mirror.run().proved()], [vec![1], vec![]]);
    is_quiet.set(false);
    feed.put(2, 5);
    assert_eq!(mirror.run().proved(), [2]);
}

#[test]
fn a_start_that_the_server_no_longer_keeps_moves_on_with_a_doubt() {
    let (feed, is_later) = (Feed::new([NOW - DAY]), Switch::on());
    let api = is_later.refusing(feed.api(), 400, |it| time_in(it, "since") < Some(NOW + 5 * DAY));
    let mut mirror = Mirror::new(rows(since().since("2d")), &api);
    is_later.set(false);
    assert_eq!(mirror.run().proved(), [1]);
    is_later.set(true);
    feed.put(2, NOW + 8 * DAY);
    feed.set().now = NOW + 9 * DAY;
    let runs = [(); 4].map(|()| mirror.run_at(NOW + 9 * DAY));
    assert_eq!((runs[0].warns_of("may be missing").ids(), runs[0].verdict), (vec![2], Verdict::Doubted));
    assert_eq!((runs[3].proved(), runs[3].requests.len()), (vec![], 1));
}

#[test]
fn a_value_that_is_refused_for_itself_moves_no_start() {
    let feed = Feed::new([]);
    let api = Switch::on().refusing(feed.api(), 400, |it| it.path() == "/wrong");
    let job = |values: &[&str]| {
        job_of(List::new("rows", by_cursor("{path}")).time(since().since("2d"))).each("path", values)
    };
    let mut mirror = Mirror::new(job(&["rows", "wrong"]), &api);
    for day in 0..4 {
        assert!(mirror.run_at(NOW + day * DAY).fails_with("400").warnings.is_empty());
    }
    feed.put_in("/mended", row(1, NOW));
    assert_eq!(mirror.change_to(job(&["rows", "mended"])).run_at(NOW + 9 * DAY).proved(), [1]);
}

/// A server that filters by `filtered`, while the runs go by `at`. A page has one row.
fn filtering_by_another_field(rows: &[(u64, i64, i64)]) -> FakeApi {
    let rows = Vec::from_iter(rows.iter().map(|&(id, shown, filtered)| (row(id, shown), Some(filtered))));
    FakeApi::from_fn(move |request| {
        let asked = time_in(request, "since")..time_in(request, "until");
        let found: Vec<&Value> = rows.iter().filter(|row| asked.contains(&row.1)).map(|row| &row.0).collect();
        let start = request.query("cursor").map_or(0, |it| it[1..].parse().unwrap());
        json!({ "data": found.get(start).as_slice(), "next": found.get(start + 1).map(|_| format!("c{}", start + 1)) })
    })
}

#[test]
fn a_row_that_comes_only_with_another_window_is_delivered_wherever_the_sync_is_killed() {
    // The windows are cut just before the 7th and the 14th day. Row 2 comes a window late, and row 4 a window early.
    let rows_of_api = [
        (1, DAY, DAY),
        (2, 7 * DAY - 900, 7 * DAY + 900),
        (3, 9 * DAY, 9 * DAY),
        (4, 14 * DAY + 900, 14 * DAY - 900),
        (5, 20 * DAY, 20 * DAY),
    ];
    for batches in 1..8 {
        let mut mirror =
            Mirror::new(rows(january().window(days(7))), &filtering_by_another_field(&rows_of_api));
        let mut ids = mirror.kill_after(batches);
        (0..3).for_each(|_| ids.extend(mirror.run().ids()));
        ids.sort_unstable();
        assert_eq!(ids, [1, 2, 3, 4, 5], "killed after {batches}");
    }
}

#[test]
fn a_run_that_is_no_sync_doubts_a_row_that_its_own_window_lacks() {
    let api = filtering_by_another_field(&[(1, 7 * DAY + 900, 7 * DAY - 900)]);
    assert_eq!(
        run(&rows(january().window(days(7))), &api).warns_of("not for their own range").verdict,
        Verdict::Doubted
    );
}

#[test]
fn equal_rows_are_both_delivered_across_a_resume() {
    let feed = Feed::new([]);
    feed.set().lists.insert("/rows".into(), vec![json!({ "at": at(0) }); 5]);
    let mut mirror = Mirror::new(rows(since()), &feed.api());
    let counts = [2, 1, 9, 9].map(|limit| mirror.run_with(|job| job.max_items(limit)).items.len());
    assert_eq!(counts, [2, 1, 2, 0]);
}

#[test]
fn deleted_parents_are_forgotten_under_changed_parents() {
    let feed = Feed::new([]);
    let children = List::new("children", by_cursor("{rows.id}")).time(since());
    let mut mirror = Mirror::new(rows(since()).list(children).changed_parents(), &feed.api());
    // Every run finds 20 new parents, and the 20 of the run before deleted.
    let sizes = Vec::from_iter((1..=40).map(|day| {
        let (mut settings, ids) = (feed.set(), 20 * day as u64..20 * day as u64 + 20);
        settings.lists = ids.clone().map(|id| (format!("/{id}"), Vec::new())).collect();
        settings.lists.insert("/rows".into(), ids.map(|id| row(id, day * DAY)).collect());
        drop(settings);
        let outcome = mirror.run_with(|job| job.only("children").now(date(NOW)));
        outcome.proved();
        outcome.state.to_string().len()
    }));
    assert!(sizes[30..].iter().max() < sizes[..10].iter().max().map(|size| size + 300).as_ref(), "{sizes:?}");
}

#[test]
fn the_timeline_of_the_manual() {
    // Days count from February 1, which in 2020 makes March 1 day 29 and April 1 day 60.
    let (day, feed, outage) = (|nth: i64| (31 + nth) * DAY, Feed::new([]), Switch::on());
    let job = |start| {
        let time = since().send_until("until").since(start).overlap(days(1));
        job_of(List::new("tasks", by_cursor("{project}")).time(time)).each("project", ["a", "b"])
    };
    let mut mirror = Mirror::new(job("30d"), &outage.refusing(feed.api(), 500, |it| it.path() == "/b"));
    feed.put_in("/b", row(1, day(30)));
    for (night, start, (path, task), asked_from) in [
        (59, "30d", ("/a", 56), &[29, 29][..]),
        (60, "30d", ("/a", 59), &[55, 55]),
        (61, "30d", ("/b", 57), &[58, 55]),
        (62, "2020-04-01", ("/a", 62), &[60, 60]),
        (63, "2020-02-01", ("/a", 1), &[0, 58, 61, 0, 58, 61]),
    ] {
        feed.put_in(path, row(task as u64, day(task)));
        feed.set().now = day(night);
        outage.set(night == 60);
        let outcome = mirror.change_to(job(start)).run_at(day(night));
        assert_eq!(outcome.ids()[0], task as u64);
        let starts = outcome.requests.iter().map(|it| (seconds(&it[9..19]) - day(0)) / DAY + 1);
        assert_eq!(Vec::from_iter(starts), asked_from, "night {night}");
    }
}

#[test]
fn a_row_in_the_margin_that_its_own_window_lacks_is_doubted_and_then_delivered() {
    let api = filtering_by_another_field(&[(1, 7 * DAY - 1, 7 * DAY - 900)]);
    let mut mirror = Mirror::new(rows(january().window(days(7))), &api);
    assert_eq!(mirror.run().warns_of("not for their own range").verdict, Verdict::Doubted);
    assert_eq!([mirror.run().ids(), mirror.run().ids()], [vec![1], vec![]]);
}

#[test]
fn a_quiet_run_repeats_nothing_of_a_busy_list() {
    let feed = Feed::new(0..1500);
    feed.set().page_size = 500;
    let mut mirror = Mirror::new(rows(since()), &feed.api());
    assert_eq!([mirror.run().proved().len(), mirror.run().proved().len()], [1500, 0]);
}

#[test]
fn a_skipped_list_does_not_make_the_requests_below_it_forgotten() {
    let (feed, outage) = (Feed::new([0, 0]), Switch::on());
    for (path, id) in [("/1", 11), ("/2", 21), ("/11", 111), ("/21", 211)] {
        feed.put_in(path, row(id, DAY));
    }
    let boards = List::new("boards", by_cursor("{rows.id}")).skip_on_status(404);
    let job = job_of(List::new("rows", by_cursor("rows")))
        .list(boards)
        .list(List::new("cards", by_cursor("{boards.id}")).time(since()));
    let mut mirror =
        Mirror::new(job.only("cards"), &outage.refusing(feed.api(), 404, |it| it.path() == "/1"));
    let last = [false, true, false].map(|is_skipped| {
        outage.set(is_skipped);
        mirror.run()
    });
    assert!(last[2].requests.iter().any(|it| it.starts_with("/11?since")), "{:?}", last[2].requests);
}
