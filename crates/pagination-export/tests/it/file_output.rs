//! Files with one checkpoint.

use std::fs;
use std::path::Path;

use pagination_export::Ending::{Failed, Finished, Stopped};
use pagination_export::{Commit, ErrorKind, Export, FileOutput, Output};
use pagination_testkit::{FakeApi, Paging};
use tempfile::TempDir;

use crate::run::*;

pub(crate) fn every_kind() -> [Export; 4] {
    [Export::ndjson(), Export::json(), Export::csv(), Export::csv().columns("id,late").bom()]
}

pub(crate) fn ndjson(folder: &TempDir) -> FileOutput {
    FileOutput::folder(folder, Export::ndjson()).resume()
}

pub(crate) fn read(folder: &TempDir, name: &str) -> String {
    fs::read_to_string(folder.path().join(name)).unwrap()
}

pub(crate) fn names(folder: impl AsRef<Path>) -> Vec<String> {
    contents(folder).into_keys().collect()
}

#[test]
fn a_folder_is_made_with_a_valid_file_for_each_list() {
    let parent = TempDir::new().unwrap();
    let folder = parent.path().join("new/out");
    let output =
        FileOutput::folder(&folder, Export::json()).export_for("b", Export::csv().columns("id,typo"));
    let mut output =
        begin(output.export_for("d", Export::csv().columns("id")), &["a", "b", "c", "d"].map(fresh)).unwrap();
    page(&mut output, 0, "[1,2]").unwrap();
    page(&mut output, 1, r#"[{"id":3}]"#).unwrap();
    output.finish(&DONE, Finished).unwrap();
    let expected =
        [("a.json", "[\n1,\n2\n]\n"), ("b.csv", "id,typo\n3,\n"), ("c.json", "[]\n"), ("d.csv", "id\n")];
    assert_eq!(contents(folder), expected.map(|(name, text)| (name.into(), text.into())).into());
    assert_eq!(output.unmatched_paths(), [("b".to_owned(), "typo".to_owned())]);
}

#[test]
fn a_run_that_is_killed_at_any_step_ends_with_the_same_bytes() {
    for export in every_kind() {
        let output = |folder: &TempDir| FileOutput::folder(folder, export.clone()).resume();
        let whole = TempDir::new().unwrap();
        go_on(output(&whole), 7, Finished, || {});
        assert_eq!(names(&whole).len(), 4, "{:?}", names(&whole));

        let (folder, mut kills) = (TempDir::new().unwrap(), Vec::new());
        for (last, ending) in [(1, Stopped), (3, Failed), (6, Stopped), (7, Finished), (7, Finished)] {
            go_on(output(&folder), last, ending, || kills.push(copy(&folder)));
        }
        for (step, killed) in kills.iter().enumerate() {
            go_on(output(killed), 7, Finished, || {});
            assert!(contents(killed) == contents(&whole), "{export:?} at step {step}: {:?}", names(killed));
        }
    }
}

#[test]
fn a_killed_run_over_old_files_can_be_resumed() {
    for export in every_kind() {
        let output = |folder: &TempDir| FileOutput::folder(folder, export.clone());
        let (whole, folder, mut kills) = (TempDir::new().unwrap(), TempDir::new().unwrap(), Vec::new());
        go_on(output(&whole).resume(), 3, Finished, || {});
        run(output(&folder), &["a", "b", "c"].map(fresh), &[(0, "[0]"), (1, "[0]"), (2, "[0]")], Finished)
            .unwrap();
        let old = contents(&folder);
        run(output(&folder), &["a", "b", "c", "d"].map(fresh), &[], Failed).unwrap();
        assert_eq!(contents(&folder), old);

        go_on(output(&folder), 3, Failed, || kills.push(copy(&folder)));
        for killed in &kills[1..] {
            go_on(output(killed).resume(), 3, Finished, || {});
            assert!(contents(killed) == contents(&whole), "{export:?}");
        }
        go_on(output(&folder), 1, Stopped, || {});
        assert_eq!(names(&folder).len(), 3);
    }
}

#[test]
fn the_checkpoint_does_not_grow_with_the_journal() {
    let folder = TempDir::new().unwrap();
    let mut output = begin(ndjson(&folder), &[fresh("a")]).unwrap();
    let journal = &("x".repeat(999) + "\n");
    (0..50).for_each(|_| output.commit(&Commit { journal, ..DONE }).unwrap());
    assert!(read(&folder, ".checkpoint").len() < 500);

    let killed = copy(&folder);
    let path = killed.path().join(".checkpoint.journal");
    fs::write(&path, journal.repeat(50) + "half a li").unwrap();
    assert_eq!(ndjson(&killed).load().unwrap().unwrap().journal, journal.repeat(50));
    fs::write(&path, journal.repeat(49)).unwrap();
    assert_fails(ndjson(&killed).load(), ErrorKind::Resume, "journal is damaged");
    fs::remove_file(&path).unwrap();
    assert_fails(ndjson(&killed).load(), ErrorKind::Resume, "journal is missing");
}

#[test]
fn a_sync_appends_and_lists_come_and_go() {
    let folder = TempDir::new().unwrap();
    let output = || FileOutput::folder(&folder, Export::csv().columns("id")).resume();
    run_one(output(), appended("a"), "[]").unwrap();
    run_one(output(), appended("a"), r#"[{"id":1}]"#).unwrap();
    run_one(output(), appended("b"), r#"[{"id":2}]"#).unwrap();
    let mut killed = begin(output(), &[appended("a")]).unwrap();
    page(&mut killed, 0, r#"[{"id":0}]"#).unwrap();
    drop(killed);
    run(output(), &[appended("b"), appended("a")], &[(0, r#"[{"id":3}]"#)], Finished).unwrap();
    assert_eq!([read(&folder, "a.csv"), read(&folder, "b.csv")], ["id\n1\n", "id\n2\n3\n"]);

    let other = FileOutput::folder(&folder, Export::csv().columns("name")).resume();
    assert_fails(begin(other, &[appended("a")]), ErrorKind::Resume, "another `columns`");
}

#[test]
fn a_list_that_starts_anew_keeps_its_rows_until_its_first_page() {
    let folder = TempDir::new().unwrap();
    run(ndjson(&folder), &[appended("a"), fresh("b")], &[(0, "[1]"), (1, "[2]")], Finished).unwrap();
    run(ndjson(&folder), &[appended("a"), fresh("b")], &[(0, "[3]")], Failed).unwrap();
    run(ndjson(&folder), &[appended("a"), resumed("b")], &[], Stopped).unwrap();
    assert_eq!(read(&folder, "b.ndjson"), "2\n");
    run(ndjson(&folder), &[appended("a"), resumed("b")], &[(1, "[4]")], Finished).unwrap();
    assert_eq!([read(&folder, "a.ndjson"), read(&folder, "b.ndjson")], ["1\n3\n", "4\n"]);
    run(ndjson(&folder), &[fresh("b")], &[], Finished).unwrap();
    assert_eq!(read(&folder, "b.ndjson"), "");
}

#[test]
fn a_file_that_is_not_as_it_was_left_is_refused() {
    let changes = [
        (Some("1\n9\n"), "changed"),
        (Some("1\n"), "shorter"),
        (Some("1\n2\n3\n"), "added to"),
        (None, "missing"),
    ];
    for (text, words) in changes {
        let folder = TempDir::new().unwrap();
        run_one(ndjson(&folder), appended("a"), "[1,2]").unwrap();
        let path = folder.path().join("a.ndjson");
        text.map_or_else(|| fs::remove_file(&path), |text| fs::write(&path, text)).unwrap();
        let before = contents(&folder);
        assert_fails(begin(ndjson(&folder), &[fresh("new"), appended("a")]), ErrorKind::Resume, words);
        assert_eq!(begin(ndjson(&folder), &[fresh("a")]).is_ok(), text.is_none());
        assert_eq!(contents(&folder), before);
    }
}

#[test]
fn what_cannot_be_written_is_refused_before_anything_changes() {
    let folder = TempDir::new().unwrap();
    fs::write(folder.path().join("mine.ndjson"), "1\n").unwrap();
    assert_fails(begin(ndjson(&folder), &[fresh("mine")]), ErrorKind::Resume, "has no checkpoint");
    for name in ["", "..", "../a", "a/b", "a\\b", ".checkpoint", "a\0", "NUL", "com1.x", &"x".repeat(300)] {
        assert_fails(begin(ndjson(&folder), &[fresh(name)]), ErrorKind::Setup, "cannot have a file");
    }
    assert_fails(begin(ndjson(&folder), &[fresh("a"), fresh("A")]), ErrorKind::Setup, "share a file");
    for export in [Export::json(), Export::csv()] {
        assert_fails(
            begin(ndjson(&folder).export_for("a", export), &[appended("a")]),
            ErrorKind::Setup,
            "a sync",
        );
    }
    let file = FileOutput::file(folder.path().join("one"), Export::ndjson());
    assert_fails(begin(file, &[fresh("a"), fresh("b")]), ErrorKind::Setup, "takes one list");
    assert_eq!(names(&folder), ["mine.ndjson"]);
}

#[test]
fn a_second_run_is_locked_out_also_after_a_commit() {
    let folder = TempDir::new().unwrap();
    let mut first = begin(ndjson(&folder), &[fresh("a")]).unwrap();
    page(&mut first, 0, "[1]").unwrap();
    first.commit(&DONE).unwrap();
    assert_fails(ndjson(&folder).load(), ErrorKind::Locked, "another export");
    let elsewhere = ndjson(&folder).state_file(folder.path().join("state"));
    assert_fails(begin(elsewhere, &[fresh("a")]), ErrorKind::Locked, "a.ndjson");
}

#[test]
fn nothing_is_committed_after_a_failure() {
    let folder = TempDir::new().unwrap();
    let output = ndjson(&folder).export_for("a", Export::ndjson().map(|n: u8| [n]));
    let mut output = begin(output, &[fresh("a")]).unwrap();
    assert_fails(page(&mut output, 0, "[1,-1]"), ErrorKind::Item, "fit");
    assert_fails(output.finish(&DONE, Failed), ErrorKind::Setup, "has failed");
    assert_eq!(ndjson(&folder).load().unwrap(), None);
}

#[test]
fn one_file_has_its_checkpoint_beside_it_or_in_a_state_file() {
    let folder = TempDir::new().unwrap();
    let output = |name: &str| FileOutput::file(folder.path().join(name), Export::ndjson());
    for items in ["[1]", "[2]"] {
        run_one(output("x").resume(), appended("a"), items).unwrap();
        run_one(output("y").state_file(folder.path().join("state")), appended("a"), items).unwrap();
    }
    assert_eq!(names(&folder), ["state", "x", "x.checkpoint", "y"]);
    assert_eq!([read(&folder, "x"), read(&folder, "y")], ["1\n2\n", "1\n2\n"]);
    assert_fails(begin(output("x").resume(), &[appended("b")]), ErrorKind::Resume, "begun with the list `a`");
}

#[test]
fn the_checkpoints_of_a_plain_walk_and_of_a_run_are_told_apart() {
    let folder = TempDir::new().unwrap();
    let (path, api) = (folder.path().join("out"), FakeApi::new(Paging::Cursor, 1..=2));
    Export::ndjson()
        .resume(&path, &api.paginator())
        .unwrap()
        .write_pages(api.pages(&api.paginator()))
        .unwrap();
    let output = || FileOutput::file(&path, Export::ndjson());
    assert_fails(output().resume().load(), ErrorKind::Resume, "plain walk");
    run(output(), &[fresh("a")], &[(0, "[1]")], Failed).unwrap();
    assert_fails(Export::ndjson().resume(&path, &api.paginator()), ErrorKind::Resume, "several walks");
}

#[test]
fn a_version_1_folder_is_resumed_and_a_later_one_refused() {
    let fixture = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/it/version-1-folder");
    let folder = copy(fixture);
    let output = || ndjson(&folder).state_file(folder.path().join("checkpoint"));
    let saved = output().load().unwrap().unwrap();
    assert_eq!((saved.checkpoint.as_str(), saved.journal), (r#"{"pages":1}"#, "line\n".repeat(820)));
    run_one(output(), appended("a"), "[3]").unwrap();
    assert_eq!(read(&folder, "a.ndjson"), "1\n2\n3\n");
    assert_eq!(names(&folder), ["a.ndjson", "checkpoint"]);
    assert_eq!(output().load().unwrap().unwrap().journal, "line\n".repeat(820));

    let later = read(&folder, "checkpoint").replace(r#""version":1"#, r#""version":2"#);
    fs::write(folder.path().join("checkpoint"), later).unwrap();
    assert_fails(output().load(), ErrorKind::Resume, "another version");
}
