//! The rows that a later run may be given again, and should not deliver again.

use std::collections::HashMap;

use crate::time::{Point, Range, shortened};

/// How many rows of one list are sure to be remembered. An eighth more are held before the oldest are forgotten.
pub(crate) const MOST_REMEMBERED: usize = 100_000;

/// The digest and the time of a row.
pub(crate) type RowKey = (u64, i64);

#[derive(Default)]
pub(crate) struct Recent {
    /// In the order of delivery.
    rows: Vec<RecentRow>,
    /// How many of the first rows are from runs that have left no walk to go on with.
    pub(crate) settled: usize,
    /// The latest time of a row that was delivered and is no longer remembered. So a row with a time
    /// after this has been delivered only if it is remembered.
    pub(crate) forgotten: Option<Point>,
    /// The same for the rows that were forgotten for want of room, so that they may be repeated.
    pub(crate) overflowed: Option<Point>,
    /// The settled rows that the server has sent again, and how many of them the journal has.
    resent: Vec<RowKey>,
    resent_saved: usize,
    /// The rows that earlier attempts delivered, sorted, and the status of each.
    earlier: Vec<RowKey>,
    statuses: Vec<Status>,
    /// How many of the last rows this attempt has added.
    added: usize,
    /// How many of the last rows the saved journal lacks. `None` if it has to be written anew.
    unsaved: Option<usize>,
}

#[derive(Clone, Copy)]
pub(crate) struct RecentRow {
    pub(crate) time: Point,
    /// Of its request and its bytes.
    pub(crate) digest: u64,
    /// Of its id, or 0 if it has none.
    pub(crate) id: u32,
    /// The lower half of its request's key, or 0 if that is not known.
    pub(crate) request: u32,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Status {
    Settled,
    /// An unfinished walk has delivered it, or has been sent it again.
    Unsettled,
    /// The server has sent it again in this attempt.
    Matched,
}

/// Which remembered rows a row with the same bytes is a repeat of.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Matching {
    Any,
    /// Each accounts for one row, so that of three equal rows two are delivered if one is remembered.
    Once,
    /// The same for a walk that was resumed. The rows that it has delivered lie before its checkpoint, so an equal row
    /// after it is another row.
    OnceIfSettled,
}

impl Recent {
    pub(crate) fn rows(&self) -> &[RecentRow] {
        &self.rows
    }

    pub(crate) fn load(&mut self, rows: impl Iterator<Item = RecentRow>) {
        self.rows.extend(rows);
    }

    pub(crate) fn resent(&self) -> &[RowKey] {
        &self.resent
    }

    pub(crate) fn load_resent(&mut self, rows: impl Iterator<Item = RowKey>) {
        self.resent.extend(rows);
    }

    /// Makes the rows so far count as delivered. Equal rows that come after this call are all delivered.
    pub(crate) fn begin_attempt(&mut self) {
        let status = |at| if at < self.settled { Status::Settled } else { Status::Unsettled };
        let mut earlier = Vec::from_iter(
            self.rows.iter().enumerate().map(|(at, row)| ((row.digest, shortened(row.time)), status(at))),
        );
        earlier.sort_unstable();
        (self.earlier, self.statuses) = earlier.into_iter().unzip();
        for row in &self.resent {
            // From the back, so that among equal rows the settled ones still come first.
            let from = self.earlier.partition_point(|it| it < row);
            let equal = &mut self.statuses[from..self.earlier.partition_point(|it| it <= row)];
            if let Some(last) = equal.partition_point(|&it| it == Status::Settled).checked_sub(1) {
                equal[last] = Status::Unsettled;
            }
        }
    }

    /// The remembered row that a row with this digest repeats. Only those whose time is among `times` count.
    pub(crate) fn find(&self, digest: u64, times: Range, matching: Matching) -> Option<usize> {
        let place = |time: i64| self.earlier.partition_point(|&it| it < (digest, time));
        let from = place(times.from.map_or(i64::MIN, shortened));
        let to = times
            .to
            .map_or_else(|| self.earlier.partition_point(|it| it.0 <= digest), |to| place(shortened(to)));
        let equal = self.statuses.get(from..to)?;
        // The matched ones of a run of equal rows come first, since they are matched in their order.
        let next = equal.partition_point(|&status| status == Status::Matched);
        match (matching, equal.get(next)) {
            (Matching::Any, _) => (!equal.is_empty()).then_some(from),
            (_, None | Some(Status::Matched)) | (Matching::OnceIfSettled, Some(Status::Unsettled)) => None,
            _ => Some(from + next),
        }
    }

