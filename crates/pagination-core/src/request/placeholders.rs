//! Fills each `{NAME}` in a request. A value is encoded for its place, so that it cannot change anything around it.

use std::borrow::Cow;

use base64::Engine;
use base64::prelude::BASE64_STANDARD as BASE64;
use http::header::{AUTHORIZATION, CONTENT_TYPE, COOKIE};
use http::{HeaderName, HeaderValue};
use percent_encoding::{AsciiSet, percent_decode_str, percent_encode};

use super::PageRequest;
use super::location::Location;
use super::query::{IN_ENCODED_VALUE, IN_VALUE, Pair, Query, encoded};
use crate::json::quoted;
use crate::position::Token;
use crate::{Error, Json, JsonKind, Remedy};

/// What must be escaped in a path's segment even where a token is percent-encoded already.
const IN_ENCODED_SEGMENT: &AsciiSet = &IN_ENCODED_VALUE.add(b'/').add(b'\\').add(b'?').add(b';');

/// Bounds the search for a closing brace.
const LONGEST_NAME: usize = 512;

/// The names that are declared, with their values. Braces around any other name are text.
#[derive(Clone, Default)]
pub(crate) struct Placeholders {
    values: Vec<(String, Token)>,
    /// The names of parameters and JSON keys are filled too. A strategy's are not, since a token starts empty.
    fills_names: bool,
}

/// How braces are spelled in a place.
#[derive(Clone, Copy, PartialEq)]
enum Braces {
    Plain,
    /// A URL or a form may also have them as `%7B` and `%7D`.
    MaybeEscaped,
}

impl Placeholders {
    pub(crate) fn also_in_names() -> Self {
        Self { values: Vec::new(), fills_names: true }
    }

    pub(crate) fn set(&mut self, name: &str, value: Token) {
        self.values.retain(|(known, _)| known != name);
        self.values.push((name.to_owned(), value));
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.values.is_empty()
    }

    pub(crate) fn names(&self) -> impl Iterator<Item = &str> {
        self.values.iter().map(|(name, _)| name.as_str())
    }

    /// Every name that stands in braces in `url`, declared or not.
    pub(crate) fn names_in_url(url: &str) -> Vec<String> {
        let mut names = Vec::new();
        add_names(url, Braces::MaybeEscaped, &mut names);
        names
    }

    /// Every name that stands in braces in a header's value.
    pub(crate) fn names_in_headers(request: &PageRequest) -> Vec<String> {
        let mut names = Vec::new();
        for (name, value) in &request.headers {
            let Ok(text) = str::from_utf8(value.as_bytes()) else { continue };
            add_names(basic_login(name, text).as_deref().unwrap_or(text), Braces::Plain, &mut names);
        }
        names
    }

    /// The names that stand in braces in the body: those in the values of JSON, and all others.
    pub(crate) fn names_in_body(request: &PageRequest) -> (Vec<String>, Vec<String>) {
        let (mut in_values, mut others) = (Vec::new(), Vec::new());
        let braces = if request.form().is_some() { Braces::MaybeEscaped } else { Braces::Plain };
        match request.json() {
            Some(json) => add_names_in_json(json, &mut in_values, &mut others),
            None => add_names(request.body.as_deref().unwrap_or_default(), braces, &mut others),
        }
        (in_values, others)
    }

    /// Whether filling `name` would change `request`.
    pub(crate) fn is_in(name: &str, request: &PageRequest) -> bool {
        let only = Self { values: vec![(name.to_owned(), Token::from("x"))], fills_names: false };
        let mut filled = request.clone();
        let is_refused = only
            .fill_url(&mut filled.location)
            .and_then(|()| only.fill_headers_and_body(&mut filled))
            .is_err();
        is_refused
            || (filled.url(), &filled.headers, &filled.body)
                != (request.url(), &request.headers, &request.body)
    }

    /// Fills the path and the query. The host is never filled, so the origin stays.
    pub(crate) fn fill_url(&self, location: &mut Location) -> Result<(), Error> {
        let segments: Result<Vec<_>, _> =
            location.path().split('/').map(|it| self.filled_segment(it)).collect();
        location.set_path(&segments?.join("/"));
        location.query = self.filled_query(&location.query)?;
        Ok(())
    }

