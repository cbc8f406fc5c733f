//! The range that a pass covers, and the corrections that today's settings and clocks make to coverage.

use pagination_core::internal::WarningInternals;
use pagination_core::{Error, Warning, WarningKind};

use super::list_state::ListState;
use crate::error::setup;
use crate::memory::{Facts, InRun, MOST_REMEMBERED, Start};
use crate::parents::Parents;
use crate::time::{Bound, Point, Range, SECOND, Spans, Timeline};

/// After this many runs whose start was refused, a `since` such as `30d` moves on with the calendar.
const REFUSALS_TO_MOVE: u8 = 2;

/// Sets the range of a pass that begins, and says whether it reaches further back than the sync has so far.
///
/// `has_listed_parents` says that a list above it has ever had a page.
pub(super) fn set_range(list: &mut ListState, has_listed_parents: bool) -> Result<bool, Error> {
    let Some(timeline) = list.timeline.clone() else { return Ok(false) };
    let Facts { start: old_start, default_start, .. } = list.memory.facts;
    let mut range = timeline.range(list.pass.now);
    if range.is_empty() && timeline.has_until() {
        return Err(setup("the range is empty: `since` is not before `until`"));
    }
    if list.mode.is_incremental {
        range.from = fix_start(list, &timeline, range.from, has_listed_parents);
        note_overflow(list);
    }
    // This machine's clock may be slow, which only a response can show. So there is always a request to make.
    let latest =
        [range.from, list.memory.facts.horizon].into_iter().flatten().fold(list.pass.now, Point::max);
    list.pass.range = Range { to: timeline.default_end(latest).or(range.to), ..range };
    let is_limited = timeline.has_window() && !timeline.is_by_clock() && !list.plan.walks_only_changes;
    if is_limited && !list.plan.children.is_empty() && !list.memory.facts.has_had_a_page {
        list.remark(
            WarningKind::ListChanged,
            "with `window`, children are walked only for the items within the list's range",
        );
    }
    Ok(range.from < old_start || list.memory.facts.default_start != default_start)
}

/// Where the sync starts, given what `since` means `today`.
fn fix_start(
    list: &mut ListState,
    timeline: &Timeline,
    today: Option<Point>,
    has_listed_parents: bool,
) -> Option<Point> {
    let facts = &mut list.memory.facts;
    // A list that has only ever failed may have failed for its `since`, so a new one replaces it. A list that has merely
    // had no parents yet keeps its start, as they do.
    let has_begun = facts.has_had_a_page || (has_listed_parents && list.memory.requests.len() == 0);
    let since = timeline.since_text().map(str::to_owned);
    let last_since = std::mem::replace(&mut facts.since, since.clone());
    if last_since != since {
        facts.refusals = 0;
        facts.start = if has_begun { facts.start } else { None };
    }
    facts.start = match timeline.since {
        None => facts.start,
        // A span moves on with the calendar, and must not jump over the time since a run that was longer ago.
        Some(Bound::Ago(_)) if facts.refusals < REFUSALS_TO_MOVE => {
            today.min(facts.start.or(facts.horizon).or(today))
        }
        Some(_) => today,
    };
    let Facts { start, refusals, last_read, .. } = *facts;
    if start.is_some()
        && let Some(default_start) = facts.default_start.take()
    {
        // What lies before the server's default range was never asked for.
        let unread = Spans::all().before(Some(default_start));
        list.memory.requests.map_coverage(|coverage| coverage.map(|spans| spans.without(&unread)));
        let message = "earlier runs sent no start, and may have got only the server's default range, so older rows are read and may be repeated";
        list.remark(WarningKind::Duplicates, message);
    }
    let shown = timeline.spelling.show(start?);
    if last_since.is_some() && since.is_none() {
        // Many give `since` only to a sync's first run. Whoever expected older items without it is told once.
        let message =
            format!("the sync still starts at {shown}; to read older items, give an earlier `since`");
        list.remark(WarningKind::ListChanged, message);
    } else if refusals >= REFUSALS_TO_MOVE && last_read < start {
        let message = format!(
            "the server refuses a start before `since`, so changes from before {shown} may be missing"
        );
        list.warn(&Parents::default(), Warning::new(WarningKind::ListChanged, message));
    }
    start
}

