//! The futures that a stream's own `next` and `try_next` give.

use std::pin::Pin;
use std::task::{Context, Poll, ready};

use futures_core::{FusedFuture, FusedStream, Stream};

/// The next result of the stream `S`. It is `Unpin` and fused, so every `select` takes it, and dropping it loses nothing.
#[derive(Debug)]
#[must_use = "a future does nothing until it is awaited"]
pub struct Next<'a, S> {
    /// `None` once the future has given its result.
    stream: Option<&'a mut S>,
}

impl<'a, S> Next<'a, S> {
    pub(crate) fn new(stream: &'a mut S) -> Self {
        Self { stream: Some(stream) }
    }
}

impl<S: Stream + Unpin> Future for Next<'_, S> {
    type Output = Option<S::Item>;

    #[inline]
    fn poll(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Self::Output> {
        let Some(stream) = self.stream.as_deref_mut() else { return Poll::Pending };
        let next = ready!(Pin::new(stream).poll_next(cx));
        self.stream = None;
        Poll::Ready(next)
    }
}

impl<S: FusedStream + Unpin> FusedFuture for Next<'_, S> {
    fn is_terminated(&self) -> bool {
        self.stream.as_deref().is_none_or(S::is_terminated)
    }
}

/// [`Next`], with the `Result` outside the `Option`.
#[derive(Debug)]
#[must_use = "a future does nothing until it is awaited"]
pub struct TryNext<'a, S>(pub(crate) Next<'a, S>);

impl<T, E, S: Stream<Item = Result<T, E>> + Unpin> Future for TryNext<'_, S> {
    type Output = Result<Option<T>, E>;

    #[inline]
    fn poll(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Self::Output> {
        Pin::new(&mut self.0).poll(cx).map(Option::transpose)
    }
}

impl<T, E, S: FusedStream<Item = Result<T, E>> + Unpin> FusedFuture for TryNext<'_, S> {
    fn is_terminated(&self) -> bool {
        self.0.is_terminated()
    }
}

/// All that is left of `stream`, or its first error.
pub async fn collect_stream<T, E>(
    stream: &mut (impl Stream<Item = Result<T, E>> + Unpin),
) -> Result<Vec<T>, E> {
    let mut all = Vec::new();
    while let Some(next) = Next::new(stream).await {
        all.push(next?);
    }
    Ok(all)
}
