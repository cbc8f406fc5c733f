//! What this attempt has seen of the requests that are being walked.

use std::collections::HashMap;

use pagination_core::{Warning, WarningKind};

use super::list_state::ListState;
use super::shifts::Shifts;
use super::strays::Strays;
use crate::memory::{Part, Role};

/// One for each request that has a part in the queue and has had a response.
#[derive(Default)]
pub(super) struct RequestLogs(HashMap<(u64, bool), RequestLog>);

#[derive(Default)]
pub(super) struct RequestLog {
    pub(super) strays: Strays,
    pub(super) shifts: Option<Shifts>,
    pub(super) has_an_answer: bool,
    pub(super) skipped_ranges: u64,
}

impl RequestLogs {
    /// A request that is listed again for its children sees its rows anew.
    pub(super) fn of(&mut self, part: &Part) -> &mut RequestLog {
        self.0.entry((part.key, part.role == Role::Relist)).or_default()
    }

    /// Called when the last part of a request has ended.
    pub(super) fn close(&mut self, part: &Part, list: &mut ListState) {
        self.0.remove(&(part.key, true));
        let Some(log) = self.0.remove(&(part.key, false)) else { return };
        for range in log.strays.senders_of_missing_rows().ranges() {
            list.mark_doubted(part, range);
            let message = "the server sent rows outside the range that was asked for, and not for their own range, so they may be missing; does it filter by another field?";
            list.warn(&part.parents, Warning::new(WarningKind::ListChanged, message));
        }
        match (log.skipped_ranges, log.has_an_answer) {
            (0, _) => {}
            (_, false) => list.pass.counts.skipped = list.pass.counts.skipped.saturating_add(1),
            (count, true) => {
                let message = format!("skipped {count} of the ranges of time that were asked for");
                list.warn(&part.parents, Warning::remark(WarningKind::MissingPage, message));
            }
        }
    }
}
