//! The times of a page's items, checked against the range that was asked for and the order that was promised.

use pagination_core::internal::PageInternals;
use pagination_core::{Error, ErrorKind, Page, Remedy, WarningKind};

use super::list_state::ListState;
use super::open_walk::OpenWalk;
use crate::time::{MINUTE, Point, Range, Scale};

/// One time for each item, or none if the list has no times. `range` is what the `walk` asked for.
pub(super) fn read(
    page: &Page,
    range: Range,
    walk: &mut OpenWalk,
    list: &mut ListState,
) -> Result<Vec<Point>, Error> {
    let start = list.pass.start.map_or(list.mode.now, |start| start.earliest);
    let (Some(timeline), facts) = (&mut list.timeline, &mut list.memory.facts) else { return Ok(Vec::new()) };
    if timeline.is_by_clock() {
        facts.scale = timeline.spelling.scale();
        let would_overlap = list.mode.is_incremental
            && timeline.spelling.scale() == Some(Scale::Instant)
            && !timeline.asks_for_periods()
            && timeline.overlap().is_ok_and(|overlap| overlap > 0);
        let lacks_ids = (0..page.len()).any(|index| page.item_id(index).is_none());
        if lacks_ids && !std::mem::replace(&mut facts.lacks_ids, true) && would_overlap {
            let outcome = match timeline.is_overlap_given() {
                true => {
                    "a new row that equals one of the last run may be dropped as a repeat; an `overlap` of 0 keeps it"
                }
                false => "runs do not overlap; if rows can appear late, set `overlap`",
            };
            let message = format!("the items have neither a time nor an id, so {outcome}");
            list.remark(WarningKind::ListChanged, message);
        }
        return Ok(Vec::new());
    }
    let mut times = Vec::with_capacity(page.len());
    for (index, item) in page.raw_items().enumerate() {
        let stamp = timeline.read(item, || format!("item {} of page {}", index + 1, page.number()))?;
        facts.item_unit = facts.item_unit.max(stamp.unit);
        times.push(stamp.point);
    }
    facts.scale = timeline.spelling.scale();
    timeline.overlap()?;

    // An item that has only just changed may be listed where it stood before, by an index that lags behind.
    let is_fresh = |time: Point| facts.scale == Some(Scale::Instant) && time >= start - MINUTE;
    times
        .iter()
        .filter(|&&time| !is_fresh(time))
        .try_for_each(|&time| timeline.check_is_near(range, time))?;
    if timeline.is_newest_first() {
        let in_order = Vec::from_iter(walk.ceiling.into_iter().chain(times.iter().copied()));
        let is_out_of_order = |pair: &&[Point]| pair[0] < pair[1] && !(is_fresh(pair[1]) && pair[1] >= start);
        if let Some(pair) = in_order.windows(2).find(is_out_of_order) {
            let [earlier, later] = [pair[0], pair[1]].map(|time| timeline.spelling.show(time));
            let message = format!("the list is not in order, newest first: {later} follows {earlier}");
            return Err(Error::new(ErrorKind::Incomplete, message)
                .with_help("ask the server for that order")
                .with_remedy(Remedy::new("leave out").setting("newest-first")));
        }
        // New items push a counted list along, so that a page may begin with items of the page before.
        let may_be_counted = page.is_counted() || page.has_counting_token();
        walk.ceiling = if may_be_counted { times.first() } else { times.last() }.copied().or(walk.ceiling);
    }
    facts.is_unsorted |= !times.is_sorted();
    Ok(times)
}
