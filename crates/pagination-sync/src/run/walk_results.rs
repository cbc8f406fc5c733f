//! Takes over what the walk of one part has shown: its range, its warnings and how the list pages.

use pagination_core::{Event, Page, WarningKind};

use super::list_state::ListState;
use super::open_walk::OpenWalk;
use super::queue::{Queue, Slot};
use super::request_log::RequestLogs;
use crate::memory::{DetectedPaging, Role, Start};
use crate::parents::Parents;
use crate::time::{Point, Range, Shape, Spans};

/// Takes the walk of the part at `at`, which has come to the end of its range.
pub(super) fn record_whole_walk(
    queue: &mut Queue,
    at: usize,
    walk: &OpenWalk,
    logs: &mut RequestLogs,
    list: &mut ListState,
) {
    let part = &queue[at].part;
    let log = logs.of(part);
    (list.pass.findings.has_an_answer, log.has_an_answer) = (true, true);
    log.strays.finish(part.own_range());
    if part.role == Role::Probe {
        return;
    }
    if list.has_coverage() {
        let mut walked = Spans::from(part.own_range());
        if part.role == Role::Relist {
            walked = walked.within(&list.memory.requests.get(part.key).coverage().rows);
        }
        list.update_visit(part.key, |visit| visit.walked = visit.walked.with(&walked));
    }
    let Some(timeline) = &list.timeline else { return };
    let (sent, facts) = (timeline.sent(part.range), &mut list.memory.facts);
    if list.pass.range.from.is_none() && timeline.targets().0.is_some() && sent.from.is_none() {
        // A walk that was resumed at its end, or had no items, shows nothing of where the server's default range begins.
        facts.default_start = facts.default_start.max(walk.earliest.or(Some(Point::MAX)));
    }
    if part.shape == Shape::Exact && !timeline.is_by_clock() {
        let message = "the server refuses a range that reaches past the window, so it is taken to include the start that it is sent";
        list.remark(WarningKind::ListChanged, message);
    }
    if !(list.mode.is_incremental || list.plan.is_strict) || sent.to.is_none() || !part.may_have_shifted {
        return;
    }
    if !list.has_instants() {
        // Numbers do not show what changed during the run, so the next run asks for all of it once more.
        (list.pass.findings.latest_at_first, list.pass.findings.is_unordered) = (None, true);
    } else if list.item_times().is_some() {
        add_probe(queue, at, list);
    }
}

/// An item that changes leaves a range that has an end, and so shifts it without a sign. One more request, after
/// the other parts of its request, looks for such an item.
fn add_probe(queue: &mut Queue, at: usize, list: &ListState) {
    let (slot, key) = (&queue[at], queue[at].part.key);
    let mut probe =
        slot.piece(Range { from: list.start_of(&slot.part).map(Start::earliest_second), to: None });
    probe.part.role = Role::Probe;
    let is_waiting = |slot: &Slot| {
        let part = &slot.part;
        (part.role, part.key, part.range.to) == (Role::Probe, key, None)
            && part.range.from <= probe.part.range.from
    };
    if !queue.iter().any(is_waiting) {
        let behind = queue.iter().rposition(|slot| slot.part.key == key).unwrap_or(at);
        queue.insert(behind + 1, probe);
    }
}

/// Takes over the warnings that the part's walk has raised since the last look.
pub(super) fn review_warnings(slot: &mut Slot, list: &mut ListState) {
    let Slot { part, walk: Some(walk), .. } = slot else {
        return;
    };
    // The doubts of a range at the cap follow from the cap, and those of a probe are about no delivered item.
    if part.is_too_full || part.role == Role::Probe {
        return;
    }
    for warning in walk.take_warnings() {
        let findings = &mut list.pass.findings;
        // A walk that was resumed at its end has had no page, and repeats the doubts that it had then.
        if warning.kind() == WarningKind::NoPaging && walk.received <= 1 {
            findings.unpaged.add(&warning);
            findings.unpaged_len = findings.unpaged_len.max(walk.first_len);
            continue;
        }
        // A repeat that was dropped by its key may have been a later version, whose time was not seen.
        findings.is_unordered |= warning.kind() == WarningKind::Duplicates;
        if warning.is_doubt() {
            list.mark_doubted(part, part.own_range());
            list.warn(&part.parents, warning);
        } else {
            // A remark, such as one about a token, is the same for every parent.
            list.warn(&Parents::default(), warning);
        }
    }
}

/// A guess is kept for the list's other walks once it has led to a second page with items. An empty one proves too
/// little: a parameter with the wrong name may filter every item out.
pub(super) fn learn_paging(list: &mut ListState, walk: &OpenWalk, page: &Page) {
    if list.memory.facts.paging.is_none()
        && page.number() > 1
        && !page.is_empty()
        && let Some(event @ Event::Detected { settings, .. }) = walk.member.detection()
    {
        list.memory.facts.paging =
            Some(DetectedPaging { settings: settings.clone(), page_len: walk.first_len });
        list.tell(event.clone());
    }
}
