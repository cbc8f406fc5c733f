//! The methods that several public types share.

/// The builder methods of a type that has a field `options`.
macro_rules! run_setters {
    () => {
        /// Allows this many requests at once, over all lists. The default is 1.
        ///
        /// It takes the place of each paginator's own prefetch and concurrency. Each list keeps its order, for which up
        /// to four pages are held for each request.
        pub fn concurrency(mut self, requests: usize) -> Self {
            self.options.group.set_concurrency(requests);
            self
        }

        /// Delivers pages as they arrive. Each walk keeps its own order.
        pub fn interleaved(mut self) -> Self {
            self.options.is_interleaved = true;
            self
        }

        /// Sends no more than `requests` in each `period`, over all lists.
        pub fn rate(self, requests: u32, period: std::time::Duration) -> Self {
            self.limiter(pagination_core::Limiter::with_rate(requests, period))
        }

        /// Sets the limiter of every walk. Without this, those that have none of their own share one.
        pub fn limiter(mut self, limiter: pagination_core::Limiter) -> Self {
            self.options.group.set_limiter(limiter);
            self
        }

        /// Fails, resumably, if the run still needs a request this long after its first.
        pub fn deadline(mut self, duration: std::time::Duration) -> Self {
            self.options.group.set_deadline(duration);
            self
        }

        /// Fails the run, after all its items, if any walk raised a [doubt](pagination_core::Warning::is_doubt).
        pub fn strict(mut self) -> Self {
            self.options.is_strict = true;
            self
        }

        /// Stops after this many items. The run must deliver only one list.
        ///
        /// The count includes earlier attempts at the run, unless it is [incremental](Self::incremental).
        pub fn max_items(mut self, items: u64) -> Self {
            self.options.max_items = Some(items);
            self
        }

        /// Stops after this many pages, counted as for [`max_items`](Self::max_items).
        pub fn max_pages(mut self, pages: u64) -> Self {
            self.options.max_pages = Some(pages);
            self
        }

        /// Delivers only what is new or changed since the run whose state is given to [`resume`](Self::resume).
        ///
        /// That takes a [`Time`](crate::Time) on the list. A list without one is delivered whole by every run.
        ///
        /// After a request fails, the run goes on with the other lists, and with the list's other requests until ten in a row
        /// have failed. It then ends with one error, and the next run asks again for what failed.
        pub fn incremental(mut self) -> Self {
            self.options.is_incremental = true;
            self
        }

        /// Walks the children only of parents that have changed: since the last run, or within their range of time.
        ///
        /// Use it only where a change to a child also changes its parent. A parent list without a
        /// [`Time`](crate::Time) cannot show a change, so the children of all its items are walked.
        pub fn changed_parents(mut self) -> Self {
            self.options.only_changed_parents = true;
            self
        }

        /// Goes on from where an earlier run was. Credentials, limits, the concurrency and the order may have changed.
        ///
        /// If that run was finished, nothing is left to do, unless this one is [incremental](Self::incremental).
        pub fn resume(mut self, state: $crate::State) -> Self {
            self.options.state = state;
            self
        }

        /// Takes this for the time at which the run starts, in place of the system's clock. It is for tests.
        pub fn now(mut self, time: std::time::SystemTime) -> Self {
            self.options.now = Some(time);
            self
        }

        /// Adds a listener for the events of all walks. Events about requests number the pages of each by itself.
        pub fn on_event(
            mut self,
            listener: impl Fn(&pagination_core::Event) + Send + Sync + 'static,
        ) -> Self {
            self.options.group.add_listener(listener);
            self
        }

        /// Sets a listener that hears how far each list has come, after every page.
        pub fn on_progress(mut self, listener: impl Fn(&[$crate::Progress]) + Send + Sync + 'static) -> Self {
            self.options.on_progress = Some(std::sync::Arc::new(listener));
            self
        }

        /// Chooses how the help of errors and warnings names settings.
        pub fn wording(mut self, wording: pagination_core::Wording) -> Self {
            self.options.group.set_wording(wording);
            self
        }
    };
}
pub(crate) use run_setters;

/// The methods of a type that has a field `reader`.
macro_rules! run_accessors {
    () => {
        /// Where to resume: just after the last item delivered. Store it once those items are handled.
        ///
        /// After the end of an incremental run, it is what the next run starts from.
        ///
        /// Each call builds the whole state, which grows with the parents and with the items in the overlap.
        pub fn state(&self) -> $crate::State {
            self.reader.state()
        }

        /// How far each list has come.
        pub fn progress(&self) -> Vec<$crate::Progress> {
            self.reader.progress()
        }

        /// Whether every list was whole, once the run has yielded its last.
        pub fn verdict(&self) -> Option<pagination_core::Verdict> {
            self.reader.verdict()
        }

        /// The warnings so far, whether or not anyone listened for them.
        pub fn warnings(&self) -> Vec<pagination_core::Warning> {
            self.reader.warnings()
        }

        /// The errors of the lists and requests that have failed in this attempt, up to ten for each list.
        pub fn failures(&self) -> Vec<pagination_core::Error> {
            self.reader.failures()
        }

        /// A way to end the run from elsewhere.
        pub fn cancel_handle(&self) -> pagination_core::CancelHandle {
            self.reader.cancel_handle()
        }
    };
}
pub(crate) use run_accessors;
