//! The failures of one list in one attempt.

use pagination_core::Error;
use pagination_core::internal::ErrorInternals;
use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::queue::Slot;
use crate::memory::Part;

/// A sync goes on to a request's other ranges, and to the list's other requests, until this many in a row have failed.
const MOST_IN_A_ROW: u64 = 10;
/// How many ranges that have failed are remembered for the next run.
const MOST_KNOWN: usize = 1000;
/// How many errors of one list are kept.
const MOST_KEPT: usize = 10;

#[derive(Default)]
pub(super) struct Failures {
    errors: Vec<Error>,
    count: u64,
    /// How many requests have failed in a row, and the last of them.
    in_a_row: u64,
    last_request: Option<FailedRequest>,
    /// The marks of the parts that have failed.
    marks: Vec<u64>,
    has_failed_request: bool,
    pub(super) has_had_an_answer: bool,
    /// The parts of a sync that have failed, each with whether its walk had got any further. A resumed run tries them again.
    pub(super) parked: Vec<(Slot, bool)>,
    /// The list makes no more requests in this attempt.
    pub(super) is_halted: bool,
    /// It ends the run once the lists below have finished what they were given.
    pub(super) fatal: Option<Error>,
    /// A 401 that the run has not looked at yet, and whether its request has failed in an earlier run too.
    pub(super) unauthorized: Option<(Error, bool)>,
}

#[derive(Clone, Copy)]
struct FailedRequest {
    key: u64,
    is_known: bool,
    /// How many of its ranges have failed in a row.
    ranges: u64,
}

impl Failures {
    pub(super) fn errors(&self) -> &[Error] {
        &self.errors
    }

    pub(super) fn count(&self) -> u64 {
        self.count
    }

    /// Whether the list has failed, or has been halted for the failure of every list that needs it.
    pub(super) fn any(&self) -> bool {
        self.count > 0 || self.is_halted
    }

    /// Whether some request has failed or was not made.
    pub(super) fn have_left_work(&self) -> bool {
        self.has_failed_request || self.is_halted
    }

    pub(super) fn add(&mut self, error: Error) {
        self.has_failed_request = true;
        self.add_of_whole_list(error);
    }

    /// For a list that fails for what its walks have shown, after all of them have ended.
    pub(super) fn add_of_whole_list(&mut self, error: Error) {
        self.count += 1;
        if self.errors.len() < MOST_KEPT {
            self.errors.push(error);
        }
    }

    /// Counts the request and the range of a part that has failed, each unless it is `known` to have failed in an earlier
    /// run. Says whether the request was.
    ///
    /// So ten parents that are broken for good hold back those after them for one run, and not for ever.
    pub(super) fn count_in_row(&mut self, part: &Part, known: &mut Vec<u64>) -> bool {
        let range = xxh3_64_with_seed(&part.range.from.unwrap_or_default().to_le_bytes(), part.key);
        if self.last_request.is_none_or(|last| last.key != part.key) {
            // Requests have room of their own, so that the many windows of one do not crowd out the others.
            let is_known = self.mark(part.key, known, 2 * MOST_KNOWN);
            self.in_a_row += u64::from(!is_known);
            self.last_request = Some(FailedRequest { key: part.key, is_known, ranges: 0 });
        }
        let is_new_range = !self.mark(range, known, MOST_KNOWN);
        self.last_request.as_mut().is_some_and(|last| {
            last.ranges += u64::from(is_new_range);
            last.is_known
        })
    }

    /// Says whether `mark` was known.
    fn mark(&mut self, mark: u64, known: &mut Vec<u64>, most: usize) -> bool {
        self.marks.push(mark);
        let is_known = known.contains(&mark);
        if !is_known && known.len() < most {
            known.push(mark);
        }
        is_known
    }

    /// Leaves in `known` only what has failed again, unless some requests were not made.
    pub(super) fn forget_mended(&self, known: &mut Vec<u64>) {
        known.retain(|mark| self.is_halted || self.marks.contains(mark));
    }

    pub(super) fn add_success(&mut self) {
        (self.in_a_row, self.last_request, self.has_had_an_answer) = (0, None, true);
    }

    pub(super) fn has_too_many_requests(&self) -> bool {
        self.in_a_row >= MOST_IN_A_ROW
    }

    pub(super) fn has_too_many_ranges(&self, key: u64) -> bool {
        self.last_request.is_some_and(|last| last.key == key && last.ranges >= MOST_IN_A_ROW)
    }
}

/// One error for a run: the first of `lists`, which also names the other lists that have failed.
pub(super) fn summary<'a>(lists: impl Iterator<Item = (&'a str, &'a Failures)>) -> Option<Error> {
    let failed = Vec::from_iter(lists.filter(|(_, failures)| failures.count > 0));
    let &(name, first) = failed.first()?;
    let place = match (failed.len(), first.count) {
        (1, 1) => String::new(),
        (1, count) if first.is_halted => {
            format!("{count} requests failed, and the rest were not made; the first")
        }
        (1, count) => format!("{count} requests failed; the first"),
        _ => format!(
            "the lists `{}` failed; the first",
            Vec::from_iter(failed.iter().map(|it| it.0)).join("`, `")
        ),
    };
    let error = first.errors.first()?.clone();
    let list = error.list().unwrap_or(name).to_owned();
    Some(error.in_list(&list, &place))
}
