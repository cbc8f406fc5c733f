//! Ranges of time: the settings, how times are spelled, and how a range is cut.

mod ends;
mod format;
mod range;
mod span;
mod spans;
mod spelling;
mod timeline;

use std::fmt;

pub(crate) use ends::Shape;
pub(crate) use range::Range;
pub use span::Span;
pub(crate) use spans::Spans;
pub(crate) use spelling::Scale;
pub(crate) use timeline::{Bound, Timeline};

/// A time as nanoseconds since 1970, or a plain number, as the list's [`Scale`] says.
pub(crate) type Point = i128;

pub(crate) const SECOND: Point = 1_000_000_000;
pub(crate) const MINUTE: Point = 60 * SECOND;
pub(crate) const DAY: Point = 24 * 60 * MINUTE;

/// Exact from the year 1678 to 2261, at half the size.
pub(crate) fn shortened(time: Point) -> i64 {
    time.clamp(i64::MIN.into(), i64::MAX.into()) as i64
}

/// The field that says when an item last changed, and what follows from it: a range to deliver, windows to ask for it
/// in, and what an incremental run asks for.
///
/// Times are compared as instants or exact integers, never as text. An item without a readable time fails the run.
///
/// A range that is cut into windows, around a cap or for concurrency is delivered piece by piece, oldest first. The
/// server's order then holds only within each piece.
///
/// An incremental run cannot see:
///
/// - a deletion, nor a row that a deletion shifts past a walk by offset or page number;
/// - a row that appears later than the [overlap](Self::overlap) allows, or changes without a new time;
/// - a row without an id that changes back to bytes that it has had within the overlap, its time included;
/// - a child whose number is below the latest of its list. Numbers must grow across all of them;
/// - a row that gets a new number during a walk, if the list is in another order but its numbers have so far always
///   ascended. Ask the server to sort by the number.
///
/// ```
/// use pagination_sync::Time;
///
/// // A search that gives at most 1,000 results for `?q=updated:{from}..{to}`.
/// let time = Time::at("updated_at").send_since("{from}").send_until("{to}").since("2024-01-01").cap(1000);
/// ```
#[derive(Debug, Clone, Default)]
#[must_use]
pub struct Time {
    path: String,
    is_by_clock: bool,
    send_since: Option<String>,
    send_until: Option<String>,
    since: Option<String>,
    until: Option<String>,
    format: Option<String>,
    item_format: Option<String>,
    zone: Option<String>,
    window: Option<Span>,
    cap: Option<u64>,
    overlap: Option<Span>,
    is_newest_first: bool,
}

impl Time {
    /// The time is at this [path](pagination_core::Path) in each item.
    pub fn at(path: impl Into<String>) -> Self {
        Self { path: path.into(), ..Self::default() }
    }

    /// The items have no time. The range is sent exactly, every item that comes is delivered, and an incremental run
    /// goes by the clock.
    ///
    /// A [`window`](Self::window) then needs only its start to be sent, as in `/days/{day}`.
    ///
    /// ```
    /// use std::time::Duration;
    ///
    /// let day = Duration::from_secs(24 * 3600);
    /// let time = pagination_sync::Time::by_clock().send_since("{day}").time_format("date").since("2024-01-01").window(day);
    /// ```
    pub fn by_clock() -> Self {
        Self { is_by_clock: true, ..Self::default() }
    }

    /// Sends the start of the range to this [target](pagination_core::strategy). Otherwise items are only filtered here.
    ///
    /// The request reaches one unit further than the range, so it does not matter whether the server includes that end.
    pub fn send_since(self, target: impl Into<String>) -> Self {
        Self { send_since: Some(target.into()), ..self }
    }

    /// Sends the end of the range to this target, as [`send_since`](Self::send_since) does its start.
    pub fn send_until(self, target: impl Into<String>) -> Self {
        Self { send_until: Some(target.into()), ..self }
    }

    /// Starts the range here: RFC 3339, a date, a span back from now such as `30d`, or a number.
    pub fn since(self, when: impl fmt::Display) -> Self {
        Self { since: Some(when.to_string()), ..self }
    }

    /// Ends the range just before this. If the end is sent, the default is the start of the run.
    pub fn until(self, when: impl fmt::Display) -> Self {
        Self { until: Some(when.to_string()), ..self }
    }

    /// How requests spell a time: `rfc3339`, `date`, `epoch`, `epoch-ms`, `number`, or a strftime pattern.
    ///
    /// The default is the items' format, then `number` if they hold numbers, and otherwise `rfc3339`.
    pub fn time_format(self, format: impl Into<String>) -> Self {
        Self { format: Some(format.into()), ..self }
    }

    /// How items spell a time, if not as requests do.
    pub fn item_time_format(self, format: impl Into<String>) -> Self {
        Self { item_format: Some(format.into()), ..self }
    }

    /// The zone of times that name none, such as `Europe/Paris`, `UTC` or `+09:00`. A bare date is otherwise in UTC.
    pub fn time_zone(self, zone: impl Into<String>) -> Self {
        Self { zone: Some(zone.into()), ..self }
    }

    /// Asks for the range in pieces, oldest first. No request is longer than this, its margins included.
    ///
    /// If the list has children, they are walked only for its items within the range.
    pub fn window(self, length: impl Into<Span>) -> Self {
        Self { window: Some(length.into()), ..self }
    }

    /// The server gives at most this many items for one query. A range that reaches that is split until none does.
    ///
    /// The pages of a range are held until it is known to be below the cap.
    pub fn cap(self, items: u64) -> Self {
        Self { cap: Some(items), ..self }
    }

    /// How far an incremental run looks behind the latest time that it has seen, for rows that appear late. The default is 5 minutes, and
    /// nothing for numbers.
    pub fn overlap(self, length: impl Into<Span>) -> Self {
        Self { overlap: Some(length.into()), ..self }
    }

    /// The list is sorted newest first, so a walk can stop at the first page that is wholly before the range. An item
    /// that is out of order fails the run.
    pub fn newest_first(self) -> Self {
        Self { is_newest_first: true, ..self }
    }
}
