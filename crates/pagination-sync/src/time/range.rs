//! A range of time, and the ways to cut it.

use serde::{Deserialize, Serialize};

use super::Point;

/// From the first up to but not including the second. `None` is no limit. It is part of the stored state.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Range {
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) from: Option<Point>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) to: Option<Point>,
}

impl Range {
    pub(crate) fn is_empty(self) -> bool {
        self.length().is_some_and(|length| length <= 0)
    }

    pub(crate) fn length(self) -> Option<Point> {
        Some(self.to?.saturating_sub(self.from?))
    }

    pub(crate) fn contains(self, point: Point) -> bool {
        self.from.is_none_or(|from| from <= point) && self.to.is_none_or(|to| point < to)
    }

    pub(crate) fn widened(self, by: Point) -> Self {
        Self {
            from: self.from.map(|from| from.saturating_sub(by)),
            to: self.to.map(|to| to.saturating_add(by)),
        }
    }

    /// The pieces between `cuts`, which ascend. A cut that would make an empty piece is left out.
    pub(crate) fn cut_at(mut self, cuts: impl IntoIterator<Item = Point>) -> Vec<Self> {
        let mut pieces = Vec::new();
        for cut in cuts {
            if self.contains(cut) && self.from != Some(cut) {
                pieces.push(Self { to: Some(cut), ..self });
                self.from = Some(cut);
            }
        }
        pieces.push(self);
        pieces
    }

    /// Up to `count` pieces of about the same length, cut at multiples of `unit`. There is one only if no cut is possible.
    ///
    /// A range with an open end has no middle, so it is cut once, near the times that were `seen` in it. If those ran
    /// towards the open end, the cut lies as far again beyond them, so that few cuts reach any time.
    pub(crate) fn split(self, count: u64, unit: Point, seen: &[Point]) -> Vec<Self> {
        let floor = |point: Point| point.saturating_sub(point.rem_euclid(unit));
        let (Some(&least), Some(&most)) = (seen.iter().min(), seen.iter().max()) else { return vec![self] };
        let is_descending = seen.first() > seen.last();
        match (self.from, self.to) {
            (Some(from), Some(to)) => {
                let step = to.saturating_sub(from) / Point::from(count.max(2));
                let first_possible = floor(from).saturating_add(unit);
                self.cut_at(
                    (1..count.max(2)).map(|nth| floor(from + step * Point::from(nth)).max(first_possible)),
                )
            }
            (None, to) => {
                let end = to.unwrap_or(most.saturating_add(unit));
                let beyond = least.saturating_sub(end.saturating_sub(least)).max(least / 2).min(least);
                self.cut_at([floor(if is_descending { beyond } else { least }.min(end.saturating_sub(1)))])
            }
            (Some(from), None) => {
                let cut = if is_descending { most } else { most.saturating_add(most.saturating_sub(from)) };
                self.cut_at([floor(cut.max(from)).saturating_add(unit)])
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn pieces_meet_and_only_a_range_within_one_unit_stays_whole() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..20_000 {
            let (unit, from) = (random.i128(1..10), random.i128(-50..50));
            let to = from + random.i128(1..40);
            let range = Range {
                from: Some(from).filter(|_| random.u8(..4) > 0),
                to: Some(to).filter(|_| random.u8(..4) > 0),
            };
            let seen = [(); 3].map(|()| random.i128(from - unit..to + unit));
            let pieces = range.split(random.u64(..9), unit, &seen);
            assert_eq!((pieces[0].from, pieces[pieces.len() - 1].to), (range.from, range.to));
            assert!(pieces.windows(2).all(|pair| pair[0].to == pair[1].from), "{pieces:?}");
            assert!(!pieces.iter().any(|piece| piece.is_empty()), "{pieces:?}");
            let is_one_unit = range.length().is_some() && from.div_euclid(unit) == (to - 1).div_euclid(unit);
            assert_eq!(pieces.len() == 1, is_one_unit, "{range:?} by {unit}: {pieces:?}");
        }
    }
}
