//! Requests that the server refuses for some runs.

use fastrand::Rng;

use super::api::Name;
use super::network::EPOCH;
use super::one_in;
use super::trace::{show, trace};
use super::twists::Twist;
use super::world::{PAST, VALUES, World};

#[derive(Default)]
pub(super) struct Outages {
    /// A parent whose children answer 500.
    broken: Option<i64>,
    /// Parents that were deleted while they were broken, and so stay broken.
    broken_for_good: Vec<i64>,
    /// A parent whose children answer 404.
    skipped: Option<i64>,
    /// A parent whose children answer 429.
    throttled: Option<i64>,
    /// A parent and a time. A range of its children that holds the time answers 404.
    skipped_window: Option<(i64, i64)>,
    /// What the list `other` answers.
    other_status: Option<u16>,
}

impl Outages {
    /// The status of a refusal. The range is in milliseconds.
    pub(super) fn refuse(&self, list: Name, parent: i64, range: std::ops::Range<i64>) -> Option<u16> {
        if list == Name::Other {
            self.other_status
        } else if self.broken == Some(parent) || self.broken_for_good.contains(&parent) {
            Some(500)
        } else if self.throttled == Some(parent) {
            Some(429)
        } else {
            let is_window_skipped =
                self.skipped_window.is_some_and(|(id, time)| id == parent && range.contains(&time));
            (is_window_skipped || self.skipped == Some(parent)).then_some(404)
        }
    }

    /// Begins, keeps or ends each kind of outage that the history has.
    pub(super) fn redraw(&mut self, world: &mut World, now: i64, chance: &mut Rng) {
        if one_in(chance, 3) {
            return;
        }
        self.end(now);
        let twists = world.api.twists.clone();
        let mut dice = chance.fork();
        let mut begins = |twist| twists.has(twist) && !one_in(&mut dice, 3);
        let mut choose = |may_be_a_value: bool| match world.choose_parent() {
            Some(row) if !may_be_a_value || chance.bool() => Some(row.id),
            _ => chance.choice(VALUES).filter(|_| may_be_a_value),
        };
        let has_values = twists.has(Twist::Each);
        if begins(Twist::ParentsFail) {
            self.broken = choose(has_values);
        }
        if begins(Twist::ParentsThrottled) {
            self.throttled = choose(has_values);
        }
        if begins(Twist::ParentsSkipped) {
            self.skipped = choose(has_values);
        }
        if begins(Twist::WindowsSkipped) {
            let parent = choose(has_values && !twists.has(Twist::UntimedParents));
            self.skipped_window = parent.map(|id| (id, chance.i64(EPOCH - PAST..now)));
        }
        if begins(Twist::OtherList) {
            self.other_status = chance.choice([403, 500]);
        }
    }

    pub(super) fn end(&mut self, now: i64) {
        (self.broken, self.throttled, self.other_status) = (None, None, None);
        let skipped = [self.skipped.take(), self.skipped_window.take().map(|(id, _)| id)];
        for id in skipped.into_iter().flatten() {
            trace!("{:>9} + {id} is no longer skipped", show(now));
        }
    }

    /// Deletes a parent: the broken one, if there is one.
    pub(super) fn delete_a_parent(&mut self, world: &mut World, now: i64) {
        if let Some(id) = self.broken.take_if(|id| world.rows.contains_key(id)) {
            self.broken_for_good.push(id);
            world.delete(id, now);
        } else if let Some(row) = world.choose_parent() {
            world.delete(row.id, now);
        }
    }
}
