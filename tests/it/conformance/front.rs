//! Listeners that stand before a test's server, to add TLS, HTTP/2 or a proxy.

use std::net::{Ipv4Addr, SocketAddr};
use std::sync::Arc;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::SeqCst;

use tokio::io::copy_bidirectional;
use tokio::net::{TcpListener, TcpStream};
use tokio::task::JoinHandle;
use tokio_rustls::TlsAcceptor;
use tokio_rustls::rustls::pki_types::PrivateKeyDer;
use tokio_rustls::rustls::{ServerConfig, crypto};
use ureq::tls::{Certificate, RootCerts, TlsConfig};

use crate::support::{Client, RUNTIME, reqwest_builder, ureq_config};

/// A listener on loopback, until it is dropped.
pub(super) struct Front {
    pub(super) address: SocketAddr,
    connections: Arc<AtomicUsize>,
    task: JoinHandle<()>,
}

impl Front {
    pub(super) fn new<F>(serve: impl Fn(TcpStream) -> F + Send + 'static) -> Self
    where
        F: Future<Output = std::io::Result<()>> + Send + 'static,
    {
        let listener = RUNTIME.block_on(TcpListener::bind((Ipv4Addr::LOCALHOST, 0))).unwrap();
        let (address, connections) = (listener.local_addr().unwrap(), Arc::<AtomicUsize>::default());
        let count = Arc::clone(&connections);
        let task = RUNTIME.spawn(async move {
            while let Ok((stream, _)) = listener.accept().await {
                count.fetch_add(1, SeqCst);
                tokio::spawn(serve(stream));
            }
        });
        Self { address, connections, task }
    }

    /// Takes TLS off, and passes the bytes on to `server`.
    pub(super) fn tls(identity: &Identity, server: SocketAddr) -> Self {
        let acceptor = identity.acceptor("http/1.1");
        Self::new(move |client| {
            let handshake = acceptor.accept(client);
            async move {
                copy_bidirectional(&mut handshake.await?, &mut TcpStream::connect(server).await?)
                    .await
                    .map(drop)
            }
        })
    }

    pub(super) fn connections(&self) -> usize {
        self.connections.load(SeqCst)
    }
}

impl Drop for Front {
    fn drop(&mut self) {
        self.task.abort();
    }
}

/// A self-signed certificate for 127.0.0.1, and its key.
pub(super) struct Identity(rcgen::CertifiedKey<rcgen::KeyPair>);

impl Identity {
    pub(super) fn new() -> Self {
        Self(rcgen::generate_simple_self_signed(["127.0.0.1".to_owned()]).unwrap())
    }

    /// The server's side of TLS, which offers `protocol` by ALPN.
    pub(super) fn acceptor(&self, protocol: &str) -> TlsAcceptor {
        let key = PrivateKeyDer::try_from(self.0.signing_key.serialize_der()).unwrap();
        let config = ServerConfig::builder_with_provider(crypto::aws_lc_rs::default_provider().into());
        let config = config.with_safe_default_protocol_versions().unwrap().with_no_client_auth();
        let mut config = config.with_single_cert(vec![self.0.cert.der().clone()], key).unwrap();
        config.alpn_protocols = vec![protocol.into()];
        TlsAcceptor::from(Arc::new(config))
    }

    /// Every client, trusting only this certificate, and going through the proxy at this URL if there is one.
    pub(super) fn clients(&self, proxy: Option<String>) -> [Client; 5] {
        let der = self.0.cert.der().to_vec();
        let roots = RootCerts::new_with_certs(&[Certificate::from_der(&der).to_owned()]);
        let config = ureq_config()
            .tls_config(TlsConfig::builder().root_certs(roots).build())
            .proxy(proxy.as_deref().map(|url| ureq::Proxy::new(url).unwrap()));
        Client::all_with(config.build(), move || {
            let builder = reqwest_builder().tls_certs_only([reqwest::Certificate::from_der(&der).unwrap()]);
            proxy.iter().fold(builder, |builder, url| builder.proxy(reqwest::Proxy::all(url).unwrap()))
        })
    }
}
