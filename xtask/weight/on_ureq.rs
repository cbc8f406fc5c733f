//! One page through ureq.

use crate::api::{Page, Result, url};

pub(crate) fn fetch(agent: &ureq::Agent, cursor: Option<String>) -> Result<Page> {
    Ok(serde_json::from_slice(&agent.get(url(cursor)).call()?.body_mut().read_to_vec()?)?)
}
