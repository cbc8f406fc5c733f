//! Where a server may send a walk, and how much it may send back.

use url::Origin;

use super::{Certificates, Paginator};
use crate::request::{AddressRule, Location};
use crate::{Error, ErrorKind, Remedy};

#[derive(Clone)]
pub(crate) struct Safety {
    pub(crate) origins: Vec<Origin>,
    pub(crate) pin_origin: bool,
    pub(crate) addresses: Option<AddressRule>,
    pub(crate) max_body: u64,
    pub(crate) certificates: Certificates,
}

impl Default for Safety {
    fn default() -> Self {
        Self {
            origins: Vec::new(),
            pin_origin: false,
            addresses: None,
            max_body: 256 << 20,
            certificates: Certificates::default(),
        }
    }
}

/// The origin rule. `home` is where the first request goes, and `what` says what leads away from it.
impl Safety {
    /// Refuses a `location` at an origin that is neither that of `home` nor allowed. `remedy` comes first in the help.
    pub(crate) fn check_origin(
        &self,
        location: &Location,
        home: &Location,
        what: &str,
        remedy: Remedy,
    ) -> Result<(), Error> {
        let origin = location.origin();
        if origin == home.origin() || self.origins.contains(&origin) {
            return Ok(());
        }
        let origin = origin.ascii_serialization();
        Err(Error::new(ErrorKind::Origin, format!("{what} to another origin, {origin}"))
            .with_remedy(remedy)
            .with_remedy(Remedy::set("allow-origin", origin).text("to go there without your headers")))
    }

    /// Where to go for a server's `link`, which is relative to `from`.
    pub(crate) fn follow_link(
        &self,
        link: &str,
        from: &Location,
        home: &Location,
        what: &str,
    ) -> Result<Location, Error> {
        let invalid = |flaw| Error::new(ErrorKind::Incomplete, format!("{what} is not valid: {flaw}"));
        let link = from.join(link).map_err(invalid)?;
        let remedy = Remedy::turn_on("pin-origin").text("if the server is behind a proxy and names itself");
        match self.check_origin(&link, home, &format!("{what} leads"), remedy) {
            Err(_) if self.pin_origin => Ok(link.moved_to(home)),
            checked => checked.map(|()| link),
        }
    }
}

/// Trust. By default, a link or redirect to another scheme, host or port is refused before anything is sent.
impl Paginator {
    /// Follows links and redirects to `origin`, without the user's headers, credentials or kept parameters.
    #[must_use]
    pub fn allow_origin(self, origin: impl AsRef<str>) -> Self {
        self.try_set(|this| {
            let (location, _) = Location::parse(origin.as_ref()).map_err(|flaw| {
                Error::bad_setting("allow-origin", format!("the allowed origin is not valid: {flaw}"))
            })?;
            this.safety.origins.push(location.origin());
            Ok(())
        })
    }

    /// Sends links to the first request's origin, for a server behind a proxy that names itself.
    #[must_use]
    pub fn pin_origin(mut self) -> Self {
        self.safety.pin_origin = true;
        self
    }

    /// Refuses loopback, private and other addresses that are not public, both as literals and as resolved.
    ///
    /// The walk then uses no HTTP proxy, since behind one the address cannot be seen.
    #[must_use]
    pub fn public_only(mut self) -> Self {
        self.safety.addresses = Some(AddressRule::Block);
        self
    }

    /// Warns about the addresses that [`public_only`](Self::public_only) would refuse, and goes on.
    #[must_use]
    pub fn report_non_public(mut self) -> Self {
        self.safety.addresses = Some(AddressRule::Report);
        self
    }

    /// Refuses a body of more than `bytes`, counted after decompression. The default is 256 MiB.
    #[must_use]
    pub fn max_body(mut self, bytes: u64) -> Self {
        self.safety.max_body = bytes;
        self
    }
}
