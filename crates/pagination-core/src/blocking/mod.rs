//! Walks as iterators, over any blocking transport.

mod browser;
mod runtime;

use std::fmt;
use std::future::poll_fn;
use std::iter::FusedIterator;
use std::marker::PhantomData;
use std::sync::Arc;
use std::time::{Duration, Instant};

use bytes::Bytes;
use serde::de::DeserializeOwned;

pub use browser::Browser;
use runtime::Threads;
pub(crate) use runtime::runtimes;

use crate::driver::{Reader, collect_all, walk_accessors};
use crate::over_http::HttpProtocol;
use crate::util::{block_on, clock};
use crate::{Error, Exchange, List, Page};

/// Moves the bytes of one request and its response, and decides nothing. [`Exchange`] has the rules.
///
/// ```
/// use pagination_core::{Error, Exchange, Paginator, blocking, bytes::Bytes, http};
///
/// struct Canned;
///
/// impl blocking::Transport for Canned {
///     fn send(&self, _: http::Request<Bytes>, exchange: &mut Exchange) -> Result<(), Error> {
///         exchange.head(http::StatusCode::OK, http::HeaderMap::new());
///         exchange.body(b"[1, 2, 3]")
///     }
/// }
///
/// let numbers = Paginator::get("https://api.example/numbers").strategy_fn(|_| Ok(None));
/// assert_eq!(blocking::Items::<u32>::new(Canned, &numbers).sum::<Result<u32, _>>()?, 6);
/// # Ok::<(), Error>(())
/// ```
pub trait Transport: Send + Sync + 'static {
    /// Sends `request`, and puts the response into `exchange`. With concurrency it is called from several threads.
    ///
    /// # Errors
    ///
    /// If the response does not arrive whole.
    fn send(&self, request: http::Request<Bytes>, exchange: &mut Exchange) -> Result<(), Error>;

    /// The time, which a test can replace.
    fn now(&self) -> Instant {
        clock::now()
    }

    /// Waits for `duration` at most. It should return early if the thread is unparked, which is how a walk is cancelled.
    fn sleep(&self, duration: Duration) {
        clock::sleep_blocking(duration);
    }
}

impl<T: Transport + ?Sized> Transport for Arc<T> {
    fn send(&self, request: http::Request<Bytes>, exchange: &mut Exchange) -> Result<(), Error> {
        T::send(self, request, exchange)
    }

    fn now(&self) -> Instant {
        T::now(self)
    }

    fn sleep(&self, duration: Duration) {
        T::sleep(self, duration);
    }
}

/// The items of a list, fetched as they are needed.
///
/// After an error it is over, except after an item that does not decode: the next pull goes on.
///
/// ```
/// use pagination_core::{Checkpoint, Error, blocking::Items};
///
/// /// Prints 100 names, and gives the place to go on from.
/// fn some_of(mut names: Items<String>) -> Result<Checkpoint, Error> {
///     for name in names.by_ref().take(100) {
///         println!("{}", name?);
///     }
///     Ok(names.checkpoint())
/// }
/// ```
#[must_use = "a walk does nothing until it is iterated"]
pub struct Items<T> {
    reader: Reader<HttpProtocol, Threads>,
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
    collect_all!(T, Error);
}

impl<T: DeserializeOwned> Iterator for Items<T> {
    type Item = Result<T, Error>;

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        if let Err(error) = self.reader.refill()? {
            return Some(Err(error));
        }
        let (body, index, meta) = self.reader.take_item()?;
        Some(body.decode(index, meta))
    }
}

impl<T: DeserializeOwned> FusedIterator for Items<T> {}

impl<T> fmt::Debug for Items<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.reader.describe("Items", f)
    }
}

/// The pages of a list, empty ones included, fetched as they are needed. After an error it is over.
///
/// ```
/// use pagination_core::{Error, blocking::Pages};
///
/// fn sizes(pages: Pages) -> Result<Vec<usize>, Error> {
///     pages.map(|page| Ok(page?.len())).collect()
/// }
/// ```
#[must_use = "a walk does nothing until it is iterated"]
pub struct Pages {
    reader: Reader<HttpProtocol, Threads>,
}

impl Pages {
    /// Walks `list` over `transport`.
    pub fn new(transport: impl Transport, list: &impl List) -> Self {
        Self { reader: list.open(runtimes(transport)) }
    }

    walk_accessors!();
}

impl Iterator for Pages {
    type Item = Result<Page, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        Some(block_on(poll_fn(|cx| self.reader.poll_page(cx)))?.map(Page::new))
    }
}

impl FusedIterator for Pages {}

impl fmt::Debug for Pages {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.reader.describe("Pages", f)
    }
}
