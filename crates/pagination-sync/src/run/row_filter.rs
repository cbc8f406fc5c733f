//! Decides which items of a page are delivered, and which are passed to their children.
//!
//! An item is dropped only if it lies outside the user's range, has been delivered, or will be with another piece.

use pagination_core::internal::{PageInternals, WarningInternals};
use pagination_core::{Page, Warning, WarningKind};
use xxhash_rust::xxh3::{xxh3_64, xxh3_64_with_seed};

use super::list_state::{ListState, Mode};
use super::planner::Asked;
use super::strays::{Sighting, Strays};
use crate::memory::{Coverage, Matching, Part, RecentRow, Role};
use crate::parents::Parents;
use crate::time::{DAY, Point, Range, SECOND, Spans, Timeline};

/// For one page.
pub(super) struct RowFilter {
    key: u64,
    /// The items that belong to the page's part, and those that the server could be expected to send for it.
    own: Range,
    reach: Range,
    /// From this time on, a later part has the items.
    end: Option<Point>,
    /// What all parts of the request ask for in this run.
    asked: Spans,
    has_other_pieces: bool,
    /// The pieces of the request that have had no page taken.
    unbegun: Spans,
    coverage: Coverage,
    is_delivered: bool,
    /// The walk goes on after rows that it has delivered.
    is_resumed: bool,
    /// An earlier walk has delivered some of its rows.
    repeats_rows: bool,
    is_counted: bool,
}

/// What becomes of an item that is not dropped.
#[derive(Default)]
pub(super) struct Fate {
    pub(super) is_delivered: bool,
    /// It is taken to have been delivered only for its old time. If it leads to a new request, it is new after all.
    pub(super) may_be_new: bool,
    /// Its children have been walked since it last changed.
    pub(super) is_unchanged: bool,
    /// How a sync remembers it if it is delivered, or the remembered row that it repeats.
    pub(super) row: Option<RecentRow>,
    pub(super) repeats: Option<usize>,
}

impl RowFilter {
    /// `is_resumed` says that the walk of `part` was opened at a checkpoint.
    pub(super) fn new(page: &Page, part: &Part, is_resumed: bool, unbegun: Spans, list: &ListState) -> Self {
        let coverage = list.memory.requests.get(part.key).coverage().clone();
        let asked = Asked::new(list, &coverage).all;
        Self {
            key: part.key,
            own: part.own_range(),
            reach: list.timeline.as_ref().map(|timeline| timeline.reach(part.range)).unwrap_or_default(),
            end: part.end,
            has_other_pieces: list.timeline.is_some() && asked != part.range.into(),
            asked,
            unbegun,
            coverage,
            is_delivered: list.plan.is_delivered && part.role == Role::Read,
            is_resumed,
            repeats_rows: part.repeats_rows,
            is_counted: part.may_have_shifted || page.is_counted(),
        }
    }

    /// `None` if the item at `index` is dropped.
    pub(super) fn judge(
        &self,
        page: &Page,
        index: usize,
        time: Option<Point>,
        strays: &mut Strays,
        list: &mut ListState,
    ) -> Option<Fate> {
        let Some(time) = time else {
            let fate = self.without_a_time(page, index, list);
            if fate.is_delivered {
                self.look_for_shared_end(page, index, strays, list);
                self.look_for_late_period(page, index, list);
            }
            return Some(fate);
        };
        if self.end.is_some_and(|end| time >= end) || !self.takes(page, index, time, strays, list) {
            return None;
        }
        let is_far = !self.reach.contains(time);
        let mut fate =
            Fate { is_unchanged: !is_far && self.coverage.children.contains(time), ..Fate::default() };
        if !self.is_delivered || !list.pass.range.contains(time) {
            return Some(fate);
        }
        if !list.mode.is_incremental {
            return Some(Fate { is_delivered: true, ..fate });
        }
        let row = self.recent_row(page, index, time, self.key);
        let recent = &list.memory.recent;
        fate.repeats = recent.find(
            row.digest,
            Range::default(),
            if self.own.contains(time) { self.matching(&row) } else { Matching::Any },
        );
        let is_covered = self.coverage.rows.contains(time);
        if fate.repeats.is_some() {
            fate.is_unchanged = self.coverage.children.contains(time);
            return Some(fate);
        }
        // The server has sent a row from well before its range, so it filters by something else, which has changed.
        let is_forgotten = is_covered && Some(time) <= recent.forgotten;
        if is_forgotten && is_far {
            let message =
                "the server has sent rows from before the range that was asked for, which may be repeats";
            list.remark(WarningKind::Duplicates, message);
        }
        list.memory.facts.has_strays |= is_far;
        (fate.is_delivered, fate.may_be_new, fate.row) = (!is_forgotten || is_far, is_forgotten, Some(row));
        fate.is_unchanged &= !(is_covered && fate.is_delivered);
        Some(fate)
    }

