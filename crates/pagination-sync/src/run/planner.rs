//! Turns a request that a parent leads to into parts: what the user's range has, less what is covered.

use pagination_core::Json;
use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::list_state::ListState;
use super::queue::{Queue, Slot};
use crate::memory::{Coverage, InRun, Part, Role, Visit};
use crate::parents::Parents;
use crate::plan::Request;
use crate::time::{Range, Spans};

/// The stored parts of one list that wait for their request to be met.
pub(super) struct Planner {
    /// See `Work::orphans` and `Unfinished::hints`.
    pub(super) orphans: Vec<Part>,
    pub(super) hints: Vec<Part>,
    /// The run began with hints. The rows of the failed run then count as this run's, and a new part may get them again.
    had_hints: bool,
}

/// Where a request comes from.
#[derive(Clone, Copy)]
pub(super) struct Origin<'a> {
    pub(super) parents: &'a Parents,
    pub(super) lineage: &'a [u64],
    /// The parent's time shows that its children have been walked.
    pub(super) is_unchanged: bool,
    /// The parent, if its children cannot change any more unless its bytes do.
    pub(super) version: Option<Json<'a>>,
}

impl<'a> Origin<'a> {
    pub(super) fn of(parents: &'a Parents) -> Self {
        Self { parents, lineage: &[], is_unchanged: false, version: None }
    }
}

/// What one request asks for in this run.
pub(super) struct Asked {
    /// The times of the rows that have yet to be delivered.
    rows: Spans,
    /// Those, and the times of the items that are needed for their children.
    pub(super) all: Spans,
}

impl Asked {
    pub(super) fn new(list: &ListState, coverage: &Coverage) -> Self {
        let (plan, range) = (&list.plan, Spans::from(list.pass.range));
        let Some(timeline) = &list.timeline else { return Self { rows: Spans::all(), all: Spans::all() } };
        let rows = if plan.is_delivered { range.without(&coverage.rows) } else { Spans::NONE };
        let for_children = if plan.children.is_empty() {
            Spans::NONE
        } else if plan.walks_only_changes && !list.pass.is_census {
            range.without(&coverage.children)
        } else if plan.keeps_to_its_range() {
            range
        } else {
            // A child may change while its parent does not, so every parent is needed.
            Spans::all()
        };
        // A request without an end gets all from its start on, so a second one would get nothing new.
        let can_ask_for_holes = timeline.sends_both_ends() || timeline.has_window();
        let merged = |spans: Spans| match can_ask_for_holes {
            true => spans.with_starts(|from| timeline.start_of_period(from, list.pass.range)),
            false => spans.hull(),
        };
        Self { all: merged(rows.with(&for_children)), rows: merged(rows) }
    }

    /// The ranges of `spans`, each with what it is walked for. Where items have times, those say which are delivered.
    pub(super) fn parts(&self, spans: &Spans, list: &ListState) -> Vec<(Range, Role)> {
        let is_by_clock = list.timeline.is_some() && list.item_times().is_none();
        let read =
            if is_by_clock && list.plan.is_delivered { spans.within(&self.rows) } else { spans.clone() };
        let relisted = Vec::from_iter(spans.without(&read).ranges().map(|range| (range, Role::Relist)));
        relisted.into_iter().chain(read.ranges().map(|range| (range, Role::Read))).collect()
    }
}

impl Planner {
    pub(super) fn new(orphans: Vec<Part>, hints: Vec<Part>) -> Self {
        Self { had_hints: !hints.is_empty(), orphans, hints }
    }

