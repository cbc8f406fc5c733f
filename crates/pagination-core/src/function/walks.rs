//! Walks over a function, which are iterators or streams as the function is blocking or async.

use std::fmt;
use std::future::poll_fn;
use std::iter::FusedIterator;
use std::pin::Pin;
use std::task::{Context, Poll, ready};

use futures_core::{FusedStream, Stream};

use super::error::Error;
use super::mode::{Async, Blocking, Mode, Threading};
use super::page::Page;
use super::runtime::FnReader;
use crate::driver::{collect_all, stream_methods, walk_accessors};
use crate::util::block_on;

/// The items of a function's list, fetched as they are needed. After an error it is over.
///
/// `Items<'a, T, E>` is an `Iterator`, and `Items<'a, T, E, Async>` is a `Stream` and `Unpin`. Both are `Send` if `T` and
/// `E` are.
///
/// ```
/// use pagination_core::function::{Async, Items};
///
/// struct Import<'a> {
///     names: Items<'a, String, std::io::Error, Async>,
/// }
/// ```
#[must_use = "a walk does nothing until it is iterated or polled"]
pub struct Items<'a, T, E, M: Mode = Blocking> {
    pub(super) reader: FnReader<'a, T, E, M>,
}

impl<T, E, M: Mode> Items<'_, T, E, M> {
    walk_accessors!();

    #[inline]
    fn pop(&mut self) -> Option<Result<T, Error<E>>> {
        self.reader.take_item()?.0.pop_front().map(Ok)
    }
}

impl<T, E, S: Threading> Items<'_, T, E, Blocking<S>> {
    collect_all!(T, Error<E>);
}

impl<T, E, S: Threading> Iterator for Items<'_, T, E, Blocking<S>> {
    type Item = Result<T, Error<E>>;

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        if let Err(error) = self.reader.refill()? {
            return Some(Err(error));
        }
        self.pop()
    }
}

impl<T, E, S: Threading> FusedIterator for Items<'_, T, E, Blocking<S>> {}

impl<T, E, S: Threading> Items<'_, T, E, Async<S>> {
    stream_methods!(T, Error<E>);
    collect_all!(async T, Error<E>);
}

impl<T, E, S: Threading> Stream for Items<'_, T, E, Async<S>> {
    type Item = Result<T, Error<E>>;

    #[inline]
    fn poll_next(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Option<Self::Item>> {
        if !self.reader.has_item() && ready!(self.reader.poll_refill(cx)?).is_none() {
            return Poll::Ready(None);
        }
        Poll::Ready(self.pop())
    }
}

impl<T, E, S: Threading> FusedStream for Items<'_, T, E, Async<S>> {
    fn is_terminated(&self) -> bool {
        self.reader.is_exhausted()
    }
}

impl<T, E, M: Mode> Unpin for Items<'_, T, E, M> {}

impl<T, E, M: Mode> fmt::Debug for Items<'_, T, E, M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.reader.describe("Items", f)
    }
}

/// The pages of a function's list, empty ones included, fetched as they are needed. After an error it is over.
///
/// Like [`Items`], it is an `Iterator` or a `Stream` according to its mode.
#[must_use = "a walk does nothing until it is iterated or polled"]
pub struct Pages<'a, T, E, M: Mode = Blocking> {
    pub(super) reader: FnReader<'a, T, E, M>,
}

impl<T, E, M: Mode> Pages<'_, T, E, M> {
    walk_accessors!();
}

impl<T, E, S: Threading> Iterator for Pages<'_, T, E, Blocking<S>> {
    type Item = Result<Page<T>, Error<E>>;

    fn next(&mut self) -> Option<Self::Item> {
        Some(block_on(poll_fn(|cx| self.reader.poll_page(cx)))?.map(Page::new))
    }
}

impl<T, E, S: Threading> FusedIterator for Pages<'_, T, E, Blocking<S>> {}

impl<T, E, S: Threading> Pages<'_, T, E, Async<S>> {
    stream_methods!(Page<T>, Error<E>);
}

impl<T, E, S: Threading> Stream for Pages<'_, T, E, Async<S>> {
    type Item = Result<Page<T>, Error<E>>;

    fn poll_next(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Option<Self::Item>> {
        self.reader.poll_page(cx).map_ok(Page::new)
    }
}

impl<T, E, S: Threading> FusedStream for Pages<'_, T, E, Async<S>> {
    fn is_terminated(&self) -> bool {
        self.reader.is_exhausted()
    }
}

impl<T, E, M: Mode> Unpin for Pages<'_, T, E, M> {}

impl<T, E, M: Mode> fmt::Debug for Pages<'_, T, E, M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.reader.describe("Pages", f)
    }
}
