//! The rules for one request that do not depend on the HTTP client.

use pagination_core::http::header::CONNECTION;
use pagination_core::http::{HeaderMap, Method, StatusCode};
use pagination_core::{Error, ErrorKind, Exchange};

/// Whether the request needs a connection of its own, as that of a stateful walk does.
pub fn asks_to_close(headers: &HeaderMap) -> bool {
    headers.get(CONNECTION).is_some_and(|value| value.as_bytes().eq_ignore_ascii_case(b"close"))
}

/// Some servers want a length on a POST even if it is 0, and others want none on a GET.
pub fn needs_a_length(method: &Method) -> bool {
    matches!(*method, Method::POST | Method::PUT | Method::PATCH)
}

/// Hands the response's head to the walk, and says whether to read the body.
///
/// # Errors
///
/// If the body's declared length is over the limit.
pub fn receive_head(exchange: &mut Exchange, status: StatusCode, headers: HeaderMap) -> Result<bool, Error> {
    exchange.head(status, headers);
    exchange.body(&[])?;
    // A proxy's page about a refused login may quote the password, which the walk does not know and so cannot hide.
    Ok(status != StatusCode::PROXY_AUTHENTICATION_REQUIRED)
}

/// Checks a request before it goes through a client that the user has built, whose resolver and TLS we cannot change.
///
/// # Errors
///
/// If the paginator has a setting that needs either. `instead` is the constructor that can enforce it.
pub fn refuse_what_needs_our_client(exchange: &Exchange, instead: &str) -> Result<(), Error> {
    let setting = match (exchange.address_guard(), exchange.certificates()) {
        (Some(guard), _) if guard.blocks() => "public_only",
        (Some(_), _) => "report_non_public",
        (_, Some(certificates)) if certificates.client_key().is_some() => "client_certificate",
        (_, Some(_)) => "trust_certificates",
        (None, None) => return Ok(()),
    };
    let message = format!("`{setting}` cannot be enforced on an HTTP client that is already built");
    Err(Error::new(ErrorKind::Setup, message)
        .with_help(format!("give the client's settings to `Client::{instead}`, or leave `{setting}` out")))
}
