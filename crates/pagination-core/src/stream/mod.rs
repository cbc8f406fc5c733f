//! Walks as streams, over any async transport and on any runtime.

mod browser;
mod runtime;

use std::fmt;
use std::marker::PhantomData;
use std::pin::Pin;
use std::sync::Arc;
use std::task::{Context, Poll, ready};
use std::time::{Duration, Instant};

use bytes::Bytes;
use futures_core::{FusedStream, Stream};
use serde::de::DeserializeOwned;

pub use browser::Browser;
use runtime::Tasks;
pub(crate) use runtime::runtimes;

pub use crate::browse::Step;
pub use crate::driver::{Next, TryNext};
use crate::driver::{Reader, collect_all, stream_methods, walk_accessors};
use crate::over_http::HttpProtocol;
use crate::util::{clock, spawn_on_thread};
use crate::{Error, Exchange, List, Page};

/// Moves the bytes of one request and its response, and decides nothing. [`Exchange`] has the rules.
///
/// Only [`send`](Self::send) is needed. The other methods work on any runtime, through threads, and are there to be
/// replaced with the runtime's own.
///
/// ```
/// use pagination_core::{Error, Exchange, bytes::Bytes, http, stream};
///
/// struct Canned;
///
/// impl stream::Transport for Canned {
///     async fn send(&self, _: http::Request<Bytes>, exchange: &mut Exchange) -> Result<(), Error> {
///         exchange.head(http::StatusCode::OK, http::HeaderMap::new());
///         exchange.body(b"[1, 2, 3]")
///     }
/// }
/// ```
pub trait Transport: Send + Sync + 'static {
    /// Sends `request`, and puts the response into `exchange`. The future is dropped if that is no longer needed.
    ///
    /// # Errors
    ///
    /// If the response does not arrive whole.
    fn send(
        &self,
        request: http::Request<Bytes>,
        exchange: &mut Exchange,
    ) -> impl Future<Output = Result<(), Error>> + Send;

    /// The time, by the clock that [`sleep`](Self::sleep) goes by.
    fn now(&self) -> Instant {
        clock::now()
    }

    /// Waits for `duration`.
    fn sleep(&self, duration: Duration) -> impl Future<Output = ()> + Send + 'static {
        clock::sleep(duration)
    }

    /// Runs `task` beside the consumer, for prefetch and concurrency. The task ends when the walk is dropped.
    fn spawn(&self, task: impl Future<Output = ()> + Send + 'static) {
        spawn_on_thread(task);
    }
}

impl<T: Transport> Transport for Arc<T> {
    async fn send(&self, request: http::Request<Bytes>, exchange: &mut Exchange) -> Result<(), Error> {
        T::send(self, request, exchange).await
    }

    fn now(&self) -> Instant {
        T::now(self)
    }

    fn sleep(&self, duration: Duration) -> impl Future<Output = ()> + Send + 'static {
        T::sleep(self, duration)
    }

    fn spawn(&self, task: impl Future<Output = ()> + Send + 'static) {
        T::spawn(self, task);
    }
}

/// The items of a list, fetched as they are needed. It is `Unpin`, `Send` and `'static`.
///
/// After an error it is over, except after an item that does not decode: the next pull goes on. Dropping it cancels its
/// requests. It has `next`, `try_next` and `try_collect` of its own, so they need no import and no pinning.
///
/// ```
/// use pagination_core::{Error, stream::Items};
///
/// struct Feed {
///     titles: Items<String>,
/// }
///
/// impl Feed {
///     async fn show_one(&mut self) -> Result<(), Error> {
///         if let Some(title) = self.titles.try_next().await? {
///             println!("{}. {title}", self.titles.progress().items());
///         }
///         Ok(())
///     }
/// }
/// ```
#[must_use = "a walk does nothing until it is polled"]
pub struct Items<T> {
    reader: Reader<HttpProtocol, Tasks>,
    item: PhantomData<fn() -> T>,
}

impl<T> Items<T> {
    /// Walks `list` over `transport`.
    pub fn new(transport: impl Transport, list: &impl List) -> Self {
        Self { reader: Pages::new(transport, list).reader, item: PhantomData }
    }

    walk_accessors!();
}

impl<T: DeserializeOwned> Items<T> {
    stream_methods!(T, Error);
    collect_all!(async T, Error);
}

impl<T: DeserializeOwned> Stream for Items<T> {
    type Item = Result<T, Error>;

    #[inline]
    fn poll_next(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Option<Self::Item>> {
        if !self.reader.has_item() && ready!(self.reader.poll_refill(cx)?).is_none() {
            return Poll::Ready(None);
        }
        Poll::Ready(self.reader.take_item().map(|(body, index, meta)| body.decode(index, meta)))
    }
}

impl<T: DeserializeOwned> FusedStream for Items<T> {
    fn is_terminated(&self) -> bool {
        self.reader.is_exhausted()
    }
}

impl<T> fmt::Debug for Items<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.reader.describe("Items", f)
    }
}

/// The pages of a list, empty ones included, fetched as they are needed. It is `Unpin`, `Send` and `'static`.
///
/// After an error it is over. Dropping it cancels its requests.
///
/// ```
/// use pagination_core::{Error, stream::Pages};
///
/// async fn show(mut pages: Pages) -> Result<(), Error> {
///     while let Some(page) = pages.try_next().await? {
///         println!("page {} has {} items", page.number(), page.len());
///     }
///     Ok(())
/// }
/// ```
#[must_use = "a walk does nothing until it is polled"]
pub struct Pages {
    reader: Reader<HttpProtocol, Tasks>,
}

impl Pages {
    /// Walks `list` over `transport`.
    pub fn new(transport: impl Transport, list: &impl List) -> Self {
        Self { reader: list.open(runtimes(transport)) }
    }

    walk_accessors!();
    stream_methods!(Page, Error);
}

impl Stream for Pages {
    type Item = Result<Page, Error>;

    fn poll_next(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Option<Self::Item>> {
        self.reader.poll_page(cx).map_ok(Page::new)
    }
}

impl FusedStream for Pages {
    fn is_terminated(&self) -> bool {
        self.reader.is_exhausted()
    }
}

impl fmt::Debug for Pages {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.reader.describe("Pages", f)
    }
}
