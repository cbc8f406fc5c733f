//! An export to any `Write`.

use std::fmt;
use std::fs::File;
use std::future::poll_fn;
use std::io::Write;
use std::pin::pin;

use futures_core::Stream;
use pagination_core::{Json, Page, Remedy};
use serde::Serialize;

use crate::encode::Encoder;
use crate::error::{BoxError, IoContext};
use crate::{Error, Export, flatten, rows};

pub(crate) const OUTPUT: &str = "the output";

/// Writes items to `W` as an [`Export`] says.
///
/// `write_all`, `write_pages` and their async twins take a whole source and end the output. Otherwise, write items or pages and then call
/// [`finish`](Self::finish) or [`abandon`](Self::abandon): a writer that is only dropped writes nothing more.
///
/// ```
/// let items = [Ok::<_, std::io::Error>(1), Ok(2)];
/// let output = pagination_export::Export::json().writer(Vec::new())?.write_all(items)?;
/// assert_eq!(output, b"[\n1,\n2\n]\n");
/// # Ok::<(), pagination_export::Error>(())
/// ```
///
/// `W` is written to synchronously, also by the async methods. For an async destination, write to a `Vec<u8>` and take
/// its bytes through [`get_mut`](Self::get_mut) after each page.
pub struct Writer<W> {
    encoder: Encoder<Target<W>>,
    export: Export,
}

/// Rows go to the spool where there is one, and the output then waits for the end.
struct Target<W> {
    output: W,
    spool: Option<File>,
}

impl<W: Write> Writer<W> {
    pub(crate) fn new(export: &Export, output: W) -> Result<Self, Error> {
        let (spool, name) = if export.is_spooled() {
            let name = format!("a temporary file in {}", std::env::temp_dir().display());
            let with_help = |error: Error| {
                error
                    .with_help("set TMPDIR to another directory")
                    .with_remedy(Remedy::new("declare").setting("columns").text("so that none is needed"))
            };
            (Some(tempfile::tempfile().cannot("create", &name).map_err(with_help)?), name)
        } else {
            (None, OUTPUT.to_owned())
        };
        Ok(Self {
            encoder: Encoder::new(export, Target { output, spool }, name, false),
            export: export.clone(),
        })
    }

    /// Writes one item. It may stay in a buffer until the next [`flush`](Self::flush).
    ///
    /// # Errors
    ///
    /// If the item cannot be turned into rows, or the output cannot be written. The same goes for every method here.
    pub fn write(&mut self, item: &(impl Serialize + ?Sized)) -> Result<(), Error> {
        rows::with_json(item, &mut |item| self.encoder.item(item))
    }

    /// Writes one item that is JSON already, keeping its digits and the order of its keys.
    pub fn write_json(&mut self, item: Json<'_>) -> Result<(), Error> {
        self.encoder.item(item)
    }

    /// Writes a page's items as the server sent them, and flushes.
    pub fn write_page(&mut self, page: &Page) -> Result<(), Error> {
        self.encoder.page(page)
    }

    /// Writes every item and finishes, or abandons the output at the first error.
    pub fn write_all<T: Serialize, E: Into<BoxError>>(
        mut self,
        items: impl IntoIterator<Item = Result<T, E>>,
    ) -> Result<W, Error> {
        let outcome = items.into_iter().try_for_each(|item| self.write(&item.map_err(Error::of_source)?));
        self.conclude(outcome)
    }

    /// [`write_all`](Self::write_all) for a stream.
    pub async fn write_all_async<T: Serialize, E: Into<BoxError>>(
        mut self,
        items: impl Stream<Item = Result<T, E>>,
    ) -> Result<W, Error> {
        let outcome = try_for_each(items, |item| self.write(&item.map_err(Error::of_source)?)).await;
        self.conclude(outcome)
    }

    /// Writes every page and finishes, or abandons the output at the first error. No item is decoded on the way.
    pub fn write_pages(
        mut self,
        pages: impl IntoIterator<Item = Result<Page, pagination_core::Error>>,
    ) -> Result<W, Error> {
        let outcome = pages.into_iter().try_for_each(|page| self.write_page(&page?));
        self.conclude(outcome)
    }

    /// [`write_pages`](Self::write_pages) for a stream.
    pub async fn write_pages_async(
        mut self,
        pages: impl Stream<Item = Result<Page, pagination_core::Error>>,
    ) -> Result<W, Error> {
        let outcome = try_for_each(pages, |page| self.write_page(&page?)).await;
        self.conclude(outcome)
    }

    /// Hands the rows so far to the output, and flushes that.
    pub fn flush(&mut self) -> Result<(), Error> {
        self.encoder.flush()
    }

    /// The output, as of the last flush.
    pub fn get_mut(&mut self) -> &mut W {
        &mut self.encoder.output().output
    }

    /// The paths of [`Export::columns`] and [`Export::explode`] that no item has had so far, and so may be mistyped.
    pub fn unmatched_paths(&self) -> Vec<String> {
        self.encoder.unmatched_paths()
    }

    /// Ends an output that is whole.
    pub fn finish(self) -> Result<W, Error> {
        self.close(true)
    }

    /// Ends an output that is not whole. Every row so far is written, but a JSON array is left open.
    pub fn abandon(self) -> Result<W, Error> {
        self.close(false)
    }

    /// Whether rows reach the output only when it is ended.
    pub(crate) fn is_spooled(&self) -> bool {
        self.export.is_spooled()
    }

    fn conclude(self, outcome: Result<(), Error>) -> Result<W, Error> {
        let closed = self.close(outcome.is_ok());
        outcome.and(closed)
    }

    fn close(mut self, whole: bool) -> Result<W, Error> {
        self.encoder.close(whole)?;
        let layout = self.encoder.take_layout();
        let Target { mut output, spool } = self.encoder.into_output();
        if let Some(spool) = spool {
            flatten::write_csv(&self.export, &spool, layout, &mut output, OUTPUT)?;
        }
        Ok(output)
    }
}

impl<W> fmt::Debug for Writer<W> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Writer").field("export", &self.export).finish_non_exhaustive()
    }
}

impl<W: Write> Write for Target<W> {
    fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
        match &mut self.spool {
            Some(spool) => spool.write(bytes),
            None => self.output.write(bytes),
        }
    }

    fn flush(&mut self) -> std::io::Result<()> {
        self.output.flush()
    }
}

pub(crate) async fn try_for_each<T>(
    stream: impl Stream<Item = T>,
    mut take: impl FnMut(T) -> Result<(), Error>,
) -> Result<(), Error> {
    let mut stream = pin!(stream);
    while let Some(next) = poll_fn(|context| stream.as_mut().poll_next(context)).await {
        take(next)?;
    }
    Ok(())
}
