//! What the user gives to a run, and how that changes between runs.

use std::fmt;

use fastrand::Rng;

use super::api::{Api, Asking, Clock, Name};
use super::network::EPOCH;
use super::one_in;
use super::trace::show;
use super::twists::Twist;
use super::world::{LATENESS, PAST, VALUES, WRONG_VALUE};

/// Times and lengths are in milliseconds, or in steps of the counter.
#[derive(Clone)]
pub(super) struct Settings {
    pub(super) lists: Vec<Name>,
    pub(super) only: Option<Name>,
    /// The values for which the top list is walked.
    pub(super) each: Option<Vec<i64>>,
    pub(super) since: Since,
    pub(super) until: Option<i64>,
    pub(super) overlap: i64,
    pub(super) window: Option<i64>,
    pub(super) changed_parents: bool,
    /// The untimed list's request has a filter, which leaves out the odd ids.
    pub(super) wants_even_ids: bool,
    pub(super) deadline: Option<i64>,
    pub(super) max_pages: Option<u64>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Since {
    Unset,
    At(i64),
    /// This long before the run's start, by the machine's clock.
    Ago(i64),
}

impl Settings {
    pub(super) fn draw(api: &Api, chance: &mut Rng) -> Self {
        let mut settings = Self {
            lists: api.lists.clone(),
            only: None,
            each: None,
            since: if needs_since(api) { Since::At(EPOCH - PAST) } else { Since::Unset },
            until: None,
            overlap: LATENESS,
            window: (api.asking == Asking::Windows).then_some(152_000),
            changed_parents: api.touches_parents,
            wants_even_ids: false,
            deadline: None,
            max_pages: None,
        };
        settings.redraw(api, EPOCH, 1, chance);
        settings
    }

    /// Draws each setting that the history varies anew, in one of `cases`.
    pub(super) fn redraw(&mut self, api: &Api, now: i64, cases: u32, chance: &mut Rng) {
        let mut dice = chance.fork();
        let mut changes = |twist| api.twists.has(twist) && one_in(&mut dice, cases);
        if changes(Twist::Since) {
            self.since = draw_since(api, now, chance);
        }
        if changes(Twist::Until) {
            let ends = match api.clock {
                Clock::Counter => [7, 9, 12, 16],
                _ => [-60, -20, 30, 100].map(|seconds| EPOCH + 1000 * seconds),
            };
            self.until = chance.choice(ends).filter(|_| !one_in(chance, 3));
        }
        if changes(Twist::Overlap) {
            self.overlap = LATENESS * [1, 2, 10][chance.usize(..3)];
        }
        if changes(Twist::Window) {
            self.window = chance.choice([83_000, 152_000, 300_000]);
        }
        if changes(Twist::ChangedParents) {
            self.changed_parents = chance.bool();
        }
        if changes(Twist::UntimedList) {
            self.wants_even_ids = chance.bool();
        }
        if changes(Twist::Each) {
            let mut values = VALUES.to_vec();
            chance.shuffle(&mut values);
            values.truncate(chance.usize(1..=VALUES.len()));
            if one_in(chance, 4) {
                values.insert(chance.usize(..=values.len()), WRONG_VALUE);
            }
            self.each = Some(values);
        }
        if changes(Twist::Spec) {
            self.lists.clear();
            for &list in &api.lists {
                // A job keeps a list that every run has walked, since a state that shares no list with a job is refused.
                let is_kept = list == Name::Top
                    || (list == Name::Child && !api.is_timed(Name::Top))
                    || (list == Name::Other && api.twists.has(Twist::Only));
                if is_kept
                    || (list.parent().is_none_or(|parent| self.lists.contains(&parent)) && chance.bool())
                {
                    self.lists.push(list);
                }
            }
        }
        if changes(Twist::Only) {
            let timed = Vec::from_iter(self.lists.iter().copied().filter(|&list| api.is_timed(list)));
            self.only = chance.choice(timed).filter(|_| !one_in(chance, 3));
        }
        self.only.take_if(|list| !self.lists.contains(list));
        if changes(Twist::CutShort) {
            self.deadline = chance.choice([5, 30, 600, 4000]).filter(|_| chance.bool());
            self.max_pages = Some(chance.u64(1..4)).filter(|_| self.deadline.is_none());
        }
        self.max_pages.take_if(|_| self.only.is_none() && self.lists.len() > 1);
    }

    /// Takes out what keeps a run from ending well.
    pub(super) fn mend(&mut self) {
        (self.deadline, self.max_pages) = (None, None);
        if let Some(values) = &mut self.each {
            values.retain(|&value| value != WRONG_VALUE);
        }
    }

    /// Whether the run delivers this list or one below it.
    pub(super) fn walks(&self, list: Name) -> bool {
        self.delivers(list) || self.lists.iter().any(|&it| it.parent() == Some(list) && self.walks(it))
    }

    pub(super) fn delivers(&self, list: Name) -> bool {
        self.lists.contains(&list) && self.only.is_none_or(|only| only == list)
    }
}

fn needs_since(api: &Api) -> bool {
    api.asking == Asking::Windows || api.twists.has(Twist::StrictRanges)
}

/// A range that ends before it starts is refused, so where `until` varies, every start lies before every end.
fn draw_since(api: &Api, now: i64, chance: &mut Rng) -> Since {
    let may_be_recent = api.clock != Clock::Counter && !api.twists.has(Twist::Until);
    match chance.u8(..8) {
        0..2 if !needs_since(api) => Since::Unset,
        2..5 if may_be_recent => Since::Ago([10_000, 30_000, 90_000][chance.usize(..3)]),
        5 if may_be_recent => Since::At(now - now % 1000 - 5000),
        _ if api.clock == Clock::Counter => Since::At(chance.i64(0..7)),
        _ => Since::At(EPOCH - PAST + 40_000 * chance.i64(0..4)),
    }
}

impl fmt::Display for Settings {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let since = match self.since {
            Since::Unset => None,
            Since::At(time) => Some(format!("since={}", show(time))),
            Since::Ago(length) => Some(format!("since={}s-ago", length / 1000)),
        };
        let words = [
            since,
            self.until.map(|time| format!("until={}", show(time))),
            self.window.map(|length| format!("window={}s", length / 1000)),
            Some(format!("overlap={}s", self.overlap / 1000)),
            self.only.map(|list| format!("only={list:?}")),
            self.each.as_ref().map(|values| format!("each={values:?}")),
            self.changed_parents.then(|| "changed_parents".to_owned()),
            self.deadline.map(|millis| format!("deadline={millis}ms")),
            self.max_pages.map(|pages| format!("max_pages={pages}")),
            self.wants_even_ids.then(|| "untimed?even".to_owned()),
        ];
        write!(f, "{:?} {}", self.lists, Vec::from_iter(words.into_iter().flatten()).join(" "))
    }
}
