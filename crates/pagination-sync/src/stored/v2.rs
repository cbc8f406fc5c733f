//! Version 2 of the checkpoint, and the entries of its journal.
//!
//! A member that has its default is left out, and one that is unknown is ignored. So a later release can add members,
//! such as a token that a request is asked from in place of a time, without a new version.

use std::collections::BTreeMap;

use pagination_core::Checkpoint;
use pagination_core::internal::Doubts;
use serde::{Deserialize, Serialize};

use super::convert::{convert, stored_struct};
use crate::memory::{
    self, Census, Counts, DetectedPaging, InRun, ListMemory, Role, StalledRequests, Start, Unfinished,
};
use crate::parents::Parents;
use crate::time::{Point, Range, Scale, Shape, Spans};

#[derive(Serialize, Deserialize)]
pub(super) struct Content {
    pub(super) journal: u64,
    pub(super) is_incremental: bool,
    pub(super) is_over: bool,
    pub(super) lists: BTreeMap<String, List>,
}

stored_struct!(List {
    facts: Facts,
    settled: usize,
    forgotten: Option<Point>,
    overflowed: Option<Point>,
    pass: Option<Pass>,
    work: Option<Work>,
    hints: Vec<Part>,
});

convert!(memory::Facts => Facts {
    identity: u64,
    ambiguous: u32,
    asking: Option<u64>,
    is_timed: bool,
    has_had_a_page: bool,
    paging: Option<DetectedPaging>,
    scale: Option<Scale>,
    item_unit: Point,
    is_unsorted: bool,
    has_strays: bool,
    lacks_ids: bool,
    since: Option<String>,
    start: Option<Point>,
    default_start: Option<Point>,
    refusals: u8,
    latest: Option<Point>,
    horizon: Option<Point>,
    previous_horizon: Option<Point>,
    overlap: Option<Point>,
    last_read: Option<Point>,
    knows_every_request: bool,
    children: Option<u64>,
    census: Option<Census>,
    failed: Vec<u64>,
    stalls: StalledRequests,
});

convert!(memory::Pass => Pass {
    identity: u64,
    is_delivered: bool,
    now: Point,
    start: Option<Start>,
    range: Range,
    shape: Shape,
    is_census: bool,
    round: u32,
    counts: Counts,
    findings: Findings,
});

convert!(memory::Findings => Findings {
    doubts: Doubts,
    unpaged: Doubts,
    unpaged_len: u64,
    has_gap: bool,
    is_void: bool,
    has_an_answer: bool,
    has_refused_start: bool,
    is_limited: bool,
    too_full: Vec<Range>,
    latest: Option<Point>,
    has_had_a_page: bool,
    latest_at_first: Option<Point>,
    is_unordered: bool,
    is_behind: bool,
});

convert!(memory::Part => Part {
    key: u64,
    parents: Parents,
    lineage: Vec<u64>,
    range: Range,
    shape: Shape,
    role: Role,
    checkpoint: Option<Checkpoint>,
    may_have_shifted: bool,
    is_too_full: bool,
    repeats_rows: bool,
    began: Option<Start>,
    end: Option<Point>,
});

stored_struct!(Work {
    parts: Vec<Part>,
    orphans: Vec<Part>,
    waiting: Vec<Parents>,
    collected: Vec<Parents>,
    lacks_parents: bool,
    lacks_collected: bool,
});

stored_struct!(Entry { coverage: Option<Coverage>, is_met: bool, is_passed_over: bool, visit: Option<Visit> });
convert!(memory::Coverage => Coverage { rows: Spans, children: Spans, read_once: Spans, is_behind: bool });
convert!(memory::Visit => Visit { walked: Spans, doubted: Spans, unsure: Spans, is_behind: bool });

fn each<T, U: From<T>>(items: Vec<T>) -> Vec<U> {
    items.into_iter().map(U::from).collect()
}

impl List {
    pub(super) fn new(memory: &ListMemory, Unfinished { pass, hints }: Unfinished) -> Self {
        let memory::Recent { settled, forgotten, overflowed, .. } = memory.recent;
        let (pass, work) = pass.map(|(pass, work)| (pass.into(), work.into())).unzip();
        Self {
            facts: memory.facts.clone().into(),
            settled,
            forgotten,
            overflowed,
            pass,
            work,
            hints: each(hints),
        }
    }

    /// All but what the journal holds.
    pub(super) fn into_memory(self) -> (ListMemory, Unfinished) {
        let mut memory = ListMemory { facts: self.facts.into(), ..ListMemory::default() };
        let recent = &mut memory.recent;
        (recent.settled, recent.forgotten, recent.overflowed) =
            (self.settled, self.forgotten, self.overflowed);
        let pass = self.pass.map(|pass| (pass.into(), self.work.unwrap_or_default().into()));
        (memory, Unfinished { pass, hints: each(self.hints) })
    }
}

impl From<memory::Work> for Work {
    fn from(work: memory::Work) -> Self {
        let memory::Work { parts, orphans, waiting, collected, lacks_parents, lacks_collected } = work;
        Self {
            parts: each(parts),
            orphans: each(orphans),
            waiting,
            collected,
            lacks_parents,
            lacks_collected,
        }
    }
}

impl From<Work> for memory::Work {
    fn from(Work { parts, orphans, waiting, collected, lacks_parents, lacks_collected }: Work) -> Self {
        Self {
            parts: each(parts),
            orphans: each(orphans),
            waiting,
            collected,
            lacks_parents,
            lacks_collected,
        }
    }
}

impl From<memory::Entry> for Entry {
    fn from(memory::Entry { coverage, in_run }: memory::Entry) -> Self {
        let (is_met, is_passed_over) = (in_run == InRun::Met, in_run == InRun::PassedOver);
        let visit = if let InRun::Visited(visit) = in_run { Some(visit.into()) } else { None };
        Self { coverage: coverage.map(Into::into), is_met, is_passed_over, visit }
    }
}

impl From<Entry> for memory::Entry {
    fn from(entry: Entry) -> Self {
        let in_run = match entry.visit {
            Some(visit) => InRun::Visited(visit.into()),
            None if entry.is_met => InRun::Met,
            None if entry.is_passed_over => InRun::PassedOver,
            None => InRun::Unmet,
        };
        Self { coverage: entry.coverage.map(Into::into), in_run }
    }
}
