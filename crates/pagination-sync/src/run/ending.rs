//! How a run ends once it has done all that it can.

use pagination_core::internal::{ErrorInternals, WarningInternals, conclude_group};
use pagination_core::{End, Error, ErrorKind, Event, Remedy, Verdict, Warning, WarningKind};

use super::clock::Clock;
use super::failures::summary;
use super::hints::set_aside;
use super::list_run::ListRun;
use super::list_state::ListState;
use super::settlement::{Standing, settle};
use super::stalls;
use super::tree::Tree;
use crate::parents::Parents;
use crate::time::{MINUTE, Point, Timeline};

/// What a run has made of one list.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Outcome {
    Whole,
    /// It, or a list above it, is optional and had every request skipped.
    Skipped,
    /// Some of its parents have failed, and the next run begins it anew.
    Partial,
    Failed,
}

/// Gives the outcome of each list.
pub(super) fn finish(tree: &mut Tree, clock: &Clock) -> Vec<Outcome> {
    let all = 0..tree.lists.len();
    let is_unfinished = Vec::from_iter(all.clone().map(|index| is_left_unfinished(tree, index)));
    for index in all.clone().filter(|&index| !is_unfinished[index]) {
        let is_strict = is_strict(tree, index);
        conclude(&mut tree.lists[index], is_strict);
    }
    tree.mark_ancestors_behind();
    tree.is_over = !is_unfinished.contains(&true);
    let mut outcomes = Vec::new();
    for index in all {
        let (standing, list) = (Standing::of(tree, index), &tree.lists[index]);
        let above = list.state.plan.parents().map(|parent| outcomes[parent]).max().unwrap_or(Outcome::Whole);
        let outcome = match above.max(outcome_of(list)) {
            Outcome::Partial if is_unfinished[index] || is_strict(tree, index) => Outcome::Failed,
            outcome => outcome,
        };
        outcomes.push(outcome);
        let list = &mut tree.lists[index];
        if list.state.mode.is_incremental && !is_unfinished[index] {
            note_old_run(&mut list.state, clock, index);
            settle(&mut list.state, standing);
            list.failures.forget_mended(&mut list.state.memory.facts.failed);
            list.state.memory.facts.stalls.retain(|key| list.queue.iter().any(|it| it.part.key == key));
            if list.planner.hints.is_empty() {
                list.state.memory.recent.settle();
            }
            list.is_settled = true;
        }
    }
    outcomes
}

/// Ends a run that has reached a limit. Its passes stay unfinished, and a strict list fails for the doubts so far.
pub(super) fn stop(tree: &mut Tree) -> Result<Verdict, Error> {
    for index in 0..tree.lists.len() {
        let is_strict = is_strict(tree, index);
        fail_for_doubts(&mut tree.lists[index], is_strict);
    }
    verdict(tree, Verdict::Stopped)
}

/// Prepares a sync that `error` ends at once for [`finish`], so that no family is held in an old pass by it.
///
/// A family that is done is settled. So is one that is stuck on requests for children, since their parents may be gone by
/// now. Every other family is resumed by the next run.
pub(super) fn interrupt(tree: &mut Tree, error: &Error) {
    let may_be_a_quota = stalls::review(tree);
    for family in 0..tree.lists.len() {
        let lists = || tree.lists.iter().filter(|list| list.state.plan.family == family);
        let is_done = lists().all(ListRun::is_idle);
        let has_fatal_child =
            lists().any(|list| list.failures.fatal.is_some() && list.state.plan.parent.is_some());
        let is_stuck = match error.kind() {
            ErrorKind::Credentials => false,
            ErrorKind::Deadline | ErrorKind::WaitTooLong => {
                !(has_fatal_child && may_be_a_quota) && lists().all(stalls::has_only_stalled_children)
            }
            _ => {
                has_fatal_child
                    && lists().all(|list| list.state.is_resumed && !list.failures.has_had_an_answer)
            }
        };
        for list in tree.lists.iter_mut().filter(|list| list.state.plan.family == family && !is_done) {
            if !(is_stuck && list.is_idle()) {
                list.halt();
            }
            list.is_interrupted = !is_stuck;
        }
    }
}

/// The error of a run in which a list has failed, and otherwise `verdict`, unless there is a doubt.
pub(super) fn verdict(tree: &Tree, verdict: Verdict) -> Result<Verdict, Error> {
    let failures = tree.lists.iter().map(|list| (list.state.plan.name.as_str(), &list.failures));
    let is_doubted = tree.lists.iter().any(|list| !list.state.pass.findings.doubts.is_empty());
    summary(failures).map_or(Ok(if is_doubted { Verdict::Doubted } else { verdict }), Err)
}

/// Whether the next run resumes the list's pass.
///
/// A sync begins anew with today's parents, so that one broken request cannot keep the others from being made again. The
/// exception is a long walk that only its own pass can go on from: that of the topmost parents, or of a list that is
/// replaced. Its family is resumed for as long as that walk gets further.
fn is_left_unfinished(tree: &Tree, index: usize) -> bool {
    let ListState { plan, mode, .. } = &tree.lists[index].state;
    if !mode.is_incremental {
        return tree.has_failed(index);
    }
    tree.lists.iter().filter(|list| list.state.plan.family == plan.family).any(|list| {
        if list.is_interrupted {
            return true;
        }
        let plan = &list.state.plan;
        let needs_its_pass = plan.parent.is_none() && (!plan.children.is_empty() || !plan.delivers_changes);
        needs_its_pass
            && list
                .failures
                .parked
                .iter()
                .any(|(slot, has_moved)| *has_moved && slot.before_restart.is_none())
    })
}

