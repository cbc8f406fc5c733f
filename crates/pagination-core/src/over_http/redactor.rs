//! Puts requests and responses into messages, without their secrets.

use super::prepared::PreparedRequest;
use crate::request::{PageRequest, Secrets};
use crate::util::{abridged, shortened};
use crate::{Error, Response, Warning};

const LONGEST_EXCERPT: usize = 300;

pub(super) struct Redactor<'a> {
    secrets: Secrets,
    request: &'a PageRequest,
}

impl<'a> Redactor<'a> {
    pub(super) fn new(secrets: &Secrets, prepared: &'a PreparedRequest) -> Self {
        Self { secrets: secrets.with_token(prepared.token.as_deref()), request: prepared.current() }
    }

    pub(super) fn into_secrets(self) -> Secrets {
        self.secrets
    }

    pub(super) fn url(&self) -> String {
        abridged(&self.secrets.redacted_url(&self.request.location))
    }

    pub(super) fn warning(&self, warning: Warning) -> Warning {
        warning.scrubbed(|text| self.secrets.scrub(text))
    }

    /// Adds the request to an error.
    pub(super) fn error(&self, error: Error) -> Error {
        error.scrubbed(|text| self.secrets.scrub(text)).at_request(&self.request.method, self.url())
    }

    /// Adds the request and the response to an error.
    pub(super) fn error_in(&self, error: Error, response: &Response) -> Error {
        let excerpt = self.excerpt(&response.opening());
        self.error(error).with_response(response.status, &response.headers, excerpt, response.body())
    }

    /// Also ends the message with what the error is about, or else with the start of the body.
    pub(super) fn error_quoting(&self, error: Error, response: &Response) -> Error {
        self.error_in(error, response).quoting(|text| self.excerpt(text))
    }

    /// The server's text, fit for a message. Secrets are taken out first, since a cut might leave half of one.
    pub(super) fn excerpt(&self, text: &str) -> String {
        shortened(&self.secrets.scrub(text), LONGEST_EXCERPT)
    }
}
