//! One list to a stream, with its state in a file.

use std::fs;
use std::io::Write;
use std::sync::{Arc, Mutex};

use pagination_export::Ending::{Failed, Finished};
use pagination_export::internal::{StreamReader, Uptake, watch_reader};
use pagination_export::{Commit, ErrorKind, Export, FileOutput, Output, StreamOutput};
use tempfile::TempDir;

use crate::run::*;

fn stream<W: Write>(folder: &TempDir, export: Export, output: W) -> StreamOutput<W> {
    StreamOutput::new(export.writer(output).unwrap()).state_file(folder.path().join("state"))
}

fn plain(folder: &TempDir) -> StreamOutput<Vec<u8>> {
    stream(folder, Export::ndjson(), Vec::new())
}

#[test]
fn without_a_state_file_no_commit_is_due() {
    let mut output =
        begin(StreamOutput::new(Export::json().writer(Vec::new()).unwrap()), &[fresh("a")]).unwrap();
    assert!(!page(&mut output, 0, "[1]").unwrap());
    output.finish(&DONE, Finished).unwrap();
    assert_eq!(output.into_inner().unwrap(), b"[\n1\n]\n");
}

#[test]
fn an_ended_run_leaves_one_file() {
    let folder = TempDir::new().unwrap();
    run(plain(&folder), &[appended("a")], &[], Failed).unwrap();
    assert!(contents(&folder).is_empty());

    let journal = &"line\n".repeat(2000);
    for runs in 1..=2 {
        let mut output = begin(plain(&folder), &[appended("a")]).unwrap();
        assert!(page(&mut output, 0, "[1]").unwrap());
        output.commit(&Commit { journal, ..DONE }).unwrap();
        assert_fails(plain(&folder).load(), ErrorKind::Locked, "another export");
        output.finish(&Commit { journal, ..DONE }, Finished).unwrap();
        assert_eq!(contents(&folder).len(), 1);
        assert_eq!(plain(&folder).load().unwrap().unwrap().journal, journal.repeat(2 * runs));
    }
}

#[test]
fn the_state_never_passes_rows_that_are_not_out() {
    let (folder, mut room) = (TempDir::new().unwrap(), [0; 3]);
    let mut output = begin(stream(&folder, Export::ndjson(), &mut room[..]), &[appended("a")]).unwrap();
    page(&mut output, 0, "[1]").unwrap();
    output.commit(&DONE).unwrap();
    assert_fails(page(&mut output, 0, "[2]"), ErrorKind::Io, "cannot write");
    let later = Commit { checkpoint: r#"{"later":true}"#, ..DONE };
    assert!(output.commit(&later).is_err() && output.finish(&later, Failed).is_err());
    assert_eq!(plain(&folder).load().unwrap().unwrap().checkpoint, "{}");

    let mut output = begin(stream(&folder, Export::csv(), &mut room[..]), &[appended("a")]).unwrap();
    assert!(!page(&mut output, 0, "[1]").unwrap());
    output.commit(&later).unwrap();
    assert_fails(output.finish(&later, Finished), ErrorKind::Io, "cannot write");
    assert_eq!(plain(&folder).load().unwrap().unwrap().checkpoint, "{}");
}

#[test]
fn a_closed_pipe_puts_the_state_back() {
    let folder = TempDir::new().unwrap();
    for _ in 0..2 {
        let (before, (reader, writer)) = (contents(&folder), std::io::pipe().unwrap());
        let mut output = begin(stream(&folder, Export::ndjson(), writer), &[appended("a")]).unwrap();
        page(&mut output, 0, "[1]").unwrap();
        output.commit(&Commit { checkpoint: "[]", journal: &"line\n".repeat(2000), ..DONE }).unwrap();
        drop(reader);
        assert_fails(page(&mut output, 0, "[2]"), ErrorKind::Io, "cannot write");
        assert_eq!(contents(&folder), before);
        run_one(plain(&folder), appended("a"), "[1]").unwrap();
    }
}

/// A reader that does what the test says.
#[derive(Clone)]
struct Reader(Arc<Mutex<Uptake>>);

impl StreamReader for Reader {
    fn has_caught_up(&self) -> bool {
        self.wait() == Uptake::Taken
    }

    fn wait(&self) -> Uptake {
        *self.0.lock().unwrap()
    }
}

#[test]
fn the_state_counts_only_rows_that_the_reader_has_taken() {
    for (at_the_end, expected) in
        [(Uptake::Taken, Some("3")), (Uptake::Unread, Some("1")), (Uptake::ReaderGone, None)]
    {
        let (folder, reader) = (TempDir::new().unwrap(), Reader(Arc::new(Mutex::new(Uptake::Unread))));
        let saved = || plain(&copy(&folder)).load().unwrap().map(|saved| saved.checkpoint);
        let set = |uptake| *reader.0.lock().unwrap() = uptake;
        let mut output = plain(&folder);
        watch_reader(&mut output, reader.clone());
        let mut output = begin(output, &[appended("a")]).unwrap();
        page(&mut output, 0, "[1]").unwrap();
        output.commit(&Commit { checkpoint: "1", ..DONE }).unwrap();
        assert_eq!(saved(), None);

        set(Uptake::Taken);
        page(&mut output, 0, "[2]").unwrap();
        set(Uptake::Unread);
        output.commit(&Commit { checkpoint: "2", ..DONE }).unwrap();
        set(at_the_end);
        let finished = output.finish(&Commit { checkpoint: "3", ..DONE }, Finished);
        assert_eq!((finished.is_ok(), saved().as_deref()), (expected.is_some(), expected));
    }
}

#[test]
fn a_sync_that_fails_before_any_page_keeps_a_state_that_any_output_takes() {
    let folder = TempDir::new().unwrap();
    run(plain(&folder), &[synced(appended("a"))], &[], Failed).unwrap();
    let file = || {
        FileOutput::file(folder.path().join("out"), Export::ndjson()).state_file(folder.path().join("state"))
    };
    assert!(file().load().unwrap().is_some());
    run_one(file(), appended("a"), "[1]").unwrap();
    assert_fails(plain(&folder).load(), ErrorKind::Resume, "writes to a file");
}

#[test]
fn a_damaged_or_foreign_state_is_refused_and_stays() {
    let folder = TempDir::new().unwrap();
    let path = folder.path().join("state");
    run_one(FileOutput::folder(&folder, Export::ndjson()).state_file(&path), appended("a"), "[1]").unwrap();
    let of_a_folder = fs::read_to_string(&path).unwrap();
    let edited = include_str!("version-1.state").replace("line", "lime");
    for (text, words) in [(&*of_a_folder, "a folder"), (&edited, "damaged"), ("notes", "damaged")] {
        fs::write(&path, text).unwrap();
        assert_fails(run_one(plain(&folder), appended("a"), "[1]"), ErrorKind::Resume, words);
        assert_eq!(fs::read_to_string(&path).unwrap(), text);
    }
}

#[test]
fn a_version_1_state_is_read() {
    let folder = TempDir::new().unwrap();
    fs::write(folder.path().join("state"), include_str!("version-1.state")).unwrap();
    let saved = plain(&folder).load().unwrap().unwrap();
    assert_eq!([saved.checkpoint, saved.journal], [r#"{"pages":1}"#, "line\n"]);
}
