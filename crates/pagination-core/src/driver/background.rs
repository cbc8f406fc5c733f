//! Runs a driver on a thread or a task of its own.

use std::future::poll_fn;
use std::sync::Arc;
use std::task::Poll;

use super::runtime::{Runtime, Spawner};
use super::shared::Shared;
use super::{Driver, Message};
use crate::util::TraceContext;
use crate::util::queue::Sender;
use crate::walk::Protocol;

/// The driver's end of the channel to its reader. Dropping it wakes the reader, however the driver has ended.
pub(crate) struct PageSender<C: Protocol> {
    pub(super) sender: Option<Sender<Message<C>>>,
    pub(super) shared: Arc<Shared>,
}

impl<C: Protocol> PageSender<C> {
    /// Says whether the reader is still there.
    fn send(&self, message: Message<C>) -> bool {
        self.sender.as_ref().is_some_and(|sender| sender.send(message))
    }
}

impl<C: Protocol> Drop for PageSender<C> {
    fn drop(&mut self) {
        // The channel closes first, so that the reader finds it closed when it wakes.
        self.sender = None;
        self.shared.consumer.wake();
    }
}

pub(super) fn run_in_background<C: Protocol, H: Runtime<C> + Spawner>(
    mut driver: Box<Driver<C, H>>,
    pages: PageSender<C>,
) where
    Driver<C, H>: Send + 'static,
    PageSender<C>: Send + 'static,
{
    driver.is_in_background = true;
    let spawn = driver.runtime.spawner();
    spawn(TraceContext::current().around(Box::pin(poll_fn(move |cx| {
        let mut has_sent_a_page = false;
        while let Poll::Ready(message) = driver.poll(cx) {
            let goes_on = matches!(message, Some(Message::Page(_)));
            let is_received = message.is_some_and(|message| pages.send(message));
            if !(goes_on && is_received) {
                pages.shared.consumer.wake();
                return Poll::Ready(());
            }
            // A task wakes the consumer only after the next request has left. A thread cannot wait for that, since
            // that request will block it.
            if H::BLOCKS {
                pages.shared.consumer.wake();
            }
            has_sent_a_page = true;
        }
        if has_sent_a_page && !H::BLOCKS {
            pages.shared.consumer.wake();
        }
        Poll::Pending
    }))));
}
