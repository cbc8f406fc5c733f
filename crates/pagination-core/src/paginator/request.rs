//! What goes out with every page.

use std::borrow::Cow;

use bytes::Bytes;
use http::{HeaderMap, HeaderName, HeaderValue};
use serde::Serialize;

use super::Paginator;
use crate::request::PageRequest;
use crate::{Error, ErrorKind, Json, JsonKind};

/// The request.
impl Paginator {
    /// A list whose first page is `request`, with its method, URL, headers and body.
    ///
    /// The body is `()`, or text as a `String`, `&str`, `Vec<u8>`, `&[u8]` or `Bytes`. Extensions are not kept.
    ///
    /// ```
    /// use pagination_core::{Paginator, http};
    ///
    /// let request = http::Request::post("https://api.example/search").body(r#"{"query": "elm"}"#)?;
    /// let hits = Paginator::from_request(request).items_at("hits");
    /// # Ok::<(), http::Error>(())
    /// ```
    #[must_use]
    #[expect(private_bounds, reason = "the docs list the types, and no other crate can add one")]
    pub fn from_request(request: http::Request<impl RequestBody>) -> Self {
        let (head, body) = request.into_parts();
        Self::get(head.uri.to_string()).headers(head.headers).edit_request(|request| {
            let text = str::from_utf8(body.bytes())
                .map_err(|_| Error::setup("the request's body is not UTF-8 text"))?;
            (request.method, request.body) = (head.method, (!text.is_empty()).then(|| text.to_owned()));
            Ok(())
        })
    }

    /// Sets the method.
    #[must_use]
    pub fn method(self, method: impl AsRef<str>) -> Self {
        let method = method.as_ref();
        self.edit_request(|request| {
            let parsed = method.to_ascii_uppercase().parse();
            request.method = parsed.map_err(|_| Error::setup(format!("`{method}` is not a method")))?;
            Ok(())
        })
    }

    /// Adds a header. The walk never sends it to another origin.
    #[must_use]
    pub fn header(self, name: impl AsRef<str>, value: impl AsRef<[u8]>) -> Self {
        self.edit_request(|request| {
            let (name, value) = header(name.as_ref(), value.as_ref())?;
            let added = request.headers.try_append(name, value);
            added.map(drop).map_err(|_| Error::setup("there are too many headers"))
        })
    }

    /// Sets each of `headers`, in place of any earlier [`header`](Self::header) of its name.
    ///
    /// A value that is marked sensitive is kept out of messages and checkpoints, whatever its name.
    #[must_use]
    pub fn headers(mut self, headers: HeaderMap) -> Self {
        let sensitive = headers.values().filter(|value| value.is_sensitive());
        self.credentials
            .hidden
            .extend(sensitive.map(|value| String::from_utf8_lossy(value.as_bytes()).into_owned()));
        let cleared = self.edit_request(|request| {
            headers.keys().for_each(|name| drop(request.headers.remove(name)));
            Ok(())
        });
        headers.iter().fold(cleared, |paginator, (name, value)| paginator.header(name, value))
    }

    /// Sets a header that gives way to a [`header`](Self::header) of the same name.
    #[must_use]
    pub fn default_header(self, name: impl AsRef<str>, value: impl AsRef<[u8]>) -> Self {
        self.try_set(|this| {
            let (name, value) = header(name.as_ref(), value.as_ref())?;
            let added = this.default_headers.try_insert(name, value);
            added.map(drop).map_err(|_| Error::setup("there are too many headers"))
        })
    }

    /// Adds a query parameter. `None` adds nothing, and a list adds one for each element.
    ///
    /// ```
    /// let since: Option<&str> = None;
    /// let issues = pagination_core::Paginator::get("https://api.example/issues")
    ///     .query("milestone", 3)
    ///     .query("label", ["bug", "needs info"])
    ///     .query("since", since);
    /// assert!(format!("{issues:?}").contains("/issues?milestone=3&label=bug&label=needs%20info\""));
    /// ```
    #[must_use]
    pub fn query(self, name: impl AsRef<str>, value: impl Serialize) -> Self {
        let name = name.as_ref();
        self.edit_request(|request| {
            let text = to_json(&value, &format!("the value of `{name}`"))?;
            let value = Json::parse(&text).map_err(|error| Error::setup(error.message()))?;
            append_query(request, name, value);
            Ok(())
        })
    }

