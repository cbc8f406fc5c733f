//! The parts of one list that are left to do, in the order of delivery.

use std::collections::VecDeque;
use std::ops::{Index, IndexMut};

use pagination_core::Paginator;

use super::open_walk::OpenWalk;
use crate::memory::Part;
use crate::time::Range;

#[derive(Default)]
pub(super) struct Queue {
    slots: VecDeque<Slot>,
    /// How many parts have an open walk, and how many have had one in this attempt.
    open: usize,
    opened: u64,
}

/// A part, with what only this attempt knows about it.
pub(super) struct Slot {
    pub(super) part: Part,
    /// Its parent was listed in this attempt, and not only in an earlier one.
    pub(super) is_new: bool,
    /// What a function gave for it, which a resumed run asks for again.
    pub(super) paginator: Option<Box<Paginator>>,
    pub(super) walk: Option<Box<OpenWalk>>,
    /// The part as it was stored, if it has been started again since.
    pub(super) before_restart: Option<Box<Part>>,
}

impl Slot {
    /// A part whose parent has just been listed.
    pub(super) fn new(part: Part, paginator: Option<Paginator>) -> Self {
        Self { part, is_new: true, paginator: paginator.map(Box::new), walk: None, before_restart: None }
    }

    /// A part that an earlier attempt left.
    pub(super) fn stored(part: Part) -> Self {
        Self { is_new: false, ..Self::new(part, None) }
    }

    /// The same request for another range.
    pub(super) fn piece(&self, range: Range) -> Self {
        Self {
            is_new: self.is_new,
            paginator: self.paginator.clone(),
            ..Self::stored(self.part.piece(range))
        }
    }
}

impl Queue {
    pub(super) fn len(&self) -> usize {
        self.slots.len()
    }

    pub(super) fn get(&self, at: usize) -> Option<&Slot> {
        self.slots.get(at)
    }

    pub(super) fn iter(&self) -> impl DoubleEndedIterator<Item = &Slot> + ExactSizeIterator {
        self.slots.iter()
    }

    /// The part at `at`, and the others with the same request. They lie together.
    pub(super) fn parts_of_request(&self, at: usize) -> impl Iterator<Item = &Part> {
        let key = self[at].part.key;
        let is_same = move |slot: &&Slot| slot.part.key == key;
        let before = self.slots.range(..at).rev().take_while(is_same);
        before.chain(self.slots.range(at..).take_while(is_same)).map(|slot| &slot.part)
    }

    pub(super) fn opened(&self) -> u64 {
        self.opened
    }

    /// The open walks, each with the place of its part. They lie near the front, so the rest is not looked at.
    pub(super) fn walks(&self) -> impl Iterator<Item = (usize, &OpenWalk)> {
        self.slots
            .iter()
            .enumerate()
            .filter_map(|(at, slot)| Some((at, slot.walk.as_deref()?)))
            .take(self.open)
    }

    pub(super) fn walk_mut(&mut self, at: usize) -> Option<&mut OpenWalk> {
        self.slots.get_mut(at)?.walk.as_deref_mut()
    }

    pub(super) fn set_walk(&mut self, at: usize, walk: OpenWalk) {
        self.slots[at].walk = Some(Box::new(walk));
        (self.open, self.opened) = (self.open + 1, self.opened + 1);
    }

    /// Ends the part's walk, if it has one. The part keeps its checkpoint.
    pub(super) fn drop_walk(&mut self, at: usize) -> Option<Box<OpenWalk>> {
        self.slots.get_mut(at)?.walk.take().inspect(|_| self.open -= 1)
    }

    pub(super) fn drop_walks(&mut self) {
        self.slots.iter_mut().for_each(|slot| slot.walk = None);
        self.open = 0;
    }

    pub(super) fn push(&mut self, slot: Slot) {
        self.slots.push_back(slot);
    }

    pub(super) fn insert(&mut self, at: usize, slot: Slot) {
        self.slots.insert(at, slot);
    }

    pub(super) fn remove(&mut self, at: usize) -> Option<Slot> {
        self.drop_walk(at);
        self.slots.remove(at)
    }

    /// For a queue without open walks.
    pub(super) fn retain(&mut self, keeps: impl Fn(&Slot) -> bool) {
        self.slots.retain(keeps);
    }

    /// Takes out parts that have no open walk.
    pub(super) fn extract(&mut self, is_taken: impl Fn(&Slot) -> bool) -> VecDeque<Slot> {
        let (taken, kept) = self.slots.drain(..).partition(is_taken);
        self.slots = kept;
        taken
    }

    pub(super) fn replace(&mut self, at: usize, pieces: Vec<Slot>) {
        self.remove(at);
        pieces.into_iter().rev().for_each(|piece| self.insert(at, piece));
    }
}

impl Index<usize> for Queue {
    type Output = Slot;

    fn index(&self, at: usize) -> &Slot {
        &self.slots[at]
    }
}

impl IndexMut<usize> for Queue {
    fn index_mut(&mut self, at: usize) -> &mut Slot {
        &mut self.slots[at]
    }
}
