//! Notices that a list which is counted through has shifted.
//!
//! Say pages have three items. After the first page, item 1 changes and moves to the end of the list. Item 4 is now third,
//! and the second page starts with item 5. The sign is that item 1 comes again with a new time. An item that is only
//! added at the end shifts nothing, and an id tells the two apart.

use std::collections::HashMap;

use pagination_core::internal::{PageInternals, WarningInternals};
use pagination_core::{Page, Warning, WarningKind};
use xxhash_rust::xxh3::xxh3_64;

use super::list_state::ListState;
use super::row_filter::id_digest;
use crate::memory::{MOST_REMEMBERED, Part, Role};
use crate::time::{MINUTE, Point, Range, SECOND, shortened};

/// What the walks of one request have passed.
#[derive(Default)]
pub(super) struct Shifts {
    /// The time of each item that further pages followed, by its id.
    passed: HashMap<u64, i64>,
    /// Some such item is not there: it had no id, there was no room, or an earlier attempt passed it.
    is_incomplete: bool,
    is_counted: bool,
    /// Some page has had one id twice, so an id says nothing.
    has_shared_ids: bool,
}

impl Shifts {
    /// `is_resumed` says that an earlier attempt may have walked part of the request.
    pub(super) fn new(is_resumed: bool) -> Self {
        Self { is_incomplete: is_resumed, ..Self::default() }
    }

    /// Looks at a page of `part`.
    pub(super) fn inspect(&mut self, page: &Page, times: &[Point], part: &Part, list: &mut ListState) {
        if list.timeline.is_some() && list.item_times().is_none() {
            return self.inspect_without_times(page, part, list);
        }
        if !list.has_instants() || times.is_empty() {
            return;
        }
        self.is_counted |= part.may_have_shifted || part.role == Role::Probe;
        if self.is_counted {
            self.look_for_changes(page, times, part, list);
        }
        if page.has_next() && part.role != Role::Probe {
            // Only the second page shows whether a token counts.
            let is_worth_keeping = page.number() == 1 || part.may_have_shifted;
            for (index, &time) in times.iter().enumerate() {
                let id = if is_worth_keeping && self.passed.len() < MOST_REMEMBERED {
                    id_digest(page, index)
                } else {
                    None
                };
                let Some(id) = id else {
                    self.is_incomplete = true;
                    break;
                };
                // Another piece may show the item's new version before any page has shown that the list is counted.
                let first = self.passed.entry(id).or_insert(i64::MAX);
                *first = shortened(time).min(*first);
            }
        }
    }

    /// Here the sign is an id that one walk has twice, with other bytes. `passed` has their digest in place of a time.
    fn inspect_without_times(&mut self, page: &Page, part: &Part, list: &mut ListState) {
        let walk = part.range.from.unwrap_or_default() as u64;
        let versions = (0..page.len()).filter_map(|index| {
            Some((id_digest(page, index)? ^ walk, xxh3_64(page.raw_item(index).compact().as_bytes()) as i64))
        });
        let versions = Vec::from_iter(versions.filter(|_| page.number() == 1 || part.may_have_shifted));
        self.has_shared_ids |= HashMap::<_, _>::from_iter(versions.iter().copied()).len() < versions.len();
        let has_changed = |(id, bytes): &(u64, i64)| self.passed.get(id).is_some_and(|old| old != bytes);
        if !self.has_shared_ids && page.number() > 1 && versions.iter().any(has_changed) {
            list.mark_doubted(part, part.own_range());
            warn_of_shift(part, list);
        }
        if page.has_next() && self.passed.len() < MOST_REMEMBERED {
            self.passed.extend(versions);
        }
    }

    fn look_for_changes(&self, page: &Page, times: &[Point], part: &Part, list: &mut ListState) {
        let (Some(start), Some(timeline), Some(date)) = (list.start_of(part), &list.timeline, list.date)
        else {
            return;
        };
        // An item that is dated only by the day does not show whether it changed today before the run or during it.
        let may_be_fresh =
            timeline.spelling.floor(start.earliest_second(), list.memory.facts.item_unit)..date + MINUTE;
        let (mut moved_from, mut is_unsure, mut is_fresh) = (None::<Point>, false, false);
        for (index, &time) in times.iter().enumerate().filter(|(_, time)| may_be_fresh.contains(time)) {
            match id_digest(page, index).and_then(|id| self.passed.get(&id)) {
                Some(&old) if old != shortened(time) => {
                    moved_from = Some(moved_from.map_or(old.into(), |it| it.min(old.into())))
                }
                // An older version of it may be among the items that were passed and not kept.
                _ if self.is_incomplete && (part.may_have_shifted || part.role == Role::Probe) => {
                    is_unsure = true;
                    // `Date` has whole seconds, so an item of the run's first second may be from before the run.
                    is_fresh |= time >= start.first_date + SECOND;
                }
                Some(_) => {
                    is_unsure |=
                        part.may_have_shifted && part.role != Role::Probe && part.range.contains(time)
                }
                None => {}
            }
        }
        if is_unsure || moved_from.is_some() {
            list.mark_unsure(part);
        }
        if let Some(from) = moved_from {
            // In a list that ascends, only the items after the changed item's old place have moved.
            let from = (!list.memory.facts.is_unsorted).then_some(from);
            list.mark_doubted(part, Range { from, to: None });
        } else if !is_fresh {
            return;
        }
        warn_of_shift(part, list);
    }
}

fn warn_of_shift(part: &Part, list: &mut ListState) {
    let outlook = if list.mode.is_incremental { "; the next run asks for it again" } else { "" };
    let message = format!(
        "an item changed while the list was counted through, so another may have been passed{outlook}"
    );
    list.warn(&part.parents, Warning::new(WarningKind::ListChanged, message));
}