fn note_overflow(list: &mut ListState) {
    let (recent, horizon) = (&mut list.memory.recent, list.memory.facts.horizon);
    if list.plan.is_delivered && recent.overflowed.is_some() {
        recent.overflowed.take_if(|time| Some(*time) < horizon);
        let message = format!(
            "more than {MOST_REMEMBERED} rows of earlier runs are asked for again, so some will be repeated"
        );
        list.remark(WarningKind::Duplicates, message);
    }
}

/// Coverage is stored with the overlap taken off. If today's overlap is longer, this takes off the difference.
pub(super) fn apply_overlap(list: &mut ListState) -> Result<(), Error> {
    let (Some(timeline), facts) = (&list.timeline, &mut list.memory.facts) else { return Ok(()) };
    if timeline.spelling.scale().is_none() {
        return Ok(());
    }
    let overlap = timeline.overlap()?;
    let old = facts.overlap.replace(overlap);
    if old < Some(overlap) && facts.horizon.is_some() {
        let item_unit = facts.item_unit;
        // A state of version 1 has no overlap taken off, and counts the empty windows after its latest row as read.
        let unit = timeline.spelling.unit().max(item_unit);
        let last = facts.latest.filter(|_| old.is_none() && timeline.has_window());
        let last = last.map_or(Point::MAX, |time| timeline.spelling.floor(time, unit).saturating_add(unit));
        let earlier = |end| timeline.look_back(end, overlap - old.unwrap_or(0), item_unit).min(last);
        list.memory.requests.map_coverage(|coverage| coverage.map(|spans| spans.with_ends(earlier)));
        (facts.horizon, facts.previous_horizon) =
            (facts.horizon.map(earlier), facts.previous_horizon.map(earlier));
        if old.is_none() {
            // Such a state has remembered only the rows of the overlap.
            list.memory.recent.forgotten = facts.horizon.map(|horizon| horizon.saturating_sub(1));
        }
    }
    Ok(())
}

/// Say Monday's attempt found the windows of the weekend empty, and Thursday's finds a row of Monday. That must not
/// vouch for the weekend, whose rows may have been published in between. So a pass that is resumed after more than the
/// overlap keeps only what lies before the latest time that it had seen.
pub(super) fn distrust_empty_tail(list: &mut ListState) {
    let is_recent = list.look_back(list.mode.now) <= Some(list.pass.now);
    if is_recent || !list.has_coverage() || !list.has_instants() || list.item_times().is_none() {
        return;
    }
    let latest = list.pass.findings.latest.max(list.memory.facts.latest);
    list.memory.requests.filter_map(|entry| {
        let mut entry = entry.clone();
        if let InRun::Visited(visit) = &mut entry.in_run {
            visit.walked = visit.walked.before(latest);
        }
        Some(entry)
    });
}

/// Whether the server's clock shows that the range or the coverage is wrong, so that [`correct_by_the_clocks`] has work.
pub(super) fn is_clock_off(list: &ListState, start: Start) -> bool {
    later_end(list, start).is_some() || ends_in_the_future(list, start)
}

pub(super) fn correct_by_the_clocks(list: &mut ListState, start: Start) {
    list.pass.range.to = later_end(list, start).or(list.pass.range.to);
    if !ends_in_the_future(list, start) {
        return;
    }
    // Nothing says when the run with the wrong clock really was, except that it came after the one before.
    let (facts, now) = (&mut list.memory.facts, start.first_date.max(list.pass.now));
    let end = facts.previous_horizon.take().filter(|&end| end <= now);
    (facts.horizon, facts.latest, facts.last_read) = (end, None, None);
    list.memory.requests.map_coverage(|coverage| coverage.map(|spans| spans.before(end)));
    let message = "an earlier run read up to a time that is still in the future, so a clock was wrong; its range is read again, and rows may be repeated";
    list.remark(WarningKind::ListChanged, message);
}

/// The default end by the server's clock, if that is later by more than `Date` can be off.
fn later_end(list: &ListState, start: Start) -> Option<Point> {
    let end = list.timeline.as_ref()?.default_end(start.first_date)?;
    (start.earliest > list.pass.now + 2 * SECOND && Some(end) > list.pass.range.to).then_some(end)
}

fn ends_in_the_future(list: &ListState, start: Start) -> bool {
    list.has_instants() && list.memory.facts.horizon > Some((start.first_date + SECOND).max(list.pass.now))
}
