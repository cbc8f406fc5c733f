//! A walk's request as reqwest's, and reqwest's response into the walk.

use pagination_core::bytes::Bytes;
use pagination_core::internal::{BodyEnd, ExchangeInternals};
use pagination_core::{Error, Exchange, http};
use pagination_wire::internal::{damaged_body, needs_a_length, receive_head};

use crate::failure::{failure, says};
use crate::own_headers::OwnHeaders;

pub(crate) fn outgoing(
    request: http::Request<Bytes>,
    own_headers: &OwnHeaders,
    exchange: &Exchange,
) -> Result<reqwest::Request, Error> {
    let is_empty = request.body().is_empty();
    let mut request = reqwest::Request::try_from(request).map_err(|error| failure(error.into()))?;
    own_headers.make_room_in(request.headers_mut(), exchange);
    if is_empty {
        *request.body_mut() = None;
        if needs_a_length(request.method()) {
            request.headers_mut().insert(http::header::CONTENT_LENGTH, 0.into());
        }
    }
    Ok(request)
}

pub(crate) async fn receive(mut response: reqwest::Response, exchange: &mut Exchange) -> Result<(), Error> {
    if !receive_head(exchange, response.status(), std::mem::take(response.headers_mut()))? {
        return Ok(());
    }
    loop {
        match response.chunk().await {
            Ok(Some(chunk)) => exchange.body(&chunk)?,
            Ok(None) => {
                // The system's TLS library reports a missing closing alert as a clean end.
                let is_secure = response.url().scheme() == "https";
                if cfg!(feature = "native-tls") && is_secure && response.version() < http::Version::HTTP_2 {
                    exchange.body_ended(BodyEnd::Unseen);
                }
                return Ok(());
            }
            Err(error) if error.is_timeout() => return Err(failure(error.into())),
            // A client that decompresses hides the body's length, so the error has to show whether it had one. If hyper's
            // words change, a body fails that could have passed.
            Err(error) if !says(&error, "error reading a body from connection") => {
                return Err(damaged_body(error.without_url().into()));
            }
            // HTTP/2 marks the end of every body, so there a failure always means that some is missing.
            Err(error)
                if response.version() >= http::Version::HTTP_2
                    || says(&error, "end of file before message length reached") =>
            {
                return Err(failure(error.into()));
            }
            Err(error) => return exchange.body_failed(failure(error.into())),
        }
    }
}
