//! The files of a run that has begun.

use std::time::Instant;

use super::list_file::ListFile;
use crate::file::durable::RowEncoder;
use crate::file::save_schedule::SaveTimer;
use crate::state_file::StateFile;
use crate::{Commit, Ending, Error};

pub(super) struct Run {
    state: StateFile,
    lists: Vec<ListFile>,
    keeps_state: bool,
    save_timer: SaveTimer,
}

impl Run {
    pub(super) fn new(mut state: StateFile, lists: Vec<ListFile>, keeps_state: bool) -> Self {
        if !keeps_state {
            // The first save discards the old checkpoint, so it has to say that every file is to be replaced.
            lists.iter().for_each(|list| list.record_in(&mut state));
        }
        Self { state, lists, keeps_state, save_timer: SaveTimer::start() }
    }

    pub(super) fn encoder(&mut self, list: usize) -> Result<&mut RowEncoder, Error> {
        self.lists.get_mut(list).ok_or_else(|| Error::no_such_list(list))?.encoder(&mut self.state)
    }

    pub(super) fn end_page(&mut self, list: usize) -> Result<bool, Error> {
        self.encoder(list)?.flush()?;
        Ok(self.save_timer.is_due())
    }

    pub(super) fn commit(&mut self, commit: &Commit<'_>) -> Result<(), Error> {
        let from = Instant::now();
        for list in &mut self.lists {
            list.file.end_page()?;
            list.file.sync()?;
            list.record_in(&mut self.state);
        }
        self.state.add(commit);
        self.state.save()?;
        self.save_timer.saved(from);
        Ok(())
    }

    pub(super) fn finish(mut self, commit: &Commit<'_>, ending: Ending) -> Result<(), Error> {
        // A first run that got nothing leaves no state, which would refuse the corrected request.
        if ending == Ending::Failed
            && !self.state.has_checkpoint()
            && !self.lists.iter().any(|list| list.file.is_open())
        {
            return Ok(());
        }
        // Opening saves the old checkpoint, so no list's new rows may be recorded before all are open.
        for list in &mut self.lists {
            list.open_to_end(&mut self.state, ending, self.keeps_state)?;
        }
        for list in &mut self.lists {
            list.file.close(ending)?;
            list.record_in(&mut self.state);
        }
        let keeps_state = self.keeps_state || ending == Ending::Failed;
        if keeps_state {
            self.state.add(commit);
            self.state.finish()?;
        } else {
            self.state.remove()?;
        }
        if keeps_state && ending != Ending::Finished {
            return Ok(());
        }
        self.lists.iter_mut().try_for_each(|list| list.file.remove_spool())
    }

    pub(super) fn unmatched_paths(&self) -> Vec<(String, String)> {
        let of_list = |list: &ListFile| {
            let name = list.name.clone();
            list.file.unmatched_paths().into_iter().map(move |path| (name.clone(), path))
        };
        self.lists.iter().flat_map(of_list).collect()
    }
}
