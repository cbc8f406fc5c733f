//! One reading of a list, which may take several attempts.

use pagination_core::internal::Doubts;
use serde::{Deserialize, Serialize};

use super::Part;
use crate::parents::Parents;
use crate::time::{Point, Range, SECOND, Shape};

/// What a run asks of one list, and what it has found so far.
#[derive(Clone, Default)]
pub(crate) struct Pass {
    /// A digest of the lists that it was begun with, and of their ranges.
    pub(crate) identity: u64,
    pub(crate) is_delivered: bool,
    /// When its first attempt began, by this machine's clock.
    pub(crate) now: Point,
    /// The same by the server's. `None` until a response has come.
    pub(crate) start: Option<Start>,
    /// The user's range. In a sync it starts where the sync does.
    pub(crate) range: Range,
    /// How the server has been found to take the ends of a range.
    pub(crate) shape: Shape,
    /// Unchanged parents are listed too, so that the requests of deleted ones can be forgotten.
    pub(crate) is_census: bool,
    /// Goes up each time that a resumed run has to list the items again for their children. A request is listed once in each round.
    pub(crate) round: u32,
    pub(crate) counts: Counts,
    pub(crate) findings: Findings,
}

/// What is left to do of one list.
#[derive(Clone, Default)]
pub(crate) struct Work {
    pub(crate) parts: Vec<Part>,
    /// Parts of this pass that lack their parents' values, since those are secrets or are read anew by each attempt. They go
    /// on once their parents have been listed again.
    pub(crate) orphans: Vec<Part>,
    /// In a list that combines parents, the items of the first parent list that have not been combined yet.
    pub(crate) waiting: Vec<Parents>,
    /// The list's own items, if another list combines them with those of its first parent.
    pub(crate) collected: Vec<Parents>,
    /// Some parents have been listed and are not here, or some of its own collected items.
    pub(crate) lacks_parents: bool,
    pub(crate) lacks_collected: bool,
}

/// When a pass began, by the server's clock, or by this machine's if the server names no time. It is part of the stored form.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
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

/// They are part of the stored form.
#[derive(Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Counts {
    pub(crate) items: u64,
    pub(crate) pages: u64,
    pub(crate) walks: u64,
    pub(crate) skipped: u64,
}

/// What decides whether the list was whole, and how far its coverage may grow.
#[derive(Clone, Default)]
pub(crate) struct Findings {
    pub(crate) doubts: Doubts,
    /// The doubt about walks that showed no paging, and the longest of their pages. Another walk may yet show the paging.
    pub(crate) unpaged: Doubts,
    pub(crate) unpaged_len: u64,
    /// Some walk may have missed items.
    pub(crate) has_gap: bool,
    /// Any walk may have, so the pass adds no coverage.
    pub(crate) is_void: bool,
    /// Some request was answered, or had no need to be made.
    pub(crate) has_an_answer: bool,
    /// The server has refused the sync's start.
    pub(crate) has_refused_start: bool,
    pub(crate) is_limited: bool,
    /// The ranges that have reached the cap and cannot be split.
    pub(crate) too_full: Vec<Range>,
    pub(crate) latest: Option<Point>,
    /// In this pass, unlike the fact of that name.
    pub(crate) has_had_a_page: bool,
    /// The latest time on the list's very first page.
    pub(crate) latest_at_first: Option<Point>,
    /// The list was not one walk by tokens or keys with its times in ascending order.
    pub(crate) is_unordered: bool,
    /// A walk below it has left something unread, and it is not known below which of its requests.
    pub(crate) is_behind: bool,
}

/// More ranges than this at the cap are named as one.
const MOST_FULL_RANGES: usize = 20;

impl Findings {
    pub(crate) fn add_full_range(&mut self, range: Range) {
        let is_crowded = self.too_full.len() >= MOST_FULL_RANGES;
        let touches = |old: &Range| old.from <= range.to && range.from <= old.to;
        match self.too_full.iter_mut().rfind(|old| is_crowded || touches(old)) {
            Some(old) => *old = Range { from: old.from.min(range.from), to: old.to.max(range.to) },
            None => self.too_full.push(range),
        }
    }
}
