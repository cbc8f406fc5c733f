//! Sends through reqwest clients that this crate builds, and so can make follow no redirect and guard their addresses.

use pagination_core::bytes::Bytes;
use pagination_core::{AddressGuard, Error, Exchange, http};
use pagination_wire::internal::{CertificateCache, Proxies, asks_to_close};
use reqwest::{ClientBuilder, Proxy, Url};

use crate::pools::{Pools, Route};
use crate::request::{outgoing, receive};
use crate::tunnel::Tunnels;

/// reqwest speaks SOCKS only with its feature of that name. Without it, a request through such a proxy cannot connect.
const PROXY_SCHEMES: [&str; 6] = ["http", "https", "socks4", "socks4a", "socks5", "socks5h"];

pub(crate) struct OurClient {
    pools: Pools,
    pools_with_certificates: CertificateCache<Pools>,
    tunnels: Tunnels,
    /// `None` where the user's own settings decide.
    proxies: Option<Proxies<Url>>,
}

impl OurClient {
    /// Where the environment names no proxy, reqwest looks in the settings of macOS and Windows.
    pub(crate) fn from_env() -> Self {
        let proxies = Proxies::from_env(|url| {
            // reqwest passes over a proxy whose URL is no `Uri`.
            let is_usable =
                PROXY_SCHEMES.contains(&url.scheme()) && url.as_str().parse::<http::Uri>().is_ok();
            (is_usable && Proxy::all(url.clone()).is_ok()).then(|| url.clone())
        });
        let [http, https] = proxies.by_scheme().map(Option::<&Url>::cloned);
        let named: Vec<_> =
            [http.map(Proxy::http), https.map(Proxy::https)].into_iter().flatten().flatten().collect();
        let builder = move || {
            let builder = named.iter().cloned().fold(reqwest::Client::builder(), ClientBuilder::proxy);
            #[cfg(feature = "native-tls")]
            let builder = builder.tls_backend_native();
            builder
        };
        Self { proxies: Some(proxies), ..Self::new(builder) }
    }

    pub(crate) fn new(builder: impl Fn() -> ClientBuilder + Send + Sync + 'static) -> Self {
        Self {
            pools: Pools::new(builder),
            pools_with_certificates: CertificateCache::default(),
            tunnels: Tunnels::default(),
            proxies: None,
        }
    }

    pub(crate) async fn send(
        &self,
        request: http::Request<Bytes>,
        exchange: &mut Exchange,
    ) -> Result<(), Error> {
        let (guard, url) = (exchange.address_guard(), request.uri().clone());
        let pools = match exchange.certificates() {
            Some(given) => {
                &self.pools_with_certificates.get_or_make(given, || self.pools.with_certificates(given))?
            }
            None => &self.pools,
        };
        // A stateful walk asks for a connection of its own by `Connection: close`. That header alone is not enough:
        // HTTP/2 drops it, and HTTP/1 would still take an idle connection.
        let (client, own_headers) =
            pools.client(self.route(&url, guard.as_ref())?, asks_to_close(request.headers()))?;
        let mut request = outgoing(request, own_headers, exchange)?;
        *request.timeout_mut() = Some(exchange.timeout());
        let response = self.tunnels.judge(client.execute(request).await.map_err(Into::into), &url)?;
        if let Some((guard, address)) = guard.zip(response.remote_addr()) {
            guard.check(address.ip())?;
        }
        receive(response, exchange).await
    }

    fn route<'a>(&self, url: &http::Uri, guard: Option<&'a AddressGuard>) -> Result<Route<'a>, Error> {
        match (guard, &self.proxies) {
            (Some(guard), _) if guard.blocks() => Ok(Route::Guarded(guard)),
            (_, Some(proxies)) if proxies.exempts(url) => Ok(Route::Direct),
            (_, Some(proxies)) => proxies.for_url(url).map(|_| Route::Configured),
            (_, None) => Ok(Route::Configured),
        }
    }
}
