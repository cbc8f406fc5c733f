//! The parents' values that one list's request takes: checking them, putting them in, and naming them in messages.

use std::sync::Arc;

use pagination_core::internal::{AsTemplate, names_a_secret};
use pagination_core::strategy::Token;
use pagination_core::{Error, ErrorKind, Json, JsonKind, Paginator};

use super::graph::Uses;
use super::reference::Reference;
use super::secrets::JobSecrets;
use crate::List;
use crate::list::Source;
use crate::parents::Parents;

const LONGEST_SHOWN: usize = 80;

/// Values are known by the names of their placeholders.
pub(super) struct ParentValues {
    in_request: Vec<String>,
    in_additions: Vec<String>,
    /// The value that is the list's URL.
    link: Option<String>,
    /// A server's values that go where only text can, so that they must not be arrays or objects.
    as_text: Vec<String>,
    /// The values that messages may show.
    shown: Vec<String>,
    /// False if a function makes the requests, so that they have no placeholders.
    is_template: bool,
    pub(super) secrets: Arc<JobSecrets>,
}

impl ParentValues {
    pub(super) fn new(list: &List, uses: &Uses, secrets: &Arc<JobSecrets>) -> Self {
        let link = list.link.as_ref().map(|link| link.trim_matches(['{', '}']).to_owned());
        let template = match &list.source {
            Source::Template(paginator) => Some(paginator.placeholder_names()),
            _ => None,
        };
        let is_template = template.is_some();
        let places = template.unwrap_or_default();
        let names = |references: &[Reference], is_wanted: &dyn Fn(&Reference) -> bool| {
            references.iter().filter(|it| is_wanted(it)).map(|it| it.name.clone()).collect()
        };
        Self {
            in_request: names(&uses.in_request, &|_| true),
            in_additions: names(&uses.in_additions, &|_| true),
            as_text: names(&uses.in_request, &|it| {
                !it.is_given && (places.as_text.contains(&it.name) || link.as_ref() == Some(&it.name))
            }),
            // No message shows a header, whatever it is called.
            shown: names(&uses.in_request, &|it| {
                !names_a_secret(&it.name) && !places.in_headers.contains(&it.name)
            }),
            link,
            is_template,
            secrets: Arc::clone(secrets),
        }
    }

    pub(super) fn names(&self) -> &[String] {
        &self.in_request
    }

    /// Each placeholder of the request with its value.
    pub(super) fn of<'a>(&'a self, parents: &'a Parents) -> impl Iterator<Item = (&'a String, Token)> {
        self.in_request.iter().filter_map(|name| Some((name, Token::from(parents.get(name)?))))
    }

    /// Fails if a value is missing, or has a shape that its place cannot take.
    pub(super) fn check(&self, parents: &Parents) -> Result<(), Error> {
        // A link that is empty, or only a fragment, would lead to the list's base URL.
        let is_empty_link = |name: &String, value: Json<'_>| {
            self.link.as_ref() == Some(name)
                && matches!(value.to_text().trim().bytes().next(), None | Some(b'#'))
        };
        let is_null = |name: &&String| {
            parents.get(name).is_none_or(|value| value.kind() == JsonKind::Null || is_empty_link(name, value))
        };
        let lacking = self
            .in_request
            .iter()
            .find(is_null)
            .or(self.in_additions.iter().find(|it| parents.get(it).is_none()));
        if let Some(name) = lacking {
            return Err(Error::new(ErrorKind::Incomplete, format!("a parent has no value for `{{{name}}}`"))
                .with_help("name a field that every parent has"));
        }
        self.as_text
            .iter()
            .try_for_each(|name| parents.get(name).map_or(Ok(()), |it| check_is_text(name, it)))
    }

    /// Puts the parents' values, and those that ask for its range, into a request.
    pub(super) fn fill(
        &self,
        mut paginator: Paginator,
        parents: &Parents,
        of_range: Vec<(&str, Option<Token>)>,
    ) -> Result<Paginator, Error> {
        let mut from_parents = Vec::new();
        for (name, value) in self.of(parents).filter(|_| self.is_template) {
            if self.secrets.is_credential(name) {
                paginator = paginator.hiding(&value);
            }
            from_parents.push((format!("{{{name}}}"), value));
        }
        let from_parents = from_parents.iter().map(|(target, value)| (target.as_str(), Some(value.clone())));
        let values = of_range.into_iter().chain(from_parents);
        let Some(link) = self.link.as_ref().and_then(|name| parents.get(name)) else {
            return paginator.filled(&values.collect::<Vec<_>>());
        };
        // Braces in a link are the server's text, so it is put in after the placeholders and before the other targets.
        let (placeholders, others): (Vec<_>, Vec<_>) =
            values.partition(|(target, _)| target.starts_with('{'));
        paginator.filled(&placeholders)?.at_link(&Token::from(link).to_text())?.filled(&others)
    }

    /// The values that are no secrets, as in `projects.id = 7, state = open`. A whole item is named by its id.
    pub(super) fn describe(&self, parents: &Parents) -> String {
        let show = |name: &String| {
            let value = parents.get(name)?;
            let (name, value) = match value.kind() {
                JsonKind::Object => ["id", "name", "slug"]
                    .iter()
                    .find_map(|id| Some((format!("{name}.{id}"), value.member(id)?)))?,
                _ => (name.clone(), value),
            };
            // A link's query or fragment may hold a secret of any name.
            let is_link = self.link.as_ref() == Some(&name);
            let text: String =
                value.to_text().chars().take_while(|&c| c != '?' && !(c == '#' && is_link)).collect();
            let is_secret = self.secrets.is_credential(&name) || self.secrets.is_in_text(&text);
            (!is_secret).then(|| format!("{name} = {}", text.chars().take(LONGEST_SHOWN).collect::<String>()))
        };
        self.shown.iter().filter_map(show).collect::<Vec<_>>().join(", ")
    }
}

/// A server would take `?board=["a","b"]` for the name of one board, and answer with an empty list.
fn check_is_text(name: &str, value: Json<'_>) -> Result<(), Error> {
    // An XML element with attributes is an object here, and its token is its text.
    let (shape, help) = match Token::from(value).as_json().map(Json::kind) {
        Some(JsonKind::Array) => (
            "an array",
            format!("name one element, as in `{{{name}[0]}}`, or add a list whose `items` are the elements"),
        ),
        Some(JsonKind::Object) => ("an object", format!("name one of its fields, as in `{{{name}.id}}`")),
        _ => return Ok(()),
    };
    let message = format!("a parent's value for `{{{name}}}` is {shape}, which only a JSON body can take");
    Err(Error::new(ErrorKind::Incomplete, message).with_help(help))
}
