//! Settings for rustls.

use std::sync::Arc;

use pagination_core::{Certificates, Error, ErrorKind};
use rustls::ClientConfig;
use rustls::crypto::{CryptoProvider, aws_lc_rs};
use rustls::pki_types::{CertificateDer, PrivatePkcs8KeyDer};
use rustls::sign::{CertifiedKey, SingleCertAndKey};

use super::Flaw;
use super::certificate::Certificate;
use super::verifier::Verifier;

/// Settings that use `certificates`, and offer `protocols` by ALPN.
pub fn rustls_config(certificates: &Certificates, protocols: &[&str]) -> Result<ClientConfig, Error> {
    let provider =
        CryptoProvider::get_default().cloned().unwrap_or_else(|| aws_lc_rs::default_provider().into());
    let builder = ClientConfig::builder_with_provider(Arc::clone(&provider))
        .with_safe_default_protocol_versions()
        .map_err(|error| Error::caused_by(ErrorKind::Setup, "TLS cannot be set up", error))?
        // rustls calls any verifier but its own dangerous. This one skips no check.
        .dangerous()
        .with_custom_certificate_verifier(Arc::new(Verifier::new(certificates, Arc::clone(&provider))?));
    let mut config = match certificates.client_key() {
        Some(key) => {
            let identity = SingleCertAndKey::from(identity(certificates, key, &provider)?);
            builder.with_client_cert_resolver(Arc::new(identity))
        }
        None => builder.with_no_client_auth(),
    };
    config.alpn_protocols = protocols.iter().map(|protocol| protocol.as_bytes().to_vec()).collect();
    Ok(config)
}

/// rustls's own check that the key matches refuses a certificate of X.509 version 1, which `openssl x509 -req` makes and
/// servers accept. So the certificate is found by the public key in it, and moved to the front of the chain.
fn identity(
    certificates: &Certificates,
    key: &[u8],
    provider: &CryptoProvider,
) -> Result<CertifiedKey, Flaw> {
    let key = PrivatePkcs8KeyDer::from(key.to_vec()).into();
    let key = provider.key_provider.load_private_key(key).map_err(|_| Flaw::Key)?;
    let mut chain: Vec<_> =
        certificates.client_chain().map(|der| CertificateDer::from(der.to_vec())).collect();
    if let Some(public) = key.public_key().filter(|public| !public.is_empty()) {
        let has_key =
            |der: &CertificateDer<'_>| Certificate::parse(der).is_ok_and(|it| it.public_key == *public);
        let own = chain.iter().position(has_key).ok_or(Flaw::Mismatch)?;
        chain[..=own].rotate_right(1);
    }
    Ok(CertifiedKey::new(chain, key))
}
