//! The reqwest clients behind one [`Client`](crate::Client).
//!
//! reqwest sets the proxy, the resolver and the reuse of connections for a whole client, and not for a request. So
//! there is a client for each combination.

use std::sync::{Arc, OnceLock};

use pagination_core::{AddressGuard, Certificates, Error, ErrorKind};
use reqwest::{Client, ClientBuilder};

use crate::own_headers::OwnHeaders;
use crate::resolver::GuardedResolver;

/// How a request reaches its server.
pub(crate) enum Route<'a> {
    /// As the builder says, which may be through a proxy.
    Configured,
    /// Without a proxy.
    Direct,
    /// Without a proxy, and only over connections whose address the guard has seen.
    Guarded(&'a AddressGuard),
}

pub(crate) struct Pools {
    builder: Arc<dyn Fn() -> ClientBuilder + Send + Sync>,
    configured: Pair,
    direct: Pair,
    guarded: Pair,
}

/// Each client is built at its first request, where a failure can be reported.
#[derive(Default)]
struct Pair {
    reusing: OnceLock<Result<(Client, OwnHeaders), Error>>,
    single_use: OnceLock<Result<(Client, OwnHeaders), Error>>,
}

impl Pools {
    pub(crate) fn new(builder: impl Fn() -> ClientBuilder + Send + Sync + 'static) -> Self {
        Self {
            builder: Arc::new(builder),
            configured: Pair::default(),
            direct: Pair::default(),
            guarded: Pair::default(),
        }
    }

    /// Clients with the same settings and no connection in common, whose TLS uses `certificates`.
    #[cfg(any(feature = "rustls", feature = "native-tls"))]
    pub(crate) fn with_certificates(&self, certificates: &Certificates) -> Result<Self, Error> {
        #[cfg(feature = "native-tls")]
        use pagination_wire::internal::native_connector as settings;
        #[cfg(not(feature = "native-tls"))]
        use pagination_wire::internal::rustls_config as settings;

        let (builder, tls) = (Arc::clone(&self.builder), settings(certificates, &["h2", "http/1.1"])?);
        Ok(Self::new(move || builder().tls_backend_preconfigured(tls.clone())))
    }

    #[cfg(not(any(feature = "rustls", feature = "native-tls")))]
    pub(crate) fn with_certificates(&self, _: &Certificates) -> Result<Self, Error> {
        Err(pagination_wire::internal::tls_is_missing("pagination-reqwest"))
    }

    /// With `is_single_use`, the client opens a new connection for each request.
    pub(crate) fn client(
        &self,
        route: Route<'_>,
        is_single_use: bool,
    ) -> Result<&(Client, OwnHeaders), Error> {
        let pair = match route {
            Route::Configured => &self.configured,
            Route::Direct => &self.direct,
            Route::Guarded(_) => &self.guarded,
        };
        let client = if is_single_use { &pair.single_use } else { &pair.reusing };
        client.get_or_init(|| self.build(route, is_single_use)).as_ref().map_err(Error::clone)
    }

    fn build(&self, route: Route<'_>, is_single_use: bool) -> Result<(Client, OwnHeaders), Error> {
        let builder = (self.builder)().redirect(reqwest::redirect::Policy::none());
        let builder = builder.no_gzip().no_brotli().no_deflate().no_zstd();
        let builder = match route {
            Route::Configured => builder,
            Route::Direct => builder.no_proxy(),
            Route::Guarded(guard) => builder.no_proxy().dns_resolver(GuardedResolver(guard.clone())),
        };
        let builder = if is_single_use { builder.pool_max_idle_per_host(0) } else { builder };
        let client = builder
            .build()
            .map_err(|error| Error::caused_by(ErrorKind::Setup, "the client cannot be built", error))?;
        let own_headers = OwnHeaders::of(&client);
        Ok((client, own_headers))
    }
}
