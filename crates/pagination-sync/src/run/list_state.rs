//! What a run knows about one list.

use std::fmt;
use std::sync::Arc;

use pagination_core::internal::WarningInternals;
use pagination_core::{Event, Warning, WarningKind};

use crate::Progress;
use crate::memory::{InRun, ListMemory, Part, Pass, Start, Visit};
use crate::parents::Parents;
use crate::plan::{Options, PlannedList};
use crate::time::{Point, Range, Scale, Timeline};

pub(super) struct ListState {
    pub(super) plan: Arc<PlannedList>,
    /// A copy of the plan's, which learns the scale from the first item.
    pub(super) timeline: Option<Timeline>,
    /// From earlier runs.
    pub(super) memory: ListMemory,
    /// From this run.
    pub(super) pass: Pass,
    /// An earlier attempt began the pass.
    pub(super) is_resumed: bool,
    pub(super) mode: Mode,
    pub(super) below: Below,
    /// The `Date` of its latest response.
    pub(super) date: Option<Point>,
    /// The pages that this attempt has read again after a stored position had expired, and that had nothing new. No
    /// limit counts them, or a sync with a limit would never get past them.
    pub(super) repeated_pages: u64,
    /// What the listeners have not heard yet.
    events: Vec<Event>,
    /// The lineages of the parts that have left something unread, which the lists above have not heard yet.
    behind: Vec<Vec<u64>>,
}

/// The settings of the run that every list goes by.
#[derive(Clone, Copy)]
pub(super) struct Mode {
    pub(super) is_incremental: bool,
    pub(super) is_interleaved: bool,
    /// A list that fails does not end the run.
    pub(super) keeps_going: bool,
    pub(super) concurrency: usize,
    /// The start of this attempt, by this machine's calendar.
    pub(super) now: Point,
}

/// What the lists below a list mean for when one of its items is done with.
#[derive(Clone, Copy, Default)]
pub(super) struct Below {
    /// The longest of their overlaps. A child may appear this long after it has changed its parent. `None` if none has a time.
    pub(super) overlap: Option<Point>,
    /// The earliest `until` that they were given.
    pub(super) until: Option<Point>,
}

impl Mode {
    pub(super) fn new(options: &Options, now: Point) -> Self {
        let Options { is_incremental, is_interleaved, .. } = *options;
        Self {
            is_incremental,
            is_interleaved,
            keeps_going: options.keeps_going || is_incremental,
            concurrency: options.group.concurrency(),
            now,
        }
    }
}

impl ListState {
    pub(super) fn new(plan: &Arc<PlannedList>, memory: ListMemory, mode: Mode) -> Self {
        Self {
            plan: Arc::clone(plan),
            timeline: plan.timeline.clone(),
            memory,
            pass: Pass::default(),
            is_resumed: false,
            mode,
            below: Below::default(),
            date: None,
            repeated_pages: 0,
            events: Vec::new(),
            behind: Vec::new(),
        }
    }

    /// Whether later runs need to know what was read of each request.
    pub(super) fn has_coverage(&self) -> bool {
        self.plan.delivers_changes
    }

    /// The lists whose passes are oldest send their requests first, or a deadline or a quota could leave the last out of every run.
    pub(super) fn turn(&self) -> (Point, bool) {
        (self.pass.now, !self.is_resumed)
    }

    /// The timeline, if the items have times.
    pub(super) fn item_times(&self) -> Option<&Timeline> {
        self.timeline.as_ref().filter(|timeline| !timeline.is_by_clock())
    }

    pub(super) fn has_instants(&self) -> bool {
        self.timeline.as_ref().is_some_and(|timeline| timeline.spelling.scale() == Some(Scale::Instant))
    }

    /// The start of the pass by the earlier of the two clocks. `None` until a response has come.
    pub(super) fn clock(&self) -> Option<Point> {
        Some(self.pass.start?.earliest.min(self.pass.now))
    }

    /// When the run began that first walked `part`.
    pub(super) fn start_of(&self, part: &Part) -> Option<Start> {
        part.began.or(self.pass.start)
    }

    /// The earliest time that an item can show if it appears after `point`.
    pub(super) fn look_back(&self, point: Point) -> Option<Point> {
        let timeline = self.timeline.as_ref()?;
        Some(timeline.look_back(point, timeline.overlap().ok()?, self.memory.facts.item_unit))
    }

    pub(super) fn update_visit(&mut self, key: u64, change: impl FnOnce(&mut Visit)) {
        if matches!(self.memory.requests.get(key).in_run, InRun::Visited(_)) {
            self.memory.requests.update(key, |entry| {
                if let InRun::Visited(visit) = &mut entry.in_run {
                    change(visit);
                }
            });
        }
    }

    /// Says that rows of the part's request may be missing in `range`, whatever its walks prove.
    pub(super) fn mark_doubted(&mut self, part: &Part, range: Range) {
        self.update_visit(part.key, |visit| visit.doubted = visit.doubted.with(&range.into()));
        self.mark_gap(part);
    }

    /// Says that nothing shows whether the part's request has shifted.
    pub(super) fn mark_unsure(&mut self, part: &Part) {
        self.update_visit(part.key, |visit| visit.unsure = Range::default().into());
        self.mark_gap(part);
    }

    /// Says that the part will not be walked in this pass.
    pub(super) fn mark_given_up(&mut self, part: &Part) {
        self.mark_skipped(part);
        self.pass.findings.has_gap = true;
    }

    /// The same where the user has said that the server's answer is no fault.
    pub(super) fn mark_skipped(&mut self, part: &Part) {
        self.update_visit(part.key, |visit| visit.is_behind = true);
        self.tell_ancestors(part);
    }

    fn mark_gap(&mut self, part: &Part) {
        self.pass.findings.has_gap = true;
        self.tell_ancestors(part);
    }

    fn tell_ancestors(&mut self, part: &Part) {
        if self.has_coverage() && self.plan.has_only_changed_parents {
            self.behind.push(part.lineage.clone());
        }
    }

    pub(super) fn take_behind(&mut self) -> Vec<Vec<u64>> {
        std::mem::take(&mut self.behind)
    }

    /// Reports a warning, and keeps it as a finding if it is a doubt.
    pub(super) fn warn(&mut self, parents: &Parents, warning: Warning) {
        let warning = warning.at(&self.plan.place(parents));
        self.pass.findings.doubts.add(&warning);
        self.tell(Event::Warning(warning));
    }

    /// Reports something about the whole list that is no evidence of a missing row.
    pub(super) fn remark(&mut self, kind: WarningKind, message: impl fmt::Display) {
        self.warn(&Parents::default(), Warning::remark(kind, message));
    }

    pub(super) fn tell(&mut self, event: Event) {
        self.events.push(event);
    }

    pub(super) fn take_events(&mut self) -> impl Iterator<Item = Event> {
        self.events.drain(..)
    }

    pub(super) fn progress(&self, failed: u64, is_finished: bool) -> Progress {
        let counts = self.pass.counts;
        Progress {
            list: self.plan.name.clone(),
            is_delivered: self.plan.is_delivered,
            items: counts.items,
            pages: counts.pages,
            walks: counts.walks,
            skipped: counts.skipped,
            failed,
            detected: self.memory.facts.paging.as_ref().map(|paging| paging.settings.clone()),
            is_finished,
        }
    }
}
