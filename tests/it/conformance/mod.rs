//! The rules of a walk. Each case is written once, and runs on loopback against both transports, on our clients and the user's.

mod bodies;
mod body_ends;
mod certificates;
mod checkpoints;
mod client_features;
mod connections;
mod cookies;
mod credentials;
mod encodings;
mod endings;
mod errors;
mod events;
mod false_ends;
mod form_fields;
mod front;
mod help;
mod http2;
mod item_shapes;
mod laziness;
mod links;
mod loops;
mod origins;
mod positions;
mod proxies;
mod rate_limits;
mod repeats;
mod requests;
mod resumes;
mod retries;
mod secrets;
mod secrets_in_positions;
mod sign_in;
mod sizes;
mod skipping;
mod speed;
mod tables;
mod throttles;
mod time;
mod totals;
mod tracing_context;
mod typed_requests;
mod typed_text;
mod undeclared;
mod users_clients;
mod verdicts;
mod wrong_items;
mod xml;

use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::SeqCst;

use pagination_core::{Checkpoint, Paginator};
use pagination_strategies::{Cursor, Detect, NextUrl, Offset, PageNumber};
use pagination_testkit::{FakeApi, Request, Response};
use serde_json::{Value, json};

use crate::support::{Site, on_each, rows};

/// Gives the answers in turn, whatever is asked, and then status 418.
fn script<R: Into<Response> + Clone>(answers: impl IntoIterator<Item = R>) -> FakeApi {
    let answers: Vec<Response> = answers.into_iter().map(Into::into).collect();
    let given = AtomicUsize::new(0);
    FakeApi::from_fn(move |_| {
        answers.get(given.fetch_add(1, SeqCst)).cloned().unwrap_or(Response::error(418))
    })
}

/// Serves the same script to each transport.
fn scripted<R: Into<Response> + Clone>(answers: impl IntoIterator<Item = R>) -> impl Iterator<Item = Site> {
    let answers = Vec::from_iter(answers);
    on_each(move || script(answers.clone()))
}

/// A body with its items at `data` and its continuation at `next`.
fn page(ids: impl IntoIterator<Item = u64>, next: impl Into<Value>) -> Value {
    json!({ "data": rows(ids), "next": next.into() })
}

/// A body with only its items, at `data`.
fn data(ids: impl IntoIterator<Item = u64>) -> Value {
    json!({ "data": rows(ids) })
}

fn with(mut body: Value, key: &str, value: impl Into<Value>) -> Value {
    body[key] = value.into();
    body
}

fn of(total: impl Into<Value>, body: Value) -> Value {
    with(body, "total", total)
}

/// The checkpoint as it comes back from a file.
fn stored(checkpoint: &Checkpoint) -> Checkpoint {
    checkpoint.to_string().parse().unwrap()
}

fn number(request: &Request, name: &str) -> Option<u64> {
    request.query(name).map(|text| text.parse().unwrap())
}

/// Paginators for the bodies above.
impl Site {
    fn by_cursor(&self) -> Paginator {
        self.by_cursor_at("/items")
    }

    fn by_cursor_at(&self, path_and_query: &str) -> Paginator {
        self.get(path_and_query).items_at("data").strategy(Cursor::new("next", "cursor"))
    }

    fn by_link(&self) -> Paginator {
        self.by_link_at("/items")
    }

    fn by_link_at(&self, path_and_query: &str) -> Paginator {
        self.get(path_and_query).items_at("data").strategy(NextUrl::new("next"))
    }

    fn by_offset(&self) -> Paginator {
        self.get("/items").items_at("data").strategy(Offset::new("offset"))
    }

    fn by_detection(&self, path_and_query: &str) -> Paginator {
        self.get(path_and_query).strategy(Detect::new())
    }

    fn by_page(&self) -> Paginator {
        self.get("/items").items_at("data").strategy(PageNumber::new("page"))
    }
}
