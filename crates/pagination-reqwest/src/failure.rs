//! Sorts reqwest's errors by what a walk can do about them.

use std::error::Error as StdError;
use std::io;

use pagination_core::{Error, ErrorKind};
use pagination_wire::internal::{causes, connection_broke, timed_out};

pub(crate) type BoxError = Box<dyn StdError + Send + Sync>;

/// Where a request failed.
enum Stage {
    Building,
    Redirecting,
    Connecting,
    Waiting,
    Transferring,
}

/// `error` is reqwest's own, or that of a service around it.
pub(crate) fn failure(error: BoxError) -> Error {
    // The URL may hold a secret.
    let error = match error.downcast::<reqwest::Error>() {
        Ok(error) => error.without_url().into(),
        Err(error) => error,
    };
    // The address guard's refusal comes back this way.
    if let Some(own) = causes(&*error).find_map(|cause| cause.downcast_ref::<Error>()) {
        return own.clone();
    }
    // This is how rustls refuses a certificate or a handshake. With native-tls, only the message shows it.
    let is_insecure = causes(&*error).any(|cause| {
        cause.downcast_ref::<io::Error>().is_some_and(|io| io.kind() == io::ErrorKind::InvalidData)
            || cause.to_string().contains("certificate")
    });
    let stage = causes(&*error).find_map(stage);
    let (kind, what) = match stage {
        Some(Stage::Building) => (ErrorKind::Transport, "the request cannot be sent"),
        Some(Stage::Redirecting) => (ErrorKind::Redirect, "your HTTP client cannot follow a redirect"),
        Some(Stage::Connecting) if is_insecure => (ErrorKind::Transport, "the secure connection failed"),
        Some(Stage::Connecting) => (ErrorKind::Connect, "cannot connect"),
        Some(Stage::Waiting) => return timed_out(),
        Some(Stage::Transferring) => return connection_broke(error),
        None => (ErrorKind::Transport, "the request failed in your HTTP client"),
    };
    Error::caused_by(kind, what, error)
}

/// `None` for an error that shows nothing about the connection, such as a middleware's own.
fn stage(error: &(dyn StdError + 'static)) -> Option<Stage> {
    if let Some(error) = error.downcast_ref::<reqwest::Error>() {
        return Some(match error {
            _ if error.is_connect() => Stage::Connecting,
            _ if error.is_timeout() => Stage::Waiting,
            _ if error.is_builder() => Stage::Building,
            _ if error.is_redirect() => Stage::Redirecting,
            _ => Stage::Transferring,
        });
    }
    // A transparent wrapper, such as reqwest-middleware's, hides reqwest's error and shows only its causes. Their types
    // are private, so these are the words of hyper-util, reqwest and tower.
    match error.to_string().as_str() {
        "client error (Connect)" => Some(Stage::Connecting),
        "operation timed out" | "request timed out" => Some(Stage::Waiting),
        "too many redirects" => Some(Stage::Redirecting),
        words if words.starts_with("client error (") => Some(Stage::Transferring),
        _ => None,
    }
}

/// Whether `error` or one of its causes is these very words. It is for errors whose types we cannot name.
pub(crate) fn says(error: &(dyn StdError + 'static), words: &str) -> bool {
    causes(error).any(|cause| cause.to_string() == words)
}
