//! Runs as iterators, over any blocking transport.

use std::fmt;
use std::future::poll_fn;
use std::iter::FusedIterator;

use pagination_core::Error;
use pagination_core::internal::{block_on, fail_on_doubt};

use crate::Batch;
use crate::decoding::{Decoders, Decoding};
use crate::methods::run_accessors;
use crate::run::Reader;

/// The items of a [`Collection`](crate::Collection), fetched as they are needed.
///
/// After an error it is over, except after an item that does not decode: the next pull goes on.
#[must_use = "a run does nothing until it is iterated"]
pub struct Items<T> {
    reader: Reader,
    decoding: Decoding<T>,
}

impl<T> Items<T> {
    pub(crate) fn new(reader: Reader, decoders: Decoders<T>) -> Self {
        Self { reader, decoding: Decoding::new(decoders) }
    }

    run_accessors!();

    /// All the items that are left. A `Vec` cannot show a [doubt](pagination_core::Warning::is_doubt), so a doubt is an error.
    ///
    /// # Errors
    ///
    /// The first error, or the doubts.
    pub fn collect_all(mut self) -> Result<Vec<T>, Error> {
        let items = self.by_ref().collect::<Result<_, _>>()?;
        fail_on_doubt(&self.warnings()).map(|()| items)
    }
}

impl<T> Iterator for Items<T> {
    type Item = Result<T, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        let Self { reader, decoding } = self;
        decoding.next_in_page(reader).or_else(|| block_on(poll_fn(|cx| decoding.poll_next(reader, cx))))
    }
}

impl<T> FusedIterator for Items<T> {}

impl<T> fmt::Debug for Items<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.reader.describe("Items", f)
    }
}

/// The items of a [`Job`](crate::Job), a page at a time and empty pages included. After an error it is over.
#[must_use = "a run does nothing until it is iterated"]
pub struct Batches {
    reader: Reader,
}

impl Batches {
    pub(crate) fn new(reader: Reader) -> Self {
        Self { reader }
    }

    run_accessors!();

    /// Writes the whole run to `output`, going on from the state that is saved there, and not from any other.
    ///
    /// # Errors
    ///
    /// If the run fails, or the output does. The run can then be resumed from the output's last commit.
    #[cfg(feature = "export")]
    pub fn write_to(
        &mut self,
        output: &mut (impl pagination_export::Output + ?Sized),
    ) -> Result<(), pagination_export::Error> {
        block_on(crate::export::write(&mut self.reader, output))
    }
}

impl Iterator for Batches {
    type Item = Result<Batch, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        block_on(poll_fn(|cx| self.reader.poll_batch(cx)))
    }
}

impl FusedIterator for Batches {}

impl fmt::Debug for Batches {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.reader.describe("Batches", f)
    }
}