    /// Adds a [`query`](Self::query) parameter for each field of a struct, entry of a map, or pair in a list.
    ///
    /// A nested struct or map is an error, since APIs disagree on how to spell one. `#[serde(flatten)]` lifts its fields.
    ///
    /// ```
    /// #[derive(serde::Serialize)]
    /// struct Filter { state: &'static str, label: Vec<&'static str>, since: Option<u64> }
    ///
    /// let filter = Filter { state: "open", label: vec!["bug", "ui"], since: None };
    /// let issues = pagination_core::Paginator::get("https://api.example/issues").queries(&filter);
    /// assert!(format!("{issues:?}").contains("/issues?state=open&label=bug&label=ui\""));
    /// ```
    #[must_use]
    pub fn queries(self, parameters: &(impl Serialize + ?Sized)) -> Self {
        self.edit_request(|request| {
            let text = to_json(parameters, "the query")?;
            let parameters = Json::parse(&text).map_err(|error| Error::setup(error.message()))?;
            let not_pairs = || Error::setup("the query is not a struct, a map or a list of pairs");
            for (name, value) in named_values(parameters).ok_or_else(not_pairs)? {
                let is_nested = |json: Json<'_>| matches!(json.kind(), JsonKind::Object | JsonKind::Array);
                if value.kind() == JsonKind::Object || value.elements().any(is_nested) {
                    return Err(Error::setup(format!("the query's `{name}` has fields or lists inside it"))
                        .with_help("flatten it, or turn it into the text that the API takes"));
                }
                append_query(request, &name, value);
            }
            Ok(())
        })
    }

    /// Sets the body to `text`, which is taken for JSON unless a `Content-Type` header says otherwise.
    ///
    /// A position can be written into JSON, and into `application/x-www-form-urlencoded`.
    #[must_use]
    pub fn body(self, text: impl Into<String>) -> Self {
        self.edit_request(|request| {
            request.body = Some(text.into());
            Ok(())
        })
    }

    /// Sets the body to `value`, as JSON.
    #[must_use]
    pub fn json(self, value: &(impl Serialize + ?Sized)) -> Self {
        self.edit_request(|request| to_json(value, "the body").map(|text| request.body = Some(text)))
    }
}

/// A body that [`Paginator::from_request`] takes.
trait RequestBody {
    fn bytes(&self) -> &[u8];
}

impl RequestBody for () {
    fn bytes(&self) -> &[u8] {
        &[]
    }
}

macro_rules! request_bodies {
    ($($body:ty),*) => {$(
        impl RequestBody for $body {
            fn bytes(&self) -> &[u8] {
                self.as_ref()
            }
        }
    )*};
}
request_bodies!(String, &str, Vec<u8>, &[u8], Bytes);

fn append_query(request: &mut PageRequest, name: &str, value: Json<'_>) {
    let values = value.elements().chain((value.kind() != JsonKind::Array).then_some(value));
    for value in values.filter(|value| value.kind() != JsonKind::Null) {
        request.location.query.append(name, &value.into());
    }
}

/// The members of an object, or the pairs in an array. `null` has none.
fn named_values<'a>(json: Json<'a>) -> Option<Vec<(Cow<'a, str>, Json<'a>)>> {
    let pair = |pair: Json<'a>| match Vec::from_iter(pair.elements())[..] {
        [name, value] if name.kind() == JsonKind::String => Some((name.to_text(), value)),
        _ => None,
    };
    match json.kind() {
        JsonKind::Object | JsonKind::Null => Some(json.members().collect()),
        JsonKind::Array => json.elements().map(pair).collect(),
        _ => None,
    }
}

/// Every value is marked sensitive, which keeps it out of `Debug` output.
pub(super) fn header(name: &str, value: &[u8]) -> Result<(HeaderName, HeaderValue), Error> {
    // The name is not quoted: a slip may have put the value in it.
    let name: HeaderName = name
        .parse()
        .map_err(|_| Error::setup("a header's name is empty, or has a character that names cannot have"))?;
    let mut value = HeaderValue::from_bytes(value).map_err(|_| {
        Error::setup(format!("the value of `{name}` has a line break or another control character"))
    })?;
    value.set_sensitive(true);
    Ok((name, value))
}

fn to_json(value: &(impl Serialize + ?Sized), what: &str) -> Result<String, Error> {
    serde_json::to_string(value)
        .map_err(|error| Error::caused_by(ErrorKind::Setup, &format!("{what} cannot be serialized"), error))
}
