//! What a walk reports and goes on.

use std::fmt;

use super::remedy::{Help, Remedy};
use crate::util::abridged;

/// Something about a walk that its user should know, and that does not stop it. Most are [doubts](Self::is_doubt).
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Warning {
    pub(super) kind: WarningKind,
    pub(super) message: String,
    pub(super) help: Help,
    pub(super) is_doubt: bool,
}

/// What a [`Warning`] is about.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum WarningKind {
    /// The walk ended with fewer items or pages than the server's estimate.
    FewerThanTotal,
    /// The list changed during the walk, so rows may have shifted between pages.
    ListChanged,
    /// Items came again. They were dropped only if the paginator has a key for that.
    Duplicates,
    /// Some items lack the key that repeats are dropped by.
    MissingKey,
    /// The walk ended although the page has something that looks like a continuation.
    UnusedContinuation,
    /// The declared total is missing, although the page has something that looks like one.
    UnusedTotal,
    /// The answer shows no sign of paging, so it was taken as the whole list.
    NoPaging,
    /// A request went to an address that is not public.
    NonPublicAddress,
    /// The walk ended at a refusal, or at a body without items, where a page may have been due.
    MissingPage,
    /// A page has an error beside its items, or a mark such as *partial* or *still running*.
    PartialPage,
    /// The items may be elsewhere in the page than where the walk takes them from.
    OtherArray,
    /// An item holds a list of its own, which goes on past the part that the item has.
    UnfinishedItem,
    /// Signing in has worked, and may not the next time, as when a new refresh token was not saved.
    SignIn,
}

impl Warning {
    pub(crate) fn with_remedy(mut self, remedy: Remedy) -> Self {
        self.help.edit(|remedies| remedies.push(remedy));
        self
    }

    /// The same warning with `scrub` applied to its text.
    pub(crate) fn scrubbed(mut self, scrub: impl Fn(&str) -> String) -> Self {
        self.message = abridged(&scrub(&self.message));
        self.help.scrub(&scrub);
        self
    }

    /// What it is about.
    pub fn kind(&self) -> WarningKind {
        self.kind
    }

    /// Whether it is evidence that items are missing or repeated. If so, the walk's [verdict](crate::Verdict) is
    /// *doubted*, and a [strict](crate::Paginator::strict) walk fails at its end.
    pub fn is_doubt(&self) -> bool {
        self.is_doubt
    }

    pub(crate) fn message(&self) -> &str {
        &self.message
    }

    pub(crate) fn remedies(&self) -> &[Remedy] {
        self.help.remedies()
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)?;
        self.help.text().iter().try_for_each(|help| write!(f, "; {help}"))
    }
}
