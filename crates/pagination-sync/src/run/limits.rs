//! The user's limits on the items and pages of a run.

use super::tree::Tree;
use crate::memory::Counts;
use crate::plan::Options;

/// Each is the count at which the run stops, with earlier attempts included.
pub(super) struct Limits {
    items: Option<u64>,
    pages: Option<u64>,
}

impl Limits {
    /// A sync gets its limits anew with each attempt, since it would otherwise never move again.
    pub(super) fn new(options: &Options, tree: &Tree) -> Self {
        let (items, pages) = if options.is_incremental { delivered(tree) } else { (0, 0) };
        Self {
            items: options.max_items.map(|most| most.saturating_add(items)),
            pages: options.max_pages.map(|most| most.saturating_add(pages)),
        }
    }

    pub(super) fn has_enough_items(&self, tree: &Tree) -> bool {
        self.items.is_some_and(|most| delivered(tree).0 >= most)
    }

    pub(super) fn are_reached(&self, tree: &Tree) -> bool {
        self.has_enough_items(tree) || self.pages.is_some_and(|most| delivered(tree).1 >= most)
    }
}

/// The items and pages of the delivered lists.
fn delivered(tree: &Tree) -> (u64, u64) {
    let lists = tree.lists.iter().map(|list| &list.state).filter(|list| list.plan.is_delivered);
    lists.fold((0, 0), |(items, pages), list| {
        let Counts { items: more_items, pages: more_pages, .. } = list.pass.counts;
        (
            items.saturating_add(more_items),
            pages.saturating_add(more_pages.saturating_sub(list.repeated_pages)),
        )
    })
}
