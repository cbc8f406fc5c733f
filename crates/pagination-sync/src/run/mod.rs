//! One run of a job.
//!
//! Each list has a [`Queue`](queue::Queue) of parts. A part is one walk: a request, for one parent and one range of time.
//! When an item is taken from a page, the parts of its children join their lists' queues. A range that is too long is
//! replaced by its pieces. So the queues are all that is left to do, and they are the checkpoint.
//!
//! | file | decides |
//! |---|---|
//! | `beginning`, `sync_range` | whether a stored state fits, and which range each list covers |
//! | `tree`, `combiner` | which requests an item leads to |
//! | `planner` | which ranges a request asks for |
//! | `scheduler` | which part may send a request, and whose page comes next |
//! | `list_run` | the life of a part, from its first request to its end |
//! | `request`, `splitter` | what a part sends, and whether its range is replaced by pieces |
//! | `page_times`, `shifts` | what a page's times show: an error, an early end or a shift |
//! | `walk_results`, `request_log` | what a walk, and all walks of one request, have proved |
//! | `current_page`, `row_filter`, `strays` | which items are delivered |
//! | `moved` | whether an item's old version has followed its new one |
//! | `recovery`, `failures` | whether a part that has failed is tried in another way, and whether its list goes on |
//! | `stalls` | which requests have to go last |
//! | `ending`, `settlement`, `horizon` | how the run ends, and how far coverage grows |
//!
//! Nothing here does I/O. Walks are opened on a `WalkGroup`, which has the transport and its clock.

mod beginning;
mod clock;
mod combiner;
mod current_page;
mod ending;
mod failures;
mod hints;
mod horizon;
mod limits;
mod list_run;
mod list_state;
mod moved;
mod open_walk;
mod page_times;
mod planner;
mod queue;
mod reader;
mod recovery;
mod request;
mod request_log;
mod row_filter;
mod scheduler;
mod settlement;
mod shifts;
mod splitter;
mod stalls;
mod strays;
mod sync_range;
mod tree;
mod values;
mod walk_results;
mod warnings;

use std::sync::Arc;
use std::task::{Context, Poll, ready};

use clock::Clock;
use current_page::{CurrentPage, ItemCheck};
pub(crate) use ending::Outcome;
use limits::Limits;
use list_run::ListRun;
use pagination_core::internal::WalkGroup;
use pagination_core::{Error, ErrorKind, Verdict};
pub(crate) use reader::Reader;
use scheduler::Scheduler;
use tree::Tree;
use warnings::Warnings;

use crate::batch::{ListPage, Row};
use crate::memory::{Memory, Role};
use crate::plan::{Options, Plan};
use crate::stored::{Journal, checkpoint_text};
use crate::{Progress, State};

pub(crate) struct Run {
    options: Options,
    tree: Tree,
    /// What is remembered of the lists that this run does not have.
    memory: Memory,
    #[cfg_attr(not(feature = "export"), expect(dead_code, reason = "only an output keeps a journal"))]
    journal: Journal,
    clock: Clock,
    limits: Limits,
    current: Option<CurrentPage>,
    warnings: Warnings,
    verdict: Option<Verdict>,
    /// One for each list, once the run has done all that it can.
    outcomes: Vec<Outcome>,
}

/// What an output has to know about a list.
#[cfg(feature = "export")]
pub(crate) struct DeliveredList {
    pub(crate) plan: Arc<crate::plan::PlannedList>,
    pub(crate) is_resumed: bool,
    pub(crate) is_strict: bool,
    pub(crate) is_synced: bool,
    pub(crate) keeps_going: bool,
    pub(crate) now: crate::time::Point,
    /// `None` unless the run has done all that it can.
    pub(crate) outcome: Option<Outcome>,
}

impl Run {
    pub(crate) fn new(mut plan: Plan) -> Result<Self, Error> {
        let mut memory = std::mem::take(&mut plan.options.state).read(Some(&plan))?;
        let clock = Clock::new(plan.options.now);
        let tree = beginning::begin(&plan, &mut memory, clock.now())?;
        Ok(Self {
            limits: Limits::new(&plan.options, &tree),
            warnings: Warnings::new(&plan.options.group),
            options: plan.options,
            journal: Journal::default(),
            tree,
            memory,
            clock,
            current: None,
            verdict: None,
            outcomes: Vec::new(),
        })
    }

    /// Makes the next page of a delivered list the current one. `None` at the end.
    fn poll_page(&mut self, walks: &mut WalkGroup, cx: &mut Context<'_>) -> Poll<Option<Result<(), Error>>> {
        if self.verdict.is_some() {
            return Poll::Ready(None);
        }
        let step = self.poll_step(walks, cx);
        self.catch_up();
        let Some(verdict) = ready!(step).transpose() else { return Poll::Ready(Some(Ok(()))) };
        self.tree.lists.iter_mut().for_each(|list| list.queue.drop_walks());
        self.verdict = Some(*verdict.as_ref().unwrap_or(&Verdict::Failed));
        self.report_progress();
        Poll::Ready(verdict.err().map(Err))
    }

