//! The server's rows, which are added and changed while they are read.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

use fastrand::Rng;

use super::api::{Api, Clock, Name, Order};
use super::network::EPOCH;
use super::one_in;
use super::trace::{show, trace};
use super::twists::Twist;

/// How long after its time a row may appear, in milliseconds. It is also the shortest overlap.
pub(super) const LATENESS: i64 = 20_000;
/// How long before the first run the oldest row was changed.
pub(super) const PAST: i64 = 200_000;
/// The values of `each` that the server knows. No row has one for its id.
pub(super) const VALUES: [i64; 3] = [901, 902, 903];
pub(super) const WRONG_VALUE: i64 = 999;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Row {
    /// It is unique over all lists.
    pub(super) id: i64,
    pub(super) list: Name,
    /// A row's id, a value of `each`, or 0.
    pub(super) parent: i64,
    pub(super) version: u32,
    /// In milliseconds by the server's clock, or the counter's value. Items may show it less finely.
    pub(super) time: i64,
    /// When this version really appeared, in milliseconds.
    pub(super) written: i64,
}

pub(super) struct World {
    pub(super) api: Api,
    pub(super) rows: BTreeMap<i64, Row>,
    /// The parents that are not listed, for now or for good. Their children answer 404.
    pub(super) hidden: BTreeSet<i64>,
    deleted: BTreeSet<i64>,
    /// The parents that some run may not have had, whose children are then read from the start.
    pub(super) missed: BTreeSet<i64>,
    /// How far the server's clock is ahead, in milliseconds.
    pub(super) clock_error: i64,
    /// A run is under way, or has been broken off.
    pub(super) is_mid_run: bool,
    counter: i64,
    chance: Rng,
}

impl World {
    pub(super) fn new(api: &Api, chance: &mut Rng) -> Self {
        let (rows, hidden, deleted, missed) = Default::default();
        let mut world = Self {
            api: api.clone(),
            rows,
            hidden,
            deleted,
            missed,
            clock_error: 0,
            is_mid_run: false,
            counter: 0,
            chance: chance.fork(),
        };
        if api.twists.has(Twist::EmptyRuns) {
            return world;
        }
        let count = chance.usize(..10) + if api.twists.is_empty() { 0 } else { api.lists.len() };
        let fraction = if api.twists.has(Twist::Precision) { 1000 } else { 1 };
        let mut times = Vec::from_iter(
            (0..count).map(|_| EPOCH - 4000 * chance.i64(0..PAST / 5000) - chance.i64(0..fraction)),
        );
        times.sort_unstable();
        if api.clock == Clock::Counter && api.order == Order::ById && api.twists.is_empty() {
            // Numbers that have only ever been seen to ascend are taken for the list's order. These two show otherwise.
            for (id, time) in [(-2, 2), (-1, 1)] {
                world.rows.insert(id, Row { id, list: Name::Top, parent: 0, version: 1, time, written: 0 });
            }
            world.counter = 2;
        }
        times.into_iter().for_each(|time| world.change(time));
        world
    }

    /// Adds a row or changes one.
    pub(super) fn change(&mut self, now: i64) {
        if self.is_mid_run && self.would_hide_a_change_mid_run() {
            return;
        }
        let old = self.chance.choice(self.rows.values()).copied();
        let old = old.filter(|row| row.id > 0 && one_in(&mut self.chance, 3));
        let row = old.unwrap_or_else(|| self.new_row());
        // A change that appears late shifts a counted list with no sign at all.
        let may_be_late = !self.api.by_offset || (old.is_none() && !self.api.touches_parents);
        let is_late = may_be_late && one_in(&mut self.chance, 4);
        let lateness = if is_late { self.chance.i64(0..LATENESS) } else { 0 };
        self.put(row, now, lateness);
    }

    /// Whether a change during a run could make it miss a row with no sign.
    ///
    /// Under offsets the sign is a time after the run's start, which a clock that jumps does not give. A list in the order
    /// of its ids passes for one in the order of its numbers, unless the run happens to see two that descend.
    fn would_hide_a_change_mid_run(&self) -> bool {
        let api = &self.api;
        (api.by_offset && api.twists.has(Twist::ServerClock))
            || (api.clock == Clock::Counter && api.order == Order::ById && !api.twists.is_empty())
    }

