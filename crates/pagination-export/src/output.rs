//! The contract between a run of several lists and the place that its rows go to.

use pagination_core::Json;

use crate::Error;
use crate::internal::KeyedOutput;

/// A place that takes the rows of one or more lists, and commits them together with the run's checkpoint.
///
/// `pagination-sync` drives it in this order:
///
/// ```text
/// load
/// begin
/// for each page:  write each row, end_page, and commit if that returned true
/// end_list        for each list that ends otherwise than the run
/// finish          unless a method here has failed
/// ```
///
/// One rule makes a run safe to kill: [`load`](Self::load) gives the last commit, and the output then holds exactly
/// the rows that were written before that commit. An output that cannot take rows back, such as a pipe, may hold more.
///
/// An output of your own reports its failures with [`Error::of_output`].
pub trait Output {
    /// What the last commit saved, or `None` to start afresh. It changes nothing.
    ///
    /// # Errors
    ///
    /// If what is there is damaged, or does not belong to the rows. Every method here also fails on an I/O error.
    fn load(&mut self) -> Result<Option<Saved>, Error>;

    /// Names the lists that will be written. Nothing that the output holds may be lost before the first page has come.
    fn begin(&mut self, lists: &[OutputList]) -> Result<(), Error>;

    /// Writes one item of the list with this index.
    fn write(&mut self, list: usize, item: Json<'_>) -> Result<(), Error>;

    /// Marks the end of a page, which may have had no items. Says whether a commit is due.
    fn end_page(&mut self, list: usize) -> Result<bool, Error>;

    /// Makes the rows so far durable, in one step with `commit`.
    fn commit(&mut self, commit: &Commit<'_>) -> Result<(), Error>;

    /// Says that the list with this index has ended otherwise than the run. It takes effect with [`finish`](Self::finish).
    ///
    /// Say `users` was read whole and `orders` failed. Then `users` ends as [`Ending::Finished`] and the run as
    /// [`Ending::Failed`]. The rows of `users` are published, and a run that resumes keeps them without sending them again.
    ///
    /// By default it does nothing, so that every list ends as the run does.
    fn end_list(&mut self, list: usize, ending: Ending) -> Result<(), Error> {
        let _ = (list, ending);
        Ok(())
    }

    /// Commits for the last time in this run.
    fn finish(&mut self, commit: &Commit<'_>, ending: Ending) -> Result<(), Error>;

    /// Only our own SQLite output has one.
    #[doc(hidden)]
    fn as_keyed(&mut self) -> Option<&mut dyn KeyedOutput> {
        None
    }
}

/// A list that an [`Output`] takes.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct OutputList {
    /// The list's name.
    pub name: String,
    /// What its rows mean for those that are there.
    pub mode: WriteMode,
    /// Whether [`Output::load`] has found the list begun, so that its earlier rows count as this run's.
    pub is_resumed: bool,
    /// Whether the copy from an earlier run has to stay as it is, unless the list ends as [`Ending::Finished`] or
    /// [`Ending::Stopped`].
    pub keeps_older_copy: bool,
    /// Whether the list is part of a sync. Its state is then saved even if its first run fails before any page, and an
    /// older copy outlasts [`Ending::Stopped`] too, since the next run goes on with the list.
    pub is_synced: bool,
}

impl OutputList {
    /// The list called `name`.
    pub fn new(name: impl Into<String>, mode: WriteMode, is_resumed: bool) -> Self {
        Self { name: name.into(), mode, is_resumed, keeps_older_copy: false, is_synced: false }
    }
}

/// What a run's rows mean for those of earlier runs.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum WriteMode {
    /// They are the whole list, and take the place of the earlier ones.
    Replace,
    /// They are what is new or changed, and are added to the earlier ones.
    Append,
}

/// How a run, or one of its lists, ended.
///
/// The rows that were written to a list of [`WriteMode::Append`] stay under every ending.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Ending {
    /// Every list was walked to its end.
    Finished,
    /// It stopped at a limit of the user's own. A run with a higher limit can go on from here.
    Stopped,
    /// It failed or was cancelled, and can be resumed.
    Failed,
    /// Every request of the list was skipped. The list is left as it was, and nothing is created for it.
    ///
    /// Only [`Output::end_list`] is given this.
    Skipped,
    /// Some requests of the list failed and the others were read whole. The next run begins the list anew.
    ///
    /// The rows are published if there is no older copy. A table with a primary key takes them as changes, and keeps its
    /// other rows. Any other older copy stays. Only [`Output::end_list`] is given this.
    Partial,
}

/// A run's state as an [`Output`] keeps it. Both parts are opaque text.
///
/// The state comes in two parts so that a commit costs the same however long the run is: the checkpoint is small and is
/// replaced each time, and the journal is mostly added to.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Saved {
    /// The checkpoint of the last commit.
    pub checkpoint: String,
    /// The journal of that commit and of those before it, joined.
    pub journal: String,
}

/// What has to be saved together with the rows.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Commit<'a> {
    /// One JSON object, which replaces the last.
    pub checkpoint: &'a str,
    /// Whole lines to add to the journal. There may be none.
    pub journal: &'a str,
    /// Whether the journal is emptied first.
    pub clears_journal: bool,
}
