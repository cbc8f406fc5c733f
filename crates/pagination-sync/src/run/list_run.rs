//! One list during a run, and the life of each of its parts: opened, given pages, and closed.

use std::time::Instant;

use pagination_core::http::StatusCode;
use pagination_core::internal::{PageInternals, WalkGroup};
use pagination_core::{End, Error, WarningKind};

use super::clock::Clock;
use super::combiner::{Collected, Combiner};
use super::failures::Failures;
use super::list_state::ListState;
use super::moved::FreshItems;
use super::open_walk::{OpenWalk, TimedPage};
use super::planner::{Planner, replan};
use super::queue::{Queue, Slot};
use super::recovery::{Recovery, is_fatal, is_refusal, recover};
use super::request_log::RequestLogs;
use super::shifts::Shifts;
use super::splitter::{Splitter, cut_window, splits_for_speed};
use super::stalls::Stalls;
use super::values::ValueSource;
use super::walk_results::{learn_paging, record_whole_walk, review_warnings};
use super::{page_times, request, sync_range};
use crate::list::Source;
use crate::memory::{Part, Role, Start, Unfinished, Work};
use crate::parents::Parents;
use crate::plan::Plan;
use crate::time::{MINUTE, Shape};

pub(super) struct ListRun {
    pub(super) state: ListState,
    pub(super) queue: Queue,
    pub(super) planner: Planner,
    pub(super) combiner: Combiner,
    pub(super) collected: Collected,
    /// See [`Work`].
    pub(super) lacks_parents: bool,
    pub(super) lacks_collected: bool,
    /// In a list of values, those that this attempt has not taken. They are not stored, but read again.
    pub(super) values: Option<ValueSource>,
    pub(super) logs: RequestLogs,
    pub(super) fresh_items: FreshItems,
    pub(super) failures: Failures,
    pub(super) stalls: Stalls,
    /// Its pass has become coverage, and is not stored.
    pub(super) is_settled: bool,
    /// The run has ended before it, for the failure of some list.
    pub(super) is_interrupted: bool,
    splitter: Splitter,
    has_clock: bool,
}

impl ListRun {
    pub(super) fn new(state: ListState, Unfinished { pass, hints }: Unfinished, plan: &Plan) -> Self {
        let Work { mut parts, mut orphans, mut waiting, collected, lacks_parents, lacks_collected } =
            pass.map(|(_, work)| work).unwrap_or_default();
        // Today's values win in a sync, so a stored part goes on only if its value is given again.
        let is_of_values =
            state.plan.parent.is_some() && state.plan.parents().all(|it| plan.lists[it].is_values());
        if is_of_values && state.mode.is_incremental {
            orphans.append(&mut parts);
            waiting.clear();
        }
        let mut list = Self {
            values: match &state.plan.source {
                Source::Values { open, may_block: true } if state.mode.concurrency > 1 => {
                    Some(ValueSource::Slow(open()))
                }
                Source::Values { open, .. } => Some(ValueSource::Here(open())),
                _ => None,
            },
            has_clock: state.pass.start.is_some(),
            state,
            queue: Queue::default(),
            planner: Planner::new(orphans, hints),
            combiner: Combiner::new(waiting),
            collected: Collected::default(),
            lacks_parents,
            lacks_collected,
            logs: RequestLogs::default(),
            fresh_items: FreshItems::default(),
            failures: Failures::default(),
            stalls: Stalls::default(),
            is_settled: false,
            is_interrupted: false,
            splitter: Splitter::default(),
        };
        parts.into_iter().for_each(|part| list.queue.push(Slot::stored(part)));
        collected.iter().for_each(|parents| list.collect(parents));
        list
    }

