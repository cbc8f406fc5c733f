//! The consumer's end of a run.

use std::fmt;
use std::sync::Arc;
use std::task::{Context, Poll, ready};

use pagination_core::internal::WalkGroup;
use pagination_core::{CancelHandle, Error, Verdict, Warning, Wording};

use super::{ItemCheck, Run};
use crate::batch::{ListPage, Row};
use crate::plan::{Options, Plan};
use crate::{Batch, List, Progress, State};

pub(crate) struct Reader {
    walks: WalkGroup,
    wording: Wording,
    /// The state that it was given, which stands until a run has begun.
    given: State,
    stage: Stage,
}

enum Stage {
    /// An output may yet bring a state of its own.
    Planned(Result<Box<Plan>, Error>),
    Running(Box<Run>),
    Refused,
}

impl Reader {
    pub(crate) fn new(lists: &[List], options: &Options, mut walks: WalkGroup) -> Self {
        let plan = Plan::new(lists, options);
        if let Some(root) = plan.iter().flat_map(|plan| &plan.lists).find_map(|list| list.root.as_ref()) {
            walks.share_limiter_of(root);
        }
        Self {
            walks,
            wording: options.group.wording(),
            given: options.state.clone(),
            stage: Stage::Planned(plan.map(Box::new)),
        }
    }

    /// Begins the run from `state`.
    pub(crate) fn begin(&mut self, state: State) -> Result<&mut Run, Error> {
        let Stage::Planned(plan) = std::mem::replace(&mut self.stage, Stage::Refused) else {
            return Err(crate::error::setup(
                "the run has begun already, so an output would lack its first items",
            ));
        };
        let run = plan.and_then(|mut plan| {
            plan.options.state = state;
            Run::new(*plan)
        });
        self.stage = Stage::Running(Box::new(run.map_err(|error| error.worded(self.wording))?));
        self.run_mut().ok_or_else(crate::stored::damaged)
    }

    fn run(&self) -> Option<&Run> {
        if let Stage::Running(run) = &self.stage { Some(run) } else { None }
    }

    fn run_mut(&mut self) -> Option<&mut Run> {
        if let Stage::Running(run) = &mut self.stage { Some(run) } else { None }
    }

    /// Makes the next page of a delivered list the current one. `None` at the end.
    pub(crate) fn poll_page(&mut self, cx: &mut Context<'_>) -> Poll<Option<Result<(), Error>>> {
        if matches!(self.stage, Stage::Planned(_)) {
            self.begin(self.given.clone())?;
        }
        let Stage::Running(run) = &mut self.stage else { return Poll::Ready(None) };
        run.poll_page(&mut self.walks, cx).map_err(|error| error.worded(self.wording))
    }

    /// The next item of the current page.
    pub(crate) fn next_row(&mut self) -> Option<Row> {
        self.next_checked_row(&|_, _| Ok(()))
    }

    fn next_checked_row(&mut self, check: ItemCheck<'_>) -> Option<Row> {
        if self.walks.is_cancelled() { None } else { self.run_mut()?.next_row(check) }
    }

    pub(crate) fn current_page(&self) -> Option<&Arc<ListPage>> {
        self.run()?.current_page()
    }

    pub(crate) fn poll_batch(&mut self, cx: &mut Context<'_>) -> Poll<Option<Result<Batch, Error>>> {
        self.poll_checked_batch(cx, &|_, _| Ok(()))
    }

    /// An item that `check` refuses fails its request, and is not counted as delivered.
    pub(crate) fn poll_checked_batch(
        &mut self,
        cx: &mut Context<'_>,
        check: ItemCheck<'_>,
    ) -> Poll<Option<Result<Batch, Error>>> {
        let page = ready!(self.poll_page(cx)?).and_then(|()| self.current_page().cloned());
        Poll::Ready(page.map(|page| {
            Ok(Batch { page, rows: std::iter::from_fn(|| self.next_checked_row(check)).collect() })
        }))
    }

    pub(crate) fn state(&self) -> State {
        self.run().map_or_else(|| self.given.clone(), Run::state)
    }

    #[cfg(feature = "export")]
    pub(crate) fn take_change(&mut self) -> crate::stored::Change {
        self.run_mut().map(Run::take_change).unwrap_or_default()
    }

    #[cfg(feature = "export")]
    pub(crate) fn delivered_lists(&self) -> Vec<super::DeliveredList> {
        self.run().map(Run::delivered_lists).unwrap_or_default()
    }

    pub(crate) fn failures(&self) -> Vec<Error> {
        let lists = self.run().into_iter().flat_map(|run| &run.tree.lists);
        lists
            .flat_map(|list| list.failures.errors())
            .map(|error| error.clone().worded(self.wording))
            .collect()
    }

    pub(crate) fn progress(&self) -> Vec<Progress> {
        self.run().map(Run::progress).unwrap_or_default()
    }

    pub(crate) fn verdict(&self) -> Option<Verdict> {
        if matches!(self.stage, Stage::Refused) { Some(Verdict::Failed) } else { self.run()?.verdict }
    }

    pub(crate) fn warnings(&self) -> Vec<Warning> {
        self.run().map(|run| run.warnings.to_vec()).unwrap_or_default()
    }

    pub(crate) fn cancel_handle(&self) -> CancelHandle {
        self.walks.cancel_handle()
    }

    pub(crate) fn describe(&self, name: &str, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct(name)
            .field("progress", &self.progress())
            .field("verdict", &self.verdict())
            .finish_non_exhaustive()
    }
}
