//! Drives an output by hand.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use pagination_core::Json;
use pagination_export::{Commit, Ending, Error, ErrorKind, Output, OutputList, Saved, WriteMode};
use tempfile::TempDir;

pub(crate) const DONE: Commit<'_> = Commit { checkpoint: "{}", journal: "", clears_journal: false };

pub(crate) fn fresh(name: &str) -> OutputList {
    OutputList::new(name, WriteMode::Replace, false)
}

pub(crate) fn resumed(name: &str) -> OutputList {
    OutputList::new(name, WriteMode::Replace, true)
}

pub(crate) fn appended(name: &str) -> OutputList {
    OutputList::new(name, WriteMode::Append, false)
}

pub(crate) fn synced(mut list: OutputList) -> OutputList {
    list.is_synced = true;
    list
}

pub(crate) fn begin<O: Output>(mut output: O, lists: &[OutputList]) -> Result<O, Error> {
    output.load()?;
    output.begin(lists)?;
    Ok(output)
}

/// Writes a page, which is given as a JSON array.
pub(crate) fn page(output: &mut impl Output, list: usize, items: &str) -> Result<bool, Error> {
    Json::parse(items)?.elements().try_for_each(|item| output.write(list, item))?;
    output.end_page(list)
}

/// A whole run, with a commit after each page.
pub(crate) fn run(
    output: impl Output,
    lists: &[OutputList],
    pages: &[(usize, &str)],
    ending: Ending,
) -> Result<(), Error> {
    run_lists(output, lists, pages, &[], ending)
}

/// A whole run, in which some lists have `endings` of their own.
pub(crate) fn run_lists(
    output: impl Output,
    lists: &[OutputList],
    pages: &[(usize, &str)],
    endings: &[(usize, Ending)],
    ending: Ending,
) -> Result<(), Error> {
    let mut output = begin(output, lists)?;
    for (list, items) in pages {
        page(&mut output, *list, items)?;
        output.commit(&DONE)?;
    }
    endings.iter().try_for_each(|&(list, ending)| output.end_list(list, ending))?;
    output.finish(&DONE, ending)
}

/// A run of one list with one page.
pub(crate) fn run_one(output: impl Output, list: OutputList, items: &str) -> Result<(), Error> {
    run(output, &[list], &[(0, items)], Ending::Finished)
}

#[track_caller]
pub(crate) fn assert_fails<T>(outcome: Result<T, Error>, kind: ErrorKind, words: &str) {
    let error = outcome.err().unwrap_or_else(|| panic!("no error that says {words:?}"));
    assert!(error.kind() == kind && error.to_string().contains(words), "{error:?}");
}

pub(crate) fn contents(folder: impl AsRef<Path>) -> BTreeMap<String, Vec<u8>> {
    let entries = fs::read_dir(folder).unwrap().map(Result::unwrap);
    entries.map(|entry| (entry.file_name().into_string().unwrap(), fs::read(entry.path()).unwrap())).collect()
}

/// What a kill at this instant would leave of `folder`.
pub(crate) fn copy(folder: impl AsRef<Path>) -> TempDir {
    let copy = TempDir::new().unwrap();
    for (name, bytes) in contents(folder) {
        fs::write(copy.path().join(name), bytes).unwrap();
    }
    copy
}

/// The state after so many pages of [`go_on`]. The journal is long enough for a file of its own, and is cleared once.
pub(crate) fn saved_after(pages: usize) -> Saved {
    let first = if pages >= 4 { 4 } else { 1 };
    Saved {
        checkpoint: format!(r#"{{"pages": {pages}}}"#),
        journal: (first..=pages).map(journal_line).collect(),
    }
}

fn journal_line(page: usize) -> String {
    page.to_string().repeat(3000) + "\n"
}

/// Writes the pages up to `last` that the output lacks, and calls `after_step` between any two calls to it.
///
/// Page n holds the ids 2n and 2n + 1, in `a` if n is odd and else in `b`. From page 5, items have another field. The
/// list `c` has no page.
pub(crate) fn go_on(mut output: impl Output, last: usize, ending: Ending, mut after_step: impl FnMut()) {
    let saved = output.load().unwrap();
    let done =
        saved.as_ref().map_or(0, |saved| (0..10).find(|&n| *saved == saved_after(n)).expect("a whole state"));
    output.begin(&["a", "b", "c"].map(if saved.is_some() { resumed } else { fresh })).unwrap();
    after_step();
    for n in done + 1..=last {
        let late = if n >= 5 { r#","late":true"# } else { "" };
        page(&mut output, (n + 1) % 2, &format!(r#"[{{"id":{}}},{{"id":{}{late}}}]"#, 2 * n, 2 * n + 1))
            .unwrap();
        after_step();
        let (checkpoint, journal) = (&saved_after(n).checkpoint, &journal_line(n));
        output.commit(&Commit { checkpoint, journal, clears_journal: n == 4 }).unwrap();
        after_step();
    }
    output.finish(&Commit { checkpoint: &saved_after(last.max(done)).checkpoint, ..DONE }, ending).unwrap();
    after_step();
}