    /// Whether the item counts for this piece, and not for another piece or for none.
    fn takes(
        &self,
        page: &Page,
        index: usize,
        time: Point,
        strays: &mut Strays,
        list: &mut ListState,
    ) -> bool {
        let Some(timeline) = list.item_times() else { return true };
        let (is_own, is_asked) = (self.own.contains(time), self.asked.contains(time));
        if !is_own && !is_asked && !list.pass.range.contains(time) {
            return false;
        }
        let (unit, item_unit) = (timeline.spelling.unit(), list.memory.facts.item_unit);
        let margin = if list.has_instants() { DAY + 2 * unit } else { 3 };
        let is_far_from_a_cut = self.own.widened(-margin).contains(time);
        if !self.has_other_pieces || (is_far_from_a_cut && !strays.awaits_any()) {
            return true;
        }
        // Say items show only their day, and a piece starts at noon. Then an item of that day may belong to either piece.
        let is_coarse = item_unit > unit;
        let may_be_own =
            is_coarse && Some(time) < self.own.from && Some(time.saturating_add(item_unit)) > self.own.from;
        let id = id_digest(page, index);
        let mark = match id {
            Some(id) if !is_coarse => xxh3_64_with_seed(&time.to_le_bytes(), id),
            _ => xxh3_64(page.raw_item(index).compact().as_bytes()),
        };
        let row = Sighting { piece: self.own, time, mark, id };
        if is_own || may_be_own || !is_asked {
            return strays.take(&row);
        }
        self.takes_stray(&row, strays, list)
    }

    /// Whether a row that belongs to another piece counts for this one.
    fn takes_stray(&self, row: &Sighting, strays: &mut Strays, list: &mut ListState) -> bool {
        let Mode { is_incremental, is_interleaved, .. } = list.mode;
        let is_far = !self.reach.contains(row.time);
        let is_suspect = is_far || list.memory.facts.has_strays;
        if self.unbegun.contains(row.time) || strays.watches(row.time) {
            // It waits for its own piece, which keeps the order. A sync that has cause to think that it may never come there
            // takes it now, since it would otherwise end in the same doubt every night.
            if !((is_incremental && is_suspect) || (is_interleaved && is_far)) {
                strays.expect(row);
                return false;
            }
            return strays.take(row);
        }
        // If an earlier attempt has walked its own piece, nothing shows whether that had it. One in the margin most likely did.
        let is_known = strays.has_finished(row.time);
        let is_taken = (is_known || is_suspect) && strays.take(row);
        let cause = "the server filters otherwise than its items' times show";
        if is_taken && is_far && (is_known || is_incremental) {
            list.remark(WarningKind::ListChanged, format!("{cause}, so some rows came with a later range"));
        } else if is_taken && is_far {
            list.warn(
                &Parents::default(),
                Warning::new(WarningKind::Duplicates, format!("{cause}, so rows may be repeated")),
            );
        }
        is_taken
    }

