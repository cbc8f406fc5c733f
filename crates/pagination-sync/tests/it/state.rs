//! The stored state.

use pagination_core::ErrorKind;
use pagination_sync::{Job, List, State, Time};

use crate::feed::{Feed, at, job_of, row, rows, since};
use crate::support::{Mirror, by_cursor, run};
use crate::tracker::{all_lists, notes_of, projects, tasks, tasks_of, tracker};

// Each was written by the first release that had its version, and must never be written anew.
const UNFINISHED: &str = include_str!("version-1/unfinished.json");
const SYNCED: &str = include_str!("version-1/synced.json");
const FAILED_2: &str = include_str!("version-2/failed.json");
const KILLED_2: &str = include_str!("version-2/killed.json");

/// The fixture knows rows by their bytes. Their keys are sorted, so that serde_json's `preserve_order` changes nothing.
fn family() -> (Job, Feed) {
    let feed = Feed::new([0, 9000]);
    feed.put_in("/1", serde_json::json!({ "at": at(5000), "id": 11 }));
    feed.put_in("/2", serde_json::json!({ "at": at(8000), "id": 21 }));
    (rows(since()).list(List::new("children", by_cursor("{rows.id}")).time(since())).incremental(), feed)
}

#[test]
fn an_unfinished_run_of_version_1_is_resumed() {
    let rest = run(&all_lists().resume(UNFINISHED.parse().unwrap()), &tracker(&[3, 4, 5]));
    rest.proved();
    assert_eq!(rest.ids_of("projects"), [5]);
    assert_eq!(rest.ids_of("tasks"), tasks_of(&[4, 5])[2..]);
    assert_eq!(rest.ids_of("notes"), notes_of(&tasks_of(&[4, 5]))[2..]);
}

#[test]
fn a_sync_of_version_1_goes_on() {
    let (job, feed) = family();
    feed.put_in("/1", serde_json::json!({ "id": 12, "at": at(7900) }));
    let next = run(&job.resume(SYNCED.parse().unwrap()), &feed.api());
    assert_eq!(next.proved(), [12]);
    assert_eq!(
        next.requests,
        ["/rows", "/1?since=2020-01-01T02%3A08%3A19Z", "/2?since=2020-01-01T02%3A08%3A19Z"]
    );
}

/// Parents 1 to 3, each with five children on two pages.
fn wide_family() -> (Job, Feed) {
    let feed = Feed::new([0, 1000, 2000]);
    for id in (1..=3).flat_map(|parent| (1..=5).map(move |nth| 10 * parent + nth)) {
        feed.put_in(&format!("/{}", id / 10), row(id, 1000 * id as i64));
    }
    (family().0.changed_parents(), feed)
}

#[test]
fn a_sync_of_version_2_goes_on() {
    // In the one, the second page of parent 2 has failed. The other was killed before that page.
    for (state, ids, requests) in [(FAILED_2, &[24, 25][..], 3), (KILLED_2, &[24, 25, 31, 32, 33, 34, 35], 3)]
    {
        let (job, feed) = wide_family();
        let next = run(&job.resume(state.parse().unwrap()), &feed.api());
        assert_eq!((&next.proved()[..], next.requests.len()), (ids, requests));
        assert!(next.requests.contains(&"/2?cursor=3".to_owned()));
    }
}

#[test]
fn no_cut_or_changed_byte_goes_unnoticed() {
    let text = SYNCED.trim_end();
    for at in 0..text.len() {
        let other = if &text[at..=at] == "7" { "8" } else { "7" };
        for damaged in [text[..at].to_owned(), format!("{}{other}{}", &text[..at], &text[at + 1..])] {
            assert_eq!(damaged.parse::<State>().unwrap_err().kind(), ErrorKind::Checkpoint, "{damaged}");
        }
    }
}

#[test]
fn an_error_says_what_is_wrong_with_the_text() {
    for (text, words) in [
        (SYNCED.replace("bookmark", "bookmarc"), "damaged, or has been edited"),
        (r#"{"version":3,"other":[]}"#.to_owned(), "has version 3"),
        (r#"{"name":"app"}"#.to_owned(), "not the state of a run"),
    ] {
        let error = text.parse::<State>().unwrap_err();
        assert!(error.message().contains(words), "{error}");
    }
}

#[test]
fn a_state_of_other_settings_is_refused_and_left_as_it_is() {
    let api = Feed::new([0]).api();
    let synced = Mirror::new(rows(since()), &api).run().state;
    let at_url = |path| job_of(List::new("rows", by_cursor(path)).time(since())).incremental();
    for (job, state, words) in [
        (at_url("rows?shop=south"), synced.clone(), "another request"),
        (rows(Time::at("created")).incremental(), synced.clone(), "another request"),
        (rows(since().time_format("number")).incremental(), synced.clone(), "counts time in another way"),
        (rows(since()), synced.clone(), "belongs to an incremental run"),
        (projects().list(tasks()), UNFINISHED.parse().unwrap(), "other lists"),
        (rows(since()), UNFINISHED.parse().unwrap(), "another request"),
    ] {
        let outcome = run(&job.resume(state.clone()), &api);
        assert!(outcome.fails_with(words).requests.is_empty() && outcome.state == state);
    }
}

#[test]
fn credentials_are_not_stored_and_may_change() {
    let job = |secret| {
        job_of(List::new("rows", by_cursor("rows").bearer(secret).secret_query("sig", secret)).time(since()))
            .incremental()
    };
    let api = Feed::new([0, 1000, 2000, 3000]).api();
    let first = run(&job("hunter2-old").max_items(1), &api);
    assert!(!first.state.to_string().contains("hunter2"));
    assert_eq!(run(&job("hunter2-new").resume(first.state), &api).proved(), [2, 3, 4]);
}
