//! One page, as the consumer sees it.

use std::fmt;
use std::sync::Arc;

use http::{HeaderMap, Method, StatusCode};
use serde::Deserialize;
use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::fingerprints::id_name;
use crate::body::LocatedItems;
use crate::json::{Document, Span};
use crate::request::{PageRequest, Secrets};
use crate::walk::{PageItems, PageMeta, ReadyPage};
use crate::{Checkpoint, Error, Json, Path, Response};

/// A page of a walk. Its items are those that the walk delivers: after skipping, limits and dropped repeats.
///
/// ```
/// # use pagination_core::{Error, Page};
/// #[derive(serde::Deserialize)]
/// struct Envelope { took_ms: u32 }
///
/// fn show(page: Page) -> Result<(), Error> {
///     println!("page {} took {} ms", page.number(), page.envelope::<Envelope>()?.took_ms);
///     for name in page.items::<&str>() {
///         println!("{}", name?);
///     }
///     Ok(())
/// }
/// ```
pub struct Page {
    body: PageBody,
    meta: PageMeta,
}

impl Page {
    pub(crate) fn new(delivery: ReadyPage<PageBody>) -> Self {
        Self { body: delivery.body, meta: delivery.meta }
    }

    /// The items, each decoded as it is pulled. They may borrow from the page.
    pub fn items<'a, T: Deserialize<'a>>(&'a self) -> impl ExactSizeIterator<Item = Result<T, Error>> {
        (0..self.len()).map(|index| self.body.decode(index, &self.meta))
    }

    /// The items as the server wrote them, or as JSON if it wrote another [format](crate::PageFormat).
    pub fn raw_items(&self) -> impl DoubleEndedIterator<Item = Json<'_>> + ExactSizeIterator {
        self.body.items()
    }

    /// The number of items.
    pub fn len(&self) -> usize {
        self.meta.len
    }

    /// Whether there are no items. The list may still go on.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Its place among the pages that the walk has read, from 1, as in errors and events.
    pub fn number(&self) -> u64 {
        self.meta.number
    }

    /// The latest total that the server gave for the whole list.
    pub fn total(&self) -> Option<u64> {
        self.meta.total
    }

    /// Where to resume, after all of this page's items.
    pub fn checkpoint(&self) -> Checkpoint {
        self.meta.checkpoint(self.len())
    }

    /// Whether the list may go on. Where only an empty page ends it, the next page may be that one.
    pub fn has_next(&self) -> bool {
        !self.checkpoint().is_finished()
    }

    /// In a walk of [`Partitions`](crate::Partitions), the index of the one that it belongs to.
    pub fn partition(&self) -> Option<u64> {
        Some(self.body.membership.as_ref()?.index)
    }

    /// In a walk of [children](crate::Partitions::children_of), the item that they belong to.
    pub fn parent(&self) -> Option<Json<'_>> {
        self.body.membership.as_ref()?.parent.as_deref().map(Json::trusted)
    }

    /// The URL that answered, with its secrets hidden.
    pub fn url(&self) -> &str {
        &self.body.url
    }

    /// The response's status.
    pub fn status(&self) -> StatusCode {
        self.body.response.status()
    }

    /// The response's headers.
    pub fn headers(&self) -> &HeaderMap {
        self.body.response.headers()
    }

    /// The body, decompressed and otherwise as it was sent.
    pub fn body(&self) -> &[u8] {
        self.body.response.body()
    }

    /// Where the items were found, whether the path was given or detected.
    pub fn items_path(&self) -> Option<&Path> {
        self.body.located.path.as_ref()
    }

    /// Decodes the whole body, for the fields around the items. A page with no body is `null`.
    ///
    /// # Errors
    ///
    /// An [`ErrorKind::Decode`](crate::ErrorKind::Decode) that names the field that does not fit.
    pub fn envelope<'a, E: Deserialize<'a>>(&'a self) -> Result<E, Error> {
        let decoded =
            self.body.response.root().decode_as(|| format!("the envelope of page {}", self.number()));
        decoded.map_err(|error| self.body.explain(error, &self.meta, self.len()))
    }
}

/// How a run goes through a page item by item.
pub trait PageInternals {
    /// The item as it was sent.
    fn raw_item(&self, index: usize) -> Json<'_>;

