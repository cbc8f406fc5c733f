//! Certificates on the paginator: extra roots, a server's own, and the client's.

use std::net::SocketAddr;
use std::sync::{Arc, Mutex};

use pagination_auth::OAuth2;
use pagination_core::{ErrorKind, Paginator};
use pagination_strategies::{NextUrl, Spec};
use pagination_testkit::{FakeApi, Paging};
use rcgen::{
    BasicConstraints, CertificateParams, DnType, ExtendedKeyUsagePurpose, IsCa, Issuer, KeyPair,
    KeyUsagePurpose, date_time_ymd,
};
use serde_json::json;
use tokio::io::copy_bidirectional;
use tokio::net::TcpStream;
use tokio_rustls::TlsAcceptor;
use tokio_rustls::rustls::pki_types::{CertificateDer, PrivateKeyDer};
use tokio_rustls::rustls::server::WebPkiClientVerifier;
use tokio_rustls::rustls::version::{TLS12, TLS13};
use tokio_rustls::rustls::{RootCertStore, ServerConfig, SupportedProtocolVersion, crypto};

use super::front::Front;
use super::{data, page, script};
use crate::support::{Site, assert_says, list, on_ours};

/// A certificate and its key.
struct Party {
    params: CertificateParams,
    der: CertificateDer<'static>,
    key: KeyPair,
    /// It and its issuers, without the root. A root's own chain is empty.
    chain: Vec<CertificateDer<'static>>,
}

impl Party {
    /// For 127.0.0.1, unless `edit` changes that. Without an issuer it is self-signed.
    fn new(name: &str, issuer: Option<&Self>, edit: impl FnOnce(&mut CertificateParams)) -> Self {
        let (mut params, key) =
            (CertificateParams::new(["127.0.0.1".to_owned()]).unwrap(), KeyPair::generate().unwrap());
        params.distinguished_name.push(DnType::CommonName, name);
        edit(&mut params);
        let certificate = match issuer {
            Some(issuer) => params.signed_by(&key, &Issuer::from_params(&issuer.params, &issuer.key)),
            None => params.self_signed(&key),
        };
        let der = certificate.unwrap().der().clone();
        let chain =
            issuer.map(|issuer| [std::slice::from_ref(&der), &issuer.chain].concat()).unwrap_or_default();
        Self { der, params, key, chain }
    }

    fn authority(name: &str, issuer: Option<&Self>) -> Self {
        Self::new(name, issuer, as_authority)
    }

    fn leaf(name: &str, issuer: Option<&Self>) -> Self {
        Self::new(name, issuer, |_| {})
    }

    fn pem(&self) -> String {
        pem("CERTIFICATE", &self.der)
    }

    fn key_pem(&self) -> String {
        pem("PRIVATE KEY", &self.key.serialize_der())
    }

    fn presented_by(&self, paginator: Paginator) -> Paginator {
        paginator.client_certificate(self.pem(), self.key_pem())
    }
}

fn as_authority(params: &mut CertificateParams) {
    params.is_ca = IsCa::Ca(BasicConstraints::Unconstrained);
}

fn pem(label: &str, der: &[u8]) -> String {
    use base64::prelude::*;
    format!("-----BEGIN {label}-----\n{}\n-----END {label}-----\n", BASE64_STANDARD.encode(der))
}

