//! Either real transport, built in each of its ways, behind one blocking face.

use std::sync::{Arc, LazyLock};
use std::time::{Duration, Instant};

use pagination_core::bytes::Bytes;
use pagination_core::{
    CancelHandle, Checkpoint, End, Error, Exchange, Page, Paginator, Progress, Verdict, Warning, blocking,
    http, stream,
};
use pagination_testkit::Clock;
use serde::de::DeserializeOwned;
use tokio::runtime::Runtime;

pub(crate) static RUNTIME: LazyLock<Runtime> = LazyLock::new(|| Runtime::new().unwrap());

/// The default settings, but deaf to a proxy in the environment.
pub(crate) fn ureq_config() -> ureq::config::ConfigBuilder<ureq::typestate::AgentScope> {
    ureq::Agent::config_builder().proxy(None)
}

/// The default settings, but with no proxy, and without the slow load of the system's certificates.
pub(crate) fn reqwest_builder() -> reqwest::ClientBuilder {
    reqwest::Client::builder().no_proxy().tls_certs_only([])
}

#[derive(Clone)]
pub(crate) enum Client {
    Ureq(pagination_ureq::Client, Built),
    Reqwest(pagination_reqwest::Client, Built),
}

/// Who has built the HTTP client.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Built {
    /// From the user's settings, if any.
    ByUs,
    ByUser,
    /// By the user, within reqwest-middleware.
    AsService,
}

impl Client {
    /// Our own two come first. The user's reqwest clients follow no redirect, as the docs advise.
    pub(crate) fn all() -> [Self; 5] {
        Self::all_with(ureq_config().build(), || {
            reqwest_builder().redirect(reqwest::redirect::Policy::none())
        })
    }

    pub(crate) fn all_with(
        config: ureq::config::Config,
        builder: impl Fn() -> reqwest::ClientBuilder + Send + Sync + 'static,
    ) -> [Self; 5] {
        let (agent, client) = (config.new_agent(), builder().build().unwrap());
        let service = reqwest_middleware::ClientBuilder::new(builder().build().unwrap()).build();
        [
            Self::Ureq(pagination_ureq::Client::from_config(config), Built::ByUs),
            Self::Reqwest(pagination_reqwest::Client::from_builder(builder), Built::ByUs),
            Self::Ureq(pagination_ureq::Client::from_agent(agent), Built::ByUser),
            Self::Reqwest(pagination_reqwest::Client::from_client(client), Built::ByUser),
            Self::Reqwest(pagination_reqwest::Client::from_service(service), Built::AsService),
        ]
    }

    pub(crate) fn name(&self) -> &'static str {
        match self {
            Self::Ureq(..) => "ureq",
            Self::Reqwest(..) => "reqwest",
        }
    }

    pub(crate) fn built(&self) -> Built {
        let (Self::Ureq(_, built) | Self::Reqwest(_, built)) = self;
        *built
    }

    pub(crate) fn is_ours(&self) -> bool {
        self.built() == Built::ByUs
    }

    pub(crate) fn is_service(&self) -> bool {
        self.built() == Built::AsService
    }

    pub(crate) fn is_users_agent(&self) -> bool {
        matches!(self, Self::Ureq(_, Built::ByUser))
    }

    /// Waits pass on `clock` if there is one. The walk, and all that works for it, holds a clone of `token`.
    pub(super) fn items<T: DeserializeOwned>(
        &self,
        paginator: &Paginator,
        clock: Option<&Clock>,
        token: &Arc<()>,
    ) -> Walk<T> {
        let _token = Arc::clone(token);
        match (self.clone(), clock) {
            (Self::Ureq(inner, _), None) => {
                Walk::Blocking(blocking::Items::new(Tracked { inner, _token }, paginator))
            }
            (Self::Reqwest(inner, _), None) => {
                Walk::Stream(stream::Items::new(Tracked { inner, _token }, paginator))
            }
            (Self::Ureq(inner, _), Some(clock)) => {
                Walk::Blocking(blocking::Items::new(clock.wrap(Tracked { inner, _token }), paginator))
            }
            (Self::Reqwest(inner, _), Some(clock)) => {
                Walk::Stream(stream::Items::new(clock.wrap(Tracked { inner, _token }), paginator))
            }
        }
    }

    pub(crate) fn pages(&self, paginator: &Paginator) -> Box<dyn Iterator<Item = Result<Page, Error>>> {
        match self {
            Self::Ureq(client, _) => Box::new(client.pages(paginator)),
            Self::Reqwest(client, _) => {
                let mut pages = client.pages(paginator);
                Box::new(std::iter::from_fn(move || RUNTIME.block_on(pages.next())))
            }
        }
    }
}

pub(crate) enum Walk<T> {
    Blocking(blocking::Items<T>),
    Stream(stream::Items<T>),
}

macro_rules! forward {
    ($($method:ident -> $output:ty),*) => {$(
        pub(crate) fn $method(&self) -> $output {
            match self {
                Self::Blocking(items) => items.$method(),
                Self::Stream(items) => items.$method(),
            }
        }
    )*};
}

impl<T: DeserializeOwned> Walk<T> {
    forward! {
        checkpoint -> Checkpoint,
        progress -> Progress,
        end -> Option<End>,
        verdict -> Option<Verdict>,
        warnings -> Vec<Warning>,
        cancel_handle -> CancelHandle
    }
}

impl<T: DeserializeOwned> Iterator for Walk<T> {
    type Item = Result<T, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        match self {
            Self::Blocking(items) => items.next(),
            Self::Stream(items) => RUNTIME.block_on(items.next()),
        }
    }
}

/// A transport that shows, by its token, whether anything can still send through it.
struct Tracked<T> {
    inner: T,
    _token: Arc<()>,
}

impl<T: blocking::Transport> blocking::Transport for Tracked<T> {
    fn send(&self, request: http::Request<Bytes>, exchange: &mut Exchange) -> Result<(), Error> {
        self.inner.send(request, exchange)
    }
}

impl<T: stream::Transport> stream::Transport for Tracked<T> {
    async fn send(&self, request: http::Request<Bytes>, exchange: &mut Exchange) -> Result<(), Error> {
        self.inner.send(request, exchange).await
    }

    fn now(&self) -> Instant {
        self.inner.now()
    }

    fn sleep(&self, duration: Duration) -> impl Future<Output = ()> + Send + 'static {
        self.inner.sleep(duration)
    }

    fn spawn(&self, task: impl Future<Output = ()> + Send + 'static) {
        self.inner.spawn(task);
    }
}
