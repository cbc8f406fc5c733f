//! The values by which a request asks for a range.

use pagination_core::internal::AsTemplate;
use pagination_core::strategy::Token;
use pagination_core::{Error, Paginator};
use serde::{Deserialize, Serialize};

use super::{DAY, Point, Range, SECOND, Scale, Timeline};

/// 2038-01-01, which a server that counts seconds in 32 bits can still read.
const FAR_FUTURE: Point = 2_145_916_800 * SECOND;

/// How a request spells the ends of its range. It is part of the stored form, since a resumed walk has to send the same.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Shape {
    /// One unit past each end. Where the user sends both ends, an open end gets a stand-in.
    #[default]
    Usual,
    /// The same, but an open end is left out.
    OpenEnds,
    /// One unit of the request's own format past each end, for a range that is shorter than the items' unit.
    Fine,
    /// The ends themselves.
    Exact,
}

impl Timeline {
    /// Each target with the value that asks `request` for `range`, in a run that covers `whole`.
    ///
    /// An open end is left as the request has it, with three exceptions: a placeholder, a value that `whole` replaces in
    /// other requests and that may be a mere stand-in, and an end that the request lacks where the user sends both.
    pub(crate) fn values(
        &self,
        request: &Paginator,
        (range, shape): (Range, Shape),
        whole: Range,
        now: Point,
    ) -> Result<Vec<(&str, Option<Token>)>, Error> {
        let (spelling, mut values) = (&self.spelling, Vec::new());
        let shape = if self.is_by_clock() { Shape::Exact } else { shape };
        let fills_lacking_end = self.sends_both_ends() && shape != Shape::OpenEnds;
        let (send_since, send_until) = self.targets();
        let own_value =
            |target: &str| request.value_at(target).map(|own| spelling.read_as_request(&own.to_text()));
        if let Some(target) = send_since {
            let earliest =
                whole.from.filter(|&from| from < 0).map_or(0, |from| from.saturating_sub(spelling.unit()));
            let is_too_narrow =
                || own_value(target).map_or(fills_lacking_end, |own| own.is_none_or(|it| it > earliest));
            let point = match range.from {
                Some(from) => Some(spelling.start_sent(from, shape)),
                None => {
                    (target.starts_with('{') || (whole.from.is_some() && is_too_narrow())).then_some(earliest)
                }
            };
            values.extend(point.map(|point| (target, point)));
        }
        if let Some(target) = send_until {
            let tomorrow = match spelling.scale() {
                Some(Scale::Number) => i64::MAX.into(),
                _ => whole.to.map_or(now, |to| to.max(now)).saturating_add(DAY),
            };
            let point = match (range.to, whole.to) {
                (Some(to), _) => Some(spelling.end_sent(to, shape)),
                _ if target.starts_with('{') => Some(tomorrow),
                (None, None) => None,
                (None, Some(_)) => match own_value(target) {
                    Some(own) => (own < Some(tomorrow)).then_some(tomorrow),
                    None if spelling.scale() == Some(Scale::Number) => fills_lacking_end.then_some(tomorrow),
                    None => fills_lacking_end.then_some(tomorrow.max(FAR_FUTURE)),
                },
            };
            values.extend(point.map(|point| (target, point)));
        }
        values.into_iter().map(|(target, point)| Ok((target, Some(spelling.write(point)?)))).collect()
    }

    /// Where a window ends that starts at `from`, so that its request is no longer than `window`, margins included.
    ///
    /// Say the window is 7 days and times are dates. The request for a range from the 10th starts on the 9th, so the
    /// range ends on the 16th. `None` if the margins leave no room, as in a window of one day.
    pub(crate) fn end_of_window(&self, from: Point, window: Point, shape: Shape) -> Option<Point> {
        let (spelling, unit) = (&self.spelling, self.spelling.unit());
        if self.period().is_some() {
            return Some(spelling.moved_by_steps(spelling.floor(from, unit), 1, window));
        }
        let shape = if self.is_by_clock() { Shape::Exact } else { shape };
        let last = spelling.moved(spelling.floor(spelling.start_sent(from, shape), unit), window / unit);
        // The end that is sent lies past the range's own if items are coarser than requests, or in the hour that comes twice.
        let overshoot =
            spelling.floor(spelling.end_sent(last, shape), spelling.request_unit()).saturating_sub(last);
        Some(spelling.floor(last.saturating_sub(overshoot.max(0)), unit)).filter(|&end| end > from)
    }

    /// The window, if a request names only its start. The server then decides where each period ends.
    pub(crate) fn period(&self) -> Option<Point> {
        self.window().ok()?.filter(|_| !self.sends_both_ends())
    }

    /// Where the period starts that holds `point`, in a list whose range is `whole`. It is `point` where any start will do.
    pub(crate) fn start_of_period(&self, point: Point, whole: Range) -> Point {
        let (Some(period), Some(since)) = (self.period(), whole.from) else { return point };
        let first = self.spelling.floor(since, self.spelling.unit());
        // Days of 23 or 25 hours can put this count off by one.
        let count = point.saturating_sub(first).div_euclid(period);
        let starts =
            [1, 0, -1].map(|more| self.spelling.moved_by_steps(first, count.saturating_add(more), period));
        starts.into_iter().find(|&start| start <= point).map_or(point, |start| start.max(since.min(point)))
    }

    /// How a list without times asks for a range. Nothing that it gets can show whether the server understood that.
    pub(crate) fn way_of_asking(&self) -> Option<Vec<String>> {
        let spelled = |day: Point| self.spelling.write(day * DAY).map(|it| it.to_text().into_owned());
        let (target, period) = (self.targets().0.filter(|_| self.is_by_clock())?, self.period().unwrap_or(0));
        // A day of winter and one of summer show the format, and the zone as far as that matters.
        let samples = [18_280, 18_460].into_iter().flat_map(spelled);
        Some(samples.chain([target.to_owned(), period.to_string()]).collect())
    }

    /// The times that a server which filters by this field can answer `range` with.
    pub(crate) fn reach(&self, range: Range) -> Range {
        let Range { from, to } = self.sent(range);
        let unit = self.spelling.unit();
        Range {
            from: from.map(|from| self.spelling.start_sent(from, Shape::Usual).saturating_sub(unit)),
            to: to.map(|to| self.spelling.end_sent(to, Shape::Usual).saturating_add(unit)),
        }
    }
}
