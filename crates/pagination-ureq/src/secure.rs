//! TLS with a paginator's certificates.
//!
//! ureq's own TLS trusts either the system's certificates or a list, never both, and panics at a key that does not match.
//! So ureq only opens the connection or the tunnel, and the handshake is made here.

use std::fmt;
use std::io::{self, Read, Write};
use std::sync::Arc;
use std::time::{Duration, Instant};

use pagination_core::http::Uri;
use ureq::unversioned::transport::{
    Buffers, ConnectProxyConnector, ConnectionDetails, Connector, DefaultConnector, LazyBuffers, NextTimeout,
    Transport, TransportAdapter, time,
};

use crate::tls::Settings;

#[cfg(feature = "native-tls")]
type Stream = native_tls::TlsStream<TransportAdapter>;
#[cfg(not(feature = "native-tls"))]
type Stream = rustls::StreamOwned<rustls::ClientConnection, TransportAdapter>;

/// How long to wait for the reason after a server has hung up. If there is one, it has arrived already.
const ALERT_WAIT: Duration = Duration::from_millis(50);

pub(crate) fn connect(
    connector: &DefaultConnector,
    settings: &Arc<Settings>,
    details: &ConnectionDetails<'_>,
) -> Result<Box<dyn Transport>, ureq::Error> {
    let (began, host) = (Instant::now(), details.uri.host().unwrap_or_default());
    let plain_url = format!("http://{host}:{}/", details.uri.port_u16().unwrap_or(443));
    let plain = ConnectionDetails {
        uri: &plain_url.parse::<Uri>().map_err(|_| ureq::Error::BadUri(String::new()))?,
        addrs: details.addrs.clone(),
        current_time: details.current_time.clone(),
        run_connector: details.run_connector.clone(),
        register_shutdown: details.register_shutdown.clone(),
        ..*details
    };
    // An HTTP proxy is asked with the real URL, since for a plain one ureq would open no tunnel.
    let socket = match ConnectProxyConnector::default().connect(details, None::<()>)? {
        Some(tunnel) => tunnel.boxed(),
        None => connector.connect(&plain, None)?.ok_or(ureq::Error::ConnectionFailed)?,
    };
    let mut socket = TransportAdapter::new(socket, details.current_time.clone());
    let mut timeout = details.timeout;
    if let time::Duration::Exact(whole) = timeout.after {
        let left = whole.checked_sub(began.elapsed()).ok_or(ureq::Error::Timeout(timeout.reason))?;
        timeout.after = time::Duration::Exact(left);
    }
    socket.set_timeout(timeout);
    Ok(Box::new(SecureConnection {
        stream: handshake(settings, host.trim_matches(['[', ']']), socket, timeout)?,
        buffers: LazyBuffers::new(details.config.input_buffer_size(), details.config.output_buffer_size()),
    }))
}

#[cfg(not(feature = "native-tls"))]
fn handshake(
    settings: &Arc<Settings>,
    host: &str,
    socket: TransportAdapter,
    timeout: NextTimeout,
) -> Result<Stream, ureq::Error> {
    let name = host.to_owned().try_into().map_err(|_| ureq::Error::Tls("the host is no valid name"))?;
    let mut stream = Stream::new(rustls::ClientConnection::new(Arc::clone(settings), name)?, socket);
    stream.conn.complete_io(&mut stream.sock).map_err(|error| alert_or(&mut stream, error, timeout))?;
    Ok(stream)
}

#[cfg(feature = "native-tls")]
fn handshake(
    settings: &Arc<Settings>,
    host: &str,
    socket: TransportAdapter,
    _: NextTimeout,
) -> Result<Stream, ureq::Error> {
    use std::error::Error;

    settings.connect(host, socket).map_err(|error| match error {
        // A socket that broke or timed out is worth a retry, unlike a refusal.
        native_tls::HandshakeError::Failure(error) => match error.source().and_then(|it| it.downcast_ref()) {
            Some(cause) => io::Error::new(io::Error::kind(cause), error).into(),
            None => error.into(),
        },
        native_tls::HandshakeError::WouldBlock(_) => io::Error::from(io::ErrorKind::TimedOut).into(),
    })
}

struct SecureConnection {
    stream: Stream,
    buffers: LazyBuffers,
}

/// A server that refuses the client's certificate sends an alert and hangs up, which may fail a write before the alert is
/// read. The alert is the better error: it names the cause, and is not retried.
fn alert_or(stream: &mut Stream, error: io::Error, timeout: NextTimeout) -> io::Error {
    if !matches!(
        error.kind(),
        io::ErrorKind::BrokenPipe | io::ErrorKind::ConnectionReset | io::ErrorKind::ConnectionAborted
    ) {
        return error;
    }
    stream.get_mut().set_timeout(NextTimeout { after: time::Duration::Exact(ALERT_WAIT), ..timeout });
    // rustls's stream would try the failed write again before it reads.
    #[cfg(not(feature = "native-tls"))]
    let alert = (stream.conn.read_tls(&mut stream.sock).ok())
        .and_then(|_| stream.conn.process_new_packets().err())
        .map(|alert| io::Error::new(io::ErrorKind::InvalidData, alert));
    #[cfg(feature = "native-tls")]
    let alert = stream.read(&mut [0]).err();
    alert.filter(|alert| alert.to_string().contains("alert")).unwrap_or(error)
}

impl Transport for SecureConnection {
    fn buffers(&mut self) -> &mut dyn Buffers {
        &mut self.buffers
    }

    fn transmit_output(&mut self, amount: usize, timeout: NextTimeout) -> Result<(), ureq::Error> {
        self.stream.get_mut().set_timeout(timeout);
        let written =
            self.stream.write_all(&self.buffers.output()[..amount]).and_then(|()| self.stream.flush());
        Ok(written.map_err(|error| alert_or(&mut self.stream, error, timeout))?)
    }

    fn await_input(&mut self, timeout: NextTimeout) -> Result<bool, ureq::Error> {
        self.stream.get_mut().set_timeout(timeout);
        let amount = self.stream.read(self.buffers.input_append_buf())?;
        self.buffers.input_appended(amount);
        Ok(amount > 0)
    }

    fn is_open(&mut self) -> bool {
        self.stream.get_mut().get_mut().is_open()
    }

    fn is_tls(&self) -> bool {
        true
    }
}

impl fmt::Debug for SecureConnection {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("SecureConnection").finish_non_exhaustive()
    }
}