    pub(crate) fn fill_headers_and_body(&self, request: &mut PageRequest) -> Result<(), Error> {
        for (name, value) in &mut request.headers {
            if let Some(filled) = self.filled_header(name, value)? {
                *value = filled;
            }
        }
        let Some(body) = &request.body else { return Ok(()) };
        let is_xml = request
            .headers
            .get(CONTENT_TYPE)
            .and_then(|it| it.to_str().ok())
            .is_some_and(|it| it.contains("xml"));
        let filled = match (request.json(), request.form()) {
            (Some(json), _) => self.filled_json(json)?,
            (None, Some(form)) => self.filled_query(&form)?.as_str().to_owned(),
            (None, None) if is_xml => {
                self.replace(body, Braces::Plain, |value| xml_escaped(&value.to_text()))
            }
            // Nothing says how this body escapes text, so only values that need no escaping are safe in it.
            (None, None) => {
                let filled = self.replace(body, Braces::Plain, |value| value.to_text().into_owned());
                if filled
                    != self.replace(body, Braces::Plain, |value| {
                        percent_encode(&value.to_bytes(), IN_VALUE).to_string()
                    })
                {
                    return Err(Error::setup(
                        "a value with punctuation cannot be put into a body that is not JSON, XML or a form",
                    ));
                }
                filled
            }
        };
        request.body = Some(filled);
        Ok(())
    }

    fn filled_segment(&self, segment: &str) -> Result<String, Error> {
        let filled = self.replace(segment, Braces::MaybeEscaped, |value| {
            percent_encode(&value.to_bytes(), if value.encoded { IN_ENCODED_SEGMENT } else { IN_VALUE })
                .to_string()
        });
        let decoded = percent_decode_str(&filled).decode_utf8_lossy();
        if filled != segment && matches!(&*decoded, "" | "." | "..") {
            let template = percent_decode_str(segment).decode_utf8_lossy();
            let message =
                format!("`{template}` in the URL's path would be `{decoded}`, which names another path");
            let remedy =
                Remedy::new("put it in").setting("later-url").text("if the first page has no such segment");
            return Err(Error::setup(message).with_remedies(decoded.is_empty().then_some(remedy)));
        }
        Ok(filled)
    }

    fn filled_query(&self, query: &Query) -> Result<Query, Error> {
        let mut names = Vec::new();
        let filled = query.rewritten(|pair| {
            let (name, rest) = pair.0.split_at(pair.0.find('=').unwrap_or(pair.0.len()));
            let name = self.replace_in_name(name, Braces::MaybeEscaped, |value| {
                percent_encode(&value.to_bytes(), IN_VALUE).to_string()
            });
            names.push((pair.name(), Pair(&name).name()));
            Some(name + &self.replace(rest, Braces::MaybeEscaped, encoded))
        });
        check_filled_names(&names).map(|()| filled)
    }

    /// `None` if it has no placeholder.
    fn filled_header(&self, name: &HeaderName, value: &HeaderValue) -> Result<Option<HeaderValue>, Error> {
        let Ok(text) = str::from_utf8(value.as_bytes()) else { return Ok(None) };
        let filled = match basic_login(name, text) {
            Some(login) => self.filled_login(&login)?.unwrap_or_else(|| text.to_owned()),
            None => self.replace(text, Braces::Plain, |value| value.to_text().into_owned()),
        };
        if filled == text {
            return Ok(None);
        }
        let adds_a_cookie = name == COOKIE && filled.matches(';').count() > text.matches(';').count();
        let mut filled = (HeaderValue::from_bytes(filled.as_bytes()).ok().filter(|_| !adds_a_cookie))
            .ok_or_else(|| {
                Error::setup(format!(
                    "the value for header `{name}` has a character that cannot be sent there"
                ))
            })?;
        filled.set_sensitive(true);
        Ok(Some(filled))
    }

    /// The header's value for a login of basic authentication, or `None` if that has no placeholder.
    fn filled_login(&self, login: &str) -> Result<Option<String>, Error> {
        let fill = |text| self.replace(text, Braces::Plain, |value| value.to_text().into_owned());
        if login.split_once(':').is_some_and(|(user, _)| fill(user).contains(':')) {
            return Err(Error::setup(
                "the value for the user's name has a colon, which would start the password",
            ));
        }
        let filled = fill(login);
        Ok((filled != login).then(|| format!("Basic {}", BASE64.encode(filled))))
    }

    /// Fills the keys and the strings. A value that is nothing but a placeholder takes the type of what fills it.
    fn filled_json(&self, json: Json<'_>) -> Result<String, Error> {
        Ok(match json.kind() {
            JsonKind::String => self.filled_string(json),
            _ if !self.may_be_in(json) => json.raw().to_owned(),
            JsonKind::Array => {
                let elements: Result<Vec<_>, _> = json.elements().map(|it| self.filled_json(it)).collect();
                format!("[{}]", elements?.join(","))
            }
            JsonKind::Object => {
                let (mut names, mut members) = (Vec::new(), Vec::new());
                for (key, value) in json.members() {
                    let filled =
                        self.replace_in_name(&key, Braces::Plain, |value| value.to_text().into_owned());
                    members.push(format!("{}:{}", quoted(&filled), self.filled_json(value)?));
                    names.push((key.into_owned(), filled));
                }
                check_filled_names(&names)?;
                format!("{{{}}}", members.join(","))
            }
            _ => json.raw().to_owned(),
        })
    }

