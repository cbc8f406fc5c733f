//! Answers requests from the rows of a [`World`].

use std::collections::BTreeSet;
use std::ops::Range;

use fastrand::Rng;
use pagination_core::http::Uri;

use super::api::{Api, Clock, Name, Order, ROUNDING};
use super::network::{Server, param};
use super::outages::Outages;
use super::trace::{show, show_range, show_rows, trace};
use super::twists::Twist;
use super::world::{Row, WRONG_VALUE, World};

pub(super) struct ApiServer {
    pub(super) world: World,
    pub(super) outages: Outages,
    pub(super) changes_in_100_requests: u32,
    /// The longest range that a strict server takes, in milliseconds.
    pub(super) longest_range: Option<i64>,
    /// Cursors are valid only while this stays the same.
    pub(super) cursor_generation: i64,
    expired_status: u16,
    /// The parent and the range of each request that has been answered with 404.
    pub(super) not_found: Vec<(i64, Range<i64>)>,
    /// The lists of which it has given a page in this run.
    pub(super) answered_lists: BTreeSet<Name>,
    chance: Rng,
}

/// A request, with its times in milliseconds or steps of the counter.
struct Query {
    list: Name,
    parent: i64,
    since: Option<i64>,
    until: Option<i64>,
    wants_even_ids: bool,
    /// How many rows the query has given.
    given: usize,
    /// The sort key of the last of those rows, and the cursor's generation.
    cursor: Option<((i64, i64), i64)>,
}

struct Page {
    rows: Vec<Row>,
    total: usize,
    has_more: bool,
}

impl ApiServer {
    pub(super) fn new(api: &Api, chance: &mut Rng) -> Self {
        Self {
            world: World::new(api, chance),
            outages: Outages::default(),
            changes_in_100_requests: 0,
            longest_range: None,
            cursor_generation: 0,
            expired_status: [400, 403, 500][chance.usize(..3)],
            not_found: Vec::new(),
            answered_lists: BTreeSet::new(),
            chance: chance.fork(),
        }
    }

    fn read(&self, uri: &Uri) -> Query {
        let api = &self.world.api;
        let (name, parent) = uri.path()[1..].split_once('/').unwrap();
        let number = |name| param(uri, name).map(|text| text.parse::<i64>().unwrap());
        let time = |name| number(name).map(|time| time.saturating_mul(api.clock.request_unit()));
        let cursor = param(uri, "cursor")
            .map(|text| Vec::from_iter(text.split('_').map(|it| it.parse::<i64>().unwrap())));
        Query {
            list: *api.lists.iter().find(|list| list.as_str() == name).unwrap(),
            parent: parent.parse().unwrap(),
            since: time("since"),
            until: time("until"),
            wants_even_ids: param(uri, "even").is_some(),
            given: cursor.as_ref().map_or(number("offset").unwrap_or(0), |cursor| cursor[2]) as usize,
            cursor: cursor.map(|cursor| ((cursor[0], cursor[1]), cursor[3])),
        }
    }

    /// The status of a refusal, and its reason.
    fn refuse(&self, query: &Query) -> Option<(u16, &'static str)> {
        let world = &self.world;
        if world.api.twists.has(Twist::StrictRanges) && world.api.is_timed(query.list) {
            let Some((since, until)) = query.since.zip(query.until) else {
                return Some((400, "an end is missing"));
            };
            if self.longest_range.is_some_and(|longest| until - since > longest) {
                return Some((400, "longer than the window"));
            }
        }
        if query.parent == WRONG_VALUE {
            Some((400, "wrong value"))
        } else if query.cursor.is_some_and(|(_, generation)| generation != self.cursor_generation) {
            Some((self.expired_status, "the cursor has expired"))
        } else if let Some(status) = self.outages.refuse(query.list, query.parent, query.range()) {
            Some((status, "outage"))
        } else {
            let is_gone = world.rows.get(&query.parent).is_some_and(|&parent| !world.is_visible(parent));
            is_gone.then_some((404, "the parent is gone"))
        }
    }