    /// Gives the verdict, or `None` for a page.
    fn poll_step(
        &mut self,
        walks: &mut WalkGroup,
        cx: &mut Context<'_>,
    ) -> Poll<Result<Option<Verdict>, Error>> {
        self.clock.begin(walks.now());
        let mut scheduler = Scheduler::new(self.options.group.concurrency());
        loop {
            self.catch_up();
            if walks.is_cancelled() {
                return Poll::Ready(Err(Error::new(ErrorKind::Cancelled, "the run was cancelled")));
            }
            if self.tree.is_idle() {
                return Poll::Ready(self.finish().map(Some));
            }
            if self.limits.are_reached(&self.tree) {
                return Poll::Ready(ending::stop(&mut self.tree).map(Some));
            }
            let mut has_moved = self.tree.receive(walks, &mut self.clock, cx);
            has_moved |= self.tree.close_parts();
            stalls::postpone(&mut self.tree);
            // With concurrency, requests leave before a page is handed over, so that they run while it is worked on.
            while self.options.group.concurrency() > 1 && scheduler.request(&mut self.tree, walks) {
                has_moved = true;
                self.tree.receive(walks, &mut self.clock, cx);
            }
            if let Some((list, at)) = scheduler.due_page(&self.tree) {
                self.current = CurrentPage::begin(&mut self.tree, list, at);
                let ListRun { state, queue, .. } = &self.tree.lists[list];
                if state.plan.is_delivered && queue[at].part.role == Role::Read {
                    return Poll::Ready(Ok(None));
                }
                while self.next_row(&|_, _| Ok(())).is_some() {}
                has_moved = true;
            } else if let Some(error) = scheduler.due_failure(&self.tree) {
                if self.memory.is_incremental && error.kind() != ErrorKind::Cancelled {
                    ending::interrupt(&mut self.tree, &error);
                    self.outcomes = ending::finish(&mut self.tree, &self.clock);
                }
                return Poll::Ready(Err(error));
            }

            let parents =
                if has_moved { Poll::Ready(true) } else { scheduler.take_parents(&mut self.tree, cx) };
            if parents == Poll::Ready(true) || scheduler.request(&mut self.tree, walks) {
                scheduler.hold_parents();
            } else if parents.is_pending() || self.tree.requests_in_flight() > 0 {
                return Poll::Pending;
            } else if !scheduler.release_parents() && !stalls::release(&mut self.tree) {
                return Poll::Ready(Err(crate::stored::damaged()));
            }
        }
    }

    fn finish(&mut self) -> Result<Verdict, Error> {
        self.outcomes = ending::finish(&mut self.tree, &self.clock);
        self.memory.is_over = self.tree.is_over && !self.memory.is_incremental;
        let is_limited = self.tree.lists.iter().any(|list| list.state.pass.findings.is_limited);
        ending::verdict(&self.tree, if is_limited { Verdict::Stopped } else { Verdict::Proved })
    }

    /// The next item of the current page that is to be delivered.
    fn next_row(&mut self, check: ItemCheck<'_>) -> Option<Row> {
        let row = self.current.as_mut()?.next_row(&mut self.tree, &self.limits, check);
        if row.is_none() {
            self.current = None;
            self.report_progress();
        }
        row
    }

    fn current_page(&self) -> Option<&Arc<ListPage>> {
        Some(&self.current.as_ref()?.page)
    }

    fn checkpoint(&self, journal: &Journal) -> String {
        let lists = self
            .tree
            .lists
            .iter()
            .map(|list| (list.state.plan.name.as_str(), &list.state.memory, list.save()));
        checkpoint_text(&self.memory, lists, journal)
    }

    fn state(&self) -> State {
        let others = self.memory.lists.iter().map(|(name, (memory, _))| (name.as_str(), memory));
        let lists = self.tree.lists.iter().map(|list| (list.state.plan.name.as_str(), &list.state.memory));
        let (journal, text) = Journal::whole(lists.chain(others));
        State::of(self.checkpoint(&journal), text)
    }

    #[cfg(feature = "export")]
    fn take_change(&mut self) -> crate::stored::Change {
        let others = self.memory.lists.iter_mut().map(|(name, (memory, _))| (name.as_str(), memory));
        let all = self
            .tree
            .lists
            .iter_mut()
            .map(|list| (list.state.plan.name.as_str(), &mut list.state.memory))
            .chain(others);
        let (journal, clears_journal) = self.journal.take_change(all.collect());
        crate::stored::Change { checkpoint: self.checkpoint(&self.journal), journal, clears_journal }
    }

    #[cfg(feature = "export")]
    pub(crate) fn delivered_lists(&self) -> Vec<DeliveredList> {
        let delivered = self.tree.lists.iter().enumerate().filter(|(_, list)| list.state.plan.is_delivered);
        let describe = |(index, list): (usize, &ListRun)| DeliveredList {
            plan: Arc::clone(&list.state.plan),
            is_resumed: list.state.is_resumed,
            is_strict: ending::is_strict(&self.tree, index),
            is_synced: list.state.mode.is_incremental,
            keeps_going: list.state.mode.keeps_going,
            now: list.state.mode.now,
            outcome: self.outcomes.get(index).copied(),
        };
        delivered.map(describe).collect()
    }

    fn progress(&self) -> Vec<Progress> {
        let walked = self.tree.lists.iter().enumerate().filter(|(_, list)| !list.state.plan.is_values());
        walked
            .map(|(index, list)| list.state.progress(list.failures.count(), self.tree.is_finished(index)))
            .collect()
    }

    fn report_progress(&self) {
        if let Some(listener) = &self.options.on_progress {
            listener(&self.progress());
        }
    }

    /// Passes on what the lists have found since the last call, to their ancestors and to the listeners.
    fn catch_up(&mut self) {
        self.tree.mark_ancestors_behind();
        for (index, list) in self.tree.lists.iter_mut().enumerate() {
            list.state.take_events().for_each(|event| self.warnings.report(index, event));
        }
    }
}