    fn without_a_time(&self, page: &Page, index: usize, list: &ListState) -> Fate {
        let fate = Fate { is_delivered: self.is_delivered, ..Fate::default() };
        let (Some(timeline), true) = (&list.timeline, self.is_delivered && list.mode.is_incremental) else {
            return fate;
        };
        // Equal rows of two days are two rows. So are equal rows of two runs, if those do not overlap.
        let has_id = page.item_id(index).is_some();
        let may_come_in_two_ranges = (has_id || timeline.is_overlap_given()) && !timeline.asks_for_periods();
        let seed = match self.own.from {
            Some(from) if !may_come_in_two_ranges => xxh3_64_with_seed(&from.to_le_bytes(), self.key),
            _ => self.key,
        };
        // The row's own time is not known, so it is remembered until all of its range is covered.
        let now = list.date.map_or(list.mode.now, |date| date.saturating_add(SECOND));
        let latest = self.own.to.map_or(now, |to| to.saturating_sub(1));
        let row = self.recent_row(page, index, latest, seed);
        // It can only repeat a row whose range overlapped this one, and so ended in it or within a window after it.
        let reach = self.own.to.zip(timeline.window().ok().flatten());
        let times = Range { to: reach.map(|(to, window)| to.saturating_add(window - 1)), ..self.own };
        let matching = if has_id && may_come_in_two_ranges { Matching::Any } else { self.matching(&row) };
        let repeats = list.memory.recent.find(row.digest, times, matching);
        Fate { is_delivered: repeats.is_none(), row: Some(row), repeats, ..fate }
    }

    /// Ranges that are sent exactly meet at their ends, and a server that includes both sends a row there twice. It is
    /// not dropped, since a report may well have equal rows for two weeks.
    fn look_for_shared_end(&self, page: &Page, index: usize, strays: &mut Strays, list: &mut ListState) {
        if !self.has_other_pieces || list.timeline.as_ref().is_none_or(Timeline::asks_for_periods) {
            return;
        }
        let Some(id) = id_digest(page, index) else { return };
        let mark = xxh3_64(page.raw_item(index).compact().as_bytes());
        if !strays.take(&Sighting {
            piece: self.own,
            time: self.own.from.unwrap_or_default(),
            mark,
            id: Some(id),
        }) {
            let message = "the same row came for two ranges, and was delivered twice; the server may include both ends of a range";
            list.remark(WarningKind::Duplicates, message);
        }
    }

    /// A period's rows show how things were then. Without times, an output cannot tell that they are older than its own.
    fn look_for_late_period(&self, page: &Page, index: usize, list: &mut ListState) {
        let later = || self.coverage.rows.without(&Spans::all().before(self.own.to.or(Some(Point::MAX))));
        let is_a_period = list.timeline.as_ref().is_some_and(Timeline::asks_for_periods);
        if is_a_period && page.item_id(index).is_some() && !later().is_empty() {
            let message = "rows of an earlier period came after those of later ones; where an id is in both, its older version is now the last";
            list.remark(WarningKind::ListChanged, message);
        }
    }

    fn recent_row(&self, page: &Page, index: usize, time: Point, seed: u64) -> RecentRow {
        let digest = xxh3_64_with_seed(page.raw_item(index).compact().as_bytes(), seed);
        // With the seed, the rows of two periods that share an id are not taken for versions of one row.
        let id = page.item_id(index).map_or(0, |id| xxh3_64_with_seed(id.raw().as_bytes(), seed ^ self.key));
        RecentRow { time, digest, id: id as u32, request: self.key as u32 }
    }

    fn matching(&self, row: &RecentRow) -> Matching {
        // Without an id, nothing shows which of two walks has delivered an equal row, so it is repeated rather than lost.
        match (self.is_counted && row.id != 0, self.is_resumed && !(self.repeats_rows && row.id != 0)) {
            // New rows push a counted list along, so that one row can come on two pages.
            (true, _) => Matching::Any,
            (false, true) => Matching::OnceIfSettled,
            (false, false) => Matching::Once,
        }
    }
}

pub(super) fn id_digest(page: &Page, index: usize) -> Option<u64> {
    Some(xxh3_64(page.item_id(index)?.raw().as_bytes()))
}
