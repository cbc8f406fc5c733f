//! The digests of a state, as lines of text that a commit can add to.

use base64::Engine;
use base64::prelude::BASE64_STANDARD as BASE64;
use xxhash_rust::xxh3::xxh3_64_with_seed;

use crate::memory::{ListMemory, Memory, Unsaved};
use crate::time::Point;

const KEYS_IN_A_LINE: usize = 8192;

/// The journal as it has been saved. Each line is a list's name, a kind, and base64.
#[derive(Default)]
pub(crate) struct Journal {
    /// Taken line by line. The checkpoint holds it, which ties the two together.
    pub(crate) digest: u64,
}

impl Journal {
    /// Adds the journal's digests to `memory`. `None` if it is not the one that `digest` describes.
    pub(super) fn read(text: &str, digest: u64, memory: &mut Memory) -> Option<Self> {
        let mut journal = Self::default();
        for line in text.lines() {
            journal.digest = xxh3_64_with_seed(line.as_bytes(), journal.digest);
            let (name, rest) = line.split_once(' ')?;
            let (kind, bytes) = rest.split_once(' ')?;
            let (list, bytes) = (memory.lists.get_mut(name)?, BASE64.decode(bytes).ok()?);
            let keys = bytes.as_chunks().0.iter().copied().map(u64::from_le_bytes);
            match kind {
                "known" => list.known.extend(keys),
                "met" => list.met.extend(keys),
                "skipped" => list.skipped.extend(keys),
                "recent" => list.recent.items.extend(bytes.as_chunks().0.iter().filter_map(timed_digest)),
                "behind" => {
                    let entries = bytes.as_chunks().0.iter().filter_map(timed_digest);
                    list.behind.extend(entries.map(|(time, key)| (key, time)));
                }
                _ => return None,
            }
        }
        (journal.digest == digest).then_some(journal)
    }

    /// All of `memory`, as a new journal.
    pub(crate) fn whole(lists: &[(&str, &ListMemory)]) -> (Self, String) {
        let (mut journal, mut text) = (Self::default(), String::new());
        for &(name, list) in lists {
            for (kind, keys) in [("known", &list.known), ("met", &list.met), ("skipped", &list.skipped)] {
                journal.write(&mut text, name, kind, keys.iter().map(u64::to_le_bytes));
            }
            journal.write_timed(
                &mut text,
                name,
                "behind",
                list.behind.iter().map(|(&key, &time)| (time, key)),
            );
            journal.write_timed(&mut text, name, "recent", list.recent.items.iter().copied());
        }
        (journal, text)
    }

    /// The lines that bring the saved journal up to date, and whether they replace it.
    #[cfg_attr(not(feature = "export"), expect(dead_code, reason = "only an output keeps a journal"))]
    pub(crate) fn take_change(&mut self, mut lists: Vec<(&str, &mut ListMemory)>) -> (String, bool) {
        let is_outdated = lists.iter().any(|(_, list)| list.unsaved.is_outdated || !list.unsaved.is_kept);
        let mut text = String::new();
        for (name, ListMemory { unsaved, recent, .. }) in &mut lists {
            let unsaved = std::mem::replace(unsaved, Unsaved { is_kept: true, ..Unsaved::default() });
            if !is_outdated {
                self.write(&mut text, name, "met", unsaved.met.into_iter().map(u64::to_le_bytes));
                self.write(&mut text, name, "skipped", unsaved.skipped.into_iter().map(u64::to_le_bytes));
                let added = &recent.items[recent.items.len().saturating_sub(unsaved.recent)..];
                self.write_timed(&mut text, name, "recent", added.iter().copied());
            }
        }
        if is_outdated {
            (*self, text) = Self::whole(&Vec::from_iter(lists.iter().map(|(name, list)| (*name, &**list))));
        }
        (text, is_outdated)
    }

    fn write_timed(
        &mut self,
        text: &mut String,
        name: &str,
        kind: &str,
        entries: impl Iterator<Item = (Point, u64)>,
    ) {
        let bytes = entries.map(|(time, digest)| time.to_le_bytes().into_iter().chain(digest.to_le_bytes()));
        self.write(text, name, kind, bytes);
    }

    fn write(
        &mut self,
        text: &mut String,
        name: &str,
        kind: &str,
        entries: impl Iterator<Item: IntoIterator<Item = u8>>,
    ) {
        let mut entries = entries.peekable();
        while entries.peek().is_some() {
            let bytes: Vec<_> = entries.by_ref().take(KEYS_IN_A_LINE).flatten().collect();
            let line = format!("{name} {kind} {}", BASE64.encode(bytes));
            self.digest = xxh3_64_with_seed(line.as_bytes(), self.digest);
            text.extend([&line, "\n"]);
        }
    }
}

fn timed_digest(bytes: &[u8; 24]) -> Option<(Point, u64)> {
    Some((Point::from_le_bytes(*bytes.first_chunk()?), u64::from_le_bytes(*bytes.last_chunk()?)))
}
