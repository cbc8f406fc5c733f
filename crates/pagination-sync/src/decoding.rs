//! Typed items from a run.

use std::sync::Arc;
use std::task::{Context, Poll, ready};

use pagination_core::internal::PageInternals;
use pagination_core::{Error, Json, Page};
use serde::de::DeserializeOwned;

use crate::parents::Parents;
use crate::run::Reader;

/// Makes the decoder for the items of one walk, so that their ancestors are decoded once and not for each item.
pub(crate) type Decoders<T> = Arc<dyn Fn(&Parents) -> Result<Decoder<T>, Error> + Send + Sync>;
pub(crate) type Decoder<T> = Box<dyn Fn(Encoded<'_>) -> Result<T, Error> + Send>;

pub(crate) enum Encoded<'a> {
    /// An error about this names the page, and has the request's secrets taken out.
    InPage(&'a Page, usize),
    Parent(Json<'a>),
}

impl Encoded<'_> {
    pub(crate) fn decode<T: DeserializeOwned>(self) -> Result<T, Error> {
        match self {
            Self::InPage(page, index) => page.item(index),
            Self::Parent(json) => json.decode(),
        }
    }
}

pub(crate) struct Decoding<T> {
    decoders: Decoders<T>,
    /// For the page that is being read.
    decoder: Option<Decoder<T>>,
}

impl<T> Decoding<T> {
    pub(crate) fn new(decoders: Decoders<T>) -> Self {
        Self { decoders, decoder: None }
    }

    pub(crate) fn poll_next(
        &mut self,
        reader: &mut Reader,
        cx: &mut Context<'_>,
    ) -> Poll<Option<Result<T, Error>>> {
        loop {
            if let Some(item) = self.next_in_page(reader) {
                return Poll::Ready(Some(item));
            }
            if ready!(reader.poll_page(cx)?).is_none() {
                return Poll::Ready(None);
            }
        }
    }

    pub(crate) fn next_in_page(&mut self, reader: &mut Reader) -> Option<Result<T, Error>> {
        let Some((row, page)) = reader.next_row().zip(reader.current_page()) else {
            self.decoder = None;
            return None;
        };
        let decoder = match &mut self.decoder {
            Some(decoder) => Ok(&*decoder),
            empty => (self.decoders)(&page.parents).map(|decoder| &*empty.insert(decoder)),
        };
        let item = decoder.and_then(|decode| decode(Encoded::InPage(&page.page, row.index)));
        Some(item.map_err(|error| page.explain(error)))
    }
}
