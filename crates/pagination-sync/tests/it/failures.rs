//! A list or a parent that fails does not hold back the others.

use pagination_core::{ErrorKind, Verdict};
use pagination_sync::{Job, List};
use pagination_testkit::{FakeApi, Response};
use serde_json::json;

use crate::feed::{DAY, Feed, days, january, job_of, row, rows, since};
use crate::support::{Mirror, Switch, by_cursor, run};
use crate::tracker::{all_lists, notes_of, projects, refusing, tasks, tasks_of, tracker};

fn audit() -> List {
    List::new("audit", by_cursor("audit"))
}

#[test]
fn keep_going_delivers_the_lists_that_do_not_depend_on_the_failed_ones() {
    let job = Job::new().list(audit()).list(List::new("entries", by_cursor("audit/{audit.id}")));
    let job = job
        .list(List::new("bills", by_cursor("bills")))
        .list(List::new("projects", by_cursor("projects")))
        .list(tasks());
    let api = refusing(refusing(tracker(&[2, 3]), "audit", 403), "bills", 500);
    assert!(run(&job, &api).fails_with("403").items.is_empty());

    let outcome = run(&job.clone().keep_going(), &api);
    assert_eq!(outcome.fails_with("`audit`, `bills` failed").ids_of("tasks"), tasks_of(&[2, 3]));
    let rest = run(&job.resume(outcome.state), &tracker(&[2, 3]));
    assert_eq!(
        (rest.ids_of("audit"), rest.ids_of("tasks"), rest.verdict),
        (vec![2, 3], vec![], Verdict::Proved)
    );
}

#[tokio::test]
async fn each_failure_can_be_had_from_a_stream_too() {
    let api = refusing(refusing(tracker(&[2]), "audit", 403), "projects", 500);
    let mut batches = projects().list(audit()).keep_going().batches_async(api);
    assert!(batches.next().await.unwrap().is_err() && batches.next().await.is_none());
    let failures = batches.failures();
    let named = Vec::from_iter(failures.iter().map(|it| (it.list().unwrap(), it.status().unwrap().as_u16())));
    assert_eq!(named, [("projects", 500), ("audit", 403)]);
}

#[test]
fn a_refused_sign_in_ends_the_run_at_once() {
    let job = (0..9).fold(Job::new(), |job, nth| job.list(List::new(format!("list{nth}"), by_cursor("any"))));
    let outcome = run(&job.keep_going(), &refusing(tracker(&[2]), "any", 401));
    assert_eq!(outcome.fails_with("401").requests.len(), 2);
}

#[test]
fn an_optional_list_may_have_every_request_skipped() {
    let api = refusing(tracker(&[2]), "audit", 403);
    run(&projects().list(audit().skip_on_status(403)), &api).fails_with("every request was skipped");
    let outcome = run(&projects().list(audit().skip_on_status(403).optional()), &api);
    assert_eq!((outcome.ids(), outcome.verdict), (vec![2], Verdict::Proved));
}

#[test]
fn a_sync_goes_on_to_the_other_parents_until_ten_in_a_row_have_failed() {
    for (broken, asked) in [(3..12, 20), (3..13, 12)] {
        let (feed, outage) = (Feed::new([]), Switch::on());
        (1..=20).for_each(|id| feed.put_in(&format!("/{id}"), row(id, DAY)));
        let api = outage
            .refusing(feed.api(), 500, move |it| broken.contains(&it.path()[1..].parse::<u64>().unwrap()));
        let mut mirror =
            Mirror::new(job_of(List::new("rows", by_cursor("{n}")).time(since())).each("n", 1..=20), &api);
        let first = mirror.run();
        assert_eq!(first.fails_with("requests failed").requests.len(), asked);
        outage.set(false);
        let mut ids = [first.ids(), mirror.run().proved()].concat();
        ids.sort_unstable();
        assert_eq!(ids, Vec::from_iter(1..=20));
    }
}

