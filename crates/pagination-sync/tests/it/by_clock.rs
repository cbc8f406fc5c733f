//! Lists whose items have no time.

use pagination_sync::{List, Time};
use pagination_testkit::FakeApi;
use serde_json::json;

use crate::feed::{DAY, Feed, NOW, days, job_of, rows, seconds};
use crate::support::{Mirror, Switch, by_cursor, run};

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
    assert_eq!(next.proved(), [58, 61]);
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