    /// What a state holds of its work. No parent's value that is a secret is part of that.
    pub(super) fn save(&self) -> Unfinished {
        let (plan, hints) = (&self.state.plan, self.planner.hints.clone());
        if self.is_settled {
            return Unfinished { pass: None, hints };
        }
        let mut work = Work {
            orphans: self.planner.orphans.clone(),
            lacks_parents: self.lacks_parents,
            ..Work::default()
        };
        let parked = self.failures.parked.iter().map(|(slot, _)| slot);
        for part in
            parked.chain(self.queue.iter()).chain(&self.stalls.postponed).map(|slot| slot.part.clone())
        {
            match plan.holds_a_secret(&part.parents) {
                true => work.orphans.push(Part { parents: Parents::default(), ..part }),
                false => work.parts.push(part),
            }
        }
        for parents in &self.combiner.waiting {
            match plan.holds_a_secret(parents) {
                true => work.lacks_parents = true,
                false => work.waiting.push(parents.clone()),
            }
        }
        work.lacks_collected = self.collected.holds_a_secret;
        if !plan.is_values() && !work.lacks_collected {
            work.collected = self.collected.to_vec();
        }
        Unfinished { pass: Some((self.state.pass.clone(), work)), hints }
    }

    pub(super) fn collect(&mut self, parents: &Parents) {
        let plan = &self.state.plan;
        self.collected.holds_a_secret |= !plan.is_values() && plan.holds_a_secret(parents);
        self.collected.push(parents);
    }

    /// Has every request that it meets from now on listed again for its children.
    pub(super) fn begin_round(&mut self) {
        self.state.pass.round = self.state.pass.round.wrapping_add(1);
        if self.state.item_times().is_some() || self.state.timeline.is_none() {
            self.queue.retain(|slot| slot.part.role != Role::Relist);
        }
    }

    /// Takes the server's time, once the first response of the pass has shown it.
    pub(super) fn set_clock(&mut self, start: Start) {
        self.state.pass.start.get_or_insert(start);
        if !std::mem::replace(&mut self.has_clock, true) && sync_range::is_clock_off(&self.state, start) {
            self.stalls.put_back(&mut self.queue);
            replan(&mut self.queue, &mut self.state, |list| sync_range::correct_by_the_clocks(list, start));
        }
    }

    pub(super) fn backlog(&self) -> usize {
        self.queue.len() + self.combiner.waiting.len()
    }

    /// Whether it has nothing to do in this attempt, unless its parents give it more.
    pub(super) fn is_idle(&self) -> bool {
        let has_work = self.backlog() > 0 || self.values.is_some() || !self.stalls.postponed.is_empty();
        self.failures.fatal.is_none() && (self.failures.is_halted || !has_work)
    }

    /// Makes no more requests in this attempt. The parts stay, for a run that resumes it.
    pub(super) fn halt(&mut self) {
        self.queue.drop_walks();
        self.stalls.put_back(&mut self.queue);
        self.failures.is_halted = true;
    }

    pub(super) fn end_run(&mut self, error: Error) {
        self.halt();
        self.failures.fatal.get_or_insert(error);
    }

    /// Takes a failure that belongs to no part, such as a parent that lacks a value.
    pub(super) fn fail(&mut self, error: Error) {
        let mode = self.state.mode;
        self.failures.add(error.clone());
        if is_fatal(&error) || !mode.keeps_going {
            self.end_run(error);
        } else if !mode.is_incremental || self.failures.has_too_many_requests() {
            self.halt();
        }
    }

    /// Takes the failure of the part at `at`, which a sync sets aside. `walk` is the part's walk, if it has had one.
    pub(super) fn fail_part(&mut self, at: usize, walk: Option<&OpenWalk>, error: Error) {
        self.logs.of(&self.queue[at].part).has_failed = true;
        let (key, is_set_aside) =
            (self.queue[at].part.key, self.state.mode.is_incremental && !is_fatal(&error));
        self.stalls.note_error(key, &error, true);
        let is_known = is_set_aside
            && self.failures.count_in_row(&self.queue[at].part, &mut self.state.memory.facts.failed);
        // Credentials that a parent has given are its own matter.
        if error.status() == Some(StatusCode::UNAUTHORIZED)
            && !self.state.plan.holds_a_secret(&self.queue[at].part.parents)
        {
            self.failures.unauthorized = Some((error.clone(), is_known));
        }
        if is_set_aside && let Some(mut slot) = self.remove(at) {
            let has_moved = walk.is_some_and(|walk| walk.has_moved(&slot.part));
            // A server that is down has not shown that the stored position is of no use.
            if walk.is_some_and(|it| it.received == 0)
                && let Some(stored) = &slot.before_restart
            {
                slot.part = Part { repeats_rows: true, ..Part::clone(stored) };
            }
            self.failures.parked.push((slot, has_moved));
        }
        if is_set_aside && self.failures.has_too_many_ranges(key) {
            self.set_request_aside(key);
        }
        self.fail(error);
    }

