//! Decides for rustls whether a server is trusted: by the user's certificates, or else by the system's.

use std::cell::Cell;
use std::sync::{Arc, OnceLock};
use std::{io, ptr};

use pagination_core::Certificates;
use rustls::client::danger::{HandshakeSignatureValid, ServerCertVerified, ServerCertVerifier};
use rustls::client::{verify_server_cert_signed_by_trust_anchor, verify_server_name};
use rustls::crypto::{CryptoProvider, verify_tls12_signature, verify_tls13_signature};
use rustls::pki_types::{CertificateDer, ServerName, UnixTime};
use rustls::server::ParsedCertificate;
use rustls::{CertificateError, DigitallySignedStruct, Error, OtherError, RootCertStore, SignatureScheme};
use webpki::{EndEntityCert, KeyUsage, VerifiedPath};

use super::Flaw;
use super::certificate::Certificate;

#[derive(Debug)]
pub(super) struct Verifier {
    given: Certificates,
    anchors: RootCertStore,
    /// The certificate behind each anchor, in the same order.
    roots: Vec<Certificate>,
    /// Slow to load, and not needed for a server that the user's certificates cover. `None` if the system has none.
    system: OnceLock<Option<rustls_platform_verifier::Verifier>>,
    provider: Arc<CryptoProvider>,
}

impl Verifier {
    pub(super) fn new(given: &Certificates, provider: Arc<CryptoProvider>) -> Result<Self, Flaw> {
        let (mut anchors, mut roots) = (RootCertStore::empty(), Vec::new());
        // A bundle of a whole system's roots often has a few that cannot be read.
        for der in given.roots() {
            if let Ok(root) = Certificate::parse(der)
                && anchors.add(der.into()).is_ok()
            {
                roots.push(root);
            }
        }
        if roots.is_empty() && given.roots().next().is_some() {
            return Err(Flaw::Roots);
        }
        Ok(Self { given: given.clone(), anchors, roots, system: OnceLock::new(), provider })
    }

