//! What a part sends.

use pagination_core::internal::AsTemplate;
use pagination_core::{Error, Paginator};

use super::list_state::ListState;
use super::queue::Slot;
use crate::error::bad_state;
use crate::list::Source;
use crate::plan::PlannedList;

/// The list's request, with the values of the part's parents and the ends of its range.
pub(super) fn paginator_for(slot: &mut Slot, list: &ListState) -> Result<Paginator, Error> {
    let request = unfilled(slot, &list.plan)?;
    let (asked, pass) = ((slot.part.range, slot.part.shape), &list.pass);
    let ends = list.timeline.as_ref().map(|it| it.values(&request, asked, pass.range, pass.now));
    let paginator = list.plan.fill(request, &slot.part.parents, ends.transpose()?.unwrap_or_default())?;
    Ok(match &list.memory.facts.paging {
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
