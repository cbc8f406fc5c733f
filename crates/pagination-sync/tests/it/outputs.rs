//! Runs that write to an output.

use pagination_core::Json;
use pagination_export::{Commit, Ending, Error, Export, FileOutput, Format, Output, OutputList, Saved};
use pagination_sync::{Job, List};
use pagination_testkit::FakeApi;
use serde_json::json;

use crate::feed::{Feed, rows, since};
use crate::support::{Item, by_cursor};
use crate::tracker::{all_lists, notes_of, projects, refusing, tasks, tasks_of, tracker};

fn write(job: &Job, api: FakeApi, folder: &tempfile::TempDir) -> Result<(), Error> {
    job.batches(api).write_to(&mut FileOutput::folder(folder, Export::new(Format::Ndjson)).resume())
}

fn ids_in(folder: &tempfile::TempDir, list: &str) -> Vec<u64> {
    let text = std::fs::read_to_string(folder.path().join(format!("{list}.ndjson"))).unwrap();
    text.lines().map(|line| serde_json::from_str::<Item>(line).unwrap().id).collect()
}

#[test]
fn a_folder_is_resumed_after_a_failure_and_left_alone_once_it_is_whole() {
    let folder = tempfile::tempdir().unwrap();
    write(&all_lists(), refusing(tracker(&[3, 4, 5]), "cursor=c43", 400), &folder).unwrap_err();
    for _ in 0..2 {
        write(&all_lists(), tracker(&[3, 4, 5]), &folder).unwrap();
        assert_eq!(ids_in(&folder, "projects"), [3, 4, 5]);
        assert_eq!(ids_in(&folder, "notes"), notes_of(&tasks_of(&[3, 4, 5])));
    }
}

#[test]
fn a_sync_appends_to_a_list_with_times_and_replaces_one_without() {
    let (folder, feed) = (tempfile::tempdir().unwrap(), Feed::new([0, 1000]));
    let job = rows(since()).list(List::new("whole", by_cursor("rows"))).incremental();
    write(&job, feed.api(), &folder).unwrap();
    feed.put(1, 2000);
    write(&job, feed.api(), &folder).unwrap();
    assert_eq!((ids_in(&folder, "rows"), ids_in(&folder, "whole")), (vec![1, 2, 1], vec![2, 1]));
}

/// Commits after every page, and keeps each state that a kill could leave, with the rows that it covers.
#[derive(Default)]
struct Recorder {
    saved: Option<Saved>,
    rows: Vec<String>,
    commits: Vec<(Saved, usize)>,
    bytes: Vec<usize>,
}

impl Output for Recorder {
    fn load(&mut self) -> Result<Option<Saved>, Error> {
        Ok(self.saved.clone())
    }

    fn begin(&mut self, _: &[OutputList]) -> Result<(), Error> {
        Ok(())
    }

    fn write(&mut self, _: usize, item: Json<'_>) -> Result<(), Error> {
        self.rows.push(item.to_string());
        Ok(())
    }

    fn end_page(&mut self, _: usize) -> Result<bool, Error> {
        Ok(true)
    }

    fn commit(&mut self, commit: &Commit<'_>) -> Result<(), Error> {
        let earlier = self.saved.take().filter(|_| !commit.clears_journal).unwrap_or_default();
        let saved =
            Saved { checkpoint: commit.checkpoint.to_owned(), journal: earlier.journal + commit.journal };
        self.commits.push((self.saved.insert(saved).clone(), self.rows.len()));
        self.bytes.push(commit.checkpoint.len() + commit.journal.len());
        Ok(())
    }

    fn finish(&mut self, commit: &Commit<'_>, _: Ending) -> Result<(), Error> {
        self.commit(commit)
    }
}

#[test]
fn a_sync_goes_on_from_any_commit() {
    let feed = Feed::new(0..5);
    (1..=5).for_each(|id| {
        feed.put_in(&format!("/{id}"), json!({ "id": 10 * id, "at": "2020-01-01T00:00:00Z" }))
    });
    let job = rows(since()).list(List::new("children", by_cursor("{rows.id}")).time(since())).incremental();
    let mut whole = Recorder::default();
    job.batches(feed.api()).write_to(&mut whole).unwrap();
    assert_eq!(whole.rows.len(), 10);
    for (saved, rows) in whole.commits {
        let mut rest = Recorder { saved: Some(saved), ..Recorder::default() };
        for _ in 0..2 {
            job.batches(feed.api()).write_to(&mut rest).unwrap();
        }
        assert_eq!(rest.rows, whole.rows[rows..]);
    }
}

#[test]
fn a_commit_does_not_grow_with_the_parents() {
    let job = Job::new().each("p", 0..500).list(List::new("rows", by_cursor("{p}")));
    let mut recorder = Recorder::default();
    job.batches(FakeApi::from_fn(|_| json!({ "data": [1] }))).write_to(&mut recorder).unwrap();
    assert!(recorder.bytes[490] < recorder.bytes[10] + 50, "{:?}", recorder.bytes);
}

#[test]
fn a_list_that_fails_keeps_its_file_and_the_others_are_written() {
    let (folder, job) =
        (tempfile::tempdir().unwrap(), projects().list(List::new("audit", by_cursor("audit"))).incremental());
    write(&job, tracker(&[1, 2, 3]), &folder).unwrap();
    write(&job, refusing(tracker(&[4, 5, 6]), "audit?cursor=c6", 403), &folder).unwrap_err();
    assert_eq!((ids_in(&folder, "projects"), ids_in(&folder, "audit")), (vec![4, 5, 6], vec![1, 2, 3]));
    write(&job, tracker(&[4, 5, 6]), &folder).unwrap();
    assert_eq!(ids_in(&folder, "audit"), [4, 5, 6]);
}

#[test]
fn an_optional_list_that_is_skipped_keeps_its_file() {
    let folder = tempfile::tempdir().unwrap();
    let job =
        projects().list(List::new("audit", by_cursor("audit")).skip_on_status(403).optional()).incremental();
    write(&job, tracker(&[1]), &folder).unwrap();
    write(&job, refusing(tracker(&[2]), "audit", 403), &folder).unwrap();
    assert_eq!((ids_in(&folder, "projects"), ids_in(&folder, "audit")), (vec![2], vec![1]));
}

#[test]
fn a_sync_that_stops_at_a_limit_keeps_the_whole_older_copy() {
    let (folder, job) = (tempfile::tempdir().unwrap(), projects().incremental());
    write(&job, tracker(&[1, 2, 3]), &folder).unwrap();
    for expected in [[1, 2, 3], [4, 5, 6]] {
        write(&job.clone().max_items(2), tracker(&[4, 5, 6]), &folder).unwrap();
        assert_eq!(ids_in(&folder, "projects"), expected);
    }
}

#[test]
fn parents_that_are_listed_again_do_not_reach_their_finished_file() {
    let (folder, job) = (tempfile::tempdir().unwrap(), projects().list(tasks()).keep_going());
    let write =
        |api| job.batches(api).write_to(&mut FileOutput::folder(&folder, Export::new(Format::Csv)).resume());
    write(refusing(tracker(&[2, 3, 4]), "2/tasks", 500)).unwrap_err();
    write(tracker(&[2, 3, 4])).unwrap();
    let text = |list| std::fs::read_to_string(folder.path().join(format!("{list}.csv"))).unwrap();
    assert_eq!([text("projects").lines().count(), text("tasks").lines().count()], [4, 7]);
}
