//! Passes cursors to a page function, and its pages back.
//!
//! The function runs in one future that lasts as long as the walk, whose type is the only one that has to be hidden. [`Items`](super::Items)
//! polls that future whenever it has left a request here, so nothing here needs a waker.

use std::future::poll_fn;
use std::sync::{Arc, Mutex};
use std::task::Poll;

use crate::function::{Batch, IntoBatch};
use crate::util::locked;

pub(super) struct Mailbox<P, T, E>(Arc<Mutex<Contents<P, T, E>>>);

struct Contents<P, T, E> {
    /// The page that the user held, until the walk asks for its first.
    first: Option<Batch<T, P>>,
    request: Option<Option<P>>,
    answer: Option<Result<Batch<T, P>, E>>,
}

impl<P, T, E> Mailbox<P, T, E> {
    pub(super) fn holding(first: impl IntoBatch<Item = T, Cursor = P>) -> Self {
        let mailbox = Self::default();
        locked(&mailbox.0).first = Some(first.into_batch());
        mailbox
    }

    /// Asks for the page at `cursor`. `None` is the first.
    pub(super) fn ask(&self, cursor: Option<P>) {
        let mut contents = locked(&self.0);
        match contents.first.take() {
            Some(first) if cursor.is_none() => contents.answer = Some(Ok(first)),
            _ => contents.request = Some(cursor),
        }
    }

    pub(super) fn request(&self) -> impl Future<Output = Option<P>> {
        poll_fn(|_| locked(&self.0).request.take().map_or(Poll::Pending, Poll::Ready))
    }

    /// Where the first page is [held](Self::holding), every request has a cursor.
    pub(super) fn later_request(&self) -> impl Future<Output = P> {
        poll_fn(|_| locked(&self.0).request.take().flatten().map_or(Poll::Pending, Poll::Ready))
    }

    pub(super) fn answer(&self, page: Result<impl IntoBatch<Item = T, Cursor = P>, E>) {
        locked(&self.0).answer = Some(page.map(IntoBatch::into_batch));
    }

    pub(super) fn take_answer(&self) -> Option<Result<Batch<T, P>, E>> {
        locked(&self.0).answer.take()
    }
}

impl<P, T, E> Default for Mailbox<P, T, E> {
    fn default() -> Self {
        Self(Arc::new(Mutex::new(Contents { first: None, request: None, answer: None })))
    }
}

impl<P, T, E> Clone for Mailbox<P, T, E> {
    fn clone(&self) -> Self {
        Self(Arc::clone(&self.0))
    }
}
