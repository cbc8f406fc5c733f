//! Incremental runs.

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use pagination_core::{Paginator, Verdict, WarningKind};
use pagination_strategies::{Detect, Offset};
use pagination_sync::{Job, List, Time};
use pagination_testkit::{FakeApi, Fault, Response};
use serde_json::{Value, json};

use crate::feed::{DAY, Feed, NOW, at, january, job_of, row, rows, since};
use crate::support::{Mirror, by_cursor, get, run};
use crate::tracker::refusing;

const NOTHING: [u64; 0] = [];

/// An API that gives all of these rows, whatever is asked.
fn unfiltered(rows: Vec<Value>) -> (FakeApi, Arc<Mutex<Vec<Value>>>) {
    let rows = Arc::new(Mutex::new(rows));
    let served = Arc::clone(&rows);
    (FakeApi::from_fn(move |_| json!({ "data": *served.lock().unwrap() })), rows)
}

#[test]
fn a_later_run_gives_only_late_tied_and_changed_rows() {
    for includes_ends in [true, false] {
        let feed = Feed::new([0, 1000, 2000, 3000, 4000, 5000, 5000]);
        feed.set().includes_ends = includes_ends;
        let mut mirror = Mirror::new(rows(since()), &feed.api());
        assert_eq!(mirror.run().proved(), [1, 2, 3, 4, 5, 6, 7]);
        let quiet = mirror.run();
        assert_eq!((quiet.proved(), quiet.requests.len()), (vec![], 1));
        [(8, 4700), (9, 5000), (2, 6000)].into_iter().for_each(|(id, time)| feed.put(id, time));
        assert_eq!(mirror.run().proved(), [8, 9, 2]);
        feed.put_in("/rows", json!({ "id": 2, "at": at(6000), "state": "closed" }));
        assert_eq!(mirror.run().proved(), [2]);
        assert_eq!(mirror.run().proved(), NOTHING);
    }
}

#[test]
fn a_row_dated_in_the_future_hides_nothing_by_the_servers_clock() {
    let feed = Feed::new([0, 9000 * DAY]);
    feed.set().now = DAY;
    let mut mirror = Mirror::new(rows(since()), &feed.api());
    assert_eq!(mirror.run().proved(), [1, 2]);
    feed.put(3, DAY + 1);
    assert_eq!(mirror.run().proved(), [3]);
}

#[test]
fn a_failed_or_limited_run_loses_nothing_and_remembers_its_rows() {
    let feed = Feed::new([0, 1000, 7000, 8000, 9000]);
    feed.set().is_newest_first = true;
    let api = feed.api().when(|request| request.query("cursor").is_some(), [Response::error(500)]);
    let mut mirror = Mirror::new(rows(since()), &api);
    assert_eq!(mirror.run().fails_with("500").ids(), [5, 4, 3]);
    assert_eq!(mirror.run_with(|job| job.max_items(1)).ids(), [2]);
    assert_eq!(mirror.run().proved(), [1]);
}

#[test]
fn a_token_that_has_expired_since_the_last_run_does_not_stop_the_sync() {
    let faults = [Response::error(500), Response::error(410)];
    let api =
        Feed::new([0, 1000, 2000, 3000]).api().when(|request| request.query("cursor").is_some(), faults);
    let mut mirror = Mirror::new(rows(since()), &api);
    assert_eq!(mirror.run().ids(), [1, 2, 3]);
    let rest = mirror.run();
    assert_eq!((rest.ids(), rest.verdict), (vec![4], Verdict::Proved));
}

#[test]
fn a_total_that_an_unfinished_run_can_no_longer_meet_does_not_stop_the_sync() {
    let is_grown = Arc::new(AtomicBool::new(false));
    // Row 0 is added behind the cursor once the first page has been served.
    let api = FakeApi::from_fn(move |request| match request.query("cursor") {
        _ if request.query("since").is_some() => json!({ "data": [], "total": 0 }),
        Some(_) => json!({ "data": [row(2, 2)], "total": 3 }),
        None if is_grown.swap(true, SeqCst) => {
            json!({ "data": [row(0, 0), row(1, 1)], "next": "1", "total": 3 })
        }
        None => json!({ "data": [row(1, 1)], "next": "1", "total": 2 }),
    });
    let mut mirror =
        Mirror::new(job_of(List::new("rows", by_cursor("rows").total("total")).time(since())), &api);
    let [first, second] = [mirror.run(), mirror.run()];
    assert_eq!((first.ids(), first.verdict), (vec![1, 2], Verdict::Failed));
    assert_eq!((second.ids(), second.verdict), (vec![0], Verdict::Proved));
}

