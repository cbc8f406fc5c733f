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
