//! Sends through a reqwest client, or a tower service, that the user has built.

use std::pin::Pin;
use std::sync::LazyLock;

use pagination_core::bytes::Bytes;
use pagination_core::internal::{BodyEnd, ExchangeInternals};
use pagination_core::{Error, ErrorKind, Exchange, http};
use pagination_wire::internal::{causes, clients_own_timeout, refuse_what_needs_our_client, timed_out};
use reqwest::{Request, Response};

use crate::failure::BoxError;
use crate::own_headers::OwnHeaders;
use crate::request::{outgoing, receive};
use crate::tunnel::Tunnels;

/// The host that reqwest gives a response which a service has made by itself, as a cache or a mock does.
const NO_HOST: &str = "no.url.provided.local";

/// Whether some crate in the build has turned on reqwest's feature `gzip`. Only then does `no_gzip` change a builder.
static MAY_DECOMPRESS: LazyLock<bool> = LazyLock::new(|| {
    let builder = reqwest::Client::builder;
    format!("{:?}", builder()) != format!("{:?}", builder().no_gzip())
});

type Call = Pin<Box<dyn Future<Output = Result<Response, BoxError>> + Send>>;

pub(crate) struct UsersClient {
    call: Box<dyn Fn(Request) -> Call + Send + Sync>,
    own_headers: OwnHeaders,
    tunnels: Tunnels,
    /// Middleware often adds a parameter, so behind it another query alone is no sign of a redirect.
    has_middleware: bool,
}

impl UsersClient {
    pub(crate) fn new(client: reqwest::Client) -> Self {
        let own_headers = OwnHeaders::of(&client);
        let call = move |request| -> Call {
            let response = client.execute(request);
            Box::pin(async { Ok(response.await?) })
        };
        Self { call: Box::new(call), own_headers, tunnels: Tunnels::default(), has_middleware: false }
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
        Self {
            call: Box::new(call),
            own_headers: OwnHeaders::all(),
            tunnels: Tunnels::default(),
            has_middleware: true,
        }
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
        let sent = (self.call)(request).await;
        // Middleware may have called `error_for_status`, and the walk has its own rules for each status.
        let as_error =
            sent.as_ref().err().and_then(|error| causes(&**error).find_map(|it| it.downcast_ref()));
        if let Some(status) = as_error.and_then(reqwest::Error::status) {
            exchange.head(status, http::HeaderMap::new());
            return Ok(());
        }
        let response = self.tunnels.judge(sent, &uri)?;
        let answered = response.url();
        let is_same_place = answered.origin() == asked.origin() && answered.path() == asked.path();
        let has_stayed = is_same_place && (self.has_middleware || answered.query() == asked.query());
        if !has_stayed && answered.host_str() != Some(NO_HOST) {
            exchange.client_followed_redirect(answered.as_str());
        }
        let may_be_decoded =
            *MAY_DECOMPRESS && !response.headers().contains_key(http::header::CONTENT_ENCODING);
        receive(response, exchange).await?;
        if may_be_decoded {
            exchange.body_ended(BodyEnd::MaybeDecoded);
        }
        Ok(())
    }
}
