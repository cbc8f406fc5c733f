//! Keeps a mirror of what the runs deliver, and compares it with the server.
//!
//! It demands nothing that docs/sync.md says a sync cannot see, and nothing that no client could know.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use pagination_core::{Verdict, Warning};

use super::api::{Clock, Name, ROUNDING};
use super::client::{Item, Outcome, USUAL_SKEW};
use super::scope::{Scope, Starts};
use super::server::ApiServer;
use super::settings::Settings;
use super::twists::Twist::{self, *};
use super::world::{LATENESS, Row, World};

/// With these, a run may have to read again what it no longer remembers having delivered.
const MAY_REPEAT_ROWS: [Twist; 11] = [
    ParentsSkipped,
    WindowsSkipped,
    Each,
    Since,
    Until,
    Overlap,
    Only,
    ChangedParents,
    Spec,
    MachineClock,
    ServerClock,
];

#[derive(Default)]
pub(super) struct Judge {
    /// Of two versions of a row the later time wins, and of equal times the later delivery.
    mirror: BTreeMap<i64, Item>,
    delivered: Vec<Item>,
    starts: Starts,
    has_warned: bool,
    /// The last run that walked these lists was killed or has failed, so the next may only finish it.
    unfinished: BTreeSet<Name>,
    /// From a run in which both clocks were ahead until the first later run that warned.
    clocks_were_wrong: Option<Range<i64>>,
    parents_past_the_end: BTreeSet<i64>,
}

/// What held when a run began.
pub(super) struct Beginning {
    now: i64,
    scope: Scope,
    rows: BTreeMap<i64, Row>,
    is_fresh: bool,
    /// How far the machine's clock is ahead, in milliseconds.
    machine_error: i64,
}

impl Judge {
    pub(super) fn is_unfinished(&self) -> bool {
        !self.unfinished.is_empty()
    }

    pub(super) fn begin_run(
        &mut self,
        world: &World,
        settings: &Settings,
        now: i64,
        machine_error: i64,
    ) -> Beginning {
        let is_fresh = !self.unfinished.iter().any(|&list| settings.walks(list));
        let scope = self.starts.begin_run(
            &world.api,
            settings,
            now + machine_error,
            now + world.clock_error,
            is_fresh,
        );
        let past_the_end = world.rows.values().filter(|&&row| scope.is_past_the_end(row));
        self.parents_past_the_end.extend(past_the_end.map(|row| row.id));
        Beginning { now, scope, rows: world.rows.clone(), is_fresh, machine_error }
    }

    /// Takes a run's rows, and checks that none is missing unless the run said so.
    pub(super) fn end_run(&mut self, server: &ApiServer, beginning: &Beginning, outcome: &Outcome, now: i64) {
        for &item in &outcome.items {
            let kept = self.mirror.entry(item.id).or_insert(item);
            if item.at >= kept.at {
                *kept = item;
            }
        }
        self.delivered.extend(&outcome.items);
        let has_ended_well = outcome.is_finished && matches!(outcome.ending, Some(Ok(_)));
        for list in beginning.scope.walked_lists() {
            if has_ended_well {
                self.unfinished.remove(&list);
            } else {
                self.unfinished.insert(list);
            }
            let has_failed = !has_ended_well || !server.not_found.is_empty();
            // A run that is cut short may not have looked at its last responses.
            let has_had_a_page = outcome.is_finished && server.answered_lists.contains(&list);
            self.starts.end_run(list, has_had_a_page, has_failed);
        }
        self.has_warned |= !outcome.warnings.is_empty();
        if beginning.machine_error > 0 && server.world.clock_error > 0 {
            self.clocks_were_wrong = Some(beginning.now..beginning.now);
        } else if !outcome.warnings.is_empty()
            && let Some(period) = self.clocks_were_wrong.as_mut().filter(|period| period.is_empty())
        {
            period.end = now;
        }
        if beginning.is_fresh && is_proved(outcome) {
            let is_excused = |row| was_skipped(server, row) || may_have_moved(&server.world, beginning, row);
            let (mut scope, has_seen_date) = (beginning.scope.clone(), !server.answered_lists.is_empty());
            if beginning.machine_error < -USUAL_SKEW && has_seen_date && outcome.warnings.is_empty() {
                scope.extend_default_end(beginning.now + server.world.clock_error.min(0));
            }
            if let Some(missing) = self.find_missing(&server.world, &scope, is_excused) {
                panic!("a proved run lacks {missing}");
            }
        }
    }