#[test]
fn a_broken_parent_that_is_gone_holds_nothing_back() {
    let feed = Feed::new([0, 0]);
    feed.put_in("/2", row(21, DAY));
    let job = rows(since()).list(List::new("children", by_cursor("{rows.id}")).time(since()));
    let mut mirror = Mirror::new(job, &Switch::on().refusing(feed.api(), 500, |it| it.path() == "/1"));
    assert_eq!(mirror.run().fails_with("500").ids_of("children"), [21]);
    feed.set().lists.insert("/rows".into(), vec![row(2, 0)]);
    feed.put_in("/2", row(22, 2 * DAY));
    assert_eq!(mirror.run().proved(), [22]);
}

#[test]
fn a_cursor_that_has_expired_is_given_up_under_any_status() {
    for status in [400, 403, 500] {
        let (feed, has_expired) = (Feed::new((0..5).map(|day| day * DAY)), Switch::on());
        let once = has_expired.clone();
        let api = has_expired.refusing(feed.api(), status, move |it| {
            // The walk that begins anew gets a cursor that works.
            once.set(it.query("cursor").is_some());
            it.query("cursor").is_some()
        });
        let mut mirror = Mirror::new(rows(since()), &api);
        assert_eq!(mirror.run_with(|job| job.max_pages(1)).ids(), [1, 2, 3]);
        has_expired.set(true);
        let rest = mirror.run();
        assert_eq!((rest.warns_of("cannot be resumed").ids(), rest.verdict), (vec![4, 5], Verdict::Proved));
    }
}

#[test]
fn a_deadline_ends_every_list() {
    let outcome =
        run(&all_lists().list(audit()).keep_going().deadline(std::time::Duration::ZERO), &tracker(&[3]));
    assert_eq!(outcome.error.as_ref().map(|it| it.kind()), Some(ErrorKind::Deadline));
    assert_ne!(outcome.ids_of("notes"), notes_of(&tasks_of(&[3])));
}

#[test]
fn a_parents_secret_is_not_stored_and_is_listed_again_for_its_children() {
    let api = FakeApi::from_fn(|request| match (request.header("authorization"), request.query("cursor")) {
        (None, _) => json!({ "data": [{ "id": 1, "key": "hunter2" }] }),
        (Some("Bearer hunter2"), None) => json!({ "data": [{ "id": 11 }], "next": "c" }),
        (Some(_), _) => json!({ "data": [{ "id": 12 }] }),
    });
    let members = List::new("members", by_cursor("{teams.id}").header("authorization", "Bearer {teams.key}"));
    let (job, outage) = (Job::new().list(List::new("teams", by_cursor("teams"))).list(members), Switch::on());
    let api = outage.refusing(api, 500, |it| it.query("cursor").is_some());
    let first = run(&job, &api);
    assert_eq!(first.fails_with("500").ids(), [1, 11]);
    assert!(!first.state.to_string().contains("hunter2"));
    outage.set(false);
    assert_eq!(run(&job.resume(first.state), &api).proved(), [12]);
}

/// Parents 1 to 20, each with a child that has its id.
fn family() -> (Job, Feed) {
    let feed = Feed::new([0; 20]);
    (1..=20).for_each(|id| feed.put_in(&format!("/{id}"), row(id, DAY)));
    (rows(since()).list(List::new("children", by_cursor("{rows.id}")).time(since())), feed)
}

#[test]
fn parents_that_are_broken_for_good_hold_back_the_later_ones_only_for_a_while() {
    for status in [401, 403] {
        let (job, feed) = family();
        let api = Switch::on().refusing(feed.api(), status, |it| {
            it.path()[1..].parse().is_ok_and(|id: u64| (2..14).contains(&id))
        });
        let mut mirror = Mirror::new(job, &api);
        let ids = Vec::from_iter((0..20).flat_map(|_| mirror.run().ids_of("children")));
        assert_eq!(ids, [1, 14, 15, 16, 17, 18, 19, 20], "{status}");
    }
}