/// Nine rows. The first changes to `time` just before the second page, so that the fourth is passed.
fn shifting(time: i64) -> (Feed, FakeApi) {
    let feed = Feed::new((0..9).map(|n| n * 1000));
    let changing = feed.clone();
    let change = Fault::edit(move |request, _| {
        changing.put(1, time);
        changing.answer(request)
    });
    let api =
        feed.api().when(|request| request.query("offset").or(request.query("cursor")) == Some("3"), [change]);
    (feed, api)
}

fn by_offset() -> Paginator {
    get("rows").strategy(Offset::new("offset"))
}

/// The verdict of a sync that is shifted, and the rows of the next.
fn shifted(paginator: Paginator, time_settings: Time, time: i64) -> (Verdict, Vec<u64>) {
    let (feed, api) = shifting(time);
    let mut mirror = Mirror::new(job_of(List::new("rows", paginator).time(time_settings)), &api);
    let first = mirror.run();
    assert!(!first.ids().contains(&4));
    feed.set().now += 100;
    (first.verdict, mirror.run().proved())
}

#[test]
fn offsets_that_shift_are_doubted_and_the_next_run_closes_the_gap() {
    // The feed's cursor is an offset too.
    for paginator in [by_offset(), by_cursor("rows")] {
        assert_eq!(shifted(paginator.clone(), since(), NOW + 2), (Verdict::Doubted, vec![4]));
        // The row that changed has left the range, so only a further request shows it.
        assert_eq!(shifted(paginator, january(), NOW + 2), (Verdict::Doubted, vec![4]));
    }
}

#[test]
fn a_stand_in_for_an_end_limits_no_request_with_an_open_end() {
    let with_stand_ins = || by_cursor("rows?since=2030-01-01&until=1970-01-01");
    assert_eq!(shifted(with_stand_ins(), january(), NOW + 2), (Verdict::Doubted, vec![4]));
    let parents = job_of(List::new("rows", with_stand_ins()).time(january()));
    let job = parents.list(List::new("children", by_cursor("{rows.id}")));
    assert_eq!(run(&job, &family().api()).proved(), [1, 2, 11, 21]);
}

#[test]
fn a_stand_in_stays_replaced_when_since_is_left_out() {
    let job = |time| {
        job_of(List::new("rows", by_cursor("rows?since=2030-01-01")).time(time))
            .list(List::new("children", by_cursor("{rows.id}")).time(since()))
    };
    let feed = family();
    let first = Mirror::new(job(since().since("2020-01-01")), &feed.api()).run();
    feed.put_in("/1", row(12, 9500));
    assert_eq!(Mirror::new(job(since()).resume(first.state), &feed.api()).run().ids(), [12]);
}

#[test]
fn parents_are_asked_for_at_least_over_the_whole_range() {
    let feed = family();
    feed.put(1, NOW + 20 * DAY);
    feed.put(2, -60 * 365 * DAY);
    let ids = |query: &str, until| {
        let time = since().send_until("until").since("1950-01-01").until(at(until));
        let parents = job_of(List::new("rows", by_cursor(&format!("rows?{query}"))).time(time));
        let mut ids = run(&parents.list(List::new("children", by_cursor("{rows.id}"))), &feed.api()).proved();
        ids.sort_unstable();
        ids
    };
    assert_eq!(ids("since=2000-01-01&until=2000-01-01", NOW + 30 * DAY), [1, 2, 11, 21]);
    assert_eq!(ids("until=2099-01-01T00:00:00Z", NOW), [2, 11, 21]);
}

