//! Several walks under one limiter and one cancel handle. `Partitions` and the runs of `pagination-sync` rest on it.

mod member;

use std::fmt;
use std::time::{Duration, Instant};

use member::AnyReader;
pub use member::Member;

use crate::checkpoint::Doubts;
use crate::driver::{Group, Reader};
use crate::over_http::{HttpProtocol, HttpRuntime};
use crate::settings::WalkSettings;
use crate::util::TraceContext;
use crate::walk::{Judgment, conclude};
use crate::{CancelHandle, Checkpoint, End, Error, Event, Limiter, Paginator, Wording};

/// The settings that hold for all walks of a group.
#[derive(Clone, Default)]
pub struct GroupSettings(pub(crate) WalkSettings);

#[expect(missing_docs, reason = "each is the paginator's setting of the same name")]
impl GroupSettings {
    pub fn set_concurrency(&mut self, requests: usize) {
        self.0.concurrency = requests;
    }

    pub fn set_limiter(&mut self, limiter: Limiter) {
        self.0.limiter = Some(limiter);
    }

    pub fn set_deadline(&mut self, duration: Duration) {
        self.0.deadline = Some(duration);
    }

    pub fn set_wording(&mut self, wording: Wording) {
        self.0.wording = wording;
    }

    pub fn add_listener(&mut self, listener: impl Fn(&Event) + Send + Sync + 'static) {
        self.0.listeners.add(listener);
    }

    pub fn concurrency(&self) -> usize {
        self.0.concurrency
    }

    pub fn wording(&self) -> Wording {
        self.0.wording
    }

    pub fn check(&self) -> Result<(), Error> {
        self.0.check()
    }

    pub fn emit(&self, event: &Event) {
        self.0.listeners.emit(event);
    }
}

impl fmt::Debug for GroupSettings {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("GroupSettings").finish_non_exhaustive()
    }
}

/// How a member of a group fetches.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Pace {
    /// One request at a time, and only for a page that was asked for, so that the caller can count the requests.
    OnDemand,
    /// With its own prefetch and the group's concurrency, since no other walk needs a request.
    Alone,
    /// As its own settings say, and at least a page ahead if the group is concurrent.
    Own,
}

/// Opens walks on one transport, whose type it hides.
pub struct WalkGroup {
    runtimes: Box<dyn AnyRuntimes>,
    group: Group,
    settings: WalkSettings,
    /// The walks' warnings go to the group and its listeners. Otherwise the caller decides which of them count.
    shares_warnings: bool,
    /// For the walks that have no limiter, if the group imposes none.
    default_limiter: Limiter,
    first_opened: Option<Instant>,
    /// The context in which the group was made, which its walks belong to.
    trace: TraceContext,
}

trait AnyRuntimes: Send {
    fn reader(&self, paginator: &Paginator) -> Box<dyn AnyReader>;
    fn now(&self) -> Instant;
}

impl<H: HttpRuntime, F: Fn() -> H + Send> AnyRuntimes for F {
    fn reader(&self, paginator: &Paginator) -> Box<dyn AnyReader> {
        Box::new(Reader::new(HttpProtocol::new(paginator), &paginator.settings, self()))
    }

    fn now(&self) -> Instant {
        self().now()
    }
}

impl WalkGroup {
    pub(crate) fn new<H: HttpRuntime>(
        runtimes: impl Fn() -> H + Send + 'static,
        settings: &WalkSettings,
    ) -> Self {
        Self {
            runtimes: Box::new(runtimes),
            group: Group::default(),
            settings: settings.clone(),
            shares_warnings: false,
            default_limiter: Limiter::new(),
            first_opened: None,
            trace: TraceContext::current(),
        }
    }

    /// Makes its walks part of the walk that `group` stands for, which then has their warnings.
    pub(crate) fn within(self, group: Group) -> Self {
        // They are opened while that walk is pulled, and so within its span.
        Self { group, shares_warnings: true, trace: TraceContext::default(), ..self }
    }

    /// Gives the limiter of `paginator`, if it has one, to the walks that have none.
    pub fn share_limiter_of(&mut self, paginator: &Paginator) {
        if let Some(limiter) = &paginator.settings.limiter {
            self.default_limiter = limiter.clone();
        }
    }

    /// Starts a walk, which sends nothing until a page is asked for.
    pub fn open(&mut self, mut paginator: Paginator, from: Option<Checkpoint>, pace: Pace) -> Member {
        let (own, settings) = (&self.settings, &mut paginator.settings);
        let limiter = own.limiter.clone().or(settings.limiter.take());
        settings.limiter = Some(limiter.unwrap_or_else(|| self.default_limiter.clone()));
        settings.checkpoint = from.or(settings.checkpoint.take());
        match pace {
            Pace::OnDemand => (settings.prefetch, settings.concurrency) = (0, 1),
            Pace::Alone => settings.concurrency = settings.concurrency.max(own.concurrency),
            Pace::Own => settings.prefetch = settings.prefetch.max((own.concurrency > 1).into()),
        }
        settings.is_one_of_many = own.concurrency > 1;
        if let Some(deadline) = own.deadline {
            let now = self.runtimes.now();
            let spent = now.saturating_duration_since(*self.first_opened.get_or_insert(now));
            if settings.deadline.is_none_or(|own| own > deadline.saturating_sub(spent)) {
                (settings.deadline, settings.time_spent) = (Some(deadline), spent);
            }
        }
        let is_forwarded: fn(&Event) -> bool = match self.shares_warnings {
            true => |_| true,
            false => |event| !matches!(event, Event::Warning(_) | Event::Detected { .. }),
        };
        settings.listeners.forward(&own.listeners, is_forwarded);
        let detected = member::listen_for_detection(&mut settings.listeners);
        let reader = self.trace.or_current().within(|| self.runtimes.reader(&paginator));
        reader.join(&self.group, self.shares_warnings);
        Member::new(reader, detected)
    }

    /// The transport's clock.
    pub fn now(&self) -> Instant {
        self.runtimes.now()
    }

    /// A way to stop every walk of the group.
    pub fn cancel_handle(&self) -> CancelHandle {
        self.group.cancel_handle()
    }

    /// Whether that handle has been used.
    pub fn is_cancelled(&self) -> bool {
        self.group.is_stopped()
    }
}

impl fmt::Debug for WalkGroup {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("WalkGroup").finish_non_exhaustive()
    }
}

/// How several walks end as one, given the doubts of them all.
///
/// # Errors
///
/// If the whole is strict and there is a doubt.
pub fn conclude_group(end: End, doubts: &Doubts, is_strict: bool) -> Result<End, Error> {
    match conclude(end, Vec::new(), doubts, is_strict) {
        Judgment::Proved(end) | Judgment::Doubted(end, _) => Ok(end),
        Judgment::Failed(error) => Err(error),
    }
}
