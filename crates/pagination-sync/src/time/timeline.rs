//! A list's [`Time`] settings, checked and ready for use.

use pagination_core::strategy::Token;
use pagination_core::{Error, ErrorKind, Json, JsonKind, Paginator, Path, Remedy};

use super::format::{Stamp, Unreadable, read_iso};
use super::spelling::{Spelling, name_the_zone};
use super::{DAY, MINUTE, Point, Range, Scale, Span, Time};
use crate::error::{needs, setup};

#[derive(Clone)]
pub(crate) struct Timeline {
    settings: Time,
    path: Path,
    pub(crate) spelling: Spelling,
    pub(crate) since: Option<Bound>,
    until: Option<Bound>,
}

/// An end of the range, as the user gave it.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Bound {
    At(Point),
    /// This long before the run's start.
    Ago(Point),
}

impl Bound {
    fn at(self, now: Point) -> Point {
        match self {
            Self::At(point) => point,
            Self::Ago(length) => now.saturating_sub(length),
        }
    }
}

impl Timeline {
    pub(crate) fn new(time: &Time) -> Result<Self, Error> {
        let mut spelling = Spelling::new(time)?;
        let mut bound = |key, text: &Option<String>| {
            text.as_ref().map(|it| read_bound(key, it, &mut spelling)).transpose()
        };
        let (since, until) = (bound("since", &time.since)?, bound("until", &time.until)?);
        if time.send_until.is_some() {
            // The end may have to be sent before any item has been seen.
            spelling.default_to(Scale::Instant);
        }
        let timeline = Self { path: time.path.parse()?, settings: time.clone(), spelling, since, until };
        timeline.check()?;
        Ok(timeline)
    }

    fn check(&self) -> Result<(), Error> {
        let Time { send_since, send_until, window, cap, .. } = &self.settings;
        if let Some(key) = window.map(|_| "window").or(cap.map(|_| "cap")) {
            send_since.as_ref().ok_or_else(|| needs(key, "send-since"))?;
            send_until.as_ref().ok_or_else(|| needs(key, "send-until"))?;
        }
        if window.is_some() {
            self.since.ok_or_else(|| needs("window", "since"))?;
            self.range(0).to.ok_or_else(|| needs("window", "until"))?;
        }
        if self.window()?.is_some_and(|window| window < self.spelling.unit()) {
            return Err(setup("the window is shorter than the least difference between this list's times")
                .with_remedy(Remedy::new("raise").setting("window")));
        }
        if *cap == Some(0) {
            return Err(setup("the cap must be over 0"));
        }
        if send_since.is_some() && send_since == send_until {
            return Err(setup("both ends of the range would be sent to the same place"));
        }
        self.overlap().map(drop)
    }

    /// The range that the user asked for, in a run that starts `now`.
    pub(crate) fn range(&self, now: Point) -> Range {
        let unit = self.spelling.unit();
        let is_needed = self.settings.send_until.is_some() && self.spelling.scale() == Some(Scale::Instant);
        let just_after_now = is_needed.then(|| now - now.rem_euclid(unit) + unit);
        Range {
            from: self.since.map(|it| it.at(now)),
            to: self.until.map(|it| it.at(now)).or(just_after_now),
        }
    }

    pub(crate) fn has_until(&self) -> bool {
        self.until.is_some()
    }

    pub(crate) fn window(&self) -> Result<Option<Point>, Error> {
        self.settings.window.map(|window| self.length("window", window)).transpose()
    }

    pub(crate) fn overlap(&self) -> Result<Point, Error> {
        let usual = if self.spelling.scale() == Some(Scale::Number) { 0 } else { 5 * MINUTE };
        self.settings.overlap.map_or(Ok(usual), |overlap| self.length("overlap", overlap))
    }

    fn length(&self, key: &'static str, span: Span) -> Result<Point, Error> {
        span.on(self.spelling.scale().unwrap_or(Scale::Instant)).ok_or_else(|| {
            setup(format!("`{key}` is a length of time, and this list's times are plain numbers"))
                .with_remedy(Remedy::new("give a number for").setting(key))
                .with_remedy(Remedy::new("name their unit, epoch or epoch-ms, in").setting("time-format"))
        })
    }

    pub(crate) fn cap(&self) -> Option<u64> {
        self.settings.cap
    }

    pub(crate) fn is_newest_first(&self) -> bool {
        self.settings.is_newest_first
    }

    /// The ends of `range` that a request tells the server.
    pub(crate) fn sent(&self, range: Range) -> Range {
        let Time { send_since, send_until, .. } = &self.settings;
        Range { from: send_since.as_ref().and(range.from), to: send_until.as_ref().and(range.to) }
    }

