//! The items that one page gives to one list.

use std::fmt;
use std::sync::Arc;

use pagination_core::internal::{OwnedJson, PageInternals};
use pagination_core::{Error, Json, Page};
use serde::Deserialize;

use crate::parents::Parents;
use crate::plan::PlannedList;

/// The items that one page gives to one list: those in its range of time, with the fields that it adds.
///
/// ```
/// use pagination_sync::{Job, List};
/// use pagination_testkit::{FakeApi, Paging};
///
/// let api = FakeApi::new(Paging::Cursor, 1..=12);
/// let job = Job::new().list(List::new("numbers", api.paginator()));
///
/// let last = job.batches(api).last().unwrap()?;
/// assert_eq!(last.list(), "numbers");
/// assert_eq!(last.items().collect::<Result<Vec<u32>, _>>()?, [11, 12]);
/// # Ok::<(), pagination_core::Error>(())
/// ```
pub struct Batch {
    pub(crate) page: Arc<ListPage>,
    pub(crate) rows: Vec<Row>,
}

/// A page, and where in the run it belongs.
pub(crate) struct ListPage {
    pub(crate) page: Page,
    pub(crate) list: Arc<PlannedList>,
    pub(crate) parents: Parents,
}

/// An item that is delivered.
pub(crate) struct Row {
    /// Its place in the page.
    pub(crate) index: usize,
    pub(crate) with_additions: Option<OwnedJson>,
}

impl ListPage {
    pub(crate) fn explain(&self, error: Error) -> Error {
        self.list.explain(error, &self.parents)
    }
}

impl Batch {
    /// The name of its list.
    pub fn list(&self) -> &str {
        &self.page.list.name
    }

    /// A value of its ancestors that some request or added field uses, by the name in the placeholder, such as
    /// `projects.id`. For [`List::children`](crate::List::children), the parent list's name gives the whole item.
    pub fn parent(&self, name: &str) -> Option<Json<'_>> {
        self.page.parents.get(name)
    }

    /// The items, each decoded as it is pulled. They may borrow from the batch.
    pub fn items<'a, T: Deserialize<'a>>(&'a self) -> impl ExactSizeIterator<Item = Result<T, Error>> {
        let page = &self.page.page;
        self.rows.iter().map(move |row| {
            let item = match &row.with_additions {
                Some(item) => item.get().decode().map_err(|error| page.explain(error, row.index)),
                None => page.item(row.index),
            };
            item.map_err(|error| self.page.explain(error))
        })
    }

    /// The items as JSON.
    pub fn raw_items(&self) -> impl DoubleEndedIterator<Item = Json<'_>> + ExactSizeIterator {
        let json = |row: &'_ Row| self.page.page.raw_item(row.index);
        self.rows.iter().map(move |row| row.with_additions.as_ref().map_or_else(|| json(row), OwnedJson::get))
    }

    /// The number of items.
    pub fn len(&self) -> usize {
        self.rows.len()
    }

    /// Whether there are no items. The list may still go on.
    pub fn is_empty(&self) -> bool {
        self.rows.is_empty()
    }
}

impl fmt::Debug for Batch {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Batch").field("list", &self.list()).field("len", &self.len()).finish_non_exhaustive()
    }
}