    /// The item, decoded.
    fn item<'a, T: Deserialize<'a>>(&'a self, index: usize) -> Result<T, Error>;

    /// The item's id, if it has a field with one of the usual names for that.
    fn item_id(&self, index: usize) -> Option<Json<'_>>;

    /// Where to resume once this many of its items have been taken.
    fn checkpoint_after(&self, items: usize) -> Checkpoint;

    /// Whether its position counts items or pages, so that a change to the list can shift items past the walk.
    fn is_counted(&self) -> bool;

    /// Whether its token is the number of pages or items before it, counted from 0 or 1. Such a token is likely to be an
    /// offset or a page number under another name.
    fn has_counting_token(&self) -> bool;

    /// Takes the request's secrets out of an error about an item, and adds the request.
    fn explain(&self, error: Error, index: usize) -> Error;
}

impl PageInternals for Page {
    fn raw_item(&self, index: usize) -> Json<'_> {
        self.body.item(index)
    }

    fn item<'a, T: Deserialize<'a>>(&'a self, index: usize) -> Result<T, Error> {
        self.body.decode(index, &self.meta)
    }

    fn item_id(&self, index: usize) -> Option<Json<'_>> {
        let item = self.body.item(index);
        item.first_member(id_name(item)?).filter(|id| !id.is_blank())
    }

    fn checkpoint_after(&self, items: usize) -> Checkpoint {
        self.meta.checkpoint(items)
    }

    fn is_counted(&self) -> bool {
        self.body.is_counted
    }

    fn has_counting_token(&self) -> bool {
        let Some(token) = self.body.numeric_token.filter(|_| self.number() > 1) else { return false };
        let before = [self.number() - 1, self.checkpoint_after(0).items()];
        before.into_iter().any(|count| matches!(token.checked_sub(count), Some(0 | 1)))
    }

    fn explain(&self, error: Error, index: usize) -> Error {
        self.body.explain(error, &self.meta, index)
    }
}

impl Page {
    pub(crate) fn into_parts(self) -> ReadyPage<PageBody> {
        ReadyPage { body: self.body, meta: self.meta }
    }
}

impl fmt::Debug for Page {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Page")
            .field("number", &self.number())
            .field("len", &self.len())
            .finish_non_exhaustive()
    }
}

/// Which partition a page belongs to.
#[derive(Clone)]
pub(crate) struct Membership {
    pub(crate) index: u64,
    /// The JSON of the item that the partition was made from.
    pub(crate) parent: Option<Arc<str>>,
}

/// A response, and the items in it that are to be delivered.
pub(crate) struct PageBody {
    response: Response,
    located: LocatedItems,
    method: Method,
    url: String,
    /// An item may echo one, and an error may quote the item.
    secrets: Secrets,
    pub(super) is_counted: bool,
    pub(super) numeric_token: Option<u64>,
    pub(crate) membership: Option<Membership>,
}

impl PageBody {
    pub(crate) fn new(
        response: Response,
        located: LocatedItems,
        request: &PageRequest,
        secrets: Secrets,
    ) -> Self {
        let (method, url) = (request.method.clone(), secrets.redacted_url(&request.location));
        Self {
            response,
            located,
            method,
            url,
            secrets,
            is_counted: false,
            numeric_token: None,
            membership: None,
        }
    }

    pub(crate) fn items(&self) -> impl DoubleEndedIterator<Item = Json<'_>> + ExactSizeIterator {
        let document = self.located.document(&self.response);
        self.located.items.iter().map(move |&span| item_at(document, span))
    }

    #[inline]
    pub(crate) fn decode<'a, T: Deserialize<'a>>(
        &'a self,
        index: usize,
        meta: &PageMeta,
    ) -> Result<T, Error> {
        let name = || format!("item {} of page {}", index + 1, meta.number);
        self.item(index).decode_as(name).map_err(|error| self.explain(error, meta, index + 1))
    }

    #[inline]
    pub(crate) fn item(&self, index: usize) -> Json<'_> {
        let document = self.located.document(&self.response);
        self.located.items.get(index).map_or(Json::trusted("null"), |&span| item_at(document, span))
    }

    #[cold]
    fn explain(&self, error: Error, meta: &PageMeta, taken: usize) -> Error {
        let mut error = error
            .scrubbed(|text| self.secrets.scrub(text))
            .on_page(meta.number)
            .at_request(&self.method, self.url.clone());
        error.set_checkpoint(meta.checkpoint(taken));
        error
    }
}

/// Only a page with a document has items.
#[inline]
fn item_at(document: Option<&Document>, span: Span) -> Json<'_> {
    document.map_or(Json::trusted("null"), |document| document.at(span))
}

impl PageItems for PageBody {
    fn len(&self) -> usize {
        self.located.items.len()
    }

    fn retain(&mut self, mut keep: impl FnMut() -> bool) {
        self.located.items.retain(|_| keep());
    }

    fn digest_v1(&self) -> Option<u64> {
        Some(self.items().fold(0, |digest, item| xxh3_64_with_seed(item.raw().as_bytes(), digest)))
    }
}
