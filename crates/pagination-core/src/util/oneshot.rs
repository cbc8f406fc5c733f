//! Passes one value from a thread or a task to a future.

use std::future::poll_fn;
use std::sync::Arc;
use std::sync::mpsc::TryRecvError;
use std::task::Poll;

use super::queue::{Sender, queue};
use super::waker_slot::WakerSlot;

/// Fields are dropped in order, so the future is woken after the channel has closed, also in a panic.
pub(crate) struct OneshotSender<T> {
    sender: Sender<T>,
    _wake: WakeOnDrop,
}

struct WakeOnDrop(Arc<WakerSlot>);

/// The future gives `None` if the sender is dropped without sending.
pub(crate) fn oneshot<T: Send>() -> (OneshotSender<T>, impl Future<Output = Option<T>> + Send) {
    let ((sender, receiver), waker) = (queue(), Arc::<WakerSlot>::default());
    let sender = OneshotSender { sender, _wake: WakeOnDrop(Arc::clone(&waker)) };
    let received = poll_fn(move |cx| {
        waker.register(cx.waker());
        match receiver.try_recv() {
            Err(TryRecvError::Empty) => Poll::Pending,
            received => Poll::Ready(received.ok()),
        }
    });
    (sender, received)
}

impl<T> OneshotSender<T> {
    pub(crate) fn send(self, value: T) {
        // It fails only if the future is gone, and then nobody needs the value.
        self.sender.send(value);
    }
}

impl Drop for WakeOnDrop {
    fn drop(&mut self) {
        self.0.wake();
    }
}
