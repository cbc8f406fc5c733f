//! A request as data, and the edits that positions make to it.

mod address;
mod cookie;
mod cookie_jar;
mod credential;
mod location;
mod placeholders;
mod query;
mod redirect;
mod secrets;

use std::fmt;

pub use address::AddressGuard;
pub(crate) use address::AddressRule;
pub use cookie::{Cookie, CookieList};
pub(crate) use cookie_jar::CookieJar;
pub use credential::Credential;
use http::header::CONTENT_TYPE;
use http::{HeaderMap, HeaderValue, Method};
pub(crate) use location::Location;
pub(crate) use placeholders::Placeholders;
use query::Query;
pub(crate) use redirect::Redirect;
pub use secrets::{SecretSet, names_a_secret};
pub(crate) use secrets::{Secrets, TokenLog};

use crate::json::with_value;
use crate::position::{Target, Token, placeholder_name};
use crate::{Error, Json, Path, Position};

/// A request as a [`Strategy`](crate::Strategy) sees it. Its `Debug` output shows only the method.
#[derive(Clone)]
pub struct PageRequest {
    pub(crate) method: Method,
    pub(crate) location: Location,
    pub(crate) headers: HeaderMap,
    pub(crate) body: Option<String>,
}

impl PageRequest {
    /// The method.
    pub fn method(&self) -> &Method {
        &self.method
    }

    /// The whole URL, secrets included.
    pub fn url(&self) -> String {
        self.location.text()
    }

    /// The query's names and values, decoded and in order.
    pub fn params(&self) -> impl Iterator<Item = (String, String)> {
        self.location.query.pairs().map(|pair| (pair.name(), pair.value()))
    }

    /// The body's names and values, decoded and in order, if it is a form.
    pub fn form_params(&self) -> impl Iterator<Item = (String, String)> {
        let pairs = |form: Query| form.pairs().map(|pair| (pair.name(), pair.value())).collect::<Vec<_>>();
        self.form().into_iter().flat_map(pairs)
    }

    /// The headers that the user and the position set.
    pub fn headers(&self) -> &HeaderMap {
        &self.headers
    }

