//! Settings for the system's own TLS library.

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use native_tls::{Certificate, Identity, TlsConnector};
use pagination_core::{Certificates, Error, ErrorKind};

use super::Flaw;

/// A connector that uses `certificates`, and offers `protocols` by ALPN.
pub fn native_connector(certificates: &Certificates, protocols: &[&str]) -> Result<TlsConnector, Error> {
    let mut builder = TlsConnector::builder();
    builder.request_alpns(protocols);
    for root in certificates.roots() {
        builder.add_root_certificate(Certificate::from_der(root).map_err(|_| Flaw::Roots)?);
    }
    if let Some(key) = certificates.client_key() {
        let chain: String = certificates.client_chain().map(|der| pem("CERTIFICATE", der)).collect();
        let identity = Identity::from_pkcs8(chain.as_bytes(), pem("PRIVATE KEY", key).as_bytes());
        builder.identity(identity.map_err(|_| Flaw::Key)?);
    }
    builder.build().map_err(|error| match error.to_string().contains("mismatch") {
        true => Flaw::Mismatch.into(),
        false => {
            Error::caused_by(ErrorKind::Setup, "the system's TLS library refuses the certificates", error)
        }
    })
}

fn pem(label: &str, der: &[u8]) -> String {
    // 48 bytes make a line of 64 characters.
    let lines: String = der.chunks(48).map(|chunk| BASE64_STANDARD.encode(chunk) + "\n").collect();
    format!("-----BEGIN {label}-----\n{lines}-----END {label}-----\n")
}
