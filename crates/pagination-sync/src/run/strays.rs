//! Keeps account of strays: the rows that a server sends for one piece of a range, and whose time lies in another.
//!
//! Every request reaches a little past its range, so most strays are rows that their own piece has too. But a server may
//! filter more finely than its items show, or by another field. Then a row comes only as a stray, and must not be dropped.

use std::collections::HashMap;

use crate::time::{Point, Range, Spans};

/// When it knows more rows than this, it starts afresh.
const MOST_ROWS: usize = 50_000;

/// For one request, in one attempt.
#[derive(Default)]
pub(super) struct Strays {
    /// The piece that each row near a cut was taken from, by the row's mark.
    taken: HashMap<u64, u64>,
    /// The open pieces all of whose rows near a cut are in `taken`, and the same for those that have ended.
    watched: Vec<Range>,
    finished: Spans,
    /// The strays that their own piece has yet to show, by id or else by mark. Each has its time and the piece that sent it.
    awaited: HashMap<u64, (Point, Range)>,
}

/// A row as one piece has sent it.
pub(super) struct Sighting {
    pub(super) piece: Range,
    pub(super) time: Point,
    /// Equal for one version of a row, whichever piece sends it.
    pub(super) mark: u64,
    pub(super) id: Option<u64>,
}

impl Strays {
    /// Called before the first row of a piece.
    pub(super) fn watch(&mut self, piece: Range) {
        self.watched.push(piece);
    }

    /// Called when a piece has been walked to its end.
    pub(super) fn finish(&mut self, piece: Range) {
        if self.watched.contains(&piece) {
            self.watched.retain(|&it| it != piece);
            self.finished = self.finished.with(&piece.into());
        }
    }

    pub(super) fn awaits_any(&self) -> bool {
        !self.awaited.is_empty()
    }

    /// Whether the piece that has this time is open, and has been watched from its first row.
    pub(super) fn watches(&self, time: Point) -> bool {
        self.watched.iter().any(|piece| piece.contains(time))
    }

    pub(super) fn has_finished(&self, time: Point) -> bool {
        self.finished.contains(time)
    }

    /// Has the row count for this piece, unless another piece has had it. Says whether it does.
    ///
    /// Equal rows of one piece all count.
    pub(super) fn take(&mut self, row: &Sighting) -> bool {
        self.awaited.remove(&row.id.unwrap_or(row.mark));
        if self.taken.len() >= MOST_ROWS {
            (self.taken, self.watched, self.finished) = Default::default();
        }
        // The start of a piece is its own, and its lower half is enough to tell.
        let piece = row.piece.from.map_or(u64::MAX, |from| from as u64);
        *self.taken.entry(row.mark).or_insert(piece) == piece
    }

    /// Expects a stray to come with its own piece.
    pub(super) fn expect(&mut self, row: &Sighting) {
        if !self.taken.contains_key(&row.mark) && self.awaited.len() < MOST_ROWS {
            self.awaited.insert(row.id.unwrap_or(row.mark), (row.time, row.piece));
        }
    }

    pub(super) fn senders_of_awaited_rows(&self) -> Spans {
        Spans::from(Vec::from_iter(self.awaited.values().map(|&(_, piece)| piece)))
    }

    /// Whether a piece has turned out not to have a row that another piece has sent for it.
    pub(super) fn has_missing_rows(&self) -> bool {
        self.awaited.values().any(|(time, _)| self.finished.contains(*time))
    }
}
