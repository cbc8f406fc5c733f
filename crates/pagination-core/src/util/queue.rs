//! A channel whose receiver never blocks.
//!
//! The standard one compiles three kinds of channel for each type of message, at about 30 KB a type.

use std::collections::VecDeque;
use std::sync::mpsc::TryRecvError;
use std::sync::{Arc, Mutex, Weak};

use super::lock::locked;

pub(crate) fn queue<T>() -> (Sender<T>, Receiver<T>) {
    let messages = Arc::default();
    (Sender(Arc::downgrade(&messages)), Receiver(messages))
}

pub(crate) struct Sender<T>(Weak<Mutex<VecDeque<T>>>);

impl<T> Sender<T> {
    /// Says whether the receiver is still there.
    pub(crate) fn send(&self, message: T) -> bool {
        self.0.upgrade().map(|messages| locked(&messages).push_back(message)).is_some()
    }
}

impl<T> Clone for Sender<T> {
    fn clone(&self) -> Self {
        Self(Weak::clone(&self.0))
    }
}

pub(crate) struct Receiver<T>(Arc<Mutex<VecDeque<T>>>);

impl<T> Receiver<T> {
    pub(crate) fn try_recv(&self) -> Result<T, TryRecvError> {
        // While the lock is held no sender can add a last message and leave, so its absence is final.
        let mut messages = locked(&self.0);
        let has_senders = || Arc::weak_count(&self.0) > 0;
        messages
            .pop_front()
            .ok_or_else(|| if has_senders() { TryRecvError::Empty } else { TryRecvError::Disconnected })
    }
}