    /// The times that the server's filter lets through.
    fn filter(&self, query: &Query) -> Range<i64> {
        let (api, step) = (&self.world.api, 1000 * ROUNDING);
        let margin = |is_needed: bool| i64::from(is_needed) * api.clock.request_unit();
        let mut from = query.since.map(|since| since + margin(!api.includes_since));
        let mut to = query.until.map(|until| until.saturating_add(margin(api.includes_until)));
        if api.clock == Clock::RoundingFilter {
            from = from.map(|from| from - from.rem_euclid(step));
            to = to.map(|to| to + (-to).rem_euclid(step));
        }
        from.unwrap_or(i64::MIN)..to.unwrap_or(i64::MAX)
    }

    fn sort_key(&self, row: &Row) -> (i64, i64) {
        let api = &self.world.api;
        let time = row.time / api.clock.item_unit().min(api.clock.request_unit());
        match api.order {
            Order::OldestFirst => (time, row.id),
            Order::NewestFirst => (-time, -row.id),
            Order::ById => (0, row.id),
            Order::ByIdDescending => (0, -row.id),
        }
    }

    fn page(&self, query: &Query) -> Page {
        let (world, api, times) = (&self.world, &self.world.api, self.filter(query));
        let is_wanted = |row: &Row| {
            row.parent == query.parent
                && row.list == query.list
                && times.contains(&row.time)
                && !(query.wants_even_ids && row.id % 2 != 0)
                && world.is_visible(*row)
        };
        let mut found = Vec::from_iter(world.rows.values().copied().filter(is_wanted));
        found.sort_by_key(|row| self.sort_key(row));
        let after = |(last, _)| found.partition_point(|row| self.sort_key(row) <= last);
        let start = query.cursor.map_or(query.given, after);
        let cap = api.cap.filter(|_| api.is_timed(query.list));
        let room = cap.map_or(usize::MAX, |cap| cap.saturating_sub(query.given));
        let rows = Vec::from_iter(found.iter().copied().skip(start).take(api.page_size.min(room)));
        Page { total: found.len(), has_more: start + rows.len() < found.len() && rows.len() < room, rows }
    }

    fn write(&self, query: &Query, page: &Page) -> String {
        let api = &self.world.api;
        let next = match page.rows.last() {
            Some(last) if page.has_more && !api.by_offset => {
                let (first, second) = self.sort_key(last);
                format!(r#""{first}_{second}_{}_{}""#, query.given + page.rows.len(), self.cursor_generation)
            }
            _ => "null".to_owned(),
        };
        let item = |&Row { id, version, time, .. }| {
            format!(
                r#"{{"id":{id},"version":{version},"at":{}}}"#,
                api.clock.round(time) / api.clock.item_unit()
            )
        };
        let items = Vec::from_iter(page.rows.iter().map(item)).join(",");
        let total = if api.has_total { format!(r#","total":{}"#, page.total) } else { String::new() };
        format!(r#"{{"data":[{items}],"next":{next}{total}}}"#)
    }
}

impl Server for ApiServer {
    fn answer(&mut self, uri: &Uri, now: i64) -> Result<String, u16> {
        // A list that grows faster than it is read has no end.
        if self.chance.u32(..100) < self.changes_in_100_requests && self.world.rows.len() < 60 {
            self.world.change(now);
        }
        let query = self.read(uri);
        if let Some((status, reason)) = self.refuse(&query) {
            trace!("{:>9}   {query} -> {status}, {reason}", show(now));
            if status == 404 {
                self.not_found.push((query.parent, query.range()));
            }
            return Err(status);
        }
        self.answered_lists.insert(query.list);
        let page = self.page(&query);
        let (rows, more) =
            (page.rows.iter().map(|row| (row.id, row.version)), if page.has_more { " more" } else { "" });
        trace!("{:>9}   {query} -> {}{more}", show(now), show_rows(rows));
        Ok(self.write(&query, &page))
    }

    fn clock_error(&self) -> i64 {
        self.world.clock_error
    }

    fn note_fault(&self, uri: &Uri, now: i64) {
        trace!("{:>9}   {} -> a passing fault", show(now), self.read(uri));
    }
}

impl Query {
    fn range(&self) -> Range<i64> {
        self.since.unwrap_or(i64::MIN)..self.until.unwrap_or(i64::MAX)
    }
}

impl std::fmt::Display for Query {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}/{} {}", self.list.as_str(), self.parent, show_range(self.since, self.until))?;
        if self.given > 0 {
            write!(f, " after {}", self.given)?;
        }
        Ok(())
    }
}
