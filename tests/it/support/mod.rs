//! What the suites share.

mod client;
mod run;
mod site;

use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

pub(crate) use client::{Built, Client, RUNTIME, Walk, reqwest_builder, ureq_config};
use pagination_core::{Event, Paginator};
use pagination_testkit::{FakeApi, Paging};
pub(crate) use run::{Row, Run, assert_says};
use serde_json::{Value, json};
pub(crate) use site::{Site, on_each, on_ours};

/// A delay that no test sits through: the server gives it up when it stops.
pub(crate) const FOREVER: Duration = Duration::MAX;

pub(crate) fn secs(count: u64) -> Duration {
    Duration::from_secs(count)
}

pub(crate) fn millis(count: u64) -> Duration {
    Duration::from_millis(count)
}

/// An array of items with these ids.
pub(crate) fn rows(ids: impl IntoIterator<Item = u64>) -> Value {
    ids.into_iter().map(|id| json!({ "id": id })).collect()
}

/// The ids from 1 to `len`, at 10 a page.
pub(crate) fn list(paging: Paging, len: u64) -> FakeApi {
    FakeApi::new(paging, (1..=len).map(|id| Row { id }))
}

/// Waits for something that another thread is bound to do. The time limit only keeps a failure from hanging.
#[track_caller]
pub(crate) fn eventually(what: &str, holds: impl Fn() -> bool) {
    let limit = Instant::now() + secs(20);
    while !holds() {
        assert!(Instant::now() < limit, "it never happened that {what}");
        std::thread::sleep(millis(1));
    }
}

/// Every event that a paginator's walks have told.
#[derive(Clone, Default)]
pub(crate) struct Events(Arc<Mutex<Vec<Event>>>);

impl Events {
    pub(crate) fn listen(&self, paginator: Paginator) -> Paginator {
        let events = self.clone();
        paginator.on_event(move |event| events.0.lock().unwrap().push(event.clone()))
    }

    pub(crate) fn so_far(&self) -> Vec<Event> {
        self.0.lock().unwrap().clone()
    }
}

/// Runs `check` once for each seed, and names the seed that fails. `SEED=n` runs that one alone.
pub(crate) fn for_seeds(seeds: std::ops::Range<u64>, mut check: impl FnMut(&mut fastrand::Rng)) {
    struct Culprit(u64);

    impl Drop for Culprit {
        fn drop(&mut self) {
            if std::thread::panicking() {
                eprintln!("to repeat this failure, set SEED={}", self.0);
            }
        }
    }

    let chosen = std::env::var("SEED").ok().map(|seed| seed.parse::<u64>().expect("SEED is a number"));
    for seed in chosen.map_or(seeds, |seed| seed..seed + 1) {
        let _culprit = Culprit(seed);
        // A walk draws its jitter from this thread's generator.
        fastrand::seed(seed);
        check(&mut fastrand::Rng::with_seed(seed));
    }
}