    /// The body, if it is JSON.
    pub fn json(&self) -> Option<Json<'_>> {
        Json::parse(self.body.as_deref()?).ok()
    }

    pub(crate) fn read(&self, target: &Target) -> Option<Token> {
        match target {
            Target::Query(name) => self.location.query.get(name).map(Token::from),
            Target::Header(name) => self.headers.get(name).map(Token::from),
            Target::Body(path) => match self.form() {
                Some(form) => form.get(&path.to_string()).map(Token::from),
                None => self.json()?.get(path).map(Token::from),
            },
            Target::Param(name) => match self.form_for(name) {
                Some(form) => form.get(name).map(Token::from),
                None => self.read(&self.place_of(name)),
            },
            Target::Placeholder(_) | Target::Method | Target::WholeBody | Target::MergedBody => None,
        }
    }

    /// Puts `value` at `target`, or leaves nothing there.
    pub(crate) fn write(&mut self, target: &Target, value: Option<&Token>) -> Result<(), Error> {
        match (target, value) {
            (Target::Query(name), _) => self.location.query.set(name, value),
            (Target::Header(name), None) => drop(self.headers.remove(name)),
            (Target::Header(name), Some(value)) => {
                let value = HeaderValue::from_bytes(&value.to_bytes()).map_err(|_| {
                    Error::setup(format!("the value for header `{name}` has a control character"))
                })?;
                self.headers.insert(name, value);
            }
            (Target::Body(path), _) => self.write_body(path, value)?,
            (Target::Param(name), _) => match self.form_for(name) {
                Some(mut form) => {
                    form.set(name, value);
                    self.body = Some(form.as_str().to_owned());
                }
                None => self.write(&self.place_of(name), value)?,
            },
            (Target::Method, Some(method)) if method.to_text() == "POST" => self.method = Method::POST,
            (Target::Method, Some(_)) => self.turn_into_get(),
            (Target::WholeBody, Some(json)) => {
                if self.json().is_none() {
                    self.headers.remove(CONTENT_TYPE);
                }
                self.body = Some(json.to_json_text().into_owned());
            }
            (Target::MergedBody, Some(object)) => {
                for (key, value) in object.as_json().into_iter().flat_map(Json::members) {
                    self.write_member(&key, &value.into())?;
                }
            }
            // Placeholders are filled all at once, by `apply`.
            (Target::Placeholder(_), _) | (Target::Method | Target::WholeBody | Target::MergedBody, None) => {
            }
        }
        Ok(())
    }

    /// Puts a position's values in. `placeholders` has the value of each for which the position has none.
    pub(crate) fn apply(&mut self, position: &Position, placeholders: &Placeholders) -> Result<(), Error> {
        let mut placeholders = placeholders.clone();
        for (target, value) in &position.values {
            if let Some((name, value)) = placeholder_name(target).zip(value.clone()) {
                placeholders.set(name, value);
            }
        }
        if !placeholders.is_empty() {
            // A link is the server's text, in which braces mean nothing.
            if position.link.is_none() {
                placeholders.fill_url(&mut self.location)?;
            }
            placeholders.fill_headers_and_body(self)?;
        }
        position.values.iter().try_for_each(|(target, value)| self.write(&target.parse()?, value.as_ref()))
    }

    fn write_member(&mut self, key: &str, value: &Token) -> Result<(), Error> {
        match self.form() {
            Some(mut form) => {
                form.set(key, Some(value));
                self.body = Some(form.as_str().to_owned());
                Ok(())
            }
            None => self.write_body(&Path::of_keys([key]), Some(value)),
        }
    }

    pub(crate) fn turn_into_get(&mut self) {
        (self.method, self.body) = (Method::GET, None);
        self.headers.remove(CONTENT_TYPE);
    }

    /// The body, if it is a query string by its `Content-Type`.
    pub(crate) fn form(&self) -> Option<Query> {
        let kind = self.headers.get(CONTENT_TYPE)?.as_bytes().to_ascii_lowercase();
        let is_form = kind.starts_with(b"application/x-www-form-urlencoded") && self.json().is_none();
        is_form.then(|| Query::of(self.body.as_deref().unwrap_or_default()))
    }

    fn write_body(&mut self, path: &Path, value: Option<&Token>) -> Result<(), Error> {
        if let Some(mut form) = self.form() {
            form.set(&path.to_string(), value);
            self.body = Some(form.as_str().to_owned());
            return Ok(());
        }
        let document = match (self.json(), self.body.as_deref().unwrap_or_default().trim(), value) {
            (Some(json), ..) => json.raw(),
            (None, _, None) => return Ok(()),
            (None, "", _) => "null",
            _ => return Err(Error::setup(format!("the request's body is not JSON, so it has no `{path}`"))),
        };
        let edited = with_value(document, path, value.map(Token::to_json_text).as_deref());
        let in_the_way = || Error::setup(format!("the request's body has no place for `{path}`"));
        self.body = Some(edited.ok_or_else(in_the_way)?);
        Ok(())
    }

    /// The form, if that is where the parameter belongs. As a path, a name such as `page[offset]` would be quoted.
    fn form_for(&self, name: &str) -> Option<Query> {
        self.form().filter(|_| matches!(self.place_of(name), Target::Body(_)))
    }

    fn place_of(&self, name: &str) -> Target {
        let is_in_body = self.body.is_some() && self.location.query.get(name).is_none();
        if is_in_body { Target::Body(Path::of_keys([name])) } else { Target::Query(name.to_owned()) }
    }
}

impl fmt::Debug for PageRequest {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("PageRequest").field("method", &self.method).finish_non_exhaustive()
    }
}
