//! Stands between ureq and a connection, to see what ureq does not tell and to edit each response's head.
//!
//! ureq reports a reset, and TLS without its closing alert, as the clean end of a body that has no length.

use std::io::ErrorKind::{ConnectionAborted, ConnectionReset, UnexpectedEof};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::SeqCst;

use ureq::unversioned::transport::{Buffers, NextTimeout, Transport};

use crate::response_head::edit_input;

/// Shared by the connections of one agent, which serves one request at a time.
#[derive(Debug, Clone, Default)]
pub(crate) struct Watch(Arc<AtomicBool>);

impl Watch {
    /// With `disguises`, ureq does not see the headers that it might act on by itself.
    pub(crate) fn over(&self, connection: Box<dyn Transport>, disguises: bool) -> Box<dyn Transport> {
        Box::new(Watched { connection, watch: self.clone(), disguises, awaits_head: false })
    }

    /// Whether a connection has ended abruptly since the last call.
    pub(crate) fn take_abrupt_end(&self) -> bool {
        self.0.swap(false, SeqCst)
    }
}

#[derive(Debug)]
struct Watched {
    connection: Box<dyn Transport>,
    watch: Watch,
    disguises: bool,
    awaits_head: bool,
}

impl Watched {
    /// Writes count too, since the system reports a reset only to the first call that meets it.
    fn note<T>(&self, result: Result<T, ureq::Error>) -> Result<T, ureq::Error> {
        if let Err(ureq::Error::Io(error)) = &result
            && matches!(error.kind(), ConnectionAborted | ConnectionReset | UnexpectedEof)
        {
            self.watch.0.store(true, SeqCst);
        }
        result
    }
}

impl Transport for Watched {
    fn buffers(&mut self) -> &mut dyn Buffers {
        self.connection.buffers()
    }

    fn transmit_output(&mut self, amount: usize, timeout: NextTimeout) -> Result<(), ureq::Error> {
        self.awaits_head = true;
        let result = self.connection.transmit_output(amount, timeout);
        self.note(result)
    }

    fn await_input(&mut self, timeout: NextTimeout) -> Result<bool, ureq::Error> {
        let result = self.connection.await_input(timeout);
        if self.awaits_head && matches!(result, Ok(true)) {
            self.awaits_head = !edit_input(self.connection.buffers(), self.disguises);
        }
        self.note(result)
    }

    fn is_open(&mut self) -> bool {
        self.connection.is_open()
    }

    fn is_tls(&self) -> bool {
        self.connection.is_tls()
    }
}