    fn new_row(&mut self) -> Row {
        let (api, chance) = (&self.api, &mut self.chance);
        let mut list = api.lists[chance.usize(..api.lists.len())];
        let ids_in = |list| {
            let rows = self.rows.values().filter(|row| row.list == list && row.id > 0);
            Vec::from_iter(rows.map(|row| row.id).filter(|id| !self.deleted.contains(id)))
        };
        // A few parents with several children each show more than many with none.
        if list == Name::Top && api.has_children(list) && ids_in(list).len() > 2 && !one_in(chance, 4) {
            list = Name::Child;
        }
        let parent = loop {
            match list.parent() {
                Some(above) => match chance.choice(ids_in(above)) {
                    Some(id) => break id,
                    None => list = above,
                },
                None if list == Name::Top && api.twists.has(Twist::Each) => {
                    break VALUES[chance.usize(..VALUES.len())];
                }
                None => break 0,
            }
        };
        Row { id: self.rows.len() as i64 + 1, list, parent, version: 0, time: 0, written: 0 }
    }

    /// Writes the next version of a row, and of its ancestors if the API does that. A row's time never goes back.
    fn put(&mut self, row: Row, now: i64, lateness: i64) {
        self.counter += i64::from(self.counter == 0 || !one_in(&mut self.chance, 5));
        let time = match self.api.clock {
            Clock::Counter => self.counter,
            _ => now + self.clock_error - lateness,
        };
        let row = Row { version: row.version + 1, time: time.max(row.time), written: now, ..row };
        trace!("{:>9} + {row}", show(now));
        self.rows.insert(row.id, row);
        if self.is_mid_run && self.api.has_children(row.list) {
            self.missed.extend(self.rows.keys().filter(|&&id| id == row.id || self.api.by_offset));
        }
        self.touch(row.parent, now, lateness);
    }

    /// Changes the row with this id, if there is one and the API changes parents along with their children.
    fn touch(&mut self, id: i64, now: i64, lateness: i64) {
        if let Some(&row) = self.rows.get(&id).filter(|_| self.api.touches_parents) {
            self.put(row, now, lateness);
        }
    }

    /// One of the rows that can have children and have not been deleted.
    pub(super) fn choose_parent(&mut self) -> Option<Row> {
        let is_parent =
            |row: &&Row| self.api.has_children(row.list) && row.id > 0 && !self.deleted.contains(&row.id);
        self.chance.choice(Vec::from_iter(self.rows.values().filter(is_parent).copied()))
    }

    /// Hides a parent, or shows it again as one that has just changed.
    pub(super) fn toggle_a_parent(&mut self, now: i64) {
        let Some(row) = self.choose_parent() else { return };
        self.missed.insert(row.id);
        if self.hidden.insert(row.id) {
            trace!("{:>9} - {} is hidden", show(now), row.id);
        } else {
            trace!("{:>9} + {} is shown again", show(now), row.id);
            self.hidden.remove(&row.id);
            self.put(row, now, 0);
        }
    }

    pub(super) fn delete(&mut self, id: i64, now: i64) {
        trace!("{:>9} - {id} is deleted", show(now));
        self.hidden.insert(id);
        self.deleted.insert(id);
    }

    /// A row, then its parent, and so on.
    pub(super) fn lineage(&self, row: Row) -> impl Iterator<Item = Row> {
        std::iter::successors(Some(row), |row| self.rows.get(&row.parent).copied())
    }

    pub(super) fn is_visible(&self, row: Row) -> bool {
        self.hidden.is_empty() || !self.lineage(row).any(|row| self.hidden.contains(&row.id))
    }

    pub(super) fn visible_rows(&self) -> impl Iterator<Item = Row> {
        self.rows.values().copied().filter(|&row| self.is_visible(row))
    }
}

impl fmt::Display for Row {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "{}v{} in {}/{} at {}",
            self.id,
            self.version,
            self.list.as_str(),
            self.parent,
            show(self.time)
        )
    }
}
