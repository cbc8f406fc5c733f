//! How an API behaves, and how the client asks it. Both stay the same for a whole history.

use fastrand::Rng;

use super::one_in;
use super::twists::Twist::*;
use super::twists::Twists;

#[derive(Debug, Clone)]
pub(super) struct Api {
    /// Parents come before their children.
    pub(super) lists: Vec<Name>,
    pub(super) clock: Clock,
    pub(super) order: Order,
    pub(super) asking: Asking,
    pub(super) by_offset: bool,
    pub(super) has_total: bool,
    pub(super) includes_since: bool,
    pub(super) includes_until: bool,
    pub(super) cap: Option<usize>,
    pub(super) page_size: usize,
    /// A change to a child is also one to its ancestors.
    pub(super) touches_parents: bool,
    pub(super) twists: Twists,
}

/// A list's name. Its URL is `/NAME/PARENT`, where the parent is a row's id, a value of `each`, or 0.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Name {
    Top,
    Child,
    Grandchild,
    Other,
    Untimed,
}

/// How times are kept, shown and filtered.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Clock {
    Seconds,
    Millis,
    /// A number that grows with the changes.
    Counter,
    /// Items show seconds, and the filter takes milliseconds.
    FinerFilter,
    /// Items show milliseconds, and the filter takes seconds.
    CoarserFilter,
    /// Both have seconds, but the server widens each range to multiples of [`ROUNDING`].
    RoundingFilter,
    /// Both have milliseconds, but items show their time rounded down to a multiple of [`ROUNDING`].
    RoundedItems,
}

/// In seconds.
pub(super) const ROUNDING: i64 = 5;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Order {
    OldestFirst,
    NewestFirst,
    ById,
    ByIdDescending,
}

/// How the client asks for a range.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Asking {
    Nothing,
    NewestFirst,
    Since,
    BothEnds,
    Windows,
}

impl Api {
    pub(super) fn draw(chance: &mut Rng) -> Self {
        let twists = Twists::draw(chance);
        let needs_windows = twists.has_any(&[Window, WindowsSkipped]);
        let clock = if twists.has(ByClock) {
            [Clock::Seconds, Clock::Millis][chance.usize(..2)]
        } else if twists.has(Precision) {
            // A start between two rounded times would leave it open which rows are in the range.
            let clocks =
                [Clock::FinerFilter, Clock::CoarserFilter, Clock::RoundingFilter, Clock::RoundedItems];
            clocks[chance.usize(..4 - usize::from(twists.has(Since)))]
        } else {
            let needs_instants =
                needs_windows || twists.has_any(&[MachineClock, ServerClock, Overlap, StrictRanges]);
            [Clock::Seconds, Clock::Seconds, Clock::Millis, Clock::Counter]
                [chance.usize(..4 - usize::from(needs_instants))]
        };
        let order =
            [Order::OldestFirst, Order::NewestFirst, Order::ById, Order::ByIdDescending][chance.usize(..4)];
        let asking = match chance.u8(..8) {
            _ if needs_windows => Asking::Windows,
            0..4 if twists.has(StrictRanges) => Asking::Windows,
            0..4 if twists.has(ByClock) && !twists.has(Until) => Asking::Since,
            0..4 if twists.has(ByClock) => Asking::BothEnds,
            0..3 if order == Order::NewestFirst => Asking::NewestFirst,
            0 => Asking::Nothing,
            1..4 => Asking::Since,
            4 if clock != Clock::Counter => Asking::Windows,
            _ => Asking::BothEnds,
        };
        let has_children = one_in(chance, 6)
            || twists.has_any(&[
                ParentsGo,
                ParentsFail,
                ParentsSkipped,
                Only,
                ChangedParents,
                UntimedParents,
                ThreeLevels,
            ])
            || (twists.has(WindowsSkipped) && !twists.has(Each))
            || (twists.has(Spec) && chance.bool());
        let lists = [
            (Name::Top, true),
            (Name::Child, has_children),
            (Name::Grandchild, twists.has(ThreeLevels)),
            (Name::Other, twists.has(OtherList) || (twists.has(Spec) && !has_children)),
            (Name::Untimed, twists.has(UntimedList)),
        ];
        Self {
            lists: lists.into_iter().filter(|list| list.1).map(|list| list.0).collect(),
            clock,
            order,
            asking,
            // Times that are rounded or unknown hide a shift.
            by_offset: one_in(chance, 3)
                && !twists.has_any(&[CursorsExpire, ByClock])
                && clock != Clock::RoundedItems,
            has_total: chance.bool(),
            includes_since: chance.bool() || twists.has(ByClock),
            includes_until: chance.bool(),
            cap: (asking.sends_both_ends() && chance.bool()).then(|| chance.usize(4..9)),
            page_size: chance.usize(2..=if twists.has(CursorsExpire) { 2 } else { 5 }),
            touches_parents: has_children && (chance.bool() || twists.has(ChangedParents)),
            twists,
        }
    }

    pub(super) fn is_timed(&self, list: Name) -> bool {
        list != Name::Untimed && !(list == Name::Top && self.twists.has(UntimedParents))
    }

    pub(super) fn has_children(&self, list: Name) -> bool {
        self.lists.iter().any(|child| child.parent() == Some(list))
    }
}

impl Name {
    pub(super) fn as_str(self) -> &'static str {
        ["top", "child", "grandchild", "other", "untimed"][self as usize]
    }

    pub(super) fn parent(self) -> Option<Self> {
        match self {
            Self::Child => Some(Self::Top),
            Self::Grandchild => Some(Self::Child),
            _ => None,
        }
    }
}

impl Clock {
    /// How many milliseconds, or steps of the counter, make one unit of an item's time.
    pub(super) fn item_unit(self) -> i64 {
        if matches!(self, Self::Seconds | Self::FinerFilter | Self::RoundingFilter) { 1000 } else { 1 }
    }

    /// The same for the times in a request.
    pub(super) fn request_unit(self) -> i64 {
        if matches!(self, Self::Seconds | Self::CoarserFilter | Self::RoundingFilter) { 1000 } else { 1 }
    }

    /// The time that an item claims, before it is spelled in its unit.
    pub(super) fn round(self, time: i64) -> i64 {
        if self == Self::RoundedItems { time - time % (1000 * ROUNDING) } else { time }
    }

    /// The longer of the two units.
    pub(super) fn coarser_unit(self) -> i64 {
        self.item_unit().max(self.request_unit())
    }
}

impl Asking {
    pub(super) fn sends_both_ends(self) -> bool {
        matches!(self, Self::BothEnds | Self::Windows)
    }
}
