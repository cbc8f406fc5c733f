//! The methods that every public walk has.

/// For a type with a field `reader`.
macro_rules! walk_accessors {
    () => {
        /// Where to resume: just after the last item delivered.
        pub fn checkpoint(&self) -> $crate::Checkpoint {
            self.reader.checkpoint()
        }

        /// How far the walk has come.
        pub fn progress(&self) -> $crate::Progress {
            self.reader.progress()
        }

        /// Why the walk ended, once it has yielded its last.
        pub fn end(&self) -> Option<$crate::End> {
            self.reader.end()
        }

        /// Whether the list was whole, once the walk has yielded its last.
        pub fn verdict(&self) -> Option<$crate::Verdict> {
            self.reader.verdict()
        }

        /// The warnings so far, whether or not anyone listened for them.
        pub fn warnings(&self) -> Vec<$crate::Warning> {
            self.reader.warnings()
        }

        /// A way to end the walk from elsewhere.
        pub fn cancel_handle(&self) -> $crate::CancelHandle {
            self.reader.cancel_handle()
        }
    };
}
pub(crate) use walk_accessors;

/// For a stream of `Result<$item, $error>`, so that it can be read without an extension trait.
macro_rules! stream_methods {
    ($item:ty, $error:ty) => {
        /// The next result. If the future is dropped, as in `select!`, nothing is lost.
        #[allow(clippy::should_implement_trait, reason = "it is a stream's `next`, not an iterator's")]
        pub fn next(&mut self) -> $crate::driver::Next<'_, Self> {
            $crate::driver::Next::new(self)
        }

        /// [`next`](Self::next), turned inside out for `while let Some(item) = walk.try_next().await?`.
        pub fn try_next(&mut self) -> $crate::driver::TryNext<'_, Self> {
            $crate::driver::TryNext(self.next())
        }

        /// All that is left, or the first error.
        pub async fn try_collect<C: FromIterator<$item>>(mut self) -> Result<C, $error> {
            // With `Extend` as the bound, a `Vec<u32>` would not tell the compiler whether items are `u32` or `&u32`.
            Ok($crate::driver::collect_stream(&mut self).await?.into_iter().collect())
        }
    };
}
pub(crate) use stream_methods;

/// For an iterator of `Result<$item, $error>`, or with `async` for a stream.
macro_rules! collect_all {
    (@ $item:ty, $error:ty, |$walk:ident| $collect:expr, $($async:ident)?) => {
        /// All the items that are left. A `Vec` cannot show a [doubt](crate::Warning::is_doubt), so a doubt is an error.
        ///
        /// # Errors
        ///
        /// The first error, or the doubts. Its checkpoint leads back to the first of the items, since none is returned.
        pub $($async)? fn collect_all(mut self) -> Result<Vec<$item>, $error> {
            let (start, $walk) = (self.checkpoint(), &mut self);
            let items = $collect;
            self.reader.all_or_nothing(items, start)
        }
    };
    (async $item:ty, $error:ty) => {
        $crate::driver::collect_all!(@ $item, $error, |walk| $crate::driver::collect_stream(walk).await, async);
    };
    ($item:ty, $error:ty) => {
        $crate::driver::collect_all!(@ $item, $error, |walk| walk.collect(),);
    };
}
pub(crate) use collect_all;