enum Clients<'a> {
    NotAsked,
    Asked(&'a Party),
    Required(&'a Party),
}

/// TLS in front of a server.
struct Secure {
    front: Front,
    /// The client's certificate on each connection.
    presented: Arc<Mutex<Vec<Option<CertificateDer<'static>>>>>,
}

impl Secure {
    fn new(server: SocketAddr, own: &Party, clients: Clients<'_>) -> Self {
        Self::with_version(server, own, clients, &TLS13)
    }

    fn with_version(
        server: SocketAddr,
        own: &Party,
        clients: Clients<'_>,
        version: &'static SupportedProtocolVersion,
    ) -> Self {
        let provider = Arc::new(crypto::aws_lc_rs::default_provider());
        let verifier = |authority: &Party| {
            let mut roots = RootCertStore::empty();
            roots.add(authority.der.clone()).unwrap();
            WebPkiClientVerifier::builder_with_provider(roots.into(), Arc::clone(&provider))
        };
        let verifier = match clients {
            Clients::NotAsked => WebPkiClientVerifier::no_client_auth(),
            Clients::Asked(authority) => verifier(authority).allow_unauthenticated().build().unwrap(),
            Clients::Required(authority) => verifier(authority).build().unwrap(),
        };
        let chain = if own.chain.is_empty() { vec![own.der.clone()] } else { own.chain.clone() };
        let key = PrivateKeyDer::try_from(own.key.serialize_der()).unwrap();
        let config =
            ServerConfig::builder_with_provider(provider).with_protocol_versions(&[version]).unwrap();
        let config = config.with_client_cert_verifier(verifier).with_single_cert(chain, key);
        let (acceptor, presented) =
            (TlsAcceptor::from(Arc::new(config.unwrap())), Arc::<Mutex<Vec<_>>>::default());
        let log = Arc::clone(&presented);
        let front = Front::new(move |client| {
            let (handshake, log) = (acceptor.accept(client), Arc::clone(&log));
            async move {
                let mut client = handshake.await?;
                log.lock()
                    .unwrap()
                    .push(client.get_ref().1.peer_certificates().map(|chain| chain[0].clone()));
                copy_bidirectional(&mut client, &mut TcpStream::connect(server).await?).await.map(drop)
            }
        });
        Self { front, presented }
    }

    fn url(&self) -> String {
        format!("https://{}/items", self.front.address)
    }

    fn list(&self, site: &Site) -> Paginator {
        site.api().paginator_at(&self.url())
    }

    fn presented(&self) -> Vec<Option<CertificateDer<'static>>> {
        self.presented.lock().unwrap().clone()
    }
}

fn sites() -> impl Iterator<Item = Site> {
    on_ours(|| list(Paging::Cursor, 25))
}

#[test]
fn a_server_is_trusted_by_its_authority_or_its_own_certificate() {
    let (authority, other) = (Party::authority("ca", None), Party::authority("other", None));
    let (issued, plain) = (Party::leaf("server", Some(&authority)), Party::leaf("server", None));
    let only_common_name = Party::new("127.0.0.1", None, |params| params.subject_alt_names.clear());
    for site in sites() {
        for (own, trusted) in [
            (&issued, &authority),
            (&plain, &plain),
            (&authority, &authority),
            (&only_common_name, &only_common_name),
        ] {
            let secure = Secure::new(site.address(), own, Clients::NotAsked);
            site.run(secure.list(&site).trust_certificates(other.pem() + &trusted.pem())).gives(1..=25);
            site.run(secure.list(&site).trust_certificates(&other.der).trust_certificates(&trusted.der))
                .gives(1..=25);
            // Neither may take a connection that was opened under more trust.
            for paginator in [secure.list(&site), secure.list(&site).trust_certificates(other.pem())] {
                let run = site.run(paginator).fails([], ErrorKind::Transport).in_requests(0);
                run.saying("is not trusted").saying("--cacert");
            }
        }
    }
}

#[test]
fn a_servers_own_certificate_is_enough_without_its_authoritys() {
    let own = Party::leaf("server", Some(&Party::authority("ca", None)));
    for site in sites() {
        let secure = Secure::new(site.address(), &own, Clients::NotAsked);
        let run = site.run(secure.list(&site).trust_certificates(own.pem()));
        // OpenSSL, under the `native-tls` feature, insists on a chain to a self-signed certificate.
        if !run.error.as_ref().is_some_and(|error| error.message().contains("local issuer")) {
            run.gives(1..=25);
        }
    }
}

#[test]
fn the_name_and_the_dates_of_a_trusted_certificate_are_checked() {
    type Edit = fn(&mut CertificateParams);
    let flaws: [(Edit, &str); 4] = [
        (|it| it.subject_alt_names = vec![rcgen::SanType::IpAddress([127, 0, 0, 2].into())], "another name"),
        (|it| it.subject_alt_names.clear(), "another name"),
        (|it| it.not_after = date_time_ymd(2001, 1, 1), "has expired"),
        (|it| it.not_before = date_time_ymd(3001, 1, 1), "not valid yet"),
    ];
    let authority = Party::authority("ca", None);
    for site in sites() {
        for (flaw, words) in flaws {
            let (issued, plain) =
                (Party::new("127.0.0.10", Some(&authority), flaw), Party::new("127.0.0.10", None, flaw));
            let like_openssl = Party::new("127.0.0.10", None, |params| {
                as_authority(params);
                flaw(params);
            });
            for (own, trusted) in [(&issued, &authority), (&plain, &plain), (&like_openssl, &like_openssl)] {
                let secure = Secure::new(site.address(), own, Clients::NotAsked);
                site.run(secure.list(&site).trust_certificates(trusted.pem()))
                    .fails([], ErrorKind::Transport)
                    .saying(words);
                assert_eq!(secure.front.connections(), 1);
            }
        }
    }
}

