//! The errors that both transports report in the same words.

use std::error::Error as StdError;
use std::io;

use pagination_core::internal::ErrorInternals;
use pagination_core::{Error, ErrorKind};

/// `error` and its causes. An `io::Error` leaves the error that it wraps out of its own chain of sources.
pub fn causes<'a>(error: &'a (dyn StdError + 'static)) -> impl Iterator<Item = &'a (dyn StdError + 'static)> {
    std::iter::successors(Some(error), |&cause| match cause.downcast_ref::<io::Error>() {
        Some(io) => io.get_ref().map(|inner| inner as _),
        None => cause.source(),
    })
}

/// A connection that failed after the request may have left.
///
/// The two usual causes get our own words. The library's are then printed only once, with the chain of sources.
pub fn connection_broke(error: Box<dyn StdError + Send + Sync>) -> Error {
    let how = causes(&*error).find_map(|cause| match cause.downcast_ref().map(io::Error::kind) {
        Some(io::ErrorKind::ConnectionReset) => Some("it was reset"),
        Some(io::ErrorKind::UnexpectedEof) => Some("the server closed it"),
        // hyper's type for this is not among our dependencies.
        _ => (cause.to_string() == "connection closed before message completed")
            .then_some("the server closed it"),
    });
    match how {
        Some(how) => {
            Error::new(ErrorKind::Interrupted, format!("the connection broke: {how}")).with_source(error)
        }
        None => Error::caused_by(ErrorKind::Interrupted, "the connection broke", error),
    }
}

/// The HTTP client has decompressed a body by itself, and failed.
pub fn damaged_body(error: Box<dyn StdError + Send + Sync>) -> Error {
    Error::caused_by(ErrorKind::Interrupted, "the compressed body is cut off or damaged", error)
}

/// The paginator's timeout has passed. The walk adds the help.
pub fn timed_out() -> Error {
    Error::new(ErrorKind::Timeout, "the request timed out")
}

/// A timeout of the user's own HTTP client has passed, so raising the paginator's would not help.
pub fn clients_own_timeout() -> Error {
    timed_out().with_help("raise the timeout of your HTTP client")
}

/// A proxy has answered `CONNECT` in a way that a retry would not change. reqwest does not always tell the status.
pub fn tunnel_refused(status: Option<u16>) -> Error {
    if status == Some(407) {
        return Error::new(ErrorKind::Transport, "the proxy wants a valid login (status 407)").with_help(
            "check the user and password in the proxy's URL, as in HTTPS_PROXY=http://USER:PASSWORD@HOST:PORT",
        );
    }
    let status = status.map(|status| format!(" (status {status})")).unwrap_or_default();
    Error::new(ErrorKind::Transport, format!("the proxy refused a tunnel to the server{status}"))
        .with_help("check that the proxy allows this host and port, or name the host in NO_PROXY")
}

/// A paginator has certificates, and the transport in `package` was built without TLS.
pub fn tls_is_missing(package: &str) -> Error {
    Error::new(ErrorKind::Setup, "this build cannot use certificates, since it cannot speak HTTPS")
        .with_help(format!("turn on the `rustls` or `native-tls` feature of {package}"))
}
