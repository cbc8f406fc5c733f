//! Reports a walk's events to `tracing`, with their facts as fields.

use std::collections::HashMap;

use crate::Event;

const TARGET: &str = "pagination_core::event";

/// Remembers each request until its result, so that the event for the result has the same fields.
#[derive(Default)]
pub(super) struct EventLog {
    /// By page: the attempt, and the URL unless a page function is called.
    requests: HashMap<u64, (u32, Option<String>)>,
}

impl EventLog {
    pub(super) fn record(&mut self, event: &Event) {
        match event {
            Event::Request { page, attempt, request } => {
                let url =
                    request.split_once(' ').map(|(_method, url)| url).filter(|url| url.starts_with("http"));
                tracing::debug!(target: TARGET, url, page, attempt, "{event}");
                self.requests.insert(*page, (*attempt, url.map(str::to_owned)));
            }
            Event::Response { page, status, .. } => {
                let (attempt, url) = self.requests.remove(page).unzip();
                let (url, status) = (url.flatten(), status.map(|status| status.as_u16()));
                tracing::debug!(target: TARGET, url, page, attempt, status, "{event}");
            }
            Event::Failure { page, attempt, error, .. } => {
                self.requests.remove(page);
                let (url, status) = (error.url(), error.status().map(|status| status.as_u16()));
                tracing::warn!(target: TARGET, url, page, attempt, status, "{event}");
            }
            Event::Warning(warning) => tracing::warn!(target: TARGET, kind = ?warning.kind(), "{event}"),
            Event::Wait { by_server: true, .. } | Event::Detected { .. } => {
                tracing::info!(target: TARGET, "{event}")
            }
            Event::Wait { .. } => tracing::debug!(target: TARGET, "{event}"),
            Event::Item { .. } => {}
        }
    }
}
