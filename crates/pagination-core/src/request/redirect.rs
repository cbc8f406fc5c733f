//! Where a redirect leads, for a page and for signing in.

use http::header::LOCATION;
use http::{HeaderMap, StatusCode};

use super::{Location, PageRequest};
use crate::{Error, ErrorKind};

const MOST_REDIRECTS: u32 = 10;

/// A response's instruction to ask elsewhere.
#[derive(Clone, Copy)]
pub(crate) struct Redirect<'a> {
    status: StatusCode,
    target: &'a [u8],
}

impl<'a> Redirect<'a> {
    pub(crate) fn in_response(status: StatusCode, headers: &'a HeaderMap) -> Option<Self> {
        let target = headers.get(LOCATION)?.as_bytes();
        matches!(status.as_u16(), 301..=303 | 307 | 308).then_some(Self { status, target })
    }

    /// One that the user's HTTP client has followed from `request` by itself, with a status that we cannot know.
    ///
    /// It fails for another origin, allowed or not: the client has taken the user's headers there.
    pub(crate) fn followed_by_client(request: &PageRequest, url: &'a str) -> Result<Self, Error> {
        let redirect = Self { status: StatusCode::TEMPORARY_REDIRECT, target: url.as_bytes() };
        let origin = redirect.target_from(&request.location)?.origin();
        if origin == request.location.origin() {
            return Ok(redirect);
        }
        let message = format!(
            "your HTTP client followed a redirect to another origin, {}",
            origin.ascii_serialization()
        );
        Err(Self::leave_to_the_walk(Error::new(ErrorKind::Origin, message)))
    }

    /// Adds the help for a redirect that the user's HTTP client should not have followed.
    pub(crate) fn leave_to_the_walk(error: Error) -> Error {
        error.with_help(
            "build the client with `redirect(Policy::none())`, so that the walk follows redirects itself; \
             if middleware rewrites URLs, give the paginator the rewritten one",
        )
    }

    /// The request that follows `request`. `hops` counts the redirects in a row, this one included.
    ///
    /// Only a 303 changes the method: a list that is asked for by POST has its filter and its position in the body.
    pub(crate) fn follow(self, request: &PageRequest, hops: u32) -> Result<PageRequest, Error> {
        if hops > MOST_REDIRECTS {
            let message = format!("the server redirects more than {MOST_REDIRECTS} times in a row");
            return Err(Error::new(ErrorKind::Redirect, message));
        }
        let mut next = PageRequest { location: self.target_from(&request.location)?, ..request.clone() };
        if self.status == StatusCode::SEE_OTHER {
            next.turn_into_get();
        }
        Ok(next)
    }

    fn target_from(self, location: &Location) -> Result<Location, Error> {
        let target = percent_encoding::percent_encode(self.target, percent_encoding::CONTROLS).to_string();
        let invalid =
            |flaw| Error::new(ErrorKind::Redirect, format!("the redirect's URL is not valid: {flaw}"));
        location.join(&target).map_err(invalid)
    }
}
