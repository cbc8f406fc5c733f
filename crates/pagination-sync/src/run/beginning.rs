//! Begins a run, or takes up what a state has left of one.

use pagination_core::internal::WarningInternals;
use pagination_core::{Error, Event, Remedy, Warning, WarningKind};

use super::ending::may_lack_pages;
use super::list_run::ListRun;
use super::list_state::{Below, ListState, Mode};
use super::planner::Origin;
use super::settlement::{Standing, is_census_due, settle};
use super::sync_range;
use super::tree::Tree;
use crate::error::bad_state;
use crate::memory::{Coverage, Facts, ListMemory, Memory, Pass, Unfinished};
use crate::parents::Parents;
use crate::plan::{Plan, PlannedList, digest_of};
use crate::time::{MINUTE, Point, Scale, Spans, Timeline};

/// Takes what is remembered of the plan's lists out of `memory`.
pub(super) fn begin(plan: &Plan, memory: &mut Memory, now: Point) -> Result<Tree, Error> {
    check_fits(plan, memory)?;
    let resumed = Vec::from_iter(plan.lists.iter().map(|list| can_resume(plan, list.family, memory, now)));
    if !plan.options.is_incremental && !memory.lists.is_empty() && resumed.contains(&false) {
        return Err(bad_state("the state belongs to a run with other lists, added fields or range of time")
            .with_help(
                "resume with the settings that it was begun with; only credentials and limits may change",
            ));
    }
    let mut tree = Tree {
        lists: Vec::new(),
        order: Vec::from_iter(0..plan.lists.len()),
        is_over: memory.is_over,
        pages_at_last_401: None,
    };
    for (planned, is_resumed) in plan.lists.iter().zip(resumed) {
        let (old, unfinished) = memory.lists.remove(&planned.name).unwrap_or_default();
        let mut list = ListState::new(planned, old, Mode::new(&plan.options, now));
        list.is_resumed = is_resumed;
        let unfinished =
            take_up(&mut list, unfinished).map_err(|error| planned.explain(error, &Parents::default()))?;
        list.pass.identity = identity_of(plan, planned.family);
        tree.lists.push(ListRun::new(list, unfinished, plan));
    }
    tree.order.sort_by_key(|&index| tree.lists[index].state.turn());
    set_ranges(&mut tree)?;
    relist_lacking_parents(&mut tree);
    for (index, planned) in plan.lists.iter().enumerate() {
        if planned.parent.is_none() && !planned.is_values() {
            tree.add_requests(index, Origin::of(&Parents::default()))?;
        }
    }
    Ok(tree)
}

/// Refuses a state that is of other requests. Where nothing would be mixed up, it forgets the old ones instead.
fn check_fits(plan: &Plan, memory: &mut Memory) -> Result<(), Error> {
    let is_incremental = plan.options.is_incremental;
    let was_incremental = std::mem::replace(&mut memory.is_incremental, is_incremental);
    let has_had_a_page = memory.lists.values().any(|(list, _)| list.facts.has_had_a_page);
    let is_foreign = !plan.names.iter().any(|name| memory.lists.contains_key(name));
    if was_incremental && !has_had_a_page && (is_foreign || !is_incremental) {
        memory.lists.clear();
    }
    if memory.lists.is_empty() {
        return Ok(());
    }
    if was_incremental != is_incremental {
        let (was, remedy) = match was_incremental {
            true => ("an incremental run", Remedy::turn_on("sync").in_rust("incremental()")),
            false => (
                "a run that was not incremental",
                Remedy::new("leave out").setting("sync").in_rust("incremental"),
            ),
        };
        return Err(bad_state(format!("the state belongs to {was}"))
            .with_remedy(remedy)
            .with_remedy(Remedy::new("start again without it")));
    }
    let foreign = || {
        bad_state("the state belongs to another request")
            .with_help("use the same URL, body, headers, strategy and field of time, or start again without it; only credentials may change")
    };
    if is_foreign {
        return Err(foreign());
    }
    for list in &plan.lists {
        let Some((old, unfinished)) =
            memory.lists.get_mut(&list.name).filter(|(it, _)| it.facts.identity != list.identity())
        else {
            continue;
        };
        let is_untimed = !old.facts.is_timed && list.timeline.is_none();
        if !is_incremental || (old.facts.has_had_a_page && !is_untimed) {
            return Err(list.explain(foreign(), &Parents::default()));
        }
        let facts = Facts { since: old.facts.since.take(), start: old.facts.start, ..Facts::default() };
        (*old, *unfinished) = (ListMemory { facts, ..ListMemory::default() }, Unfinished::default());
    }
    Ok(())
}

