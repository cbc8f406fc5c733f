//! One walk that a run has to make.

use pagination_core::Checkpoint;
use serde::{Deserialize, Serialize};

use super::Start;
use crate::parents::Parents;
use crate::time::{Point, Range, Shape};

/// A request, for one parent and one range of time.
#[derive(Clone, Default)]
pub(crate) struct Part {
    /// A digest of the request, and never the parent's place in a list. The pieces of one range share it.
    pub(crate) key: u64,
    pub(crate) parents: Parents,
    /// The keys of the requests that have led to it, the nearest last. They are kept only where unchanged parents are passed over.
    pub(crate) lineage: Vec<u64>,
    /// What it asks for, and how it spells that.
    pub(crate) range: Range,
    pub(crate) shape: Shape,
    pub(crate) role: Role,
    /// Just after the last item that was taken from it.
    pub(crate) checkpoint: Option<Checkpoint>,
    /// Its walk has had more than one page, at positions that count items.
    pub(crate) may_have_shifted: bool,
    /// Its range has reached the cap and cannot be split.
    pub(crate) is_too_full: bool,
    /// An earlier walk of this run has delivered some of its rows.
    pub(crate) repeats_rows: bool,
    /// If an earlier run began its walk: when that run began, and the time from which a new part takes over.
    pub(crate) began: Option<Start>,
    pub(crate) end: Option<Point>,
}

/// What a part is walked for. It is part of the stored form.
#[derive(Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Role {
    #[default]
    Read,
    /// Its items are passed to their children, and are not delivered, since they have been.
    Relist,
    /// It only looks for items that changed during the run, and delivers nothing.
    Probe,
}

impl Part {
    /// The same request for another range.
    pub(crate) fn piece(&self, range: Range) -> Self {
        let &Self { key, role, repeats_rows, began, .. } = self;
        let (parents, lineage) = (self.parents.clone(), self.lineage.clone());
        Self { key, parents, lineage, range, role, repeats_rows, began, ..Self::default() }
    }

    /// The times of the items that belong to it. Every item of a request belongs to one part.
    pub(crate) fn own_range(&self) -> Range {
        Range { to: self.end.or(self.range.to), ..self.range }
    }

    pub(crate) fn has_begun(&self) -> bool {
        self.checkpoint.as_ref().is_some_and(Checkpoint::is_started)
    }
}
