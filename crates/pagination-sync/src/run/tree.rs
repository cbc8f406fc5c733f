//! The lists of a run, and the way from an item to the parts of its children.

use std::sync::Arc;
use std::task::{Context, Poll, ready};

use pagination_core::internal::WalkGroup;
use pagination_core::{Error, Json};

use super::clock::Clock;
use super::horizon::children_end;
use super::list_run::ListRun;
use super::open_walk::OpenWalk;
use super::planner::Origin;
use crate::error::bad_state;
use crate::parents::Parents;
use crate::time::Point;

pub(super) struct Tree {
    /// In the order of the plan.
    pub(super) lists: Vec<ListRun>,
    /// The lists by their [turns](super::list_state::ListState::turn).
    pub(super) order: Vec<usize>,
    /// Every part has ended.
    pub(super) is_over: bool,
    /// How many pages the run had had when a request was last answered with 401.
    pub(super) pages_at_last_401: Option<u64>,
}

/// An item on its way to its children.
pub(super) struct Parent<'a> {
    pub(super) item: Json<'a>,
    pub(super) time: Option<Point>,
    /// Its own ancestors, and the keys of the requests that have led to it.
    pub(super) parents: &'a Parents,
    pub(super) lineage: &'a [u64],
    pub(super) is_unchanged: bool,
}

impl Tree {
    pub(super) fn is_idle(&self) -> bool {
        self.lists.iter().all(ListRun::is_idle)
    }

    pub(super) fn is_all_that_is_left(&self, index: usize) -> bool {
        self.lists.iter().enumerate().all(|(other, list)| other == index || list.is_idle())
    }

    /// Whether the list has no work, and will get none in this attempt.
    fn is_done(&self, index: usize) -> bool {
        let list = &self.lists[index];
        list.is_idle() && list.state.plan.parents().all(|parent| self.is_done(parent))
    }

    /// Whether it or a list above it has a request that failed or was not made.
    pub(super) fn has_failed(&self, index: usize) -> bool {
        let list = &self.lists[index];
        list.failures.have_left_work() || list.state.plan.parents().any(|parent| self.has_failed(parent))
    }

    pub(super) fn is_finished(&self, index: usize) -> bool {
        self.is_done(index) && !self.has_failed(index)
    }

    pub(super) fn requests_in_flight(&self) -> usize {
        self.lists
            .iter()
            .flat_map(|list| list.queue.walks())
            .filter(|(_, walk)| walk.member.is_fetching())
            .count()
    }

    /// Polls the walks that have a request out, and says whether any has come to a page or to its end.
    pub(super) fn receive(&mut self, walks: &WalkGroup, clock: &mut Clock, cx: &mut Context<'_>) -> bool {
        let mut has_received = false;
        for list in &mut self.lists {
            let fetching = list.queue.walks().filter(|(_, walk)| walk.member.is_fetching());
            // From the back, since a part that is split moves those behind it.
            for at in fetching.map(|(at, _)| at).collect::<Vec<_>>().into_iter().rev() {
                if list.queue.walk_mut(at).is_some_and(|walk| walk.member.poll(cx)) {
                    list.receive(at, clock, walks.now());
                    has_received = true;
                }
            }
        }
        if let Some(start) = clock.start() {
            self.lists.iter_mut().for_each(|list| list.set_clock(start));
        }
        has_received
    }

    /// Closes the parts whose turn has come and that have nothing left, and says whether there was any.
    pub(super) fn close_parts(&mut self) -> bool {
        let mut has_closed = false;
        for list in &mut self.lists {
            while let Some(at) = list.first_due(OpenWalk::is_spent) {
                list.close(at);
                has_closed = true;
            }
        }
        self.end_at_refused_sign_in();
        self.halt_needless_lists();
        has_closed
    }

    /// One 401 may be about one list's permissions. Two with no page between them are about the sign-in, unless their
    /// requests failed in the last run too, and this one has been let in.
    fn end_at_refused_sign_in(&mut self) {
        for index in 0..self.lists.len() {
            let Some((error, is_known)) = self.lists[index].failures.unauthorized.take() else { continue };
            if !(is_known && self.lists.iter().any(|list| list.failures.has_had_an_answer)) {
                let pages =
                    self.lists.iter().map(|list| list.state.pass.counts.pages).fold(0, u64::wrapping_add);
                if self.pages_at_last_401.replace(pages) == Some(pages) {
                    self.lists[index].end_run(error);
                }
            }
        }
    }

    /// A list that is walked only for its children is of no use once all of them are halted.
    fn halt_needless_lists(&mut self) {
        for index in (0..self.lists.len()).rev() {
            let (list, plan) = (&self.lists[index], &self.lists[index].state.plan);
            if !plan.is_delivered
                && !list.failures.is_halted
                && plan.children.iter().all(|&it| self.lists[it].failures.is_halted)
            {
                self.lists[index].halt();
            }
        }
    }

    /// Every list above `index`.
    pub(super) fn ancestors(&self, index: usize) -> Vec<usize> {
        let parents = self.lists[index].state.plan.parents();
        parents.flat_map(|parent| self.ancestors(parent).into_iter().chain([parent])).collect()
    }

