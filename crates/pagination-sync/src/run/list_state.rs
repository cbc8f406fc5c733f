//! What a run knows about one list.

use std::sync::Arc;

use pagination_core::{Event, Warning};

use crate::Progress;
use crate::memory::{ListMemory, Pass, parents_entry};
use crate::parents::Parents;
use crate::plan::{Options, PlannedList};
use crate::time::{Point, Timeline};

pub(super) struct ListState {
    pub(super) plan: Arc<PlannedList>,
    /// A copy of the plan's, which learns the scale from the first item.
    pub(super) timeline: Option<Timeline>,
    /// From earlier runs.
    pub(super) memory: ListMemory,
    /// The versions of its parents whose requests were made, with the name that they are stored under.
    pub(super) parent_versions: Option<(String, ListMemory)>,
    /// From this run.
    pub(super) pass: Pass,
    pub(super) mode: Mode,
    /// What the listeners have not heard yet.
    events: Vec<Event>,
}

/// The settings of the run that every list goes by.
#[derive(Clone, Copy)]
pub(super) struct Mode {
    pub(super) is_incremental: bool,
    pub(super) is_interleaved: bool,
    pub(super) concurrency: usize,
    /// The start of this attempt, by this machine's calendar.
    pub(super) now: Point,
}

impl Mode {
    pub(super) fn new(options: &Options, now: Point) -> Self {
        let Options { is_incremental, is_interleaved, .. } = *options;
        Self { is_incremental, is_interleaved, concurrency: options.group.concurrency(), now }
    }
}

impl ListState {
    pub(super) fn new(plan: &Arc<PlannedList>, memory: ListMemory, pass: Pass, mode: Mode) -> Self {
        let timeline = plan.timeline.clone();
        Self {
            plan: Arc::clone(plan),
            timeline,
            memory,
            parent_versions: None,
            pass,
            mode,
            events: Vec::new(),
        }
    }

    /// Reports a warning, and keeps it as a finding if it is a doubt.
    pub(super) fn warn(&mut self, parents: &Parents, warning: Warning) {
        let warning = warning.at(&self.plan.place(parents));
        self.pass.findings.doubts.add(&warning);
        self.tell(Event::Warning(warning));
    }

    pub(super) fn tell(&mut self, event: Event) {
        self.events.push(event);
    }

    pub(super) fn take_events(&mut self) -> impl Iterator<Item = Event> {
        self.events.drain(..)
    }

    pub(super) fn versions(&mut self) -> &mut ListMemory {
        &mut self
            .parent_versions
            .get_or_insert_with(|| (parents_entry(&self.plan.name), ListMemory::default()))
            .1
    }

    pub(super) fn memories(&self) -> impl Iterator<Item = (&str, &ListMemory)> {
        let versions = self.parent_versions.iter().map(|(name, memory)| (name.as_str(), memory));
        [(self.plan.name.as_str(), &self.memory)].into_iter().chain(versions)
    }

    pub(super) fn memories_mut(&mut self) -> impl Iterator<Item = (&str, &mut ListMemory)> {
        let versions = self.parent_versions.iter_mut().map(|(name, memory)| (name.as_str(), memory));
        [(self.plan.name.as_str(), &mut self.memory)].into_iter().chain(versions)
    }

    pub(super) fn progress(&self, is_finished: bool) -> Progress {
        let counts = self.pass.counts;
        Progress {
            list: self.plan.name.clone(),
            is_delivered: self.plan.is_delivered,
            items: counts.items,
            pages: counts.pages,
            walks: counts.walks,
            skipped: counts.skipped,
            detected: self.memory.paging.as_ref().map(|paging| paging.settings.clone()),
            is_finished,
        }
    }
}
