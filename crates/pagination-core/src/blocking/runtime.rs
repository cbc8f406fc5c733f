//! Runs the attempts of a blocking transport.

use std::future::{Ready, ready};
use std::sync::Arc;
use std::task::{Context, Poll};
use std::time::Instant;

use bytes::Bytes;

use super::Transport;
use crate::driver::{ResultSender, Runtime, Spawner};
use crate::over_http::{Attempt, HttpProtocol, SideTransport};
use crate::paginator::Renewal;
use crate::util::{BoxFuture, ThreadPool, TraceContext, block_on, oneshot, spawn_on_thread};
use crate::{Error, ErrorKind, Exchange};

/// Carries out an attempt on the driver's own thread where it can, and otherwise on a thread of its pool.
pub(crate) struct Threads {
    transport: Arc<dyn Transport>,
    pool: ThreadPool,
}

/// Makes a runtime for each walk that shares `transport`. They share their threads too.
pub(crate) fn runtimes(transport: impl Transport) -> impl Fn() -> Threads + Send + Sync {
    let transport: Arc<dyn Transport> = Arc::new(transport);
    let pool = ThreadPool::default();
    move || Threads { transport: Arc::clone(&transport), pool: pool.clone() }
}

impl Runtime<HttpProtocol> for Threads {
    const BLOCKS: bool = true;

    type Job = Ready<()>;

    fn now(&self) -> Instant {
        self.transport.now()
    }

    fn perform(&mut self, attempt: Attempt, sender: ResultSender<HttpProtocol>) -> Ready<()> {
        let (transport, may_block) = (Arc::clone(&self.transport), sender.may_block());
        let work = move || {
            if let Some((request, mut exchange)) =
                block_on(attempt.open(sender, || Arc::new(Side(Arc::clone(&transport)))))
            {
                let sent = transport.send(request, &mut exchange);
                exchange.close(sent);
            }
        };
        if may_block {
            work()
        } else {
            self.pool.run(work)
        }
        ready(())
    }

    fn sleep_until(&mut self, time: Instant, _: &mut Context<'_>) -> Poll<()> {
        self.transport.sleep(time.saturating_duration_since(self.transport.now()));
        Poll::Ready(())
    }
}

impl Spawner for Threads {
    fn spawner(&self) -> impl FnOnce(BoxFuture<'static, ()>) + use<> {
        let pool = self.pool.clone();
        move |task| pool.run(|| block_on(task))
    }
}

struct Side(Arc<dyn Transport>);

impl SideTransport for Side {
    fn send<'a>(
        &'a self,
        request: http::Request<Bytes>,
        exchange: &'a mut Exchange,
    ) -> BoxFuture<'a, Result<(), Error>> {
        Box::pin(async { self.0.send(request, exchange) })
    }

    fn now(&self) -> Instant {
        self.0.now()
    }

    /// On a thread of its own, so that the attempt can stop waiting at the deadline.
    fn run_to_the_end(&self, renewal: Renewal) -> Renewal {
        let (sender, result) = oneshot();
        spawn_on_thread(TraceContext::current().around(Box::pin(async { sender.send(renewal.await) })));
        let lost = || Error::new(ErrorKind::Credentials, "the thread that signs in panicked or never ran");
        Box::pin(async move { result.await.unwrap_or_else(|| Err(lost())) })
    }
}
