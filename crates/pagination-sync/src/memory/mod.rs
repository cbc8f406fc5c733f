//! What outlasts an attempt at a run, in the form that the run works on.

mod coverage;
mod key_map;
mod part;
mod pass;
mod recent;
mod requests;

use std::collections::BTreeMap;

pub(crate) use coverage::{Bounds, Coverage, Visit};
pub(crate) use part::{Part, Role};
pub(crate) use pass::{Counts, Findings, Pass, Start, Work};
pub(crate) use recent::{MOST_REMEMBERED, Matching, Recent, RecentRow, RowKey};
pub(crate) use requests::{Entry, InRun, Requests};
use serde::{Deserialize, Serialize};

use crate::time::{Point, Scale};

#[derive(Default)]
pub(crate) struct Memory {
    pub(crate) is_incremental: bool,
    /// The run is not incremental, and every part of it has ended.
    pub(crate) is_over: bool,
    pub(crate) lists: BTreeMap<String, (ListMemory, Unfinished)>,
}

#[derive(Default)]
pub(crate) struct ListMemory {
    pub(crate) facts: Facts,
    pub(crate) requests: Requests,
    /// Digests of a parent's bytes and of the request that it leads to. A digest has coverage once that request was made.
    pub(crate) parent_versions: Requests,
    pub(crate) recent: Recent,
}

/// What earlier attempts have left to do of a list.
#[derive(Clone, Default)]
pub(crate) struct Unfinished {
    pub(crate) pass: Option<(Pass, Work)>,
    /// Walks that failed in a pass which is over. The next pass goes on from them if it has to make their requests.
    pub(crate) hints: Vec<Part>,
}

/// What the runs so far have learned about a list as a whole.
#[derive(Clone, Default)]
pub(crate) struct Facts {
    /// See `PlannedList::identity`.
    pub(crate) identity: u64,
    /// A digest of the parameters that may be credentials or filters.
    pub(crate) ambiguous: u32,
    /// A digest of `Timeline::way_of_asking`.
    pub(crate) asking: Option<u64>,
    pub(crate) is_timed: bool,
    /// Some run has had a page of it. Before that, its request may change freely.
    pub(crate) has_had_a_page: bool,
    pub(crate) paging: Option<DetectedPaging>,

    pub(crate) scale: Option<Scale>,
    /// The coarsest unit that an item's time has had. Coverage ends at a whole one, since a later item may be cut to it too.
    pub(crate) item_unit: Point,
    /// Some page has had times that do not ascend.
    pub(crate) is_unsorted: bool,
    /// The server has sent rows from well outside the range that it was asked for, or has not sent them for their own.
    pub(crate) has_strays: bool,
    /// Some item of a list without times has had no id, so that a row which comes again cannot be told from a new one.
    pub(crate) lacks_ids: bool,

    /// `since` as the last run was given it, and where the sync starts.
    pub(crate) since: Option<String>,
    pub(crate) start: Option<Point>,
    /// Requests have been made without a start. The server's default range for them may begin as late as this.
    pub(crate) default_start: Option<Point>,
    /// In how many runs in a row the server has refused that start, and has taken that of today's `since`.
    pub(crate) refusals: u8,

    /// The latest time that any run has seen.
    pub(crate) latest: Option<Point>,
    /// No coverage ends later than this.
    pub(crate) horizon: Option<Point>,
    /// What `horizon` was before it last grew. Coverage is cut back to it if a clock turns out to have been wrong.
    pub(crate) previous_horizon: Option<Point>,
    /// The overlap that has been taken off the ends of its coverage. `None` if they still end at the latest time seen.
    pub(crate) overlap: Option<Point>,
    /// When the last run began that was not cut short.
    pub(crate) last_read: Option<Point>,

    /// The last run has met every request that its parents lead to, so a request without coverage is of a new parent.
    pub(crate) knows_every_request: bool,
    /// A digest of the lists below it, for which its coverage of children holds.
    pub(crate) children: Option<u64>,
    pub(crate) census: Option<Census>,
    /// Digests of the requests and ranges that failed when they were last asked for.
    pub(crate) failed: Vec<u64>,
    pub(crate) stalls: StalledRequests,
}

/// The requests on which runs have ended before they got anywhere, by their keys. It is part of the stored form.
#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct StalledRequests {
    /// How many runs have, since the request's last page.
    pub(crate) counts: BTreeMap<u64, u32>,
    /// Those that are made after all others.
    pub(crate) last: BTreeMap<u64, Postponement>,
}

/// It is part of the stored form.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(crate) struct Postponement {
    /// Its place among those of all lists.
    pub(crate) place: u64,
    /// How many more runs may leave the request out before it gets its usual place back.
    pub(crate) runs_left: u32,
}

impl StalledRequests {
    pub(crate) fn retain(&mut self, keeps: impl Fn(u64) -> bool) {
        self.counts.retain(|&key, _| keeps(key));
        self.last.retain(|&key, _| keeps(key));
    }
}

/// How a list pages, as one of its walks has shown. It is part of the stored form.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct DetectedPaging {
    pub(crate) settings: String,
    /// The length of that walk's first page.
    pub(crate) page_len: u64,
}

/// The last run that listed unchanged parents too, to find those that are gone. It is part of the stored form.
#[derive(Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Census {
    /// How many requests the list had after it.
    pub(crate) requests: u64,
    /// The pages that it took, if the list has children, and those of all runs since.
    pub(crate) pages: u64,
    pub(crate) pages_since: u64,
}
