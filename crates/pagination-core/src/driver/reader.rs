//! The consumer's end of a walk.

use std::fmt;
use std::future::poll_fn;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::mpsc::TryRecvError;
use std::sync::{Arc, Mutex, PoisonError};
use std::task::{Context, Poll, ready};

use super::background::{PageSender, run_in_background};
use super::progress::Progress;
use super::runtime::{Runtime, Spawner};
use super::shared::{CancelHandle, Group, Shared};
use super::{Driver, Message};
use crate::checkpoint::{Doubts, Identity};
use crate::error::WalkError;
use crate::event::Listeners;
use crate::settings::WalkSettings;
use crate::util::queue::{Receiver, queue};
use crate::util::{TraceContext, block_on};
use crate::walk::{PageMeta, Protocol, ReadyPage, Walk, fail_on_doubt};
use crate::{Checkpoint, End, Error, ErrorKind, Event, Verdict, Warning, Wording};

pub(crate) struct Reader<C: Protocol, H: Runtime<C>> {
    /// The lock is never contended. It makes a walk `Sync`.
    input: Mutex<Input<C, H>>,
    shared: Arc<Shared>,
    listeners: Listeners,
    /// The caller's until the first pull, and then the walk's own.
    trace: TraceContext,
    wording: Wording,
    /// The checkpoint until the first page has been delivered.
    start: Checkpoint,
    meta: Option<PageMeta>,
    /// The page whose items are being handed out one by one, and how many are gone.
    body: Option<C::Body>,
    taken: usize,
    received: u64,
    has_begun: bool,
    end: Option<End>,
    /// A pull has given `None`. After an error that is one pull later than the end.
    is_exhausted: bool,
}

type PageResult<C> = Result<ReadyPage<<C as Protocol>::Body>, <C as Protocol>::Error>;