    fn verify_by_own(
        &self,
        server: &CertificateDer<'_>,
        intermediates: &[CertificateDer<'_>],
        name: &ServerName<'_>,
        now: UnixTime,
    ) -> Result<(), Error> {
        let (parsed, fields) = (ParsedCertificate::try_from(server)?, parse(server)?);
        // A certificate that the user gave needs no issuer, and may call itself an authority, as those of
        // `openssl req -x509` do.
        let is_given = self.given.roots().any(|root| *root == **server);
        if is_given {
            check_dates(&fields, now, "the certificate")?;
        } else {
            self.verify_chain(server, intermediates, now)?;
        }
        if !fields.may_serve() {
            return Err(refusal("its key usage does not cover a TLS server"));
        }
        // `openssl req -x509 -subj /CN=host` writes no subjectAltName. An authority could put any common name past its
        // name constraints, so one counts only in the very certificate that the user gave.
        if is_given && fields.is_named_only(&name.to_str()) {
            return Ok(());
        }
        verify_server_name(&parsed, name)
    }

    /// Looks for a chain from `server` to a given certificate. If one is flawed, webpki goes on to the next, so a bundle
    /// may hold an authority's expired certificate beside its renewed one.
    fn verify_chain(
        &self,
        server: &CertificateDer<'_>,
        intermediates: &[CertificateDer<'_>],
        now: UnixTime,
    ) -> Result<(), Error> {
        let (algorithms, flaw) = (self.provider.signature_verification_algorithms.all, Cell::new(None));
        let check = |path: &VerifiedPath<'_>| {
            self.check_authorities(path, now).map_err(|why| {
                flaw.set(Some(why));
                webpki::Error::UnknownIssuer
            })
        };
        let is_verified = EndEntityCert::try_from(server).is_ok_and(|server| {
            let (anchors, usage) = (&self.anchors.roots, KeyUsage::server_auth());
            server
                .verify_for_usage(algorithms, anchors, intermediates, now, usage, None, Some(&check))
                .is_ok()
        });
        if is_verified {
            return Ok(());
        }
        if let Some(flaw) = flaw.take() {
            return Err(flaw);
        }
        // rustls offers no conversion from webpki's error, so it is asked to find the same fault.
        let parsed = ParsedCertificate::try_from(server)?;
        verify_server_cert_signed_by_trust_anchor(&parsed, &self.anchors, intermediates, now, algorithms)?;
        Err(CertificateError::UnknownIssuer.into())
    }

    /// What webpki leaves out. It takes an anchor for a name and a key, and reads no authority's key usage.
    fn check_authorities(&self, path: &VerifiedPath<'_>, now: UnixTime) -> Result<(), Error> {
        let mut roots = self.anchors.roots.iter().zip(&self.roots);
        let (_, root) = roots
            .find(|(anchor, _)| ptr::eq(*anchor, path.anchor()))
            .ok_or(CertificateError::UnknownIssuer)?;
        if !root.is_authority() {
            return Err(refusal("the given certificate that signed it is no authority's"));
        }
        check_dates(root, now, "the authority's certificate")?;
        let between: Vec<_> =
            path.intermediate_certificates().map(|it| parse(&it.der())).collect::<Result<_, _>>()?;
        if !between.iter().chain([root]).all(Certificate::may_sign_certificates) {
            return Err(refusal("an authority's key usage does not cover certificates for TLS servers"));
        }
        let depth = between.iter().filter(|it| !it.is_self_issued).count();
        if root.most_intermediates.is_some_and(|most| depth > most as usize) {
            return Err(refusal("the authority's path length constraint is exceeded"));
        }
        Ok(())
    }
}

fn parse(der: &[u8]) -> Result<Certificate, Error> {
    Certificate::parse(der).map_err(|_| CertificateError::BadEncoding.into())
}

fn check_dates(certificate: &Certificate, now: UnixTime, whose: &str) -> Result<(), Error> {
    match now.as_secs() {
        now if now < *certificate.validity.start() => Err(refusal(&format!("{whose} is not valid yet"))),
        now if now > *certificate.validity.end() => Err(refusal(&format!("{whose} has expired"))),
        _ => Ok(()),
    }
}

/// The walk finds its help by these words, in core's `tls_failure.rs`.
fn refusal(why: &str) -> Error {
    Error::Other(OtherError(Arc::new(io::Error::other(why))))
}

impl ServerCertVerifier for Verifier {
    fn verify_server_cert(
        &self,
        server: &CertificateDer<'_>,
        intermediates: &[CertificateDer<'_>],
        name: &ServerName<'_>,
        ocsp_response: &[u8],
        now: UnixTime,
    ) -> Result<ServerCertVerified, Error> {
        let Err(own) = self.verify_by_own(server, intermediates, name, now) else {
            return Ok(ServerCertVerified::assertion());
        };
        let load = || rustls_platform_verifier::Verifier::new(Arc::clone(&self.provider)).ok();
        let Some(system) = self.system.get_or_init(load) else { return Err(own) };
        // The more telling error is that of the side which knows the issuer.
        system.verify_server_cert(server, intermediates, name, ocsp_response, now).map_err(|system| match own
        {
            Error::InvalidCertificate(CertificateError::UnknownIssuer) => system,
            own => own,
        })
    }

    fn verify_tls12_signature(
        &self,
        message: &[u8],
        server: &CertificateDer<'_>,
        signature: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, Error> {
        verify_tls12_signature(message, server, signature, &self.provider.signature_verification_algorithms)
    }

    fn verify_tls13_signature(
        &self,
        message: &[u8],
        server: &CertificateDer<'_>,
        signature: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, Error> {
        verify_tls13_signature(message, server, signature, &self.provider.signature_verification_algorithms)
    }

    fn supported_verify_schemes(&self) -> Vec<SignatureScheme> {
        self.provider.signature_verification_algorithms.supported_schemes()
    }
}
