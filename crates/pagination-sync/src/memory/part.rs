//! One walk that a run has to make.

use pagination_core::Checkpoint;
use serde::{Deserialize, Serialize};

use crate::parents::Parents;
use crate::time::Range;

/// A request, for one parent and one range of time.
#[derive(Clone, Default)]
pub(crate) struct Part {
    /// A digest of the request, and never the parent's place in a list. The pieces of one range share it.
    pub(crate) key: u64,
    pub(crate) parents: Parents,
    /// The items that belong to this part. Every item of the request belongs to one part.
    pub(crate) range: Range,
    /// The items that are delivered. The rest of `range` is needed only for its children.
    pub(crate) delivered: Range,
    pub(crate) role: Role,
    /// Just after the last item that was taken from it.
    pub(crate) checkpoint: Option<Checkpoint>,
    /// Its walk has had more than one page, at positions that count items.
    pub(crate) may_have_shifted: bool,
    /// Its range has reached the cap and cannot be split.
    pub(crate) is_too_full: bool,
}

/// What a part is walked for. It is part of the stored form.
#[derive(Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Role {
    /// The whole range of its request, or the first window of it.
    #[default]
    First,
    /// A later window, or a piece of a range that was split.
    Later,
    /// It only looks for items that changed during the run, and delivers nothing.
    Probe,
}

impl Part {
    /// The same request for another range.
    pub(crate) fn piece(&self, range: Range, role: Role) -> Self {
        let parents = self.parents.clone();
        Self { key: self.key, parents, range, delivered: self.delivered, role, ..Self::default() }
    }
}
