//! When a request may leave, and whether a failed one is retried.

use std::time::{Duration, Instant};

use super::protocol::RetryHint;
use super::rules::Rules;
use crate::settings::{Backoff, Delay, DelayReason, Permit, Quota, WalkSettings};
use crate::util::clock::later;
use crate::util::{format_duration, pluralize};
use crate::{Error, ErrorKind, Event, Limiter, Remedy};

pub(super) struct Scheduler {
    limiter: Limiter,
    backoff: Backoff,
    max_wait: Duration,
    deadline: Option<Duration>,
    time_spent: Duration,
    jitter: fastrand::Rng,
    /// When the first request was due. The deadline counts from here.
    started: Option<Instant>,
    /// The end of the last wait that was announced.
    announced: Option<Instant>,
}

pub(super) enum Admission {
    Go(Permit),
    /// A wait is announced once, however often it is asked about.
    Wait {
        until: Instant,
        announcement: Option<Event>,
    },
    /// The wait would be longer than the settings allow.
    Fail(Error),
}

pub(super) enum Retry {
    After(Duration),
    /// The limiter has been paused for this long, for all requests.
    AfterPause(Duration),
    GiveUp(Error),
}

/// The attempts at one page.
#[derive(Clone, Copy)]
pub(super) struct Attempts {
    /// The number of the current one, from 1.
    pub(super) number: u32,
    /// How many met a throttle that named no wait. Those have a schedule of their own.
    throttled: u32,
}

impl Attempts {
    pub(super) const FIRST: Self = Self { number: 1, throttled: 0 };
}

impl Scheduler {
    pub(super) fn new(settings: &WalkSettings, seed: u64) -> Self {
        Self {
            limiter: settings.limiter.clone().unwrap_or_default(),
            backoff: settings.backoff,
            max_wait: settings.max_wait,
            deadline: settings.deadline,
            time_spent: settings.time_spent,
            jitter: fastrand::Rng::with_seed(seed),
            started: None,
            announced: None,
        }
    }

    /// Whether a request may leave now.
    pub(super) fn admit(&mut self, now: Instant) -> Admission {
        self.started.get_or_insert(now);
        if self.time_left(now) == Some(Duration::ZERO) {
            return Admission::Fail(self.past_deadline());
        }
        let Delay { until, reason } = match self.limiter.admit(now) {
            Ok(permit) => return Admission::Go(permit),
            Err(delay) => delay,
        };
        let (duration, by_server) = (until - now, reason == DelayReason::Server);
        if by_server && duration > self.max_wait {
            return Admission::Fail(too_long(Error::new(ErrorKind::WaitTooLong, asks_to_wait(duration))));
        }
        if self.would_miss_deadline(duration, now) {
            return Admission::Fail(self.past_deadline());
        }
        let is_news = reason != DelayReason::QuotaInUse && self.announced.replace(until) != Some(until);
        Admission::Wait { until, announcement: is_news.then_some(Event::Wait { duration, by_server }) }
    }

    pub(super) fn observe(&self, quota: Quota, now: Instant) {
        self.limiter.observe(quota, now);
    }

    pub(super) fn has_a_retry_left(&self, attempts: &Attempts) -> bool {
        attempts.number.saturating_sub(attempts.throttled).max(1) <= self.backoff.retries
    }

    /// Counts a failed attempt, and decides about the next.
    pub(super) fn retry(
        &mut self,
        attempts: &mut Attempts,
        hint: &RetryHint,
        rules: &Rules,
        cause: Error,
        now: Instant,
    ) -> Retry {
        let (schedule, failures) = if hint.throttled && hint.wait.is_none() {
            attempts.throttled = attempts.throttled.saturating_add(1);
            (self.backoff.for_throttles(), attempts.throttled)
        } else {
            (self.backoff, attempts.number.saturating_sub(attempts.throttled).max(1))
        };
        let backoff = match failures {
            1 if hint.hung_up => Duration::ZERO,
            _ => schedule.delay(failures, self.jitter.f64()),
        };
        let asked = hint.wait.or(hint.needs_a_minute.then(|| schedule.minute()));
        let delay = match hint.wait {
            Some(wait) => wait,
            None if hint.throttled => backoff.min(self.max_wait).max(asked.unwrap_or_default()),
            None => backoff,
        };
        if hint.throttled {
            // Walks that share the limiter must pause even if this one gives up.
            self.limiter.pause_until(later(now, delay));
        }

        Retry::GiveUp(if rules.stateful && !hint.unserved {
            let remedy = Remedy::new("start the walk again: with")
                .setting("stateful")
                .text(", a request that may have been served is not retried");
            cause.keeping_remedies(|_| false).with_remedy(remedy)
        } else if asked.is_some_and(|wait| wait > self.max_wait) {
            too_long(cause.leading_to(ErrorKind::WaitTooLong, asks_to_wait(delay)))
        } else if self.would_miss_deadline(delay, now) {
            cause.leading_to(ErrorKind::Deadline, self.past_deadline().message())
        } else if schedule.retries == 0 {
            cause
        } else if failures > schedule.retries {
            exhausted(cause, attempts.number)
        } else {
            attempts.number = attempts.number.saturating_add(1);
            return if hint.throttled { Retry::AfterPause(delay) } else { Retry::After(delay) };
        })
    }

    /// The time until the deadline, if there is one.
    pub(super) fn time_left(&self, now: Instant) -> Option<Duration> {
        let spent = self.time_spent.saturating_add(now.saturating_duration_since(self.started?));
        Some(self.deadline?.saturating_sub(spent))
    }

    fn would_miss_deadline(&self, wait: Duration, now: Instant) -> bool {
        self.time_left(now).is_some_and(|left| wait >= left)
    }

    fn past_deadline(&self) -> Error {
        let deadline = format_duration(self.deadline.unwrap_or_default());
        Error::new(ErrorKind::Deadline, format!("the walk cannot finish within its deadline of {deadline}"))
            .with_help("resume it")
            .with_remedy(Remedy::new("raise").setting("deadline"))
    }
}

fn asks_to_wait(duration: Duration) -> String {
    format!("the server asks for a wait of {}", format_duration(duration))
}

fn too_long(error: Error) -> Error {
    error.with_help("resume the walk later").with_remedy(Remedy::new("raise").setting("max-wait"))
}

fn exhausted(cause: Error, attempts: u32) -> Error {
    let what = format!("gave up after {}", pluralize(attempts.into(), "attempt"));
    let error = cause.leading_to(ErrorKind::RetriesExhausted, what);
    match error.help() {
        Some(_) => error,
        None => error.with_help("try again later").with_remedy(Remedy::new("raise").setting("retries")),
    }
}
