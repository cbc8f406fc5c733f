//! One list during a run, and the life of each of its parts: opened, given pages, and closed.

use std::collections::VecDeque;
use std::sync::Arc;
use std::time::Instant;

use pagination_core::internal::WalkGroup;
use pagination_core::{Checkpoint, End, Error, ErrorKind, Event, Page, Remedy, Warning, WarningKind};

use super::bookmarks::overlap_start;
use super::clock::Clock;
use super::list_state::ListState;
use super::moved::FreshItems;
use super::open_walk::{OpenWalk, TimedPage};
use super::queue::{Queue, Slot};
use super::splitter::{Splitter, cut_window, splits_for_speed};
use super::{page_times, request, shifts};
use crate::list::{Source, Values};
use crate::memory::{DetectedPaging, Pass, Role, Start, Work};
use crate::parents::Parents;
use crate::time::{Range, Scale};

pub(super) struct ListRun {
    pub(super) state: ListState,
    pub(super) queue: Queue,
    /// See [`Work`].
    pub(super) waiting: VecDeque<Parents>,
    pub(super) collected: Vec<Parents>,
    /// In a list of values, those that this attempt has not taken. They are not stored, but read again.
    pub(super) values: Option<Values>,
    pub(super) fresh_items: FreshItems,
    /// It ends the run once the lists below have finished what they were given.
    pub(super) failure: Option<Error>,
    splitter: Splitter,
}

impl ListRun {
    pub(super) fn new(state: ListState, work: Work) -> Self {
        let mut queue = Queue::default();
        work.parts.into_iter().for_each(|part| queue.push(Slot::stored(part)));
        Self {
            values: if let Source::Values(values) = &state.plan.source { Some(values()) } else { None },
            state,
            queue,
            waiting: work.waiting.into(),
            collected: work.collected,
            fresh_items: FreshItems::default(),
            failure: None,
            splitter: Splitter::default(),
        }
    }

    pub(super) fn save(&self) -> (Pass, Work) {
        let parts = self.queue.iter().map(|slot| slot.part.clone()).collect();
        let collected = if self.state.plan.is_values() { Vec::new() } else { self.collected.clone() };
        (self.state.pass.clone(), Work { parts, waiting: self.waiting.clone().into(), collected })
    }

    pub(super) fn backlog(&self) -> usize {
        self.queue.len() + self.waiting.len()
    }

    pub(super) fn is_idle(&self) -> bool {
        self.backlog() == 0 && self.values.is_none() && self.failure.is_none()
    }

    pub(super) fn fail(&mut self, error: Error) {
        self.queue.drop_walks();
        self.failure.get_or_insert(error);
    }

    /// Whether it is the turn of a part to deliver its pages and to end.
    ///
    /// In an interleaved run it always is, except that two kinds of part wait for the earlier ranges of their request.
    /// A part that has failed waits, since it is no failure if an earlier range is skipped. So does a part that may hold
    /// an item which changed during the run, since the item's old version must not be delivered after its new one.
    pub(super) fn is_due(&self, at: usize) -> bool {
        if at == 0 || !self.state.mode.is_interleaved {
            return at == 0;
        }
        let (before, slot) = (&self.queue[at - 1], &self.queue[at]);
        let has_failed = slot.walk.as_deref().is_some_and(OpenWalk::has_failed);
        before.part.key != slot.part.key || !(has_failed || self.may_hold_changes(slot.part.range))
    }

    fn may_hold_changes(&self, range: Range) -> bool {
        let ListState { plan, timeline: Some(timeline), memory, pass, .. } = &self.state else {
            return false;
        };
        let from = match (pass.start, timeline.spelling.scale()) {
            (Some(start), Some(Scale::Instant)) => overlap_start(start.earliest, timeline, memory).ok(),
            _ => None,
        };
        plan.delivers_changes && (range.to.is_none() || range.to > from)
    }

    /// The place of the first part whose turn it is and whose walk `is_ready`.
    pub(super) fn first_due(&self, is_ready: impl Fn(&OpenWalk) -> bool) -> Option<usize> {
        self.queue.walks().find(|&(at, walk)| is_ready(walk) && self.is_due(at)).map(|(at, _)| at)
    }

    /// Asks for the part's next page. `is_last_list` says that no other list has work left.
    pub(super) fn fetch(
        &mut self,
        walks: &mut WalkGroup,
        at: usize,
        is_last_list: bool,
    ) -> Result<(), Error> {
        if self.queue[at].walk.is_none() {
            let opened = self.open(walks, at, is_last_list);
            opened.map_err(|error| self.state.plan.explain(error, &self.queue[at].part.parents))?;
        }
        self.queue.walk_mut(at).into_iter().for_each(|walk| walk.member.fetch());
        Ok(())
    }

