//! Where a walk has come to.

mod counts;
mod digest;
mod doubts;
mod format;
mod identity;
mod log;
mod next_page;
mod partitions;

use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

pub(crate) use counts::{Counts, MoreSignal};
pub(crate) use digest::{Fingerprint, SeenPage, page_digest};
pub use doubts::Doubts;
use format::Stored;
pub(crate) use format::Version;
pub(crate) use identity::Identity;
pub(crate) use log::Log;
pub(crate) use next_page::{Detected, NextPage, StoredPosition, StoredValue};
pub(crate) use partitions::{PartitionProgress, Unfinished};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::{Error, ErrorKind};

/// A place in a list, exact to the item, to [resume](crate::Paginator::resume) from.
///
/// It follows what the consumer has taken, never what has been fetched ahead. It holds no credentials. It prints and
/// parses as versioned JSON, and works with any self-describing serde format.
///
/// ```
/// # fn demo(users: pagination_core::Paginator, checkpoint: pagination_core::Checkpoint) -> Result<(), pagination_core::Error> {
/// let saved: String = checkpoint.to_string();
/// let rest = users.resume(saved.parse()?);
/// # Ok(()) }
/// ```
#[derive(Clone)]
pub struct Checkpoint {
    pub(crate) snapshot: Arc<Snapshot>,
    /// How many items from the snapshot on were delivered.
    pub(crate) taken: u64,
    /// The digest of the page that those came from.
    pub(crate) digest: Option<u64>,
    pub(crate) page_keys: Option<PageKeys>,
}

/// The keys of the items that a page delivers, of which a checkpoint has taken the first few.
#[derive(Clone)]
pub(crate) struct PageKeys {
    /// How many items had been taken before the first of these.
    taken_before: u64,
    keys: Arc<[Option<u128>]>,
}

/// A walk's state between two pages.
#[derive(Clone, Default)]
pub(crate) struct Snapshot {
    /// The version of the format that the digests were taken for.
    pub(crate) version: Version,
    pub(crate) identity: u64,
    /// See [`Identity::ambiguous`].
    pub(crate) ambiguous: Option<u32>,
    /// `None` once the list is over.
    pub(crate) next_page: Option<NextPage>,
    pub(crate) counts: Counts,
    pub(crate) doubts: Doubts,
    pub(crate) positions: Vec<SeenPage>,
    pub(crate) pages: Vec<SeenPage>,
    /// Some of the latest page's items.
    pub(crate) last_items: Vec<Fingerprint>,
    pub(crate) keys: Log<u128>,
}

impl Snapshot {
    /// The snapshot of a list that is over, with nothing counted.
    pub(crate) fn of(identity: Identity) -> Self {
        Self { identity: identity.current, ambiguous: identity.ambiguous, ..Self::default() }
    }
}

impl Checkpoint {
    pub(crate) fn unstarted(identity: Identity) -> Self {
        Self::at(Arc::new(Snapshot { next_page: Some(NextPage::default()), ..Snapshot::of(identity) }))
    }

    pub(crate) fn at(snapshot: Arc<Snapshot>) -> Self {
        Self { snapshot, taken: 0, digest: None, page_keys: None }
    }

    /// The same walk, found to be over with these doubts.
    pub(crate) fn into_finished(self, doubts: Doubts) -> Self {
        let Snapshot { version, identity, ambiguous, .. } = *self.snapshot;
        let counts = Counts { delivered: self.items(), ..self.snapshot.counts.clone() };
        Self::at(Arc::new(Snapshot { version, identity, ambiguous, counts, doubts, ..Snapshot::default() }))
    }

    /// Gives the keys of the items that will be taken from here on.
    pub(crate) fn set_page_keys(&mut self, keys: Vec<Option<u128>>) {
        self.page_keys = (!keys.is_empty()).then(|| PageKeys { taken_before: self.taken, keys: keys.into() });
    }

    /// The keys of the items that were taken, as far as they have any.
    pub(crate) fn taken_keys(&self) -> Vec<u128> {
        let Some(PageKeys { taken_before, keys }) = &self.page_keys else { return Vec::new() };
        let count = usize::try_from(self.taken.saturating_sub(*taken_before)).unwrap_or(usize::MAX);
        keys.iter().take(count).flatten().copied().collect()
    }

    /// How far each partition has come, with the items that were taken counted in their own partition.
    pub(crate) fn partitions(&self) -> Option<PartitionProgress> {
        let mut partitions = self.snapshot.next_page.as_ref()?.partitions.clone()?;
        let current = partitions.current.take();
        if let Some(Unfinished { checkpoint, .. }) =
            partitions.unfinished.iter_mut().find(|it| Some(it.index) == current)
        {
            checkpoint.taken = checkpoint.taken.saturating_add(self.taken);
        }
        partitions.unfinished.extend(std::mem::take(&mut partitions.stopped).to_vec());
        Some(partitions)
    }

    /// Whether the walk has got anywhere. One that has not can be resumed with any paginator.
    pub fn is_started(&self) -> bool {
        self.items() > 0
            || self
                .snapshot
                .next_page
                .as_ref()
                .is_none_or(|next_page| next_page.position.is_some() || next_page.partitions.is_some())
    }

    /// Whether the list was walked to its end. Resuming then makes no request.
    pub fn is_finished(&self) -> bool {
        self.snapshot.next_page.is_none()
    }

    /// How many items have been delivered, over all runs.
    pub fn items(&self) -> u64 {
        self.snapshot.counts.delivered.saturating_add(self.taken)
    }
}

impl Serialize for Checkpoint {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        Stored::from(self).serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Checkpoint {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Stored::deserialize(deserializer)?.try_into().map_err(serde::de::Error::custom)
    }
}

impl fmt::Display for Checkpoint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&serde_json::to_string(self).map_err(|_| fmt::Error)?)
    }
}

impl FromStr for Checkpoint {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        serde_json::from_str(text.trim_start_matches('\u{feff}'))
            .map_err(|error| Error::caused_by(ErrorKind::Checkpoint, "the checkpoint cannot be read", error))
    }
}

impl PartialEq for Checkpoint {
    fn eq(&self, other: &Self) -> bool {
        self.to_string() == other.to_string()
    }
}

impl Eq for Checkpoint {}

// A token is as good as a secret on some servers.
impl fmt::Debug for Checkpoint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Checkpoint");
        fields.field("items", &self.items()).field("finished", &self.is_finished()).finish_non_exhaustive()
    }
}
