//! The failures of one list in one attempt.

use pagination_core::Error;

use super::queue::Slot;

/// A sync goes on to the list's other requests until this many in a row have failed.
const MOST_IN_A_ROW: u64 = 10;
/// How many errors of one list are kept.
const MOST_KEPT: usize = 10;

#[derive(Default)]
pub(super) struct Failures {
    errors: Vec<Error>,
    count: u64,
    in_a_row: u64,
    has_failed_request: bool,
    /// The parts of a sync that have failed, each with whether its walk had got any further. A resumed run tries them again.
    pub(super) parked: Vec<(Slot, bool)>,
    /// The list makes no more requests in this attempt.
    pub(super) is_halted: bool,
    /// It ends the run once the lists below have finished what they were given.
    pub(super) fatal: Option<Error>,
    /// A 401 that the run has not looked at yet.
    pub(super) unauthorized: Option<Error>,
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
        (self.has_failed_request, self.in_a_row) = (true, self.in_a_row + 1);
        self.add_of_whole_list(error);
    }

    /// For a list that fails for what its walks have shown, after all of them have ended.
    pub(super) fn add_of_whole_list(&mut self, error: Error) {
        self.count += 1;
        if self.errors.len() < MOST_KEPT {
            self.errors.push(error);
        }
    }

    pub(super) fn add_success(&mut self) {
        self.in_a_row = 0;
    }

    pub(super) fn are_too_many(&self) -> bool {
        self.in_a_row >= MOST_IN_A_ROW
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
