//! Keeps account of strays: the rows that a server sends for one piece of a range, and whose time lies in another.
//!
//! Every request reaches a little past its range, so most strays are rows that their own piece has too. But a server may
//! filter more finely than its items show, or by another field. Then a row comes only as a stray, and must not be dropped.

use std::collections::HashMap;

use crate::time::{Point, Range, Spans, shortened};

/// When it knows more rows than this, it forgets the older half.
const MOST_ROWS: usize = 50_000;

/// For one request, in one attempt.
#[derive(Default)]
pub(super) struct Strays {
    /// The time of each row near a cut and the piece that it was taken from, by the row's mark.
    taken: HashMap<u64, (i64, u64)>,
    /// Earlier rows have been forgotten.
    known_from: Option<Point>,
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

    /// Whether the piece that has this time has ended, and its rows of this time are known.
    pub(super) fn has_finished(&self, time: Point) -> bool {
        self.finished.contains(time) && Some(time) >= self.known_from
    }

    /// Has the row count for this piece, unless another piece has had it. Says whether it does.
    ///
    /// Equal rows of one piece all count.
    pub(super) fn take(&mut self, row: &Sighting) -> bool {
        self.awaited.remove(&row.id.unwrap_or(row.mark));
        if self.taken.len() >= MOST_ROWS {
            self.forget_older_half();
        }
        // No two pieces have the same start, so a piece is known by the lower 64 bits of that.
        let piece = row.piece.from.map_or(u64::MAX, |from| from as u64);
        self.taken.entry(row.mark).or_insert((shortened(row.time), piece)).1 == piece
    }

    /// Expects a stray to come with its own piece.
    pub(super) fn expect(&mut self, row: &Sighting) {
        if !self.taken.contains_key(&row.mark) && self.awaited.len() < MOST_ROWS {
            self.awaited.insert(row.id.unwrap_or(row.mark), (row.time, row.piece));
        }
    }

    /// The pieces that have sent a row which its own piece turned out not to have.
    pub(super) fn senders_of_missing_rows(&self) -> Spans {
        let missing = self.awaited.values().filter(|(time, _)| self.finished.contains(*time));
        Spans::from(Vec::from_iter(missing.map(|&(_, piece)| piece)))
    }

    fn forget_older_half(&mut self) {
        let mut times = Vec::from_iter(self.taken.values().map(|&(time, _)| time));
        let (_, &mut middle, _) = times.select_nth_unstable(MOST_ROWS / 2);
        self.taken.retain(|_, (time, _)| *time > middle);
        self.known_from = self.known_from.max(Some(Point::from(middle) + 1));
    }
}
