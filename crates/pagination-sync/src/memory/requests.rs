//! What is known about each request of a list. Requests of which the same is known share one entry.

use std::collections::HashMap;

use super::key_map::KeyMap;
use super::{Coverage, Visit};

#[derive(Default)]
pub(crate) struct Requests {
    /// The index of each request's entry.
    keys: KeyMap,
    /// Each with the number of requests that have it.
    entries: Vec<(Entry, usize)>,
    indexes: HashMap<Entry, u32>,
    unused: Vec<u32>,
    /// The keys that have changed since the journal was last saved. `None` if it has to be written anew.
    unsaved: Option<Vec<u64>>,
}

#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub(crate) struct Entry {
    /// `None` if no earlier run has made the request.
    pub(crate) coverage: Option<Coverage>,
    pub(crate) in_run: InRun,
}

/// What the run in progress has done about a request.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub(crate) enum InRun {
    #[default]
    Unmet,
    /// It was met, and nothing more is kept about it.
    Met,
    /// It was not made, since its parent has not changed.
    PassedOver,
    Visited(Visit),
}

static UNKNOWN: Entry = Entry { coverage: None, in_run: InRun::Unmet };
static NO_COVERAGE: Coverage = Coverage::NONE;

impl Entry {
    pub(crate) fn coverage(&self) -> &Coverage {
        self.coverage.as_ref().unwrap_or(&NO_COVERAGE)
    }

    pub(crate) fn is_met(&self) -> bool {
        matches!(self.in_run, InRun::Met | InRun::Visited(_))
    }
}

impl Requests {
    pub(crate) fn len(&self) -> usize {
        self.keys.len()
    }

    pub(crate) fn get(&self, key: u64) -> &Entry {
        self.keys.get(key).map_or(&UNKNOWN, |index| self.entry(index))
    }

    pub(crate) fn entry(&self, index: u32) -> &Entry {
        &self.entries[index as usize].0
    }

    /// Each key with the index of its [entry](Self::entry).
    pub(crate) fn iter(&self) -> impl Iterator<Item = (u64, u32)> {
        self.keys.iter()
    }

    /// Says whether the run had not met this key before.
    pub(crate) fn meet(&mut self, key: u64) -> bool {
        let is_new = !self.get(key).is_met();
        if is_new {
            self.update(key, |entry| entry.in_run = InRun::Met);
        }
        is_new
    }

    pub(crate) fn update(&mut self, key: u64, change: impl FnOnce(&mut Entry)) {
        let mut entry = self.get(key).clone();
        change(&mut entry);
        self.set(key, &entry);
    }

    pub(crate) fn set(&mut self, key: u64, entry: &Entry) {
        let index = self.add_users(entry, 1);
        if let Some(old) = self.keys.insert(key, index) {
            let (entry, users) = &mut self.entries[old as usize];
            *users -= 1;
            if *users == 0 {
                self.indexes.remove(entry);
                self.unused.push(old);
            }
        }
        if let Some(unsaved) = &mut self.unsaved {
            unsaved.push(key);
        }
    }

    /// Replaces each entry, and forgets the requests for which `replace` gives none.
    pub(crate) fn filter_map(&mut self, replace: impl Fn(&Entry) -> Option<Entry>) {
        let Self { keys, entries, .. } = std::mem::take(self);
        let mut new_index = |(entry, users): &(Entry, usize)| {
            if *users == 0 { None } else { Some(self.add_users(&replace(entry)?, *users)) }
        };
        let new_indexes = Vec::from_iter(entries.iter().map(&mut new_index));
        self.keys = keys;
        self.keys.filter_map(|index| new_indexes[index as usize]);
    }

    /// Changes the coverage of every request.
    pub(crate) fn map_coverage(&mut self, change: impl Fn(&Coverage) -> Coverage) {
        self.filter_map(|entry| {
            Some(Entry { coverage: entry.coverage.as_ref().map(&change), in_run: entry.in_run.clone() })
        });
    }

    /// What the saved journal lacks, as [`iter`](Self::iter) would give it. `None` if it has to be written anew.
    pub(crate) fn take_unsaved(&mut self) -> Option<Vec<(u64, u32)>> {
        let mut keys = self.unsaved.replace(Vec::new())?;
        keys.sort_unstable();
        keys.dedup();
        Some(keys.into_iter().filter_map(|key| Some((key, self.keys.get(key)?))).collect())
    }

    fn add_users(&mut self, entry: &Entry, users: usize) -> u32 {
        let index = self.indexes.get(entry).copied().unwrap_or_else(|| {
            let index = self.unused.pop().unwrap_or(self.entries.len() as u32);
            match self.entries.get_mut(index as usize) {
                Some(unused) => unused.0 = entry.clone(),
                None => self.entries.push((entry.clone(), 0)),
            }
            self.indexes.insert(entry.clone(), index);
            index
        });
        self.entries[index as usize].1 += users;
        index
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::time::{Range, Spans};

    #[test]
    fn entries_are_shared_and_reused() {
        let mut requests = Requests::default();
        for key in 0..100 {
            for to in 1..=10 {
                let walked =
                    Spans::from(Range { from: Some(0), to: Some(if to < 10 { key * 10 + to } else { 1 }) });
                requests.update(key as u64, |entry| {
                    entry.in_run = InRun::Visited(Visit { walked, ..Visit::default() })
                });
            }
        }
        assert_eq!((requests.len(), requests.indexes.len()), (100, 1));
        assert!(requests.entries.len() <= 3);
    }
}
