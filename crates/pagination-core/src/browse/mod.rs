//! Moves about in a list whose positions can be computed.
//!
//! Each page is fetched by a walk of its own, which is resumed at that page and stops after it. So a browser decides only
//! which pages to fetch and to keep, and everything about a request is as in any walk.
//!
//! | type | decides |
//! |---|---|
//! | [`Extent`] | which page holds an index, and where the list ends |
//! | [`Cache`] | which pages are kept |
//! | [`BrowserState`] | which pages are loaded, and whether they are believed |

mod cache;
mod extent;
mod load;
mod lookahead;
mod methods;
mod step;

use std::collections::VecDeque;
use std::fmt;
use std::sync::Arc;
use std::task::{Context, Poll, ready};

use cache::Cache;
use extent::Extent;
use load::{PageLoad, PageResult};
use lookahead::Lookahead;
pub(crate) use methods::{async_moves, blocking_moves, browser_accessors, moves};
pub use step::Step;
pub(crate) use step::step_blocking;

use crate::checkpoint::{Counts, NextPage, Snapshot};
use crate::driver::{Reader, Runtime};
use crate::settings::WalkSettings;
use crate::util::pluralize;
use crate::walk::{PageMeta, Protocol, ReadyPage};
use crate::{Checkpoint, Error, ErrorKind};

/// Starts walks of one list.
pub(crate) trait Browsable {
    type Protocol: Protocol;
    type Runtime: Runtime<Self::Protocol>;

    fn settings(&self) -> WalkSettings;

    fn protocol(&self) -> Result<Self::Protocol, Error>;

    fn open(
        &self,
        protocol: Result<Self::Protocol, Error>,
        settings: &WalkSettings,
    ) -> Reader<Self::Protocol, Self::Runtime>;
}

type ContentOf<S> = <<S as Browsable>::Protocol as Protocol>::Body;
type ErrorOf<S> = <<S as Browsable>::Protocol as Protocol>::Error;

/// An item's page, its index there, and where the page lies.
pub(crate) type Found<'a, S> = (&'a ContentOf<S>, usize, &'a PageMeta);

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Move {
    Next,
    Prev,
    Seek(u64),
}

/// What outlasts a reset.
#[derive(Clone, Copy)]
pub(crate) struct CacheSettings {
    pub(crate) cache_pages: usize,
    pub(crate) low_water: u64,
    pub(crate) high_water: u64,
}

pub(crate) struct BrowserState<S: Browsable> {
    pub(crate) source: S,
    pub(crate) cache_settings: CacheSettings,
    settings: WalkSettings,
    /// Why the list cannot be browsed.
    setup_error: Option<Error>,
    extent: Extent,
    cache: Cache<ContentOf<S>>,
    /// They finish in this order, so that a page is compared only with those asked for before it.
    loads: VecDeque<PageLoad<S>>,
    lookahead: Lookahead,
    /// A page and its first index, which count only if the page after it proves to be different.
    unconfirmed: Option<(u64, ReadyPage<ContentOf<S>>)>,
    /// Where an earlier page had its items, if that was detected.
    items_path: Option<String>,
    index: Option<u64>,
}

impl<S: Browsable> BrowserState<S> {
    pub(crate) fn new(source: S) -> Self {
        let mut settings = source.settings();
        // A 429 to one page's walk must hold back the others.
        settings.limiter.get_or_insert_default();
        let rules = source.protocol().map(|protocol| protocol.rules().clone());
        let setup_error = rules.clone().and_then(|rules| extent::check(&rules, &settings)).err();
        Self {
            source,
            cache_settings: CacheSettings { cache_pages: 16, low_water: 0, high_water: 0 },
            settings,
            setup_error,
            extent: Extent::new(rules.unwrap_or_default()),
            cache: Cache::default(),
            loads: VecDeque::new(),
            lookahead: Lookahead::default(),
            unconfirmed: None,
            items_path: None,
            index: None,
        }
    }

    pub(crate) fn reset(&mut self, source: S) {
        *self = Self { cache_settings: self.cache_settings, ..Self::new(source) };
    }

