//! Tells a proxy's refusal of a `CONNECT` tunnel from a failure that is worth a retry.
//!
//! reqwest has a distinct error for 407, but the same one for 403 and 503. So history decides: if the server has
//! answered this client, the proxy's rules allow it, and the failure is taken to be temporary.

use std::collections::HashSet;
use std::sync::{Mutex, MutexGuard, PoisonError};

use pagination_core::Error;
use pagination_core::http::Uri;
use pagination_core::http::uri::Authority;
use pagination_wire::internal::tunnel_refused;

use crate::failure::{BoxError, failure, says};

/// Bounds the memory of a client that walks ever more servers.
const MOST_SERVERS: usize = 4096;

#[derive(Default)]
pub(crate) struct Tunnels {
    reached: Mutex<HashSet<Authority>>,
}

impl Tunnels {
    /// Sorts the outcome of a request to `url`, and remembers a server that has answered.
    pub(crate) fn judge<T>(&self, sent: Result<T, BoxError>, url: &Uri) -> Result<T, Error> {
        let response = sent.map_err(|error| self.refusal(&*error, url).unwrap_or_else(|| failure(error)))?;
        self.record_response(url);
        Ok(response)
    }

    fn record_response(&self, url: &Uri) {
        let Some(server) = url.authority().filter(|_| url.scheme_str() == Some("https")) else { return };
        let mut reached = self.reached();
        if !reached.contains(server) {
            if reached.len() >= MOST_SERVERS {
                reached.clear();
            }
            // A copy, since a clone would keep the whole URL in memory.
            reached.extend(server.as_str().parse::<Authority>());
        }
    }

    /// The error that ends the walk, if `error` is a refusal. The words are hyper-util's, whose type is private.
    fn refusal(&self, error: &(dyn std::error::Error + 'static), url: &Uri) -> Option<Error> {
        let was_reached = || url.authority().is_some_and(|server| self.reached().contains(server));
        if says(error, "tunnel error: proxy authorization required") {
            return Some(tunnel_refused(Some(407)));
        }
        (says(error, "tunnel error: unsuccessful") && !was_reached()).then(|| tunnel_refused(None))
    }

    fn reached(&self) -> MutexGuard<'_, HashSet<Authority>> {
        self.reached.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
