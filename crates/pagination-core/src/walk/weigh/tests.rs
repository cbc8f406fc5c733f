//! One row for each kind of evidence. The rows all start from two pages of ten items.

use super::*;
use crate::Remedy;
use crate::WarningKind::{self, *};
use crate::error::WarningInternals;
use crate::walk::stop::Repeat;

#[derive(Debug, PartialEq)]
enum Expected {
    Proved,
    Doubted(WarningKind),
    Failed(ErrorKind),
}
use Expected::{Doubted, Failed, Proved};

struct Case {
    rules: Rules,
    counts: Counts,
    last_page: LastPage,
    doubts: Doubts,
    is_strict: bool,
}

fn by(style: Style) -> Case {
    let travelled = if style == Style::Offset { 20 } else { 2 };
    let counts = Counts {
        pages: 2,
        travelled,
        passed: 20,
        longest_page_len: 10,
        last_page_len: 10,
        ..Counts::default()
    };
    let rules = Rules { style, ..Rules::default() };
    Case { rules, counts, last_page: LastPage::default(), doubts: Doubts::default(), is_strict: false }
}

impl Case {
    fn with(mut self, change: impl FnOnce(&mut Self)) -> Self {
        change(&mut self);
        self
    }

    /// Adds a third page.
    fn then(self, len: u64) -> Self {
        self.with(|Case { rules, counts, .. }| {
            (counts.pages, counts.passed, counts.last_page_len) = (3, 20 + len, len);
            counts.travelled += rules.distance(len);
        })
    }

    fn saying(self, more_signal: MoreSignal) -> Self {
        self.with(|case| case.counts.more_signal = more_signal)
    }

    fn total(self, total: u64) -> Self {
        self.with(|case| case.counts.total = Some(total))
    }

    fn estimate(self, total: u64) -> Self {
        self.total(total).with(|case| case.rules.trust = Trust::Hint)
    }

    fn at_least(self, total: u64) -> Self {
        self.total(total).with(|case| case.counts.total_is_lower_bound = true)
    }

    fn repeats(self, count: u64) -> Self {
        self.with(|case| case.counts.repeats = count)
    }

    fn judge(&self, stop: Stop) -> Judgment {
        let Self { rules, counts, last_page, doubts, is_strict } = self;
        weigh(&Evidence { stop, rules, counts, last_page, doubts, is_strict: *is_strict })
    }
}

fn refused(kind: RefusalKind) -> Stop {
    let (error, remedy_to_end) = (Error::new(ErrorKind::Status, "no"), Some(Remedy::new("end on it")));
    Stop::Refused(Refusal { kind, error, remedy_to_end })
}

fn repeat_of(earlier: u64) -> Repeat {
    Repeat { earlier, position_name: String::new(), has_ids: true }
}

#[track_caller]
fn check<const N: usize>(table: [(Case, Stop, Expected); N]) {
    for (row, (mut case, stop, expected)) in table.into_iter().enumerate() {
        let found = match case.judge(stop.clone()) {
            Judgment::Proved(_) => Proved,
            Judgment::Doubted(_, doubts) => {
                Doubted(doubts.iter().chain(&case.doubts.warnings).next().unwrap().kind())
            }
            Judgment::Failed(error) => Failed(error.kind()),
        };
        assert_eq!(found, expected, "row {row}");
        case.is_strict = true;
        let is_proved = matches!(case.judge(stop), Judgment::Proved(_));
        assert_eq!(is_proved, expected == Proved, "row {row}, strict");
    }
}

#[test]
fn what_the_last_page_says() {
    let (token, offset) = (|| by(Style::Token), || by(Style::Offset));
    let missing = |case: &mut Case| case.last_page.lacks_items_array = true;
    check([
        (token(), Stop::NoContinuation, Proved),
        (token().saying(MoreSignal::NoMore), Stop::Flag, Proved),
        (token().saying(MoreSignal::More), Stop::NoContinuation, Failed(ErrorKind::Incomplete)),
        (token().saying(MoreSignal::MoreByOtherFlag), Stop::NoContinuation, Doubted(UnusedContinuation)),
        (token().then(0).saying(MoreSignal::MoreByToken), Stop::EmptyPage, Doubted(UnusedContinuation)),
        (token().then(0).saying(MoreSignal::MoreByToken).total(20), Stop::EmptyPage, Proved),
        (token().then(0).with(missing), Stop::NoContinuation, Doubted(MissingPage)),
        (token().then(0).with(missing).total(20), Stop::NoContinuation, Proved),
        (offset().then(0), Stop::EmptyPage, Proved),
        (offset().then(0).saying(MoreSignal::More), Stop::StuckOffset, Failed(ErrorKind::Incomplete)),
        (offset().then(0).saying(MoreSignal::More).total(20), Stop::EmptyPage, Doubted(UnusedContinuation)),
        (offset().then(3).saying(MoreSignal::MoreByToken), Stop::ShortPage, Doubted(UnusedContinuation)),
    ]);
}

