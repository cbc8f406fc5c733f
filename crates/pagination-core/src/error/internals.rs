//! How the crates of this workspace make and amend errors and warnings.

use std::fmt;

use super::remedy::Help;
use super::{BoxError, Error, Warning, WarningKind, Wording};
use crate::printable;

/// The methods of [`Error`] that are not public API.
pub trait ErrorInternals {
    /// Marks it as an error of one list in a run, and begins its message with `place` unless that is empty.
    ///
    /// It loses the checkpoint of its own walk, from which the run could not be resumed.
    #[must_use]
    fn in_list(self, list: &str, place: &str) -> Self;

    /// Sets its source, and leaves its message as it is.
    #[must_use]
    fn with_source(self, source: BoxError) -> Self;
}

impl ErrorInternals for Error {
    fn in_list(mut self, list: &str, place: &str) -> Self {
        let details = self.edit();
        put_in_front(place, &mut details.message);
        (details.list, details.checkpoint) = (Some(list.to_owned()), None);
        self
    }

    fn with_source(mut self, source: BoxError) -> Self {
        self.edit().source = Some(source.into());
        self
    }
}

/// The methods of [`Warning`] that are not public API.
pub trait WarningInternals {
    /// A doubt.
    fn new(kind: WarningKind, message: impl fmt::Display) -> Self;

    /// A warning that is no evidence of a missing or repeated item.
    fn remark(kind: WarningKind, message: impl fmt::Display) -> Self;

    /// Begins its message with `place`, unless that is empty.
    #[must_use]
    fn at(self, place: &str) -> Self;

    /// Chooses how the help names settings.
    #[must_use]
    fn worded(self, wording: Wording) -> Self;
}

impl WarningInternals for Warning {
    fn new(kind: WarningKind, message: impl fmt::Display) -> Self {
        Self { kind, message: printable(&message.to_string()), help: Help::default(), is_doubt: true }
    }

    fn remark(kind: WarningKind, message: impl fmt::Display) -> Self {
        Self { is_doubt: false, ..Self::new(kind, message) }
    }

    fn at(mut self, place: &str) -> Self {
        put_in_front(place, &mut self.message);
        self
    }

    fn worded(mut self, wording: Wording) -> Self {
        self.help.reword(wording);
        self
    }
}

fn put_in_front(place: &str, message: &mut String) {
    if !place.is_empty() {
        *message = format!("{}: {message}", printable(place));
    }
}
