//! The time of one attempt at a run, by this machine and by the server.

use std::time::{Instant, SystemTime};

use jiff::fmt::rfc2822::DateTimeParser;
use pagination_core::http::HeaderMap;

use crate::memory::Start;
use crate::time::Point;

pub(super) struct Clock {
    /// The start of the attempt, by this machine's calendar and by the transport's clock.
    now: Point,
    began: Option<Instant>,
    /// The same by the server. `None` until a response has come.
    start: Option<Start>,
}

impl Clock {
    /// `now` takes the place of the system's clock.
    pub(super) fn new(now: Option<SystemTime>) -> Self {
        let now = now.unwrap_or_else(SystemTime::now).duration_since(SystemTime::UNIX_EPOCH);
        Self { now: now.map_or(0, |since| since.as_nanos() as Point), began: None, start: None }
    }

    pub(super) fn now(&self) -> Point {
        self.now
    }

    pub(super) fn start(&self) -> Option<Start> {
        self.start
    }

    /// Only the first call counts.
    pub(super) fn begin(&mut self, instant: Instant) {
        self.began.get_or_insert(instant);
    }

    /// When the server answered with these headers, which have arrived at `instant`.
    pub(super) fn date_of(&mut self, headers: &HeaderMap, instant: Instant) -> Point {
        let elapsed =
            self.began.map_or(0, |began| instant.saturating_duration_since(began).as_nanos() as Point);
        let parser = DateTimeParser::new().relaxed_weekday(true);
        let named = headers.get("date").and_then(|date| parser.parse_timestamp(date.as_bytes()).ok());
        let date = named.map_or(self.now + elapsed, |date| date.as_nanosecond());
        self.start.get_or_insert(Start { earliest: date - elapsed, first_date: date });
        date
    }
}
