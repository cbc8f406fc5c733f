//! Which of the parents' values are secrets.

use pagination_core::internal::{AsTemplate, SecretSet, names_a_secret};
use pagination_core::{Json, Paginator};

use crate::List;
use crate::list::Source;

/// What is secret in a job. A value that is a credential for one list is a secret in every other list too.
#[derive(Default)]
pub(super) struct JobSecrets {
    /// The placeholders that fill a credential, such as `accounts.key` in `?api_key={accounts.key}`, and the user's
    /// values that are called like one, such as `token`.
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
            } else if matches!(list.source, Source::Values { .. }) && names_a_secret(&list.name) {
                secrets.placeholders.push(list.name.clone());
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

#[cfg(test)]
mod tests {
    use serde_json::{Value, json};

    use super::*;
    use crate::parents::Parents;
    use crate::plan::{Options, Plan};

    fn get(path: &str) -> Paginator {
        Paginator::get(format!("http://api.invalid/{path}")).strategy_fn(|_| Ok(None))
    }

    /// Whether the first of `children` must keep the parents that it gets from `team` out of the state.
    fn holds_a_secret(children: &[List], team: &Value) -> bool {
        let lists = [&[List::new("teams", get("teams").bearer("own/secret"))], children].concat();
        let (plan, team) = (Plan::new(&lists, &Options::default()).unwrap(), team.to_string());
        let parents = plan.lists[0].parents_for_children(Json::parse(&team).unwrap(), &Parents::default());
        plan.lists[1].holds_a_secret(&parents)
    }

    #[test]
    fn a_link_is_a_secret_if_it_has_one() {
        let cards = [List::new("cards", get("")).link("{teams.url}")];
        for url in ["/c/own%2Fsecret", "/c?a=1&sig=x", "/c;jsessionid=1", "http://me:pw@api.invalid/c"] {
            assert!(holds_a_secret(&cards, &json!({ "url": url })), "{url}");
        }
        for url in ["/c?team=7&page_token=abc", "http://api.invalid/@me"] {
            assert!(!holds_a_secret(&cards, &json!({ "url": url })), "{url}");
        }
    }

    #[test]
    fn a_value_is_a_secret_if_any_list_takes_it_for_a_credential() {
        let team = json!({ "id": 7, "x": "abc" });
        let cards = List::new("cards", get("cards/{teams.id}"));
        assert!(!holds_a_secret(std::slice::from_ref(&cards), &team));
        assert!(holds_a_secret(&[cards, List::new("notes", get("{cards.id}").bearer("{teams.x}"))], &team));
    }

    #[test]
    fn a_whole_item_is_a_secret_if_a_function_signs_in_with_it() {
        let sign_in_with = |field: &'static str| {
            let request =
                move |team: Value| Some(get("cards").bearer(team[field].as_str().unwrap_or("other")));
            [List::children("cards", "teams", request)]
        };
        assert!(holds_a_secret(&sign_in_with("x"), &json!({ "x": "abcdef" })));
        assert!(!holds_a_secret(&sign_in_with("y"), &json!({ "x": "abcdef" })));
        assert!(holds_a_secret(&sign_in_with("y"), &json!({ "password": "abcdef" })));
    }
}
