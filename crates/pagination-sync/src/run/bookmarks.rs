//! Where the bookmarks move when a sync is over, and where the next run starts from them.

use std::collections::BTreeSet;

use pagination_core::Error;

use super::beginning::lists_identity;
use super::list_state::ListState;
use super::tree::Tree;
use crate::memory::{ListMemory, Memory};
use crate::time::{Bound, Point, Scale, Timeline};

/// Where a range starts that follows `bookmark`. `since` is the start that the user asked for.
pub(super) fn start_after(
    bookmark: Option<Point>,
    timeline: &Timeline,
    memory: &ListMemory,
    since: Option<Point>,
) -> Result<Option<Point>, Error> {
    let Some(bookmark) = bookmark else { return Ok(since) };
    // A span such as `30d` moves on with the calendar, and must not jump over the time since a run that was longer ago.
    let earliest = if matches!(timeline.since, Some(Bound::At(_))) { since } else { memory.covered_from };
    Ok(Some(overlap_start(bookmark, timeline, memory)?).max(earliest))
}

/// The earliest time that an item may have which appears after `bookmark` was reached.
pub(super) fn overlap_start(
    bookmark: Point,
    timeline: &Timeline,
    memory: &ListMemory,
) -> Result<Point, Error> {
    let (spelling, start) = (&timeline.spelling, bookmark.saturating_sub(timeline.overlap()?));
    Ok(spelling.floor(start.saturating_sub(spelling.fold_margin(start)), memory.item_unit))
}

fn has_gap(tree: &Tree, index: usize) -> bool {
    let list = &tree.lists[index].state;
    list.pass.findings.gap.is_some() || list.plan.parents().any(|parent| has_gap(tree, parent))
}

pub(super) fn move_bookmarks(
    tree: &mut Tree,
    memory: &mut Memory,
    only_changed_parents: bool,
) -> Result<(), Error> {
    let is_whole = !(0..tree.lists.len()).any(|index| has_gap(tree, index));
    for index in 0..tree.lists.len() {
        let (has_gap, list) = (has_gap(tree, index), &mut tree.lists[index].state);
        // A parent that is passed over as unchanged never gets a second chance, so then all lists move or none.
        let may_move = if only_changed_parents { is_whole } else { !has_gap || list.plan.parent.is_none() };
        if may_move {
            move_bookmark(list)?;
        }
        if may_move && list.plan.has_only_changed_parents {
            list.versions().mark_requests_covered(false);
        }
        list.memory.latest = list.memory.latest.max(list.pass.findings.latest);
        list.memories_mut().for_each(|(_, memory)| memory.end_run());
    }
    if is_whole {
        memory.proved_lists = Some(lists_identity(tree.lists.iter().map(|list| &*list.state.plan)));
    }
    Ok(())
}

fn move_bookmark(list: &mut ListState) -> Result<(), Error> {
    let (reached, memory) = (reached(list), &mut list.memory);
    if list.pass.ranges.whole.to.is_some_and(|end| Some(end) < memory.bookmark) {
        // A new request was read only up to that end, so the bookmark does not hold for it.
        return Ok(());
    }
    // Say the list's rows were delivered on Monday, and today it is walked only for its children. Its bookmark stays
    // Monday's, so a parent that is first met today must not count as covered by it.
    if list.plan.parent.is_some() && (list.plan.is_delivered || memory.bookmark.is_none()) {
        memory.mark_requests_covered(list.plan.has_only_changed_parents);
    }
    let Some((reached, timeline)) = reached.zip(list.timeline.as_ref()) else { return Ok(()) };
    memory.keep_old_bookmark_for_unmet();
    memory.children_bookmark = Some(reached);
    if list.plan.is_delivered {
        if memory.bookmark.is_none() || list.pass.ranges.changes_from > memory.bookmark {
            memory.covered_from = list.pass.ranges.changes_from;
        }
        let bookmark = memory.bookmark.map_or(reached, |old| old.max(reached));
        memory.bookmark = Some(bookmark);
        let from = overlap_start(bookmark, timeline, memory)?;
        // A bookmark that is a number may lie well before the last item that was delivered.
        let end = |bookmark| if memory.scale == Some(Scale::Number) { Point::MAX } else { bookmark };
        let earlier = BTreeSet::from_iter(memory.behind.values().copied());
        let overlaps = earlier.into_iter().map(|it| Ok((overlap_start(it, timeline, memory)?, end(it))));
        let overlaps: Vec<_> = overlaps.collect::<Result<_, Error>>()?;
        memory.recent.forget_before(from, &overlaps);
    }
    Ok(())
}

/// The time before which this run has seen every item that the list had, and after which every later change lies.
fn reached(list: &ListState) -> Option<Point> {
    let (start, memory) = (list.pass.start?.earliest, &list.memory);
    let (evidence, end) = (&list.pass.findings, list.pass.ranges.whole.to);
    let latest = evidence.latest.max(memory.latest);
    let reached = match memory.scale? {
        // Keeping the bookmark would keep it for ever on a busy list. This way the next run reads once more what
        // only this one has read.
        Scale::Instant if evidence.may_hide_a_shift => memory.latest.filter(|&latest| latest <= start)?,
        Scale::Instant if list.timeline.as_ref()?.window().ok()?.is_some() => end?.min(start),
        Scale::Instant => latest?.min(start),
        // A number has no clock. Say a walk passes item A, then A changes and gets 11, and B changes and gets 12
        // before the walk comes to it. The latest number seen is 12, and 11 was missed. Only a number that
        // existed before the walk passed anything is safe.
        Scale::Number if evidence.is_unordered || memory.is_unsorted => {
            evidence.latest_at_first.max(memory.latest)?
        }
        Scale::Number => latest?,
    };
    let before_the_gap = evidence
        .gap
        .map_or(Some(reached), |gap| gap.from.filter(|&from| Some(from) > list.pass.ranges.changes_from))?;
    Some(reached.min(before_the_gap).min(end.unwrap_or(reached)))
}
