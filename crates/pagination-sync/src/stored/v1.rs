//! Version 1 of the state, which had one bookmark for each list. It is only read, and becomes coverage.

use std::collections::{BTreeMap, BTreeSet};

use pagination_core::Checkpoint;
use pagination_core::internal::Doubts;
use serde::Deserialize;

use super::journal::read_lines;
use crate::memory::{
    self, Census, Counts, Coverage, DetectedPaging, Entry, Facts, Findings, InRun, ListMemory, Pass,
    RecentRow, Role, Start, Unfinished, Visit, Work,
};
use crate::parents::Parents;
use crate::plan::{Plan, digest_of};
use crate::time::{Point, Range, Scale, Shape, Spans};

#[derive(Deserialize)]
struct Content {
    journal: u64,
    memory: Memory,
    run: Option<Run>,
}

#[derive(Deserialize)]
struct Memory {
    is_incremental: bool,
    /// The lists of the last run, if it was proved whole. The children's bookmarks hold only for the same lists.
    proved_lists: Option<u64>,
    /// `LIST.parents` has the versions of the parents of `LIST` as its keys.
    lists: BTreeMap<String, List>,
}

#[derive(Deserialize)]
struct List {
    identity: u64,
    ambiguous: u32,
    paging: Option<DetectedPaging>,
    scale: Option<Scale>,
    bookmark: Option<Point>,
    covered_from: Option<Point>,
    #[serde(default)]
    had_since: bool,
    children_bookmark: Option<Point>,
    latest: Option<Point>,
    item_unit: Point,
    is_unsorted: bool,
    recent: Recent,
    #[serde(skip)]
    journal: Journal,
}

#[derive(Deserialize)]
struct Recent {
    forgotten: Option<Point>,
}

#[derive(Default)]
struct Journal {
    /// The requests that the bookmark holds for, and those of them that have an earlier one of their own.
    known: Vec<u64>,
    behind: BTreeMap<u64, Point>,
    /// The requests that an unfinished run has met, and those of them that it has skipped.
    met: Vec<u64>,
    skipped: BTreeSet<u64>,
    recent: Vec<RecentRow>,
}

#[derive(Deserialize)]
struct Run {
    identity: u64,
    start: Option<Start>,
    is_over: bool,
    /// In the order of the plan.
    queues: Vec<Queue>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Queue {
    parts: Vec<Part>,
    waiting: Vec<Parents>,
    collected: Vec<Parents>,
    ranges: Ranges,
    counts: Counts,
    evidence: Evidence,
}

#[derive(Default, Deserialize)]
struct Ranges {
    whole: Range,
    changes_from: Option<Point>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Part {
    key: u64,
    parents: Parents,
    range: Range,
    role: String,
    checkpoint: Option<Checkpoint>,
    may_have_shifted: bool,
    is_too_full: bool,
}

#[derive(Default, Deserialize)]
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
    may_hide_a_shift: bool,
}

/// `None` if the state is damaged. This version knows the lists of an unfinished run only by their places in the `plan`.
pub(super) fn read(content: &str, journal: &str, plan: Option<&Plan>) -> Option<memory::Memory> {
    let Content { journal: digest, memory: Memory { is_incremental, proved_lists, mut lists }, run } =
        serde_json::from_str(content).ok()?;
    read_journal(journal, digest, &mut lists)?;
    let is_over = run.as_ref().is_some_and(|run| run.is_over);
    let (identity, start) = run.as_ref().map_or((0, None), |run| (run.identity, run.start));
    let mut queues = BTreeMap::new();
    if let Some((run, plan)) = run.zip(plan) {
        if run.identity == plan.run_identity(None) {
            (run.queues.len() == plan.lists.len()).then_some(())?;
            queues.extend(plan.lists.iter().map(|list| list.name.clone()).zip(run.queues));
        } else if !is_incremental {
            // Such a run is refused for its identity.
            queues.extend(lists.keys().map(|name| (name.clone(), Queue::default())));
        }
    }
    let is_in_step = proved_lists.is_some() && proved_lists == plan.map(|plan| plan.lists_identity(None));

    let mut memory = memory::Memory { is_incremental, is_over, lists: BTreeMap::new() };
    // A list's name sorts before that of its parents' versions.
    while let Some((name, list)) = lists.pop_first() {
        let versions = lists.remove(&format!("{name}.parents"));
        let (mut new, queue) = (list.to_memory(is_in_step), queues.remove(&name));
        if let Some(Journal { known, met, .. }) = versions.map(|it| it.journal) {
            let made = Entry { coverage: is_in_step.then_some(Coverage::NONE), in_run: InRun::Unmet };
            known.into_iter().for_each(|key| new.parent_versions.set(key, &made));
            if queue.is_some() {
                for key in met {
                    new.parent_versions.meet(key);
                }
            }
        }
        let pass = queue.map(|queue| {
            list.add_visits(&queue, is_incremental, &mut new);
            let is_delivered =
                plan.is_some_and(|plan| plan.lists.iter().any(|it| it.name == name && it.is_delivered));
            let (pass, work) = queue.into_pass(list.covered_from);
            // The machine's clock was not kept. A run that has no `now` takes that of the attempt which resumes it.
            (Pass { identity, is_delivered, start, is_census: !is_in_step, ..pass }, work)
        });
        if let Some((pass, _)) = &pass {
            new.facts.start = pass.range.from;
        }
        memory.lists.insert(name, (new, Unfinished { pass, hints: Vec::new() }));
    }
    Some(memory)
}

fn read_journal(text: &str, digest: u64, lists: &mut BTreeMap<String, List>) -> Option<()> {
    read_lines(text, digest, |line| {
        let journal = &mut lists.get_mut(line.list)?.journal;
        let timed = line.bytes.as_chunks::<24>().0.iter().filter_map(|bytes| {
            Some((Point::from_le_bytes(*bytes.first_chunk()?), u64::from_le_bytes(*bytes.last_chunk()?)))
        });
        match line.kind {
            "known" => journal.known.extend(line.keys()),
            "met" => journal.met.extend(line.keys()),
            "skipped" => journal.skipped.extend(line.keys()),
            "behind" => journal.behind.extend(timed.map(|(time, key)| (key, time))),
            "recent" => journal.recent.extend(timed.map(|(time, digest)| RecentRow {
                time,
                digest,
                id: 0,
                request: 0,
            })),
            _ => return None,
        }
        Some(())
    })
}

impl List {
    fn to_memory(&self, is_in_step: bool) -> ListMemory {
        let requests = self.journal.known.len() as u64;
        let facts = Facts {
            identity: self.identity,
            ambiguous: self.ambiguous,
            is_timed: self.scale.is_some(),
            has_had_a_page: true,
            paging: self.paging.clone(),
            scale: self.scale,
            item_unit: self.item_unit,
            is_unsorted: self.is_unsorted,
            since: self.had_since.then(String::new),
            start: self.covered_from,
            default_start: if self.had_since || self.covered_from.is_some() { None } else { self.bookmark },
            latest: self.latest,
            horizon: self.bookmark.max(self.children_bookmark),
            // What listing every parent costs was not kept, so a page is taken to hold ten.
            census: is_in_step.then_some(Census { requests, pages: requests / 10, pages_since: 0 }),
            ..Facts::default()
        };
        let mut memory = ListMemory { facts, ..ListMemory::default() };
        let covered = Spans::from(Range { from: self.covered_from, to: None });
        let coverage = Coverage {
            rows: covered.before(self.bookmark),
            children: covered.before(if is_in_step { self.children_bookmark } else { None }),
            ..Coverage::NONE
        };
        // The one request of a list without parents was known without a key.
        for key in self.journal.known.iter().copied().chain([digest_of(&[])]) {
            let own = self.journal.behind.get(&key).map(|&end| coverage.map(|spans| spans.before(Some(end))));
            memory
                .requests
                .set(key, &Entry { coverage: own.or_else(|| Some(coverage.clone())), in_run: InRun::Unmet });
        }
        memory.recent.load(self.journal.recent.iter().copied());
        memory.recent.settle();
        memory.recent.overflowed = self.recent.forgotten;
        memory
    }

