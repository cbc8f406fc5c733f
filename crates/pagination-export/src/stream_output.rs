//! An [`Output`] over any `Write`.

use std::fmt;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::Instant;

use pagination_core::Json;

use crate::error::IoContext;
use crate::file::save_schedule::SaveTimer;
use crate::internal::{StreamReader, Uptake};
use crate::state_file::{OutputKind, StateFile};
use crate::writer::OUTPUT;
use crate::{Commit, Ending, Error, Output, OutputList, Saved, Writer};

/// Writes one run of one list to `W`, and flushes after each page.
///
/// A stream cannot take rows back. So after a kill the next run may repeat rows, but it never skips one. If the reader
/// closes its pipe, nothing says how many rows it has taken, so the state goes back to what it was before the run.
///
/// ```no_run
/// use pagination_export::{Export, StreamOutput};
///
/// let output = StreamOutput::new(Export::ndjson().writer(std::io::stdout())?).state_file("users.state");
/// # Ok::<(), pagination_export::Error>(())
/// ```
pub struct StreamOutput<W> {
    /// There until the run has ended or a write has failed.
    writer: Option<Writer<W>>,
    finished: Option<W>,
    unmatched_paths: Vec<String>,
    state_path: Option<PathBuf>,
    state: Option<StateFile>,
    /// What the state was before this run.
    loaded: Option<Saved>,
    was_unused: bool,
    is_synced: bool,
    /// How the list has ended, if that is not how the run has.
    ending: Option<Ending>,
    pub(crate) reader: Option<Box<dyn StreamReader>>,
    /// Whether the last commit waits to be saved, and no row has been written since.
    is_save_pending: bool,
    save_timer: SaveTimer,
}

impl<W: Write> StreamOutput<W> {
    /// Writes through `writer`, and keeps no state.
    pub fn new(writer: Writer<W>) -> Self {
        Self {
            writer: Some(writer),
            finished: None,
            unmatched_paths: Vec::new(),
            state_path: None,
            state: None,
            loaded: None,
            was_unused: false,
            is_synced: false,
            ending: None,
            reader: None,
            is_save_pending: false,
            save_timer: SaveTimer::start(),
        }
    }

    /// Goes on from the state in the file at `path`, and saves it there whenever the rows before it have been flushed.
    ///
    /// The file is locked while the run lasts.
    #[must_use]
    pub fn state_file(mut self, path: impl AsRef<Path>) -> Self {
        self.state_path = Some(path.as_ref().to_owned());
        self
    }

    /// See [`Writer::unmatched_paths`].
    pub fn unmatched_paths(&self) -> Vec<String> {
        self.writer.as_ref().map_or_else(|| self.unmatched_paths.clone(), Writer::unmatched_paths)
    }

    /// What was written to, if [`Output::finish`] has ended it.
    pub fn into_inner(self) -> Option<W> {
        self.finished
    }

    fn attempt(&mut self, step: impl FnOnce(&mut Writer<W>) -> Result<(), Error>) -> Result<(), Error> {
        step(self.writer.as_mut().ok_or_else(Error::not_running)?).map_err(|error| self.give_up(error))
    }

    /// After a failure the writer has dropped rows, so no later state may be saved.
    fn give_up(&mut self, error: Error) -> Error {
        self.writer = None;
        let is_closed = error.io_error().is_some_and(|error| error.kind() == io::ErrorKind::BrokenPipe);
        let restored = match (self.state.take().filter(|_| is_closed), &self.loaded) {
            (None, _) => Ok(()),
            (Some(state), None) => state.remove(),
            (Some(mut state), Some(Saved { checkpoint, journal })) => {
                state.add(&Commit { checkpoint, journal, clears_journal: true });
                state.set_unused(self.was_unused);
                state.finish()
            }
        };
        restored.err().unwrap_or(error)
    }

    /// Saves the last commit, unless some of the rows that it counts lie unread.
    fn save_if_taken(&mut self) -> Result<(), Error> {
        let from = Instant::now();
        self.is_save_pending = self.reader.as_ref().is_some_and(|reader| !reader.has_caught_up());
        if let Some(state) = self.state.as_mut().filter(|_| !self.is_save_pending) {
            state.save().map_err(|error| self.give_up(error))?;
        }
        self.save_timer.saved(from);
        Ok(())
    }

