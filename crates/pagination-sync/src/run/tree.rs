//! The lists of a run, and the way from an item to the parts of its children.

use std::sync::Arc;
use std::task::Context;

use pagination_core::internal::WalkGroup;
use pagination_core::{Error, Json};
use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::bookmarks::start_after;
use super::clock::Clock;
use super::list_run::ListRun;
use super::list_state::ListState;
use super::open_walk::OpenWalk;
use super::queue::Slot;
use crate::error::bad_state;
use crate::memory::{Part, Ranges};
use crate::parents::Parents;
use crate::plan::PlannedList;
use crate::time::{Point, Range, Scale};

pub(super) struct Tree {
    /// In the order of the plan.
    pub(super) lists: Vec<ListRun>,
    /// Every part has ended.
    pub(super) is_over: bool,
    /// The last run had the same lists, and was proved whole.
    pub(super) is_in_step: bool,
}

impl Tree {
    pub(super) fn is_idle(&self) -> bool {
        self.lists.iter().all(ListRun::is_idle)
    }

    pub(super) fn is_all_that_is_left(&self, index: usize) -> bool {
        self.lists.iter().enumerate().all(|(other, list)| other == index || list.is_idle())
    }

    /// Whether the list has no work, and will get none.
    pub(super) fn is_finished(&self, index: usize) -> bool {
        let list = &self.lists[index];
        list.is_idle() && list.state.plan.parents().all(|parent| self.is_finished(parent))
    }

    pub(super) fn requests_in_flight(&self) -> usize {
        self.lists
            .iter()
            .flat_map(|list| list.queue.walks())
            .filter(|(_, walk)| walk.member.is_fetching())
            .count()
    }

    /// Polls the walks that have a request out, and says whether any has come to a page or to its end.
    pub(super) fn receive(&mut self, walks: &WalkGroup, clock: &mut Clock, cx: &mut Context<'_>) -> bool {
        let mut has_received = false;
        for list in &mut self.lists {
            let fetching = list.queue.walks().filter(|(_, walk)| walk.member.is_fetching());
            // From the back, since a part that is split moves those behind it.
            for at in fetching.map(|(at, _)| at).collect::<Vec<_>>().into_iter().rev() {
                if list.queue.walk_mut(at).is_some_and(|walk| walk.member.poll(cx)) {
                    list.receive(at, clock, walks.now());
                    has_received = true;
                }
            }
        }
        for pass in self.lists.iter_mut().map(|list| &mut list.state.pass) {
            pass.start = pass.start.or(clock.start());
        }
        has_received
    }

    /// Closes the parts whose turn has come and that have nothing left, and says whether there was any.
    pub(super) fn close_parts(&mut self) -> bool {
        let mut has_closed = false;
        for list in &mut self.lists {
            while let Some(at) = list.first_due(OpenWalk::is_spent) {
                list.close(at);
                has_closed = true;
            }
        }
        has_closed
    }

    pub(super) fn pass_to_children(
        &mut self,
        index: usize,
        item: Json<'_>,
        time: Option<Point>,
        own_parents: &Parents,
    ) -> Result<(), Error> {
        let state = &self.lists[index].state;
        if state.plan.children.is_empty() {
            return Ok(());
        }
        let list = Arc::clone(&state.plan);
        let parents = list.parents_for_children(item, own_parents);
        let version = time.is_some_and(|time| may_pass_over(state, time)).then_some(item);
        let mut is_collected = false;
        for &child in &list.children {
            let planned = Arc::clone(&self.lists[child].state.plan);
            if planned.parent != Some(index) {
                is_collected = true;
            } else if planned.other_parents.is_empty() {
                self.add_parts(child, &parents, version).map_err(|error| planned.explain(error, &parents))?;
            } else {
                self.lists[child].waiting.push_back(parents.clone());
            }
        }
        if is_collected {
            self.lists[index].collected.push(parents);
        }
        Ok(())
    }