    fn open(&mut self, walks: &mut WalkGroup, at: usize, is_last_list: bool) -> Result<(), Error> {
        cut_window(&mut self.queue, at, &self.state)?;
        let is_alone = is_last_list && self.has_one_sure_walk();
        let paginator = request::paginator_for(&mut self.queue[at], &self.state)?;
        let part = &mut self.queue[at].part;
        let has_begun = part.checkpoint.as_ref().is_some_and(Checkpoint::is_started);
        let skip_signs =
            if part.role == Role::First && !has_begun { &self.state.plan.skip_signs[..] } else { &[] };
        if !has_begun {
            (part.is_too_full, part.may_have_shifted) = (false, false);
        }
        let mut walk = OpenWalk::new(walks, paginator, part.checkpoint.clone(), skip_signs, is_alone);
        let has_cap = self.state.timeline.as_ref().is_some_and(|it| it.cap().is_some());
        walk.is_held = has_cap && part.role != Role::Probe && !part.is_too_full;
        self.queue.set_walk(at, walk);
        Ok(())
    }

    /// Whether the list has one part, which is sure to be walked to its end. Such a walk wastes nothing by prefetching.
    fn has_one_sure_walk(&self) -> bool {
        let ListState { plan, timeline, .. } = &self.state;
        let may_end_early = timeline.as_ref().is_some_and(|it| it.cap().is_some() || it.is_newest_first());
        self.backlog() == 1
            && plan.children.is_empty()
            && plan.skip_signs.is_empty()
            && !may_end_early
            && !splits_for_speed(&self.state, self.queue[0].part.range)
    }

    /// Takes what has come for a part, which may be long before its turn: a page, or the end of its walk.
    pub(super) fn receive(&mut self, at: usize, clock: &mut Clock, now: Instant) {
        let is_first_walk = self.queue.opened() == 1;
        let (Slot { part, walk: Some(walk), .. }, state) = (&mut self.queue[at], &mut self.state) else {
            return;
        };
        let Some(page) = walk.receive() else { return };
        // Where times are numbers, a token that seems to count is more likely the last of those numbers.
        let has_counting_token = state.memory.scale == Some(Scale::Instant) && page.has_counting_token();
        part.may_have_shifted |= has_counting_token || (page.is_counted() && page.number() > 1);

        let date = clock.date_of(&page, now);
        state.pass.start = state.pass.start.or(clock.start());
        learn_paging(state, walk, &page);
        let times = match page_times::read(&page, part.range, walk, state) {
            Ok(times) => times,
            Err(error) => return walk.member.stop(Err(page.explain(error, 0))),
        };
        let findings = &mut state.pass.findings;
        if !std::mem::replace(&mut findings.has_had_a_page, true) && is_first_walk {
            findings.latest_at_first = times.iter().copied().filter(|&time| part.range.contains(time)).max();
        }
        let has_shifted = shifts::look_for_shift(state, part, &times, date);
        let is_before_range = state.timeline.as_ref().is_some_and(|it| it.is_newest_first())
            && !times.is_empty()
            && times.iter().all(|&time| Some(time) < part.range.from);
        if is_before_range || (has_shifted && part.role == Role::Probe) {
            walk.member.stop(Ok(End::ShortPage));
            walk.is_held = false;
        } else if part.role != Role::Probe {
            walk.pages.push_back(TimedPage { page, times });
            self.splitter.split_if_needed(&mut self.queue, at, &mut self.state);
        }
    }

    /// Ends a part whose walk is spent.
    pub(super) fn close(&mut self, at: usize) {
        self.review_warnings(at);
        let Self { state, queue, .. } = self;
        let (planned, is_incremental) = (Arc::clone(&state.plan), state.mode.is_incremental);
        let Some(walk) = queue.drop_walk(at) else { return };
        let (is_new, part) = (queue[at].is_new, &mut queue[at].part);
        match walk.member.outcome() {
            _ if walk.is_skipped() => {
                let key = part.key;
                state.memory.skip(key);
                state.pass.counts.skipped = state.pass.counts.skipped.saturating_add(1);
                // Its later windows lie right behind it.
                while queue.get(at).is_some_and(|slot| slot.part.key == key) {
                    queue.remove(at);
                }
                return;
            }
            // A server refuses to go past its cap in many ways.
            Some(Err(error)) if part.is_too_full && is_refusal(error) => {}
            Some(Err(error)) if is_incremental && has_lost_its_place(&walk, error) => {
                part.checkpoint = None;
                let parents = part.parents.clone();
                let message = format!(
                    "the last run cannot be resumed, so its range is asked for again ({})",
                    error.message()
                );
                // Only a list with times remembers which rows it has delivered.
                state.memory.recent.begin_attempt();
                let warning = match planned.is_delivered && planned.timeline.is_none() {
                    true => Warning::new(
                        WarningKind::Duplicates,
                        format!("{message}, and its rows so far are repeated"),
                    ),
                    false => Warning::remark(WarningKind::Duplicates, message),
                };
                return state.warn(&parents, warning);
            }
            // The parent may be gone by now. Only a new run lists the parents again, so this one has to end.
            Some(Err(error)) if is_incremental && !is_new && planned.parent.is_some() && is_gone(error) => {
                let (parents, message) = (part.parents.clone(), error.message());
                let message = format!("a request that an earlier run left is given up ({message})");
                state.pass.findings.add_gap(Range::default());
                queue.remove(at);
                return state.warn(&parents, Warning::new(WarningKind::ListChanged, message));
            }
            Some(Err(error)) => {
                let mut error = planned.explain(error.clone(), &part.parents);
                let is_answer = error.status().is_some() || error.kind() == ErrorKind::Api;
                // Without this way out, every later attempt would end at the same request.
                if is_answer && !is_new && planned.parent.is_some() && part.checkpoint.is_none() {
                    let remedy = Remedy::new("if this answer means that the parent is gone, name it with");
                    error = error.with_remedy(remedy.setting("skip-on"));
                }
                return self.fail(error);
            }
            Some(Ok(end)) if !end.is_complete() => {
                state.pass.findings.is_limited = true;
                state.pass.findings.add_gap(part.range);
            }
            _ => {}
        }
        if part.is_too_full {
            state.pass.findings.add_full_range(part.range);
            state.pass.findings.add_gap(part.range);
        }
        let has_end = state.timeline.as_ref().is_some_and(|timeline| timeline.sent(part.range).to.is_some());
        if (is_incremental || planned.is_strict)
            && has_end
            && part.may_have_shifted
            && part.role != Role::Probe
        {
            match state.memory.scale {
                Some(Scale::Instant) => self.add_probe(at),
                // Numbers do not show what changed during the run, so the next run asks for all of it once more.
                _ => (state.pass.findings.latest_at_first, state.pass.findings.is_unordered) = (None, true),
            }
        }
        self.queue.remove(at);
    }

