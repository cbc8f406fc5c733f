//! Notices a connection that ends in a reset, or in TLS without its closing alert.
//!
//! ureq reports both as the clean end of a body that has no length.

use std::io::ErrorKind::{ConnectionAborted, ConnectionReset, UnexpectedEof};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::SeqCst;

use ureq::unversioned::transport::{Buffers, NextTimeout, Transport};

/// Shared by the connections of one agent, which serves one request at a time.
#[derive(Debug, Clone, Default)]
pub(crate) struct Watch(Arc<AtomicBool>);

impl Watch {
    pub(crate) fn over(&self, connection: Box<dyn Transport>) -> Box<dyn Transport> {
        Box::new(Watched { connection, watch: self.clone() })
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
        let result = self.connection.transmit_output(amount, timeout);
        self.note(result)
    }

    fn await_input(&mut self, timeout: NextTimeout) -> Result<bool, ureq::Error> {
        let result = self.connection.await_input(timeout);
        self.note(result)
    }

    fn is_open(&mut self) -> bool {
        self.connection.is_open()
    }

    fn is_tls(&self) -> bool {
        self.connection.is_tls()
    }
}
