//! One reading of a list, which may take several attempts.

use pagination_core::internal::Doubts;
use serde::{Deserialize, Serialize};

use super::Part;
use crate::parents::Parents;
use crate::time::{Point, Range, SECOND};

/// A run that a state holds.
pub(crate) struct SavedRun {
    /// A digest of its lists and their ranges.
    pub(crate) identity: u64,
    /// Every part has ended.
    pub(crate) is_over: bool,
    /// One for each list of the plan.
    pub(crate) lists: Vec<(Pass, Work)>,
}

/// What a run asks of one list, and what it has found so far.
#[derive(Clone, Default)]
pub(crate) struct Pass {
    /// `None` until a page has come.
    pub(crate) start: Option<Start>,
    pub(crate) ranges: Ranges,
    pub(crate) counts: Counts,
    pub(crate) findings: Findings,
}

/// What is left to do of one list.
#[derive(Default)]
pub(crate) struct Work {
    pub(crate) parts: Vec<Part>,
    /// In a list that combines parents, the items of the first parent list that have not been combined yet.
    pub(crate) waiting: Vec<Parents>,
    /// The list's own items, if another list combines them with those of its first parent.
    pub(crate) collected: Vec<Parents>,
}

/// When a pass began, by the server's clock, or by this machine's if the server names no time. It is part of the stored form.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) struct Start {
    /// Not later than the first request.
    pub(crate) earliest: Point,
    /// The `Date` of the first response.
    pub(crate) first_date: Point,
}

impl Start {
    /// The earliest time that an item can show if it has changed since the first request.
    pub(crate) fn earliest_second(self) -> Point {
        self.earliest - self.earliest.rem_euclid(SECOND)
    }
}

/// They are fixed when a run begins, and are part of the stored form.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub(crate) struct Ranges {
    /// What the user asked for. A request that the last run did not make gets all of it.
    pub(crate) whole: Range,
    /// Where the requests start that the last run made too.
    pub(crate) changes_from: Option<Point>,
    /// Where the items start whose children may have changed.
    pub(crate) parents_from: Option<Point>,
}

/// They are part of the stored form.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub(crate) struct Counts {
    pub(crate) items: u64,
    pub(crate) pages: u64,
    pub(crate) walks: u64,
    pub(crate) skipped: u64,
}

/// What decides whether the list was whole, and where its bookmark may move.
#[derive(Clone, Default)]
pub(crate) struct Findings {
    pub(crate) doubts: Doubts,
    /// The doubt about walks that showed no paging, and the longest of their pages. Another walk may yet show the paging.
    pub(crate) unpaged: Doubts,
    pub(crate) unpaged_len: u64,
    /// From the start of the earliest part that may lack items. Only `from` is used.
    pub(crate) gap: Option<Range>,
    pub(crate) is_limited: bool,
    /// The ranges that have reached the cap and cannot be split.
    pub(crate) too_full: Vec<Range>,
    pub(crate) latest: Option<Point>,
    pub(crate) has_had_a_page: bool,
    /// The latest time on the list's very first page.
    pub(crate) latest_at_first: Option<Point>,
    /// The list was not one walk by tokens or keys with its times in ascending order.
    pub(crate) is_unordered: bool,
    /// A counted walk had an item whose time is too coarse to show whether it changed during the run.
    pub(crate) may_hide_a_shift: bool,
}

/// More ranges than this at the cap are named as one.
const MOST_FULL_RANGES: usize = 20;

impl Findings {
    pub(crate) fn add_gap(&mut self, range: Range) {
        self.gap =
            Some(Range { from: self.gap.map_or(range.from, |gap| gap.from.min(range.from)), to: None });
    }

    pub(crate) fn add_full_range(&mut self, range: Range) {
        let is_crowded = self.too_full.len() >= MOST_FULL_RANGES;
        let touches = |old: &Range| old.from <= range.to && range.from <= old.to;
        match self.too_full.iter_mut().rfind(|old| is_crowded || touches(old)) {
            Some(old) => *old = Range { from: old.from.min(range.from), to: old.to.max(range.to) },
            None => self.too_full.push(range),
        }
    }
}