    /// An item that changes leaves a range that has an end, and so shifts it without a sign. One more request, after
    /// the list's other parts, looks for such an item.
    fn add_probe(&mut self, at: usize) {
        let from = self.state.pass.start.map(Start::earliest_second);
        let (probe, key) =
            (self.queue[at].piece(Range { from, to: None }, Role::Probe), self.queue[at].part.key);
        let is_waiting =
            |slot: &Slot| slot.part.role == Role::Probe && slot.part.key == key && slot.walk.is_none();
        if !self.queue.iter().any(is_waiting) {
            // The parts of one request lie together.
            let behind = self.queue.iter().rposition(|slot| slot.part.key == key).unwrap_or(at);
            self.queue.insert(behind + 1, probe);
        }
    }

    /// Takes over the warnings that the part's walk has raised since the last look.
    pub(super) fn review_warnings(&mut self, at: usize) {
        let (Slot { part, walk: Some(walk), .. }, state) = (&mut self.queue[at], &mut self.state) else {
            return;
        };
        // The doubts of a range at the cap follow from the cap, and those of a probe are about no delivered item.
        if part.is_too_full || part.role == Role::Probe {
            return;
        }
        for warning in walk.take_warnings() {
            let findings = &mut state.pass.findings;
            // A walk that was resumed at its end has had no page, and repeats the doubts that it had then.
            if warning.kind() == WarningKind::NoPaging && walk.received <= 1 {
                findings.unpaged.add(&warning);
                findings.unpaged_len = findings.unpaged_len.max(walk.first_len);
                continue;
            }
            // A repeat that was dropped by its key may have been a later version, whose time was not seen.
            findings.is_unordered |= warning.kind() == WarningKind::Duplicates;
            if warning.is_doubt() {
                findings.add_gap(part.range);
                state.warn(&part.parents, warning);
            } else {
                // A remark, such as one about a token, is the same for every parent.
                state.warn(&Parents::default(), warning);
            }
        }
    }
}

/// A guess is kept for the list's other walks once it has led to a second page with items. An empty one proves too
/// little: a parameter with the wrong name may filter every item out.
fn learn_paging(list: &mut ListState, walk: &OpenWalk, page: &Page) {
    if list.memory.paging.is_none()
        && page.number() > 1
        && !page.is_empty()
        && let Some(event @ Event::Detected { settings, .. }) = walk.member.detection()
    {
        list.memory.paging = Some(DetectedPaging { settings: settings.clone(), page_len: walk.first_len });
        list.tell(event.clone());
    }
}

fn is_refusal(error: &Error) -> bool {
    let is_bad_request =
        error.status().is_some_and(|status| matches!(status.as_u16(), 400 | 404 | 410 | 416 | 422));
    is_bad_request
        || matches!(
            error.kind(),
            ErrorKind::Incomplete | ErrorKind::Api | ErrorKind::Loop | ErrorKind::Checkpoint
        )
}

fn is_gone(error: &Error) -> bool {
    error.status().is_some_and(|status| matches!(status.as_u16(), 403 | 404 | 410))
}

/// Since the last run a token may have expired, or a total have changed so that it can no longer be met. If that ended
/// every later run too, the sync would never move again.
fn has_lost_its_place(walk: &OpenWalk, error: &Error) -> bool {
    let is_lasting = walk.received == 0 || matches!(error.kind(), ErrorKind::Incomplete | ErrorKind::Loop);
    Checkpoint::is_started(walk.member.start()) && is_lasting && is_refusal(error)
}
