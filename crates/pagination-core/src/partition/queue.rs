//! Opens the partitions, one after another.

use std::sync::Arc;
use std::task::{Context, Poll, ready};

use super::{ChildOf, Members, Partitions};
use crate::checkpoint::{PartitionProgress, Unfinished};
use crate::group::{Member, Pace, WalkGroup};
use crate::over_http::{Membership, PageInternals};
use crate::{Checkpoint, End, Error, ErrorKind, Json, Page, Paginator};

pub(super) struct PartitionQueue {
    remaining: Remaining,
    walks: WalkGroup,
    /// How many partitions have been opened, in this run or an earlier one.
    pub(super) opened: u64,
    /// Those that an earlier run left unfinished, and this one has yet to open.
    pub(super) to_reopen: Vec<Unfinished>,
}

enum Remaining {
    /// With the index of the next.
    Fixed(Arc<[Paginator]>, usize),
    Children(Box<Parents>, ChildOf),
}

/// The walk of the parents, read item by item.
struct Parents {
    walk: Member,
    /// The latest page, and how many of its items have been taken.
    page: Option<(Page, usize)>,
}

/// A partition that has been opened.
pub(super) struct OpenedPartition {
    pub(super) membership: Membership,
    pub(super) walk: Member,
    /// Where the parents' walk was just before this partition's item.
    pub(super) before_parent: Option<Checkpoint>,
}

impl PartitionQueue {
    pub(super) fn new(list: &Partitions, from: PartitionProgress, mut walks: WalkGroup) -> Self {
        let remaining = match &list.members {
            Members::Fixed(paginators) => Remaining::Fixed(Arc::clone(paginators), 0),
            Members::Children(parents, child_of) => {
                walks.share_limiter_of(parents);
                let walk = walks.open(Paginator::clone(parents), from.parents, Pace::Own);
                Remaining::Children(Parents { walk, page: None }.into(), Arc::clone(child_of))
            }
        };
        Self { remaining, walks, opened: from.opened, to_reopen: from.unfinished }
    }

    /// The next partition that is not finished.
    pub(super) fn poll(&mut self, cx: &mut Context<'_>) -> Poll<Result<Option<OpenedPartition>, Error>> {
        loop {
            let before_parent = self.parents();
            let Some((membership, paginator)) = ready!(self.remaining.poll(cx, before_parent.as_ref()))?
            else {
                let lost = "the list of parents has lost an item whose children were not finished";
                let whole = self.to_reopen.is_empty().then_some(None);
                return Poll::Ready(whole.ok_or_else(|| Error::new(ErrorKind::Incomplete, lost)));
            };
            let to_reopen = self.to_reopen.iter().position(|it| it.index == membership.index);
            if membership.index >= self.opened || to_reopen.is_some() {
                self.opened = self.opened.max(membership.index.saturating_add(1));
                let from = to_reopen.map(|at| self.to_reopen.remove(at).checkpoint);
                let walk = self.walks.open(paginator, from, Pace::Own);
                return Poll::Ready(Ok(Some(OpenedPartition { membership, walk, before_parent })));
            }
        }
    }

    /// Where the parents' walk is.
    pub(super) fn parents(&self) -> Option<Checkpoint> {
        let Remaining::Children(parents, _) = &self.remaining else { return None };
        Some(match &parents.page {
            Some((page, taken)) => page.checkpoint_after(*taken),
            None => parents.walk.start().clone(),
        })
    }

    /// How the parents' walk ended.
    pub(super) fn end(&self) -> Option<End> {
        match &self.remaining {
            Remaining::Fixed(paginators, next) => (*next == paginators.len()).then_some(End::AllPartitions),
            Remaining::Children(parents, _) => {
                Some(*parents.walk.outcome()?.as_ref().unwrap_or(&End::Failed))
            }
        }
    }
}

impl Remaining {
    fn poll(
        &mut self,
        cx: &mut Context<'_>,
        before: Option<&Checkpoint>,
    ) -> Poll<Result<Option<(Membership, Paginator)>, Error>> {
        let (parents, child_of) = match self {
            Self::Children(parents, child_of) => (parents, child_of),
            Self::Fixed(paginators, next) => {
                let membership = Membership { index: *next as u64, parent: None };
                let paginator = paginators.get(*next).inspect(|_| *next += 1);
                return Poll::Ready(Ok(paginator.map(|paginator| (membership, paginator.clone()))));
            }
        };
        let Some(parent) = ready!(parents.poll_item(cx))? else { return Poll::Ready(Ok(None)) };
        let index = before.map_or(0, Checkpoint::items);
        let paginator = child_of(parent).map_err(|error| {
            error.leading_to(ErrorKind::Incomplete, format!("the parent at index {index} gives no partition"))
        })?;
        Poll::Ready(Ok(Some((Membership { index, parent: Some(parent.raw().into()) }, paginator))))
    }
}

impl Parents {
    fn poll_item(&mut self, cx: &mut Context<'_>) -> Poll<Result<Option<Json<'_>>, Error>> {
        while self.page.as_ref().is_none_or(|(page, taken)| *taken == page.len()) {
            if let Some(outcome) = self.walk.outcome() {
                return Poll::Ready(outcome.clone().map(|_| None));
            }
            self.walk.fetch();
            if !self.walk.poll(cx) {
                return Poll::Pending;
            }
            self.page = self.walk.take_page().map(|page| (page, 0)).or(self.page.take());
        }
        Poll::Ready(Ok(self.page.as_mut().map(|(page, taken)| {
            *taken += 1;
            page.raw_item(*taken - 1)
        })))
    }
}
