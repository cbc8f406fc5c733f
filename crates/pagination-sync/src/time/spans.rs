//! A set of times, as the ranges that make it up.

use serde::{Deserialize, Serialize};

use super::{Point, Range};

/// The ranges ascend, are not empty and do not touch, so equal sets are equal values. An open end is the least or the
/// greatest point. It is part of the stored form.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(from = "Vec<Range>", into = "Vec<Range>")]
pub(crate) struct Spans(Vec<(Point, Point)>);

impl Spans {
    pub(crate) const NONE: Self = Self(Vec::new());

    pub(crate) fn all() -> Self {
        Self::from(Range::default())
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(crate) fn contains(&self, point: Point) -> bool {
        self.0.iter().any(|&(from, to)| from <= point && (point < to || to == Point::MAX))
    }

    pub(crate) fn ranges(&self) -> impl DoubleEndedIterator<Item = Range> {
        self.0.iter().map(|&(from, to)| Range {
            from: (from > Point::MIN).then_some(from),
            to: (to < Point::MAX).then_some(to),
        })
    }

    /// The one range from its first point to its last.
    pub(crate) fn hull(&self) -> Self {
        Self(self.0.first().zip(self.0.last()).map(|(first, last)| (first.0, last.1)).into_iter().collect())
    }

    pub(crate) fn with(&self, other: &Self) -> Self {
        Self::merged(self.0.iter().chain(&other.0).copied().collect())
    }

    pub(crate) fn without(&self, other: &Self) -> Self {
        self.inverse().with(other).inverse()
    }

    pub(crate) fn within(&self, other: &Self) -> Self {
        self.without(&other.inverse())
    }

    /// Nothing if there is no `end`.
    pub(crate) fn before(&self, end: Option<Point>) -> Self {
        self.within(&Self::merged(vec![(Point::MIN, end.unwrap_or(Point::MIN))]))
    }

    /// Moves the start of each range to where `moved` says.
    pub(crate) fn with_starts(&self, moved: impl Fn(Point) -> Point) -> Self {
        Self::merged(self.0.iter().map(|&(from, to)| (moved(from), to)).collect())
    }

    /// Moves the end of each range to where `moved` says.
    pub(crate) fn with_ends(&self, moved: impl Fn(Point) -> Point) -> Self {
        Self::merged(self.0.iter().map(|&(from, to)| (from, moved(to))).collect())
    }

    fn inverse(&self) -> Self {
        let starts = [Point::MIN].into_iter().chain(self.0.iter().map(|&(_, to)| to));
        let ends = self.0.iter().map(|&(from, _)| from).chain([Point::MAX]);
        Self::merged(starts.zip(ends).collect())
    }

    fn merged(mut ranges: Vec<(Point, Point)>) -> Self {
        ranges.retain(|(from, to)| from < to);
        ranges.sort_unstable();
        ranges.dedup_by(|next, last| {
            let touches = next.0 <= last.1;
            if touches {
                last.1 = last.1.max(next.1);
            }
            touches
        });
        Self(ranges)
    }
}

impl From<Range> for Spans {
    fn from(range: Range) -> Self {
        Self::from(vec![range])
    }
}

impl From<Vec<Range>> for Spans {
    fn from(ranges: Vec<Range>) -> Self {
        Self::merged(
            ranges.iter().map(|it| (it.from.unwrap_or(Point::MIN), it.to.unwrap_or(Point::MAX))).collect(),
        )
    }
}

impl From<Spans> for Vec<Range> {
    fn from(spans: Spans) -> Self {
        spans.ranges().collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_operation_holds_the_points_that_it_should() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut draw = || {
            let mut end = || (random.u8(..8) > 0).then(|| random.i128(0..20));
            Spans::from(Vec::from_iter((0..3).map(|_| Range { from: end(), to: end() })))
        };
        for _ in 0..2000 {
            let (one, other) = (draw(), draw());
            for point in -1..21 {
                let (in_one, in_other) = (one.contains(point), other.contains(point));
                assert_eq!(one.with(&other).contains(point), in_one || in_other);
                assert_eq!(one.within(&other).contains(point), in_one && in_other);
                assert_eq!(one.without(&other).contains(point), in_one && !in_other);
                assert_eq!(one.before(Some(7)).contains(point), in_one && point < 7);
            }
            assert_eq!(one.without(&other).with(&one.within(&other)), one);
        }
    }
}
