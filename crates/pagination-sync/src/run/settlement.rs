//! Turns what a pass of a sync has read into coverage, and forgets what no later run needs.

use std::collections::HashMap;

use super::horizon::{children_end, horizon};
use super::list_state::ListState;
use super::tree::Tree;
use crate::memory::{Bounds, Census, Coverage, Entry, InRun, MOST_REMEMBERED, RecentRow};
use crate::time::{DAY, Point, Spans};

/// How many covered rows stay remembered, so that a server which sends a few more rows than it was asked for repeats none.
const SPARE_ROWS: usize = 200;

/// What the other lists of the run mean for the settling of one.
#[derive(Clone, Copy, Default)]
pub(super) struct Standing {
    /// It and the lists below it have walked, or marked as behind, every request that they were given.
    is_sound: bool,
    /// Its parents have been listed whole, so a request that was not met is gone.
    has_met_every_request: bool,
}

impl Standing {
    pub(super) fn of(tree: &Tree, index: usize) -> Self {
        let list = &tree.lists[index].state;
        let is_cut_short = |&index: &usize| {
            let list = &tree.lists[index];
            list.state.pass.findings.is_void || list.failures.is_halted || list.lacks_parents
        };
        let is_whole = |index: usize| {
            let ListState { plan, pass, timeline, .. } = &tree.lists[index].state;
            let has_early_end =
                plan.keeps_to_its_range() && timeline.as_ref().is_some_and(|it| it.has_until());
            let has_gap = pass.findings.has_gap || pass.counts.skipped > 0;
            pass.findings.has_an_answer && !has_gap && !is_cut_short(&index) && !has_early_end
        };
        Self {
            is_sound: !is_cut_short(&index) && !list.plan.descendants.iter().any(is_cut_short),
            has_met_every_request: !is_cut_short(&index)
                && (!list.plan.has_only_changed_parents || list.pass.is_census)
                && tree.ancestors(index).into_iter().all(is_whole),
        }
    }
}

pub(super) fn settle(list: &mut ListState, standing: Standing) {
    if !list.has_coverage() {
        list.memory.requests.filter_map(|_| None);
        list.memory.facts.knows_every_request = false;
        return count_for_census(list);
    }
    let (horizon, range, findings) = (horizon(list), Spans::from(list.pass.range), &list.pass.findings);
    let is_sound = standing.is_sound && !findings.is_behind;
    let bounds = Bounds {
        rows: range.before(if list.pass.is_delivered && !findings.is_void { horizon } else { None }),
        children: range.before(if list.plan.walks_only_changes && is_sound {
            horizon.min(children_end(list))
        } else {
            None
        }),
    };
    list.memory.requests.filter_map(|entry| {
        let coverage = match &entry.in_run {
            InRun::Visited(visit) => {
                let coverage = entry.coverage().after(visit, &bounds);
                Coverage { is_behind: coverage.is_behind || !is_sound, ..coverage }
            }
            InRun::Unmet | InRun::Met if standing.has_met_every_request => return None,
            _ => entry.coverage.clone()?,
        };
        Some(Entry { coverage: Some(coverage), in_run: InRun::Unmet })
    });
    let made = Entry { coverage: Some(Coverage::NONE), in_run: InRun::Unmet };
    list.memory.parent_versions.filter_map(|entry| entry.is_met().then(|| made.clone()));
    forget_covered_rows(list, horizon);
    update_facts(list, horizon, standing);
    count_for_census(list);
}

/// A row outside the coverage of its request is asked for again, so it stays.
fn forget_covered_rows(list: &mut ListState, horizon: Option<Point>) {
    let is_filtered = list.item_times().is_none_or(|it| it.targets().0.is_some() || it.is_newest_first());
    let sends_old_rows = list.memory.facts.has_strays || (!is_filtered && list.plan.children.is_empty());
    let sends_every_row = !is_filtered || !(list.plan.children.is_empty() || list.plan.walks_only_changes);
    // Further out than a day, a row is an error.
    let too_old = if list.has_instants() && !sends_every_row {
        horizon.map(|it| it.saturating_sub(3 * DAY))
    } else {
        None
    };
    let is_by_clock = list.item_times().is_none();
    let (memory, has_gap) = (&mut list.memory, list.pass.findings.has_gap);
    if memory.recent.overflowed < horizon && !has_gap {
        memory.recent.overflowed = None;
    }
    memory.recent.forget_overwritten(is_by_clock);

    let mut entries: HashMap<u32, Option<u32>> =
        memory.recent.rows().iter().map(|row| (row.request, None)).collect();
    for (key, index) in memory.requests.iter() {
        entries.entry(key as u32).and_modify(|entry| *entry = Some(index));
    }
    let is_covered = |row: &RecentRow| match entries.get(&row.request).copied().flatten() {
        Some(index) => memory.requests.entry(index).coverage().rows.contains(row.time),
        None => !has_gap && Some(row.time) < horizon,
    };
    memory.recent.keep_latest(if sends_old_rows { MOST_REMEMBERED } else { SPARE_ROWS }, is_covered);
    if !sends_old_rows {
        memory.recent.keep_latest(0, |row| Some(row.time) < too_old && is_covered(row));
    }
}

fn update_facts(list: &mut ListState, horizon: Option<Point>, standing: Standing) {
    let (clock, has_instants) = (list.clock(), list.has_instants());
    let (facts, findings) = (&mut list.memory.facts, &list.pass.findings);
    facts.latest = facts.latest.max(if has_instants { findings.latest.min(clock) } else { findings.latest });
    if horizon.is_some() {
        // The run may have begun without it, since only the first item showed whether times are numbers.
        facts.overlap = list.timeline.as_ref().and_then(|timeline| timeline.overlap().ok());
    }
    if horizon > facts.horizon {
        facts.previous_horizon = std::mem::replace(&mut facts.horizon, horizon);
    }
    if standing.is_sound && list.pass.is_delivered {
        facts.last_read = clock.or(facts.last_read);
    }
    facts.knows_every_request = standing.has_met_every_request && list.plan.parent.is_some();
    facts.refusals = match (findings.has_refused_start && findings.has_an_answer, facts.refusals) {
        (true, refusals) => refusals.saturating_add(1),
        (false, 1) => 0,
        (false, refusals) => refusals,
    };
}

fn count_for_census(list: &mut ListState) {
    let (pages, census) = (list.pass.counts.pages, &mut list.memory.facts.census);
    if list.pass.is_census {
        let pages = if list.plan.children.is_empty() { 0 } else { pages };
        *census = Some(Census { requests: list.memory.requests.len() as u64, pages, pages_since: 0 });
    } else if let Some(census) = census {
        census.pages_since = census.pages_since.saturating_add(pages);
    }
}

/// Whether the lists of a family should list unchanged parents too, to forget the requests of those that are gone.
///
/// That is so once the requests have doubled, or the runs since have cost ten times what it does. So the state stays
/// within twice its due size, for a tenth more requests.
pub(super) fn is_census_due<'a>(family: impl Iterator<Item = &'a ListState>) -> bool {
    let (mut requests, mut last) = (0, Census::default());
    for list in family.filter(|list| !list.plan.is_values()) {
        let Some(census) = list.memory.facts.census else { return true };
        requests += list.memory.requests.len() as u64;
        last.requests = last.requests.saturating_add(census.requests);
        last.pages = last.pages.saturating_add(census.pages);
        last.pages_since = last.pages_since.saturating_add(census.pages_since);
    }
    requests > last.requests.saturating_mul(2).saturating_add(8)
        || last.pages_since >= last.pages.saturating_mul(10).max(100)
}