    /// Takes what [`find`](Self::find) gave.
    pub(crate) fn mark_matched(&mut self, found: usize) {
        if std::mem::replace(&mut self.statuses[found], Status::Matched) == Status::Settled {
            self.resent.push(self.earlier[found]);
        }
    }

    pub(crate) fn add(&mut self, row: RecentRow) {
        self.rows.push(row);
        (self.added, self.unsaved) = (self.added + 1, self.unsaved.map(|count| count + 1));
        if self.rows.len() >= MOST_REMEMBERED + MOST_REMEMBERED / 8 {
            let latest = self.keep_latest(MOST_REMEMBERED, |_| true);
            self.overflowed = self.overflowed.max(latest);
        }
    }

    /// Lets the next run deliver a row again.
    pub(crate) fn forget(&mut self, digest: u64) {
        self.retain(|_, row| row.digest != digest);
    }

    /// Forgets each row of an earlier attempt that an unsettled row has overwritten with a version that is no later.
    ///
    /// Say an order is `paid` at 10:00:10, and a replica that lags then gives it as `open` at 10:00:00. When `paid` comes
    /// again it has to be delivered again, or a reader that keeps the last version would keep `open`.
    ///
    /// Rows without times can come back with the very bytes that they had, so for them `by_any_version` overwrites.
    pub(crate) fn forget_overwritten(&mut self, by_any_version: bool) {
        let first_added = self.rows.len() - self.added;
        if first_added == 0 {
            return;
        }
        let unsettled = self.rows.iter().skip(self.settled).filter(|row| row.id != 0);
        let last_written: HashMap<_, _> =
            unsettled.map(|row| ((row.request, row.id), (row.digest, row.time))).collect();
        // Where the server has sent both versions, its ids are not unique, and neither has overwritten the other.
        let (earlier, statuses) = (std::mem::take(&mut self.earlier), std::mem::take(&mut self.statuses));
        let was_sent =
            |digest| statuses.get(earlier.partition_point(|it| it.0 < digest)) == Some(&Status::Matched);
        self.retain(|at, row| {
            let overwrites =
                |&(digest, time): &_| digest != row.digest && (by_any_version || time <= row.time);
            at >= first_added
                || !last_written.get(&(row.request, row.id)).is_some_and(overwrites)
                || was_sent(row.digest)
        });
    }

    /// Of the rows that `may_go`, keeps only the latest `count`. Gives the time of the latest that it has forgotten.
    pub(crate) fn keep_latest(&mut self, count: usize, may_go: impl Fn(&RecentRow) -> bool) -> Option<Point> {
        // Collecting a filter would grow the vector step by step, and leave its earlier copies in the heap.
        let mut places = Vec::from_iter(0..self.rows.len());
        places.retain(|&at| may_go(&self.rows[at]));
        let last_to_go = places.len().checked_sub(count + 1)?;
        let (_, &mut last, _) = places.select_nth_unstable_by_key(last_to_go, |&at| (self.rows[at].time, at));
        let time = self.rows[last].time;
        self.retain(|at, row| (row.time, at) > (time, last) || !may_go(row));
        self.forgotten = self.forgotten.max(Some(time));
        Some(time)
    }

    /// Says that no walk which has delivered a row so far will be resumed.
    pub(crate) fn settle(&mut self) {
        self.settled = self.rows.len();
        if !std::mem::take(&mut self.resent).is_empty() {
            self.unsaved = None;
        }
    }

    /// The rows that the saved journal lacks, and the resent ones. `None` if it has to be written anew.
    pub(crate) fn take_unsaved(&mut self) -> Option<(&[RecentRow], &[RowKey])> {
        let saved = std::mem::replace(&mut self.resent_saved, self.resent.len());
        Some((&self.rows[self.rows.len() - self.unsaved.replace(0)?..], &self.resent[saved..]))
    }

    fn retain(&mut self, keeps: impl Fn(usize, &RecentRow) -> bool) {
        let (settled, first_added, mut at) = (self.settled, self.rows.len() - self.added, 0);
        self.rows.retain(|row| {
            let is_kept = keeps(at, row);
            if !is_kept {
                self.settled -= usize::from(at < settled);
                self.added -= usize::from(at >= first_added);
                self.unsaved = None;
            }
            at += 1;
            is_kept
        });
    }
}
