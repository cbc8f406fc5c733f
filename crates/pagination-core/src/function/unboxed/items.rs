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
use crate::driver::{Reader, ResultSender, Runtime, stream_methods, walk_accessors};
use crate::function::position::FnPosition;
use crate::function::protocol::FnProtocol;
use crate::function::{self, Async, Blocking, Mode};
use crate::util::clock::{self, Timer};
use crate::util::{block_on, locked};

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
        let call = SharedCall::default();
        let relay = Relay { call: Arc::clone(&call), blocks: M::BLOCKS, timer: Timer::default() };
        let reader = Reader::lazy(FnProtocol::new(&fn_settings), &settings, relay);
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
        let Some(position) = locked(&self.call).as_mut().map(|call| call.position.take()) else {
            return Poll::Pending;
        };
        if let Some(position) = position {
            self.mailbox.ask(self.cursors.at(&position));
        }
        if let Some(function) = &mut self.function {
            // It never ends, and answers through the mailbox.
            let _ = self.reader.trace().within(|| function.as_mut().poll(cx));
        }
        let Some(page) = self.mailbox.take_answer() else { return Poll::Pending };
        let call = locked(&self.call).take();
        if let Some(Call { sender, .. }) = call {
            sender.send(page.map(|page| self.cursors.receive(page)).map_err(function::Error::of_unprintable));
        }
        Poll::Ready(())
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
