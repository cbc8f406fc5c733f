//! What this attempt has seen of the requests that are being walked.

use std::collections::HashMap;

use pagination_core::internal::WarningInternals;
use pagination_core::{Warning, WarningKind};

use super::list_state::ListState;
use super::shifts::Shifts;
use super::strays::Strays;
use crate::memory::{Part, Role};
use crate::time::Point;

/// One for each request that has a part in the queue and has been tried.
#[derive(Default)]
pub(super) struct RequestLogs(HashMap<(u64, bool), RequestLog>);

#[derive(Default)]
pub(super) struct RequestLog {
    pub(super) strays: Strays,
    pub(super) shifts: Option<Shifts>,
    pub(super) has_an_answer: bool,
    pub(super) has_failed: bool,
    pub(super) skipped_ranges: u64,
    /// A range that starts before this time was refused, and has been cut short there.
    pub(super) refused_before: Option<Point>,
}

impl RequestLogs {
    /// A request that is listed again for its children sees its rows anew.
    pub(super) fn of(&mut self, part: &Part) -> &mut RequestLog {
        self.0.entry((part.key, part.role == Role::Relist)).or_default()
    }

    /// Called when the last part of a request has ended.
    pub(super) fn close(&mut self, part: &Part, list: &mut ListState) {
        let logs = [true, false].map(|is_relist| self.0.remove(&(part.key, is_relist)).unwrap_or_default());
        // If the shorter range has failed too, the start was not what the server refused.
        if let Some(start) = logs.iter().filter(|log| !log.has_failed).find_map(|log| log.refused_before) {
            report_refused_start(start, part, list);
        }
        let [relisted, log] = logs;
        if relisted.skipped_ranges > 0 {
            let message = format!(
                "skipped {} of the ranges of time that earlier runs have read, so a list below that is read whole lacks their children",
                relisted.skipped_ranges
            );
            list.warn(&part.parents, Warning::remark(WarningKind::MissingPage, message));
        }
        for range in log.strays.senders_of_missing_rows().ranges() {
            list.mark_doubted(part, range);
            list.memory.facts.has_strays = true;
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

fn report_refused_start(start: Point, part: &Part, list: &mut ListState) {
    let shown = list.timeline.as_ref().map(|timeline| timeline.spelling.show(start)).unwrap_or_default();
    let message = format!("the server refuses a start before `since`, so changes from before {shown}");
    let is_up_to_date = list.memory.requests.get(part.key).coverage.as_ref().is_some_and(|it| !it.is_behind);
    let warning =
        if is_up_to_date && list.plan.children.is_empty() && list.memory.facts.last_read >= Some(start) {
            Warning::remark(WarningKind::ListChanged, format!("{message} were not looked for again"))
        } else {
            Warning::new(WarningKind::ListChanged, format!("{message} may be missing"))
        };
    list.warn(&part.parents, warning);
    list.pass.findings.has_refused_start = true;
}