    /// In JSON, a name may be spelled with escapes.
    fn may_be_in(&self, json: Json<'_>) -> bool {
        self.names().any(|name| json.raw().contains(name) || !name.is_ascii() || name.contains('"'))
    }

    fn filled_string(&self, string: Json<'_>) -> String {
        let text = string.to_text();
        if let Some((value, "")) = self.at_start_of(&text, Braces::Plain) {
            return value.to_json_text().into_owned();
        }
        let filled = self.replace(&text, Braces::Plain, |value| value.to_text().into_owned());
        if filled == text { string.raw().to_owned() } else { quoted(&filled) }
    }

    fn replace_in_name(&self, name: &str, braces: Braces, encode: impl Fn(&Token) -> String) -> String {
        if self.fills_names { self.replace(name, braces, encode) } else { name.to_owned() }
    }

    /// Goes through `text` once, so that braces in a value are never taken for a placeholder.
    fn replace(&self, mut text: &str, braces: Braces, encode: impl Fn(&Token) -> String) -> String {
        let mut filled = String::with_capacity(text.len());
        while let Some(at) = text.find(['{', '%']) {
            filled.push_str(&text[..at]);
            text = match self.at_start_of(&text[at..], braces) {
                Some((value, rest)) => {
                    filled.push_str(&encode(value));
                    rest
                }
                None => {
                    filled.push_str(&text[at..=at]);
                    &text[at + 1..]
                }
            };
        }
        filled + text
    }

    /// The value of the placeholder that `text` starts with, and the text after it.
    fn at_start_of<'a>(&self, text: &'a str, braces: Braces) -> Option<(&Token, &'a str)> {
        let (name, rest) = name_at_start_of(text, braces)?;
        self.values.iter().find(|(known, _)| *known == name).map(|(_, value)| (value, rest))
    }
}

/// What stands in the braces that `text` starts with, and the text after them.
fn name_at_start_of(text: &str, braces: Braces) -> Option<(Cow<'_, str>, &str)> {
    let count = if braces == Braces::Plain { 1 } else { 3 };
    let inside = ["{", "%7B", "%7b"][..count].iter().find_map(|brace| text.strip_prefix(brace))?;
    let (name, rest) = inside.char_indices().take(LONGEST_NAME).find_map(|(at, _)| {
        let rest = ["}", "%7D", "%7d"][..count].iter().find_map(|brace| inside[at..].strip_prefix(brace))?;
        Some((&inside[..at], rest))
    })?;
    Some((
        if braces == Braces::Plain { name.into() } else { percent_decode_str(name).decode_utf8_lossy() },
        rest,
    ))
}

fn add_names(text: &str, braces: Braces, names: &mut Vec<String>) {
    let found = text.match_indices(['{', '%']).filter_map(|(at, _)| name_at_start_of(&text[at..], braces));
    for (name, _) in found {
        let is_name = name.starts_with(|c: char| c.is_alphanumeric() || c == '_')
            && !name.ends_with(char::is_whitespace)
            && !name.contains('{');
        if is_name && !names.iter().any(|known| *known == name) {
            names.push(name.into_owned());
        }
    }
}

fn add_names_in_json(json: Json<'_>, in_values: &mut Vec<String>, in_keys: &mut Vec<String>) {
    if json.kind() == JsonKind::String {
        add_names(&json.to_text(), Braces::Plain, in_values);
    }
    json.elements().for_each(|element| add_names_in_json(element, in_values, in_keys));
    for (key, value) in json.members() {
        add_names(&key, Braces::Plain, in_keys);
        add_names_in_json(value, in_values, in_keys);
    }
}

/// Takes each name of a query or an object, as it was written and as it is filled. In `?{field}=1&limit=5`, a `field`
/// of `limit` would override the user's own parameter.
fn check_filled_names(names: &[(String, String)]) -> Result<(), Error> {
    for (written, filled) in names.iter().filter(|(written, filled)| written != filled) {
        if filled.is_empty() {
            return Err(Error::setup(format!("the name `{written}` would be empty")));
        }
        if let Some((other, _)) = names.iter().find(|(other, name)| name == filled && other != written) {
            return Err(Error::setup(format!("the name `{written}` would be the same as `{other}`")));
        }
    }
    Ok(())
}

/// The `user:password` in a header of basic authentication.
fn basic_login(name: &HeaderName, value: &str) -> Option<String> {
    let encoded = value.strip_prefix("Basic ").filter(|_| name == AUTHORIZATION)?;
    String::from_utf8(BASE64.decode(encoded).ok()?).ok()
}

fn xml_escaped(text: &str) -> String {
    text.replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
        .replace('\'', "&apos;")
}
