//! What outlasts a run.

mod key_set;
mod part;
mod pass;
mod recent;

use std::collections::BTreeMap;

use key_set::KeySet;
pub(crate) use part::{Part, Role};
pub(crate) use pass::{Counts, Findings, Pass, Ranges, SavedRun, Start, Work};
pub(crate) use recent::{MOST_REMEMBERED, Recent};
use serde::{Deserialize, Serialize};

use crate::time::{Point, Scale};

#[derive(Default)]
pub(crate) struct Memory {
    pub(crate) is_incremental: bool,
    /// A digest of which lists the last run had, if that run was proved whole. Parents that have not changed can be
    /// passed over only by a run of the same lists.
    pub(crate) proved_lists: Option<u64>,
    pub(crate) lists: BTreeMap<String, ListMemory>,
}

#[derive(Default)]
pub(crate) struct ListMemory {
    /// See `PlannedList::identity`.
    pub(crate) identity: u64,
    /// Of the parameters that may be credentials or filters.
    pub(crate) ambiguous: u32,
    pub(crate) paging: Option<DetectedPaging>,

    pub(crate) scale: Option<Scale>,
    /// Every item from `covered_from` up to here has been delivered.
    pub(crate) bookmark: Option<Point>,
    pub(crate) covered_from: Option<Point>,
    /// The last run that was begun had a `since`.
    pub(crate) had_since: bool,
    /// The children of every item up to here have been walked.
    pub(crate) children_bookmark: Option<Point>,
    /// The latest time that any run has seen.
    pub(crate) latest: Option<Point>,
    /// The coarsest unit that an item's time has had. A bookmark is cut to it, since a later item may be too.
    pub(crate) item_unit: Point,
    /// Some page of some run has had times that do not ascend.
    pub(crate) is_unsorted: bool,
    pub(crate) recent: Recent,

    /// The keys of the requests that the bookmark holds for.
    pub(crate) known: KeySet,
    /// Those of them that the last run did not make, each with the earlier bookmark that holds for it instead.
    /// That is `Point::MIN` if there was none yet.
    pub(crate) behind: BTreeMap<u64, Point>,
    /// The keys of the requests that this run has met.
    pub(crate) met: KeySet,
    /// Those of them that it passed over.
    pub(crate) skipped: KeySet,
    pub(crate) unsaved: Unsaved,
}

/// How a list pages, as one of its walks has shown.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct DetectedPaging {
    pub(crate) settings: String,
    /// The length of that walk's first page.
    pub(crate) page_len: u64,
}

/// What the journal lacks. It is kept only for an output, which takes it at each commit.
#[derive(Default)]
pub(crate) struct Unsaved {
    pub(crate) is_kept: bool,
    pub(crate) met: Vec<u64>,
    pub(crate) skipped: Vec<u64>,
    /// How many of the last recent items.
    pub(crate) recent: usize,
    /// Something was forgotten, so the journal has to be written anew.
    pub(crate) is_outdated: bool,
}

/// The name of the entry whose keys are the versions of the parents of `list`. No list's name has a dot.
pub(crate) fn parents_entry(list: &str) -> String {
    format!("{list}.parents")
}

impl ListMemory {
    /// Says whether the run has not met this key before.
    pub(crate) fn meet(&mut self, key: u64) -> bool {
        let is_new = self.met.insert(key);
        if is_new && self.unsaved.is_kept {
            self.unsaved.met.push(key);
        }
        is_new
    }

    pub(crate) fn skip(&mut self, key: u64) {
        self.skipped.insert(key);
        if self.unsaved.is_kept {
            self.unsaved.skipped.push(key);
        }
    }

    pub(crate) fn remember(&mut self, time: Point, digest: u64) {
        self.unsaved.is_outdated |= self.recent.add(time, digest);
        self.unsaved.recent += 1;
    }

    /// Lets the next run deliver an item again.
    pub(crate) fn forget(&mut self, digest: u64) {
        self.recent.items.retain(|&(_, it)| it != digest);
        self.unsaved.is_outdated = true;
    }

    /// Makes the requests of this run those that the bookmark holds for, with or without those of earlier runs.
    pub(crate) fn mark_requests_covered(&mut self, keeps_earlier: bool) {
        let earlier = if keeps_earlier { std::mem::take(&mut self.known) } else { KeySet::default() };
        self.known = KeySet::default();
        self.known.extend(self.met.iter().chain(earlier.iter()).filter(|&key| !self.skipped.contains(key)));
        self.behind.retain(|&key, _| self.known.contains(key) && !self.met.contains(key));
    }

    /// Keeps the bookmark as it is for the known requests that this run did not make. It comes before the bookmark moves.
    ///
    /// Say that a child and its parent change at 10:00, and the parent again at 11:01, so that the run of 11:00 misses
    /// it. The run of 12:00 finds that parent, and must ask for its children since before 10:00, not since 11:00.
    pub(crate) fn keep_old_bookmark_for_unmet(&mut self) {
        let bookmark = self.bookmark.into_iter().chain(self.children_bookmark).min().unwrap_or(Point::MIN);
        for key in self.known.iter().filter(|&key| !self.met.contains(key)) {
            self.behind.entry(key).or_insert(bookmark);
        }
    }

    /// Forgets what holds only for one run.
    pub(crate) fn end_run(&mut self) {
        (self.met, self.skipped) = Default::default();
        self.unsaved.is_outdated = true;
    }

    /// Makes the next run read the list from its start.
    pub(crate) fn forget_bookmark(&mut self) {
        (self.bookmark, self.children_bookmark, self.covered_from, self.latest) = (None, None, None, None);
        self.behind.clear();
        self.unsaved.is_outdated = true;
    }
}
