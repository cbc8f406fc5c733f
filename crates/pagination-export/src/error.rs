//! Why an export failed.

use std::error::Error as StdError;
use std::{fmt, io};

use pagination_core::{Error as CoreError, ErrorKind as CoreKind, Remedy, Wording};

pub(crate) type BoxError = Box<dyn StdError + Send + Sync>;

/// Why an export failed.
///
/// Like a walk's error, `{}` prints one line, and `{:#}` puts the help on a line of its own.
#[derive(Clone)]
pub struct Error {
    kind: ErrorKind,
    report: CoreError,
}

/// What went wrong, to branch on.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A column, path, delimiter or other setting cannot be used.
    Setup,
    /// The walk, or another source of items, failed.
    Walk,
    /// An item cannot be turned into rows.
    Item,
    /// Reading or writing failed, as on a full disk or a closed pipe.
    Io,
    /// Another export is writing the same file.
    Locked,
    /// The file, its checkpoint and the settings do not belong together. Nothing has been changed.
    Resume,
}

impl Error {
    /// The failure of an [`Output`](crate::Output) of your own, of the kind [`Io`](ErrorKind::Io).
    pub fn of_output(source: impl Into<Box<dyn StdError + Send + Sync>>) -> Self {
        Self::caused_by(ErrorKind::Io, "the output failed", source)
    }

    /// What went wrong.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The walk's own error, if that is what failed.
    pub fn walk_error(&self) -> Option<&CoreError> {
        (self.kind == ErrorKind::Walk).then_some(&self.report)
    }

    /// The operating system's error, if reading or writing is what failed.
    pub fn io_error(&self) -> Option<&io::Error> {
        self.source().filter(|_| self.kind == ErrorKind::Io)?.downcast_ref()
    }

    /// Chooses how the help names settings.
    pub(crate) fn worded(self, wording: Wording) -> Self {
        Self { report: self.report.worded(wording), ..self }
    }

    pub(crate) fn with_remedy(self, remedy: Remedy) -> Self {
        Self { report: self.report.with_remedy(remedy), ..self }
    }

    /// Adds that the export can also be run without resuming, to this effect.
    pub(crate) fn or_without_resume(self, effect: &str) -> Self {
        self.with_remedy(Remedy::new("leave out").setting("resume").text(effect))
    }

    pub(crate) fn new(kind: ErrorKind, message: impl fmt::Display) -> Self {
        Self { kind, report: CoreError::new(CoreKind::Setup, message) }
    }

    /// An [`Output`](crate::Output) was given rows or a commit outside a run.
    pub(crate) fn not_running() -> Self {
        Self::new(ErrorKind::Setup, "the output has not been begun, has been finished, or has failed")
    }

    pub(crate) fn no_such_list(index: usize) -> Self {
        Self::new(ErrorKind::Setup, format!("the output was not begun with a list at index {index}"))
    }

    pub(crate) fn not_one_list(output: &str, lists: usize) -> Self {
        Self::new(ErrorKind::Setup, format!("{output} takes one list, not {lists}"))
            .with_help("choose one of the lists, or write to a folder")
    }

    pub(crate) fn caused_by(kind: ErrorKind, what: &str, source: impl Into<BoxError>) -> Self {
        Self { kind, report: CoreError::caused_by(CoreKind::Setup, what, source) }
    }

    pub(crate) fn of_kind(kind: ErrorKind, report: CoreError) -> Self {
        Self { kind, report }
    }

    pub(crate) fn of_source(error: impl Into<BoxError>) -> Self {
        match error.into().downcast::<CoreError>() {
            Ok(error) => Self::from(*error),
            Err(other) => {
                CoreError::caused_by(CoreKind::Transport, "the source of items failed", other).into()
            }
        }
    }

    pub(crate) fn with_help(self, help: impl fmt::Display) -> Self {
        Self { report: self.report.with_help(help), ..self }
    }
}

impl From<CoreError> for Error {
    fn from(error: CoreError) -> Self {
        Self::of_kind(ErrorKind::Walk, error)
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(&self.report, f)
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?}: {self:#}", self.kind)
    }
}

impl StdError for Error {
    fn source(&self) -> Option<&(dyn StdError + 'static)> {
        self.report.source()
    }
}

pub(crate) trait IoContext<T> {
    /// Names what could not be done: `cannot("write", file)`.
    fn cannot(self, verb: &str, object: impl fmt::Display) -> Result<T, Error>;
}

impl<T> IoContext<T> for io::Result<T> {
    fn cannot(self, verb: &str, object: impl fmt::Display) -> Result<T, Error> {
        self.map_err(|error| {
            let help = remedy(error.kind());
            let error = Error::caused_by(ErrorKind::Io, &format!("cannot {verb} {object}"), error);
            help.into_iter().fold(error, Error::with_help)
        })
    }
}

fn remedy(kind: io::ErrorKind) -> Option<&'static str> {
    use io::ErrorKind::*;
    match kind {
        StorageFull | QuotaExceeded => Some("free some space on that disk"),
        FileTooLarge => Some("raise the limit on the size of files, or use another disk"),
        NotFound => Some("create its directory first"),
        PermissionDenied | ReadOnlyFilesystem => Some("choose a file and a directory that you may write to"),
        _ => None,
    }
}
