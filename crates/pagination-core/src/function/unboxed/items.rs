//! A walk over an unboxed function.

use std::fmt;
use std::future::poll_fn;
use std::iter::FusedIterator;
use std::marker::PhantomData;
use std::pin::Pin;
use std::sync::{Arc, Mutex};
use std::task::{Context, Poll, ready};
use std::time::Instant;

use futures_core::{FusedStream, Stream};

use super::cursors::Cursors;
use super::mailbox::Mailbox;
use super::page_fn::PageFn;
use crate::driver::{Reader, ResultSender, Runtime, collect_stream, stream_methods, walk_accessors};
use crate::function::position::{FnPosition, PositionKind};
use crate::function::protocol::FnProtocol;
use crate::function::{self, Async, Blocking, Mode};
use crate::util::clock::{self, Timer};
use crate::util::{block_on, locked};
use crate::{Checkpoint, ErrorKind};

/// The items of an unboxed function's list: an `Iterator`, or a `Stream` and `Unpin`. After an error it is over.
#[must_use = "a walk does nothing until it is iterated or polled"]
pub struct Items<P, T, E, F, M> {
    reader: Reader<FnProtocol<T, E>, Relay<T, E>>,
    call: SharedCall<T, E>,
    /// `None` once the walk is over, which gives up a call that is under way.
    function: Option<Pin<Box<F>>>,
    mailbox: Mailbox<P, T, E>,
    cursors: Cursors<P>,
    own_error: fn(crate::Error) -> E,
    mode: PhantomData<fn() -> M>,
}

type SharedCall<T, E> = Arc<Mutex<Option<Call<T, E>>>>;

/// The call that the walk waits for.
struct Call<T, E> {
    /// `None` once the function has been asked.
    position: Option<FnPosition>,
    sender: ResultSender<FnProtocol<T, E>>,
}

/// A runtime that leaves each call for [`Items`] to make. That keeps the function's type out of the walk's.
struct Relay<T, E> {
    call: SharedCall<T, E>,
    blocks: bool,
    timer: Timer,
}

impl<T, E> Runtime<FnProtocol<T, E>> for Relay<T, E> {
    const BLOCKS: bool = false;

    type Job = std::future::Ready<()>;

    fn now(&self) -> Instant {
        clock::now()
    }

    fn perform(&mut self, position: FnPosition, sender: ResultSender<FnProtocol<T, E>>) -> Self::Job {
        *locked(&self.call) = Some(Call { position: Some(position), sender });
        std::future::ready(())
    }

    fn sleep_until(&mut self, time: Instant, cx: &mut Context<'_>) -> Poll<()> {
        let duration = time.saturating_duration_since(clock::now());
        // Sleeping here would keep a call that is due from being made.
        if self.blocks && locked(&self.call).is_none() {
            clock::sleep_blocking(duration);
            return Poll::Ready(());
        }
        self.timer.poll(time, cx, || Box::pin(clock::sleep(duration)))
    }
}

impl<P, T, E, F, M: Mode> Items<P, T, E, F, M> {
    pub(super) fn new(list: PageFn<P, T, E, F, M>, own_error: fn(crate::Error) -> E) -> Self {
        let PageFn { function, mailbox, cursors, fn_settings, settings, .. } = list;
        // Without a name, nothing would show that even the checkpoint of a first page belongs to this list.
        let protocol = match (&settings.checkpoint, fn_settings.kind) {
            (Some(_), PositionKind::Held) => {
                Err(crate::Error::new(ErrorKind::Checkpoint, "the list cannot be resumed")
                    .with_help("call `resumable`, in the walk that makes the checkpoint too"))
            }
            _ => FnProtocol::new(&fn_settings),
        };
        let call = SharedCall::default();
        let relay = Relay { call: Arc::clone(&call), blocks: M::BLOCKS, timer: Timer::default() };
        let reader = Reader::lazy(protocol, &settings, relay);
        Self {
            reader,
            call,
            function: Some(Box::pin(function)),
            mailbox,
            cursors,
            own_error,
            mode: PhantomData,
        }
    }

    walk_accessors!();
}