    /// After a run without faults or changes: whether it ended well and the mirror equals the server, or else why not.
    pub(super) fn check_is_settled(
        &self,
        world: &World,
        beginning: &Beginning,
        outcome: &Outcome,
    ) -> Result<(), String> {
        let is_over_the_cap = match outcome.ending.as_ref().expect("the run was not killed") {
            Ok(_) if is_proved(outcome) && beginning.is_fresh => false,
            Ok(_) if is_proved(outcome) => return Err("the last only finished the one before".to_owned()),
            Ok(verdict) => {
                let doubt = outcome.warnings.iter().find(|warning| warning.is_doubt());
                return Err(format!(
                    "the last was {verdict:?}: {}",
                    doubt.map(Warning::to_string).unwrap_or_default()
                ));
            }
            Err(error)
                if error.to_string().contains("the cap")
                    && world.visible_rows().any(|row| is_crowded(world, row)) =>
            {
                true
            }
            Err(error) => return Err(format!("the last failed: {}", error.message())),
        };
        let is_excused = |row| is_over_the_cap && world.lineage(row).any(|row| is_crowded(world, row));
        match self.find_missing(world, &beginning.scope, is_excused) {
            Some(missing) => Err(format!("the mirror lacks {missing}")),
            None => Ok(()),
        }
    }

    /// Checks that no version of a row came twice, in a history that gave no cause for it.
    pub(super) fn check_for_repeats(&self, world: &World) {
        let may_repeat_any = world.api.twists.has_any(&MAY_REPEAT_ROWS)
            || world.api.clock == Clock::RoundedItems
            || (world.api.twists.has(ByClock) && world.api.includes_until);
        if self.has_warned || self.is_unfinished() || may_repeat_any {
            return;
        }
        // A request is forgotten when a run does not meet its parent.
        let was_missed =
            |row: Row| world.missed.contains(&row.id) || self.parents_past_the_end.contains(&row.id);
        let mut seen = BTreeSet::new();
        for item in &self.delivered {
            let row = world.rows[&item.id];
            let may_repeat = !world.api.is_timed(row.list) || world.lineage(row).skip(1).any(was_missed);
            assert!(may_repeat || seen.insert(item), "a row came twice: {}v{}", item.id, item.version);
        }
    }

    /// Describes the first row in the scope whose present version the mirror lacks.
    fn find_missing(&self, world: &World, scope: &Scope, is_excused: impl Fn(Row) -> bool) -> Option<String> {
        let version = |row: &Row| self.mirror.get(&row.id).map(|item| item.version);
        let is_due = |&row: &Row| {
            scope.contains(world, row)
                && !scope.found_by_time(world, row).any(|row| self.cannot_be_seen(world, row))
                && !is_excused(row)
        };
        let row = world.visible_rows().filter(|row| version(row) != Some(row.version)).find(is_due)?;
        let held = version(&row).map_or("none".to_owned(), |version| format!("v{version}"));
        Some(format!("{row}, in the range {}; the mirror has {held}", scope.show_range(row.list)))
    }

    /// A server whose clock is behind writes rows that appear later than the overlap. If both clocks were ahead, a run
    /// that has warned of it need not find the rows that were written in the meantime.
    fn cannot_be_seen(&self, world: &World, row: Row) -> bool {
        let was_warned_of = |period: &Range<i64>| {
            !period.is_empty() && (period.start - LATENESS..=period.end).contains(&row.time)
        };
        (world.api.clock != Clock::Counter && row.written - world.api.clock.round(row.time) >= LATENESS)
            || self.clocks_were_wrong.as_ref().is_some_and(was_warned_of)
    }
}

fn is_proved(outcome: &Outcome) -> bool {
    matches!(outcome.ending, Some(Ok(Verdict::Proved))) && !outcome.warnings.iter().any(Warning::is_doubt)
}

/// Whether the request or the window that has this row, or one of its ancestors, is being answered with 404.
fn was_skipped(server: &ApiServer, row: Row) -> bool {
    let unit = server.world.api.clock.coarser_unit();
    server.world.lineage(row).any(|row| {
        let holds_row = |(parent, range): &(i64, Range<i64>)| {
            *parent == row.parent && range.start < row.time + unit && row.time - unit < range.end
        };
        server.not_found.iter().any(holds_row)
    })
}

/// A row that changes during a run may move behind the reader or past the range's end, and take its children along.
/// Under offsets it may also push another row of its request past the reader. Those rows are due in the next run.
fn may_have_moved(world: &World, beginning: &Beginning, row: Row) -> bool {
    let has_changed = |row: &Row| beginning.rows.get(&row.id) != Some(row);
    world.lineage(row).any(|row| {
        let is_sibling = |other: &&Row| other.list == row.list && other.parent == row.parent;
        has_changed(&row) || (world.api.by_offset && world.rows.values().filter(is_sibling).any(has_changed))
    })
}

/// Whether the shortest range that holds this row may reach the cap. It is asked for with one unit more at each end.
fn is_crowded(world: &World, row: Row) -> bool {
    let (api, unit) = (&world.api, world.api.clock.coarser_unit());
    let reach = match api.clock {
        Clock::RoundingFilter => 2 + ROUNDING,
        Clock::RoundedItems => 1000 * ROUNDING,
        _ => 2,
    };
    let is_near = |other: &Row| {
        other.list == row.list
            && other.parent == row.parent
            && (other.time / unit - row.time / unit).abs() <= reach
    };
    api.cap.is_some_and(|cap| world.visible_rows().filter(is_near).count() >= cap)
}
