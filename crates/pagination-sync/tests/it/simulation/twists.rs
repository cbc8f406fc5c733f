//! The rarer things that a history may have. Most have only a few, so that a failure can be read.

use fastrand::Rng;

use super::one_in;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Twist {
    /// Parents are deleted for good.
    ParentsGo,
    /// A parent's children answer 500 for some runs.
    ParentsFail,
    /// A parent's children answer 404 for some runs, while the parent is listed.
    ParentsSkipped,
    /// A parent's children answer 429 for some runs, with a wait that ends each run.
    ParentsThrottled,
    /// One window of a request answers 404 for some runs.
    WindowsSkipped,
    /// The top list is walked for each of some values, which change and may include a wrong one.
    Each,
    Since,
    Until,
    Overlap,
    Window,
    Only,
    ChangedParents,
    /// Lists are added to the job and removed from it.
    Spec,
    /// There is an independent list without a time, whose request changes.
    UntimedList,
    /// The top list has children and no time.
    UntimedParents,
    /// There is an independent list that answers 403 or 500 for some runs.
    OtherList,
    ThreeLevels,
    /// The first run finds nothing, and nothing may change between later ones.
    EmptyRuns,
    /// This machine's clock is wrong for one run.
    MachineClock,
    /// The server's clock is wrong for one run, in its `Date` and in the times of the rows that it writes.
    ServerClock,
    /// The server filters more finely or more coarsely than its items show.
    Precision,
    /// The server refuses a range that lacks an end or is longer than the window.
    StrictRanges,
    /// The client is told of no time in the items, and sends exact ranges.
    ByClock,
    /// Runs end at a deadline or, if they deliver one list, at a limit on pages.
    CutShort,
    CursorsExpire,
    StateAsText,
}

use Twist::*;

const ALL: [Twist; 26] = [
    ParentsGo,
    ParentsFail,
    ParentsSkipped,
    WindowsSkipped,
    Each,
    Since,
    Until,
    Overlap,
    Window,
    Only,
    ChangedParents,
    Spec,
    UntimedList,
    UntimedParents,
    OtherList,
    ThreeLevels,
    EmptyRuns,
    MachineClock,
    ServerClock,
    Precision,
    StrictRanges,
    CursorsExpire,
    StateAsText,
    ByClock,
    CutShort,
    ParentsThrottled,
];

#[derive(Debug, Clone)]
pub(super) struct Twists(Vec<Twist>);

impl Twists {
    /// Most histories have about two. One in five has none, and one in twenty has about six.
    ///
    /// The variable `TWISTS` allows only those that it names, as in `TWISTS=Since,Only` or `TWISTS=none`.
    pub(super) fn draw(chance: &mut Rng) -> Self {
        let rarity = match chance.u8(..20) {
            0..2 => return Self(Vec::new()),
            2 => 4,
            _ => 12,
        };
        // Most gaps in what was read need a start that moves, together with something else.
        let mut is_drawn = |&twist: &Twist| one_in(chance, if twist == Since { rarity / 2 } else { rarity });
        let mut twists = Vec::from_iter(ALL.into_iter().filter(&mut is_drawn));
        if let Ok(names) = std::env::var("TWISTS") {
            twists.retain(|twist| names.split(',').any(|name| name == format!("{twist:?}")));
        }
        Self(twists)
    }

    pub(super) fn has(&self, twist: Twist) -> bool {
        self.0.contains(&twist)
    }

    pub(super) fn has_any(&self, twists: &[Twist]) -> bool {
        twists.iter().any(|&twist| self.has(twist))
    }

    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}
