//! A list or a parent that fails does not hold back the others.

use pagination_core::{ErrorKind, Verdict};
use pagination_sync::{Job, List};
use pagination_testkit::FakeApi;
use serde_json::json;

use crate::feed::{DAY, Feed, job_of, row, rows, since};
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
