//! The builder for one walk of an unboxed function.

use std::fmt;
use std::hash::Hash;
use std::marker::PhantomData;
use std::sync::Arc;
use std::time::Duration;

use super::cursors::Cursors;
use super::items::Items;
use super::mailbox::Mailbox;
use crate::Error;
use crate::function::position::PositionKind;
use crate::function::settings::FnSettings;
use crate::function::{Cursor, Mode};
use crate::settings::{WalkSettings, walk_setters};

/// A page function with the settings for one walk. Its cursors are `P`, its items `T` and its errors `E`.
///
/// `F` holds the function, and cannot be named.
pub struct PageFn<P, T, E, F, M> {
    pub(super) function: F,
    pub(super) mailbox: Mailbox<P, T, E>,
    pub(super) cursors: Cursors<P>,
    pub(super) fn_settings: FnSettings<T, E>,
    pub(super) settings: WalkSettings,
    mode: PhantomData<fn() -> M>,
}

impl<P, T, E, F, M: Mode> PageFn<P, T, E, F, M> {
    pub(super) fn new(mailbox: Mailbox<P, T, E>, function: F) -> Self
    where
        P: Hash,
    {
        Self {
            function,
            mailbox,
            cursors: Cursors::new(),
            fn_settings: FnSettings::new(PositionKind::Held, None),
            settings: WalkSettings { is_strict: true, ..WalkSettings::default() },
            mode: PhantomData,
        }
    }

    /// The list's items. The function's errors come as they are, and `own_error` converts those of the walk, such as a
    /// cursor that repeats or a total that is not met.
    pub fn items(self, own_error: fn(Error) -> E) -> Items<P, T, E, F, M> {
        Items::new(self, own_error)
    }

    /// Puts cursors into checkpoints, so that they can be [resumed](Self::resume). A checkpoint is refused by a list with
    /// another `name`, so put in whatever selects the items, such as a filter.
    #[must_use]
    pub fn resumable(mut self, name: impl fmt::Display) -> Self
    where
        P: Cursor,
    {
        self.cursors.store_in_checkpoints();
        self.fn_settings.kind = PositionKind::cursor::<P>();
        self.fn_settings.name = Some(crate::printable(&name.to_string()));
        self
    }

    /// Tries a page again after an error that `may_pass`, with a growing wait. By default no error is retried.
    #[must_use]
    pub fn retry_if(mut self, may_pass: impl Fn(&E) -> bool + Send + Sync + 'static) -> Self
    where
        P: Clone,
    {
        self.cursors.copy = Some(P::clone);
        self.fn_settings.retry_if = Some(Arc::new(may_pass));
        self
    }

    /// Tries a page again after an error that names a wait. As after a 429, every walk that shares the limiter pauses.
    #[must_use]
    pub fn retry_after(mut self, wait: impl Fn(&E) -> Option<Duration> + Send + Sync + 'static) -> Self
    where
        P: Clone,
    {
        self.cursors.copy = Some(P::clone);
        self.fn_settings.retry_after = Some(Arc::new(wait));
        self
    }

    /// Takes totals as estimates, so that a list that ends short of its total is a doubt. See also [`lenient`](Self::lenient).
    #[must_use]
    pub fn total_hint(mut self) -> Self {
        self.fn_settings.trust = crate::settings::Trust::Hint;
        self
    }

    walk_setters!();
}

impl<P, T, E, F, M> fmt::Debug for PageFn<P, T, E, F, M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("PageFn").field("name", &self.fn_settings.name).finish_non_exhaustive()
    }
}