/// Weighs what the walks of a list have shown as a whole.
fn conclude(list: &mut ListRun, is_strict: bool) {
    drop_orphans(list);
    weigh_unpaged(&mut list.state);
    set_aside(list);
    let ListRun { state, failures, .. } = list;
    if !failures.any() {
        note_lack_of_values(state);
    }
    if let Err(error) = check_whole(state, failures.any()) {
        state.pass.findings.has_gap = true;
        failures.add_of_whole_list(state.plan.explain(error, &Parents::default()));
    } else {
        fail_for_doubts(list, is_strict);
    }
}

fn fail_for_doubts(ListRun { state, failures, .. }: &mut ListRun, is_strict: bool) {
    let doubts = &state.pass.findings.doubts;
    if let Err(error) = conclude_group(End::AllPartitions, doubts, is_strict && !failures.any()) {
        failures.add_of_whole_list(error.in_list(&state.plan.name, ""));
    }
}

/// What a list's own requests make of it.
fn outcome_of(ListRun { state, failures, .. }: &ListRun) -> Outcome {
    match (failures.any(), state.pass.findings.has_an_answer) {
        (true, true) if state.mode.is_incremental && state.plan.parent.is_some() => Outcome::Partial,
        (true, _) => Outcome::Failed,
        (false, false) if state.plan.is_optional && state.pass.counts.skipped > 0 => Outcome::Skipped,
        (false, _) => Outcome::Whole,
    }
}

/// Drops the stored parts that no parent has led to again.
fn drop_orphans(ListRun { state, planner, .. }: &mut ListRun) {
    for part in planner.orphans.drain(..) {
        state.mark_skipped(&part);
        if !state.mode.is_incremental {
            let message = "the parents no longer lead to a request that was left unfinished, so rows may be missing or repeated";
            state.warn(&Parents::default(), Warning::new(WarningKind::ListChanged, message));
        }
    }
}

fn note_lack_of_values(list: &mut ListState) {
    if list.plan.is_values() && !list.pass.findings.has_an_answer {
        let message =
            format!("`{{{}}}` got no values, so the lists that need it have no items", list.plan.name);
        list.tell(Event::Warning(Warning::remark(WarningKind::MissingPage, message)));
    }
}

/// A resumed sync only finishes the run that was begun, so its output can be older than it looks.
fn note_old_run(list: &mut ListState, clock: &Clock, index: usize) {
    let Some((start, now)) = list.pass.start.zip(clock.start()) else { return };
    let hours = now.first_date.saturating_sub(start.first_date) / (60 * MINUTE);
    if hours > 0 && list.plan.family == index {
        let message = format!(
            "this finished a run that began {hours} h ago; run it again to get the changes since then"
        );
        list.tell(Event::Warning(Warning::remark(WarningKind::ListChanged, message)));
    }
}

/// A parent that is missed takes its children with it, so a strict list makes those above it strict too.
pub(super) fn is_strict(tree: &Tree, index: usize) -> bool {
    let list = &tree.lists[index].state.plan;
    list.is_strict || list.children.iter().any(|&child| is_strict(tree, child))
}

/// A walk without a sign of paging was whole if another walk of the list has shown how it pages, and how long a
/// page is, and it was not longer than that. Says whether the pass has had any other such walk.
pub(super) fn may_lack_pages(ListState { pass, memory, .. }: &ListState) -> bool {
    let is_too_long = memory.facts.paging.as_ref().is_none_or(|it| pass.findings.unpaged_len > it.page_len);
    is_too_long && !pass.findings.unpaged.is_empty()
}

/// The list gets one doubt for all walks that [may lack pages](may_lack_pages).
fn weigh_unpaged(list: &mut ListState) {
    let may_lack_pages = may_lack_pages(list);
    let unpaged = std::mem::take(&mut list.pass.findings.unpaged);
    if may_lack_pages && let Some(doubt) = unpaged.warnings().first() {
        list.pass.findings.is_void = true;
        list.warn(&Parents::default(), doubt.clone());
    }
}

fn check_whole(list: &ListState, has_failed: bool) -> Result<(), Error> {
    // Where only changed parents are walked, a few that are all gone say nothing about the rest.
    // Nor do the latest days of a sync, which may not have been published.
    let is_sample = (list.plan.has_only_changed_parents && !list.pass.is_census)
        || (list.memory.facts.has_had_a_page
            && list.timeline.as_ref().is_some_and(Timeline::asks_for_periods));
    let skipped = list.pass.counts.skipped;
    if skipped > 0 && !list.pass.findings.has_an_answer && !(is_sample || has_failed || list.plan.is_optional)
    {
        return Err(Error::new(
            ErrorKind::Incomplete,
            format!("every request was skipped, {skipped} in all"),
        )
        .with_remedy(
            Remedy::new("check the URL and the credentials, or leave out")
                .setting("skip-on")
                .text("to see the answer"),
        ));
    }
    let (Some(timeline), [_, ..]) = (&list.timeline, &list.pass.findings.too_full[..]) else { return Ok(()) };
    let show = |point: Option<Point>| point.map(|point| timeline.spelling.show(point)).unwrap_or_default();
    let ranges: Vec<_> = list
        .pass
        .findings
        .too_full
        .iter()
        .map(|it| format!("from {} until {}", show(it.from), show(it.to)))
        .collect();
    let message = format!(
        "items may be missing {}, where the shortest range that can be asked for still reaches the cap of {}; all others were delivered",
        ranges.join(" and "),
        timeline.cap().unwrap_or_default(),
    );
    Err(Error::new(ErrorKind::Incomplete, message)
        .with_help("narrow the query by another field, and walk once for each of its values")
        .with_remedy(Remedy::new("use a finer").setting("time-format")))
}
