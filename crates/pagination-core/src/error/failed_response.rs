//! What an error keeps of the response that caused it.

use http::{HeaderMap, StatusCode};
use serde::Deserialize;
use serde::de::Error as _;

const LONGEST_BODY: usize = 64 << 10;

pub(super) struct FailedResponse {
    pub(super) status: StatusCode,
    pub(super) headers: HeaderMap,
    /// The start of the body as text, without secrets.
    pub(super) excerpt: String,
    pub(super) body: Vec<u8>,
    is_body_cut: bool,
}

impl FailedResponse {
    pub(super) fn new(status: StatusCode, headers: &HeaderMap, excerpt: String, body: &[u8]) -> Self {
        let (is_body_cut, body) = (body.len() > LONGEST_BODY, body[..body.len().min(LONGEST_BODY)].to_vec());
        Self { status, headers: headers.clone(), excerpt, body, is_body_cut }
    }

    pub(super) fn json<'a, T: Deserialize<'a>>(&'a self) -> Result<T, serde_json::Error> {
        if self.is_body_cut {
            return Err(serde_json::Error::custom("the body is longer than the 64 KiB that an error keeps"));
        }
        serde_json::from_slice(self.body.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&self.body))
    }
}