type Merge<C> = Box<dyn FnMut(&mut Context<'_>) -> Poll<Message<C>> + Send>;

/// Where a reader gets its pages.
enum Input<C: Protocol, H: Runtime<C>> {
    BadSetup(Error),
    Inline(Box<Driver<C, H>>),
    /// The function moves the driver to a thread or a task, at the first pull.
    BeforeBackground(Box<Driver<C, H>>, fn(Box<Driver<C, H>>, PageSender<C>)),
    Background(Receiver<Message<C>>),
    /// The pages come from other walks.
    Merged(Merge<C>),
    Over,
}

impl<C: Protocol, H: Runtime<C>> Reader<C, H> {
    /// A reader that polls the driver itself, so that nothing happens between pulls.
    pub(crate) fn lazy(protocol: Result<C, Error>, settings: &WalkSettings, runtime: H) -> Self {
        Self::of(settings, |shared, listeners| {
            let (walk, from) = Walk::new(protocol?, settings, fastrand::u64(..))?;
            let driver = Driver::new(walk, runtime, Arc::clone(shared), listeners.clone(), settings);
            Ok((Input::Inline(Box::new(driver)), from))
        })
    }

    /// A reader of pages that come from other readers, which [`join`](Self::join) its group.
    pub(crate) fn merging(
        from: Result<Checkpoint, Error>,
        settings: &WalkSettings,
        merge: impl FnOnce(&Checkpoint, Group) -> Merge<C>,
    ) -> Self {
        Self::of(settings, |shared, _| {
            from.map(|from| (Input::Merged(merge(&from, Group(Arc::clone(shared)))), from))
        })
    }

    pub(crate) fn join(&self, group: &Group, shares_warnings: bool) {
        self.shared.join(group, shares_warnings);
    }

    fn of(
        settings: &WalkSettings,
        open: impl FnOnce(&Arc<Shared>, &Listeners) -> Result<(Input<C, H>, Checkpoint), Error>,
    ) -> Self {
        let (shared, listeners) = (Arc::<Shared>::default(), settings.listeners.clone());
        let (input, start) = open(&shared, &listeners).unwrap_or_else(|error| {
            (
                Input::BadSetup(error),
                settings.checkpoint.clone().unwrap_or_else(|| Checkpoint::unstarted(Identity::default())),
            )
        });
        let input = Mutex::new(input);
        Self {
            input,
            shared,
            listeners,
            trace: TraceContext::current(),
            wording: settings.wording,
            start,
            meta: None,
            body: None,
            taken: 0,
            received: 0,
            has_begun: false,
            end: None,
            is_exhausted: false,
        }
    }

    /// A reader whose driver runs in the background if the settings ask for speed.
    pub(crate) fn new(protocol: Result<C, Error>, settings: &WalkSettings, runtime: H) -> Self
    where
        H: Spawner,
        Driver<C, H>: Send + 'static,
        PageSender<C>: Send + 'static,
    {
        let mut reader = Self::lazy(protocol, settings, runtime);
        let input = reader.input();
        *input = match std::mem::replace(input, Input::Over) {
            Input::Inline(driver) if settings.runs_ahead() || settings.is_one_of_many => {
                Input::BeforeBackground(driver, run_in_background)
            }
            input => input,
        };
        reader
    }

    /// The next page, with all its items counted as taken.
    pub(crate) fn poll_page(&mut self, cx: &mut Context<'_>) -> Poll<Option<PageResult<C>>> {
        let page = ready!(self.poll_next_page(cx));
        if let Some(Ok(page)) = &page {
            self.taken = page.meta.len;
        }
        Poll::Ready(page)
    }

    /// Whether [`take_item`](Self::take_item) has one to give.
    #[inline]
    pub(crate) fn has_item(&self) -> bool {
        self.meta.as_ref().is_some_and(|meta| self.taken < meta.len) && !self.shared.is_stopped()
    }

    /// Blocks until there is an item to take. `None` at the end.
    #[inline]
    pub(crate) fn refill(&mut self) -> Option<Result<(), C::Error>> {
        if self.has_item() { Some(Ok(())) } else { block_on(poll_fn(|cx| self.poll_refill(cx))) }
    }

    /// Fetches pages until there is an item to take.
    pub(crate) fn poll_refill(&mut self, cx: &mut Context<'_>) -> Poll<Option<Result<(), C::Error>>> {
        while !self.has_item() {
            self.body = None;
            match ready!(self.poll_next_page(cx)) {
                Some(Ok(page)) => self.body = Some(page.body),
                Some(Err(error)) => return Poll::Ready(Some(Err(error))),
                None => return Poll::Ready(None),
            }
        }
        Poll::Ready(Some(Ok(())))
    }

    /// Counts the next item as taken, and gives its page, its index there, and where the page lies.
    #[inline]
    pub(crate) fn take_item(&mut self) -> Option<(&mut C::Body, usize, &PageMeta)> {
        let (body, meta, index) = (self.body.as_mut()?, self.meta.as_ref()?, self.taken);
        self.taken += 1;
        if self.listeners.has_listeners() {
            let (page, index_in_page) = (meta.number, index as u64);
            let index = meta.first_index.saturating_add(index_in_page);
            self.trace.within(|| self.listeners.emit(&Event::Item { page, index_in_page, index }));
        }
        Some((body, index, meta))
    }

    fn poll_next_page(&mut self, cx: &mut Context<'_>) -> Poll<Option<PageResult<C>>> {
        if self.end.is_some() {
            self.is_exhausted = true;
            return Poll::Ready(None);
        }
        if !std::mem::replace(&mut self.has_begun, true) {
            // A handler that returns a stream has left its span by the time of the first pull. A stream that was made
            // outside any span may be pulled within one.
            self.trace = self.trace.or_current().for_a_walk();
            self.trace.clone().within(|| self.repeat_earlier_doubts());
        }
        let result = match ready!(self.trace.clone().within(|| self.poll_input(cx))) {
            Message::Page(page) => {
                (self.meta, self.taken) = (Some(page.meta.clone()), 0);
                self.received += 1;
                return Poll::Ready(Some(Ok(page)));
            }
            Message::Done(result) => result,
        };
        *self.input() = Input::Over;
        self.shared.stop();
        self.end = Some(*result.as_ref().unwrap_or(&End::Failed));
        self.is_exhausted = result.is_ok();
        Poll::Ready(result.err().map(|mut error| {
            error.error_mut().set_checkpoint(self.checkpoint());
            // The default must not undo the wording that a partition's own paginator chose.
            if self.wording != Wording::default() {
                error.amend(|error| error.worded(self.wording));
            }
            Err(error)
        }))
    }

    /// What an earlier run doubted is still in doubt.
    fn repeat_earlier_doubts(&mut self) {
        if matches!(self.input(), Input::BadSetup(_)) {
            return;
        }
        for doubt in self.start.snapshot.doubts.warnings.iter().filter(|doubt| self.shared.add_warning(doubt))
        {
            let event = Event::Warning(doubt.clone());
            #[cfg(feature = "tracing")]
            super::event_log::EventLog::default().record(&event);
            self.listeners.emit(&event);
        }
    }

    fn poll_input(&mut self, cx: &mut Context<'_>) -> Poll<Message<C>> {
        let failure = |kind, message| Message::Done(Err(Error::new(kind, message).into()));
        let shared = Arc::clone(&self.shared);
        shared.consumer.register(cx.waker());
        let is_new_demand = shared.demand.swap(self.received + 1, SeqCst) <= self.received;
        let input = self.input();
        let next = match input {
            _ if shared.is_stopped() => None,
            Input::BadSetup(error) => Some(Message::Done(Err(error.clone().into()))),
            Input::Inline(driver) => ready!(driver.poll(cx)),
            Input::Merged(merge) => Some(ready!(merge(cx))),
            Input::BeforeBackground(..) => {
                let (sender, receiver) = queue();
                if let Input::BeforeBackground(driver, start) =
                    std::mem::replace(input, Input::Background(receiver))
                {
                    start(driver, PageSender { sender: Some(sender), shared });
                }
                return Poll::Pending;
            }
            Input::Background(receiver) => {
                if is_new_demand {
                    shared.driver.wake();
                    // On a runtime with one thread, this is the driver's chance to send before the page is worked on.
                    if !H::BLOCKS {
                        cx.waker().wake_by_ref();
                        return Poll::Pending;
                    }
                }
                match receiver.try_recv() {
                    Ok(next) => Some(next),
                    Err(TryRecvError::Empty) => return Poll::Pending,
                    Err(TryRecvError::Disconnected) if shared.is_stopped() => None,
                    Err(TryRecvError::Disconnected) => Some(failure(
                        ErrorKind::Transport,
                        "the thread or task that fetches ahead panicked or never ran",
                    )),
                }
            }
            Input::Over => None,
        };
        Poll::Ready(next.unwrap_or_else(|| failure(ErrorKind::Cancelled, "the walk was cancelled")))
    }

    fn input(&mut self) -> &mut Input<C, H> {
        self.input.get_mut().unwrap_or_else(PoisonError::into_inner)
    }

    pub(crate) fn checkpoint(&self) -> Checkpoint {
        let checkpoint =
            self.meta.as_ref().map_or_else(|| self.start.clone(), |meta| meta.checkpoint(self.taken));
        match self.end {
            Some(end) if end.is_complete() => checkpoint.into_finished(Doubts::among(&self.warnings())),
            _ => checkpoint,
        }
    }

    pub(crate) fn progress(&self) -> Progress {
        let counts = &self.start.snapshot.counts;
        let (pages, total) =
            self.meta.as_ref().map_or((counts.pages, counts.total), |it| (it.number, it.total));
        Progress { items: self.checkpoint().items(), pages, total }
    }

    pub(crate) fn end(&self) -> Option<End> {
        self.end
    }

    pub(crate) fn trace(&self) -> &TraceContext {
        &self.trace
    }

    pub(crate) fn is_exhausted(&self) -> bool {
        self.is_exhausted
    }

    /// What `collect_all` gives: all of `items`, unless there is an error or a doubt.
    ///
    /// The items are dropped with an error, so its checkpoint is `start`, from where they come again.
    pub(crate) fn all_or_nothing<T>(
        &self,
        items: Result<Vec<T>, C::Error>,
        start: Checkpoint,
    ) -> Result<Vec<T>, C::Error> {
        let judged = || fail_on_doubt(&self.warnings()).map_err(|error| error.worded(self.wording));
        items.and_then(|items| Ok(judged().map(|()| items)?)).map_err(|mut error: C::Error| {
            error.error_mut().set_checkpoint(start);
            error
        })
    }

    pub(crate) fn verdict(&self) -> Option<Verdict> {
        Some(Verdict::of(self.end?, self.warnings().iter().any(Warning::is_doubt)))
    }

    pub(crate) fn warnings(&self) -> Vec<Warning> {
        self.shared.warnings()
    }

    pub(crate) fn describe(&self, name: &str, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct(name)
            .field("progress", &self.progress())
            .field("end", &self.end)
            .finish_non_exhaustive()
    }

    pub(crate) fn cancel_handle(&self) -> CancelHandle {
        self.shared.cancel_handle()
    }
}

impl<C: Protocol, H: Runtime<C>> Drop for Reader<C, H> {
    fn drop(&mut self) {
        self.shared.stop();
    }
}
