//! The builder methods that paginators and page functions share.

/// The builder methods of a type that has a field `settings`, apart from those for speed.
macro_rules! walk_setters {
    () => {
        /// Leaves out the first `items` items, without decoding them, and without fetching them where the position
        /// can be computed.
        #[must_use]
        pub fn skip(mut self, items: u64) -> Self {
            self.settings.limits.skip = items;
            self
        }

        /// Stops after `items` items. Limits count from the start of the list, also in a resumed walk.
        #[must_use]
        pub fn max_items(mut self, items: u64) -> Self {
            self.settings.limits.max_items = Some(items);
            self
        }

        /// Stops after `pages` pages.
        #[must_use]
        pub fn max_pages(mut self, pages: u64) -> Self {
            self.settings.limits.max_pages = Some(pages);
            self
        }

        /// A safety cap: fails, after `items` items, if the list has more.
        #[must_use]
        pub fn fail_past_items(mut self, items: u64) -> Self {
            self.settings.limits.fail_past_items = Some(items);
            self
        }

        /// A safety cap: fails, after `pages` pages, unless the list is known to end there.
        #[must_use]
        pub fn fail_past_pages(mut self, pages: u64) -> Self {
            self.settings.limits.fail_past_pages = Some(pages);
            self
        }

        /// Fails the walk, after its items, if there is any [doubt](crate::Warning::is_doubt) that the list was whole.
        #[must_use]
        pub fn strict(mut self) -> Self {
            self.settings.is_strict = true;
            self
        }

        /// Undoes [`strict`](Self::strict): a doubt is then a warning, and shows in the walk's verdict.
        #[must_use]
        pub fn lenient(mut self) -> Self {
            self.settings.is_strict = false;
            self
        }

        /// Fails after more than this many pages in a row that are empty, or hold only repeats. The default is 1,000.
        #[must_use]
        pub fn max_empty_pages(mut self, pages: u64) -> Self {
            self.settings.limits.max_empty_pages = pages;
            self
        }

        /// How often a page is tried again after a failure that may pass. The default is 5.
        #[must_use]
        pub fn retries(mut self, retries: u32) -> Self {
            self.settings.backoff.retries = retries;
            self
        }

        /// The wait before the first retry, where the server names none. The default is 500 ms.
        #[must_use]
        pub fn retry_delay(mut self, delay: std::time::Duration) -> Self {
            self.settings.backoff.first = delay;
            self
        }

        /// The most that the wait between retries grows to. The default is 30 s, or the first wait if that is longer.
        #[must_use]
        pub fn max_retry_delay(mut self, delay: std::time::Duration) -> Self {
            self.settings.backoff.longest = Some(delay);
            self
        }

        /// What the wait is multiplied by after each retry. The default is 2.
        #[must_use]
        pub fn retry_factor(mut self, factor: f64) -> Self {
            self.settings.backoff.factor = factor;
            self
        }

        /// The share of each wait, from 0 to 1, that chance may take off it. The default is 0.5.
        #[must_use]
        pub fn retry_jitter(mut self, share: f64) -> Self {
            self.settings.backoff.jitter = share;
            self
        }

        /// Fails at once, resumably, if the server asks for a longer wait than this. The default is 15 minutes.
        #[must_use]
        pub fn max_wait(mut self, wait: std::time::Duration) -> Self {
            self.settings.max_wait = wait;
            self
        }

        /// Fails, resumably, if the walk still needs a request this long after its first.
        #[must_use]
        pub fn deadline(mut self, duration: std::time::Duration) -> Self {
            self.settings.deadline = Some(duration);
            self
        }

        /// Sends no more than `requests` in each `period`, evenly spaced, over all walks of this value and its clones.
        #[must_use]
        pub fn rate(self, requests: u32, period: std::time::Duration) -> Self {
            self.limiter($crate::Limiter::with_rate(requests, period))
        }

        /// Shares a [`Limiter`](crate::Limiter) with other walks, in place of any [`rate`](Self::rate).
        #[must_use]
        pub fn limiter(mut self, limiter: $crate::Limiter) -> Self {
            self.settings.limiter = Some(limiter);
            self
        }

        /// Adds a listener for [events](crate::Event).
        #[must_use]
        pub fn on_event(mut self, listener: impl Fn(&$crate::Event) + Send + Sync + 'static) -> Self {
            self.settings.listeners.add(listener);
            self
        }

        /// Goes on from where an earlier walk of the same list was. Credentials and limits may have changed.
        #[must_use]
        pub fn resume(mut self, checkpoint: $crate::Checkpoint) -> Self {
            self.settings.checkpoint = Some(checkpoint);
            self
        }
    };
}
pub(crate) use walk_setters;
