//! What the two transports need. It may change in any release.

pub use crate::cache::CertificateCache;
pub use crate::failure::{
    causes, clients_own_timeout, connection_broke, damaged_body, timed_out, tls_is_missing, tunnel_refused,
};
pub use crate::proxies::Proxies;
pub use crate::request::{asks_to_close, needs_a_length, receive_head, refuse_what_needs_our_client};
#[cfg(feature = "native-tls")]
pub use crate::tls::native_connector;
#[cfg(feature = "rustls")]
pub use crate::tls::rustls_config;
