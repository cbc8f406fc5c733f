//! The values of an `each`, as a run takes them.

use std::sync::mpsc::{Receiver, TryRecvError, sync_channel};
use std::sync::{Arc, Mutex, PoisonError};
use std::task::{Context, Poll, Waker};
use std::thread;

use pagination_core::{Error, ErrorKind};

use crate::list::Values;

/// How many values a thread reads before they are needed.
const READ_AHEAD: usize = 64;

type Next = Option<Result<String, Error>>;

pub(super) enum ValueSource {
    Here(Values),
    /// They may be slow to come, as from a pipe, and the requests in flight must not wait for them. So a thread will read them.
    Slow(Values),
    OnThread(Receiver<Next>, Arc<Mutex<Option<Waker>>>),
}

impl ValueSource {
    pub(super) fn poll_next(&mut self, cx: &mut Context<'_>) -> Poll<Next> {
        let (receiver, waker) = match self {
            Self::Here(values) => return Poll::Ready(values.next()),
            Self::Slow(values) => {
                *self = read_on_a_thread(std::mem::replace(values, Box::new(std::iter::empty())))?;
                return self.poll_next(cx);
            }
            Self::OnThread(receiver, waker) => (receiver, waker),
        };
        *waker.lock().unwrap_or_else(PoisonError::into_inner) = Some(cx.waker().clone());
        match receiver.try_recv() {
            Ok(next) => Poll::Ready(next),
            Err(TryRecvError::Empty) => Poll::Pending,
            Err(TryRecvError::Disconnected) => {
                Poll::Ready(Some(Err(Error::new(ErrorKind::Function, "reading the values has panicked"))))
            }
        }
    }
}

/// Wakes the run when it is dropped, so also after a panic.
struct Wake(Arc<Mutex<Option<Waker>>>);

impl Wake {
    fn wake(&self) {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).take().into_iter().for_each(Waker::wake);
    }
}

impl Drop for Wake {
    fn drop(&mut self) {
        self.wake();
    }
}

fn read_on_a_thread(values: Values) -> Result<ValueSource, Error> {
    let ((sender, receiver), waker) = (sync_channel(READ_AHEAD), Arc::default());
    let run = Wake(Arc::clone(&waker));
    let read = move || {
        // In this order the sender is dropped first, so that the run which is woken finds it gone.
        let run = run;
        let sender = sender;
        for next in values.map(Some).chain([None]) {
            if sender.send(next).is_err() {
                break;
            }
            run.wake();
        }
    };
    match thread::Builder::new().name("pagination-values".to_owned()).spawn(read) {
        Ok(_) => Ok(ValueSource::OnThread(receiver, waker)),
        Err(error) => {
            Err(Error::caused_by(ErrorKind::Setup, "cannot start a thread to read the values", error))
        }
    }
}
