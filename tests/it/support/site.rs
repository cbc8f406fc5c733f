//! One server on loopback, and one transport to walk it with.

use std::ops::Deref;
use std::sync::Arc;

use pagination_core::{Paginator, Wording};
use pagination_testkit::{FakeApi, Server};
use serde::de::DeserializeOwned;

use super::{Client, Events, Row, Run, Walk, eventually};

/// Serves a fresh API to each client in turn.
pub(crate) fn on_each(api: impl Fn() -> FakeApi) -> impl Iterator<Item = Site> {
    Client::all().into_iter().map(move |client| Site::new(client, &api()))
}

/// For what the docs say cannot hold on a client that the user has built.
pub(crate) fn on_ours(api: impl Fn() -> FakeApi) -> impl Iterator<Item = Site> {
    on_each(api).take_while(|site| site.client.is_ours())
}

pub(crate) struct Site {
    pub(crate) client: Client,
    server: Server,
    token: Arc<()>,
}

impl Site {
    pub(crate) fn new(client: Client, api: &FakeApi) -> Self {
        // The output of a failed test ends with the transport at fault.
        println!("on {}, built {:?}", client.name(), client.built());
        Self { client, server: api.serve().unwrap(), token: Arc::default() }
    }

    /// A GET of this server's `path_and_query`.
    pub(crate) fn get(&self, path_and_query: &str) -> Paginator {
        Paginator::get(self.origin() + path_and_query)
    }

    /// A walk whose requests are real, and whose waits pass on the API's virtual clock.
    pub(crate) fn items<T: DeserializeOwned>(&self, paginator: &Paginator) -> Walk<T> {
        self.client.items(paginator, Some(self.api().clock()), &self.token)
    }

    pub(crate) fn rows(&self, paginator: &Paginator) -> Walk<Row> {
        self.items(paginator)
    }

    pub(crate) fn rows_in_real_time(&self, paginator: &Paginator) -> Walk<Row> {
        self.client.items(paginator, None, &self.token)
    }

    /// Walks to the end, or to the first error.
    pub(crate) fn run(&self, paginator: Paginator) -> Run {
        let (events, earlier) = (Events::default(), self.requests().len());
        let mut walk = self.rows(&events.listen(paginator.wording(Wording::Flags)));
        let mut ids = Vec::new();
        let error = walk.by_ref().take(100_000).find_map(|row| row.map(|row| ids.push(row.id)).err());
        assert!(walk.next().is_none(), "the walk goes on after {error:?}");
        Run {
            ids,
            error,
            end: walk.end().expect("a walk that is over says why"),
            verdict: walk.verdict().expect("a walk that is over has a verdict"),
            warnings: walk.warnings(),
            checkpoint: walk.checkpoint(),
            events: events.so_far(),
            requests: self.requests().split_off(earlier),
        }
    }

    /// Waits until no thread or task of any walk is left.
    #[track_caller]
    pub(crate) fn await_idle(&self) {
        eventually("every thread and task ended", || Arc::strong_count(&self.token) == 1);
    }

    #[track_caller]
    pub(crate) fn await_requests(&self, count: usize) {
        eventually(&format!("{count} requests arrived"), || self.requests().len() >= count);
    }
}

impl Deref for Site {
    type Target = Server;

    fn deref(&self) -> &Server {
        &self.server
    }
}
