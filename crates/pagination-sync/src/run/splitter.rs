//! Replaces a range by its pieces: because it has reached the server's cap, or to keep all requests busy.

use pagination_core::internal::WarningInternals;
use pagination_core::{End, Error, Warning, WarningKind};

use super::list_state::ListState;
use super::open_walk::OpenWalk;
use super::queue::{Queue, Slot};
use crate::time::{Point, Range, SECOND, Shape, Timeline};

/// The most pieces that one range is cut into at once. The items may well lie in only one of them.
const MOST_PIECES: u64 = 256;
/// Bounds the requests that splitting for speed can waste, for each request that is allowed at once.
const PIECES_FOR_EACH_REQUEST: u64 = 8;

/// Items without times cannot show that the server ignores the range. After this many of the shortest ranges have reached
/// the cap it is taken to, and nothing more is split.
const MOST_FULL_RANGES: u64 = 20;

#[derive(Default)]
pub(super) struct Splitter {
    /// The items that a piece should have, when a range is split for speed.
    piece_size: Option<u64>,
    /// How many pieces have been made.
    pieces: u64,
    /// How many ranges have reached the cap and could not be split.
    full_ranges: u64,
}

impl Splitter {
    /// Called after each page of a part. The pages of a range that is split are dropped, and its pieces ask again.
    pub(super) fn split_if_needed(&mut self, queue: &mut Queue, at: usize, list: &mut ListState) {
        let slot = &mut queue[at];
        let for_speed = self.pieces_for_speed(slot, list);
        let (Some(walk), Some(timeline)) = (slot.walk.as_deref_mut(), &list.timeline) else { return };
        let for_cap = timeline.cap().and_then(|cap| pieces_for_cap(walk, cap));
        let Some(count) = for_cap.max(for_speed) else { return };

        let part = &mut slot.part;
        let mut seen: Vec<Point> = walk.pages.iter().flat_map(|page| &page.times).copied().collect();
        if timeline.is_by_clock() {
            seen.extend(stand_in_for_times(part.range, list).filter(|_| self.full_ranges < MOST_FULL_RANGES));
        }
        let (range, item_unit) = (part.own_range(), list.memory.facts.item_unit);
        let (mut pieces, mut shape) = (
            range.split(count.min(MOST_PIECES), timeline.spelling.unit().max(item_unit), &seen),
            Shape::Usual,
        );
        if range.to.is_none() {
            // Few items lie after the end of the run's range, so that is the better cut.
            pieces = Some(range.cut_at(list.pass.range.to)).filter(|it| it.len() > 1).unwrap_or(pieces);
        }
        if for_cap.is_some()
            && !timeline.is_by_clock()
            && is_filtered_more_coarsely(timeline, range, item_unit, &seen)
        {
            pieces = vec![range];
        } else if for_cap.is_some()
            && pieces.len() == 1
            && !timeline.is_by_clock()
            && seen.iter().any(|time| time % SECOND != 0)
        {
            // The items have shown fractions of a second, and requests may have them too.
            (pieces, shape) =
                (range.split(count.min(MOST_PIECES), timeline.spelling.request_unit(), &seen), Shape::Fine);
        }
        if pieces.len() == 1 {
            if for_cap.is_some() {
                self.full_ranges += u64::from(!part.is_too_full);
                (part.is_too_full, walk.is_held) = (true, false);
                if Some(count_so_far(walk)) >= timeline.cap() {
                    walk.member.stop(Ok(End::Total));
                }
            }
            return;
        }
        if part.checkpoint.as_ref().is_some_and(|checkpoint| checkpoint.items() > 0) {
            part.repeats_rows = true;
            list.memory.recent.begin_attempt();
            if !list.plan.delivers_changes {
                let message =
                    "a range has grown to the cap since its first rows were delivered, so those are repeated";
                list.warn(&part.parents, Warning::new(WarningKind::Duplicates, message));
            }
        }
        self.pieces += pieces.len() as u64;
        let mut pieces = Vec::from_iter(pieces.into_iter().map(|range| slot.piece(range)));
        pieces.iter_mut().for_each(|piece| piece.part.shape = shape);
        queue.replace(at, pieces);
    }

