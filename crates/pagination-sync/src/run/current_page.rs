//! Takes the items of a page one by one. Each changes the state in one step, so a run can be resumed at any item.

use std::sync::Arc;

use pagination_core::internal::{ErrorInternals, OwnedJson, PageInternals};
use pagination_core::strategy::Token;
use pagination_core::{Error, Json};

use super::limits::Limits;
use super::list_run::ListRun;
use super::open_walk::TimedPage;
use super::row_filter::RowFilter;
use super::tree::{Parent, Tree};
use super::walk_results::review_warnings;
use crate::batch::{ListPage, Row};
use crate::memory::{Part, Role};
use crate::time::{MINUTE, Point, Spans};

/// Refuses an item of the named list that the consumer cannot take.
pub(crate) type ItemCheck<'a> = &'a dyn Fn(&str, Json<'_>) -> Result<(), Error>;

/// The page whose items are being taken. No queue is reordered meanwhile.
pub(super) struct CurrentPage {
    pub(super) page: Arc<ListPage>,
    list: usize,
    /// The place of its part.
    at: usize,
    /// The keys of the requests that have led to the page, and that of its own.
    lineage: Vec<u64>,
    times: Vec<Point>,
    filter: RowFilter,
    /// The value of each field that the list adds.
    additions: Vec<Token>,
    taken: usize,
    /// Its walk has been started again, and none of its items so far has been delivered.
    is_repeat: bool,
}

impl CurrentPage {
    /// Takes the first waiting page of the part at `at`.
    pub(super) fn begin(tree: &mut Tree, list: usize, at: usize) -> Option<Self> {
        tree.lists[list].note_progress(at);
        let ListRun { state, queue, logs, .. } = &mut tree.lists[list];
        review_warnings(&mut queue[at], state);
        let walk = queue.walk_mut(at)?;
        let (TimedPage { page, times }, is_resumed) =
            (walk.pages.pop_front()?, walk.member.start().is_started());
        let pass = &mut state.pass;
        pass.counts.pages = pass.counts.pages.saturating_add(1);
        pass.findings.is_unordered |=
            queue.opened() > 1 || pass.counts.walks > 1 || (page.is_counted() && page.number() > 1);
        let unbegun =
            queue.parts_of_request(at).filter(|it| it.role != Role::Probe && it.checkpoint.is_none());
        let unbegun = Spans::from(Vec::from_iter(unbegun.map(Part::own_range)));
        let is_repeat = queue[at].before_restart.is_some();
        let part = &mut queue[at].part;
        if !part.has_begun() && page.number() == 1 {
            logs.of(part).strays.watch(part.own_range());
        }
        part.checkpoint = Some(page.checkpoint_after(0));
        let additions = state.plan.additions.iter().map(|addition| addition.value(&part.parents)).collect();
        let lineage = part.lineage.iter().copied().chain([part.key]).collect();
        let filter = RowFilter::new(&page, part, is_resumed, unbegun, state);
        let page = Arc::new(ListPage { page, list: Arc::clone(&state.plan), parents: part.parents.clone() });
        Some(Self { page, list, at, lineage, times, filter, additions, taken: 0, is_repeat })
    }

    /// The next item that is to be delivered. After `None` the page is done with.
    pub(super) fn next_row(&mut self, tree: &mut Tree, limits: &Limits, check: ItemCheck<'_>) -> Option<Row> {
        while self.taken < self.page.page.len() {
            if limits.has_enough_items(tree) {
                // The limit cuts the page short, so its walk must not pass for finished.
                tree.lists[self.list].queue.drop_walk(self.at);
                break;
            }
            match self.take_item(tree, check) {
                Ok(row) => {
                    self.taken += 1;
                    tree.lists[self.list].queue[self.at].part.checkpoint =
                        Some(self.page.page.checkpoint_after(self.taken));
                    if row.is_some() {
                        self.is_repeat = false;
                        return row;
                    }
                }
                Err(error) => {
                    let name = error.list().unwrap_or(&self.page.list.name).to_owned();
                    let (error, list) = (
                        self.page.page.explain(error, self.taken).in_list(&name, ""),
                        &mut tree.lists[self.list],
                    );
                    let walk = list.queue.drop_walk(self.at);
                    list.fail_part(self.at, walk.as_deref(), error);
                    break;
                }
            }
        }
        tree.lists[self.list].state.repeated_pages += u64::from(self.is_repeat);
        None
    }

    /// What can fail comes before the item is remembered or counted, so that a second try does all of it.
    fn take_item(&self, tree: &mut Tree, check: ItemCheck<'_>) -> Result<Option<Row>, Error> {
        let (index, ListPage { page, list: planned, parents }) = (self.taken, &*self.page);
        let (item, time) = (page.raw_item(index), self.times.get(index).copied());
        let ListRun { state, queue, logs, .. } = &mut tree.lists[self.list];
        let part = &queue[self.at].part;
        let Some(fate) = self.filter.judge(page, index, time, &mut logs.of(part).strays, state) else {
            return Ok(None);
        };
        let is_counted = !planned.is_delivered && part.role == Role::Read;
        // A row that is dated in the future says nothing about how far the list has been written.
        let is_past = !state.has_instants() || time < state.date.map(|date| date + MINUTE);
        if time.is_some() && is_past {
            let findings = &mut state.pass.findings;
            findings.is_unordered |= time < findings.latest;
            findings.latest = findings.latest.max(time);
        }

        let mut with_additions: Option<OwnedJson> = None;
        for (addition, value) in planned.additions.iter().zip(&self.additions) {
            let added = addition.add_to(with_additions.unwrap_or_else(|| item.into()), value);
            with_additions = Some(added.map_err(|error| self.page.explain(error))?);
        }
        let item = with_additions.as_ref().map_or(item, OwnedJson::get);
        if fate.is_delivered {
            check(&planned.name, item).map_err(|error| self.page.explain(error))?;
        }
        let parent = Parent { item, time, parents, lineage: &self.lineage, is_unchanged: fate.is_unchanged };
        let has_new_child = tree.pass_to_children(self.list, &parent)?;

        let ListRun { state, fresh_items, .. } = &mut tree.lists[self.list];
        let is_delivered = fate.is_delivered || (fate.may_be_new && has_new_child);
        if let Some(found) = fate.repeats {
            state.memory.recent.mark_matched(found);
        } else if is_delivered && let Some(row) = fate.row {
            state.memory.recent.add(row);
            fresh_items.look_for_move(state, &self.page, index, row);
        }
        let counts = &mut state.pass.counts;
        counts.items = counts.items.saturating_add((is_delivered || is_counted).into());
        Ok(is_delivered.then_some(Row { index, with_additions }))
    }
}
