//! Makes runs through the public API, and keeps the state between them.

use std::time::Duration;

use fastrand::Rng;
use pagination_core::{Error, Paginator, Verdict, Warning};
use pagination_strategies::{Cursor, Offset};
use pagination_sync::{Batch, Collection, Job, List, State, Time};
use serde::Deserialize;

use super::api::{Api, Asking, Clock, Name};
use super::network::Network;
use super::server::ApiServer;
use super::settings::{Settings, Since};
use super::trace::trace;
use super::twists::Twist;

/// How far a clock that counts as right may be from the server's, in milliseconds.
pub(super) const USUAL_SKEW: i64 = 30_000;

/// A row as the client sees it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Deserialize)]
pub(super) struct Item {
    pub(super) id: i64,
    pub(super) version: u32,
    pub(super) at: i64,
}

pub(super) struct Outcome {
    pub(super) items: Vec<Item>,
    pub(super) warnings: Vec<Warning>,
    /// A run that was killed has none.
    pub(super) ending: Option<Result<Verdict, Error>>,
    /// Every list was walked to its end.
    pub(super) is_finished: bool,
}

pub(super) struct Client {
    api: Api,
    network: Network<ApiServer>,
    pub(super) state: State,
    /// How far this machine's clock is ahead, in milliseconds.
    pub(super) clock_error: i64,
}

impl Client {
    pub(super) fn new(api: &Api, network: &Network<ApiServer>) -> Self {
        Self { api: api.clone(), network: network.clone(), state: State::default(), clock_error: 0 }
    }

    /// Makes one run, which is killed after `pulls` items or batches.
    pub(super) fn run(&mut self, settings: &Settings, pulls: usize, chance: &mut Rng) -> Outcome {
        let (concurrency, is_interleaved) = (chance.usize(1..=3), chance.bool());
        trace!("          concurrency={concurrency} interleaved={is_interleaved}");
        macro_rules! pull {
            ($run:expr, $start:ident, $items:expr) => {{
                let run =
                    $run.incremental().concurrency(concurrency).now(self.network.date(self.clock_error));
                let run = if is_interleaved { run.interleaved() } else { run };
                let run = match (settings.deadline, settings.max_pages) {
                    (Some(millis), _) => run.deadline(Duration::from_millis(millis as u64)),
                    (_, Some(pages)) => run.max_pages(pages),
                    _ => run,
                };
                let mut run = run.resume(self.state.clone()).$start(self.network.clone());
                let (mut items, mut error) = (Vec::new(), None);
                for _ in 0..pulls {
                    let Some(next) = self.network.executor.block_on(run.next()) else { break };
                    assert!(error.is_none(), "an error was not the run's last item");
                    match next {
                        Ok(next) => items.extend($items(next)),
                        Err(failure) => error = Some(failure),
                    }
                }
                self.state = run.state();
                let ending = run.verdict().map(|verdict| error.map_or(Ok(verdict), Err));
                let is_finished = ending.is_some() && run.progress().iter().all(|list| list.is_finished);
                Outcome { items, warnings: run.warnings(), ending, is_finished }
            }};
        }
        // A collection can be killed in the middle of a page, and a job only between pages.
        let outcome = if self.api.lists == [Name::Top] && settings.each.is_none() {
            let top = Collection::<Item>::new("top", self.paginator(Name::Top, settings));
            pull!(top.time(self.time(settings)), items_async, Some)
        } else {
            let items = |batch: Batch| Vec::from_iter(batch.items::<Item>().map(Result::unwrap));
            pull!(self.job(settings), batches_async, items)
        };
        self.network.settle();
        if self.api.twists.has(Twist::StateAsText) {
            self.state = self.state.to_string().parse().unwrap();
        }
        outcome
    }

    fn job(&self, settings: &Settings) -> Job {
        let mut job = Job::new();
        if let Some(values) = &settings.each {
            job = job.each("value", values);
        }
        for &name in &settings.lists {
            let mut list = List::new(name.as_str(), self.paginator(name, settings));
            if self.api.is_timed(name) {
                list = list.time(self.time(settings));
            }
            if name.parent().is_some() || (name == Name::Top && settings.each.is_some()) {
                list = list.skip_on_status(404);
            }
            job = job.list(list);
        }
        if let Some(only) = settings.only {
            job = job.only(only.as_str());
        }
        if settings.changed_parents { job.changed_parents() } else { job }
    }

    fn paginator(&self, name: Name, settings: &Settings) -> Paginator {
        let rest = match name {
            Name::Top if settings.each.is_some() => "{value}",
            Name::Child => "{top.id}",
            Name::Grandchild => "{child.id}",
            Name::Untimed if settings.wants_even_ids => "0?even=1",
            _ => "0",
        };
        let list = Paginator::get(format!("http://api.invalid/{}/{rest}", name.as_str()))
            .items_at("data")
            .retries(1);
        let list = if self.api.has_total { list.total("total") } else { list };
        if self.api.by_offset {
            list.strategy(Offset::new("offset"))
        } else {
            list.strategy(Cursor::new("next", "cursor"))
        }
    }

    fn time(&self, settings: &Settings) -> Time {
        let (clock, millis) = (self.api.clock, |length| Duration::from_millis(length as u64));
        let format = |unit| if unit == 1000 { "epoch" } else { "epoch-ms" };
        let time = match clock {
            _ if self.api.twists.has(Twist::ByClock) => {
                Time::by_clock().time_format(format(clock.request_unit())).overlap(millis(settings.overlap))
            }
            Clock::Counter => Time::at("at").time_format("number"),
            _ => Time::at("at")
                .time_format(format(clock.request_unit()))
                .item_time_format(format(clock.item_unit()))
                .overlap(millis(settings.overlap)),
        };
        let mut time = match settings.since {
            Since::Unset => time,
            Since::At(since) => time.since(since / clock.request_unit()),
            Since::Ago(length) => time.since(format!("{}s", length / 1000)),
        };
        if let Some(until) = settings.until {
            time = time.until(until / clock.request_unit());
        }
        if let Some(window) = settings.window {
            time = time.window(millis(window));
        }
        if let Some(cap) = self.api.cap {
            time = time.cap(cap as u64);
        }
        match self.api.asking {
            Asking::Nothing => time,
            Asking::NewestFirst => time.newest_first(),
            Asking::Since => time.send_since("since"),
            Asking::BothEnds | Asking::Windows => time.send_since("since").send_until("until"),
        }
    }
}
