//! The digests of a state, as lines of text that a commit can add to.
//!
//! A line is a list's name, a kind, digests in base64 and what they share: for requests an entry as JSON, and for rows the
//! base of their times, unless that is 0. Of two lines that name one request, the later counts.

use std::collections::BTreeMap;

use base64::Engine;
use base64::prelude::BASE64_STANDARD as BASE64;
use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::v2;
use crate::memory::{ListMemory, Memory, RecentRow, Requests, RowKey};
use crate::time::Point;

/// A line is copied several times on its way to an output.
const DIGESTS_IN_A_LINE: usize = 1024;

/// The journal as it has been saved.
#[derive(Default)]
pub(crate) struct Journal {
    /// Taken line by line. The checkpoint holds it, which ties the two together.
    pub(crate) digest: u64,
}

/// One line, as every version has it.
pub(super) struct Line<'a> {
    pub(super) list: &'a str,
    pub(super) kind: &'a str,
    pub(super) bytes: Vec<u8>,
    entry: &'a str,
}

impl Line<'_> {
    pub(super) fn keys(&self) -> impl Iterator<Item = u64> {
        self.bytes.as_chunks().0.iter().copied().map(u64::from_le_bytes)
    }
}

/// Gives each line to `take`. `None` if that fails, or if the journal is not the one that `digest` describes.
pub(super) fn read_lines(
    text: &str,
    digest: u64,
    mut take: impl FnMut(Line<'_>) -> Option<()>,
) -> Option<()> {
    let mut found = 0;
    for line in text.lines() {
        found = xxh3_64_with_seed(line.as_bytes(), found);
        let mut words = line.splitn(4, ' ');
        let (list, kind, bytes) = (words.next()?, words.next()?, BASE64.decode(words.next()?).ok()?);
        take(Line { list, kind, bytes, entry: words.next().unwrap_or_default() })?;
    }
    (found == digest).then_some(())
}

/// Adds the lines of a journal of the present version to `memory`.
pub(super) fn read(text: &str, digest: u64, memory: &mut Memory) -> Option<()> {
    read_lines(text, digest, |line| {
        let (list, _) = memory.lists.get_mut(line.list)?;
        let requests = match line.kind {
            "requests" => &mut list.requests,
            "parents" => &mut list.parent_versions,
            "rows" => {
                let base = if line.entry.is_empty() { 0 } else { line.entry.parse().ok()? };
                list.recent.load(line.bytes.as_chunks().0.iter().filter_map(|bytes| row_of(bytes, base)));
                return Some(());
            }
            "resent" => {
                let words = Vec::from_iter(line.keys());
                let rows = words.as_chunks().0.iter().map(|&[digest, time]| (digest, time.cast_signed()));
                list.recent.load_resent(rows);
                return Some(());
            }
            _ => return None,
        };
        let entry = serde_json::from_str::<v2::Entry>(line.entry).ok()?.into();
        line.keys().for_each(|key| requests.set(key, &entry));
        Some(())
    })
}

impl Journal {
    /// All that is remembered of `lists`, as a new journal.
    pub(crate) fn whole<'a>(lists: impl Iterator<Item = (&'a str, &'a ListMemory)>) -> (Self, String) {
        let (mut journal, mut text) = (Self::default(), String::new());
        for (name, list) in lists {
            journal.write_requests(&mut text, (name, "requests"), &list.requests, list.requests.iter());
            journal.write_requests(
                &mut text,
                (name, "parents"),
                &list.parent_versions,
                list.parent_versions.iter(),
            );
            journal.write_rows(&mut text, name, (list.recent.rows(), list.recent.resent()));
        }
        (journal, text)
    }

    /// The lines that bring the saved journal up to date, and whether they replace it.
    #[cfg_attr(not(feature = "export"), expect(dead_code, reason = "only an output keeps a journal"))]
    pub(crate) fn take_change(&mut self, mut lists: Vec<(&str, &mut ListMemory)>) -> (String, bool) {
        let (mut text, mut is_outdated) = (String::new(), false);
        for (name, ListMemory { requests, parent_versions, recent, .. }) in &mut lists {
            match (requests.take_unsaved(), parent_versions.take_unsaved(), recent.take_unsaved()) {
                (Some(keys), Some(versions), Some(rows)) if !is_outdated => {
                    self.write_requests(&mut text, (name, "requests"), requests, keys.into_iter());
                    self.write_requests(&mut text, (name, "parents"), parent_versions, versions.into_iter());
                    self.write_rows(&mut text, name, rows);
                }
                _ => is_outdated = true,
            }
        }
        if is_outdated {
            (*self, text) = Self::whole(lists.iter().map(|(name, list)| (*name, &**list)));
        }
        (text, is_outdated)
    }

    fn write_requests(
        &mut self,
        text: &mut String,
        (name, kind): (&str, &str),
        requests: &Requests,
        keys: impl Iterator<Item = (u64, u32)>,
    ) {
        let mut write = |index: u32, bytes: Vec<u8>| {
            // Nothing in it can fail to serialize, and an empty text would be refused as damaged.
            let entry =
                serde_json::to_string(&v2::Entry::from(requests.entry(index).clone())).unwrap_or_default();
            self.write(text, &format!("{name} {kind} {} {entry}", BASE64.encode(bytes)));
        };
        let mut lines = BTreeMap::<u32, Vec<u8>>::new();
        for (key, index) in keys {
            let bytes = lines.entry(index).or_default();
            bytes.extend(key.to_le_bytes());
            if bytes.len() == 8 * DIGESTS_IN_A_LINE {
                write(index, lines.remove(&index).unwrap_or_default());
            }
        }
        lines.into_iter().for_each(|(index, bytes)| write(index, bytes));
    }

    fn write_rows(&mut self, text: &mut String, name: &str, (rows, resent): (&[RecentRow], &[RowKey])) {
        // A text that grows line by line leaves megabytes of its earlier copies in the heap. A row takes 32 characters.
        text.reserve(33 * rows.len());
        let same_base = rows.chunk_by(|one, other| base_of(one) == base_of(other));
        for rows in same_base.flat_map(|rows| rows.chunks(DIGESTS_IN_A_LINE)) {
            let bytes = Vec::from_iter(rows.iter().map(bytes_of));
            let base = rows.first().map(base_of).filter(|&base| base != 0).map(|base| format!(" {base}"));
            self.write(
                text,
                &format!("{name} rows {}{}", BASE64.encode(bytes.as_flattened()), base.unwrap_or_default()),
            );
        }
        for rows in resent.chunks(DIGESTS_IN_A_LINE) {
            let words =
                Vec::from_iter(rows.iter().flat_map(|row| [row.0.to_le_bytes(), row.1.to_le_bytes()]));
            self.write(text, &format!("{name} resent {}", BASE64.encode(words.as_flattened())));
        }
    }

    fn write(&mut self, text: &mut String, line: &str) {
        self.digest = xxh3_64_with_seed(line.as_bytes(), self.digest);
        text.extend([line, "\n"]);
    }
}

