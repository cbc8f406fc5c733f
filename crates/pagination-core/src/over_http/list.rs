//! What a transport can walk.

use std::ops::Deref;

use super::HttpProtocol;
use super::identity::credentials_of;
use crate::checkpoint::Identity;
use crate::driver::{Reader, Runtime, Spawner};
use crate::walk::Start;
use crate::{Error, Paginator};

/// A [`Paginator`] or [`Partitions`](crate::Partitions), or a pointer to either.
#[expect(private_bounds, reason = "only this crate knows how to walk a list")]
pub trait List: OpenWalk {}

pub(crate) trait OpenWalk {
    /// Starts a walk. `runtime` is called once for each paginator in it.
    fn open<H: HttpRuntime>(&self, runtime: impl Fn() -> H + Send + 'static) -> Reader<HttpProtocol, H>;
}

pub(crate) trait HttpRuntime: Runtime<HttpProtocol, Job: Send> + Spawner + Send + 'static {}

impl<H: Runtime<HttpProtocol, Job: Send> + Spawner + Send + 'static> HttpRuntime for H {}

impl List for Paginator {}

impl OpenWalk for Paginator {
    fn open<H: HttpRuntime>(&self, runtime: impl Fn() -> H + Send + 'static) -> Reader<HttpProtocol, H> {
        Reader::new(HttpProtocol::new(self), &self.settings, runtime())
    }
}

impl<P: Deref<Target: List>> List for P {}

impl<P: Deref<Target: List>> OpenWalk for P {
    fn open<H: HttpRuntime>(&self, runtime: impl Fn() -> H + Send + 'static) -> Reader<HttpProtocol, H> {
        P::Target::open(self, runtime)
    }
}

impl Paginator {
    /// Finds what a walk would refuse before its first request.
    ///
    /// # Errors
    ///
    /// The first bad setting, or a checkpoint that belongs to another request.
    pub fn check(&self) -> Result<(), Error> {
        checked_identity(self).map(drop)
    }
}

/// Digests of a request that hold no credential. They are part of a run's stored state.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct RequestDigest {
    /// Of what decides which items the request leads to.
    pub main: u64,
    /// Of the parameters that may be credentials or filters, such as `key`.
    pub ambiguous: u32,
}

/// How a run tells whether two paginators ask for the same items.
pub trait RequestIdentity {
    /// The digests of its request. It fails on a bad setting.
    fn request_digest(&self) -> Result<RequestDigest, Error>;

    /// Whether both ask as the same user. If not, equal digests do not show that they get the same items.
    fn has_credentials_of(&self, other: &Self) -> bool;
}

impl RequestIdentity for Paginator {
    fn request_digest(&self) -> Result<RequestDigest, Error> {
        let identity = self.settings.add_to(HttpProtocol::new(self)?.identity);
        Ok(RequestDigest { main: identity.current, ambiguous: identity.ambiguous.unwrap_or_default() })
    }

    fn has_credentials_of(&self, other: &Self) -> bool {
        self.signs_in_like(other) && credentials_of(self) == credentials_of(other)
    }
}

/// What ties a checkpoint to this list, if a walk of it could start.
pub(crate) fn checked_identity(paginator: &Paginator) -> Result<Identity, Error> {
    let start =
        HttpProtocol::new(paginator).and_then(|mut protocol| Start::find(&mut protocol, &paginator.settings));
    start.map(|start| start.identity).map_err(|error| error.worded(paginator.settings.wording))
}
