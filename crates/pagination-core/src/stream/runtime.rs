//! Runs the attempts of an async transport.

use std::sync::Arc;
use std::task::{Context, Poll};
use std::time::{Duration, Instant};

use bytes::Bytes;

use super::Transport;
use crate::driver::{ResultSender, Runtime, Spawner};
use crate::over_http::{Attempt, HttpProtocol, SideTransport};
use crate::paginator::Renewal;
use crate::util::clock::Timer;
use crate::util::{BoxFuture, TraceContext, oneshot};
use crate::{Error, ErrorKind, Exchange};

/// [`Transport`] in a form that hides its type.
trait AnyTransport: Send + Sync {
    fn perform(
        self: Arc<Self>,
        attempt: Attempt,
        sender: ResultSender<HttpProtocol>,
    ) -> BoxFuture<'static, ()>;
    fn time(&self) -> Instant;
    fn pause(&self, duration: Duration) -> BoxFuture<'static, ()>;
    fn detach(&self, task: BoxFuture<'static, ()>);
}

impl<T: Transport> AnyTransport for T {
    fn perform(
        self: Arc<Self>,
        attempt: Attempt,
        sender: ResultSender<HttpProtocol>,
    ) -> BoxFuture<'static, ()> {
        Box::pin(async move {
            if let Some((request, mut exchange)) =
                attempt.open(sender, || Arc::new(Side(Arc::clone(&self)))).await
            {
                let sent = T::send(&self, request, &mut exchange).await;
                exchange.close(sent);
            }
        })
    }

    fn time(&self) -> Instant {
        self.now()
    }

    fn pause(&self, duration: Duration) -> BoxFuture<'static, ()> {
        Box::pin(self.sleep(duration))
    }

    fn detach(&self, task: BoxFuture<'static, ()>) {
        self.spawn(task);
    }
}

/// Carries out attempts as futures that the driver polls.
pub(crate) struct Tasks {
    transport: Arc<dyn AnyTransport>,
    timer: Timer,
}

/// Makes a runtime for each walk that shares `transport`.
pub(crate) fn runtimes(transport: impl Transport) -> impl Fn() -> Tasks + Send + Sync {
    let transport: Arc<dyn AnyTransport> = Arc::new(transport);
    move || Tasks { transport: Arc::clone(&transport), timer: Timer::default() }
}

impl Runtime<HttpProtocol> for Tasks {
    const BLOCKS: bool = false;

    type Job = BoxFuture<'static, ()>;

    fn now(&self) -> Instant {
        self.transport.time()
    }

    fn perform(&mut self, attempt: Attempt, sender: ResultSender<HttpProtocol>) -> Self::Job {
        Arc::clone(&self.transport).perform(attempt, sender)
    }

    fn sleep_until(&mut self, time: Instant, cx: &mut Context<'_>) -> Poll<()> {
        let transport = &self.transport;
        self.timer.poll(time, cx, || transport.pause(time.saturating_duration_since(transport.time())))
    }
}

impl Spawner for Tasks {
    fn spawner(&self) -> impl FnOnce(BoxFuture<'static, ()>) + use<> {
        let transport = Arc::clone(&self.transport);
        move |task| transport.detach(task)
    }
}

struct Side<T>(Arc<T>);

impl<T: Transport> SideTransport for Side<T> {
    fn send<'a>(
        &'a self,
        request: http::Request<Bytes>,
        exchange: &'a mut Exchange,
    ) -> BoxFuture<'a, Result<(), Error>> {
        Box::pin(T::send(&self.0, request, exchange))
    }

    fn now(&self) -> Instant {
        T::now(&self.0)
    }

    fn run_to_the_end(&self, renewal: Renewal) -> Renewal {
        let (sender, result) = oneshot();
        T::spawn(&self.0, TraceContext::current().around(Box::pin(async { sender.send(renewal.await) })));
        let lost = || Error::new(ErrorKind::Credentials, "the task that signs in panicked or never ran");
        Box::pin(async move { result.await.unwrap_or_else(|| Err(lost())) })
    }
}
