//! The items that a later run will be given again, and should not deliver again.

use crate::time::Point;

/// How many items of one list are sure to be remembered. Half as many again are held before the oldest are forgotten.
pub(crate) const MOST_REMEMBERED: usize = 100_000;

#[derive(Default)]
pub(crate) struct Recent {
    /// Each item's time and digest, in the order of delivery.
    pub(crate) items: Vec<(Point, u64)>,
    /// The latest time of an item that had to be forgotten.
    pub(crate) forgotten: Option<Point>,
    /// The digests of the items that earlier attempts delivered, sorted. Equal rows within one attempt are all kept.
    earlier: Vec<u64>,
}

impl Recent {
    pub(crate) fn begin_attempt(&mut self) {
        self.earlier = self.items.iter().map(|&(_, digest)| digest).collect();
        self.earlier.sort_unstable();
    }

    pub(crate) fn was_delivered(&self, digest: u64) -> bool {
        self.earlier.binary_search(&digest).is_ok()
    }

    /// Says whether others were forgotten to make room.
    pub(crate) fn add(&mut self, time: Point, digest: u64) -> bool {
        self.items.push((time, digest));
        if self.items.len() < MOST_REMEMBERED + MOST_REMEMBERED / 2 {
            return false;
        }
        let (_, &mut (latest, _), _) =
            self.items.select_nth_unstable_by(MOST_REMEMBERED, |one, other| other.cmp(one));
        self.forgotten = self.forgotten.max(Some(latest));
        self.items.truncate(MOST_REMEMBERED);
        true
    }

    /// Forgets the items that no later run will ask for: those before `from` that are in none of the `overlaps`.
    /// These are sorted, and include both their ends.
    pub(crate) fn forget_before(&mut self, from: Point, overlaps: &[(Point, Point)]) {
        let is_in_an_overlap = |time| {
            let next = overlaps.get(overlaps.partition_point(|&(_, end)| end < time));
            next.is_some_and(|&(start, _)| start <= time)
        };
        self.items.retain(|&(time, _)| time >= from || is_in_an_overlap(time));
        self.forgotten = self.forgotten.filter(|&time| time >= from);
    }
}
