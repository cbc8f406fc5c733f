//! Which of the parents' values are secrets.

use pagination_core::internal::SecretSet;
use pagination_core::{Json, Paginator};

use crate::List;
use crate::list::Source;

/// What is secret in a job. A value that is a credential for one list is a secret in every other list too.
#[derive(Default)]
pub(super) struct JobSecrets {
    /// The placeholders that fill a credential, such as `accounts.key` in `?api_key={accounts.key}`.
    placeholders: Vec<String>,
    /// The user's own credentials, which a server may write into its items.
    own: SecretSet,
}

impl JobSecrets {
    pub(super) fn of(lists: &[List]) -> Self {
        let mut secrets = Self::default();
        for list in lists {
            if let Source::Template(paginator) = &list.source {
                secrets.placeholders.extend(paginator.placeholder_names().in_credentials);
                paginator.add_secrets_to(&mut secrets.own);
            }
        }
        secrets
    }

    /// Whether the value of this placeholder is a credential, has one as a field, or is a field of one.
    pub(super) fn is_credential(&self, placeholder: &str) -> bool {
        self.placeholders
            .iter()
            .any(|secret| is_within(secret, placeholder) || is_within(placeholder, secret))
    }

    pub(super) fn is_in_value(&self, placeholder: &str, value: Json<'_>) -> bool {
        self.is_credential(placeholder) || self.own.is_in_value(value)
    }

    pub(super) fn is_in_text(&self, text: &str) -> bool {
        self.own.is_in_text(text)
    }
}

/// The credentials of requests that a function has made.
pub(super) fn secrets_of(requests: &[Paginator]) -> SecretSet {
    let mut secrets = SecretSet::default();
    requests.iter().for_each(|request| request.add_secrets_to(&mut secrets));
    secrets
}

/// Whether the placeholder `inner` names `outer`'s value or a part of it, as `users.keys[0]` does of `users`.
fn is_within(inner: &str, outer: &str) -> bool {
    inner.strip_prefix(outer).is_some_and(|rest| rest.is_empty() || rest.starts_with(['.', '[']))
}
