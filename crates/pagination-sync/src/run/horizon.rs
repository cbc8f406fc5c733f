//! How close to the present a run can vouch for what it has read.

use super::list_state::ListState;
use crate::time::{Point, SECOND, Scale};

/// The time before which no row can appear any more. `None` if the run has seen nothing to go by.
///
/// That is the latest time seen in the list, less the overlap. It is not the time of the run, since a daily report may
/// be published days late. But it is never later than the run's start by either clock.
pub(super) fn horizon(list: &ListState) -> Option<Point> {
    let (timeline, clock) = (list.timeline.as_ref()?, list.clock()?);
    let (facts, findings) = (&list.memory.facts, &list.pass.findings);
    if timeline.is_by_clock() {
        return by_the_clock(list, clock);
    }
    let (latest, overflowed) = (findings.latest.max(facts.latest), list.memory.recent.overflowed);
    let unit = timeline.spelling.unit().max(facts.item_unit);
    // Where the overlap holds more rows than are remembered, as after a bulk import, every run would repeat them. So once
    // they are out of the overlap by the clock, coverage ends beyond them and beyond the margin of the next request.
    let (horizon, beyond_overflow) = match facts.scale? {
        Scale::Instant => {
            // A whole day or hour that has shown no row may yet get some, so there the margin is asked for again.
            let step = if unit > SECOND { unit } else { 2 * unit };
            let beyond = overflowed.map(|time| timeline.spelling.floor(time, unit).saturating_add(step));
            (list.look_back(latest?.min(clock)), beyond.filter(|&it| Some(it) <= list.look_back(clock)))
        }
        // A number has no clock. Say a walk passes item A, then A changes and gets 11, and B changes and gets 12 before
        // the walk comes to it. The latest number seen is 12, and 11 was missed. Only a number that existed before the
        // walk passed anything is safe.
        Scale::Number => {
            let is_ordered = !findings.is_unordered && !facts.is_unsorted;
            let safe = if is_ordered { latest } else { findings.latest_at_first.max(facts.latest) };
            let beyond =
                overflowed.filter(|&time| Some(time) <= facts.latest).map(|time| time.saturating_add(1));
            (list.look_back(safe?), beyond)
        }
    };
    horizon.max(beyond_overflow)
}

/// The horizon of a list whose items have no time.
fn by_the_clock(list: &ListState, clock: Point) -> Option<Point> {
    let (timeline, range) = (list.timeline.as_ref()?, list.pass.range);
    if !list.has_instants() {
        return range.to;
    }
    // Without ids, the rows of an overlap could not be told from new ones, and would be delivered twice.
    let has_overlap =
        !list.memory.facts.lacks_ids || timeline.asks_for_periods() || timeline.is_overlap_given();
    let end = timeline.look_back(
        clock,
        if has_overlap { timeline.overlap().ok()? } else { 0 },
        timeline.spelling.unit(),
    );
    // The next run has to start where a period begins, so the one that `until` cuts stays open.
    let end = if timeline.period().is_some() { range.to.map_or(end, |to| to.min(end)) } else { end };
    Some(timeline.start_of_period(end, range))
}

/// The time before which an item's children cannot change without the item's changing again.
///
/// Say a task changes at 10:00 and so changes its project, but the list of tasks lags by up to an hour. Then the tasks
/// of that project are asked for by every run until 11:00. And a project that is dated today, by the day alone, looks
/// the same after each further change today.
pub(super) fn children_end(list: &ListState) -> Option<Point> {
    let (timeline, below) = (list.timeline.as_ref()?, list.below);
    if !list.has_instants() {
        // A number cannot be compared with the children's `until`.
        return below.until.is_none().then_some(Point::MAX);
    }
    // Children without times would be delivered again each time, so they are not waited for.
    let own = timeline.overlap().ok()?;
    let overlap = below.overlap.map_or(0, |below| below.max(own));
    let end = timeline.look_back(list.clock()?, overlap, list.memory.facts.item_unit);
    Some(
        below.until.map_or(end, |until| end.min(timeline.spelling.floor(until, list.memory.facts.item_unit))),
    )
}