    /// Leaves the remaining parts of a request to a later run.
    fn set_request_aside(&mut self, key: u64) {
        loop {
            let place = self.queue.iter().position(|slot| slot.part.key == key);
            let Some(slot) = place.and_then(|at| self.remove(at)) else { break };
            self.failures.parked.push((slot, false));
        }
    }

    /// Whether it is the turn of a part to deliver its pages and to end.
    ///
    /// In an interleaved run it always is, unless the part may hold an item that has changed during the run. Such a part
    /// waits for the earlier ranges of its request, since the item's old version must not be delivered after its new one.
    pub(super) fn is_due(&self, at: usize) -> bool {
        if at == 0 || !self.state.mode.is_interleaved {
            return at == 0;
        }
        let (list, part) = (&self.state, &self.queue[at].part);
        let changes_from = if list.has_instants() {
            list.pass.start.and_then(|it| list.look_back(it.earliest))
        } else {
            None
        };
        let may_hold_changes =
            list.plan.delivers_changes && (part.range.to.is_none() || part.range.to > changes_from);
        self.queue[at - 1].part.key != part.key || !may_hold_changes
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
            self.open(walks, at, is_last_list)?;
        }
        self.queue.walk_mut(at).into_iter().for_each(|walk| walk.member.fetch());
        Ok(())
    }

    fn open(&mut self, walks: &mut WalkGroup, at: usize, is_last_list: bool) -> Result<(), Error> {
        let (part, state) = (&mut self.queue[at].part, &self.state);
        let has_begun = part.has_begun();
        if !has_begun {
            (part.checkpoint, part.is_too_full, part.may_have_shifted) = (None, false, false);
            if part.shape == Shape::Usual {
                part.shape = state.pass.shape;
            }
            if part.role == Role::Probe && part.range.to.is_none() {
                part.range.to = Some(state.date.unwrap_or(state.mode.now) + MINUTE);
            }
        }
        cut_window(&mut self.queue, at, state)?;
        let is_alone = is_last_list && self.has_one_sure_walk();
        let paginator = request::paginator_for(&mut self.queue[at], state)?;
        let part = &self.queue[at].part;
        let skip_signs = if has_begun { &[] } else { &state.plan.skip_signs[..] };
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
        let (Slot { part, walk: Some(walk), is_new, .. }, state) = (&mut self.queue[at], &mut self.state)
        else {
            return;
        };
        let Some(page) = walk.receive() else {
            if let Some(Err(error)) = walk.member.outcome() {
                self.stalls.note_error(part.key, error, false);
                if let Some(headers) = error.headers().filter(|_| is_not_modified(error, state)) {
                    state.date = Some(clock.date_of(headers, now));
                }
            }
            return;
        };
        // Where times are numbers, a token that seems to count is more likely the last of those numbers.
        part.may_have_shifted |=
            (state.has_instants() && page.has_counting_token()) || (page.is_counted() && page.number() > 1);
        state.date = Some(clock.date_of(page.headers(), now));
        self.failures.has_had_an_answer = true;
        state.pass.start = state.pass.start.or(clock.start());
        learn_paging(state, walk, &page);
        let times = match page_times::read(&page, part.range, walk, state) {
            Ok(times) => times,
            Err(error) => return walk.member.stop(Err(page.explain(error, 0))),
        };
        walk.earliest = times.iter().copied().chain(walk.earliest).min();
        let (findings, log) = (&mut state.pass.findings, self.logs.of(part));
        (state.memory.facts.has_had_a_page, findings.has_an_answer, log.has_an_answer) = (true, true, true);
        if !std::mem::replace(&mut findings.has_had_a_page, true) && is_first_walk {
            findings.latest_at_first = times.iter().copied().filter(|&time| part.range.contains(time)).max();
        }
        let is_resumed =
            !*is_new || walk.member.start().is_started() || (part.role == Role::Probe && state.is_resumed);
        log.shifts.get_or_insert_with(|| Shifts::new(is_resumed)).inspect(&page, &times, part, state);
        let is_before_range = state.timeline.as_ref().is_some_and(|it| it.is_newest_first())
            && !times.is_empty()
            && times.iter().all(|&time| Some(time) < part.range.from);
        if is_before_range {
            walk.member.stop(Ok(End::ShortPage));
            walk.is_held = false;
        } else if part.role != Role::Probe {
            walk.pages.push_back(TimedPage { page, times });
            self.splitter.split_if_needed(&mut self.queue, at, &mut self.state);
        }
    }

    /// Ends a part whose walk is spent.
    pub(super) fn close(&mut self, at: usize) {
        review_warnings(&mut self.queue[at], &mut self.state);
        let Some(walk) = self.queue.drop_walk(at) else { return };
        let (part, state) = (&self.queue[at].part, &mut self.state);
        match walk.member.outcome() {
            _ if walk.is_skipped() && part.role == Role::Probe => {}
            _ if walk.is_skipped() => {
                self.logs.of(part).skipped_ranges += 1;
                state.mark_skipped(part);
            }
            Some(Err(error))
                if !(is_not_modified(error, state) || (part.is_too_full && is_refusal(error))) =>
            {
                return self.recover(at, Some(&walk), error.clone());
            }
            _ if part.is_too_full => {
                state.pass.findings.add_full_range(part.range);
                state.mark_given_up(part);
            }
            Some(Ok(end)) if !end.is_complete() => {
                state.pass.findings.is_limited = true;
                state.mark_given_up(part);
                if state.has_coverage() {
                    let message = "a walk has stopped at the list's own limit, and every run will; only a limit for the whole run lets a sync go on";
                    state.remark(WarningKind::ListChanged, message);
                }
            }
            _ => record_whole_walk(&mut self.queue, at, &walk, &mut self.logs, state),
        }
        self.failures.add_success();
        self.note_progress(at);
        self.remove(at);
    }

    /// Says that the part at `at` has had a page taken, or has ended well.
    pub(super) fn note_progress(&mut self, at: usize) {
        self.stalls.note_progress(&self.queue[at].part, &mut self.state.memory.facts.stalls);
    }

    /// Tries a part that has failed in another way, drops it, or fails the list.
    pub(super) fn recover(&mut self, at: usize, walk: Option<&OpenWalk>, error: Error) {
        let log = self.logs.of(&self.queue[at].part);
        match recover(&mut self.queue[at], walk, error, log, &mut self.state) {
            Recovery::Retry => {}
            Recovery::Drop => drop(self.remove(at)),
            Recovery::Fail(error) => self.fail_part(at, walk, error),
        }
    }

    fn remove(&mut self, at: usize) -> Option<Slot> {
        if self.queue.parts_of_request(at).nth(1).is_none() {
            self.logs.close(&self.queue[at].part, &mut self.state);
        }
        self.queue.remove(at)
    }
}

/// Whether the answer says that the range is empty, as a 304 does to a start that was sent in `If-Modified-Since`.
fn is_not_modified(error: &Error, list: &ListState) -> bool {
    let sends_start = list.timeline.as_ref().is_some_and(|timeline| timeline.targets().0.is_some());
    error.status() == Some(StatusCode::NOT_MODIFIED) && error.page() <= Some(1) && sends_start
}
