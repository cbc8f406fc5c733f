//! The settings that say what is where in a response, and what ends the list.

use std::sync::Arc;

use serde::Serialize;

use super::Paginator;
use crate::body::{CountAt, FlagAt};
use crate::error::BoxError;
use crate::settings::Trust;
use crate::{EndOn, PageFormat, Path, Response};

/// The items.
impl Paginator {
    /// Says where the array of items is. Without this it is the whole body, or the one array that is plausible.
    #[must_use]
    pub fn items_at(self, path: impl AsRef<str>) -> Self {
        self.try_set(|this| Path::of_items(path.as_ref()).map(|path| this.layout.items = Some(path)))
    }

    /// Gives each item its key as `field`, where the [items](Self::items_at) are an object's values, as in `users.*`.
    ///
    /// A value that is no object becomes `{field: key, "value": value}`. One that has another `field` fails its page.
    #[must_use]
    pub fn key_as(mut self, field: impl Into<String>) -> Self {
        self.layout.key_as = Some(field.into());
        self
    }

    /// Takes the value at [`items_at`](Self::items_at), or else the whole body, as the page's one item.
    ///
    /// Unless a strategy is set, there is only that page.
    #[must_use]
    pub fn single(mut self) -> Self {
        self.layout.is_single = true;
        if self.has_strategy() { self } else { self.strategy_fn(|_| Ok(None)) }
    }

    /// Names where a response may give the seconds to pause for. Every walk that shares the limiter then pauses.
    #[must_use]
    pub fn wait_at(self, source: impl AsRef<str>) -> Self {
        self.try_set(|this| source.as_ref().parse().map(|source| this.layout.wait = Some(source)))
    }

    /// Takes a page without its array for an empty one, for APIs that leave out empty lists.
    #[must_use]
    pub fn items_optional(mut self) -> Self {
        self.layout.items_optional = true;
        self
    }

    /// Says how pages are written, and asks for that format unless there is an `Accept` header.
    ///
    /// Without this, XML is known by its first bytes, and CSV and NDJSON by their `Content-Type`.
    #[must_use]
    pub fn page_format(mut self, format: PageFormat) -> Self {
        self.layout.format = Some(format);
        self
    }

    /// Reads bodies that are in no [`PageFormat`]. Paths then apply to what `extract` returns.
    ///
    /// ```
    /// let lines = pagination_core::Paginator::get("https://api.example/log.txt").extractor(|response| {
    ///     Ok(str::from_utf8(response.body())?.lines().map(String::from).collect::<Vec<_>>())
    /// });
    /// ```
    #[must_use]
    pub fn extractor<T: Serialize>(
        mut self,
        extract: impl Fn(&Response) -> Result<T, BoxError> + Send + Sync + 'static,
    ) -> Self {
        self.layout.extractor =
            Some(Arc::new(move |response| Ok(serde_json::to_string(&extract(response)?)?)));
        self
    }

    /// Fails a page that has anything but `null`, `false` or an empty value at `source`.
    #[must_use]
    pub fn error_at(self, source: impl AsRef<str>) -> Self {
        self.try_set(|this| source.as_ref().parse().map(|source| this.layout.errors.push(source)))
    }

    /// Names the server's own mark of a partial list: anything but `null`, `false`, `0` or an empty value at `source`.
    ///
    /// Unlike [`error_at`](Self::error_at), every page is delivered, and the walk fails at its end.
    #[must_use]
    pub fn incomplete_at(self, source: impl AsRef<str>) -> Self {
        self.try_set(|this| source.as_ref().parse().map(|source| this.layout.incomplete.push(source)))
    }

    /// Drops items whose value at `item_path` has come before, and warns with their count.
    ///
    /// It is the one setting whose memory, and checkpoint, grows with the list.
    #[must_use]
    pub fn unique_by(self, item_path: impl AsRef<str>) -> Self {
        self.try_set(|this| item_path.as_ref().parse().map(|path| this.layout.unique_by = Some(path)))
    }
}

/// The end of the list.
impl Paginator {
    /// Names a flag that is true while there are more pages. It wins over a token, and must be on every page.
    #[must_use]
    pub fn has_more(self, source: impl AsRef<str>) -> Self {
        self.try_set(|this| {
            source.as_ref().parse().map(|source| this.layout.flag = Some(FlagAt { source, means_more: true }))
        })
    }

    /// Names a flag that is true on the last page, in place of [`has_more`](Self::has_more).
    #[must_use]
    pub fn is_last(self, source: impl AsRef<str>) -> Self {
        self.try_set(|this| {
            source
                .as_ref()
                .parse()
                .map(|source| this.layout.flag = Some(FlagAt { source, means_more: false }))
        })
    }

    /// Takes a page without the [flag](Self::has_more) for the last, for APIs that send it only while there is more.
    #[must_use]
    pub fn has_more_optional(mut self) -> Self {
        self.layout.flag_is_optional = true;
        self
    }

    /// Names the number of items in the list. A walk that ends with fewer fails, and one that counts stops there.
    #[must_use]
    pub fn total(self, source: impl AsRef<str>) -> Self {
        self.total_with(source.as_ref(), Trust::Exact)
    }

    /// Names an estimate of the number of items. It never ends a walk, and ending with fewer is only a doubt.
    #[must_use]
    pub fn total_hint(self, source: impl AsRef<str>) -> Self {
        self.total_with(source.as_ref(), Trust::Hint)
    }

    /// Names the number of pages, at which a walk that counts stops.
    #[must_use]
    pub fn total_pages(self, source: impl AsRef<str>) -> Self {
        self.total_pages_with(source.as_ref(), Trust::Exact)
    }

    /// Names an estimate of the number of pages. It never ends a walk.
    #[must_use]
    pub fn total_pages_hint(self, source: impl AsRef<str>) -> Self {
        self.total_pages_with(source.as_ref(), Trust::Hint)
    }

    /// Ignores the counts of items and pages that are detected, or only named like counts. They then raise no doubt.
    ///
    /// It is for a server that counts the whole list whatever the request's filter. It takes away any total or page
    /// count that was named before, and one that is named later holds. A checkpoint stays valid when it is added.
    #[must_use]
    pub fn no_total_hint(mut self) -> Self {
        (self.layout.total, self.layout.total_pages) = (None, None);
        self.layout.ignores_undeclared_counts = true;
        self
    }

    /// Adds a sign of the end.
    #[must_use]
    pub fn end_on(mut self, end: EndOn) -> Self {
        self.layout.ends.push(end);
        self
    }

    /// Delivers a page even if its items equal an earlier page's, and raises no doubt about items that come twice.
    #[must_use]
    pub fn allow_repeats(mut self) -> Self {
        self.layout.allow_repeats = true;
        self
    }

    fn total_pages_with(self, source: &str, trust: Trust) -> Self {
        self.try_set(|this| {
            source.parse().map(|source| this.layout.total_pages = Some(CountAt { source, trust }))
        })
    }

    fn total_with(self, source: &str, trust: Trust) -> Self {
        self.try_set(|this| source.parse().map(|source| this.layout.total = Some(CountAt { source, trust })))
    }
}
