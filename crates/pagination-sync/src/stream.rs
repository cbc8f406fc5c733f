//! Runs as streams, over any async transport.

use std::fmt;
use std::pin::Pin;
use std::task::{Context, Poll, ready};

use futures_core::{FusedStream, Stream};
use pagination_core::Error;
use pagination_core::internal::{collect_stream, fail_on_doubt, next_of, try_next_of};
use pagination_core::stream::{Next, TryNext};

use crate::Batch;
use crate::decoding::{Decoders, Decoding};
use crate::methods::run_accessors;
use crate::run::Reader;

/// For a stream of `Result<$item, Error>`, so that it can be read without an extension trait.
macro_rules! stream_methods {
    ($item:ty) => {
        /// The next result. If the future is dropped, as in `select!`, nothing is lost.
        #[allow(clippy::should_implement_trait, reason = "it is a stream's `next`, not an iterator's")]
        pub fn next(&mut self) -> Next<'_, Self> {
            next_of(self)
        }

        /// [`next`](Self::next), turned inside out for `while let Some(item) = run.try_next().await?`.
        pub fn try_next(&mut self) -> TryNext<'_, Self> {
            try_next_of(self)
        }

        /// All that is left, or the first error.
        pub async fn try_collect<C: FromIterator<$item>>(mut self) -> Result<C, Error> {
            Ok(collect_stream(&mut self).await?.into_iter().collect())
        }
    };
}

/// The items of a [`Collection`](crate::Collection), fetched as they are needed.
///
/// After an error it is over, except after an item that does not decode: the next pull goes on.
#[must_use = "a run does nothing until it is polled"]
pub struct Items<T> {
    reader: Reader,
    decoding: Decoding<T>,
    is_exhausted: bool,
}

impl<T> Items<T> {
    pub(crate) fn new(reader: Reader, decoders: Decoders<T>) -> Self {
        Self { reader, decoding: Decoding::new(decoders), is_exhausted: false }
    }

    run_accessors!();
    stream_methods!(T);

    /// All the items that are left. A `Vec` cannot show a [doubt](pagination_core::Warning::is_doubt), so a doubt is an error.
    ///
    /// # Errors
    ///
    /// The first error, or the doubts.
    pub async fn collect_all(mut self) -> Result<Vec<T>, Error> {
        let items = collect_stream(&mut self).await?;
        fail_on_doubt(&self.warnings()).map(|()| items)
    }
}

impl<T> Stream for Items<T> {
    type Item = Result<T, Error>;

    fn poll_next(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Option<Self::Item>> {
        let Self { reader, decoding, is_exhausted } = self.get_mut();
        let next = ready!(decoding.poll_next(reader, cx));
        *is_exhausted = next.is_none();
        Poll::Ready(next)
    }
}

impl<T> FusedStream for Items<T> {
    fn is_terminated(&self) -> bool {
        self.is_exhausted
    }
}

impl<T> fmt::Debug for Items<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.reader.describe("Items", f)
    }
}

/// The items of a [`Job`](crate::Job), a page at a time and empty pages included. After an error it is over.
#[must_use = "a run does nothing until it is polled"]
pub struct Batches {
    reader: Reader,
    is_exhausted: bool,
}

impl Batches {
    pub(crate) fn new(reader: Reader) -> Self {
        Self { reader, is_exhausted: false }
    }

    run_accessors!();
    stream_methods!(Batch);

    /// Writes the whole run to `output`, going on from the state that is saved there, and not from any other.
    /// The output is written synchronously. Dropping the future is as safe as a crash.
    ///
    /// # Errors
    ///
    /// If the run fails, or the output does. The run can then be resumed from the output's last commit.
    #[cfg(feature = "export")]
    pub async fn write_to(
        &mut self,
        output: &mut (impl pagination_export::Output + ?Sized),
    ) -> Result<(), pagination_export::Error> {
        crate::export::write(&mut self.reader, output).await
    }
}

impl Stream for Batches {
    type Item = Result<Batch, Error>;

    fn poll_next(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Option<Self::Item>> {
        let next = ready!(self.reader.poll_batch(cx));
        self.is_exhausted = next.is_none();
        Poll::Ready(next)
    }
}

impl FusedStream for Batches {
    fn is_terminated(&self) -> bool {
        self.is_exhausted
    }
}

impl fmt::Debug for Batches {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.reader.describe("Batches", f)
    }
}