/// The families of a sync begin and end by themselves. Any other run is resumed whole or not at all.
fn identity_of(plan: &Plan, family: usize) -> u64 {
    plan.run_identity(plan.options.is_incremental.then_some(family))
}

/// Whether every list of the family has an unfinished pass that was begun with today's settings.
fn can_resume(plan: &Plan, family: usize, memory: &Memory, now: Point) -> bool {
    let identities = [identity_of(plan, family), plan.run_identity(None)];
    plan.lists_of(Some(family)).all(|list| {
        let pass = memory.lists.get(&list.name).and_then(|(_, unfinished)| unfinished.pass.as_ref());
        pass.is_some_and(|(pass, _)| {
            // A sync would go on with an old range for nothing if it has had no response, or by a clock that was wrong.
            let is_worth_it = pass.start.is_some() && pass.now <= now + MINUTE;
            identities.contains(&pass.identity) && (is_worth_it || !plan.options.is_incremental)
        })
    })
}

/// Gives the list its pass, and gives back what is left to do.
fn take_up(list: &mut ListState, mut unfinished: Unfinished) -> Result<Unfinished, Error> {
    let (now, facts) = (list.mode.now, &mut list.memory.facts);
    if let Some((timeline, scale)) = list.timeline.as_mut().zip(facts.scale) {
        timeline.spelling.default_to(scale);
        if timeline.spelling.scale() != Some(scale) {
            return Err(bad_state(
                "the state counts time in another way: one has plain numbers and the other instants",
            )
            .with_remedy(Remedy::new("use the same").setting("time-format").text("as before")));
        }
    }
    (facts.identity, facts.is_timed) = (list.plan.identity(), list.timeline.is_some());
    sync_range::apply_overlap(list)?;
    if let Some((pass, _)) = &unfinished.pass {
        list.memory.recent.forget_overwritten(list.item_times().is_none());
        list.pass = Pass { now: if pass.now == 0 { now } else { pass.now }, ..pass.clone() };
        if !list.is_resumed {
            // What it has proved stays. Its children are not known to have been walked.
            list.pass.findings.is_void |= list.pass.now > now + MINUTE || may_lack_pages(list);
            (list.pass.findings.has_gap, list.pass.is_census) = (true, false);
            settle(list, Standing::default());
        }
    }
    if list.is_resumed {
        sync_range::distrust_empty_tail(list);
        for doubt in list.pass.findings.doubts.warnings().to_vec() {
            list.tell(Event::Warning(doubt));
        }
    } else {
        unfinished.pass = None;
        list.pass = Pass { is_delivered: list.plan.is_delivered, now, ..Pass::default() };
    }
    if has_ambiguous_change(list) {
        unfinished.hints.clear();
    }
    if !list.is_resumed && unfinished.hints.is_empty() {
        list.memory.recent.settle();
    }
    list.memory.recent.begin_attempt();
    Ok(unfinished)
}

/// Forgets the list's coverage if something has changed that may select other rows, and says whether it has.
fn has_ambiguous_change(list: &mut ListState) -> bool {
    let (facts, ambiguous) = (&mut list.memory.facts, list.plan.digest.map_or(0, |digest| digest.ambiguous));
    let asking = list.timeline.as_ref().and_then(Timeline::way_of_asking).map(|it| digest_of(&it));
    let has_other_parameter = std::mem::replace(&mut facts.ambiguous, ambiguous) != ambiguous;
    let asks_otherwise = std::mem::replace(&mut facts.asking, asking) != asking;
    if !(has_other_parameter || asks_otherwise) || !facts.has_had_a_page {
        return false;
    }
    (facts.latest, facts.horizon, facts.previous_horizon) = (None, None, None);
    list.memory.requests.map_coverage(|_| Coverage { is_behind: true, ..Coverage::NONE });
    let change = match has_other_parameter {
        true => "a parameter has changed that may be a credential or a filter",
        false => "the start is sent in another way than before",
    };
    if list.is_resumed {
        list.pass.findings.is_void = true;
        list.warn(
            &Parents::default(),
            Warning::new(WarningKind::ListChanged, format!("{change}, so two lists may be mixed")),
        );
    } else if list.has_coverage() {
        list.remark(WarningKind::ListChanged, format!("{change}, so the list is read from its start"));
    }
    true
}