#[test]
fn totals() {
    let (token, page) = (|| by(Style::Token), || by(Style::Page));
    check([
        (token().total(20), Stop::NoContinuation, Proved),
        (token().total(15), Stop::NoContinuation, Proved),
        (token().total(21), Stop::NoContinuation, Failed(ErrorKind::Incomplete)),
        (token().total(21), Stop::Flag, Failed(ErrorKind::Incomplete)),
        (token().total(21), Stop::ByUser(End::MaxItems), Proved),
        (token().total(21).with(|case| case.rules.starts_midway = true), Stop::NoContinuation, Proved),
        (token().estimate(21), Stop::NoContinuation, Doubted(FewerThanTotal)),
        (
            token().with(|case| case.counts.undeclared_total = Some(21)),
            Stop::NoContinuation,
            Doubted(FewerThanTotal),
        ),
        (token().with(|case| case.counts.undeclared_total = Some(20)), Stop::NoContinuation, Proved),
        (token().at_least(20), Stop::NoContinuation, Doubted(FewerThanTotal)),
        (token().at_least(15), Stop::NoContinuation, Proved),
        (
            page().then(0).with(|case| case.counts.total_pages = Some(5)),
            Stop::EmptyPage,
            Doubted(FewerThanTotal),
        ),
    ]);
}

#[test]
fn refusals() {
    use RefusalKind::{Named, NotFound, Other};
    let (token, page) = (|| by(Style::Token).saying(MoreSignal::MoreByToken), || by(Style::Page));
    check([
        (page(), refused(Named), Proved),
        (page().saying(MoreSignal::More), refused(Named), Doubted(MissingPage)),
        (token(), refused(Named), Doubted(MissingPage)),
        (token(), refused(NotFound), Failed(ErrorKind::Status)),
        (page(), refused(NotFound), Failed(ErrorKind::Status)),
        (page().then(3), refused(NotFound), Proved),
        (page().estimate(20), refused(NotFound), Proved),
        (page().then(3), refused(Other), Failed(ErrorKind::Status)),
        (page().estimate(20), refused(Other), Doubted(MissingPage)),
        (page().then(3).estimate(23), refused(Other), Proved),
        (page().at_least(20), refused(Other), Doubted(MissingPage)),
    ]);
}

#[test]
fn repeats() {
    let (token, page) = (|| by(Style::Token), || by(Style::Page));
    check([
        (page(), Stop::RepeatedPage(repeat_of(2)), Failed(ErrorKind::Loop)),
        (page().then(3), Stop::RepeatedPage(repeat_of(3)), Proved),
        (page().with(|case| case.rules.ends_on.repeat = true), Stop::RepeatedPage(repeat_of(2)), Proved),
        (token().then(0), Stop::RepeatedPosition(repeat_of(3)), Proved),
        (token().then(0), Stop::RepeatedPosition(repeat_of(2)), Failed(ErrorKind::Loop)),
        (
            token().then(0).saying(MoreSignal::More),
            Stop::RepeatedPosition(repeat_of(3)),
            Failed(ErrorKind::Loop),
        ),
        (token().repeats(1), Stop::NoContinuation, Proved),
        (page().then(0).repeats(1), Stop::EmptyPage, Doubted(Duplicates)),
        (page().then(0).repeats(1).total(19), Stop::EmptyPage, Proved),
    ]);
}

#[test]
fn what_earlier_pages_showed() {
    let doubt = || Warning::new(PartialPage, "partial");
    let running = || by(Style::Token).with(|case| case.last_page.doubt = Some(doubt()));
    let marked = || by(Style::Token).with(|case| case.doubts.incomplete = Some("marked".to_owned()));
    let doubted = || by(Style::Token).with(|case| case.doubts.add(&doubt()));
    check([
        (doubted(), Stop::NoContinuation, Doubted(PartialPage)),
        (doubted(), Stop::ByUser(End::MaxItems), Doubted(PartialPage)),
        (running(), Stop::NoContinuation, Doubted(PartialPage)),
        (running(), Stop::ByUser(End::MaxPages), Proved),
        (marked(), Stop::Flag, Failed(ErrorKind::Incomplete)),
    ]);
}

#[test]
fn help_offers_an_end_only_where_nothing_says_that_there_is_more() {
    let page = || by(Style::Page);
    for (case, is_offered) in [
        (page(), true),
        (page().saying(MoreSignal::More), false),
        (page().saying(MoreSignal::MoreByToken), false),
        (page().estimate(30), false),
    ] {
        let Judgment::Failed(error) = case.judge(refused(RefusalKind::Other)) else { panic!("no error") };
        assert_eq!(error.help() == Some("end on it"), is_offered);
    }
}