/// What eight bytes cannot hold of a row's time. It is 0 from the year 1678 to 2261.
fn base_of(row: &RecentRow) -> Point {
    row.time.wrapping_sub(Point::from(row.time as i64))
}

fn bytes_of(row: &RecentRow) -> [u8; 24] {
    let mut bytes = [0; 24];
    bytes[..8].copy_from_slice(&(row.time as i64).to_le_bytes());
    bytes[8..16].copy_from_slice(&row.digest.to_le_bytes());
    bytes[16..20].copy_from_slice(&row.id.to_le_bytes());
    bytes[20..].copy_from_slice(&row.request.to_le_bytes());
    bytes
}

fn row_of(bytes: &[u8; 24], base: Point) -> Option<RecentRow> {
    Some(RecentRow {
        time: base.wrapping_add(i64::from_le_bytes(*bytes.first_chunk()?).into()),
        digest: u64::from_le_bytes(*bytes[8..].first_chunk()?),
        id: u32::from_le_bytes(*bytes[16..].first_chunk()?),
        request: u32::from_le_bytes(*bytes.last_chunk()?),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_times_of_rows_come_back_exactly_and_in_order() {
        let edge = Point::from(i64::MAX);
        let times = [0, -1, edge, edge + 1, 5, -edge - 2, u64::MAX.into(), Point::MAX, Point::MIN];
        let mut list = ListMemory::default();
        list.recent.load(times.into_iter().map(|time| RecentRow { time, digest: 1, id: 2, request: 3 }));
        let (journal, text) = Journal::whole([("a", &list)].into_iter());

        let mut memory = Memory::default();
        memory.lists.insert("a".into(), Default::default());
        read(&text, journal.digest, &mut memory).unwrap();
        assert_eq!(Vec::from_iter(memory.lists["a"].0.recent.rows().iter().map(|row| row.time)), times);
    }
}
