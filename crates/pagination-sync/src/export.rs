//! Writes a run to an output, so that rows and state are committed together.

use std::future::poll_fn;
use std::time::Instant;

use pagination_core::{Json, Verdict};
use pagination_export::{Commit, Ending, Error, Output, OutputList, WriteMode};

use crate::State;
use crate::run::{DeliveredList, Outcome, Reader};
use crate::stored::Change;
use crate::time::{MINUTE, Point};

pub(crate) async fn write(reader: &mut Reader, output: &mut (impl Output + ?Sized)) -> Result<(), Error> {
    let saved = output.load()?.map(|saved| State::of(saved.checkpoint, saved.journal));
    let lists = reader.begin(saved.unwrap_or_default())?.delivered_lists();
    begin(output, &lists)?;
    let index_of = |name: &str| lists.iter().position(|list| list.plan.name == name).unwrap_or_default();
    // An item that the output refuses fails only its own request, where the run has others to go on with.
    let goes_on =
        lists.iter().any(|list| list.keeps_going && (lists.len() > 1 || list.plan.parent.is_some()));

    let outcome = loop {
        // The closure that is awaited borrows the output mutably, so that the future is `Send` if the output is.
        let next = poll_fn(|cx| {
            let keyed = output.as_keyed().filter(|_| goes_on);
            let check = |list: &str, item: Json<'_>| {
                keyed.as_ref().map_or(Ok(()), |output| output.check_item(index_of(list), item))
            };
            reader.poll_checked_batch(cx, &check)
        });
        let batch = match next.await {
            Some(Ok(batch)) => batch,
            Some(Err(error)) => break Err(error),
            None => break Ok(()),
        };
        let list = index_of(batch.list());
        // The state already counts the whole batch, so nothing may be committed if a row of it cannot be written.
        batch.raw_items().try_for_each(|item| output.write(list, item))?;
        if output.end_page(list)? {
            output.commit(&as_commit(&reader.take_change()))?;
        }
    };
    match finish(reader, output) {
        // A reader that has gone explains an interrupt, and the state is then not where the run has left it.
        Err(error) if error.io_error().is_some() && is_cancelled(&outcome) => Err(error),
        finished => outcome.map_err(Error::from).and(finished),
    }
}

fn begin(output: &mut (impl Output + ?Sized), lists: &[DeliveredList]) -> Result<(), Error> {
    let describe = |list: &DeliveredList| {
        let mode = if list.plan.delivers_changes { WriteMode::Append } else { WriteMode::Replace };
        let mut described = OutputList::new(&list.plan.name, mode, list.is_resumed);
        described.keeps_older_copy = mode == WriteMode::Replace && (list.is_strict || list.keeps_going);
        described.is_synced = list.is_synced;
        described
    };
    output.begin(&Vec::from_iter(lists.iter().map(describe)))?;
    for (index, list) in lists.iter().enumerate() {
        let (now, began) = (list.now, Instant::now());
        let latest = move || now + began.elapsed().as_nanos() as Point + MINUTE;
        if let Some(time) = list.plan.timeline.as_ref().and_then(|timeline| timeline.for_output(latest))
            && let Some(output) = output.as_keyed()
        {
            output.compare_versions_by(index, time);
        }
    }
    Ok(())
}

fn finish(reader: &mut Reader, output: &mut (impl Output + ?Sized)) -> Result<(), Error> {
    let lists = reader.delivered_lists();
    let of_run = match reader.verdict() {
        Some(Verdict::Failed) => Ending::Failed,
        _ if lists.iter().all(|list| list.outcome.is_some()) => Ending::Finished,
        _ => Ending::Stopped,
    };
    for (index, list) in lists.iter().enumerate() {
        let ending = match list.outcome {
            _ if of_run == Ending::Failed && !list.keeps_going => of_run,
            Some(Outcome::Whole) => Ending::Finished,
            Some(Outcome::Skipped) => Ending::Skipped,
            Some(Outcome::Partial) => Ending::Partial,
            Some(Outcome::Failed) | None => of_run,
        };
        if ending != of_run {
            output.end_list(index, ending)?;
        }
    }
    output.finish(&as_commit(&reader.take_change()), of_run)
}

fn is_cancelled(outcome: &Result<(), pagination_core::Error>) -> bool {
    outcome.as_ref().is_err_and(|error| error.kind() == pagination_core::ErrorKind::Cancelled)
}

fn as_commit(change: &Change) -> Commit<'_> {
    Commit { checkpoint: &change.checkpoint, journal: &change.journal, clears_journal: change.clears_journal }
}
