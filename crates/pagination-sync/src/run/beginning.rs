//! Begins a run, or takes up one that was stored.

use pagination_core::{Error, Event, Remedy, Warning, WarningKind};

use super::bookmarks::start_after;
use super::list_run::ListRun;
use super::list_state::{ListState, Mode};
use super::tree::Tree;
use crate::error::{bad_state, setup};
use crate::memory::{MOST_REMEMBERED, Memory, Ranges, SavedRun, parents_entry};
use crate::parents::Parents;
use crate::plan::{Plan, PlannedList, digest_of};
use crate::stored::damaged;
use crate::time::{Point, Range};

/// Takes what is remembered of the plan's lists out of `memory`. Says whether the `earlier` run goes on.
pub(super) fn begin(
    plan: &Plan,
    memory: &mut Memory,
    earlier: Option<SavedRun>,
    now: Point,
) -> Result<(Tree, bool), Error> {
    check_fits(plan, memory)?;
    memory.is_incremental = plan.options.is_incremental;
    let identity = run_identity(plan);
    let earlier = match earlier {
        Some(run) if run.identity == identity && run.lists.len() != plan.lists.len() => {
            return Err(damaged());
        }
        Some(run) if run.identity == identity => Some(run),
        // What that run delivered is remembered, and its bookmarks have not moved, so a new one loses nothing.
        Some(_) if memory.is_incremental => None,
        Some(_) => {
            return Err(bad_state(
                "the state belongs to a run with other lists, added fields or range of time",
            )
            .with_help(
                "resume with the settings that it was begun with; only credentials and limits may change",
            ));
        }
        None => None,
    };

    let (is_resumed, is_over) = (earlier.is_some(), earlier.as_ref().is_some_and(|run| run.is_over));
    let mut passes = earlier.into_iter().flat_map(|run| run.lists);
    let mut lists = Vec::new();
    for planned in &plan.lists {
        let ((pass, work), old) = (passes.next().unwrap_or_default(), memory.lists.remove(&planned.name));
        let is_new = old.is_none();
        let mut list = ListState::new(planned, old.unwrap_or_default(), pass, Mode::new(&plan.options, now));
        list.parent_versions = memory.lists.remove_entry(&parents_entry(&planned.name));
        if prepare(&mut list, is_resumed, is_new)
            .map_err(|error| planned.explain(error, &Parents::default()))?
        {
            memory.proved_lists = None;
        }
        lists.push(ListRun::new(list, work));
    }
    if !is_resumed {
        memory.lists.values_mut().for_each(|it| it.end_run());
        memory.proved_lists.take_if(|lists| *lists != lists_identity(plan.lists.iter().map(|it| &**it)));
    }
    let mut tree = Tree { lists, is_over, is_in_step: memory.proved_lists.is_some() };
    if !is_resumed {
        for (index, planned) in plan.lists.iter().enumerate() {
            let explain = |error| planned.explain(error, &Parents::default());
            begin_pass(&mut tree.lists[index].state, tree.is_in_step).map_err(explain)?;
            if planned.parent.is_none() && !planned.is_values() {
                tree.add_parts(index, &Parents::default(), None).map_err(explain)?;
            }
        }
    }
    Ok((tree, is_resumed))
}

