//! A position with its request, and what the attempts at it have led to.

use std::sync::Arc;

use super::body_end::CutBody;
use crate::request::{Location, PageRequest, Placeholders, Secrets};
use crate::{Error, ErrorKind, Position};

const MOST_SHARED_TOKENS: u8 = 4;

#[derive(Clone)]
pub(crate) struct PreparedRequest {
    /// Its link is absolute.
    pub(super) position: Position,
    pub(super) is_first: bool,
    /// The request before any redirect.
    pub(super) original: PageRequest,
    /// Equal for requests that ask for the same page.
    pub(super) key: u64,
    /// Set if the position has a place for the provider's token. Until an attempt is answered, it holds placeholders.
    pub(super) template: Option<Arc<Template>>,
    pub(super) redirected: Option<Redirected>,
    /// The provider's token that was sent last.
    pub(super) token: Option<String>,
    pub(super) refresh: Refresh,
    /// How often a rejected token was replaced by one that had been obtained for another page.
    pub(super) shared_tokens: u8,
    /// An attempt has failed that may have moved a cursor on the server.
    pub(super) may_have_been_served: bool,
    /// The last body that ended abruptly.
    pub(super) earlier_cut: Option<CutBody>,
}

#[derive(Clone)]
pub(super) struct Redirected {
    pub(super) request: PageRequest,
    pub(super) hops: u32,
}

/// A page may ask the provider for a new token once.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Refresh {
    Unused,
    /// The token has just been rejected.
    Due,
    Spent,
}

impl PreparedRequest {
    /// Notes the token that an attempt was sent with.
    ///
    /// A token that another page or run has obtained may itself have expired, or been replaced, by the time this page
    /// uses it. So it does not count as the page's one renewal.
    pub(super) fn sent_with(&mut self, token: Option<String>, is_shared: bool) {
        let is_shared = is_shared && token != self.token;
        self.token = token;
        if self.refresh != Refresh::Due {
            return;
        }
        if is_shared && self.shared_tokens < MOST_SHARED_TOKENS {
            self.shared_tokens += 1;
            self.refresh = Refresh::Unused;
        } else {
            self.refresh = Refresh::Spent;
        }
    }

    /// The request that goes out next, or that was answered.
    pub(super) fn current(&self) -> &PageRequest {
        self.redirected.as_ref().map_or(&self.original, |redirected| &redirected.request)
    }
}

/// A resumed position that needs the provider's token, which is not known until an attempt begins.
pub(super) struct Template {
    pub(super) stored: Position,
    /// The request for it, before its values are put in.
    pub(super) request: PageRequest,
    pub(super) placeholders: Placeholders,
    pub(super) secrets: Secrets,
}

impl Template {
    pub(super) fn filled(&self, token: &str) -> Result<(Position, PageRequest), Error> {
        let mut request = self.request.clone();
        let link = self.stored.link.as_ref().map(|_| request.location.text());
        let position = Position { link, values: self.stored.values.clone() };
        let position = self.secrets.filled(&position, Some(token), true)?;
        if let Some(link) = &position.link {
            let invalid = |flaw| {
                Error::new(ErrorKind::Checkpoint, format!("the checkpoint's link is not valid: {flaw}"))
            };
            (request.location, _) = Location::parse(link).map_err(invalid)?;
        }
        request.apply(&position, &self.placeholders)?;
        Ok((position, request))
    }
}
