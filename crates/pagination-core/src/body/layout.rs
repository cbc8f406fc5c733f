//! What is where in a response, and what ends the list.

use std::str::FromStr;
use std::sync::Arc;

use http::StatusCode;

use super::format::PageFormat;
use super::response::Response;
use crate::error::BoxError;
use crate::position::Source;
use crate::settings::Trust;
use crate::{Error, Path, Remedy};

/// Gives JSON text.
pub(crate) type Extractor = Arc<dyn Fn(&Response) -> Result<String, BoxError> + Send + Sync>;

#[derive(Clone, Default)]
pub(crate) struct Layout {
    pub(crate) items: Option<Path>,
    /// The first request's URL without its query, which may name the array of items.
    pub(crate) url_path: String,
    pub(crate) items_optional: bool,
    /// The field in which each of an object's values gets its key.
    pub(crate) key_as: Option<String>,
    /// The value at `items` is itself the one item.
    pub(crate) is_single: bool,
    /// `None` if each response is to tell.
    pub(crate) format: Option<PageFormat>,
    pub(crate) extractor: Option<Extractor>,
    pub(crate) errors: Vec<Source>,
    pub(crate) incomplete: Vec<Source>,
    pub(crate) unique_by: Option<Path>,
    pub(crate) flag: Option<FlagAt>,
    pub(crate) flag_is_optional: bool,
    pub(crate) wait: Option<Source>,
    pub(crate) total: Option<CountAt>,
    pub(crate) total_pages: Option<CountAt>,
    /// No count but those two is believed.
    pub(crate) ignores_undeclared_counts: bool,
    pub(crate) ends: Vec<EndOn>,
    pub(crate) allow_repeats: bool,
}

impl Layout {
    pub(crate) fn check(&self) -> Result<(), Error> {
        if self.key_as.is_some() && !self.items.as_ref().is_some_and(Path::has_keys) {
            let remedy = Remedy::set("items", "PATH.*").text("for").setting("key-as");
            return Err(Error::setup("only the values of an object have keys").with_remedy(remedy));
        }
        if self.is_single && self.items.as_ref().is_some_and(Path::has_wildcard) {
            return Err(Error::bad_setting("items", "a path with a wildcard names no single item"));
        }
        Ok(())
    }
}

/// Where a page says whether more follow.
#[derive(Clone)]
pub(crate) struct FlagAt {
    pub(crate) source: Source,
    /// The value that says that there is more.
    pub(crate) means_more: bool,
}

/// Where a page gives a total or a page count.
#[derive(Clone)]
pub(crate) struct CountAt {
    pub(crate) source: Source,
    pub(crate) trust: Trust,
}

/// A sign of the end that is not safe on every API, for [`Paginator::end_on`](crate::Paginator::end_on).
///
/// It parses from `short-page`, `empty-page`, `repeat`, `status:CODE` and `token:VALUE`.
///
/// ```
/// use pagination_core::{EndOn, Paginator, http::StatusCode};
///
/// let posts = Paginator::get("https://api.example/posts").end_on(EndOn::Status(StatusCode::NOT_FOUND));
/// assert_eq!("token:0".parse::<EndOn>()?, EndOn::Token("0".into()));
/// # Ok::<(), pagination_core::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum EndOn {
    /// A page with fewer items than the page size, or without one, than an earlier page.
    ShortPage,
    /// An empty page, even if it has a token.
    EmptyPage,
    /// A page or a position that has come before.
    Repeat,
    /// This status, after the first page.
    Status(StatusCode),
    /// This token, such as `0` or `-1`.
    Token(String),
}

impl FromStr for EndOn {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let end = match text.split_once(':').unwrap_or((text, "")) {
            ("short-page", "") => Some(Self::ShortPage),
            ("empty-page", "") => Some(Self::EmptyPage),
            ("repeat", "") => Some(Self::Repeat),
            ("status", code) => code.parse().ok().map(Self::Status),
            ("token", value) if !value.is_empty() => Some(Self::Token(value.to_owned())),
            _ => None,
        };
        end.ok_or_else(|| {
            Error::setup(format!("`{text}` is not a way for a list to end"))
                .with_help("use short-page, empty-page, repeat, status:CODE or token:VALUE")
        })
    }
}
