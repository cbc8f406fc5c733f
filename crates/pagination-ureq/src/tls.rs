//! The TLS library that this crate's features choose.

#[cfg(feature = "native-tls")]
pub(crate) use pagination_wire::internal::native_connector as settings;
#[cfg(all(feature = "rustls", not(feature = "native-tls")))]
pub(crate) use pagination_wire::internal::rustls_config as settings;

#[cfg(feature = "native-tls")]
pub(crate) type Settings = native_tls::TlsConnector;
#[cfg(all(feature = "rustls", not(feature = "native-tls")))]
pub(crate) type Settings = rustls::ClientConfig;
#[cfg(not(any(feature = "rustls", feature = "native-tls")))]
pub(crate) type Settings = std::convert::Infallible;

#[cfg(not(any(feature = "rustls", feature = "native-tls")))]
pub(crate) fn settings(
    _: &pagination_core::Certificates,
    _: &[&str],
) -> Result<Settings, pagination_core::Error> {
    Err(pagination_wire::internal::tls_is_missing("pagination-ureq"))
}

/// Whether a request's TLS is the system's own. A paginator's certificates go by our features, and any other request by `config`.
#[cfg(any(feature = "rustls", feature = "native-tls"))]
pub(crate) fn is_native(config: &ureq::config::Config, exchange: &pagination_core::Exchange) -> bool {
    match exchange.certificates() {
        Some(_) => cfg!(feature = "native-tls"),
        None => config.tls_config().provider() == ureq::tls::TlsProvider::NativeTls,
    }
}

/// Without our features, any TLS is one that the user has turned on in ureq, and may be the system's.
#[cfg(not(any(feature = "rustls", feature = "native-tls")))]
pub(crate) fn is_native(_: &ureq::config::Config, _: &pagination_core::Exchange) -> bool {
    true
}
