//! What only `pagination-sync` and the command need. It is no part of the public API, and may change in any release.

use std::fmt;
use std::path::PathBuf;
use std::sync::Arc;

use pagination_core::{Json, Path, Wording};

/// An [`Output`](crate::Output) that keeps one row for each key.
pub trait KeyedOutput {
    /// Refuses an item that a write would refuse, while the run can still fail that list alone.
    fn check_item(&self, list: usize, item: Json<'_>) -> Result<(), pagination_core::Error>;

    /// Has the later of two versions of a row win, in whatever order they come. It is called after `begin`.
    fn compare_versions_by(&mut self, list: usize, time: ItemTime);
}

/// Chooses how the help of `error` names settings.
pub fn worded(error: crate::Error, wording: Wording) -> crate::Error {
    error.worded(wording)
}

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

/// The program that reads a stream, where written rows can lie unread, as in a pipe.
pub trait StreamReader: Send + Sync {
    /// Whether it is still there, and has taken everything that was written. It may wait for a moment.
    fn has_caught_up(&self) -> bool;

    /// Waits for it to take everything, after the run's last row.
    fn wait(&self) -> Uptake;
}

/// What has become of the rows that were written to a stream.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Uptake {
    /// They can be counted as delivered.
    Taken,
    /// Some are unread, and may stay so. The state stays as it was last saved.
    Unread,
    /// The reader has gone, and nothing says which rows it has used. The state goes back to what it was before the run.
    ReaderGone,
}

/// Has `output` save its state only when `reader` has taken the rows that the state counts.
pub fn watch_reader<W>(output: &mut crate::StreamOutput<W>, reader: impl StreamReader + 'static) {
    output.reader = Some(Box::new(reader));
}

/// The state at `path`, and the files beside it that a run may overwrite or remove.
pub fn state_paths(path: &std::path::Path) -> [PathBuf; 3] {
    crate::state_file::paths(path)
}

/// Whether the rows of `export` wait beside its file, which still holds an older copy.
pub fn is_staged(export: &crate::FileExport) -> bool {
    export.is_staged()
}
