//! The tokens that a provider has handed out.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex};

use crate::util::locked;

/// A provider may mint a token for every attempt.
const MOST_TOKENS: usize = 256;

/// A server may echo a token long after it was replaced. Clones share the log, as they share the provider.
#[derive(Clone, Default)]
pub(crate) struct TokenLog(Arc<Mutex<VecDeque<Arc<str>>>>);

impl TokenLog {
    /// Notes that `token` is in use. The one that has been out of use the longest makes room.
    pub(crate) fn remember(&self, token: &str) {
        let mut tokens = locked(&self.0);
        let known = tokens.iter().rposition(|known| **known == *token).and_then(|at| tokens.remove(at));
        tokens.push_back(known.unwrap_or_else(|| token.into()));
        if tokens.len() > MOST_TOKENS {
            tokens.pop_front();
        }
    }

    pub(super) fn is_shared_with(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }

    pub(super) fn any(&self, is_wanted: impl Fn(&str) -> bool) -> bool {
        locked(&self.0).iter().any(|token| is_wanted(token))
    }

    pub(super) fn all(&self) -> Vec<Arc<str>> {
        locked(&self.0).iter().cloned().collect()
    }
}
