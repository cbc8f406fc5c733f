//! Django REST framework clamps a page to 50 items and a limit to 40, and answers 404 past the last page.

use pagination_strategies::{Detect, NextUrl, Offset, PageNumber};
use pagination_sync::State;
use pagination_ureq::http::StatusCode;
use pagination_ureq::{EndOn, Paginator};
use serde_json::json;

use crate::jobs::{self, RUNS, job};
use crate::list::{List, url};
use crate::transports::document;

fn records(path: &str) -> Paginator {
    Paginator::get(url("DJANGO", path))
}

fn by_page() -> Paginator {
    records("/page").items_at("results").strategy(PageNumber::new("page")).page_size("page_size", 100)
}

fn by_offset() -> Paginator {
    records("/offset").items_at("results").strategy(Offset::new("offset")).page_size("limit", 100)
}

walks! {
    page_to_the_total: List::new(5, by_page().total("count"));
    page_to_a_404: List::new(5, by_page().end_on(EndOn::Status(StatusCode::NOT_FOUND)));
    offset_to_the_total: List::new(7, by_offset().total("count"));
    offset_to_an_empty_page: List::new(8, by_offset());
    cursor: List::new(10, records("/cursor").items_at("results").strategy(NextUrl::new("next")));

    detected_page: List::new(10, records("/page").strategy(Detect::new()));
    detected_clamped_page: List::new(5, records("/page?page_size=100").strategy(Detect::new()));
    detected_clamped_offset: List::new(7, records("/offset?limit=100").strategy(Detect::new()));
    detected_cursor: List::new(10, records("/cursor").strategy(Detect::new()));
}

#[test]
#[ignore = "needs its server: run `cargo xtask interop`"]
fn nested_routes() {
    let spec = r#"
        only = "notes"
        [lists.records]
        url = "page?page_size=50"
        [lists.notes]
        url = "records/{records.id}/notes"
        add = "record={records.id}"
        skip-on = "status:404"
    "#;
    let notes: Vec<_> =
        (1..=90).map(|id| json!({ "id": id, "record": if id <= 30 { 2 } else { 3 } })).collect();
    jobs::check(&job(&url("DJANGO", "/"), spec), &notes, 5 + (1 + 2 + 3));
}

/// The server spells its times at +05:30, and includes both ends of a range.
#[test]
#[ignore = "needs its server: run `cargo xtask interop`"]
fn three_syncs_with_changes_between() {
    let spec = "time = 'updated'\nsend-since = 'updated__gte'\nsend-until = 'updated__lte'\nsync = true";
    let tickets = job(&url("DJANGO", "/tickets"), spec);
    let mut states = RUNS.map(|_| State::default());
    let mut sync = |expected: Vec<(u64, &str)>, pages: u64| {
        for (run, state) in RUNS.iter().zip(&mut states) {
            let outcome = run(&tickets.clone().resume(state.clone()));
            let rows =
                outcome.items.iter().map(|it| (it["id"].as_u64().unwrap(), it["title"].as_str().unwrap()));
            assert_eq!((&rows.collect::<Vec<_>>(), outcome.pages), (&expected, pages));
            *state = serde_json::from_value(json!(outcome.state)).unwrap();
        }
    };
    let send = |method, path, body| document(records(path).json(&body).method(method));

    sync((1..=120).map(|id| (id, "open")).collect(), 5);

    send("PUT", "/tickets/7", json!({ "title": "taken" }));
    send("POST", "/tickets", json!({ "title": "ties with the latest", "updated": "2024-01-02T15:00:00Z" }));
    send("POST", "/tickets", json!({ "title": "late", "updated": "2024-01-02T14:57:00Z" }));
    sync(vec![(7, "taken"), (121, "ties with the latest"), (122, "late")], 1);

    send("PUT", "/tickets/7", json!({ "title": "closed" }));
    send("POST", "/tickets", json!({ "title": "new" }));
    sync(vec![(7, "closed"), (123, "new")], 1);
}
