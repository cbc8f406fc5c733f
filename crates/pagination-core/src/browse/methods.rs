//! The methods that every public browser has. Each is for a type with a field `browse`.

macro_rules! browser_accessors {
    () => {
        /// Keeps at most `pages` pages, and drops those furthest away. The default is 16.
        pub fn cache_pages(mut self, pages: usize) -> Self {
            self.browse.cache_settings.cache_pages = pages;
            self
        }

        /// Once fewer than `low` items lie ready in the direction of travel, fetches until `high` do, or the cache is
        /// full. By default nothing is fetched before it is needed.
        pub fn water_marks(mut self, low: u64, high: u64) -> Self {
            (self.browse.cache_settings.low_water, self.browse.cache_settings.high_water) = (low, high);
            self
        }

        /// The index of the item that the browser is on, from 0, or `None` before its first move.
        pub fn index(&self) -> Option<u64> {
            self.browse.index()
        }

        /// The number of items, once a page has given it or the end has been found.
        pub fn total(&self) -> Option<u64> {
            self.browse.total()
        }

        /// The number of pages, once that is known.
        pub fn total_pages(&self) -> Option<u64> {
            self.browse.total_pages()
        }

        /// The number of items on a page: what is asked for, until the pages show otherwise.
        pub fn page_size(&self) -> Option<u64> {
            self.browse.page_size()
        }
    };
}
pub(crate) use browser_accessors;

/// Its `poll_item` gives the item moved to. `$step` makes a `$stepped` of such a poll, and `$run` waits for a future.
macro_rules! moves {
    ($item:ty, $error:ty, $step:path, $stepped:ty, $run:path, $($async:ident $await:ident)?) => {
        /// Moves to the next item, which at first is the first. Past the end it gives `None`, and stays.
        ///
        /// # Errors
        ///
        /// If a page cannot be fetched. The browser stays where it is, and the move can be tried again.
        #[allow(clippy::should_implement_trait, reason = "an iterator would yield a lasting error for ever")]
        pub fn next(&mut self) -> $stepped {
            $step(self, |this, cx| this.browse.poll_item($crate::browse::Move::Next, cx))
        }

        /// Moves to the previous item. Before the start it gives `None`, and stays.
        ///
        /// # Errors
        ///
        /// As for [`next`](Self::next).
        pub fn prev(&mut self) -> $stepped {
            $step(self, |this, cx| this.browse.poll_item($crate::browse::Move::Prev, cx))
        }

        /// Moves to the item at `index`, from 0.
        ///
        /// # Errors
        ///
        /// As for [`next`](Self::next), and [`ErrorKind::OutOfRange`](crate::ErrorKind::OutOfRange) past the end.
        pub $($async)? fn seek(&mut self, index: u64) -> Result<$item, $error> {
            let found = $run(std::future::poll_fn(|cx| self.browse.poll_item($crate::browse::Move::Seek(index), cx)));
            let item = found$(.$await)??;
            item.ok_or_else(|| self.browse.out_of_range(index))
        }
    };
}
pub(crate) use moves;

macro_rules! blocking_moves {
    ($item:ty, $error:ty) => {
        $crate::browse::moves!(
            $item,
            $error,
            $crate::browse::step_blocking,
            Result<Option<$item>, $error>,
            $crate::util::block_on,
        );
    };
}
pub(crate) use blocking_moves;

macro_rules! async_moves {
    ($item:ty, $error:ty) => {
        $crate::browse::moves!(
            $item, $error, $crate::browse::Step::new, $crate::browse::Step<'_, Self, Result<Option<$item>, $error>>,
            std::convert::identity, async await
        );
    };
}
pub(crate) use async_moves;
