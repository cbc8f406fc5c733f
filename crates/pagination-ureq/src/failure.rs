//! Sorts ureq's errors by what a walk can do about them.

use std::io::ErrorKind as Io;

use pagination_core::{Error, ErrorKind};
use pagination_wire::internal::{clients_own_timeout, connection_broke, timed_out, tunnel_refused};
use ureq::{Error as Ureq, Timeout};

pub(crate) fn failure(error: Ureq) -> Error {
    let (kind, what) = match error {
        Ureq::Other(other) => {
            // The address guard's refusal comes back this way.
            let foreign = |other| Error::caused_by(ErrorKind::Transport, "the request failed", other);
            return other.downcast::<Error>().map_or_else(foreign, |own| *own);
        }
        // These quote the URL, and with it any secret.
        Ureq::BadUri(_) => return Error::new(ErrorKind::Transport, "the URL cannot be sent"),
        Ureq::RequireHttpsOnly(_) => return Error::new(ErrorKind::Transport, "the client allows only HTTPS"),
        Ureq::Timeout(Timeout::Resolve | Timeout::Connect) => (ErrorKind::Connect, CONNECT),
        Ureq::Timeout(Timeout::Global) => return timed_out(),
        Ureq::Timeout(_) => return clients_own_timeout(),
        Ureq::HostNotFound | Ureq::ConnectionFailed => (ErrorKind::Connect, CONNECT),
        Ureq::ConnectProxyFailed(ref reason) => match tunnel_refusal(reason) {
            Some(refusal) => return refusal,
            None => (ErrorKind::Connect, CONNECT),
        },
        Ureq::Io(io) => {
            let (kind, what) = match io.kind() {
                Io::ConnectionRefused
                | Io::HostUnreachable
                | Io::NetworkUnreachable
                | Io::AddrNotAvailable => (ErrorKind::Connect, CONNECT),
                Io::TimedOut => (ErrorKind::Timeout, "the request timed out"),
                // This is how rustls refuses a certificate or a handshake.
                Io::InvalidData => (ErrorKind::Transport, "the secure connection failed"),
                _ => return connection_broke(io.into()),
            };
            return Error::caused_by(kind, what, io);
        }
        Ureq::Protocol(ref why) if why.to_string().contains("transfer-encoding") => {
            (ErrorKind::Transport, "the response cannot be read")
        }
        Ureq::Protocol(_) => return connection_broke(error.into()),
        Ureq::TlsRequired => {
            return Error::new(ErrorKind::Transport, "this build cannot speak HTTPS")
                .with_help("turn on the `rustls` or `native-tls` feature of pagination-ureq");
        }
        _ => (ErrorKind::Transport, "the request failed"),
    };
    Error::caused_by(kind, what, error)
}

/// The error for an answer to `CONNECT` that a retry would not change. ureq gives the status only in words, such as
/// "proxy server responded 403/403".
fn tunnel_refusal(reason: &str) -> Option<Error> {
    match reason.rsplit_once('/')?.1.parse().ok()? {
        408 | 429 | 500.. => None,
        status => Some(tunnel_refused(Some(status))),
    }
}

const CONNECT: &str = "cannot connect";
