//! Keeps a request on which every run ends, by a deadline or a long `Retry-After`, from holding back the others.
//!
//! A *stall* is a run that ends on a request before it has got anywhere. Later runs make that request last.

use pagination_core::{Error, ErrorKind};

use super::list_run::ListRun;
use super::queue::{Queue, Slot};
use super::tree::Tree;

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
    pub(super) has_moved: bool,
}

impl Stalls {
    pub(super) fn put_back(&mut self, queue: &mut Queue) {
        self.postponed.drain(..).for_each(|slot| queue.push(slot));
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

/// Gives its turn to the postponed request whose last stall is longest ago, and says whether there was any.
pub(super) fn release(tree: &mut Tree) -> bool {
    let places = tree.lists.iter().enumerate().flat_map(|(index, list)| {
        let keys = list.stalls.postponed.iter().map(|slot| slot.part.key);
        keys.map(move |key| (list.state.memory.facts.stalls.last.get(&key).copied(), index, key))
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
/// back once it has waited in vain, and keeps it for twice as many stalls each time. Says whether this stall is one of
/// those, so that its pass must not be given up either.
pub(super) fn review(tree: &mut Tree) -> bool {
    let find = |key: fn(&Stalls) -> Option<u64>| {
        tree.lists.iter().enumerate().rev().find_map(|(index, list)| Some((index, key(&list.stalls)?)))
    };
    let stalled = find(|it| it.throttled).or(find(|it| it.late)).filter(|&(index, _)| {
        // What a list has read whose turn came later took nothing from this one.
        let turn = tree.lists[index].state.turn();
        !tree.lists.iter().any(|list| list.stalls.has_moved && list.state.turn() <= turn)
    });
    if let Some((index, key)) = stalled {
        let places = tree.lists.iter().flat_map(|list| list.state.memory.facts.stalls.last.values());
        let place = places.max().map_or(0, |last| last.saturating_add(1));
        let stalls = &mut tree.lists[index].state.memory.facts.stalls;
        let count = stalls.counts.entry(key).and_modify(|it| *it = it.saturating_add(1)).or_insert(1);
        if count.is_power_of_two() || stalls.last.contains_key(&key) {
            stalls.last.insert(key, place);
        }
        return !count.is_power_of_two();
    }
    if tree.lists.iter().all(|list| list.stalls.released.is_empty()) {
        for ListRun { state, stalls, queue, .. } in &mut tree.lists {
            for slot in queue.iter().chain(&stalls.postponed) {
                state.memory.facts.stalls.last.remove(&slot.part.key);
            }
        }
    }
    false
}

/// Whether all that the list has left goes last. A list without a parent has to go on from where it is.
pub(super) fn has_only_stalled_children(list: &ListRun) -> bool {
    let goes_last = |slot: &Slot| list.state.memory.facts.stalls.last.contains_key(&slot.part.key);
    list.is_idle()
        || (list.state.plan.parent.is_some()
            && list.combiner.waiting.is_empty()
            && list.queue.iter().all(goes_last))
}
