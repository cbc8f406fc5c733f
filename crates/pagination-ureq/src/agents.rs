//! A pool of agents, each lent to one request at a time.
//!
//! ureq can break off a blocked read only by shutting down a whole agent, so requests must not share one.

use std::fmt;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use pagination_core::{Certificates, Error, Exchange};
use ureq::Agent;
use ureq::config::Config;
use ureq::unversioned::transport::{ConnectionDetails, Connector, DefaultConnector, Transport};

use crate::resolver::Resolver;
use crate::tls;
use crate::watched::Watch;

const MAX_IDLE: usize = 64;

pub(crate) struct Agents {
    config: Config,
    connector: SharedConnector,
    resolver: Resolver,
    idle: Mutex<Vec<(Agent, Watch)>>,
}

impl Agents {
    /// `disguises` must be off for the user's settings, whose middleware is to see the real headers.
    pub(crate) fn new(config: Config, disguises: bool) -> Self {
        Self {
            config,
            connector: SharedConnector { disguises, ..SharedConnector::default() },
            resolver: Resolver::default(),
            idle: Mutex::default(),
        }
    }

    /// A pool with the same settings and no connection in common, whose TLS uses `certificates`.
    pub(crate) fn with_certificates(&self, certificates: &Certificates) -> Result<Self, Error> {
        let tls = Some(Arc::new(tls::settings(certificates, &["http/1.1"])?));
        Ok(Self {
            connector: SharedConnector { tls, ..self.connector.clone() },
            ..Self::new(self.config.clone(), self.connector.disguises)
        })
    }

    pub(crate) fn lend<T>(
        &self,
        exchange: &mut Exchange,
        run: impl FnOnce(&Agent, &Watch, &mut Exchange) -> T,
    ) -> T {
        let idle = locked(&self.idle).pop();
        let (agent, watch) = idle.unwrap_or_else(|| {
            let watch = Watch::default();
            let connector = SharedConnector { watch: watch.clone(), ..self.connector.clone() };
            (Agent::with_parts(self.config.clone(), connector, self.resolver.clone()), watch)
        });
        // An earlier request's connection is not this one's concern.
        watch.take_abrupt_end();
        // The agent is taken out of this slot once: by the callback, which shuts it down if the request is abandoned,
        // or by the code below, which returns it to the pool.
        let slot = Arc::new(Mutex::new(Some(agent.clone())));
        let callback_slot = Arc::clone(&slot);
        exchange.on_abandon(move || {
            if let Some(agent) = locked(&callback_slot).take() {
                agent.shutdown();
            }
        });
        let outcome = run(&agent, &watch, exchange);
        let (returned, mut idle) = (locked(&slot).take(), locked(&self.idle));
        if idle.len() < MAX_IDLE {
            idle.extend(returned.map(|agent| (agent, watch)));
        }
        outcome
    }
}

/// The connector holds the TLS settings, which are slow to load.
#[derive(Clone, Default)]
struct SharedConnector {
    inner: Arc<DefaultConnector>,
    /// Takes the place of ureq's own TLS.
    tls: Option<Arc<tls::Settings>>,
    watch: Watch,
    disguises: bool,
}

impl Connector for SharedConnector {
    type Out = Box<dyn Transport>;

    fn connect(
        &self,
        details: &ConnectionDetails<'_>,
        chained: Option<()>,
    ) -> Result<Option<Self::Out>, ureq::Error> {
        let connection = match &self.tls {
            #[cfg(any(feature = "rustls", feature = "native-tls"))]
            Some(tls) if details.needs_tls() => Some(crate::secure::connect(&self.inner, tls, details)?),
            _ => self.inner.connect(details, chained)?,
        };
        Ok(connection.map(|connection| self.watch.over(connection, self.disguises)))
    }
}

impl fmt::Debug for SharedConnector {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("SharedConnector").finish_non_exhaustive()
    }
}

pub(crate) fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
