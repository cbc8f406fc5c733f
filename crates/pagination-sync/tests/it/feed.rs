//! An API of rows with times, which a test can change.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, MutexGuard};
use std::time::{Duration, SystemTime};

use jiff::Timestamp;
use pagination_sync::{Job, List, Time};
use pagination_testkit::{FakeApi, Request, Response};
use serde_json::{Value, json};

use crate::support::{by_cursor, http_date};

/// 2020-01-01, from which the tests count seconds.
const START: i64 = 1_577_836_800;
pub(crate) const DAY: i64 = 86_400;
/// What the server's clock shows, unless a test moves it.
pub(crate) const NOW: i64 = 60 * DAY;

pub(crate) fn at(seconds: i64) -> String {
    Timestamp::from_second(START + seconds).unwrap().to_string()
}

/// Each path is a list, in the order of time, which `since` and `until` filter.
#[derive(Clone)]
pub(crate) struct Feed(Arc<Mutex<Settings>>);

pub(crate) struct Settings {
    pub(crate) lists: BTreeMap<String, Vec<Value>>,
    pub(crate) now: i64,
    pub(crate) page_size: usize,
    pub(crate) cap: usize,
    pub(crate) includes_ends: bool,
    pub(crate) is_newest_first: bool,
    pub(crate) has_total: bool,
}

impl Feed {
    /// A list `rows` with these times, and ids from 1.
    pub(crate) fn new(seconds: impl IntoIterator<Item = i64>) -> Self {
        let rows =
            seconds.into_iter().zip(1..).map(|(time, id)| json!({ "at": at(time), "id": id })).collect();
        Self(Arc::new(Mutex::new(Settings {
            lists: [("/rows".to_owned(), rows)].into(),
            now: NOW,
            page_size: 3,
            cap: usize::MAX,
            includes_ends: true,
            is_newest_first: false,
            has_total: false,
        })))
    }

    pub(crate) fn set(&self) -> MutexGuard<'_, Settings> {
        self.0.lock().unwrap()
    }

    pub(crate) fn put(&self, id: u64, seconds: i64) {
        self.put_in("/rows", json!({ "at": at(seconds), "id": id }));
    }

    pub(crate) fn put_in(&self, path: &str, row: Value) {
        let mut settings = self.set();
        let rows = settings.lists.entry(path.to_owned()).or_default();
        rows.retain(|old| old["id"] != row["id"]);
        rows.push(row);
    }

    pub(crate) fn api(&self) -> FakeApi {
        let feed = self.clone();
        FakeApi::from_fn(move |request| feed.answer(request))
    }

    pub(crate) fn answer(&self, request: &Request) -> Response {
        let settings = self.set();
        let Some(rows) = settings.lists.get(request.path()) else { return Response::error(404) };
        let read =
            |text: &str| text.parse::<Timestamp>().or_else(|_| format!("{text}T00:00Z").parse()).unwrap();
        let time = |row: &Value| read(row["at"].as_str().unwrap());
        let is_before = |one, other| one < other || (settings.includes_ends && one == other);
        let mut found: Vec<_> = (rows.iter())
            .filter(|row| request.query("since").is_none_or(|since| is_before(read(since), time(row))))
            .filter(|row| request.query("until").is_none_or(|until| is_before(time(row), read(until))))
            .collect();
        found.sort_by_key(|row| (time(row), row["id"].as_u64()));
        if settings.is_newest_first {
            found.reverse();
        }
        let served = &found[..found.len().min(settings.cap)];
        let start = request.query("cursor").or(request.query("offset")).map_or(0, |it| it.parse().unwrap());
        let next = Some(start + settings.page_size).filter(|&next| next < served.len());
        let mut body = json!({
            "data": served.iter().skip(start).take(settings.page_size).collect::<Vec<_>>(),
            "next": next.map(|next| next.to_string()),
        });
        if settings.has_total {
            body["total"] = found.len().into();
        }
        Response::json(body).header("date", http_date(START + settings.now))
    }
}

pub(crate) fn since() -> Time {
    Time::at("at").send_since("since")
}

pub(crate) fn january() -> Time {
    since().send_until("until").since("2020-01-01").until("2020-02-01")
}

/// A job that starts at [`NOW`].
pub(crate) fn job_of(list: List) -> Job {
    Job::new().list(list).now(date(NOW))
}

pub(crate) fn date(seconds: i64) -> SystemTime {
    SystemTime::UNIX_EPOCH + Duration::from_secs((START + seconds) as u64)
}

pub(crate) fn days(count: u64) -> Duration {
    Duration::from_secs(count * DAY as u64)
}

pub(crate) fn row(id: u64, seconds: i64) -> Value {
    json!({ "at": at(seconds), "id": id })
}

/// A time in a request or an item, as the tests count it.
pub(crate) fn seconds(text: &str) -> i64 {
    text.parse::<Timestamp>().or_else(|_| format!("{text}T00:00Z").parse()).unwrap().as_second() - START
}

pub(crate) fn rows(time: Time) -> Job {
    job_of(List::new("rows", by_cursor("rows")).time(time))
}