    /// Adds a part for each request that `parents` lead to, unless the run has met that request before, or an earlier
    /// run has made it for this `version` of the parent.
    pub(super) fn add_parts(
        &mut self,
        index: usize,
        parents: &Parents,
        version: Option<Json<'_>>,
    ) -> Result<(), Error> {
        let ListRun { state, queue, .. } = &mut self.lists[index];
        for request in state.plan.requests(parents)? {
            let key = request.key;
            let is_known = state.plan.parent.is_none() || state.memory.known.contains(key);
            let is_met = state.memory.met.contains(key);
            if self.is_over && !is_met {
                return Err(
                    bad_state("the run is finished, and did not have this value").with_help("start it again")
                );
            }
            // A request that was met before may have been answered before the parent got this version.
            if !is_met && let Some(parent) = version {
                let version = xxh3_64_with_seed(parent.compact().as_bytes(), key);
                state.versions().meet(version);
                if self.is_in_step && is_known && state.versions().known.contains(version) {
                    continue;
                }
            }
            let mut ranges = state.pass.ranges;
            if let Some((timeline, &bookmark)) = state.timeline.as_ref().zip(state.memory.behind.get(&key)) {
                let bookmark = (bookmark > Point::MIN).then_some(bookmark);
                let from = start_after(bookmark, timeline, &state.memory, ranges.whole.from)?;
                ranges.changes_from = ranges.changes_from.min(from);
                ranges.parents_from = ranges.parents_from.min(from);
            }
            let (range, delivered) = ranges_of(&state.plan, ranges, is_known);
            if state.memory.meet(key) && !range.is_empty() {
                let part = Part { key, parents: parents.clone(), range, delivered, ..Part::default() };
                queue.push(Slot::new(part, request.paginator));
                state.pass.counts.walks = state.pass.counts.walks.saturating_add(1);
            }
        }
        Ok(())
    }

    /// Passes on the next value, if this is a list of values. Says whether it has done anything.
    pub(super) fn take_value(&mut self, index: usize) -> bool {
        let Some(values) = &mut self.lists[index].values else { return false };
        let Some(value) = values.next() else {
            self.lists[index].values = None;
            return true;
        };
        if let Err(error) =
            value.and_then(|it| self.pass_to_children(index, Json::parse(&it)?, None, &Parents::default()))
        {
            self.lists[index].fail(error);
        }
        true
    }

    /// Combines one waiting parent with the items of the list's other parents. Says whether there was any.
    pub(super) fn combine(&mut self, index: usize) -> bool {
        let (plan, first) = (Arc::clone(&self.lists[index].state.plan), self.lists[index].waiting.front());
        if first.is_none() || !plan.other_parents.iter().all(|&other| self.is_finished(other)) {
            return false;
        }
        let mut combinations = Vec::from_iter(first.cloned());
        for others in plan.other_parents.iter().map(|&other| &self.lists[other].collected) {
            combinations =
                combinations.iter().flat_map(|one| others.iter().map(|other| one.with(other))).collect();
        }
        match combinations
            .iter()
            .try_for_each(|it| self.add_parts(index, it, None).map_err(|error| plan.explain(error, it)))
        {
            Ok(()) => drop(self.lists[index].waiting.pop_front()),
            Err(error) => self.lists[index].fail(error),
        }
        true
    }
}

/// Whether a later run may pass over the children of an item with this time, if the item has the same bytes then.
///
/// It may not while the time is still the present. A parent that is dated today by the day alone looks the same
/// after each further change to its children today.
fn may_pass_over(list: &ListState, time: Point) -> bool {
    let is_past =
        Some(time.saturating_add(list.memory.item_unit)) <= list.pass.start.map(|start| start.earliest);
    list.mode.is_incremental
        && list.plan.walks_only_changes
        && (list.memory.scale == Some(Scale::Number) || is_past)
}

/// The range that a new part asks for, and the range of it that is delivered.
fn ranges_of(list: &PlannedList, ranges: Ranges, is_known: bool) -> (Range, Range) {
    let from = |after_bookmark| if is_known { after_bookmark } else { ranges.whole.from };
    let delivered = Range { from: from(ranges.changes_from), ..ranges.whole };
    let asked = if list.children.is_empty() {
        delivered
    } else if !list.walks_only_changes {
        // A child may change while its parent does not, so every parent is needed.
        Range::default()
    } else if list.is_delivered {
        Range { from: from(ranges.parents_from).min(delivered.from), ..delivered }
    } else {
        Range { from: from(ranges.parents_from), ..delivered }
    };
    (asked, delivered)
}
