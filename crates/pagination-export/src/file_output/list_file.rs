//! One list's file during a run, whose record is kept in the run's state file.

use crate::file::durable::{DurableFile, Hashed, RowEncoder, refusal};
use crate::file::files::Files;
use crate::file::record::{FileRecord, State};
use crate::state_file::StateFile;
use crate::{Ending, Error, ErrorKind, Export, OutputList, WriteMode};

pub(super) struct ListFile {
    pub(super) name: String,
    pub(super) file: DurableFile,
    /// How the list has ended, if that is not how the run has.
    pub(super) ending: Option<Ending>,
    /// The record of the finished copy that this run is to replace.
    older: Option<FileRecord>,
    was_missing: bool,
    is_synced: bool,
}

impl ListFile {
    /// A file that is replaced whatever it holds.
    pub(super) fn replace(list: &OutputList, export: &Export, files: Files) -> Self {
        let was_missing = files.is_placeholder();
        let mut file = DurableFile::new(export, files, Hashed::Tail);
        if list.keeps_older_copy && list.mode == WriteMode::Replace {
            file.keep_older_copy();
        }
        Self {
            name: list.name.clone(),
            file,
            ending: None,
            older: None,
            was_missing,
            is_synced: list.is_synced,
        }
    }

    /// A file that has to be what `record` says, or empty if there is none. It changes nothing.
    pub(super) fn resume(
        list: &OutputList,
        export: &Export,
        files: Files,
        record: Option<&FileRecord>,
    ) -> Result<Self, Error> {
        let (name, is_empty, is_missing) = (files.name.clone(), files.length()? == 0, files.is_placeholder());
        let mut this = Self::replace(list, export, files);
        let starts_anew = list.mode == WriteMode::Replace && !list.is_resumed;
        // In another format the list had another file, so its record says nothing about this one.
        let is_of_this_file = |record: &&FileRecord| {
            record.has_format_of(export) || !(starts_anew || record.state == State::Waiting)
        };
        match record.filter(is_of_this_file) {
            None if is_empty => {}
            None => {
                // A sync comes here too. A run that replaced the file would leave it without a checkpoint again.
                let message = format!("{name} exists and has no checkpoint, so it cannot be resumed");
                return Err(Error::new(ErrorKind::Resume, message)
                    .with_help("remove it to start again, or write somewhere else"));
            }
            Some(record) if record.state == State::Waiting || (starts_anew && is_empty) => {}
            Some(record) if record.is_staged && !list.is_resumed => {}
            // The rows are about to be replaced, but someone else's changes to them must not be destroyed.
            Some(record) if starts_anew => {
                this.file.verify(record)?;
                this.older = (record.state == State::Finished).then(|| record.clone());
            }
            Some(record) => {
                record.check_settings(&name, export)?;
                if is_missing && !record.is_staged {
                    return Err(refusal(format!("{name} is missing, although its checkpoint is there"))
                        .with_help("put the file back, or remove the checkpoint to start again"));
                }
                this.file.resume(record.clone())?;
            }
        }
        Ok(this)
    }

    pub(super) fn encoder(&mut self, state: &mut StateFile) -> Result<&mut RowEncoder, Error> {
        self.file.encoder(|_, record| {
            state.lists().insert(self.name.clone(), record.clone());
            state.set_unused(false);
            state.save().inspect(|()| state.sync())
        })
    }

    /// Has the next save of `state` count the rows that are synced.
    pub(super) fn record_in(&self, state: &mut StateFile) {
        // A file that is only there to be locked needs no record, which would allow replacing one that is put there.
        if self.file.files.is_placeholder() && !self.file.record().is_staged {
            state.lists().remove(&self.name);
        } else {
            state.lists().insert(self.name.clone(), self.file.record().clone());
        }
    }

    /// Gets the file ready to be closed, in a run that has come to `run_ending`. It gives the ending to close it with.
    pub(super) fn prepare_to_end(
        &mut self,
        state: &mut StateFile,
        run_ending: Ending,
        can_resume: bool,
    ) -> Result<Ending, Error> {
        let ending = self.ending.unwrap_or(run_ending);
        if matches!(ending, Ending::Skipped | Ending::Partial) && self.file.has_older_copy()? {
            self.file.leave_as_it_was(self.older.take());
            return Ok(Ending::Failed);
        }
        self.file.end_page()?;
        if ending == Ending::Skipped && self.was_missing && !self.file.has_rows() {
            self.file.leave_as_it_was(None);
            self.file.files.discard();
        }
        let ending = match ending {
            Ending::Stopped if self.is_synced && can_resume && self.file.has_older_copy()? => Ending::Failed,
            Ending::Skipped => Ending::Failed,
            Ending::Partial => Ending::Finished,
            ending => ending,
        };
        self.open_to_end(state, ending, can_resume).map(|()| ending)
    }

    /// Opens a file that has had no page in this run, if it cannot stay as it is at this `ending`.
    fn open_to_end(&mut self, state: &mut StateFile, ending: Ending, can_resume: bool) -> Result<(), Error> {
        let must_change = match (self.file.record().state, ending) {
            (State::Running, _) => true,
            (State::Stopped | State::Finished, _) | (_, Ending::Failed) => false,
            // The run that goes on will replace the old rows.
            (State::Waiting, Ending::Stopped) => !can_resume || self.file.files.length()? == 0,
            (State::Waiting | State::Failed, _) => true,
        };
        if must_change { self.encoder(state).map(drop) } else { Ok(()) }
    }
}