#[test]
fn a_given_certificate_vouches_for_others_only_as_a_current_authority() {
    type Edit = fn(&mut CertificateParams);
    let flaws: [(Edit, &str); 6] = [
        (|it| it.is_ca = IsCa::ExplicitNoCa, "not trusted"),
        (|it| it.is_ca = IsCa::NoCa, "not trusted"),
        (|it| it.not_after = date_time_ymd(2001, 1, 1), "has expired"),
        (|it| it.not_before = date_time_ymd(3001, 1, 1), "not valid yet"),
        (|it| it.key_usages = vec![KeyUsagePurpose::DigitalSignature], "key usage"),
        (|it| it.extended_key_usages = vec![ExtendedKeyUsagePurpose::CodeSigning], "not issued for this use"),
    ];
    for site in sites() {
        for (flaw, words) in flaws {
            let root = Party::new("ca", None, |params| {
                as_authority(params);
                flaw(params);
            });
            let secure = Secure::new(site.address(), &Party::leaf("server", Some(&root)), Clients::NotAsked);
            let run = site.run(secure.list(&site).trust_certificates(root.pem()));
            let run = run.fails([], ErrorKind::Transport).in_requests(0).saying("--cacert");
            // OpenSSL, under the `native-tls` feature, calls a root that may not sign no authority.
            if !run.error().message().contains("verify failed") {
                run.saying(words);
            }
        }
    }
}

#[test]
fn an_expired_authority_does_not_hide_its_renewal() {
    let root = Party::authority("ca", None);
    let mut expired = root.params.clone();
    expired.not_after = date_time_ymd(2001, 1, 1);
    let bundle = pem("CERTIFICATE", expired.self_signed(&root.key).unwrap().der()) + &root.pem();
    for site in sites() {
        let secure = Secure::new(site.address(), &Party::leaf("server", Some(&root)), Clients::NotAsked);
        site.run(secure.list(&site).trust_certificates(&bundle)).gives(1..=25);
    }
}

#[test]
fn key_usage_and_path_length_hold_along_the_chain() {
    use KeyUsagePurpose::{CrlSign, DigitalSignature, KeyCertSign};
    for site in sites() {
        for (depth, between, own, is_good) in [
            (1, KeyCertSign, DigitalSignature, true),
            (0, KeyCertSign, DigitalSignature, false),
            (1, CrlSign, DigitalSignature, false),
            (1, KeyCertSign, CrlSign, false),
        ] {
            let root = Party::new("ca", None, |it| it.is_ca = IsCa::Ca(BasicConstraints::Constrained(depth)));
            let intermediate = Party::new("intermediate", Some(&root), |it| {
                as_authority(it);
                it.key_usages = vec![between];
            });
            let own = Party::new("server", Some(&intermediate), |it| it.key_usages = vec![own]);
            let secure = Secure::new(site.address(), &own, Clients::NotAsked);
            let run = site.run(secure.list(&site).trust_certificates(root.pem()));
            if is_good {
                run.gives(1..=25)
            } else {
                run.fails([], ErrorKind::Transport).in_requests(0)
            };
        }
    }
}

#[test]
fn a_common_name_inside_another_attribute_names_no_host() {
    let own = Party::new("other", None, |params| {
        params.subject_alt_names.clear();
        params.distinguished_name.push(DnType::OrganizationName, "\x06\x03\x55\x04\x03\x0c\x09127.0.0.1");
    });
    for site in sites() {
        let secure = Secure::new(site.address(), &own, Clients::NotAsked);
        site.run(secure.list(&site).trust_certificates(own.pem()))
            .fails([], ErrorKind::Transport)
            .saying("another name");
    }
}

