//! The settings that a list had when its stored checkpoints were written.

use std::sync::Arc;

use super::Paginator;
use super::strategy::Strategy;
use crate::Path;

#[derive(Clone)]
pub(crate) struct Former {
    strategy: Option<Arc<dyn Strategy>>,
    items: Option<Path>,
    /// The path that took the place of `items`. If another is set later, it is taken to have always been there.
    new_items: Option<Path>,
}

/// Keeps the stored checkpoints of a preset usable after the preset has changed.
pub trait Formerly {
    /// Also resumes checkpoints that were written with the strategy and the items path of `former`.
    ///
    /// Use it when those settings are widened, as from `users` to `users || members`, and the old positions still lead to
    /// the same items. The request must be unchanged. Call it after [`Paginator::strategy`], which forgets it.
    #[must_use]
    fn formerly(self, former: &Self) -> Self;
}

impl Formerly for Paginator {
    fn formerly(mut self, former: &Self) -> Self {
        self.paging.former = Some(Former {
            strategy: former.paging.strategy.clone(),
            items: former.layout.items.clone(),
            new_items: self.layout.items.clone(),
        });
        self
    }
}

impl Paginator {
    /// The same request under the former settings, if there are any.
    pub(crate) fn as_it_was(&self) -> Option<Self> {
        let Former { strategy, items, new_items } = self.paging.former.clone()?;
        let mut paginator = self.clone();
        paginator.paging.strategy = strategy;
        if paginator.layout.items == new_items {
            paginator.layout.items = items;
        }
        Some(paginator)
    }
}