/// What every attempt does for a list. Says whether its bookmark was forgotten.
fn prepare(list: &mut ListState, is_resumed: bool, is_new: bool) -> Result<bool, Error> {
    let (memory, now) = (&mut list.memory, list.mode.now);
    if let Some((timeline, scale)) = list.timeline.as_mut().zip(memory.scale) {
        timeline.spelling.default_to(scale);
        if timeline.spelling.scale() != Some(scale) {
            return Err(bad_state(
                "the state counts time in another way: one has plain numbers and the other instants",
            )
            .with_remedy(Remedy::new("use the same").setting("time-format").text("as before")));
        }
    }
    memory.identity = list.plan.identity();
    memory.recent.begin_attempt();

    let since = list.timeline.as_ref().and_then(|timeline| timeline.range(now).from);
    let reaches_further_back =
        !is_resumed && since.zip(memory.covered_from).is_some_and(|(since, from)| since < from);
    let ambiguous = list.plan.digest.map_or(0, |digest| digest.ambiguous);
    let may_be_another_list = std::mem::replace(&mut memory.ambiguous, ambiguous) != ambiguous && !is_new;
    if reaches_further_back || may_be_another_list {
        memory.forget_bookmark();
    }
    if may_be_another_list {
        let change = "a parameter has changed that may be a credential or a filter";
        let warning = match is_resumed {
            true => Warning::new(WarningKind::ListChanged, format!("{change}, so two lists may be mixed")),
            false => Warning::remark(
                WarningKind::ListChanged,
                format!("{change}, so the list is read from its start"),
            ),
        };
        if is_resumed {
            list.pass.findings.add_gap(Range::default());
        }
        list.warn(&Parents::default(), warning);
    }

    for doubt in list.pass.findings.doubts.warnings().to_vec() {
        list.tell(Event::Warning(doubt));
    }
    Ok(reaches_further_back || may_be_another_list)
}

/// What only a run's first attempt does for a list.
fn begin_pass(list: &mut ListState, is_in_step: bool) -> Result<(), Error> {
    list.memories_mut().for_each(|(_, memory)| memory.end_run());
    let (memory, now) = (&list.memory, list.mode.now);
    if let Some(timeline) = &list.timeline {
        let whole = timeline.range(now);
        if whole.is_empty() && timeline.has_until() {
            return Err(setup("the range is empty: `since` is not before `until`"));
        }
        let start_after = |bookmark| start_after(bookmark, timeline, memory, whole.from);
        let changes_from = start_after(memory.bookmark)?;
        let parents_from = start_after(memory.children_bookmark.filter(|_| is_in_step))?;
        list.pass.ranges = Ranges { whole, changes_from, parents_from };
        if list.plan.is_delivered
            && memory.recent.forgotten.is_some()
            && memory.recent.forgotten >= changes_from
        {
            let message = format!(
                "more than {MOST_REMEMBERED} rows of earlier runs are asked for again, so some will be repeated"
            );
            list.warn(&Parents::default(), Warning::remark(WarningKind::Duplicates, message));
        }
    }

    note_dropped_since(list);
    Ok(())
}

/// Many give `since` only to a sync's first run, so leaving it out reads nothing older. Whoever expected that is told once.
fn note_dropped_since(list: &mut ListState) {
    let has_since = list.pass.ranges.whole.from.is_some();
    let is_dropped = std::mem::replace(&mut list.memory.had_since, has_since) && !has_since;
    if is_dropped && let Some((timeline, from)) = list.timeline.as_ref().zip(list.memory.covered_from) {
        let from = timeline.spelling.show(from);
        let message =
            format!("the sync still starts at {from}; to read older items, give an earlier `since`");
        list.warn(&Parents::default(), Warning::remark(WarningKind::ListChanged, message));
    }
}

fn check_fits(plan: &Plan, memory: &Memory) -> Result<(), Error> {
    if memory.lists.is_empty() {
        return Ok(());
    }
    if memory.is_incremental != plan.options.is_incremental {
        let (was, remedy) = match memory.is_incremental {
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
    if !plan.names.iter().any(|name| memory.lists.contains_key(name)) {
        return Err(foreign());
    }
    let differs = |list: &&std::sync::Arc<PlannedList>| {
        memory.lists.get(&list.name).is_some_and(|it| it.identity != list.identity())
    };
    plan.lists.iter().find(differs).map_or(Ok(()), |list| Err(list.explain(foreign(), &Parents::default())))
}

/// Which lists the run has, and what it does with each.
pub(super) fn lists_identity<'a>(lists: impl Iterator<Item = &'a PlannedList>) -> u64 {
    let lists = lists.map(|list| format!("{} {} {}", list.name, list.is_delivered, list.walks_only_changes));
    digest_of(&lists.collect::<Vec<_>>())
}

pub(super) fn run_identity(plan: &Plan) -> u64 {
    let (each, all) = (plan.lists.iter().map(|list| list.run_identity()), plan.lists.iter().map(|it| &**it));
    digest_of(&each.chain([lists_identity(all).to_string()]).collect::<Vec<_>>())
}
