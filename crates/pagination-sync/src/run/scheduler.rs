//! Which part may send a request, and whose page comes next.
//!
//! Each list is delivered in its own order, and lists take turns as they need each other: a parent list goes on only
//! while the lists below it are short of work. That bounds the queues, and with them memory and the checkpoint.

use std::task::{Context, Poll};

use pagination_core::Error;
use pagination_core::internal::WalkGroup;

use super::list_run::ListRun;
use super::open_walk::OpenWalk;
use super::tree::Tree;
use crate::memory::Role;

/// How many pages may wait for their turn, and how many parts in a queue, for each request that is allowed at once.
const AHEAD_FOR_EACH_REQUEST: usize = 4;

pub(super) struct Scheduler {
    concurrency: usize,
    /// Whether a parent list waits for the lists below it.
    holds_parents: bool,
}

impl Scheduler {
    pub(super) fn new(concurrency: usize) -> Self {
        Self { concurrency, holds_parents: true }
    }

    pub(super) fn hold_parents(&mut self) {
        self.holds_parents = true;
    }

    /// For when nothing else can move, as when a combination waits for a list that waits in turn. Says whether they were held.
    pub(super) fn release_parents(&mut self) -> bool {
        std::mem::take(&mut self.holds_parents)
    }

    /// How many parts a list may have before its parents have to wait.
    fn longest_backlog(&self) -> usize {
        if self.concurrency == 1 { 1 } else { AHEAD_FOR_EACH_REQUEST * self.concurrency }
    }

    fn may_go_on(&self, tree: &Tree, index: usize) -> bool {
        let list = &tree.lists[index];
        let has_room = |below: &ListRun| below.failures.is_halted || below.backlog() < self.longest_backlog();
        !list.failures.is_halted
            && (!self.holds_parents
                || list.state.plan.descendants.iter().all(|&it| has_room(&tree.lists[it])))
    }

    /// The list and the place of the part whose page comes next.
    pub(super) fn due_page(&self, tree: &Tree) -> Option<(usize, usize)> {
        (0..tree.lists.len())
            .filter(|&list| self.may_go_on(tree, list))
            .find_map(|list| Some((list, tree.lists[list].first_due(OpenWalk::has_page)?)))
    }

    /// A failure that ends the run waits until the lists below it have delivered what a run without concurrency would have.
    pub(super) fn due_failure(&self, tree: &Tree) -> Option<Error> {
        let is_due = |list: &&ListRun| {
            !self.holds_parents
                || list.state.plan.descendants.iter().all(|&it| tree.lists[it].queue.len() == 0)
        };
        tree.lists.iter().rev().filter(is_due).find_map(|list| list.failures.fatal.clone())
    }

    /// Takes one value from a list of values, or makes one combination of parents. Says whether there was any, and is
    /// pending if there is only a value to wait for.
    pub(super) fn take_parents(&self, tree: &mut Tree, cx: &mut Context<'_>) -> Poll<bool> {
        let mut nothing = Poll::Ready(false);
        for list in 0..tree.lists.len() {
            if !self.may_go_on(tree, list) {
                continue;
            }
            let has_room = tree.lists[list].queue.len() < self.longest_backlog();
            match tree.take_value(list, cx) {
                Poll::Pending => nothing = Poll::Pending,
                Poll::Ready(has_value) if has_value || (has_room && tree.combine(list)) => {
                    return Poll::Ready(true);
                }
                Poll::Ready(_) => {}
            }
        }
        nothing
    }

    /// Asks for as many pages as may be asked for, and says whether there was any.
    pub(super) fn request(&self, tree: &mut Tree, walks: &mut WalkGroup) -> bool {
        let free = self.concurrency.saturating_sub(tree.requests_in_flight());
        let (mut asked, mut ahead) = (0, tree.lists.iter().map(pages_ahead).sum::<usize>());
        for place in 0..tree.lists.len() {
            let index = tree.order[place];
            if asked == free || !self.may_go_on(tree, index) {
                continue;
            }
            let is_last_list = tree.is_all_that_is_left(index);
            let list = &mut tree.lists[index];
            // Pages of parents must leave room for those of their children, which have to go first.
            let share = if list.state.plan.children.is_empty() { 1 } else { 2 };
            let most_ahead = AHEAD_FOR_EACH_REQUEST * self.concurrency / share;
            let mut at = 0;
            while asked < free
                && let Some(slot) = list.queue.get(at)
            {
                let may_ask = match slot.walk.as_deref() {
                    None if at > 0 && ahead >= most_ahead => break,
                    // A probe has to follow every other walk of its request.
                    None if at > 0 && slot.part.role == Role::Probe => {
                        list.queue[at - 1].part.key != slot.part.key
                    }
                    None => true,
                    Some(walk) if walk.has_failed() && !walk.is_skipped() => break,
                    Some(walk) if walk.member.is_fetching() || walk.member.outcome().is_some() => false,
                    Some(walk) => {
                        let is_awaited = walk.is_held || (walk.pages.is_empty() && list.is_due(at));
                        is_awaited || (ahead < most_ahead && !walk.is_alone)
                    }
                };
                if may_ask {
                    if let Err(error) = list.fetch(walks, at, is_last_list) {
                        // A request that cannot be built fails only in its turn.
                        if at == 0 {
                            list.recover(at, None, error);
                            asked += 1;
                        }
                        break;
                    }
                    (asked, ahead) = (asked + 1, ahead + 1);
                }
                at += 1;
            }
        }
        asked > 0
    }
}

/// The pages that have come or been asked for before their turn. Every open walk counts as at least one.
fn pages_ahead(list: &ListRun) -> usize {
    let pages = |walk: &OpenWalk| if walk.is_held { 0 } else { walk.pages.len() };
    list.queue.walks().map(|(_, walk)| (pages(walk) + usize::from(walk.member.is_fetching())).max(1)).sum()
}
