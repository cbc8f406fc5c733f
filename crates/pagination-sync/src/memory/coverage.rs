//! What has been read of one request, and how a run adds to that.

use crate::time::Spans;

/// The spans of time that earlier runs have read whole. A run asks for the rest.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub(crate) struct Coverage {
    /// Every row with such a time has been delivered.
    pub(crate) rows: Spans,
    /// The children of every row with such a time have been walked. It is kept only where unchanged parents are passed over.
    pub(crate) children: Spans,
    /// Read by one walk that may have shifted without a sign. A second such walk covers it.
    pub(crate) read_once: Spans,
    /// Its last walk, or a walk below it, left something unread. So it is not passed over for an unchanged parent.
    pub(crate) is_behind: bool,
}

/// What the walks of one request have shown in this run.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub(crate) struct Visit {
    /// The ranges whose walks have come to their end.
    pub(crate) walked: Spans,
    /// A doubt says that rows may be missing here.
    pub(crate) doubted: Spans,
    /// Nothing shows whether the list shifted here.
    pub(crate) unsure: Spans,
    /// One of its ranges was given up, or a walk below it left something unread.
    pub(crate) is_behind: bool,
}

/// How far a run can vouch for its walks: over its own range, and not so close to the present that rows may yet appear.
#[derive(Default)]
pub(crate) struct Bounds {
    /// Empty if the run has not delivered the list.
    pub(crate) rows: Spans,
    pub(crate) children: Spans,
}

impl Coverage {
    pub(crate) const NONE: Self =
        Self { rows: Spans::NONE, children: Spans::NONE, read_once: Spans::NONE, is_behind: false };

    /// The coverage after a run that made this `visit`.
    ///
    /// Say January is covered. A run walks February and March in windows, the first week of March is refused, and the
    /// latest row is of March 20. Then January, February and March 8 to 20 are covered, and the next run asks for the
    /// first week of March and for all from the 20th on.
    pub(crate) fn after(&self, visit: &Visit, bounds: &Bounds) -> Self {
        let read = visit.walked.without(&visit.doubted);
        let proved = read.without(&visit.unsure.without(&self.read_once));
        let children = if visit.is_behind { Spans::NONE } else { proved.within(&bounds.children) };
        Self {
            rows: self.rows.with(&proved.within(&bounds.rows)),
            children: self.children.with(&children),
            read_once: self
                .read_once
                .with(&read.within(&bounds.rows.with(&bounds.children)))
                .without(&proved),
            is_behind: visit.is_behind || !visit.doubted.is_empty() || proved != read,
        }
    }

    /// The same with each of its sets changed by `change`.
    pub(crate) fn map(&self, change: impl Fn(&Spans) -> Spans) -> Self {
        let Self { rows, children, read_once, is_behind } = self;
        Self {
            rows: change(rows),
            children: change(children),
            read_once: change(read_once),
            is_behind: *is_behind,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::time::Range;

    /// `0-5 8-` is from 0 until 5, and from 8 on.
    fn spans(text: &str) -> Spans {
        let range = |(from, to): (&str, &str)| Range { from: from.parse().ok(), to: to.parse().ok() };
        Spans::from(Vec::from_iter(text.split_whitespace().filter_map(|it| it.split_once('-')).map(range)))
    }

    #[test]
    fn coverage_grows_only_by_what_was_proved() {
        for (
            case,
            [rows, read_once],
            [walked, doubted, unsure],
            bounds,
            [new_rows, new_read_once],
            is_behind,
        ) in [
            ("a first run", ["", ""], ["-", "", ""], "-9", ["-9", ""], false),
            ("a later run", ["0-5", ""], ["5-", "", ""], "0-9", ["0-9", ""], false),
            ("no row was seen", ["0-5", ""], ["5-", "", ""], "", ["0-5", ""], false),
            ("a later since", ["0-3", ""], ["6-", "", ""], "6-9", ["0-3 6-9", ""], false),
            ("an earlier since", ["4-6", ""], ["1-4 6-", "", ""], "1-9", ["1-9", ""], false),
            ("an early until", ["4-9", ""], ["0-2", "", ""], "0-2", ["0-2 4-9", ""], false),
            ("a window is unread", ["", ""], ["0-3 6-9", "", ""], "0-9", ["0-3 6-9", ""], false),
            ("a window is doubted", ["", ""], ["0-9", "3-6", ""], "0-9", ["0-3 6-9", ""], true),
            ("a doubt takes nothing back", ["0-5", ""], ["-", "-", ""], "0-9", ["0-5", ""], true),
            ("unsure once", ["", ""], ["0-", "", "-"], "0-5", ["", "0-5"], true),
            ("unsure twice", ["", "0-5"], ["0-", "", "-"], "0-9", ["0-5", "5-9"], true),
            ("unsure, then proved", ["", "0-5"], ["0-", "", ""], "0-9", ["0-9", ""], false),
            ("unsure, then doubted", ["", "0-5"], ["0-", "0-", ""], "0-9", ["", "0-5"], true),
        ] {
            let old = Coverage { rows: spans(rows), read_once: spans(read_once), ..Coverage::NONE };
            let visit = Visit {
                walked: spans(walked),
                doubted: spans(doubted),
                unsure: spans(unsure),
                is_behind: false,
            };
            let new = old.after(&visit, &Bounds { rows: spans(bounds), children: Spans::NONE });
            let expected = Coverage {
                rows: spans(new_rows),
                read_once: spans(new_read_once),
                is_behind,
                ..Coverage::NONE
            };
            assert_eq!(new, expected, "{case}");
        }
    }

    #[test]
    fn rows_and_children_are_two_facts() {
        let visit = |is_behind| Visit { walked: spans("0-"), is_behind, ..Visit::default() };
        for (is_behind, rows, children) in [(false, "", "0-7"), (false, "0-9", "0-7"), (true, "0-9", "")] {
            let new = Coverage::NONE
                .after(&visit(is_behind), &Bounds { rows: spans(rows), children: spans("0-7") });
            assert_eq!((new.rows, new.children, new.is_behind), (spans(rows), spans(children), is_behind));
        }
    }
}
