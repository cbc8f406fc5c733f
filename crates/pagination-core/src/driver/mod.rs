//! Carries out what a walk says. The blocking and the async interfaces poll the same driver.
//!
//! A [`Reader`] hands pages to the consumer. In a lazy walk it polls the [`Driver`] itself, so nothing happens between
//! pulls. With prefetch or concurrency, the driver runs on a thread or a task, and sends its pages to the reader.

mod abort;
mod background;
#[cfg(feature = "tracing")]
mod event_log;
mod methods;
mod next;
mod progress;
mod reader;
mod result_sender;
mod runtime;
mod shared;

use std::pin::Pin;
use std::sync::Arc;
use std::sync::atomic::Ordering::SeqCst;
use std::task::{Context, Poll, ready};
use std::time::SystemTime;

use abort::AbortHandle;
pub(crate) use methods::{collect_all, stream_methods, walk_accessors};
pub use next::{Next, TryNext, collect_stream};
pub use progress::Progress;
pub(crate) use reader::Reader;
use result_sender::Report;
pub(crate) use result_sender::ResultSender;
pub(crate) use runtime::{Runtime, Spawner};
pub use shared::CancelHandle;
pub(crate) use shared::Group;
use shared::Shared;

use crate::event::Listeners;
use crate::settings::WalkSettings;
use crate::util::queue::{Receiver, Sender, queue};
use crate::walk::{Moment, Output, Protocol, ReadyPage, Walk};
use crate::{End, Event, Wording};

pub(crate) struct Driver<C: Protocol, H: Runtime<C>> {
    walk: Walk<C>,
    runtime: H,
    shared: Arc<Shared>,
    listeners: Listeners,
    #[cfg(feature = "tracing")]
    log: event_log::EventLog,
    wording: Wording,
    /// Several attempts may be in flight at once.
    is_concurrent: bool,
    /// It runs on a thread or a task of its own.
    is_in_background: bool,
    in_flight: Vec<InFlight<H::Job>>,
    report_sender: Sender<Report<C>>,
    reports: Receiver<Report<C>>,
}

/// What a driver has for the consumer.
pub(crate) enum Message<C: Protocol> {
    Page(ReadyPage<C::Body>),
    Done(Result<End, C::Error>),
}

/// Dropping it aborts the attempt.
struct InFlight<J> {
    id: u64,
    job: Option<J>,
    abort: Arc<AbortHandle>,
}

impl<C: Protocol, H: Runtime<C>> Driver<C, H> {
    fn new(
        walk: Walk<C>,
        runtime: H,
        shared: Arc<Shared>,
        listeners: Listeners,
        settings: &WalkSettings,
    ) -> Self {
        let (report_sender, reports) = queue();
        Self {
            walk,
            runtime,
            shared,
            listeners,
            #[cfg(feature = "tracing")]
            log: event_log::EventLog::default(),
            wording: settings.wording,
            is_concurrent: settings.concurrency > 1,
            is_in_background: false,
            in_flight: Vec::new(),
            report_sender,
            reports,
        }
    }

    /// Runs the walk until it has something for the consumer. `None` once the consumer has left or cancelled.
    fn poll(&mut self, cx: &mut Context<'_>) -> Poll<Option<Message<C>>> {
        loop {
            // A wake-up uses the waker up, and a blocking runtime sleeps inside this loop.
            self.shared.driver.register(cx.waker());
            if self.shared.is_stopped() {
                return Poll::Ready(None);
            }
            self.take_reports();
            self.walk.set_demand(self.shared.demand.load(SeqCst));
            match self.walk.poll(self.runtime.now()) {
                Output::Send { id, attempt } => self.send(id, attempt),
                Output::Cancel(id) => self.in_flight.retain(|attempt| attempt.id != id),
                Output::Event(event) => self.emit(event),
                Output::Page(page) => return Poll::Ready(Some(Message::Page(page))),
                Output::Done(result) => return Poll::Ready(Some(Message::Done(result))),
                Output::Wait(until) => {
                    for attempt in &mut self.in_flight {
                        attempt.job.take_if(|job| Pin::new(job).poll(cx).is_ready());
                    }
                    if !self.take_reports() {
                        let Some(time) = until else { return Poll::Pending };
                        ready!(self.runtime.sleep_until(time, cx));
                    }
                }
            }
        }
    }

    fn emit(&mut self, event: Event) {
        let event = event.worded(self.wording);
        let is_repeat = matches!(&event, Event::Warning(warning) if !self.shared.add_warning(warning));
        if !is_repeat {
            #[cfg(feature = "tracing")]
            self.log.record(&event);
            self.listeners.emit(&event);
        }
    }

    fn send(&mut self, id: u64, attempt: C::Attempt) {
        let abort = self.shared.new_abort_handle();
        let sender = ResultSender {
            id,
            reports: Some(self.report_sender.clone()),
            shared: Arc::clone(&self.shared),
            abort: Arc::clone(&abort),
            wants_head: self.is_concurrent,
            // On the consumer's thread, a blocked attempt would keep a cancelled walk from returning.
            may_block: !self.is_concurrent && (self.is_in_background || !self.shared.is_cancellable()),
        };
        let job = Some(self.runtime.perform(attempt, sender));
        self.in_flight.push(InFlight { id, job, abort });
    }

    /// Passes what the attempts have reported on to the walk, and says whether there was anything.
    fn take_reports(&mut self) -> bool {
        let mut any = false;
        while let Ok(report) = self.reports.try_recv() {
            any = true;
            match report {
                Report::Head { id, head } => self.walk.handle_head(id, &head),
                Report::Result { id, result } => {
                    self.in_flight.retain(|attempt| attempt.id != id);
                    let now = Moment { instant: self.runtime.now(), date: SystemTime::now() };
                    self.walk.handle_result(id, result, now);
                }
            }
        }
        any
    }
}

impl<J> Drop for InFlight<J> {
    fn drop(&mut self) {
        self.abort.abort();
    }
}