#[test]
fn a_parent_whose_every_window_fails_counts_once() {
    let (feed, time) = (family().1, january().window(days(1)));
    let job = job_of(List::new("rows", by_cursor("{n}")).time(time)).each("n", 1..=3);
    let outcome = Mirror::new(job, &Switch::on().refusing(feed.api(), 500, |it| it.path() == "/1")).run();
    assert_eq!(outcome.fails_with("10 requests failed").ids(), [2, 3]);
}

#[test]
fn parents_without_the_value_do_not_count_as_failures_in_a_row() {
    let api = FakeApi::from_fn(|request| match request.path() {
        "/rows" => {
            json!({ "data": Vec::from_iter((0..12).map(|id| json!({ "id": id, "board": (id == 11).then_some(1) }))) })
        }
        _ => json!({ "data": [{ "id": 99 }] }),
    });
    let job = Job::new()
        .list(List::new("rows", by_cursor("rows")))
        .list(List::new("cards", by_cursor("{rows.board}")));
    assert_eq!(Mirror::new(job, &api).run().fails_with("no value").ids_of("cards"), [99]);
}

#[test]
fn a_stored_request_that_ends_the_run_again_is_given_up() {
    let feed = family().1;
    let wait = Response::error(429).header("retry-after", "999999");
    let api = feed.api().when(|it| it.path() == "/2", std::iter::repeat(wait));
    feed.put_in("/notes", row(1, DAY));
    let notes = List::new("notes", by_cursor("notes").retries(1)).time(since());
    let children = List::new("children", by_cursor("{rows.id}").retries(1)).time(since());
    let mut mirror =
        Mirror::new(job_of(notes).list(List::new("rows", by_cursor("rows"))).list(children), &api);
    assert_eq!(mirror.run().error.unwrap().kind(), ErrorKind::WaitTooLong);

    feed.put_in("/notes", row(2, 2 * DAY));
    feed.set().lists.insert("/rows".into(), vec![row(3, 0)]);
    assert_eq!(
        [mirror.run().ids(), mirror.run().ids(), mirror.run().proved()],
        [vec![], vec![3, 2], vec![3]]
    );
}

#[test]
fn a_limit_does_not_count_the_pages_that_an_expired_cursor_has_read_again() {
    let (feed, generation) = (Feed::new((0..9).map(|day| day * DAY)), Switch::on());
    let once = generation.clone();
    let api = generation.refusing(feed.api(), 400, move |it| {
        once.set(false);
        it.query("cursor").is_some()
    });
    let mut mirror = Mirror::new(rows(since()).max_pages(1), &api);
    let ids = [(); 3].map(|()| {
        generation.set(true);
        mirror.run().ids()
    });
    assert_eq!(ids, [[1, 2, 3], [4, 5, 6], [7, 8, 9]]);
}

#[test]
fn a_strict_run_fails_for_a_doubt_at_a_limit_too() {
    let api = FakeApi::from_fn(|_| json!({ "data": [{ "id": 1 }], "total": 2 }));
    let job = Job::new()
        .each("n", 1..=3)
        .list(List::new("rows", by_cursor("{n}").total_hint("total")))
        .max_pages(2);
    assert_eq!(run(&job, &api).verdict, Verdict::Doubted);
    run(&job.strict(), &api).fails_with("may not be whole");
}

#[test]
fn broken_parents_are_known_again_under_a_start_that_moves() {
    let feed = family().1;
    feed.put_in("/11", row(11, 9 * DAY));
    let api = Switch::on().refusing(feed.api(), 403, |it| it.path() != "/11");
    let job = |day| {
        let time = since().since(format!("2020-01-0{day}"));
        job_of(List::new("rows", by_cursor("{n}")).time(time)).each("n", 1..=11)
    };
    let mut mirror = Mirror::new(job(1), &api);
    assert_eq!([mirror.run().ids(), mirror.change_to(job(2)).run().ids()], [vec![], vec![11]]);
}