    /// Each target with the value that asks `request` for `range`, in a run that covers `whole`.
    ///
    /// An open end is left as the request has it, with two exceptions: a placeholder, and a value that `whole` replaces
    /// in other requests, which may be a mere stand-in. Unless they reach further, those get the start of 1970 or the
    /// day after `now`, or more where `whole` needs it.
    pub(crate) fn values(
        &self,
        request: &Paginator,
        range: Range,
        whole: Range,
        now: Point,
    ) -> Result<Vec<(&str, Option<Token>)>, Error> {
        let (spelling, mut values) = (&self.spelling, Vec::new());
        let needs_a_value = |target: &str, has_end: bool, is_wide_enough: &dyn Fn(Point) -> bool| {
            let is_too_narrow =
                |own: Token| !spelling.read_as_request(&own.to_text()).is_some_and(is_wide_enough);
            target.starts_with('{') || (has_end && request.value_at(target).is_some_and(is_too_narrow))
        };
        if let Some(target) = self.settings.send_since.as_deref() {
            let earliest =
                whole.from.filter(|&from| from < 0).map_or(0, |from| from.saturating_sub(spelling.unit()));
            let open = || {
                needs_a_value(target, whole.from.is_some(), &|own| own <= earliest)
                    .then(|| spelling.write(earliest))
            };
            values.extend(
                range.from.map(|from| spelling.write_start(from)).or_else(open).map(|it| (target, it)),
            );
        }
        if let Some(target) = self.settings.send_until.as_deref() {
            let latest = match spelling.scale() {
                Some(Scale::Number) => i64::MAX.into(),
                _ => whole.to.map_or(now, |to| to.max(now)).saturating_add(DAY),
            };
            let open = || {
                needs_a_value(target, whole.to.is_some(), &|own| own >= latest)
                    .then(|| spelling.write(latest))
            };
            values.extend(range.to.map(|to| spelling.write_end(to)).or_else(open).map(|it| (target, it)));
        }
        values.into_iter().map(|(target, value)| Ok((target, Some(value?)))).collect()
    }

    /// The names of the placeholders among its targets.
    pub(crate) fn placeholders(&self) -> impl Iterator<Item = &str> {
        let targets = self.settings.send_since.iter().chain(&self.settings.send_until);
        targets.filter_map(|target| target.strip_prefix('{')?.strip_suffix('}'))
    }

    /// Reads the time of `item`. `name` is called only for an error.
    pub(crate) fn read(&mut self, item: Json<'_>, name: impl FnOnce() -> String) -> Result<Stamp, Error> {
        let path = &self.path;
        let Some(value) = item.get(path).filter(|value| value.kind() != JsonKind::Null) else {
            let other = if path.to_string().contains("creat") { "OTHER_FIELD" } else { "created_at" };
            let either = format!("{path} || {other}");
            return Err(Error::new(ErrorKind::Decode, format!("{} has no time at `{path}`", name()))
                .with_remedy(
                    Remedy::set("time", &either)
                        .in_rust(format!("Time::at({either:?})"))
                        .text("if it is null until the first edit"),
                )
                .with_remedy(
                    Remedy::new("name a field that every item has in").setting("time").in_rust("Time::at"),
                ));
        };
        // Only an XML element's text has to be copied.
        let element = (value.kind() == JsonKind::Object).then(|| Token::from(value));
        let text = element.as_ref().map_or_else(|| value.to_text(), Token::to_text);
        self.spelling.read(text.trim()).map_err(|error| {
            let named =
                Error::new(error.kind(), format!("the `{path}` of {} is {}", name(), error.message()));
            error.remedies().iter().cloned().fold(named, Error::with_remedy)
        })
    }

    /// Fails if `point` is so far outside what was asked for that the server cannot be filtering by this field.
    pub(crate) fn check_is_near(&self, range: Range, point: Point) -> Result<(), Error> {
        let Time { send_since, send_until, .. } = &self.settings;
        let unit = self.spelling.unit();
        // A request reaches a unit past the range, and a server may include the whole of that unit.
        let margin = if self.spelling.scale() == Some(Scale::Number) { 3 } else { DAY + 2 * unit };
        let allowed = self.sent(range).widened(margin);
        if allowed.contains(point) {
            return Ok(());
        }
        let (key, target) = match allowed.from {
            Some(from) if point < from => ("send-since", send_since),
            _ => ("send-until", send_until),
        };
        let message = format!(
            "an item's `{}` is {}, far outside the range that was asked for, so the server ignores `{}` or filters by another field",
            self.path,
            self.spelling.show(point),
            target.as_deref().unwrap_or_default(),
        );
        Err(Error::new(ErrorKind::Incomplete, message)
            .with_remedy(Remedy::new("correct").setting(key))
            .with_remedy(
                Remedy::new("name the field that it filters by in").setting("time").in_rust("Time::at"),
            ))
    }

    /// What a bookmark depends on.
    pub(crate) fn identity(&self) -> String {
        self.path.to_string()
    }

    /// What an unfinished run depends on.
    pub(crate) fn run_identity(&self) -> String {
        let Time { since, until, send_since, send_until, .. } = &self.settings;
        [since, until, send_since, send_until].map(|text| text.as_deref().unwrap_or_default()).join("\n")
    }
}

fn read_bound(key: &'static str, text: &str, spelling: &mut Spelling) -> Result<Bound, Error> {
    let text = text.trim();
    let is_number = text.parse::<Point>().is_ok();
    spelling.default_to(if is_number { Scale::Number } else { Scale::Instant });
    if let Some(point) = spelling.read_as_request(text) {
        return Ok(Bound::At(point));
    }
    let error = |why: &str| setup(format!("`{key}` is `{text}`, which {why}"));
    if spelling.scale() == Some(Scale::Number) || is_number {
        return Err(error("is not in the format of this list's times")
            .with_remedy(Remedy::new("correct").setting(key).text("or").setting("time-format")));
    }
    match (
        read_iso(text, spelling.zone.as_ref()),
        text.parse::<Span>().ok().and_then(|it| it.on(Scale::Instant)),
    ) {
        (Ok(stamp), _) => Ok(Bound::At(stamp.point)),
        (_, Some(length)) => Ok(Bound::Ago(length)),
        (Err(Unreadable::NoZone), _) => {
            Err(error("names no time zone").with_help("end it with Z").with_remedy(name_the_zone()))
        }
        _ => Err(error("is not a time").with_help("write it as 2024-05-01T12:00:00Z, 2024-05-01 or 30d")),
    }
}
