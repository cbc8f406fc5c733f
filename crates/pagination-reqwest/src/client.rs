//! The async transport.

use std::fmt;
use std::sync::Arc;
use std::time::{Duration, Instant};

use pagination_core::bytes::Bytes;
use pagination_core::stream::{Browser, Items, Pages, Transport};
use pagination_core::{Error, ErrorKind, Exchange, List, Paginator, http};
use reqwest::ClientBuilder;
use tokio::runtime::Handle;

use crate::our_client::OurClient;
use crate::users_client::UsersClient;

/// Walks paginators over reqwest, in a tokio runtime that has I/O and time enabled. Clones share their connections.
///
/// ```no_run
/// use pagination_reqwest::{Client, Paginator, serde_json};
/// use pagination_strategies::LinkHeader;
///
/// # async fn demo() -> Result<(), pagination_reqwest::Error> {
/// let issues = Paginator::get("https://api.example/issues").strategy(LinkHeader::new());
/// let issues: Vec<serde_json::Value> = Client::new().items(&issues).try_collect().await?;
/// # Ok(()) }
/// ```
#[derive(Clone)]
pub struct Client(Backend);

#[derive(Clone)]
enum Backend {
    Ours(Arc<OurClient>),
    Users(Arc<UsersClient>),
}

impl Client {
    /// A client that trusts the system's certificates, and uses the system's proxy.
    pub fn new() -> Self {
        Self(Backend::Ours(Arc::new(OurClient::from_env())))
    }

    /// A client with your own reqwest settings, such as certificates or a proxy.
    ///
    /// With a builder, unlike [a client](Self::from_client), every setting of a paginator holds. Set credentials on the
    /// paginator: the builder's default headers also go to allowed foreign origins.
    /// A paginator that has certificates of its own uses none of these TLS settings.
    ///
    /// ```
    /// use pagination_reqwest::{Client, reqwest};
    ///
    /// let client = Client::from_builder(|| reqwest::Client::builder().https_only(true));
    /// ```
    pub fn from_builder(builder: impl Fn() -> ClientBuilder + Send + Sync + 'static) -> Self {
        Self(Backend::Ours(Arc::new(OurClient::new(builder))))
    }

    /// A client that sends through the one that you have, with its headers, cookies, timeouts, proxy and pool.
    ///
    /// Build it with `redirect(Policy::none())` if you can, so that the walk follows redirects by its own rules. If it
    /// follows one to another origin, the walk fails, but the request has gone there by then. Its default headers also go
    /// to allowed foreign origins. Two things need [`from_builder`](Self::from_builder):
    ///
    /// - `public_only`, `report_non_public` and certificates on the paginator are an error, before any request.
    /// - A stateful walk may be given an idle connection, and fails if the server has just closed that.
    ///
    /// ```
    /// use pagination_reqwest::{Client, reqwest};
    ///
    /// let shared = reqwest::Client::builder().redirect(reqwest::redirect::Policy::none()).build()?;
    /// let client = Client::from_client(shared.clone());
    /// # Ok::<(), reqwest::Error>(())
    /// ```
    pub fn from_client(client: reqwest::Client) -> Self {
        Self(Backend::Users(Arc::new(UsersClient::new(client))))
    }

    /// A client that sends through a tower service of reqwest's requests, such as reqwest-middleware's client. It needs the
    /// feature `tower`.
    ///
    /// All that is said of [`from_client`](Self::from_client) holds. The walk adds no `Accept`, `Accept-Encoding` or
    /// `User-Agent` of its own, since it cannot see whether the service has them. An error of the service's own is not
    /// retried.
    ///
    /// ```
    /// use pagination_reqwest::{Client, reqwest};
    ///
    /// let shared = reqwest_middleware::ClientBuilder::new(reqwest::Client::new()).build();
    /// let client = Client::from_service(shared.clone());
    /// ```
    #[cfg(feature = "tower")]
    pub fn from_service<S>(service: S) -> Self
    where
        S: tower_service::Service<reqwest::Request, Response = reqwest::Response> + Clone + Send + 'static,
        S::Error: Into<Box<dyn std::error::Error + Send + Sync>>,
        S::Future: Send,
    {
        Self(Backend::Users(Arc::new(UsersClient::from_service(service))))
    }

    /// The list's items, each decoded as it is pulled. Nothing is sent before the first pull.
    ///
    /// The stream borrows nothing, so a method can return it, a struct can keep it and a task can take it.
    ///
    /// ```
    /// use pagination_reqwest::{Client, Items, Paginator};
    /// use pagination_strategies::LinkHeader;
    ///
    /// fn labels(client: &Client, project: &str) -> Items<String> {
    ///     let labels = Paginator::get("https://api.example/labels").query("project", project);
    ///     client.items(&labels.strategy(LinkHeader::new()))
    /// }
    /// ```
    pub fn items<T>(&self, list: &impl List) -> Items<T> {
        Items::new(self.clone(), list)
    }

    /// The list's pages, each with its items, status, headers and body.
    pub fn pages(&self, list: &impl List) -> Pages {
        Pages::new(self.clone(), list)
    }

    /// A browser of a list that is paged by offset, range or page number.
    pub fn browse<T>(&self, paginator: &Paginator) -> Browser<T> {
        Browser::new(self.clone(), paginator)
    }
}

impl Default for Client {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for Client {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Client").finish_non_exhaustive()
    }
}

impl Transport for Client {
    async fn send(&self, request: http::Request<Bytes>, exchange: &mut Exchange) -> Result<(), Error> {
        if Handle::try_current().is_err() {
            return Err(Error::new(ErrorKind::Setup, "the stream was polled outside a tokio runtime")
                .with_help("poll it in one, or use pagination-ureq"));
        }
        match &self.0 {
            Backend::Ours(client) => client.send(request, exchange).await,
            Backend::Users(client) => client.send(request, exchange).await,
        }
    }

    fn now(&self) -> Instant {
        tokio::time::Instant::now().into_std()
    }

    fn sleep(&self, duration: Duration) -> impl Future<Output = ()> + Send + 'static {
        // Outside a runtime a timer would panic, and the request that follows says what is wrong.
        let timer = Handle::try_current().map(|_| tokio::time::sleep(duration));
        async move {
            if let Ok(timer) = timer {
                timer.await;
            }
        }
    }

    fn spawn(&self, task: impl Future<Output = ()> + Send + 'static) {
        if let Ok(runtime) = Handle::try_current() {
            runtime.spawn(task);
        }
    }
}
