//! Which rows the user has asked a run for.

use std::collections::BTreeMap;

use super::api::{Api, Clock, Name};
use super::settings::{Settings, Since};
use super::trace::show_range;
use super::twists::Twist;
use super::world::{Row, World};

/// Where the sync of each list starts. That depends on the `since` of earlier runs as well as on today's.
#[derive(Default)]
pub(super) struct Starts(BTreeMap<Name, Start>);

#[derive(Clone, Copy, Default)]
struct Start {
    /// The latest start that the state may hold.
    time: Option<i64>,
    /// The state is certain to hold one.
    is_stored: bool,
    /// The `since` of the last run.
    since: Option<Since>,
    /// If it has had no page, and a run may have tried in vain, a new `since` may replace the stored start.
    has_had_a_page: bool,
    has_failed: bool,
}

/// The rows that one run must deliver, unless an earlier run has.
#[derive(Clone)]
pub(super) struct Scope {
    settings: Settings,
    starts: BTreeMap<Name, Option<i64>>,
    end: Option<i64>,
}

impl Starts {
    /// Notes a run that begins at `machine_now` by its own clock, and gives its scope.
    ///
    /// Say the first run, at 100 s, has the span `30s`. Later runs with that span or with no `since` then start at 70 s.
    /// A run that only finishes an earlier one, or does not deliver a list, may or may not store its `since` for that
    /// list. Later runs are then held only to the later of the two starts.
    pub(super) fn begin_run(
        &mut self,
        api: &Api,
        settings: &Settings,
        machine_now: i64,
        server_now: i64,
        is_fresh: bool,
    ) -> Scope {
        let mut starts = BTreeMap::new();
        for &list in &api.lists {
            let start = self.0.entry(list).or_default();
            if !settings.lists.contains(&list) {
                start.is_stored = false;
                continue;
            }
            if start.since.replace(settings.since) != Some(settings.since)
                && start.has_failed
                && !start.has_had_a_page
            {
                start.is_stored = false;
            }
            let is_sure = is_fresh && settings.delivers(list);
            let today = match settings.since {
                Since::Unset => start.time,
                Since::At(time) => {
                    start.time = if is_sure { Some(time) } else { start.time.max(Some(time)) };
                    start.is_stored |= is_sure;
                    Some(time)
                }
                Since::Ago(length) => {
                    // Either clock will do, and a request may round the start up to its unit.
                    let time = Some(machine_now.max(server_now) - length + api.clock.coarser_unit());
                    if !start.is_stored {
                        (start.time, start.is_stored) = (start.time.max(time), is_sure);
                    }
                    start.time.min(time)
                }
            };
            starts.insert(list, today);
        }
        // An end that is sent defaults to the run's start, of which `Date` shows only the second.
        let has_default_end = api.asking.sends_both_ends() && api.clock != Clock::Counter;
        let default_end = has_default_end.then(|| machine_now.min(server_now) / 1000 * 1000);
        Scope { settings: settings.clone(), starts, end: settings.until.or(default_end) }
    }

    pub(super) fn end_run(&mut self, list: Name, has_had_a_page: bool, has_failed: bool) {
        let start = self.0.entry(list).or_default();
        start.has_had_a_page |= has_had_a_page;
        start.has_failed |= has_failed;
    }
}

impl Scope {
    /// Moves a default end to `server_now`, for a run that has seen by `Date` that its own clock is slow.
    pub(super) fn extend_default_end(&mut self, server_now: i64) {
        if self.settings.until.is_none() {
            self.end = self.end.map(|end| end.max(server_now / 1000 * 1000 - 1000));
        }
    }

    pub(super) fn walked_lists(&self) -> impl Iterator<Item = Name> {
        self.settings.lists.iter().copied().filter(|&list| self.settings.walks(list))
    }

    pub(super) fn contains(&self, world: &World, row: Row) -> bool {
        let settings = &self.settings;
        let has_value = |row: Row| settings.each.as_ref().is_none_or(|values| values.contains(&row.parent));
        settings.delivers(row.list)
            && world.is_visible(row)
            && world.lineage(row).filter(|row| row.list == Name::Top).all(has_value)
            && !(row.list == Name::Untimed && settings.wants_even_ids && row.id % 2 != 0)
            && self.found_by_time(world, row).all(|row| self.is_in_range(row))
    }

    /// Those among a row and its ancestors that a run must find by their time to get to the row.
    ///
    /// A parent's range limits only its own list, unless that is read in windows or by the clock, or only changed
    /// parents are walked.
    pub(super) fn found_by_time(&self, world: &World, row: Row) -> impl Iterator<Item = Row> {
        let are_parents_limited = self.settings.changed_parents
            || self.settings.window.is_some()
            || world.api.twists.has(Twist::ByClock);
        let rows = world.lineage(row).take(if are_parents_limited { usize::MAX } else { 1 });
        rows.filter(|row| world.api.is_timed(row.list))
    }

    fn is_in_range(&self, row: Row) -> bool {
        Some(row.time) >= self.starts[&row.list] && !self.is_past_the_end(row)
    }

    pub(super) fn is_past_the_end(&self, row: Row) -> bool {
        self.end.is_some_and(|end| row.time >= end)
    }

    pub(super) fn show_range(&self, list: Name) -> String {
        show_range(self.starts[&list], self.end)
    }
}
