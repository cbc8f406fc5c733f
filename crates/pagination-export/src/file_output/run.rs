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
    is_synced: bool,
    save_timer: SaveTimer,
}

impl Run {
    pub(super) fn new(
        mut state: StateFile,
        lists: Vec<ListFile>,
        keeps_state: bool,
        is_synced: bool,
    ) -> Self {
        if !keeps_state {
            // The first save discards the old checkpoint, so it has to say that every file is to be replaced.
            lists.iter().for_each(|list| list.record_in(&mut state));
        }
        Self { state, lists, keeps_state, is_synced, save_timer: SaveTimer::start() }
    }

    pub(super) fn encoder(&mut self, list: usize) -> Result<&mut RowEncoder, Error> {
        self.lists.get_mut(list).ok_or_else(|| Error::no_such_list(list))?.encoder(&mut self.state)
    }

    pub(super) fn end_page(&mut self, list: usize) -> Result<bool, Error> {
        self.encoder(list)?.flush()?;
        Ok(self.save_timer.is_due())
    }

    pub(super) fn end_list(&mut self, list: usize, ending: Ending) -> Result<(), Error> {
        self.lists.get_mut(list).ok_or_else(|| Error::no_such_list(list))?.ending = Some(ending);
        Ok(())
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
        // Opening saves the old checkpoint, so no list's new rows may be recorded before all are open.
        let endings =
            self.lists.iter_mut().map(|list| list.prepare_to_end(&mut self.state, ending, self.keeps_state));
        let endings = endings.collect::<Result<Vec<_>, _>>()?;
        // A first run that got nothing leaves no state, which would refuse the corrected request. A sync needs its state
        // even so, since that fixes where it starts.
        if ending == Ending::Failed
            && self.state.is_unused()
            && !self.state.has_checkpoint()
            && !self.is_synced
        {
            return Ok(());
        }
        for (list, ending) in self.lists.iter_mut().zip(endings) {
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
        let mut unneeded = self.lists.iter_mut().filter(|list| !(keeps_state && list.file.needs_spool()));
        unneeded.try_for_each(|list| list.file.remove_spool())
    }

    pub(super) fn unmatched_paths(&self) -> Vec<(String, String)> {
        let of_list = |list: &ListFile| {
            let name = list.name.clone();
            list.file.unmatched_paths().into_iter().map(move |path| (name.clone(), path))
        };
        self.lists.iter().flat_map(of_list).collect()
    }
}