    /// To be called before anything is written for a page.
    fn begin_page(&mut self) -> Result<(), Error> {
        // The reader has had the time of a request to catch up, and this is the last moment at which that can be seen.
        if self.is_save_pending {
            self.save_if_taken()?;
            self.is_save_pending = false;
        }
        if let Some(state) = &mut self.state {
            state.set_unused(false);
        }
        Ok(())
    }

    /// Whether a flush gets the rows out. Those of CSV without declared columns wait for the end.
    fn is_streaming(&self) -> bool {
        self.writer.as_ref().is_some_and(|writer| !writer.is_spooled())
    }
}

impl<W: Write> Output for StreamOutput<W> {
    fn load(&mut self) -> Result<Option<Saved>, Error> {
        self.state = None;
        let Some(path) = &self.state_path else { return Ok(None) };
        let mut state = StateFile::lock(path, OutputKind::Stream)?;
        self.loaded = state.load()?;
        self.was_unused = state.is_unused();
        self.state = Some(state);
        Ok(self.loaded.clone())
    }

    fn begin(&mut self, lists: &[OutputList]) -> Result<(), Error> {
        if lists.len() != 1 {
            return Err(Error::not_one_list("a stream", lists.len()));
        }
        if self.state.is_none() {
            self.load()?;
        }
        self.is_synced = lists.iter().any(|list| list.is_synced);
        self.attempt(|_| Ok(()))
    }

    fn write(&mut self, list: usize, item: Json<'_>) -> Result<(), Error> {
        self.begin_page()?;
        self.attempt(
            |writer| if list == 0 { writer.write_json(item) } else { Err(Error::no_such_list(list)) },
        )
    }

    fn end_page(&mut self, _: usize) -> Result<bool, Error> {
        self.begin_page()?;
        self.attempt(Writer::flush)?;
        Ok(self.state.is_some() && self.is_streaming() && self.save_timer.is_due())
    }

    fn commit(&mut self, commit: &Commit<'_>) -> Result<(), Error> {
        self.attempt(Writer::flush)?;
        let Some(state) = &mut self.state else { return Ok(()) };
        state.add(commit);
        if self.is_streaming() { self.save_if_taken() } else { Ok(()) }
    }

    fn end_list(&mut self, list: usize, ending: Ending) -> Result<(), Error> {
        self.ending = Some(ending);
        self.attempt(|_| if list == 0 { Ok(()) } else { Err(Error::no_such_list(list)) })
    }

    fn finish(&mut self, commit: &Commit<'_>, ending: Ending) -> Result<(), Error> {
        let writer = self.writer.take().ok_or_else(Error::not_running)?;
        self.unmatched_paths = writer.unmatched_paths();
        let is_whole = !matches!(self.ending.unwrap_or(ending), Ending::Failed | Ending::Skipped);
        let finished = if is_whole { writer.finish() } else { writer.abandon() };
        self.finished = Some(finished.map_err(|error| self.give_up(error))?);

        let reader = self.reader.as_ref().filter(|_| self.state.is_some());
        let uptake = reader.map_or(Uptake::Taken, |reader| reader.wait());
        if uptake == Uptake::ReaderGone {
            let closed = Err(io::ErrorKind::BrokenPipe.into()).cannot("write", OUTPUT);
            return closed.map_err(|error| self.give_up(error));
        }
        let Some(mut state) = self.state.take() else { return Ok(()) };
        // A first run that got nothing leaves no state, which would refuse the corrected request. A sync needs its state
        // even so, since that fixes where it starts.
        let got_nothing = ending == Ending::Failed && state.is_unused() && !state.has_checkpoint();
        if uptake == Uptake::Unread || (got_nothing && !self.is_synced) {
            return Ok(());
        }
        state.add(commit);
        state.finish()
    }
}

impl<W> fmt::Debug for StreamOutput<W> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("StreamOutput").field("state_file", &self.state_path).finish_non_exhaustive()
    }
}
