//! Keeps a request on which every run ends, by a deadline or a long `Retry-After`, from holding back the others.
//!
//! A *stall* is a run that ends on a request before it has got anywhere. Later runs make that request last.

use pagination_core::{Error, ErrorKind};

use super::list_run::ListRun;
use super::queue::{Queue, Slot};
use super::tree::Tree;
use crate::memory::{Part, Postponement, Role, StalledRequests};

/// Of one list, in one attempt.
#[derive(Default)]
pub(super) struct Stalls {
    /// The parts that wait until nothing else is left.
    pub(super) postponed: Vec<Slot>,
    /// The keys of such requests whose turn has come.
    released: Vec<u64>,
    /// The keys of the first request that the server has told to wait too long, and of the first that the deadline has ended.
    throttled: Option<u64>,
    late: Option<u64>,
    /// The list has read something that earlier attempts had not.
    has_moved: bool,
    /// A request that had stalled has been answered.
    has_recovered: bool,
}

impl Stalls {
    pub(super) fn put_back(&mut self, queue: &mut Queue) {
        self.postponed.drain(..).for_each(|slot| queue.push(slot));
    }

    /// Takes a page of `part`, or the good end of its walk.
    pub(super) fn note_progress(&mut self, part: &Part, stalled: &mut StalledRequests) {
        self.has_moved |= part.role != Role::Relist;
        self.has_recovered |= stalled.counts.contains_key(&part.key);
        stalled.retain(|key| key != part.key);
    }

    /// One request's `Retry-After` fails all others too, but only its own error has a status.
    pub(super) fn note_error(&mut self, key: u64, error: &Error, is_due: bool) {
        match error.kind() {
            ErrorKind::Deadline | ErrorKind::WaitTooLong if error.status().is_some() => {
                self.throttled = self.throttled.or(Some(key));
            }
            ErrorKind::Deadline if is_due => self.late = self.late.or(Some(key)),
            _ => {}
        }
    }
}

/// Takes the parts that go last out of the queues. None of them has been opened.
pub(super) fn postpone(tree: &mut Tree) {
    for ListRun { state, queue, stalls, failures, .. } in &mut tree.lists {
        let facts = &state.memory.facts;
        if !facts.stalls.last.is_empty() && !failures.is_halted {
            let has_to_wait = |key| facts.stalls.last.contains_key(&key) && !stalls.released.contains(&key);
            stalls.postponed.extend(queue.extract(|slot| has_to_wait(slot.part.key)));
        }
    }
}

/// Gives its turn to the postponed request whose last turn is longest ago, and says whether there was any.
pub(super) fn release(tree: &mut Tree) -> bool {
    let places = tree.lists.iter().enumerate().flat_map(|(index, list)| {
        let keys = list.stalls.postponed.iter().map(|slot| slot.part.key);
        keys.map(move |key| (list.state.memory.facts.stalls.last.get(&key).map(|it| it.place), index, key))
    });
    let Some((_, index, key)) = places.min() else { return false };
    let ListRun { stalls, queue, .. } = &mut tree.lists[index];
    stalls.released.push(key);
    stalls.put_back(queue);
    true
}

/// Counts the stall of a run that has been ended, if it was one.
///
/// A request may only have met a spent quota, and would never be made if it went last in every run. So it gets its place
/// back after it has been left out of as many runs as it has had stalls, and keeps it until those have doubled. The one
/// outlasts any spent quota, and the other leaves the remaining requests their share of the runs. Says whether the
/// request keeps its place, so that its pass must not be given up either.
pub(super) fn review(tree: &mut Tree) -> bool {
    let find = |key: fn(&Stalls) -> Option<u64>| {
        tree.lists.iter().enumerate().rev().find_map(|(index, list)| Some((index, key(&list.stalls)?)))
    };
    let last_request = find(|it| it.throttled).or(find(|it| it.late));
    let has_stalled_before =
        |(index, key): (usize, u64)| tree.lists[index].state.memory.facts.stalls.counts.contains_key(&key);
    count_left_out(tree, last_request.is_some_and(has_stalled_before));
    let Some((index, key)) = last_request else { return false };
    // What a list has read whose turn came later took nothing from this one.
    let turn = tree.lists[index].state.turn();
    let is_stall = !tree.lists.iter().any(|list| list.stalls.has_moved && list.state.turn() <= turn);
    let postponed = tree.lists.iter().flat_map(|list| list.state.memory.facts.stalls.last.values());
    let place = postponed.map(|it| it.place.saturating_add(1)).max().unwrap_or(0);

    let StalledRequests { counts, last } = &mut tree.lists[index].state.memory.facts.stalls;
    if let Some(postponement) = last.get_mut(&key) {
        postponement.place = place;
    } else if is_stall {
        let count = *counts.entry(key).and_modify(|it| *it = it.saturating_add(1)).or_insert(1);
        if !count.is_power_of_two() {
            return true;
        }
        last.insert(key, Postponement { place, runs_left: count });
    }
    false
}

/// Counts a run that has spent its time or its quota on other requests than the postponed ones.
///
/// A run that ends on the first of them does not count. It has read all else, and the next run tries another. Nor does one
/// that ends on a request which has stalled before, or such requests would keep sending each other back to their places.
fn count_left_out(tree: &mut Tree, ends_on_a_stalled_request: bool) {
    let any = |has: fn(&Stalls) -> bool| tree.lists.iter().any(|list| has(&list.stalls));
    let has_reached_one = ends_on_a_stalled_request || any(|it| !it.released.is_empty());
    if any(|it| it.has_recovered) || (any(|it| it.has_moved) && !has_reached_one) {
        for list in &mut tree.lists {
            list.state.memory.facts.stalls.last.retain(|_, postponement| {
                postponement.runs_left = postponement.runs_left.saturating_sub(1);
                postponement.runs_left > 0
            });
        }
    }
}

/// Whether all that the list has left goes last. A list without a parent has to go on from where it is.
pub(super) fn has_only_stalled_children(list: &ListRun) -> bool {
    let goes_last = |slot: &Slot| list.state.memory.facts.stalls.last.contains_key(&slot.part.key);
    list.is_idle()
        || (list.state.plan.parent.is_some()
            && list.combiner.waiting.is_empty()
            && list.queue.iter().all(goes_last))
}