#[test]
fn a_client_certificate_is_required_refused_or_accepted() {
    let (authority, stranger) = (Party::authority("ca", None), Party::leaf("stranger", None));
    let intermediate = Party::authority("intermediate", Some(&authority));
    let (own, ann) = (Party::leaf("server", Some(&authority)), Party::leaf("ann", Some(&intermediate)));
    for site in sites() {
        for version in [&TLS12, &TLS13] {
            let secure = Secure::with_version(site.address(), &own, Clients::Required(&authority), version);
            let list = secure.list(&site).trust_certificates(authority.pem());
            site.run(list.clone())
                .fails([], ErrorKind::Transport)
                .saying("requires a client")
                .saying("--cert");
            site.run(stranger.presented_by(list.clone()))
                .fails([], ErrorKind::Transport)
                .saying("refused the client");
            // reqwest may report a failed write and never read the alert. Then the retry finds the cause.
            assert!(site.client.name() == "reqwest" || secure.front.connections() == 2);

            let all =
                [ann.key_pem(), ann.pem(), intermediate.pem()].join("Bag Attributes\n").replace('\n', "\r\n");
            site.run(list.client_certificate(&all, &all)).gives(1..=25);
        }
    }
}

#[test]
fn connections_are_kept_but_never_shared_between_identities() {
    let authority = Party::authority("ca", None);
    let [own, ann, bob] = ["server", "ann", "bob"].map(|name| Party::leaf(name, Some(&authority)));
    for site in sites() {
        let secure = Secure::new(site.address(), &own, Clients::Asked(&authority));
        let list = || secure.list(&site).trust_certificates(authority.pem());
        let ann_in_der = list().client_certificate(&ann.der, ann.key.serialize_der());
        for paginator in [ann.presented_by(list()), bob.presented_by(list()), list(), ann_in_der] {
            site.run(paginator).gives(1..=25);
        }
        let mut presented = secure.presented();
        // reqwest opens a spare connection if a request comes before the last one's is back in the pool.
        assert!(site.client.name() == "reqwest" || presented.len() == 3);
        presented.dedup();
        assert_eq!(presented[..3], [Some(ann.der.clone()), Some(bob.der.clone()), None]);
    }
}

#[test]
fn the_client_certificate_goes_to_the_token_url_and_to_no_other_origin() {
    let authority = Party::authority("ca", None);
    let [own, ann] = ["server", "ann"].map(|name| Party::leaf(name, Some(&authority)));
    let secure = |address| Secure::new(address, &own, Clients::Asked(&authority));
    let tokens = FakeApi::from_fn(|_| json!({ "access_token": "t0ken" })).serve().unwrap();
    let elsewhere = FakeApi::from_fn(|_| data([2])).serve().unwrap();
    for client in crate::support::Client::all().into_iter().take(2) {
        let (tokens, elsewhere) = (secure(tokens.address()), secure(elsewhere.address()));
        let site = Site::new(client, &script([page([1], elsewhere.url())]));
        let first = secure(site.address());
        let list = Paginator::get(first.url()).items_at("data").strategy(NextUrl::new("next"));
        let list = list
            .allow_origin(elsewhere.url())
            .authenticate(OAuth2::new(tokens.url(), "app").client_secret("hush"));
        site.run(ann.presented_by(list).trust_certificates(authority.pem())).gives([1, 2]);
        assert_eq!(
            [tokens.presented(), first.presented()],
            [[Some(ann.der.clone())], [Some(ann.der.clone())]]
        );
        assert_eq!(elsewhere.presented(), [None]);
    }
}

#[test]
fn certificates_work_through_a_tunnel() {
    let authority = Party::authority("ca", None);
    let [own, ann] = ["server", "ann"].map(|name| Party::leaf(name, Some(&authority)));
    for (which, scheme) in [(0, "http"), (1, "http"), (0, "https"), (1, "https")] {
        let mut site = sites().nth(which).unwrap();
        let secure = Secure::new(site.address(), &own, Clients::Required(&authority));
        let proxy = super::proxies::Proxy::new(secure.front.address, |_| None);
        let secure_proxy = Secure::new(proxy.front.address, &own, Clients::NotAsked);
        let address = if scheme == "https" { secure_proxy.front.address } else { proxy.front.address };
        site.client =
            super::front::Identity::new().clients(Some(format!("{scheme}://{address}")))[which].clone();
        site.run(ann.presented_by(secure.list(&site)).trust_certificates(authority.pem())).gives(1..=25);
        assert_ne!(proxy.front.connections(), 0);
    }
}

