//! Sends one request through an agent.

use std::io::{self, Read};
use std::time::Duration;

use pagination_core::bytes::Bytes;
use pagination_core::internal::{BodyEnd, ExchangeInternals};
use pagination_core::{Error, ErrorKind, Exchange, http};
use pagination_wire::internal::{
    asks_to_close, clients_own_timeout, damaged_body, needs_a_length, receive_head,
};
use ureq::{Agent, AsSendBody, Body, Proxy};

use crate::failure::failure;
use crate::resolver::guarded;
use crate::response_head::undo_disguises;
use crate::tls;
use crate::watched::Watch;

pub(crate) struct Sender<'a> {
    pub(crate) agent: &'a Agent,
    pub(crate) proxy: Option<Proxy>,
    /// The agent's own overall timeout, where that applies beside the walk's.
    pub(crate) own_timeout: Option<Duration>,
    /// `None` for the user's agent, whose connections we cannot see.
    pub(crate) watch: Option<&'a Watch>,
}

impl Sender<'_> {
    pub(crate) fn send(self, request: http::Request<Bytes>, exchange: &mut Exchange) -> Result<(), Error> {
        let is_native_tls =
            request.uri().scheme_str() == Some("https") && tls::is_native(self.agent.config(), exchange);
        let own_timeout = self.own_timeout.filter(|own| *own < exchange.timeout());
        let (timeout, (head, body)) = (own_timeout.unwrap_or(exchange.timeout()), request.into_parts());
        let response = match !body.is_empty() || needs_a_length(&head.method) {
            true => self.run(http::Request::from_parts(head, &body[..]), timeout, exchange),
            false => self.run(http::Request::from_parts(head, ()), timeout, exchange),
        };
        response.and_then(|response| self.receive(response, is_native_tls, exchange)).map_err(|error| {
            match error.kind() {
                ErrorKind::Timeout if own_timeout.is_some() => clients_own_timeout(),
                _ => error,
            }
        })
    }

    fn run(
        &self,
        request: http::Request<impl AsSendBody>,
        timeout: Duration,
        exchange: &Exchange,
    ) -> Result<http::Response<Body>, Error> {
        // A stateful walk cannot retry, so it must not be given an idle connection that the server may have dropped.
        let max_idle_age = if asks_to_close(request.headers()) {
            Duration::ZERO
        } else {
            self.agent.config().max_idle_age()
        };
        let request = (self.agent.configure_request(request))
            .http_status_as_error(false)
            .max_redirects(0)
            .allow_non_standard_methods(true)
            .proxy(self.proxy.clone())
            .max_idle_age(max_idle_age)
            .timeout_global(Some(timeout));
        guarded(exchange.address_guard(), || self.agent.run(request.build())).map_err(failure)
    }

    /// The system's TLS library reports a missing closing alert as a clean end, so with it no watch can see one.
    fn receive(
        &self,
        response: http::Response<Body>,
        is_native_tls: bool,
        exchange: &mut Exchange,
    ) -> Result<(), Error> {
        let (mut head, body) = response.into_parts();
        undo_disguises(&mut head.headers);
        if !receive_head(exchange, head.status, head.headers)? {
            return Ok(());
        }
        let (mut body, mut chunk) = (body.into_reader(), [0; 1 << 16]);
        loop {
            match body.read(&mut chunk) {
                Ok(0) => break,
                Ok(len) => exchange.body(&chunk[..len])?,
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                // ureq's variant for this exists only with its feature `gzip` or `brotli`.
                Err(error) if error.to_string().contains("decompression failed") => {
                    return Err(damaged_body(error.into()));
                }
                Err(error) => return exchange.body_failed(failure(error.into())),
            }
        }
        match self.watch {
            Some(watch) if watch.take_abrupt_end() => exchange.body_ended(BodyEnd::Abrupt),
            Some(_) if !is_native_tls => {}
            _ => exchange.body_ended(BodyEnd::Unseen),
        }
        Ok(())
    }
}
