//! One list of a job.

use std::fmt;
use std::sync::Arc;

use pagination_core::{Error, Paginator, Response};
use serde::de::DeserializeOwned;

use crate::Time;
use crate::error::bad_state;
use crate::parents::Parents;

/// One list of a [`Job`](crate::Job): its name, and the request or requests that give its items.
///
/// ```
/// use pagination_core::Paginator;
/// use pagination_sync::List;
///
/// let tasks = List::new("tasks", Paginator::get("https://api.example/projects/{projects.id}/tasks"))
///     .add_field("project_id", "{projects.id}")
///     .skip_on_status(404);
/// ```
#[derive(Clone)]
#[must_use]
pub struct List {
    pub(crate) name: String,
    pub(crate) source: Source,
    pub(crate) link: Option<String>,
    /// Each field with its template.
    pub(crate) additions: Vec<(String, String)>,
    pub(crate) skip_signs: Vec<SkipSign>,
    pub(crate) time: Option<Time>,
    pub(crate) is_strict: bool,
    pub(crate) is_optional: bool,
    /// Its function is given the ancestors of its parent too.
    pub(crate) sees_ancestors: bool,
}

/// Where a list's requests or values come from.
#[derive(Clone)]
pub(crate) enum Source {
    /// One request, or one for each parent if it has placeholders.
    Template(Box<Paginator>),
    /// Any number of requests for each item of the named list.
    Function(String, ChildrenOf),
    /// No request: these values are the items.
    Values { open: Arc<dyn Fn() -> Values + Send + Sync>, may_block: bool },
}

pub(crate) type ChildrenOf = Arc<dyn Fn(&Parents) -> Result<Vec<Paginator>, Error> + Send + Sync>;
/// JSON texts.
pub(crate) type Values = Box<dyn Iterator<Item = Result<String, Error>> + Send>;
pub(crate) type SkipSign = Arc<dyn Fn(&Response) -> bool + Send + Sync>;

impl List {
    /// The list that `paginator` describes. The name may have letters, digits, `_` and `-`.
    ///
    /// If the request has `{OTHER}` or `{OTHER.PATH}`, where `OTHER` is another list of the job or a name given to
    /// [`each`](crate::Job::each), it is walked once for each item of that list. A value is encoded for its place, so it
    /// can change nothing around it.
    pub fn new(name: impl Into<String>, paginator: Paginator) -> Self {
        Self::of(name.into(), Source::Template(paginator.into()))
    }

    /// The lists that `requests` gives for each item of the list `parent`. It may give none, or several.
    pub fn children<P, R>(
        name: impl Into<String>,
        parent: impl Into<String>,
        requests: impl Fn(P) -> R + Send + Sync + 'static,
    ) -> Self
    where
        P: DeserializeOwned,
        R: IntoIterator<Item = Paginator>,
    {
        let parent = parent.into();
        let source = Source::Function(
            parent.clone(),
            Arc::new(move |parents| Ok(requests(decode_parent(parents, &parent)?).into_iter().collect())),
        );
        Self::of(name.into(), source)
    }

    pub(crate) fn of(name: String, source: Source) -> Self {
        Self {
            name,
            source,
            link: None,
            additions: Vec::new(),
            skip_signs: Vec::new(),
            time: None,
            is_strict: false,
            is_optional: false,
            sees_ancestors: false,
        }
    }

    /// Takes the URL from a parent's field, named as a placeholder such as `{projects.tasks_url}`.
    ///
    /// That is a link like any other: it may be relative to the paginator's URL, and must stay on its origin. It gets
    /// the query parameters of that URL which it lacks.
    pub fn link(mut self, placeholder: impl Into<String>) -> Self {
        self.link = Some(placeholder.into());
        self
    }

    /// Adds a field to each item. A template that is nothing but a placeholder keeps its value's JSON type.
    ///
    /// An item that has the field already, with another value, fails the run.
    pub fn add_field(mut self, field: impl Into<String>, template: impl Into<String>) -> Self {
        self.additions.push((field.into(), template.into()));
        self
    }

    /// Passes over a child, or one range of time, whose first page is answered so. A sync asks for it again in its next run.
    ///
    /// If every request is passed over, the list fails, unless it is [optional](Self::optional).
    pub fn skip_on(mut self, is_skipped: impl Fn(&Response) -> bool + Send + Sync + 'static) -> Self {
        self.skip_signs.push(Arc::new(is_skipped));
        self
    }

    /// [`skip_on`](Self::skip_on) for a status.
    pub fn skip_on_status(self, status: u16) -> Self {
        self.skip_on(move |response| response.status() == status)
    }

    /// Makes it no failure if every request of the list is [skipped](Self::skip_on). An output then keeps what it had of
    /// this list, and of those below it.
    pub fn optional(mut self) -> Self {
        self.is_optional = true;
        self
    }

    /// Says when its items changed, and which range of time to deliver.
    pub fn time(mut self, time: Time) -> Self {
        self.time = Some(time);
        self
    }

    /// Fails the run, after all its items, if any walk of this list raised a doubt.
    pub fn strict(mut self) -> Self {
        self.is_strict = true;
        self
    }
}

pub(crate) fn decode_parent<P: DeserializeOwned>(parents: &Parents, list: &str) -> Result<P, Error> {
    parents.get(list).ok_or_else(|| bad_state(format!("the state lacks an item of `{list}`")))?.decode()
}

impl fmt::Debug for List {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("List").field("name", &self.name).finish_non_exhaustive()
    }
}
