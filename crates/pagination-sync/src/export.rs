//! Writes a run to an output, so that rows and state are committed together.

use std::future::poll_fn;

use pagination_core::Verdict;
use pagination_export::{Commit, Ending, Error, Output, OutputList, WriteMode};

use crate::State;
use crate::run::Reader;
use crate::stored::Change;

pub(crate) async fn write(reader: &mut Reader, output: &mut (impl Output + ?Sized)) -> Result<(), Error> {
    let saved = output.load()?.map(|saved| State::of(saved.checkpoint, saved.journal));
    let run = reader.begin(saved.unwrap_or_default())?;
    let lists = run.lists().filter(|(list, _)| list.is_delivered).map(|(list, is_resumed)| {
        let mode = if list.delivers_changes { WriteMode::Append } else { WriteMode::Replace };
        OutputList::new(&list.name, mode, is_resumed)
    });
    let lists: Vec<_> = lists.collect();
    output.begin(&lists)?;

    let outcome = loop {
        let batch = match poll_fn(|cx| reader.poll_batch(cx)).await {
            Some(Ok(batch)) => batch,
            Some(Err(error)) => break Err(error),
            None => break Ok(()),
        };
        let list = lists.iter().position(|list| list.name == batch.list()).unwrap_or_default();
        // The state already counts the whole batch, so nothing may be committed if a row of it cannot be written.
        batch.raw_items().try_for_each(|item| output.write(list, item))?;
        if output.end_page(list)? {
            output.commit(&as_commit(&reader.take_change()))?;
        }
    };
    let ending = match reader.verdict() {
        Some(Verdict::Failed) => Ending::Failed,
        _ if reader.is_over() => Ending::Finished,
        _ => Ending::Stopped,
    };
    let finished = output.finish(&as_commit(&reader.take_change()), ending);
    outcome.map_err(Error::from).and(finished)
}

fn as_commit(change: &Change) -> Commit<'_> {
    Commit { checkpoint: &change.checkpoint, journal: &change.journal, clears_journal: change.clears_journal }
}
