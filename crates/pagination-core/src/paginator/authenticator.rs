//! The trait for credentials that are obtained, and renewed, by requests of their own.

use std::fmt;
use std::pin::Pin;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use bytes::Bytes;

use crate::error::WarningInternals;
use crate::request::{Credential, Location, PageRequest, TokenLog};
use crate::util::{BoxFuture, locked};
use crate::{Error, Remedy, Response, Warning, WarningKind};

/// What [`Authenticator::renew`] returns.
pub type Renewal = Pin<Box<dyn Future<Output = Result<Credential, Error>> + Send>>;

/// A way of signing in, for [`Paginator::authenticate`](crate::Paginator::authenticate).
///
/// Before each attempt the walk asks for the current credential, and for a renewal if there is none. After a 401 it asks
/// again, naming the [secret](Credential::secret) that was rejected. Many walks and threads may ask at once.
///
/// ```
/// use std::time::Instant;
/// use pagination_core::auth::{Authenticator, Credential, Renewal, SignInClient};
/// use pagination_core::{Error, ErrorKind, http};
///
/// /// Fetches a ticket for every request.
/// struct Tickets;
///
/// impl Authenticator for Tickets {
///     fn current(&self, _: Option<&str>, _: Instant) -> Option<Credential> {
///         None
///     }
///
///     fn renew(&self, client: SignInClient, _: Option<String>) -> Renewal {
///         Box::pin(async move {
///             let response = client.send(http::Method::POST, "/tickets", http::HeaderMap::new(), String::new()).await?;
///             let ticket = response.value("ticket").ok_or(Error::new(ErrorKind::Credentials, "no ticket was issued"))?;
///             Credential::at("header:X-Ticket", ticket.to_text())
///         })
///     }
/// }
/// ```
pub trait Authenticator: Send + Sync + 'static {
    /// The credential at hand, unless it is the `rejected` one or is about to expire. It must not block.
    fn current(&self, rejected: Option<&str>, now: Instant) -> Option<Credential>;

    /// Obtains a credential through `client`.
    ///
    /// The future runs to its end even if the walk stops waiting for it, so that a token which the server has already
    /// issued is not lost. An error from `client` should be passed on as it is: the walk retries those that may pass.
    fn renew(&self, client: SignInClient, rejected: Option<String>) -> Renewal;

    /// Changes the final request, on every attempt.
    ///
    /// # Errors
    ///
    /// An error ends the walk.
    fn sign(&self, request: &mut http::Request<Bytes>) -> Result<(), Error> {
        let _ = request;
        Ok(())
    }

    /// The secrets that no message may show, beside the credentials that it hands out.
    fn secrets(&self) -> Vec<String> {
        Vec::new()
    }
}

/// Sends an authenticator's requests through the walk's own transport, within its timeout and under its address guard.
pub struct SignInClient {
    pub(crate) channel: Arc<dyn SignInChannel>,
    /// The list's first URL.
    pub(crate) base: Location,
    pub(crate) secrets: TokenLog,
    pub(crate) warnings: Arc<Mutex<Vec<Warning>>>,
}

/// What a [`SignInClient`] needs from a walk.
pub(crate) trait SignInChannel: Send + Sync {
    fn send(&self, request: PageRequest) -> BoxFuture<'_, Result<Response, Error>>;

    fn now(&self) -> Instant;

    /// An error once the attempt's time is up.
    fn sleep(&self, duration: Duration) -> BoxFuture<'_, Result<(), Error>>;
}

impl SignInClient {
    /// `url` as an absolute URL. It may be relative to the list's.
    ///
    /// # Errors
    ///
    /// If it is not valid.
    pub fn resolve(&self, url: &str) -> Result<String, Error> {
        self.location(url).map(|location| location.text())
    }

    /// Sends a request to `url`, which may be relative or on any origin. It carries none of the paginator's headers.
    ///
    /// Redirects within the origin of `url` are followed. The response has the `Set-Cookie` headers of all of them. If a
    /// redirect sets a cookie and leads to a page that is not there, the response is that redirect.
    ///
    /// # Errors
    ///
    /// If there is no whole response, it redirects to a further origin, or its status asks for a retry.
    pub async fn send(
        &self,
        method: http::Method,
        url: &str,
        headers: http::HeaderMap,
        body: String,
    ) -> Result<Response, Error> {
        let body = Some(body).filter(|body| !body.is_empty());
        self.channel.send(PageRequest { method, location: self.location(url)?, headers, body }).await
    }

    /// The time by the transport's clock, as [`Authenticator::current`] is given it.
    pub fn now(&self) -> Instant {
        self.channel.now()
    }

    /// Waits, as for a lock that another process holds.
    ///
    /// # Errors
    ///
    /// If the attempt's time is up.
    pub async fn sleep(&self, duration: Duration) -> Result<(), Error> {
        self.channel.sleep(duration).await
    }

    /// Keeps `secret` out of every message from now on.
    pub fn hide(&self, secret: &str) {
        self.secrets.remember(secret);
    }

    /// Tells the user something that does not put the list in doubt.
    pub fn warn(&self, message: impl fmt::Display, remedy: Remedy) {
        locked(&self.warnings).push(Warning::remark(WarningKind::SignIn, message).with_remedy(remedy));
    }

    fn location(&self, url: &str) -> Result<Location, Error> {
        self.base
            .join(url)
            .map_err(|flaw| Error::setup(format!("the URL to sign in at is not valid: {flaw}")))
    }
}

impl fmt::Debug for SignInClient {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("SignInClient").finish_non_exhaustive()
    }
}