#[test]
fn a_shift_that_dates_cannot_show_is_closed_by_the_next_run() {
    let dated = |id, day: i64| json!({ "id": id, "at": at(day * DAY)[..10] });
    let feed = Feed::new([]);
    feed.set().now = NOW + 5000;
    (1..=9).for_each(|id| feed.put_in("/rows", dated(id, id)));
    let changing = feed.clone();
    let change = Fault::edit(move |request, _| {
        changing.put_in("/rows", dated(1, NOW / DAY));
        changing.answer(request)
    });
    let api = feed.api().when(|request| request.query("offset") == Some("3"), [change]);
    let list = List::new("rows", by_offset()).time(since().time_format("date"));
    let mut mirror = Mirror::new(job_of(list), &api);
    assert!(!mirror.run().ids().contains(&4));
    assert_eq!(mirror.run().proved(), [4]);
    let third = mirror.run();
    assert!(third.proved().is_empty() && third.requests[0].contains("since=2020-02-2"));
}

#[test]
fn paging_is_learned_from_a_walk_that_was_resumed_at_its_second_page() {
    let feed = Feed::new((0..4).map(|n| n * 1000));
    let served = feed.clone();
    let api = FakeApi::from_fn(move |request| {
        let next = (request.query("offset").is_none() && request.query("since").is_none())
            .then_some("</rows?offset=3>; rel=next");
        let page = served.answer(request);
        next.into_iter().fold(page, |page, next| page.header("link", next))
    });
    let api = api.when(|request| request.query("offset").is_some(), [Response::error(500)]);
    let mut mirror =
        Mirror::new(job_of(List::new("rows", get("rows").strategy(Detect::new())).time(since())), &api);
    assert_eq!(mirror.run().fails_with("500").ids(), [1, 2, 3]);
    let second = mirror.run();
    assert_eq!(second.proved(), [4]);
    assert!(second.progress[0].detected.is_some());
}

#[test]
fn a_run_that_is_no_sync_doubts_a_shift_too() {
    let outcome = run(&job_of(List::new("rows", by_offset()).time(since())), &shifting(NOW + 2).1);
    assert!(outcome.warnings.iter().any(|warning| warning.kind() == WarningKind::ListChanged));
    assert_eq!(outcome.verdict, Verdict::Doubted);
    let with_an_end = job_of(List::new("rows", by_offset()).time(january())).strict();
    run(&with_an_end, &shifting(NOW + 2).1).fails_with("may have been passed");
}

#[test]
fn a_numeric_token_that_does_not_count_cannot_shift() {
    let api = FakeApi::from_fn(|request| {
        let page = match request.query("cursor") {
            None => json!({ "data": [row(70, 0)], "next": 70 }),
            Some(_) => json!({ "data": [row(80, NOW + 2)] }),
        };
        Response::json(page)
    });
    assert_eq!(Mirror::new(rows(since()), &api).run().proved(), [70, 80]);
}

#[test]
fn an_id_shows_a_change_in_the_first_second_of_a_run() {
    assert_eq!(shifted(by_offset(), since(), NOW), (Verdict::Doubted, vec![4]));
    assert_eq!(shifted(by_offset(), january(), NOW), (Verdict::Doubted, vec![4]));
}

#[test]
fn numbers_have_no_overlap() {
    let (api, served) = unfiltered(vec![json!({ "id": 1, "at": 9 }), json!({ "id": 2, "at": 10 })]);
    let mut mirror = Mirror::new(rows(since()), &api);
    assert_eq!(mirror.run().proved(), [1, 2]);
    served.lock().unwrap().push(json!({ "id": 3, "at": 10 }));
    let second = mirror.run();
    assert_eq!((second.proved(), second.requests), (vec![3], vec!["/rows?since=9".to_owned()]));
}

#[test]
fn the_hour_that_comes_twice_loses_no_row() {
    let local = |id, time| json!({ "id": id, "at": format!("2019-10-27 {time}") });
    let (api, served) = unfiltered(vec![local(1, "02:50:00")]);
    let mut mirror = Mirror::new(rows(Time::at("at").time_zone("CET-1CEST,M3.5.0,M10.5.0/3")), &api);
    assert_eq!(mirror.run().proved(), [1]);
    served.lock().unwrap().push(local(2, "02:10:00"));
    assert_eq!(mirror.run().proved(), [2]);
}

#[test]
fn an_earlier_since_reads_what_was_left_out() {
    let api = Feed::new([0, 10 * DAY]).api();
    let first = Mirror::new(rows(since().since("2020-01-05")), &api).run();
    assert_eq!(first.proved(), [2]);
    assert_eq!(run(&rows(since().since("2020-01-01")).incremental().resume(first.state), &api).proved(), [1]);
}

