//! Version 1 of the checkpoint.

use std::collections::BTreeMap;
use std::ops::Not;

use pagination_core::Checkpoint;
use pagination_core::internal::Doubts;
use serde::{Deserialize, Serialize};

use super::convert::convert;
use crate::memory::{self, Counts, DetectedPaging, Ranges, Role, Start};
use crate::parents::Parents;
use crate::time::{Point, Range, Scale};

#[derive(Serialize, Deserialize)]
pub(super) struct Content {
    pub(super) journal: u64,
    pub(super) memory: Memory,
    pub(super) run: Option<Run>,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Memory {
    pub(super) is_incremental: bool,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) proved_lists: Option<u64>,
    pub(super) lists: BTreeMap<String, List>,
}

#[derive(Serialize, Deserialize)]
pub(super) struct List {
    identity: u64,
    ambiguous: u32,
    paging: Option<DetectedPaging>,
    scale: Option<Scale>,
    bookmark: Option<Point>,
    covered_from: Option<Point>,
    #[serde(default, skip_serializing_if = "Not::not")]
    had_since: bool,
    children_bookmark: Option<Point>,
    latest: Option<Point>,
    item_unit: Point,
    is_unsorted: bool,
    recent: Recent,
}

#[derive(Serialize, Deserialize)]
struct Recent {
    #[serde(default, skip_serializing_if = "Option::is_none")]
    forgotten: Option<Point>,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Run {
    identity: u64,
    start: Option<Start>,
    is_over: bool,
    queues: Vec<Queue>,
}

#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
struct Queue {
    parts: Vec<Part>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    waiting: Vec<Parents>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    collected: Vec<Parents>,
    ranges: Ranges,
    counts: Counts,
    evidence: Evidence,
}

#[derive(Serialize, Deserialize)]
struct Part {
    key: u64,
    #[serde(default, skip_serializing_if = "Parents::is_empty")]
    parents: Parents,
    #[serde(default, skip_serializing_if = "Range::is_all")]
    range: Range,
    #[serde(default, skip_serializing_if = "Range::is_all")]
    delivered: Range,
    role: Role,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    checkpoint: Option<Checkpoint>,
    #[serde(default, skip_serializing_if = "Not::not")]
    may_have_shifted: bool,
    #[serde(default, skip_serializing_if = "Not::not")]
    is_too_full: bool,
}

#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
struct Evidence {
    doubts: Doubts,
    unpaged: Doubts,
    unpaged_len: u64,
    gap: Option<Range>,
    is_limited: bool,
    too_full: Vec<Range>,
    latest: Option<Point>,
    has_had_a_page: bool,
    latest_at_first: Option<Point>,
    is_unordered: bool,
    #[serde(skip_serializing_if = "Not::not")]
    may_hide_a_shift: bool,
}

convert!(memory::Part, Part, { key, parents, range, delivered, role, checkpoint, may_have_shifted, is_too_full });
convert!(memory::Findings, Evidence, {
    doubts, unpaged, unpaged_len, gap, is_limited, too_full, latest, has_had_a_page, latest_at_first, is_unordered,
    may_hide_a_shift,
});

impl From<&memory::ListMemory> for List {
    fn from(it: &memory::ListMemory) -> Self {
        Self {
            identity: it.identity,
            ambiguous: it.ambiguous,
            paging: it.paging.clone(),
            scale: it.scale,
            bookmark: it.bookmark,
            covered_from: it.covered_from,
            had_since: it.had_since,
            children_bookmark: it.children_bookmark,
            latest: it.latest,
            item_unit: it.item_unit,
            is_unsorted: it.is_unsorted,
            recent: Recent { forgotten: it.recent.forgotten },
        }
    }
}

impl From<List> for memory::ListMemory {
    fn from(it: List) -> Self {
        let mut recent = memory::Recent::default();
        recent.forgotten = it.recent.forgotten;
        Self {
            identity: it.identity,
            ambiguous: it.ambiguous,
            paging: it.paging,
            scale: it.scale,
            bookmark: it.bookmark,
            covered_from: it.covered_from,
            had_since: it.had_since,
            children_bookmark: it.children_bookmark,
            latest: it.latest,
            item_unit: it.item_unit,
            is_unsorted: it.is_unsorted,
            recent,
            ..Self::default()
        }
    }
}

impl From<memory::SavedRun> for Run {
    fn from(run: memory::SavedRun) -> Self {
        let start = run.lists.first().and_then(|(pass, _)| pass.start);
        let queue = |(pass, work): (memory::Pass, memory::Work)| Queue {
            parts: work.parts.into_iter().map(Part::from).collect(),
            waiting: work.waiting,
            collected: work.collected,
            ranges: pass.ranges,
            counts: pass.counts,
            evidence: pass.findings.into(),
        };
        Self {
            identity: run.identity,
            start,
            is_over: run.is_over,
            queues: run.lists.into_iter().map(queue).collect(),
        }
    }
}

impl From<Run> for memory::SavedRun {
    fn from(Run { identity, start, is_over, queues }: Run) -> Self {
        let list = |Queue { parts, waiting, collected, ranges, counts, evidence }| {
            let parts = parts.into_iter().map(Into::into).collect();
            (
                memory::Pass { start, ranges, counts, findings: evidence.into() },
                memory::Work { parts, waiting, collected },
            )
        };
        Self { identity, is_over, lists: queues.into_iter().map(list).collect() }
    }
}