    /// The item moved to, if there is one. Until that is ready, the browser stays where it is.
    pub(crate) fn poll_move(
        &mut self,
        to: Move,
        cx: &mut Context<'_>,
    ) -> Poll<Result<Option<Found<'_, S>>, ErrorOf<S>>> {
        self.check()?;
        let index = match (to, self.index) {
            (Move::Seek(index), _) => Some(index),
            (Move::Next, here) => here.map_or(Some(0), |here| here.checked_add(1)),
            (Move::Prev, here) => here.and_then(|here| here.checked_sub(1)),
        };
        let Some(index) = index else { return Poll::Ready(Ok(None)) };
        if !ready!(self.poll_page_of(index, cx))? {
            return Poll::Ready(Ok(None));
        }
        self.index = Some(index);
        self.lookahead.follow(to);
        self.look_ahead(index, cx);
        let found = self.cache.page_of(index);
        Poll::Ready(Ok(found.map(|(items, page)| (&page.body, (index - items.start) as usize, &page.meta))))
    }

    pub(crate) fn out_of_range(&self, index: u64) -> ErrorOf<S> {
        let list = match self.extent.total() {
            Some(total) => format!("the list has {}", pluralize(total, "item")),
            None => "the list ends before it".to_owned(),
        };
        Error::new(ErrorKind::OutOfRange, format!("there is no item at index {index}: {list}")).into()
    }

    pub(crate) fn index(&self) -> Option<u64> {
        self.index
    }

    pub(crate) fn total(&self) -> Option<u64> {
        self.extent.total()
    }

    pub(crate) fn total_pages(&self) -> Option<u64> {
        self.extent.total_pages()
    }

    pub(crate) fn page_size(&self) -> Option<u64> {
        self.extent.page_size()
    }

    pub(crate) fn describe(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Browser")
            .field("index", &self.index)
            .field("total", &self.total())
            .finish_non_exhaustive()
    }

    fn check(&self) -> Result<(), Error> {
        if self.cache_settings.cache_pages == 0 {
            return Err(Error::setup("the cache must hold at least one page"));
        }
        if self.cache_settings.low_water > self.cache_settings.high_water {
            return Err(Error::setup("the low water mark is above the high one"));
        }
        self.setup_error.clone().map_or(Ok(()), Err)
    }

    /// Brings the page that holds `index` into the cache, and says whether there is one.
    fn poll_page_of(&mut self, index: u64, cx: &mut Context<'_>) -> Poll<Result<bool, ErrorOf<S>>> {
        loop {
            if self.extent.is_past_the_end(index) {
                return Poll::Ready(self.extent.check_total(index).map(|()| false).map_err(Into::into));
            }
            if self.cache.page_of(index).is_some() {
                return Poll::Ready(Ok(true));
            }
            let start = self.first_step_to(self.start_of(index));
            if self.loads.is_empty() {
                self.send(start, false);
            }
            let is_needed = self
                .loads
                .front()
                .is_some_and(|it| it.start == start || self.extent.span(it.start).contains(&index));
            match self.poll_loads(index, cx) {
                Poll::Ready(Err(error)) if is_needed => return Poll::Ready(Err(error)),
                Poll::Ready(_) => {}
                Poll::Pending if is_needed => return Poll::Pending,
                Poll::Pending => drop(self.loads.pop_front()),
            }
        }
    }

    /// The first index of the page to ask for, for an index that is not in the cache.
    fn start_of(&self, index: u64) -> u64 {
        self.extent.start_of(index, self.cache.end_before(index))
    }

    /// Lets every load make progress, and takes in the first if it has its result. Pages near `focus` are kept.
    fn poll_loads(&mut self, focus: u64, cx: &mut Context<'_>) -> Poll<Result<(), ErrorOf<S>>> {
        self.loads.iter_mut().for_each(|load| load.advance(cx));
        let Some((start, result)) = self.loads.front_mut().and_then(PageLoad::result) else {
            return Poll::Pending;
        };
        self.loads.pop_front();
        let finished = self.finish_load(start, result, focus);
        self.lookahead.note(start, finished.is_ok());
        Poll::Ready(finished)
    }

    /// The page to ask for in order to get the one at `start`, which may first need the page before it, to compare with.
    fn first_step_to(&self, start: u64) -> u64 {
        let missing = |&needed: &u64| self.unconfirmed.as_ref().is_none_or(|(at, _)| *at != needed);
        self.extent.page_to_compare(start).filter(missing).unwrap_or(start)
    }

    fn finish_load(&mut self, start: u64, result: PageResult<S>, focus: u64) -> Result<(), ErrorOf<S>> {
        let Some(page) = result.transpose()? else {
            self.extent.end_by(start);
            return Ok(());
        };
        let number = page.meta.number;
        self.check_and_keep(start, page, focus).map_err(|error| error.on_page(number).into())
    }

    fn check_and_keep(&mut self, start: u64, page: ReadyPage<ContentOf<S>>, focus: u64) -> Result<(), Error> {
        let digest = page.meta.before.digest.filter(|_| !self.extent.allows_repeats());
        let duplicate =
            digest.and_then(|it| self.cache.duplicate_of(start, it).or(self.extent.duplicate_of(start, it)));
        if let Some(duplicate) = duplicate {
            return self.extent.note_repeat(start, duplicate);
        }
        if let Some(needed) = self.extent.page_to_compare(start).filter(|_| digest.is_some()) {
            match self.unconfirmed.take().filter(|(at, _)| *at == needed) {
                Some((_, unconfirmed)) if unconfirmed.meta.before.digest == digest => {
                    self.extent.end_by(start);
                    return Ok(());
                }
                Some((at, unconfirmed)) => self.keep(at, unconfirmed, focus)?,
                None => {
                    self.unconfirmed = Some((start, page));
                    return Ok(());
                }
            }
        }
        self.keep(start, page, focus)
    }

    fn keep(&mut self, start: u64, page: ReadyPage<ContentOf<S>>, focus: u64) -> Result<(), Error> {
        self.extent.note_page(start, &page.meta)?;
        if let Some(next_page) = &page.meta.checkpoint(page.meta.len).snapshot.next_page {
            self.items_path.clone_from(&next_page.items_path);
        }
        self.cache.insert(start, page);
        self.cache.shrink(self.cache_settings.cache_pages, focus, start);
        Ok(())
    }

    /// A load that `runs_ahead` gets a thread or a task, if the source has any.
    fn send(&mut self, start: u64, runs_ahead: bool) {
        let counts = self.extent.counts_at(start);
        let mut settings =
            WalkSettings { prefetch: runs_ahead.into(), concurrency: 1, ..self.settings.clone() };
        settings.limits.max_pages = Some(counts.pages.saturating_add(1));
        let protocol = self.source.protocol().and_then(|mut protocol| {
            if start > 0 {
                settings.checkpoint = Some(self.checkpoint_at(&mut protocol, counts, &settings)?);
            }
            Ok(protocol)
        });
        self.loads.push_back(PageLoad::new(start, self.source.open(protocol, &settings)));
    }

    /// The checkpoint that a walk from the first page would have after `counts`.
    fn checkpoint_at(
        &self,
        protocol: &mut S::Protocol,
        counts: Counts,
        settings: &WalkSettings,
    ) -> Result<Checkpoint, Error> {
        let first = protocol.begin(&NextPage::default())?;
        let request = protocol.advance(&first, counts.travelled).ok_or_else(|| {
            let message = format!("the position of index {} cannot be computed", counts.passed);
            Error::new(ErrorKind::OutOfRange, message)
        })?;
        let next_page = NextPage { items_path: self.items_path.clone(), ..protocol.store(&request) };
        let snapshot = Snapshot {
            next_page: Some(next_page),
            counts,
            ..Snapshot::of(settings.add_to(protocol.identity()))
        };
        Ok(Checkpoint::at(Arc::new(snapshot)))
    }

    /// Never waits for a load, and reports no failure.
    fn look_ahead(&mut self, here: u64, cx: &mut Context<'_>) {
        // A source that answers at once could otherwise hold the consumer for as long as it keeps changing.
        for _ in 0..self.cache_settings.cache_pages {
            while self.poll_loads(here, cx).is_ready() {}
            let Some(start) = self.next_to_prefetch(here) else { return };
            self.send(start, true);
        }
    }

    fn next_to_prefetch(&mut self, here: u64) -> Option<u64> {
        let gap = self.gap_ahead(here);
        let is_low = gap.is_some_and(|gap| gap.abs_diff(here) <= self.cache_settings.low_water);
        self.lookahead.is_filling = is_low || (self.lookahead.is_filling && gap.is_some());
        let start = self.start_of(gap?);
        let is_new = self.lookahead.failed != Some(start) && self.loads.iter().all(|it| it.start != start);
        (self.lookahead.is_filling && is_new && self.loads.len() < self.settings.concurrency).then_some(start)
    }

    /// The nearest index ahead that is neither cached nor on its way, if it is within the high mark and the cache's room.
    fn gap_ahead(&self, here: u64) -> Option<u64> {
        let mut index = here;
        for _ in 0..self.cache_settings.cache_pages {
            if index.abs_diff(here) > self.cache_settings.high_water || self.extent.is_past_the_end(index) {
                return None;
            }
            let mut loading = self.loads.iter().map(|load| self.extent.span(load.start));
            let cached = self.cache.page_of(index).map(|(items, _)| items);
            let Some(items) = cached.or_else(|| loading.find(|items| items.contains(&index))) else {
                return Some(index);
            };
            index = if self.lookahead.is_backward { items.start.checked_sub(1)? } else { items.end };
        }
        None
    }
}