#[test]
fn a_file_that_cannot_be_used_is_named_by_its_setting_and_never_quoted() {
    let (ann, bob) = (Party::leaf("ann", None), Party::leaf("bob", None));
    let (certificate, key) = (ann.pem(), ann.key_pem());
    let old_encryption =
        "-----BEGIN RSA PRIVATE KEY-----\nProc-Type: 4,ENCRYPTED\n\nhush\n-----END RSA PRIVATE KEY-----";
    let cases: [(&[u8], &[u8], &str, &str); 13] = [
        (b" \n", key.as_bytes(), "is empty", "--cert"),
        (b"<html>hush", key.as_bytes(), "neither PEM", "--cert"),
        (key.as_bytes(), certificate.as_bytes(), "no certificate", "--cert"),
        (b"\x30\x05\x02\x01\x03\x30\x00", b"", "PKCS#12", "openssl pkcs12"),
        (b"-----BEGIN PKCS7-----", b"", "PKCS#7", "openssl pkcs7"),
        (b"-----BEGIN TRUSTED CERTIFICATE-----", b"", "TRUSTED", "openssl x509"),
        (&ann.der, certificate.as_bytes(), "no private key", "--key"),
        (&ann.der, &key.as_bytes()[..99], "cut off", "--key"),
        (&ann.der, old_encryption.as_bytes(), "encrypted", "openssl pkey"),
        (&ann.der, b"\x30\x08\x30\x00\x04\x04hush", "encrypted", "--key"),
        (&ann.der, b"\x30\x0b\x02\x01\x00\x30\x00\x04\x04hush", "does not support", "--key"),
        (&ann.der, &(bob.key_pem() + &key).into_bytes(), "more than one", "--key"),
        (&bob.der, key.as_bytes(), "does not match", "--key"),
    ];
    for site in sites() {
        let secure = Secure::new(site.address(), &bob, Clients::NotAsked);
        for (certificate, given_key, cause, help) in cases {
            let run = site.run(secure.list(&site).client_certificate(certificate, given_key));
            let run = run.fails([], ErrorKind::Setup).saying(cause).saying(help);
            let shown = format!("{0:#} {0:?}", run.error());
            assert!(!shown.contains("hush") && !shown.contains(&key[80..99]), "{shown}");
        }
        site.run(secure.list(&site).trust_certificates(&key)).fails([], ErrorKind::Setup).saying("--cacert");
        assert_eq!(secure.front.connections(), 0);
    }
}

#[test]
fn a_spec_reads_the_files_from_its_folder() {
    let (authority, folder) = (Party::authority("ca", None), tempfile::tempdir().unwrap());
    let [own, ann] = ["server", "ann"].map(|name| Party::leaf(name, Some(&authority)));
    let utf16: Vec<u8> =
        format!("\u{feff}{}", authority.pem()).encode_utf16().flat_map(u16::to_le_bytes).collect();
    std::fs::write(folder.path().join("ca.pem"), utf16).unwrap();
    std::fs::write(folder.path().join("ann.pem"), ann.pem() + &ann.key_pem()).unwrap();
    let paginator = |settings: &[(&str, &str)]| {
        let mut spec = Spec::new();
        settings.iter().for_each(|(key, value)| spec.set(key, value).unwrap());
        spec.relative_to(folder.path()).paginator()
    };
    for site in sites() {
        let secure = Secure::new(site.address(), &own, Clients::Required(&authority));
        site.run(paginator(&[("url", &secure.url()), ("cacert", "ca.pem"), ("cert", "ann.pem")]).unwrap())
            .gives(1..=25);
    }
    for (setting, words) in [
        (("cacert", "missing.pem"), "missing.pem"),
        (("cert", "ann.pem:hush"), ":PASSWORD"),
        (("key", "hush"), "only with `cert`"),
    ] {
        let error = format!("{:#}", paginator(&[("url", "https://127.0.0.1/"), setting]).unwrap_err());
        assert_says(&error, words);
        assert!(!error.contains("hush"), "{error}");
    }
}
