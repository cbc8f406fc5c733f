//! The blocking transport.

use std::fmt;
use std::sync::Arc;

use pagination_core::blocking::{Browser, Items, Pages, Transport};
use pagination_core::bytes::Bytes;
use pagination_core::http::header::{ACCEPT, ACCEPT_ENCODING, USER_AGENT};
use pagination_core::internal::ExchangeInternals;
use pagination_core::{Error, Exchange, List, Paginator, http};
use pagination_wire::internal::{CertificateCache, Proxies, refuse_what_needs_our_client};
use ureq::config::{AutoHeaderValue, Config};
use ureq::{Agent, Proxy};

use crate::agents::Agents;
use crate::request::Sender;

/// Walks paginators over ureq. Clones share their connections.
///
/// ```no_run
/// use pagination_strategies::LinkHeader;
/// use pagination_ureq::{Client, Paginator};
///
/// let issues = Paginator::get("https://api.example/issues").strategy(LinkHeader::new());
/// for page in Client::new().pages(&issues) {
///     println!("{} issues", page?.len());
/// }
/// # Ok::<(), pagination_ureq::Error>(())
/// ```
#[derive(Clone)]
pub struct Client {
    backend: Arc<Backend>,
}

#[expect(clippy::large_enum_variant, reason = "a client has one, behind its `Arc`")]
enum Backend {
    Ours {
        agents: Agents,
        agents_with_certificates: CertificateCache<Agents>,
        /// `None` where the user's own settings decide.
        proxies: Option<Proxies<Proxy>>,
    },
    Users(Agent),
}

impl Client {
    /// A client that trusts the system's certificates, and uses the proxy that the environment names.
    pub fn new() -> Self {
        // The walk writes these headers, or leaves them out on purpose.
        let config = Config::builder().proxy(None).user_agent("").accept("");
        #[cfg(any(feature = "rustls", feature = "native-tls"))]
        let config = {
            use ureq::tls::{RootCerts, TlsConfig, TlsProvider};
            let provider =
                if cfg!(feature = "native-tls") { TlsProvider::NativeTls } else { TlsProvider::Rustls };
            config.tls_config(
                TlsConfig::builder().provider(provider).root_certs(RootCerts::PlatformVerifier).build(),
            )
        };
        let proxies = Proxies::from_env(|url| {
            Proxy::new(url.as_str()).ok().filter(|_| matches!(url.scheme(), "http" | "https"))
        });
        Self::with_agents(config.build(), Some(proxies))
    }

    /// A client with your own ureq settings, such as certificates, a proxy or middleware.
    ///
    /// Its settings for redirects, statuses and the overall timeout are overridden, since the walk decides those.
    /// Set credentials on the paginator: a header that middleware adds also goes to allowed foreign origins.
    /// A paginator that has certificates of its own uses none of these TLS settings.
    ///
    /// ```
    /// use pagination_ureq::{Client, ureq};
    ///
    /// let client = Client::from_config(ureq::Agent::config_builder().https_only(true).build());
    /// ```
    pub fn from_config(config: Config) -> Self {
        Self::with_agents(config, None)
    }

    /// A client that sends through the agent that you have, with its headers, cookies, timeouts, proxy, pool and middleware.
    ///
    /// The walk still follows redirects and judges statuses itself. Set credentials on the paginator: a header that
    /// middleware adds also goes to allowed foreign origins. Three things need [`from_config`](Self::from_config):
    ///
    /// - `public_only`, `report_non_public` and certificates on the paginator are an error, before any request.
    /// - A request that is no longer needed is not broken off before its next bytes arrive. The walk does not wait for it.
    /// - The agent does not tell a reset from a clean close, so a page of CSV or NDJSON that only the close ends is doubted.
    ///
    /// ```
    /// use pagination_ureq::{Client, ureq};
    ///
    /// let agent = ureq::Agent::config_builder().user_agent("reports/2.1").build().new_agent();
    /// let client = Client::from_agent(agent.clone());
    /// ```
    pub fn from_agent(agent: Agent) -> Self {
        Self { backend: Arc::new(Backend::Users(agent)) }
    }

    fn with_agents(config: Config, proxies: Option<Proxies<Proxy>>) -> Self {
        let (agents, agents_with_certificates) =
            (Agents::new(config, proxies.is_some()), CertificateCache::default());
        Self { backend: Arc::new(Backend::Ours { agents, agents_with_certificates, proxies }) }
    }

    /// The list's items, each decoded as it is pulled. Nothing is sent before the first pull.
    ///
    /// The iterator borrows nothing, so a method can return it.
    ///
    /// ```
    /// use pagination_strategies::LinkHeader;
    /// use pagination_ureq::{Client, Items, Paginator};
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

// A proxy's URL may hold a password.
impl fmt::Debug for Client {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Client").finish_non_exhaustive()
    }
}

impl Transport for Client {
    fn send(&self, mut request: http::Request<Bytes>, exchange: &mut Exchange) -> Result<(), Error> {
        let (agents, agents_with_certificates, proxies) = match &*self.backend {
            Backend::Ours { agents, agents_with_certificates, proxies } => {
                (agents, agents_with_certificates, proxies)
            }
            Backend::Users(agent) => {
                refuse_what_needs_our_client(exchange, "from_config")?;
                let config = agent.config();
                give_way_to(config, &mut request, exchange);
                let (proxy, own_timeout) = (config.proxy().cloned(), config.timeouts().global);
                return Sender { agent, proxy, own_timeout, watch: None }.send(request, exchange);
            }
        };
        let is_guarded = exchange.address_guard().is_some_and(|guard| guard.blocks());
        let agents = match exchange.certificates() {
            Some(given) => {
                &agents_with_certificates.get_or_make(given, || agents.with_certificates(given))?
            }
            None => agents,
        };
        agents.lend(exchange, |agent, watch, exchange| {
            let proxy = match proxies {
                _ if is_guarded => None,
                Some(proxies) => proxies.for_url(request.uri())?,
                None => agent.config().proxy(),
            };
            give_way_to(agent.config(), &mut request, exchange);
            Sender { agent, proxy: proxy.cloned(), own_timeout: None, watch: Some(watch) }
                .send(request, exchange)
        })
    }
}

/// Takes the walk's default headers out of `request` where the user's settings have their own.
fn give_way_to(config: &Config, request: &mut http::Request<Bytes>, exchange: &Exchange) {
    let settings = [
        (USER_AGENT, config.user_agent()),
        (ACCEPT, config.accept()),
        (ACCEPT_ENCODING, config.accept_encoding()),
    ];
    for (name, value) in settings {
        if matches!(value, AutoHeaderValue::Provided(_)) && exchange.is_default_header(&name) {
            request.headers_mut().remove(name);
        }
    }
}