#[test]
fn a_since_that_is_left_out_still_holds_and_is_named_once() {
    let api = Feed::new([0, 10 * DAY]).api();
    let first = Mirror::new(rows(since().since("2020-01-05")), &api).run();
    let mut mirror = Mirror::new(rows(since()).resume(first.state), &api);
    let second = mirror.run();
    assert_eq!((second.ids(), second.verdict), (vec![], Verdict::Proved));
    assert!(second.warnings[0].to_string().contains("still starts at 2020-01-05"));
    assert_eq!(mirror.run().proved(), NOTHING);
}

#[test]
fn empty_windows_are_asked_for_again_only_after_the_latest_row() {
    let time = since().send_until("until").since("2020-01-01").window(Duration::from_secs(10 * DAY as u64));
    let feed = Feed::new([35 * DAY]);
    let mut mirror = Mirror::new(rows(time), &feed.api());
    assert_eq!([mirror.run().requests.len(), mirror.run().requests.len()], [7, 3]);
    feed.put(2, 36 * DAY);
    assert_eq!(mirror.run().proved(), [2]);
}

#[test]
fn detected_paging_is_kept_for_runs_that_show_none() {
    let feed = Feed::new((0..7).map(|n| n * 1000));
    let mut mirror = Mirror::new(
        job_of(List::new("rows", get("rows").strategy(Detect::new())).time(since())),
        &feed.api(),
    );
    assert_eq!(mirror.run().proved().len(), 7);
    feed.put(8, 8000);
    let second = mirror.run();
    assert_eq!((second.proved(), second.requests.len()), (vec![8], 1));
}

