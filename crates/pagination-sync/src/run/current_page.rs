//! Takes the items of a page one by one. Each changes the state in one step, so a run can be resumed at any item.

use std::sync::Arc;

use pagination_core::Error;
use pagination_core::internal::OwnedJson;
use pagination_core::strategy::Token;
use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::limits::Limits;
use super::list_run::ListRun;
use super::moved::Version;
use super::open_walk::TimedPage;
use super::tree::Tree;
use crate::batch::{ListPage, Row};
use crate::time::Point;

/// The page whose items are being taken. No queue is reordered meanwhile.
pub(super) struct CurrentPage {
    pub(super) page: Arc<ListPage>,
    list: usize,
    /// The place of its part.
    at: usize,
    times: Vec<Point>,
    /// The value of each field that the list adds.
    additions: Vec<Token>,
    taken: usize,
}

impl CurrentPage {
    /// Takes the first waiting page of the part at `at`.
    pub(super) fn begin(tree: &mut Tree, list: usize, at: usize) -> Option<Self> {
        tree.lists[list].review_warnings(at);
        let ListRun { state, queue, .. } = &mut tree.lists[list];
        let TimedPage { page, times } = queue.walk_mut(at)?.pages.pop_front()?;
        let pass = &mut state.pass;
        pass.counts.pages = pass.counts.pages.saturating_add(1);
        pass.findings.is_unordered |=
            queue.opened() > 1 || pass.counts.walks > 1 || (page.is_counted() && page.number() > 1);
        let part = &mut queue[at].part;
        part.checkpoint = Some(page.checkpoint_after(0));
        let additions = state.plan.additions.iter().map(|addition| addition.value(&part.parents)).collect();
        let page = Arc::new(ListPage { page, list: Arc::clone(&state.plan), parents: part.parents.clone() });
        Some(Self { page, list, at, times, additions, taken: 0 })
    }

    /// The next item that is to be delivered. After `None` the page is done with.
    pub(super) fn next_row(&mut self, tree: &mut Tree, limits: &Limits) -> Option<Row> {
        while self.taken < self.page.page.len() {
            if limits.has_enough_items(tree) {
                // The limit cuts the page short, so its walk must not pass for finished.
                tree.lists[self.list].queue.drop_walk(self.at);
                break;
            }
            match self.take_item(tree) {
                Ok(row) => {
                    self.taken += 1;
                    tree.lists[self.list].queue[self.at].part.checkpoint =
                        Some(self.page.page.checkpoint_after(self.taken));
                    if row.is_some() {
                        return row;
                    }
                }
                Err(error) => {
                    let name = error.list().unwrap_or(&self.page.list.name).to_owned();
                    tree.lists[self.list].fail(self.page.page.explain(error, self.taken).in_list(&name, ""));
                    break;
                }
            }
        }
        None
    }

    /// What can fail comes first, so that an item that fails has changed nothing that a second try would not repeat.
    fn take_item(&self, tree: &mut Tree) -> Result<Option<Row>, Error> {
        let (index, ListPage { page, list: planned, parents }) = (self.taken, &*self.page);
        let (item, time) = (page.raw_item(index), self.times.get(index).copied());
        let part = &tree.lists[self.list].queue[self.at].part;
        if time.is_some_and(|time| !part.range.contains(time)) {
            return Ok(None);
        }
        let (key, is_wanted) =
            (part.key, planned.is_delivered && time.is_none_or(|time| part.delivered.contains(time)));
        let is_in_range = time.is_some_and(|time| part.delivered.to.is_none_or(|to| time < to));

        let mut with_additions: Option<OwnedJson> = None;
        for (addition, value) in planned.additions.iter().zip(&self.additions) {
            let added = addition.add_to(with_additions.unwrap_or_else(|| item.into()), value);
            with_additions = Some(added.map_err(|error| self.page.explain(error))?);
        }
        tree.pass_to_children(
            self.list,
            with_additions.as_ref().map_or(item, OwnedJson::get),
            time,
            parents,
        )?;

        let ListRun { state, fresh_items, .. } = &mut tree.lists[self.list];
        if is_in_range {
            let findings = &mut state.pass.findings;
            findings.is_unordered |= time < findings.latest;
            findings.latest = findings.latest.max(time);
        }
        if is_wanted
            && state.mode.is_incremental
            && let Some(time) = time
        {
            let digest = xxh3_64_with_seed(item.compact().as_bytes(), key);
            if state.memory.recent.was_delivered(digest) {
                return Ok(None);
            }
            state.memory.remember(time, digest);
            fresh_items.look_for_move(state, &self.page, index, Version { request: key, time, digest });
        }
        let counts = &mut state.pass.counts;
        counts.items = counts.items.saturating_add((is_wanted || !planned.is_delivered).into());
        Ok(is_wanted.then_some(Row { index, with_additions }))
    }
}
