//! The description of a run.

use std::fmt;
use std::sync::Arc;

use pagination_core::internal::{blocking_group, stream_group};
use pagination_core::{Error, ErrorKind};
use serde::Serialize;

use crate::list::{Source, Values};
use crate::methods::run_setters;
use crate::plan::{Options, Plan};
use crate::run::{Reader, Run};
use crate::{List, blocking, stream};

/// Any number of lists, to be walked as one run with one limiter, one bound on concurrency and one [`State`](crate::State).
///
/// A parent is walked once, however many child lists it has, and a child's request is made once, however many parents
/// lead to it. Building never fails: a mistake is the run's first item, and [`check`](Self::check) finds it sooner.
///
/// ```no_run
/// use pagination_strategies::LinkHeader;
/// use pagination_sync::{Job, List};
/// use pagination_ureq::{Client, Paginator};
///
/// let list = |path| Paginator::get(format!("https://api.example/{path}")).strategy(LinkHeader::new());
/// let job = Job::new()
///     .list(List::new("projects", list("projects")))
///     .list(List::new("tasks", list("projects/{projects.id}/tasks")))
///     .concurrency(8);
/// for batch in job.batches(Client::new()) {
///     let batch = batch?;
///     batch.raw_items().for_each(|item| println!("{}: {item}", batch.list()));
/// }
/// # Ok::<(), pagination_ureq::Error>(())
/// ```
#[derive(Clone, Default)]
#[must_use]
pub struct Job {
    pub(crate) lists: Vec<List>,
    pub(crate) options: Options,
}

impl Job {
    /// A job with no lists.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a list.
    pub fn list(mut self, list: List) -> Self {
        self.lists.push(list);
        self
    }

    /// Walks each list that has `{NAME}` or `{NAME.PATH}` once for each of these values.
    ///
    /// ```
    /// use pagination_core::Paginator;
    /// use pagination_sync::{Job, List};
    ///
    /// let issues = Paginator::get("https://api.example/repos/{repo}/issues");
    /// let job = Job::new().each("repo", ["core", "docs"]).list(List::new("issues", issues).add_field("repo", "{repo}"));
    /// ```
    pub fn each<V: Serialize>(self, name: impl Into<String>, values: impl IntoIterator<Item = V>) -> Self {
        let values: Arc<[_]> = values.into_iter().map(|value| to_json(&value)).collect();
        let texts = move || -> Values {
            let values = Arc::clone(&values);
            Box::new((0..values.len()).map(move |index| values[index].clone()))
        };
        self.list(List::of(name.into(), Source::Values { open: Arc::new(texts), may_block: false }))
    }

    /// [`each`](Self::each) for values that are too many to hold, such as the lines of a file.
    ///
    /// `values` is called once in each attempt at the run, and its values are taken as they are needed. A resumed run
    /// passes over those that it has had, wherever they now stand. With [`concurrency`](Self::concurrency) a thread reads
    /// them, a few ahead, so that a slow source holds back no page.
    pub fn each_from<V, I>(
        self,
        name: impl Into<String>,
        values: impl Fn() -> I + Send + Sync + 'static,
    ) -> Self
    where
        V: Serialize,
        I: IntoIterator<Item = Result<V, Error>, IntoIter: Send + 'static>,
    {
        let texts = move || -> Values { Box::new(values().into_iter().map(|value| to_json(&value?))) };
        self.list(List::of(name.into(), Source::Values { open: Arc::new(texts), may_block: true }))
    }

    /// Delivers this list, and walks others only as far as it needs them. It may be called for several lists.
    pub fn only(mut self, list: impl Into<String>) -> Self {
        self.options.only.push(list.into());
        self
    }

    /// After a list fails, goes on with the lists that do not depend on it. An [incremental](Self::incremental) run always does.
    ///
    /// The run's last item is then one error, which names each list that failed. `failures()` has the errors themselves.
    /// A failure that is not one list's, such as a refused sign-in or a deadline, still ends the run at once.
    pub fn keep_going(mut self) -> Self {
        self.options.keeps_going = true;
        self
    }

    run_setters!();

    /// The names of the lists that a run delivers, parents before their children.
    ///
    /// # Errors
    ///
    /// As for [`check`](Self::check), except that the state is not looked at.
    pub fn delivered_lists(&self) -> Result<Vec<String>, Error> {
        let plan = self.plan().map_err(|error| error.worded(self.options.group.wording()))?;
        Ok(plan.lists.iter().filter(|list| list.is_delivered).map(|list| list.name.clone()).collect())
    }

    /// Finds what a run would refuse before its first request.
    ///
    /// # Errors
    ///
    /// The first bad setting, lists that need each other, or a state that belongs to other lists.
    /// [`Error::list`] names the list at fault.
    pub fn check(&self) -> Result<(), Error> {
        let run = self.plan().and_then(Run::new);
        run.map(drop).map_err(|error| error.worded(self.options.group.wording()))
    }

    /// Runs it on a blocking transport.
    pub fn batches(&self, transport: impl pagination_core::blocking::Transport) -> blocking::Batches {
        blocking::Batches::new(Reader::new(
            &self.lists,
            &self.options,
            blocking_group(transport, &self.options.group),
        ))
    }

    /// Runs it on an async transport.
    pub fn batches_async(&self, transport: impl pagination_core::stream::Transport) -> stream::Batches {
        stream::Batches::new(Reader::new(
            &self.lists,
            &self.options,
            stream_group(transport, &self.options.group),
        ))
    }

    fn plan(&self) -> Result<Plan, Error> {
        Plan::new(&self.lists, &self.options)
    }
}

fn to_json(value: &impl Serialize) -> Result<String, Error> {
    serde_json::to_string(value)
        .map_err(|error| Error::caused_by(ErrorKind::Setup, "a value cannot be serialized", error))
}

impl fmt::Debug for Job {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Job").field("lists", &self.lists).finish_non_exhaustive()
    }
}
