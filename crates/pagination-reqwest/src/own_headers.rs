//! The headers that a reqwest client has been given, where the walk has a default of the same name.

use pagination_core::Exchange;
use pagination_core::http::header::{ACCEPT, ACCEPT_ENCODING, USER_AGENT};
use pagination_core::http::{HeaderMap, HeaderName};
use pagination_core::internal::ExchangeInternals;

const NAMES: [HeaderName; 3] = [ACCEPT, ACCEPT_ENCODING, USER_AGENT];

#[derive(Clone)]
pub(crate) struct OwnHeaders(Vec<HeaderName>);

impl OwnHeaders {
    /// reqwest adds its default headers only where a request has none, and shows them only in its `Debug` output.
    pub(crate) fn of(client: &reqwest::Client) -> Self {
        // This one is reqwest's own default.
        let shown = format!("{client:?}").replace(r#""accept": "*/*""#, "");
        let headers = shown.split_once("default_headers:").unwrap_or_default().1;
        Self(NAMES.into_iter().filter(|name| headers.contains(&format!("\"{name}\": "))).collect())
    }

    /// For a service, which cannot be looked into.
    #[cfg(feature = "tower")]
    pub(crate) fn all() -> Self {
        Self(NAMES.into())
    }

    /// Takes the walk's defaults for these out of `headers`.
    pub(crate) fn make_room_in(&self, headers: &mut HeaderMap, exchange: &Exchange) {
        for name in self.0.iter().filter(|name| exchange.is_default_header(name)) {
            headers.remove(name);
        }
    }
}
