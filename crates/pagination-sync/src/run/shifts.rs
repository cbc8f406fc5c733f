//! Notices that a list which is counted through may have shifted.

use pagination_core::{Warning, WarningKind};

use super::list_state::ListState;
use crate::memory::{Part, Role};
use crate::time::{MINUTE, Point, Range, SECOND, Scale};

/// An item that changes while a list is counted through moves within it, and the items after its old place move up
/// by one. One of those may then pass from a later page to a page that has been read. Says whether it has warned of that.
///
/// `Date` has whole seconds, so an item of the run's first second may have changed before the run or during it. That
/// is no cause for a warning, but it keeps the bookmark, so that the next run asks again.
pub(super) fn look_for_shift(list: &mut ListState, part: &Part, times: &[Point], date: Point) -> bool {
    let Some(start) = list.pass.start else { return false };
    if list.memory.scale != Some(Scale::Instant) || !(part.may_have_shifted || part.role == Role::Probe) {
        return false;
    }
    let has_item_from = |from| times.iter().any(|time| (from..date + MINUTE).contains(time));
    if has_item_from(start.earliest_second()) {
        list.pass.findings.add_gap(Range::default());
    }
    // An item that is dated only by the day or the minute does not show whether it changed during the run.
    let coarse_start =
        list.timeline.as_ref().map(|it| it.spelling.floor(start.earliest, list.memory.item_unit));
    list.pass.findings.may_hide_a_shift |= coarse_start.is_some_and(has_item_from);
    if !has_item_from(start.first_date + SECOND) {
        return false;
    }
    let outlook = if list.mode.is_incremental { "; the next run asks for it again" } else { "" };
    let message = format!(
        "an item changed while the list was counted through, so another may have been passed{outlook}"
    );
    list.warn(&part.parents, Warning::new(WarningKind::ListChanged, message));
    true
}
