//! How a run ends once every part has.

use pagination_core::internal::{Doubts, conclude_group};
use pagination_core::{End, Error, ErrorKind, Event, Remedy, Verdict, Warning, WarningKind};

use super::clock::Clock;
use super::list_run::ListRun;
use super::list_state::ListState;
use super::settlement::{Standing, settle};
use super::tree::Tree;
use crate::parents::Parents;
use crate::time::{MINUTE, Point};

pub(super) fn finish(tree: &mut Tree, clock: &Clock) -> Result<Verdict, Error> {
    let mut failure = None;
    for list in &mut tree.lists {
        drop_orphans(list);
        weigh_unpaged(&mut list.state);
        note_lack_of_values(&mut list.state);
        if let Err(error) = check_whole(&list.state) {
            list.state.pass.findings.has_gap = true;
            failure.get_or_insert(list.state.plan.explain(error, &Parents::default()));
        }
    }
    tree.mark_ancestors_behind();
    tree.is_over = true;
    for index in 0..tree.lists.len() {
        let (standing, list) = (Standing::of(tree, index), &mut tree.lists[index]);
        if list.state.mode.is_incremental {
            note_old_run(&mut list.state, clock, index);
            settle(&mut list.state, standing);
            list.state.memory.recent.settle();
            list.is_settled = true;
        }
    }
    let mut strict_doubts = Doubts::default();
    for index in (0..tree.lists.len()).filter(|&index| is_strict(tree, index)) {
        let doubts = tree.lists[index].state.pass.findings.doubts.warnings();
        doubts.iter().for_each(|doubt| strict_doubts.add(doubt));
    }
    failure.map_or(Ok(()), Err)?;
    conclude_group(End::AllPartitions, &strict_doubts, true)?;
    let is_limited = tree.lists.iter().any(|list| list.state.pass.findings.is_limited);
    Ok(unless_doubted(tree, if is_limited { Verdict::Stopped } else { Verdict::Proved }))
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

pub(super) fn unless_doubted(tree: &Tree, verdict: Verdict) -> Verdict {
    let is_doubted = tree.lists.iter().any(|list| !list.state.pass.findings.doubts.is_empty());
    if is_doubted { Verdict::Doubted } else { verdict }
}

/// A parent that is missed takes its children with it, so a strict list makes those above it strict too.
fn is_strict(tree: &Tree, index: usize) -> bool {
    let list = &tree.lists[index].state.plan;
    list.is_strict || list.children.iter().any(|&child| is_strict(tree, child))
}

/// A walk without a sign of paging was whole if another walk of the list has shown how it pages, and how long a
/// page is, and it was not longer than that. Otherwise the list gets one doubt for all such walks.
fn weigh_unpaged(list: &mut ListState) {
    let findings = &mut list.pass.findings;
    let unpaged = std::mem::take(&mut findings.unpaged);
    if list.memory.facts.paging.as_ref().is_none_or(|paging| findings.unpaged_len > paging.page_len)
        && let Some(doubt) = unpaged.warnings().first()
    {
        findings.is_void = true;
        list.warn(&Parents::default(), doubt.clone());
    }
}

fn check_whole(list: &ListState) -> Result<(), Error> {
    // Where only changed parents are walked, a few that are all gone say nothing about the rest.
    let is_sample = list.plan.has_only_changed_parents && !list.pass.is_census;
    let skipped = list.pass.counts.skipped;
    if skipped > 0 && !list.pass.findings.has_an_answer && !is_sample {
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
