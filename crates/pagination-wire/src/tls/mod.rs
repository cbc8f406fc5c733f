//! A paginator's certificates as the settings of a TLS library. Each transport takes the one that its features name.

#[cfg(feature = "rustls")]
mod certificate;
#[cfg(feature = "native-tls")]
mod native;
#[cfg(feature = "rustls")]
mod rustls_config;
#[cfg(feature = "rustls")]
mod verifier;

#[cfg(feature = "native-tls")]
pub use native::native_connector;
use pagination_core::{Error, ErrorKind, Remedy};
#[cfg(feature = "rustls")]
pub use rustls_config::rustls_config;

/// What the TLS library can find wrong with certificates that are well-formed.
enum Flaw {
    Roots,
    Key,
    Mismatch,
}

impl From<Flaw> for Error {
    fn from(flaw: Flaw) -> Self {
        let key = |words| Remedy::new(words).setting("key").in_rust("client_certificate");
        let (message, remedy) = match flaw {
            Flaw::Roots => (
                "the certificates to trust cannot be used: the TLS library cannot read them",
                Remedy::new("correct").setting("cacert").in_rust("trust_certificates"),
            ),
            Flaw::Key => (
                "the client's key cannot be used: it is damaged, or of a kind that the TLS library does not support",
                key("give an ECDSA or Ed25519 key, or an RSA key of at least 2048 bits, to"),
            ),
            Flaw::Mismatch => (
                "the client's key does not match the client certificate",
                key("give the key that the certificate was issued for to"),
            ),
        };
        Self::new(ErrorKind::Setup, message).with_remedy(remedy)
    }
}
