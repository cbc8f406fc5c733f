//! One list's file during a run, whose record is kept in the run's state file.

use crate::file::durable::{DurableFile, Hashed, RowEncoder, refusal};
use crate::file::files::Files;
use crate::file::record::{FileRecord, State};
use crate::state_file::StateFile;
use crate::{Ending, Error, ErrorKind, Export, OutputList, WriteMode};

pub(super) struct ListFile {
    pub(super) name: String,
    pub(super) file: DurableFile,
}

impl ListFile {
    /// A file that is replaced whatever it holds.
    pub(super) fn replace(list: &OutputList, export: &Export, files: Files) -> Self {
        Self { name: list.name.clone(), file: DurableFile::new(export, files, Hashed::Tail) }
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
        match record.filter(|record| !starts_anew || record.has_format_of(export)) {
            None if is_empty => {}
            None => {
                // A sync comes here too. A run that replaced the file would leave it without a checkpoint again.
                let message = format!("{name} exists and has no checkpoint, so it cannot be resumed");
                return Err(Error::new(ErrorKind::Resume, message)
                    .with_help("remove it to start again, or write somewhere else"));
            }
            Some(record) if record.state == State::Waiting || (starts_anew && is_empty) => {}
            // The rows are about to be replaced, but someone else's changes to them must not be destroyed.
            Some(record) if starts_anew => this.file.verify(record)?,
            Some(record) => {
                record.check_settings(&name, export)?;
                if is_missing {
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
            state.save().inspect(|()| state.sync())
        })
    }

    /// Has the next save of `state` count the rows that are synced.
    pub(super) fn record_in(&self, state: &mut StateFile) {
        // A file that is only there to be locked needs no record, which would allow replacing one that is put there.
        if self.file.files.is_placeholder() {
            state.lists().remove(&self.name);
        } else {
            state.lists().insert(self.name.clone(), self.file.record().clone());
        }
    }

    /// Opens a file that has had no page in this run, if it cannot stay as it is at this `ending`.
    pub(super) fn open_to_end(
        &mut self,
        state: &mut StateFile,
        ending: Ending,
        can_resume: bool,
    ) -> Result<(), Error> {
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