    /// Aims at pieces of all items divided by twice the concurrency, and cuts a range that has half as many again.
    ///
    /// Say the concurrency is 4 and the list has 800 items. Then a piece should have 100, and one of over 150 is cut again.
    fn pieces_for_speed(&mut self, slot: &Slot, list: &ListState) -> Option<u64> {
        let (concurrency, range) = (list.mode.concurrency as u64, slot.part.range);
        let first = slot.walk.as_ref()?.pages.back().filter(|first| first.page.number() == 1)?;
        let len = first.page.len() as u64;
        if !splits_for_speed(list, range)
            || slot.part.checkpoint.is_some()
            || len == 0
            || !first.page.has_next()
        {
            return None;
        }
        // Without a total, the first page of the whole range shows how densely the items lie. That is only a guess.
        let by_density = || {
            let spread = first.times.iter().max()?.checked_sub(*first.times.iter().min()?)?;
            u64::try_from(range.length()?.checked_div(spread)?).ok()?.checked_mul(len - 1)
        };
        let total = match first.page.total() {
            None if self.piece_size.is_none() => by_density(),
            total => total,
        }?;
        let size = *self.piece_size.get_or_insert((total / (2 * concurrency)).max(2 * len));
        let allowed = (PIECES_FOR_EACH_REQUEST * concurrency).saturating_sub(self.pieces);
        Some(total.div_ceil(size).min(allowed)).filter(|&count| count > 1 && total - size > size / 2)
    }
}

/// A time to cut `range` by, where the items have none. They are taken to lie between 0, which is 1970, and the present.
fn stand_in_for_times(range: Range, list: &ListState) -> Option<Point> {
    let present = if list.has_instants() { list.date.unwrap_or(list.mode.now) } else { i64::MAX.into() };
    match (range.from, range.to) {
        (Some(from), Some(_)) => Some(from),
        (Some(from), None) => (from < present).then_some(from + (present - from) / 2),
        (None, to) => to.is_none_or(|to| to > 0).then_some(0),
    }
}

/// Whether a range of this list may be cut just to use the run's concurrency. Children and windows use it anyway.
pub(super) fn splits_for_speed(list: &ListState, range: Range) -> bool {
    let timeline = list.item_times();
    list.mode.concurrency > 1
        && list.plan.parent.is_none()
        && timeline.is_some_and(|it| it.sent(range).length().is_some() && matches!(it.window(), Ok(None)))
}

/// Whether the server has answered `range` with items that lie further from it than it is long. Then it rounds the
/// ends that it is sent, as to whole days, and every shorter range would get the same items.
fn is_filtered_more_coarsely(timeline: &Timeline, range: Range, item_unit: Point, seen: &[Point]) -> bool {
    let near = range.length().map(|length| timeline.reach(range).widened(length.saturating_add(item_unit)));
    near.is_some_and(|near| seen.iter().filter(|&&time| !near.contains(time)).count() * 2 > seen.len())
}

/// Leaves only the first window in a part, and puts the rest of its range behind it. So a long range of short windows
/// takes one entry in the checkpoint.
pub(super) fn cut_window(queue: &mut Queue, at: usize, list: &ListState) -> Result<(), Error> {
    let (slot, Some(timeline)) = (&mut queue[at], &list.timeline) else { return Ok(()) };
    let (Some(window), Some(from), None) = (timeline.window()?, slot.part.range.from, &slot.part.checkpoint)
    else {
        return Ok(());
    };
    let spelling = &timeline.spelling;
    let shortest = || spelling.moved(spelling.floor(from, spelling.unit()), 1);
    let end = timeline.end_of_window(from, window, slot.part.shape).unwrap_or_else(shortest);
    if let [first, rest] = slot.part.range.cut_at([end])[..] {
        slot.part.range = first;
        let rest = slot.piece(rest);
        queue.insert(at + 1, rest);
    }
    Ok(())
}

fn count_so_far(walk: &OpenWalk) -> u64 {
    walk.pages.back().map_or(0, |last| last.page.checkpoint().items())
}

/// `None` while the range is not known to reach the cap.
fn pieces_for_cap(walk: &OpenWalk, cap: u64) -> Option<u64> {
    // A total on an empty page cannot be this range's.
    let last = &walk.pages.back().filter(|last| !last.page.is_empty())?.page;
    match last.total().filter(|&total| total >= cap) {
        // The items do not lie evenly, so the pieces aim at two thirds of the cap.
        Some(total) => Some((total.saturating_add(total / 2)).div_ceil(cap).max(2)),
        None => (count_so_far(walk) >= cap).then_some(2),
    }
}