impl<P, T, E, F: Future<Output = ()>, M> Items<P, T, E, F, M> {
    fn poll_item(&mut self, cx: &mut Context<'_>) -> Poll<Option<Result<T, E>>> {
        while !self.reader.has_item() {
            let end = match self.reader.poll_refill(cx) {
                Poll::Ready(Some(Ok(()))) => break,
                Poll::Ready(Some(Err(error))) => Some(Err(error.into_inner().unwrap_or_else(self.own_error))),
                Poll::Ready(None) => None,
                Poll::Pending => {
                    ready!(self.poll_call(cx));
                    continue;
                }
            };
            self.function = None;
            return Poll::Ready(end);
        }
        Poll::Ready(self.reader.take_item().and_then(|(items, ..)| items.pop_front()).map(Ok))
    }

    /// Ready once the function has answered a call. Without a call, the walk's own timer wakes the task.
    fn poll_call(&mut self, cx: &mut Context<'_>) -> Poll<()> {
        // Both are taken out, so that a panic in the function drops them, and the next pull reports a lost call.
        let Some(mut call) = locked(&self.call).take() else { return Poll::Pending };
        let Some(mut function) = self.function.take() else { return Poll::Ready(()) };
        if let Some(position) = call.position.take() {
            self.mailbox.ask(self.cursors.at(&position));
        }
        // It never ends, and answers through the mailbox.
        let _ = self.reader.trace().within(|| function.as_mut().poll(cx));
        self.function = Some(function);
        let Some(page) = self.mailbox.take_answer() else {
            *locked(&self.call) = Some(call);
            return Poll::Pending;
        };
        call.sender
            .send(page.map(|page| self.cursors.receive(page)).map_err(function::Error::of_unprintable));
        Poll::Ready(())
    }

    /// `items`, unless the walk has raised a doubt. `start` is where they began.
    fn unless_doubted(&self, items: Vec<T>, start: Checkpoint) -> Result<Vec<T>, E> {
        self.reader.all_or_nothing(Ok(items), start).map_err(|error| (self.own_error)(error.into()))
    }
}

impl<P, T, E, F: Future<Output = ()>> Items<P, T, E, F, Blocking> {
    /// All the items that are left, or the first error. A doubt is an error here, even if the walk is lenient.
    pub fn collect_all(mut self) -> Result<Vec<T>, E> {
        let (start, items) = (self.checkpoint(), self.by_ref().collect::<Result<_, _>>()?);
        self.unless_doubted(items, start)
    }
}

impl<P, T, E, F: Future<Output = ()>> Iterator for Items<P, T, E, F, Blocking> {
    type Item = Result<T, E>;

    fn next(&mut self) -> Option<Self::Item> {
        if self.reader.has_item() {
            return self.reader.take_item()?.0.pop_front().map(Ok);
        }
        block_on(poll_fn(|cx| self.poll_item(cx)))
    }
}

impl<P, T, E, F: Future<Output = ()>> FusedIterator for Items<P, T, E, F, Blocking> {}

impl<P, T, E, F: Future<Output = ()>> Items<P, T, E, F, Async> {
    stream_methods!(T, E);

    /// All the items that are left, or the first error. A doubt is an error here, even if the walk is lenient.
    pub async fn collect_all(mut self) -> Result<Vec<T>, E> {
        let (start, items) = (self.checkpoint(), collect_stream(&mut self).await?);
        self.unless_doubted(items, start)
    }
}

impl<P, T, E, F: Future<Output = ()>> Stream for Items<P, T, E, F, Async> {
    type Item = Result<T, E>;

    fn poll_next(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Option<Self::Item>> {
        self.poll_item(cx)
    }
}

impl<P, T, E, F: Future<Output = ()>> FusedStream for Items<P, T, E, F, Async> {
    fn is_terminated(&self) -> bool {
        self.reader.is_exhausted()
    }
}

impl<P, T, E, F, M> Unpin for Items<P, T, E, F, M> {}

impl<P, T, E, F, M> fmt::Debug for Items<P, T, E, F, M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.reader.describe("Items", f)
    }
}
