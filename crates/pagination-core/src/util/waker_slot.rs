//! A waker that one thread leaves for others.

use std::sync::Mutex;
use std::task::Waker;

use super::lock::locked;

#[derive(Default)]
pub(crate) struct WakerSlot(Mutex<Option<Waker>>);

impl WakerSlot {
    pub(crate) fn register(&self, waker: &Waker) {
        let old = locked(&self.0).replace(waker.clone());
        // Dropping a task's last waker may drop the task, so the lock is released first.
        drop(old);
    }

    /// Wakes the waker that was registered last, and forgets it.
    pub(crate) fn wake(&self) {
        let waker = locked(&self.0).take();
        if let Some(waker) = waker {
            waker.wake();
        }
    }
}