    /// Adds the parts of `request` that this run lacks. Says whether the request is that of a parent which is new.
    pub(super) fn add(
        &mut self,
        request: Request,
        origin: Origin<'_>,
        queue: &mut Queue,
        list: &mut ListState,
    ) -> bool {
        let key = request.key;
        let entry = list.memory.requests.get(key);
        let (is_met, is_known) = (entry.is_met(), entry.coverage.is_some());
        // A request that was met before may have been answered before the parent got this version.
        if !is_met && is_passed_over(key, origin, list) {
            return false;
        }
        let context = if list.plan.children.is_empty() {
            None
        } else {
            list.plan.context(key, origin.parents, list.pass.round)
        };
        let is_new_context = context.is_some_and(|context| list.memory.requests.meet(context));
        let keeps_lineage = list.has_coverage() && list.plan.has_only_changed_parents;
        let slot = |part: Part| {
            let lineage = if keeps_lineage { origin.lineage.to_vec() } else { Vec::new() };
            Slot::new(
                Part { key, parents: origin.parents.clone(), lineage, ..part },
                request.paginator.clone(),
            )
        };
        if is_met {
            self.orphans.extract_if(.., |part| part.key == key).for_each(|part| queue.push(slot(part)));
            if is_new_context {
                let asked = Asked::new(list, list.memory.requests.get(key).coverage());
                asked.all.ranges().for_each(|range| {
                    queue.push(slot(Part { range, role: Role::Relist, ..Part::default() }))
                });
            }
            return false;
        }

        let asked = Asked::new(list, list.memory.requests.get(key).coverage());
        let (hints, rest) = self.take_hints(key, &asked.all);
        let part = |(range, role)| Part { range, role, repeats_rows: self.had_hints, ..Part::default() };
        let new = asked.parts(&rest, list).into_iter().map(part);
        let mut parts = Vec::from_iter(hints.into_iter().chain(new));
        parts.sort_by_key(|part| part.range.from);
        list.pass.findings.has_an_answer |= parts.is_empty();
        list.pass.counts.walks = list.pass.counts.walks.saturating_add((!parts.is_empty()).into());
        parts.into_iter().for_each(|part| queue.push(slot(part)));
        let in_run = if list.has_coverage() { InRun::Visited(Visit::default()) } else { InRun::Met };
        list.memory.requests.update(key, |entry| entry.in_run = in_run);
        !is_known && list.memory.facts.knows_every_request
    }

    /// The hints for `key` that lie within what is `asked`, and the rest of that.
    fn take_hints(&mut self, key: u64, asked: &Spans) -> (Vec<Part>, Spans) {
        let mut hints = Vec::from_iter(self.hints.extract_if(.., |part| part.key == key));
        hints.retain(|hint| Spans::from(hint.own_range()).without(asked).is_empty());
        let rest = asked.without(&Spans::from(Vec::from_iter(hints.iter().map(Part::own_range))));
        (hints, rest)
    }
}

/// Whether an earlier run has made the request since its parent last changed. It notes the parent's version on the way.
fn is_passed_over(key: u64, origin: Origin<'_>, list: &mut ListState) -> bool {
    let (mut is_unchanged, memory) = (origin.is_unchanged, &mut list.memory);
    if let Some(parent) = origin.version {
        let version = xxh3_64_with_seed(parent.compact().as_bytes(), key);
        is_unchanged |= memory.parent_versions.get(version).coverage.is_some();
        memory.parent_versions.meet(version);
    }
    let is_up_to_date = || memory.requests.get(key).coverage.as_ref().is_some_and(|it| !it.is_behind);
    // A census needs the items of every list that has children.
    let is_needed = list.pass.is_census && !list.plan.children.is_empty();
    let is_passed_over = is_unchanged && !is_needed && is_up_to_date();
    if is_passed_over {
        memory.requests.update(key, |entry| entry.in_run = InRun::PassedOver);
        list.pass.findings.has_an_answer = true;
    }
    is_passed_over
}

/// Makes `change` to the list's range or coverage, and adds the parts that the requests in the queue lack for it.
pub(super) fn replan(queue: &mut Queue, list: &mut ListState, change: impl FnOnce(&mut ListState)) {
    let asked = |list: &ListState, key| Asked::new(list, list.memory.requests.get(key).coverage());
    let before = Vec::from_iter(queue.iter().map(|slot| asked(list, slot.part.key).all));
    change(list);
    // From the back, so that the places of the parts before stay as they are.
    let mut end = queue.len();
    while let Some(last) = end.checked_sub(1) {
        let key = queue[last].part.key;
        let first = (0..end).rev().take_while(|&at| queue[at].part.key == key).last().unwrap_or(last);
        let after = asked(list, key);
        for (range, role) in after.parts(&after.all.without(&before[first]), list) {
            let mut piece = queue[first].piece(range);
            (piece.part.role, piece.part.began) = (role, None);
            let at = if range.from < queue[first].part.range.from { first } else { end };
            queue.insert(at, piece);
            end += 1;
        }
        end = first;
    }
}