    /// A request that was met has been walked, except for the parts that are still in the `queue`.
    fn add_visits(&self, queue: &Queue, is_incremental: bool, memory: &mut ListMemory) {
        let Queue { ranges, evidence, .. } = queue;
        for &key in &self.journal.met {
            memory.requests.update(key, |entry| {
                let is_known = entry.coverage.is_some();
                let from = if is_known { ranges.changes_from } else { ranges.whole.from };
                let left = queue.parts.iter().filter(|part| part.key == key && part.role != "probe");
                let left = Spans::from(Vec::from_iter(left.map(|part| part.range)));
                let is_skipped = self.journal.skipped.contains(&key);
                let visit = Visit {
                    walked: if is_skipped {
                        Spans::NONE
                    } else {
                        Spans::from(Range { from, ..ranges.whole }).without(&left)
                    },
                    doubted: evidence.gap.map(Spans::from).unwrap_or_default(),
                    unsure: if evidence.may_hide_a_shift { Spans::all() } else { Spans::NONE },
                    is_behind: is_skipped,
                };
                entry.in_run = if is_incremental { InRun::Visited(visit) } else { InRun::Met };
            });
        }
    }
}

impl Queue {
    fn into_pass(self, covered_from: Option<Point>) -> (Pass, Work) {
        let Self { parts, waiting, collected, ranges: Ranges { whole, changes_from }, counts, evidence } =
            self;
        let Evidence {
            doubts,
            unpaged,
            unpaged_len,
            is_limited,
            too_full,
            latest,
            has_had_a_page,
            latest_at_first,
            is_unordered,
            ..
        } = evidence;
        let findings = Findings {
            has_gap: evidence.gap.is_some(),
            has_an_answer: counts.skipped < counts.walks,
            doubts,
            unpaged,
            unpaged_len,
            is_limited,
            too_full,
            latest,
            has_had_a_page,
            latest_at_first,
            is_unordered,
            ..Findings::default()
        };
        // A `since` such as `30d` had moved on from where the sync starts.
        let from = if whole.from.is_none() || changes_from < whole.from { covered_from } else { whole.from };
        let part =
            |Part { key, parents, range, role, checkpoint, may_have_shifted, is_too_full }| memory::Part {
                role: if role == "probe" { Role::Probe } else { Role::Read },
                shape: Shape::OpenEnds,
                key,
                parents,
                range,
                checkpoint,
                may_have_shifted,
                is_too_full,
                ..memory::Part::default()
            };
        let work =
            Work { parts: parts.into_iter().map(part).collect(), waiting, collected, ..Work::default() };
        (Pass { range: Range { from, ..whole }, counts, findings, ..Pass::default() }, work)
    }
}