#[test]
fn past_the_bound_on_memory_rows_repeat_with_a_note() {
    let items = Vec::from_iter((0..150_000).map(|id| format!(r#"{{"n":1,"id":{id}}}"#))).join(",");
    let api = FakeApi::from_fn(move |_| Response::bytes(format!(r#"{{"data":[{items}]}}"#)));
    let job = rows(Time::at("n")).incremental();
    let mut first = job.batches(api.clone());
    assert_eq!(first.by_ref().map(|batch| batch.unwrap().len()).sum::<usize>(), 150_000);
    let mut second = job.resume(first.state()).batches(api);
    assert_eq!(second.by_ref().map(|batch| batch.unwrap().len()).sum::<usize>(), 50_000);
    assert!(
        second.warnings()[0].to_string().contains("repeated") && second.verdict() == Some(Verdict::Proved)
    );
}

/// Parents 1 and 2, each with one child.
fn family() -> Feed {
    let feed = Feed::new([0, 9000]);
    feed.put_in("/1", row(11, 5000));
    feed.put_in("/2", row(21, 8000));
    feed
}

fn with_children(time: Time) -> Job {
    rows(since()).list(List::new("children", by_cursor("{rows.id}")).time(time))
}

#[test]
fn every_parent_is_walked_and_a_new_one_from_its_start() {
    let feed = family();
    let mut mirror = Mirror::new(with_children(since()), &feed.api());
    assert_eq!(mirror.run().proved(), [1, 2, 11, 21]);
    feed.put_in("/1", row(12, 9500));
    feed.put(3, 9500);
    feed.put_in("/3", row(31, 0));
    let second = mirror.run();
    assert_eq!(second.proved(), [3, 12, 31]);
    let has_since = Vec::from_iter(second.requests.iter().map(|it| it.contains("since")));
    assert_eq!(has_since, [false, true, true, false]);
}

#[test]
fn a_parent_that_is_first_met_by_a_run_with_an_early_end_loses_no_child() {
    let feed = family();
    let mut mirror = Mirror::new(with_children(since()), &feed.api());
    let first = mirror.run();
    feed.put(3, 9500);
    feed.put_in("/3", row(31, 3000));
    let early = run(&with_children(since().until(at(1000))).incremental().resume(first.state), &feed.api());
    assert_eq!(early.proved(), [3]);
    assert_eq!(mirror.run_with(|job| job.resume(early.state)).proved(), [31]);
}

#[test]
fn a_parent_that_is_deleted_under_an_unfinished_run_does_not_stop_the_sync() {
    let feed = family();
    let mut mirror = Mirror::new(with_children(since()), &feed.api());
    mirror.kill_after(1);
    feed.set().lists.remove("/1");
    feed.set().lists.get_mut("/rows").unwrap().remove(0);
    let second = mirror.run();
    assert_eq!((second.ids(), second.verdict), (vec![21], Verdict::Doubted));
    assert_eq!(mirror.run().proved(), NOTHING);
}

#[test]
fn changed_parents_walks_only_those() {
    let feed = family();
    let mut mirror = Mirror::new(with_children(since()).changed_parents(), &feed.api());
    mirror.run().proved();
    assert_eq!(mirror.run().requests.len(), 1);
    feed.put(1, 9500);
    feed.put_in("/1", row(12, 9500));
    let third = mirror.run();
    assert_eq!((third.proved(), third.requests.len()), (vec![1, 12], 2));
}

#[test]
fn a_changed_parent_that_one_run_missed_loses_no_child() {
    let feed = family();
    let mut mirror = Mirror::new(with_children(since()).changed_parents(), &feed.api());
    mirror.run().proved();
    // The change to parent 1 does not show, as if it had changed again and so moved past the walk.
    feed.put_in("/1", row(12, 10_000));
    feed.put_in("/2", row(22, 20_000));
    feed.put(2, 20_000);
    assert_eq!(mirror.run().proved(), [2, 22]);
    feed.put(1, 30_000);
    assert_eq!(mirror.run().proved(), [1, 12]);
}

#[test]
fn a_parent_that_cannot_show_a_change_is_always_walked() {
    let untimed = job_of(List::new("rows", by_cursor("rows")))
        .list(List::new("children", by_cursor("{rows.id}")).time(since()));
    for job in [untimed, with_children(since())] {
        let feed = family();
        feed.set().now = NOW + 100;
        feed.put_in("/rows", json!({ "id": 1, "at": at(NOW)[..10] }));
        let mut mirror = Mirror::new(job.changed_parents(), &feed.api());
        mirror.run().proved();
        feed.put_in("/1", row(12, NOW + 100));
        assert_eq!(mirror.run().ids_of("children"), [12]);
    }
}

#[test]
fn an_item_that_moves_to_an_earlier_parent_ends_in_its_newer_version() {
    let feed = family();
    let mut mirror = Mirror::new(with_children(since()).concurrency(2), &feed.api());
    // The second parent has answered before the move, and the first after it.
    feed.put_in("/1", row(21, NOW));
    let first = mirror.run();
    assert_eq!((first.ids_of("children"), first.warnings.len()), (vec![11, 21, 21], 1));
    feed.set().lists.get_mut("/2").unwrap().clear();
    assert_eq!(mirror.run().items, [("children".to_owned(), row(21, NOW))]);
    assert_eq!(mirror.run().proved(), NOTHING);
}

#[test]
fn an_item_of_two_parents_has_not_moved() {
    let feed = family();
    let mut mirror = Mirror::new(with_children(since()).concurrency(2), &feed.api());
    ["/1", "/2"].into_iter().for_each(|path| feed.put_in(path, row(7, NOW)));
    assert_eq!(mirror.run().proved(), [1, 2, 11, 7, 21, 7]);
    assert_eq!(mirror.run().proved(), NOTHING);
}

#[test]
fn a_sync_that_finishes_an_old_run_says_so() {
    let feed = family();
    let mut mirror = Mirror::new(with_children(since()), &feed.api());
    mirror.kill_after(2);
    feed.set().now += DAY;
    let second = mirror.run();
    assert_eq!((second.ids(), second.verdict), (vec![21], Verdict::Proved));
    assert!(second.warnings[0].to_string().contains("began 24 h ago"));
    assert_eq!(mirror.run().proved(), NOTHING);
}

#[test]
fn a_child_that_fails_every_attempt_names_the_way_out() {
    let api = refusing(family().api(), "/1", 400);
    let mut mirror = Mirror::new(with_children(since()), &api);
    assert_eq!(mirror.run().fails_with("skip").ids(), [1, 2, 21]);
    let state = mirror.run().fails_with("400").state.clone();
    let children = List::new("children", by_cursor("{rows.id}")).time(since()).skip_on_status(400);
    assert_eq!(run(&rows(since()).list(children).incremental().resume(state), &api).proved(), NOTHING);
}
