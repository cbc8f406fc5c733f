//! Whether a part that has failed is tried in another way. No stored work and no margin of ours may stop a run for good.

use pagination_core::internal::WarningInternals;
use pagination_core::{Error, ErrorKind, Remedy, Warning, WarningKind};

use super::list_state::ListState;
use super::open_walk::OpenWalk;
use super::queue::Slot;
use super::request_log::RequestLog;
use crate::memory::{Part, Role};
use crate::time::{Bound, Range, Shape};

/// What becomes of the part.
pub(super) enum Recovery {
    /// It has been changed, and is walked again.
    Retry,
    /// It is dropped, and a warning says so where rows may be missing.
    Drop,
    Fail(Error),
}

/// `walk` is `None` if the part's request could not be made.
pub(super) fn recover(
    slot: &mut Slot,
    walk: Option<&OpenWalk>,
    error: Error,
    log: &mut RequestLog,
    list: &mut ListState,
) -> Recovery {
    if is_fatal(&error) {
        return Recovery::Fail(list.plan.explain(error, &slot.part.parents));
    }
    let is_first_request = walk.is_some_and(|walk| walk.received == 0) && !slot.part.has_begun();
    if list.mode.is_incremental && walk.is_some_and(|walk| has_lost_its_place(&slot.part, walk, &error)) {
        restart(slot, &error, list);
        return Recovery::Retry;
    }
    if is_first_request
        && refuses_range(&error)
        && let Some(recovery) =
            ask_otherwise(&mut slot.part, list).or_else(|| start_at_todays_since(&mut slot.part, log, list))
    {
        return recovery;
    }
    let part = &slot.part;
    if part.role == Role::Probe && is_refusal(&error) {
        list.mark_unsure(part);
        return Recovery::Drop;
    }
    // The parent may be gone by now. Only a new run lists the parents again.
    // A list that is replaced would lose the parent's rows, so there it has to be sure.
    let may_be_gone = has_status(&error, &[403]) || error.kind() == ErrorKind::Checkpoint;
    let is_gone = has_status(&error, &[404, 410]) || (may_be_gone && list.has_coverage());
    if list.mode.is_incremental && !slot.is_new && list.plan.parent.is_some() && is_gone {
        let message = format!("a request that an earlier run left is given up ({})", error.message());
        list.mark_given_up(part);
        list.warn(&part.parents, Warning::new(WarningKind::ListChanged, message));
        return Recovery::Drop;
    }
    if !list.pass.findings.has_had_a_page {
        list.pass.shape = Shape::Usual;
    }
    let error = if is_first_request { with_ways_out(error, part, list) } else { error };
    Recovery::Fail(list.plan.explain(error, &part.parents))
}

/// Whether it is no one list's failure, so that no other request would fare better.
pub(super) fn is_fatal(error: &Error) -> bool {
    matches!(
        error.kind(),
        ErrorKind::Cancelled | ErrorKind::Deadline | ErrorKind::Credentials | ErrorKind::WaitTooLong
    )
}

/// A server refuses to go past its cap, or on from an old token, in many ways.
pub(super) fn is_refusal(error: &Error) -> bool {
    has_status(error, &[400, 404, 410, 416, 422])
        || matches!(
            error.kind(),
            ErrorKind::Incomplete | ErrorKind::Api | ErrorKind::Loop | ErrorKind::Checkpoint
        )
}

fn refuses_range(error: &Error) -> bool {
    has_status(error, &[400, 410, 416, 422]) || error.kind() == ErrorKind::Api
}

fn has_status(error: &Error, statuses: &[u16]) -> bool {
    error.status().is_some_and(|status| statuses.contains(&status.as_u16()))
}

/// Since the last run a token may have expired, under any status, or a total have changed so that it can no longer be met.
fn has_lost_its_place(part: &Part, walk: &OpenWalk, error: &Error) -> bool {
    walk.member.start().is_started()
        && (!walk.has_moved(part) || matches!(error.kind(), ErrorKind::Incomplete | ErrorKind::Loop))
}

fn restart(slot: &mut Slot, error: &Error, list: &mut ListState) {
    let part = Part { repeats_rows: true, began: None, ..slot.part.piece(slot.part.own_range()) };
    slot.before_restart = Some(Box::new(std::mem::replace(&mut slot.part, part)));
    list.memory.recent.begin_attempt();
    let message =
        format!("the last run cannot be resumed, so its range is asked for again ({})", error.message());
    // Only a list with times remembers which rows it has delivered.
    let warning = if list.plan.is_delivered && list.timeline.is_none() && slot.part.role == Role::Read {
        Warning::new(WarningKind::Duplicates, format!("{message}, and its rows so far are repeated"))
    } else {
        Warning::remark(WarningKind::Duplicates, message)
    };
    list.warn(&slot.part.parents, warning);
}

/// Takes out of a refused request what the user did not ask for. `None` if it has nothing of that kind.
fn ask_otherwise(part: &mut Part, list: &mut ListState) -> Option<Recovery> {
    let timeline = list.timeline.as_ref()?;
    let (Range { from, to }, whole) = (part.range, list.pass.range);
    if part.shape == Shape::Usual && !timeline.is_by_clock() {
        let may_change = |shape| list.pass.shape == shape || !list.pass.findings.has_had_a_page;
        let has_stand_in = (from.is_none() && whole.from.is_some()) || (to.is_none() && whole.to.is_some());
        let is_too_long = |(window, from)| timeline.end_of_window(from, window, Shape::Usual).is_none();
        if has_stand_in && timeline.sends_both_ends() && may_change(Shape::OpenEnds) {
            (part.shape, list.pass.shape) = (Shape::OpenEnds, Shape::OpenEnds);
            return Some(Recovery::Retry);
        } else if timeline.window().ok()?.zip(from).is_some_and(is_too_long) && may_change(Shape::Exact) {
            (part.shape, list.pass.shape) = (Shape::Exact, Shape::Exact);
            return Some(Recovery::Retry);
        }
    }
    None
}

/// A server that keeps 30 days refuses the start of a sync with `since` at `30d`, once that sync is a few days old.
fn start_at_todays_since(part: &mut Part, log: &mut RequestLog, list: &ListState) -> Option<Recovery> {
    let timeline = list.timeline.as_ref()?;
    let (Some(Bound::Ago(_)), Some(from)) = (timeline.since, timeline.sent(part.range).from) else {
        return None;
    };
    let today = timeline.range(list.pass.now).from.filter(|&today| from < today)?;
    log.refused_before = Some(today);
    part.range.from = Some(today);
    Some(if part.range.is_empty() { Recovery::Drop } else { Recovery::Retry })
}

/// Adds to the refusal of a part's first request what may get the list past it.
fn with_ways_out(mut error: Error, part: &Part, list: &ListState) -> Error {
    let Some(status) =
        error.status().map(|it| it.as_u16()).or((error.kind() == ErrorKind::Api).then_some(400))
    else {
        return error;
    };
    let sends_start = list.timeline.as_ref().is_some_and(|it| it.sent(part.range).from.is_some());
    if refuses_range(&error) && sends_start && list.mode.is_incremental && list.memory.facts.has_had_a_page {
        error = error.with_remedy(
            Remedy::new("if the server no longer keeps so old a start, give a later").setting("since"),
        );
    }
    if list.plan.parent.is_some() && (400..500).contains(&status) && ![401, 408, 429].contains(&status) {
        error = error.with_remedy(
            Remedy::new("if this answer means that the parent has no such list, name it with")
                .setting("skip-on"),
        );
    }
    error
}
