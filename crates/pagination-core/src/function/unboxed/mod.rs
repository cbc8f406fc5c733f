//! Page functions that keep their own type, for an SDK whose public signatures are fixed.
//!
//! A walk here is `Send` exactly when the function, its futures and its types are. It yields the function's own error
//! type, and asks only that a cursor be `Hash`, so that it can tell when one comes again.
//!
//! ```
//! use futures_core::Stream;
//! use pagination_core::function::unboxed;
//!
//! # struct Client;
//! # impl Client {
//! #     async fn list(&self, _: Option<&str>) -> Result<(Vec<u32>, Option<String>), ApiError> { Ok((vec![], None)) }
//! # }
//! struct ApiError(String);
//!
//! fn numbers(client: &Client) -> impl Stream<Item = Result<u32, ApiError>> + Unpin + '_ {
//!     unboxed::cursor_async(async |token: Option<String>| client.list(token.as_deref()).await)
//!         .items(|error| ApiError(error.to_string()))
//! }
//! ```
//!
//! | the function takes | blocking | async |
//! |---|---|---|
//! | a cursor, `None` at first | [`cursor`] | [`cursor_async`], [`cursor_async_with`] |
//! | the cursors after a page that you hold | [`after`] | [`after_async`] |
//!
//! An offset or a page number is a cursor here. A walk calls the function for one page at a time, and only when it is
//! pulled. It is [strict](PageFn::strict) by default, since whoever gets only its items cannot see a warning.

mod cursors;
mod items;
mod mailbox;
mod page_fn;

use std::hash::Hash;

pub use items::Items;
use mailbox::Mailbox;
pub use page_fn::PageFn;

use super::{Async, Blocking, IntoBatch};

/// A list whose pages each lead to the next. `fetch` gets `None` at first, and then the cursor that it gave last.
///
/// No cursor, or an empty string, ends the list. One that comes a second time is an error, and is not fetched again.
pub fn cursor<P: Hash, R: IntoBatch<Cursor = P>, E>(
    mut fetch: impl FnMut(Option<P>) -> Result<R, E>,
) -> PageFn<P, R::Item, E, impl Future<Output = ()>, Blocking> {
    let mailbox = Mailbox::default();
    PageFn::new(mailbox.clone(), async move {
        loop {
            let cursor = mailbox.request().await;
            mailbox.answer(fetch(cursor));
        }
    })
}

/// [`cursor`], for an async function. If its future needs something of its own, clone that for each call, or use
/// [`cursor_async_with`].
pub fn cursor_async<P: Hash, R: IntoBatch<Cursor = P>, E, F: Future<Output = Result<R, E>>>(
    mut fetch: impl FnMut(Option<P>) -> F,
) -> PageFn<P, R::Item, E, impl Future<Output = ()>, Async> {
    // An `AsyncFnMut` could lend its captures, but the compiler finds such a future `Send` only if they are `'static`.
    cursor_async_with((), move |(), cursor| {
        let page = fetch(cursor);
        async { ((), page.await) }
    })
}

/// [`cursor_async`], for a function that takes `state` and gives it back beside each result. So its future can borrow from
/// something that is neither `Clone` nor `Sync`.
pub fn cursor_async_with<S, P: Hash, R: IntoBatch<Cursor = P>, E, F: Future<Output = (S, Result<R, E>)>>(
    mut state: S,
    mut fetch: impl FnMut(S, Option<P>) -> F,
) -> PageFn<P, R::Item, E, impl Future<Output = ()>, Async> {
    let mailbox = Mailbox::default();
    PageFn::new(mailbox.clone(), async move {
        loop {
            let cursor = mailbox.request().await;
            let (returned, page) = fetch(state, cursor).await;
            state = returned;
            mailbox.answer(page);
        }
    })
}

/// [`cursor`], for a list whose `first` page you hold. The walk begins with that page's items.
pub fn after<P: Hash, R: IntoBatch<Cursor = P>, E>(
    first: impl IntoBatch<Item = R::Item, Cursor = P>,
    mut fetch: impl FnMut(P) -> Result<R, E>,
) -> PageFn<P, R::Item, E, impl Future<Output = ()>, Blocking> {
    let mailbox = Mailbox::holding(first);
    PageFn::new(mailbox.clone(), async move {
        loop {
            let cursor = mailbox.later_request().await;
            mailbox.answer(fetch(cursor));
        }
    })
}

/// [`after`], for an async function.
pub fn after_async<P: Hash, R: IntoBatch<Cursor = P>, E, F: Future<Output = Result<R, E>>>(
    first: impl IntoBatch<Item = R::Item, Cursor = P>,
    mut fetch: impl FnMut(P) -> F,
) -> PageFn<P, R::Item, E, impl Future<Output = ()>, Async> {
    let mailbox = Mailbox::holding(first);
    PageFn::new(mailbox.clone(), async move {
        loop {
            let cursor = mailbox.later_request().await;
            let page = fetch(cursor).await;
            mailbox.answer(page);
        }
    })
}
