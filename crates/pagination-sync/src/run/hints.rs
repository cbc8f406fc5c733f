//! What a sync keeps of the parts that have failed, once their pass is over.
//!
//! Their ranges are not covered, so the next run asks for them anyway. But a walk that failed at its thousandth page should
//! not start at its first, so its position is kept as a hint.

use super::horizon::horizon;
use super::list_run::ListRun;
use super::list_state::ListState;
use crate::memory::{InRun, Part, Role};
use crate::time::Point;

/// How many hints one list keeps.
const MOST_HINTS: usize = 100;

/// Gives up the parts that a list has left, and keeps the hints among them.
pub(super) fn set_aside(ListRun { state, queue, planner, failures, .. }: &mut ListRun) {
    if !failures.is_halted {
        // No parent has led to these.
        planner.hints.clear();
    }
    queue.iter().for_each(|slot| state.mark_given_up(&slot.part));
    for (slot, has_moved) in failures.parked.drain(..) {
        state.mark_given_up(&slot.part);
        // A part that was started again and has had no page since is as it was stored.
        let is_of_use = has_moved || slot.before_restart.is_some();
        if is_of_use
            && planner.hints.len() < MOST_HINTS
            && let Some(end) = end_of_hint(&slot.part, state)
        {
            planner.hints.push(Part {
                began: state.start_of(&slot.part),
                end: Some(end),
                parents: Default::default(),
                lineage: Vec::new(),
                ..slot.part
            });
        }
    }
}

/// The time up to which the next run can trust what `part` has walked past. A new walk takes over from there.
fn end_of_hint(part: &Part, list: &ListState) -> Option<Point> {
    let InRun::Visited(visit) = &list.memory.requests.get(part.key).in_run else { return None };
    let is_in_doubt = !visit.doubted.is_empty() || !visit.unsure.is_empty() || list.pass.findings.is_void;
    if is_in_doubt || !part.has_begun() || part.role != Role::Read || !list.plan.children.is_empty() {
        return None;
    }
    // In a list that ascends, a row that appears late lies ahead of the walk.
    let ascends = list.item_times().is_some() && list.has_instants() && !list.memory.facts.is_unsorted;
    let safe = if ascends { list.look_back(list.clock()?) } else { horizon(list) }?;
    let end = part.end.unwrap_or(part.range.to.map_or(safe, |to| to.min(safe)));
    // Items without times cannot be shared out between two walks.
    let can_be_cut = list.item_times().is_some() || Some(end) == part.range.to;
    (can_be_cut && Some(end) > part.range.from).then_some(end)
}