/// Sets the range of each pass that begins, and what follows from the ranges for the lists above.
fn set_ranges(tree: &mut Tree) -> Result<(), Error> {
    let mut starts_earlier = Vec::new();
    for index in 0..tree.lists.len() {
        let has_listed_parents =
            tree.ancestors(index).iter().any(|&it| tree.lists[it].state.memory.facts.has_had_a_page);
        let list = &mut tree.lists[index].state;
        starts_earlier.push(
            !list.is_resumed
                && sync_range::set_range(list, has_listed_parents)
                    .map_err(|error| list.plan.explain(error, &Parents::default()))?,
        );
    }
    for index in 0..tree.lists.len() {
        if !tree.lists[index].state.plan.walks_only_changes {
            continue;
        }
        let (identity, below) = (children_identity(tree, index), below(tree, index));
        let list = &mut tree.lists[index].state;
        list.below = below;
        // A state of version 1 has no such digest, and has coverage of children only for the lists that the run has.
        let has_other_children =
            list.memory.facts.children.replace(identity).is_some_and(|old| old != identity);
        if has_other_children || list.plan.descendants.iter().any(|&it| starts_earlier[it]) {
            list.memory.facts.census = None;
            list.memory
                .requests
                .map_coverage(|coverage| Coverage { children: Spans::NONE, ..coverage.clone() });
            for descendant in list.plan.descendants.clone() {
                tree.lists[descendant].state.memory.parent_versions.filter_map(|_| None);
            }
        }
    }
    for index in 0..tree.lists.len() {
        let family = tree.lists[index].state.plan.family;
        let is_due = is_census_due(
            tree.lists.iter().map(|list| &list.state).filter(|list| list.plan.family == family),
        );
        let list = &mut tree.lists[index].state;
        list.pass.is_census |= is_due && !list.is_resumed;
    }
    Ok(())
}

/// What a parent's children have to be walked again for, if it changes: the lists below, and their requests.
fn children_identity(tree: &Tree, index: usize) -> u64 {
    let describe = |&below: &usize| {
        let ListState { plan, memory: ListMemory { facts, .. }, .. } = &tree.lists[below].state;
        let PlannedList { name, is_delivered, walks_only_changes, .. } = &**plan;
        format!("{name} {is_delivered} {walks_only_changes} {} {}", facts.identity, facts.ambiguous)
    };
    digest_of(&Vec::from_iter(tree.lists[index].state.plan.descendants.iter().map(describe)))
}

fn below(tree: &Tree, index: usize) -> Below {
    let mut below = Below::default();
    for list in tree.lists[index].state.plan.descendants.iter().map(|&it| &tree.lists[it].state) {
        let Some(timeline) = &list.timeline else { continue };
        let has_numbers = timeline.spelling.scale() == Some(Scale::Number);
        let overlap = if has_numbers { 0 } else { timeline.overlap().unwrap_or_default() };
        below.overlap = below.overlap.max(Some(overlap));
        if timeline.has_until() {
            let until = if has_numbers { Some(Point::MIN) } else { list.pass.range.to };
            below.until = below.until.into_iter().chain(until).min();
        }
    }
    below
}

/// Has the lists above those whose parents were not stored listed again, without their rows being delivered again.
fn relist_lacking_parents(tree: &mut Tree) {
    let mut needed = vec![false; tree.lists.len()];
    for (index, list) in tree.lists.iter_mut().enumerate() {
        needed[index] = std::mem::take(&mut list.lacks_collected);
    }
    for index in (0..tree.lists.len()).rev() {
        let list = &mut tree.lists[index];
        if std::mem::take(&mut list.lacks_parents) || !list.planner.orphans.is_empty() || needed[index] {
            list.state.plan.parents().for_each(|parent| needed[parent] = true);
        }
        if needed[index] && !tree.is_over {
            list.begin_round();
        }
    }
}
