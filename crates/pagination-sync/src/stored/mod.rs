//! What a run leaves for the next one. docs/stored-formats.md describes the stored form.
//!
//! It has two parts. The *checkpoint* is small and is rewritten at each commit. The *journal* holds the digests that
//! grow with the parents, and a commit only adds to it.

mod convert;
mod journal;
mod v1;
mod v2;

use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

pub(crate) use journal::Journal;
use pagination_core::internal::Envelope;
use pagination_core::{Error, Json};
use serde::{Deserialize, Serialize};

use crate::error::bad_state;
use crate::memory::{ListMemory, Memory, Unfinished};
use crate::plan::Plan;

const VERSION: u32 = 2;

/// Where a run has come to, exact to the item, and what an incremental run remembers for the next.
///
/// The default is that of a run that has not begun. It prints and parses as versioned JSON, and works with any serde
/// format. It holds no credentials, but it does hold the values of parents whose children are not finished,
/// unless those values are secrets.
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

    /// What is remembered. Without the `plan`, a state of version 1 lacks its unfinished run.
    pub(crate) fn read(&self, plan: Option<&Plan>) -> Result<Memory, Error> {
        if self.checkpoint.is_empty() && self.journal.is_empty() {
            return Ok(Memory::default());
        }
        let envelope = Envelope::parse(&self.checkpoint).ok_or_else(damaged)?;
        let version = check_version(envelope.version().ok_or_else(damaged)?)?;
        let content = envelope.content("state").ok_or_else(damaged)?;
        if version == 1 {
            return v1::read(&content, &self.journal, plan).ok_or_else(damaged);
        }
        let v2::Content { journal, is_incremental, is_over, lists } =
            serde_json::from_str(&content).map_err(|_| damaged())?;
        let lists = lists.into_iter().map(|(name, list)| (name, list.into_memory())).collect();
        let mut memory = Memory { is_incremental, is_over, lists };
        journal::read(&self.journal, journal, &mut memory).ok_or_else(damaged)?;
        Ok(memory)
    }

    /// A state keeps the version that it was written in until a run has gone on from it.
    fn version(&self) -> u32 {
        Envelope::parse(&self.checkpoint).and_then(Envelope::version).unwrap_or(VERSION)
    }
}

/// The checkpoint's text, for the lists of a run and the others that `memory` still has.
pub(crate) fn checkpoint_text<'a>(
    memory: &'a Memory,
    of_run: impl Iterator<Item = (&'a str, &'a ListMemory, Unfinished)>,
    journal: &Journal,
) -> String {
    let others =
        memory.lists.iter().map(|(name, (list, unfinished))| (name.as_str(), list, unfinished.clone()));
    let lists = of_run
        .chain(others)
        .map(|(name, list, unfinished)| (name.to_owned(), v2::List::new(list, unfinished)));
    let &Memory { is_incremental, is_over, .. } = memory;
    let content = v2::Content { journal: journal.digest, is_incremental, is_over, lists: lists.collect() };
    // Nothing in it can fail to serialize, and an empty text would be refused as damaged.
    Envelope::seal(VERSION, "state", &serde_json::to_string(&content).unwrap_or_default())
}

fn check_version(version: u32) -> Result<u32, Error> {
    match version {
        1..=VERSION => Ok(version),
        _ => {
            Err(bad_state(format!("the state has version {version}, and this release reads up to {VERSION}")))
        }
    }
}

pub(crate) fn damaged() -> Error {
    bad_state("the state is damaged, or has been edited").with_help("restore it, or start again without it")
}

impl From<State> for Stored {
    fn from(state: State) -> Self {
        Self {
            version: state.version(),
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
        state.read(None)?;
        if !state.checkpoint.is_empty() && state.version() != stored.version {
            return Err(damaged());
        }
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
