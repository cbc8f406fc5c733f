//! What a run leaves for the next one. docs/stored-formats.md describes the stored form.
//!
//! It has two parts. The *checkpoint* is small and is rewritten at each commit. The *journal* holds the digests that
//! grow with the parents, and a commit only adds to it.

mod convert;
mod journal;
mod v1;

use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

pub(crate) use journal::Journal;
use pagination_core::internal::Envelope;
use pagination_core::{Error, Json};
use serde::{Deserialize, Serialize};

use crate::error::bad_state;
use crate::memory::{ListMemory, Memory, SavedRun};

const VERSION: u32 = 1;

/// Where a run has come to, exact to the item, and what an incremental run remembers for the next.
///
/// The default is that of a run that has not begun. It prints and parses as versioned JSON, and works with any serde
/// format. It holds no credentials, but it does hold the values of parents whose children are not finished.
///
/// ```
/// # fn demo(job: pagination_sync::Job, state: pagination_sync::State) -> Result<(), pagination_core::Error> {
/// let saved: String = state.to_string();
/// let rest = job.resume(saved.parse()?);
/// # Ok(()) }
/// ```
#[derive(Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "Stored", into = "Stored")]
pub struct State {
    /// Empty before the first run.
    checkpoint: Arc<str>,
    journal: Arc<str>,
}

#[derive(Serialize, Deserialize)]
struct Stored {
    version: u32,
    checkpoint: String,
    journal: String,
}

/// What has to be saved to bring a stored state up to date.
#[cfg(feature = "export")]
#[derive(Default)]
pub(crate) struct Change {
    pub(crate) checkpoint: String,
    pub(crate) journal: String,
    pub(crate) clears_journal: bool,
}

impl State {
    pub(crate) fn of(checkpoint: String, journal: String) -> Self {
        Self { checkpoint: checkpoint.into(), journal: journal.into() }
    }

    /// What is remembered, the run that was in progress, and the journal as it stands.
    pub(crate) fn read(&self) -> Result<(Memory, Option<SavedRun>, Journal), Error> {
        if self.checkpoint.is_empty() && self.journal.is_empty() {
            return Ok((Memory::default(), None, Journal::default()));
        }
        let v1::Content { journal, memory, run } =
            serde_json::from_str(&self.content()?).map_err(|_| damaged())?;
        let lists = memory.lists.into_iter().map(|(name, list)| (name, list.into())).collect();
        let mut memory =
            Memory { is_incremental: memory.is_incremental, proved_lists: memory.proved_lists, lists };
        let journal = Journal::read(&self.journal, journal, &mut memory).ok_or_else(damaged)?;
        Ok((memory, run.map(Into::into), journal))
    }

    fn content(&self) -> Result<String, Error> {
        let envelope = Envelope::parse(&self.checkpoint).ok_or_else(damaged)?;
        check_version(envelope.version().ok_or_else(damaged)?)?;
        Ok(envelope.content("state").ok_or_else(damaged)?.into_owned())
    }
}

/// The checkpoint's text, for a journal whose digest is `journal`.
pub(crate) fn checkpoint_text(
    memory: &Memory,
    lists: &[(&str, &ListMemory)],
    run: Option<SavedRun>,
    journal: u64,
) -> String {
    let lists = lists.iter().map(|&(name, list)| (name.to_owned(), list.into())).collect();
    let memory =
        v1::Memory { is_incremental: memory.is_incremental, proved_lists: memory.proved_lists, lists };
    // Nothing in it can fail to serialize, and an empty text would be refused as damaged.
    let content =
        serde_json::to_string(&v1::Content { journal, memory, run: run.map(Into::into) }).unwrap_or_default();
    Envelope::seal(VERSION, "state", &content)
}

fn check_version(version: u32) -> Result<(), Error> {
    match version {
        VERSION => Ok(()),
        other => Err(bad_state(format!("the state has version {other}, and this release reads {VERSION}"))),
    }
}

pub(crate) fn damaged() -> Error {
    bad_state("the state is damaged, or has been edited").with_help("restore it, or start again without it")
}

impl From<State> for Stored {
    fn from(state: State) -> Self {
        Self {
            version: VERSION,
            checkpoint: state.checkpoint.to_string(),
            journal: state.journal.to_string(),
        }
    }
}

impl TryFrom<Stored> for State {
    type Error = Error;

    fn try_from(stored: Stored) -> Result<Self, Error> {
        check_version(stored.version)?;
        let state = Self::of(stored.checkpoint, stored.journal);
        state.read()?;
        Ok(state)
    }
}

impl fmt::Display for State {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&serde_json::to_string(self).map_err(|_| fmt::Error)?)
    }
}

impl FromStr for State {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let text = text.trim_start_matches('\u{feff}');
        // The version comes first, since another one may have other members.
        let version = Json::parse(text).map_err(|_| damaged())?.member("version");
        let foreign = || bad_state("this is not the state of a run");
        check_version(version.and_then(|it| it.raw().parse().ok()).ok_or_else(foreign)?)?;
        serde_json::from_str::<Stored>(text).map_err(|_| foreign())?.try_into()
    }
}

// A token is as good as a secret on some servers.
impl fmt::Debug for State {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("State").finish_non_exhaustive()
    }
}
