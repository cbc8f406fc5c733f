//! What only `pagination-sync` and the command need. It is no part of the public API, and may change in any release.

use std::fmt;
use std::sync::Arc;

use pagination_core::Path;

/// Where an item says when it last changed, for an output that keeps one version of each row.
#[derive(Clone)]
pub struct ItemTime {
    /// Where the time is in an item.
    pub path: Path,
    /// Turns the text of a time into a number that is greater for a later time.
    ///
    /// It gives `None` for a time that is unreadable or in the future. A number is passed as its digits.
    pub read: ReadTime,
}

/// See [`ItemTime::read`].
pub type ReadTime = Arc<dyn Fn(&str) -> Option<i128> + Send + Sync>;

impl fmt::Debug for ItemTime {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ItemTime").field("path", &self.path).finish_non_exhaustive()
    }
}
