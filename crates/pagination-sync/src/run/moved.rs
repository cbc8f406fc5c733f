//! Notices an item that moved from one parent to another while both were being asked.
//!
//! Pages are delivered in the order of their parents, not of their answers. So the item's old version can follow its new
//! one, and an output that keeps the last would be wrong until the item changes again.

use std::collections::HashMap;

use pagination_core::internal::{PageInternals, WarningInternals};
use pagination_core::{Json, Warning, WarningKind};
use xxhash_rust::xxh3::xxh3_64;

use super::list_state::ListState;
use crate::batch::ListPage;
use crate::memory::{MOST_REMEMBERED, RecentRow};
use crate::time::Point;

/// The delivered items of one list that may have changed during the run, by the digests of their ids.
#[derive(Default)]
pub(super) struct FreshItems {
    /// The earliest time that such a change can show.
    from: Option<Point>,
    /// Each with a digest of its text alone, since one item may well belong to several parents.
    by_id: HashMap<u64, (RecentRow, u64)>,
}

impl FreshItems {
    /// Has the next run deliver again a newer version of this item, if that has been delivered for another parent.
    ///
    /// The item itself is not dropped, since ids need not be unique across parents.
    pub(super) fn look_for_move(
        &mut self,
        list: &mut ListState,
        page: &ListPage,
        index: usize,
        version: RecentRow,
    ) {
        let Some(start) = list.pass.start else { return };
        if list.mode.concurrency == 1 || list.plan.parent.is_none() || list.item_times().is_none() {
            return;
        }
        if self.from.is_none() && list.has_instants() {
            self.from = list.look_back(start.earliest);
        }
        let is_fresh = self.from.is_some_and(|from| version.time >= from);
        if !is_fresh && self.by_id.is_empty() {
            return;
        }
        let Some(id) = page.page.item_id(index).map(digest_of) else { return };
        let content = digest_of(page.page.raw_item(index));
        let newer = self.by_id.get(&id).copied().filter(|&(other, its_content)| {
            other.request != version.request && other.time >= version.time && its_content != content
        });
        if newer.is_some() {
            self.by_id.remove(&id);
        }
        if is_fresh && self.by_id.len() < MOST_REMEMBERED {
            self.by_id.insert(id, (version, content));
        }
        if let Some((newer, _)) = newer {
            list.memory.recent.forget(newer.digest);
            let message = "an item may have moved to another parent during the run, and its older version came last; the next run delivers the newer one again";
            list.warn(&page.parents, Warning::remark(WarningKind::ListChanged, message));
        }
    }
}

fn digest_of(json: Json<'_>) -> u64 {
    xxh3_64(json.compact().as_bytes())
}
