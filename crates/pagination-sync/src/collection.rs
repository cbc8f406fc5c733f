//! One list with typed items, which may lie below other lists.

use std::fmt;
use std::sync::Arc;

use pagination_core::internal::{WalkGroup, blocking_group, stream_group};
use pagination_core::{Error, Paginator, Response};
use serde::de::DeserializeOwned;

use crate::decoding::{Decoders, Encoded};
use crate::error::bad_state;
use crate::list::Source;
use crate::methods::run_setters;
use crate::parents::Parents;
use crate::plan::{Options, Plan};
use crate::run::{Reader, Run};
use crate::{List, Time, blocking, stream};

/// A list whose items are `T`, to be walked as an `Iterator` or a `Stream`. It may be the children of another.
///
/// This keeps a list in sync, with the state in a place of your own:
///
/// ```no_run
/// use pagination_strategies::LinkHeader;
/// use pagination_sync::{Collection, State, Time};
/// use pagination_ureq::{Client, Error, Paginator};
///
/// #[derive(serde::Deserialize)]
/// struct Issue { title: String }
///
/// fn print_changes(state: State) -> Result<State, Error> {
///     let issues = Paginator::get("https://api.example/issues").strategy(LinkHeader::new());
///     let mut changes = Collection::<Issue>::new("issues", issues)
///         .time(Time::at("updated_at").send_since("since"))
///         .incremental()
///         .resume(state)
///         .items(Client::new());
///     for issue in &mut changes {
///         println!("{}", issue?.title);
///     }
///     Ok(changes.state())
/// }
/// ```
#[must_use]
pub struct Collection<T> {
    /// From the root down.
    ancestors: Vec<List>,
    list: List,
    options: Options,
    decoders: Decoders<T>,
}

/// An item of a child list, with the item that it belongs to.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Child<P, T> {
    /// The parent, which is itself a `Child` if it has one of its own.
    pub parent: Arc<P>,
    /// The item.
    pub item: T,
}

impl<T: DeserializeOwned> Collection<T> {
    /// The list that `paginator` describes. Errors and the state know it by `name`.
    pub fn new(name: impl Into<String>, paginator: Paginator) -> Self {
        Self {
            ancestors: Vec::new(),
            list: List::new(name, paginator),
            options: Options::default(),
            decoders: Arc::new(|_| Ok(Box::new(|item| item.decode()))),
        }
    }
}

impl<T> Collection<T> {
    /// The items of the lists that `requests` gives for each item of this one. It may give none, or several.
    ///
    /// Parents are walked only as far as their children are needed. The state holds the parents whose children are not
    /// finished.
    ///
    /// ```
    /// use pagination_sync::Collection;
    /// use pagination_testkit::{FakeApi, Paging};
    ///
    /// // It answers every URL with the same two items.
    /// let api = FakeApi::new(Paging::Cursor, [1, 2]);
    /// let list = api.paginator();
    /// let members = Collection::<u32>::new("teams", list.clone())
    ///     .children::<u32, _>("members", move |team| Some(list.clone().query("team", team)));
    ///
    /// let pairs: Vec<_> = members.items(api).flatten().map(|member| (*member.parent, member.item)).collect();
    /// assert_eq!(pairs, [(1, 1), (1, 2), (2, 1), (2, 2)]);
    /// ```
    pub fn children<C, R>(
        mut self,
        name: impl Into<String>,
        requests: impl Fn(&T) -> R + Send + Sync + 'static,
    ) -> Collection<Child<T, C>>
    where
        T: Send + Sync + 'static,
        C: DeserializeOwned,
        R: IntoIterator<Item = Paginator>,
    {
        let (parent_name, decoders) = (self.list.name.clone(), self.decoders);
        let parent_of = Arc::new(move |parents: &Parents| {
            let lacking = || bad_state(format!("the state lacks an item of `{parent_name}`"));
            decoders(parents)?(Encoded::Parent(parents.get(&parent_name).ok_or_else(lacking)?))
        });
        let parent_for_requests = Arc::clone(&parent_of);
        let source = Source::Function(
            self.list.name.clone(),
            Arc::new(move |parents| Ok(requests(&parent_for_requests(parents)?).into_iter().collect())),
        );
        self.ancestors.push(self.list);
        Collection {
            ancestors: self.ancestors,
            list: List { sees_ancestors: true, ..List::of(name.into(), source) },
            options: self.options,
            decoders: Arc::new(move |parents| {
                let parent = Arc::new(parent_of(parents)?);
                Ok(Box::new(move |item| Ok(Child { parent: Arc::clone(&parent), item: item.decode()? })))
            }),
        }
    }

    /// Says when the items of this level changed, and which range of time to deliver.
    pub fn time(self, time: Time) -> Self {
        Self { list: self.list.time(time), ..self }
    }

    /// See [`List::skip_on`].
    pub fn skip_on(self, is_skipped: impl Fn(&Response) -> bool + Send + Sync + 'static) -> Self {
        Self { list: self.list.skip_on(is_skipped), ..self }
    }

    /// See [`List::skip_on_status`].
    pub fn skip_on_status(self, status: u16) -> Self {
        Self { list: self.list.skip_on_status(status), ..self }
    }

    /// See [`List::optional`].
    pub fn optional(self) -> Self {
        Self { list: self.list.optional(), ..self }
    }

    run_setters!();

    /// Finds what a run would refuse before its first request.
    ///
    /// # Errors
    ///
    /// The first bad setting that is known by then, or a state that belongs to other lists.
    pub fn check(&self) -> Result<(), Error> {
        let (lists, options) = self.as_job();
        let run = Plan::new(&lists, &options).and_then(Run::new);
        run.map(drop).map_err(|error| error.worded(options.group.wording()))
    }

    /// Walks it on a blocking transport.
    pub fn items(&self, transport: impl pagination_core::blocking::Transport) -> blocking::Items<T> {
        blocking::Items::new(
            self.reader(blocking_group(transport, &self.options.group)),
            Arc::clone(&self.decoders),
        )
    }

    /// Walks it on an async transport.
    pub fn items_async(&self, transport: impl pagination_core::stream::Transport) -> stream::Items<T> {
        stream::Items::new(
            self.reader(stream_group(transport, &self.options.group)),
            Arc::clone(&self.decoders),
        )
    }

    fn as_job(&self) -> (Vec<List>, Options) {
        let lists = self.ancestors.iter().chain([&self.list]).cloned().collect();
        (lists, Options { only: vec![self.list.name.clone()], ..self.options.clone() })
    }

    fn reader(&self, walks: WalkGroup) -> Reader {
        let (lists, options) = self.as_job();
        Reader::new(&lists, &options, walks)
    }
}

impl<T> Clone for Collection<T> {
    fn clone(&self) -> Self {
        Self {
            ancestors: self.ancestors.clone(),
            list: self.list.clone(),
            options: self.options.clone(),
            decoders: Arc::clone(&self.decoders),
        }
    }
}

impl<T> fmt::Debug for Collection<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Collection").field("name", &self.list.name).finish_non_exhaustive()
    }
}