    /// Keeps each request above a part that has left something unread from being passed over by the next run.
    pub(super) fn mark_ancestors_behind(&mut self) {
        for index in 0..self.lists.len() {
            for mut lineage in self.lists[index].state.take_behind() {
                let mut next = self.lists[index].state.plan.parent;
                while let Some(ancestor) = next.map(|it| &mut self.lists[it].state) {
                    match lineage.pop() {
                        Some(key) => ancestor.update_visit(key, |visit| visit.is_behind = true),
                        None => ancestor.pass.findings.is_behind = true,
                    }
                    next = if ancestor.plan.has_only_changed_parents { ancestor.plan.parent } else { None };
                }
            }
        }
    }

    /// Says whether the item has led to a request that no earlier run knew.
    pub(super) fn pass_to_children(&mut self, index: usize, parent: &Parent<'_>) -> Result<bool, Error> {
        let state = &self.lists[index].state;
        if state.plan.children.is_empty() {
            return Ok(false);
        }
        let list = Arc::clone(&state.plan);
        let parents = list.parents_for_children(parent.item, parent.parents);
        let mut origin = Origin { lineage: parent.lineage, ..Origin::of(&parents) };
        if list.walks_only_changes && state.mode.is_incremental {
            origin.is_unchanged = parent.is_unchanged;
            origin.version =
                parent.time.is_some_and(|time| Some(time) < children_end(state)).then_some(parent.item);
        }
        let (mut is_collected, mut has_new_child) = (false, false);
        for &child in &list.children {
            let planned = &self.lists[child].state.plan;
            if planned.parent != Some(index) {
                is_collected = true;
            } else if self.lists[child].failures.is_halted && self.lists[child].state.mode.keeps_going {
                // Its parts would pile up. A run that resumes it lists these items again.
                self.lists[child].lacks_parents = true;
            } else if planned.other_parents.is_empty() {
                has_new_child |= self.add_requests(child, origin)?;
            } else {
                self.lists[child].combiner.waiting.push_back(parents.clone());
            }
        }
        if is_collected {
            self.lists[index].collect(&parents);
        }
        Ok(has_new_child)
    }

    /// Adds the parts of the requests that `origin` leads to. Says whether one of them is new to the sync.
    pub(super) fn add_requests(&mut self, index: usize, origin: Origin<'_>) -> Result<bool, Error> {
        let list = &mut self.lists[index];
        let requests = match list.state.plan.requests(origin.parents) {
            Ok(requests) => requests,
            Err(error) if list.state.mode.keeps_going && list.state.plan.parent.is_some() => {
                list.lacks_parents = true;
                list.fail(list.state.plan.explain(error, origin.parents));
                return Ok(false);
            }
            Err(error) => return Err(list.state.plan.explain(error, origin.parents)),
        };
        let (ListRun { state, queue, planner, .. }, mut has_new) = (list, false);
        for request in requests {
            if self.is_over && !state.memory.requests.get(request.key).is_met() {
                let error =
                    bad_state("the run is finished, and did not have this value").with_help("start it again");
                return Err(state.plan.explain(error, origin.parents));
            }
            has_new |= planner.add(request, origin, queue, state);
        }
        Ok(has_new)
    }

    /// Passes on the next value, if this is a list of values. Says whether it has done anything.
    pub(super) fn take_value(&mut self, index: usize, cx: &mut Context<'_>) -> Poll<bool> {
        let list = &mut self.lists[index];
        let Some(values) = &mut list.values else { return Poll::Ready(false) };
        let Some(value) = ready!(values.poll_next(cx)) else {
            list.values = None;
            return Poll::Ready(true);
        };
        list.state.pass.findings.has_an_answer = true;
        let passed = value.and_then(|value| {
            let (item, parents) = (Json::parse(&value)?, &Parents::default());
            self.pass_to_children(
                index,
                &Parent { item, time: None, parents, lineage: &[], is_unchanged: false },
            )
        });
        if let Err(error) = passed {
            self.lists[index].end_run(error);
        }
        Poll::Ready(true)
    }

    /// Makes one combination of a waiting parent with the items of the list's other parents. Says whether any was waiting.
    pub(super) fn combine(&mut self, index: usize) -> bool {
        let ListRun { state, combiner, .. } = &self.lists[index];
        let others = &state.plan.other_parents;
        if combiner.waiting.is_empty() || !others.iter().all(|&other| self.is_done(other)) {
            return false;
        }
        let lacks_others = others.iter().any(|&other| self.has_failed(other));
        if lacks_others && !state.mode.keeps_going {
            return false;
        }
        let combination =
            combiner.peek(&Vec::from_iter(others.iter().map(|&other| &self.lists[other].collected)));
        self.lists[index].lacks_parents |= lacks_others;
        match combination {
            None => self.lists[index].combiner.finish_first(),
            Some(parents) => match self.add_requests(index, Origin::of(&parents)) {
                Ok(_) => self.lists[index].combiner.advance(),
                Err(error) => self.lists[index].end_run(error),
            },
        }
        true
    }
}
