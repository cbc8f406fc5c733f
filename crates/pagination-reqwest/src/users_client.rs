//! Sends through a reqwest client, or a tower service, that the user has built.

use std::pin::Pin;

use pagination_core::bytes::Bytes;
use pagination_core::internal::ExchangeInternals;
use pagination_core::{Error, ErrorKind, Exchange, http};
use pagination_wire::internal::{clients_own_timeout, refuse_what_needs_our_client, timed_out};
use reqwest::{Request, Response};

use crate::failure::BoxError;
use crate::own_headers::OwnHeaders;
use crate::request::{outgoing, receive};
use crate::tunnel::Tunnels;

/// The host that reqwest gives a response which a service has made by itself, as a cache or a mock does.
const NO_HOST: &str = "no.url.provided.local";

type Call = Pin<Box<dyn Future<Output = Result<Response, BoxError>> + Send>>;

pub(crate) struct UsersClient {
    call: Box<dyn Fn(Request) -> Call + Send + Sync>,
    own_headers: OwnHeaders,
    tunnels: Tunnels,
}

impl UsersClient {
    pub(crate) fn new(client: reqwest::Client) -> Self {
        let own_headers = OwnHeaders::of(&client);
        let call = move |request| -> Call {
            let response = client.execute(request);
            Box::pin(async { Ok(response.await?) })
        };
        Self { call: Box::new(call), own_headers, tunnels: Tunnels::default() }
    }

    #[cfg(feature = "tower")]
    pub(crate) fn from_service<S>(service: S) -> Self
    where
        S: tower_service::Service<Request, Response = Response> + Clone + Send + 'static,
        S::Error: Into<BoxError>,
        S::Future: Send,
    {
        // The lock spares the service from being `Sync`, which tower's boxed ones are not.
        let service = std::sync::Mutex::new(service);
        let call = move |request| -> Call {
            let mut service = service.lock().unwrap_or_else(std::sync::PoisonError::into_inner).clone();
            Box::pin(async move {
                std::future::poll_fn(|cx| service.poll_ready(cx)).await.map_err(Into::into)?;
                service.call(request).await.map_err(Into::into)
            })
        };
        Self { call: Box::new(call), own_headers: OwnHeaders::all(), tunnels: Tunnels::default() }
    }

    pub(crate) async fn send(
        &self,
        request: http::Request<Bytes>,
        exchange: &mut Exchange,
    ) -> Result<(), Error> {
        refuse_what_needs_our_client(exchange, "from_builder")?;
        // A timeout on the request would replace the client's own, and would not cover its middleware.
        match tokio::time::timeout(exchange.timeout(), self.exchange(request, exchange)).await {
            Ok(Err(error)) if error.kind() == ErrorKind::Timeout => Err(clients_own_timeout()),
            Ok(result) => result,
            Err(_) => Err(timed_out()),
        }
    }

    async fn exchange(&self, request: http::Request<Bytes>, exchange: &mut Exchange) -> Result<(), Error> {
        let uri = request.uri().clone();
        let request = outgoing(request, &self.own_headers, exchange)?;
        let asked = request.url().clone();
        let response = self.tunnels.judge((self.call)(request).await, &uri)?;
        let answered = response.url();
        // Another query alone is no sign of a redirect, since middleware often adds a parameter.
        let has_moved = answered.origin() != asked.origin() || answered.path() != asked.path();
        if has_moved && answered.host_str() != Some(NO_HOST) {
            exchange.client_followed_redirect(answered.as_str());
        }
        receive(response, exchange).await
    }
}
