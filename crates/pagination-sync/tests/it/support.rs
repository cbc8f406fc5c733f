//! What the tests share.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::SeqCst;

use jiff::Timestamp;
use pagination_core::{Error, Paginator, Verdict, Warning};
use pagination_strategies::Cursor;
use pagination_sync::{Batch, Job, Progress, State};
use pagination_testkit::{FakeApi, Request, Response};
use serde::Deserialize;
use serde_json::Value;

use crate::feed::date;

#[derive(Debug, Clone, Deserialize)]
pub(crate) struct Item {
    pub(crate) id: u64,
}

pub(crate) fn ids_in(batch: &Batch) -> Vec<u64> {
    batch.items::<Item>().map(|item| item.unwrap().id).collect()
}

pub(crate) fn http_date(seconds: i64) -> String {
    let printer = jiff::fmt::rfc2822::DateTimePrinter::new();
    printer.timestamp_to_rfc9110_string(&Timestamp::from_second(seconds).unwrap()).unwrap()
}

/// A request with no strategy.
pub(crate) fn get(path: &str) -> Paginator {
    Paginator::get(format!("http://api.invalid/{path}")).items_at("data").retries(0)
}

pub(crate) fn by_cursor(path: &str) -> Paginator {
    get(path).strategy(Cursor::new("next", "cursor"))
}

/// All that one attempt at a job gave.
pub(crate) struct Outcome {
    /// Each with the name of its list.
    pub(crate) items: Vec<(String, Value)>,
    pub(crate) error: Option<Error>,
    pub(crate) verdict: Verdict,
    pub(crate) warnings: Vec<Warning>,
    pub(crate) progress: Vec<Progress>,
    /// It has been through its text.
    pub(crate) state: State,
    /// The path and query of each request.
    pub(crate) requests: Vec<String>,
}

pub(crate) fn run(job: &Job, api: &FakeApi) -> Outcome {
    let (earlier, mut batches) = (api.requests().len(), job.batches(api.clone()));
    let (mut items, mut error) = (Vec::new(), None);
    for batch in &mut batches {
        match batch {
            Ok(batch) => items.extend(batch.items().map(|item| (batch.list().to_owned(), item.unwrap()))),
            Err(failure) => error = Some(failure),
        }
    }
    Outcome {
        items,
        error,
        verdict: batches.verdict().unwrap(),
        warnings: batches.warnings(),
        progress: batches.progress(),
        state: batches.state().to_string().parse().unwrap(),
        requests: api.requests()[earlier..].iter().map(|it| it.url().replace(&it.origin(), "")).collect(),
    }
}

impl Outcome {
    pub(crate) fn ids(&self) -> Vec<u64> {
        self.items.iter().map(|(_, item)| item["id"].as_u64().unwrap()).collect()
    }

    pub(crate) fn ids_of(&self, list: &str) -> Vec<u64> {
        self.items.iter().zip(self.ids()).filter(|((name, _), _)| name == list).map(|(_, id)| id).collect()
    }

    /// Its ids, after checking that it was proved with no warning.
    #[track_caller]
    pub(crate) fn proved(&self) -> Vec<u64> {
        assert!(
            self.verdict == Verdict::Proved && self.warnings.is_empty(),
            "{:?} {:?}",
            self.error,
            self.warnings
        );
        self.ids()
    }

    #[track_caller]
    pub(crate) fn warns_of(&self, words: &str) -> &Self {
        assert!(
            self.warnings.iter().any(|it| it.to_string().contains(words)),
            "{:?} lack `{words}`",
            self.warnings
        );
        self
    }

    #[track_caller]
    pub(crate) fn fails_with(&self, words: &str) -> &Self {
        let text = self.error.as_ref().map(|error| format!("{error:#} {}", error.help().unwrap_or_default()));
        assert!(text.as_ref().is_some_and(|text| text.contains(words)), "{text:?} lacks `{words}`");
        self
    }
}

/// An incremental job, whose runs each go on from the one before.
pub(crate) struct Mirror {
    pub(crate) job: Job,
    api: FakeApi,
}

impl Mirror {
    pub(crate) fn new(job: Job, api: &FakeApi) -> Self {
        Self { job: job.incremental(), api: api.clone() }
    }

    pub(crate) fn run(&mut self) -> Outcome {
        self.run_with(|job| job)
    }

    /// A run that is dropped after this many batches, whose ids it gives.
    pub(crate) fn kill_after(&mut self, batches: usize) -> Vec<u64> {
        let mut run = self.job.batches(self.api.clone());
        let ids = run.by_ref().take(batches).flat_map(|batch| ids_in(&batch.unwrap())).collect();
        self.job = self.job.clone().resume(run.state());
        ids
    }

    /// A run on a machine whose clock shows this many seconds.
    pub(crate) fn run_at(&mut self, seconds: i64) -> Outcome {
        self.run_with(|job| job.now(date(seconds)))
    }

    /// Gives later runs another job, with the same state.
    pub(crate) fn change_to(&mut self, job: Job) -> &mut Self {
        self.job = job.incremental().resume(self.job.batches(self.api.clone()).state());
        self
    }

    /// A run with a setting that holds for it alone.
    pub(crate) fn run_with(&mut self, change: impl FnOnce(Job) -> Job) -> Outcome {
        let outcome = run(&change(self.job.clone()), &self.api);
        self.job = self.job.clone().resume(outcome.state.clone());
        outcome
    }
}

/// A condition of a server that a test turns on and off.
#[derive(Clone)]
pub(crate) struct Switch(Arc<AtomicBool>);

impl Switch {
    pub(crate) fn on() -> Self {
        Self(Arc::new(AtomicBool::new(true)))
    }

    pub(crate) fn set(&self, is_on: bool) {
        self.0.store(is_on, SeqCst);
    }

    /// Has `api` answer with `status` while this is on, for the requests that it `applies` to.
    pub(crate) fn refusing(
        &self,
        api: FakeApi,
        status: u16,
        applies: impl Fn(&Request) -> bool + Send + Sync + 'static,
    ) -> FakeApi {
        let switch = self.clone();
        api.when(
            move |request| switch.0.load(SeqCst) && applies(request),
            std::iter::repeat(Response::error(status)),
        )
    }
}
