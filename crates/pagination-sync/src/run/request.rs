//! What a part sends.

use pagination_core::{Error, Paginator};

use super::list_state::ListState;
use super::queue::Slot;
use crate::error::bad_state;
use crate::list::Source;
use crate::plan::PlannedList;
use crate::time::Range;

/// The list's request, with the values of the part's parents and the ends of its range.
pub(super) fn paginator_for(slot: &mut Slot, list: &ListState) -> Result<Paginator, Error> {
    let request = unfilled(slot, &list.plan)?;
    // A sync keeps its start when `since` is left out.
    let whole = list.pass.ranges.whole;
    let whole = Range { from: whole.from.or(list.memory.covered_from), ..whole };
    let ends = list.timeline.as_ref().map(|it| it.values(&request, slot.part.range, whole, list.mode.now));
    let paginator = list.plan.fill(request, &slot.part.parents, ends.transpose()?.unwrap_or_default())?;
    Ok(match &list.memory.paging {
        Some(paging) => paginator.assuming(&paging.settings),
        None => paginator,
    })
}

fn unfilled(slot: &mut Slot, list: &PlannedList) -> Result<Paginator, Error> {
    if let Source::Template(paginator) = &list.source {
        return Ok(Paginator::clone(paginator));
    }
    if slot.paginator.is_none() {
        let mut requests = list.requests(&slot.part.parents)?.into_iter();
        slot.paginator =
            requests.find(|request| request.key == slot.part.key).and_then(|it| it.paginator).map(Box::new);
    }
    slot.paginator.as_deref().cloned().ok_or_else(|| {
        bad_state("the state has an unfinished request that its parent no longer leads to")
            .with_help("give the same requests for a parent as before, or start again without the state")
    })
}
