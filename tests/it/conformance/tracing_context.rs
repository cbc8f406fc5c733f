//! The caller's span reaches every request, hook and page function, on whichever thread or task.

use std::fmt::Debug;
use std::sync::{Arc, LazyLock, Mutex};

use pagination_auth::OAuth2;
use pagination_core::bytes::Bytes;
use pagination_core::function::{self, unboxed};
use pagination_core::{Error, Exchange, Partitions, blocking, http, stream};
use pagination_sync::Collection;
use pagination_testkit::{FakeApi, Fault, Paging, Response};
use serde_json::json;
use tracing::field::Field;
use tracing::{Span, Subscriber, info_span};
use tracing_subscriber::filter::filter_fn;
use tracing_subscriber::layer::{Context, SubscriberExt};
use tracing_subscriber::registry::LookupSpan;
use tracing_subscriber::{Layer, Registry};

use crate::support::{Client, RUNTIME, Row, Site, list, on_each};

/// Sets this thread's subscriber.
///
/// While a process has only one, `tracing` asks the thread that first reaches a span or an event whether anyone wants it, and
/// keeps the answer. That may be another test's thread, so a second subscriber is kept alive.
fn subscribe(subscriber: impl Subscriber + Send + Sync) -> tracing::subscriber::DefaultGuard {
    static SECOND: LazyLock<tracing::Dispatch> = LazyLock::new(|| Registry::default().into());
    LazyLock::force(&SECOND);
    tracing::subscriber::set_default(subscriber)
}

/// The spans that were current at each call of `note`, from the innermost out.
#[derive(Clone, Default)]
struct Seen(Arc<Mutex<Vec<String>>>);

impl Seen {
    fn note(&self) {
        let names = Span::current().with_subscriber(|(id, subscriber)| {
            let spans = subscriber.downcast_ref::<Registry>().unwrap().span(id).unwrap().scope();
            Vec::from_iter(spans.map(|span| span.name())).join(" in ")
        });
        self.0.lock().unwrap().push(names.unwrap_or_default());
    }

    #[track_caller]
    fn assert(&self, at_least: usize, expected: &str) {
        let seen = std::mem::take(&mut *self.0.lock().unwrap());
        assert!(seen.len() >= at_least && seen.iter().all(|spans| spans == expected), "{seen:?}");
    }
}

/// A transport that notes the spans of each request.
struct Noting<T>(T, Seen);

impl<T: blocking::Transport> blocking::Transport for Noting<T> {
    fn send(&self, request: http::Request<Bytes>, exchange: &mut Exchange) -> Result<(), Error> {
        self.1.note();
        self.0.send(request, exchange)
    }
}

impl<T: stream::Transport> stream::Transport for Noting<T> {
    async fn send(&self, request: http::Request<Bytes>, exchange: &mut Exchange) -> Result<(), Error> {
        let sent = self.0.send(request, exchange).await;
        self.1.note();
        sent
    }

    fn spawn(&self, task: impl Future<Output = ()> + Send + 'static) {
        self.0.spawn(task);
    }
}

/// Makes the walk within a span, and pulls it outside, as a handler does that returns a stream.
fn count_noting(site: &Site, list: &impl pagination_core::List, seen: &Seen) -> usize {
    let caller = info_span!("caller");
    match site.client.clone() {
        Client::Ureq(client, _) => {
            caller.in_scope(|| blocking::Items::<Row>::new(Noting(client, seen.clone()), list)).collect_all()
        }
        Client::Reqwest(client, _) => RUNTIME.block_on(
            caller.in_scope(|| stream::Items::<Row>::new(Noting(client, seen.clone()), list)).collect_all(),
        ),
    }
    .unwrap()
    .len()
}

#[test]
fn every_request_and_hook_runs_in_the_walks_span() {
    let _tracing = subscribe(Registry::default());
    let tokens = FakeApi::from_fn(|_| json!({ "access_token": "t0ken" })).serve().unwrap();
    for site in on_each(|| list(Paging::Offset, 45).with_total()) {
        let seen = Seen::default();
        let [in_listener, in_provider] = [seen.clone(), seen.clone()];
        let with_hooks = site.paginator().on_event(move |_| in_listener.note()).token_provider(move |_| {
            in_provider.note();
            Ok("t0ken".to_owned())
        });
        let signing_in =
            site.paginator().authenticate(OAuth2::new(tokens.url(), "app").client_secret("hush"));
        for list in [
            with_hooks.clone(),
            with_hooks.clone().prefetch(2),
            with_hooks.concurrency(3),
            signing_in.prefetch(1),
        ] {
            assert_eq!(count_noting(&site, &list, &seen), 45);
            seen.assert(6, "walk in caller");
        }
        assert_eq!(
            count_noting(
                &site,
                &Partitions::new([site.paginator(), site.paginator().query("b", 1)]).concurrency(2),
                &seen
            ),
            90
        );
        seen.assert(10, "walk in walk in caller");
    }
}

#[test]
fn the_callers_span_stands_in_for_one_that_is_filtered_out() {
    let _tracing = subscribe(Registry::default().with(filter_fn(|it| it.name() == "caller")));
    for site in on_each(|| list(Paging::Cursor, 25)) {
        let seen = Seen::default();
        assert_eq!(count_noting(&site, &site.paginator().prefetch(1), &seen), 25);
        seen.assert(3, "caller");
    }
}

#[test]
fn a_run_of_many_walks_stays_in_the_span_that_it_was_made_in() {
    let _tracing = subscribe(Registry::default());
    let (server, seen) = (list(Paging::Cursor, 25).serve().unwrap(), Seen::default());
    let client =
        Noting(pagination_ureq::Client::from_config(crate::support::ureq_config().build()), seen.clone());
    let rows = Collection::<Row>::new("rows", server.paginator()).concurrency(2);
    assert_eq!(info_span!("caller").in_scope(|| rows.items(client)).collect_all().unwrap().len(), 25);
    seen.assert(3, "walk in caller");
}

#[test]
fn a_page_function_runs_in_the_span_that_first_pulls_its_walk() {
    let _tracing = subscribe(Registry::default());
    let seen = Seen::default();
    let in_function = seen.clone();
    let fetch = move |at: Option<u32>| {
        in_function.note();
        Ok::<_, String>((vec![at], at.is_none().then_some(1)))
    };
    let (ahead, own_type) = (
        function::cursor(fetch.clone()).prefetch(1).items(),
        unboxed::cursor(fetch).items(|it| it.to_string()),
    );
    assert_eq!(info_span!("caller").in_scope(|| (ahead.count(), own_type.count())), (2, 2));
    seen.assert(4, "walk in caller");
}

/// Keeps each event of ours as its fields, without the message.
struct Fields(Arc<Mutex<Vec<String>>>);

impl<S: Subscriber> Layer<S> for Fields {
    fn on_event(&self, event: &tracing::Event<'_>, _: Context<'_, S>) {
        let mut fields = Vec::new();
        event.record(&mut |field: &Field, value: &dyn Debug| {
            if field.name() != "message" {
                fields.push(format!("{field}={value:?}"));
            }
        });
        if event.metadata().target().starts_with("pagination") {
            self.0.lock().unwrap().push(fields.join(" "));
        }
    }
}

#[test]
fn events_have_the_url_the_page_the_attempt_and_the_status() {
    let events = Arc::<Mutex<Vec<String>>>::default();
    let _tracing = subscribe(Registry::default().with(Fields(Arc::clone(&events))));
    for site in on_each(|| list(Paging::Cursor, 5).on_page(1, [Fault::from(Response::error(503))])) {
        site.run(site.paginator().secret_query("key", "s3cret").prefetch(1)).gives(1..=5);
        let rest = [
            "attempt=1",
            "attempt=1 status=503",
            "attempt=1 status=503",
            "attempt=2",
            "attempt=2 status=200",
        ];
        let expected = rest.map(|rest| format!("url=\"{}?key=***\" page=1 {rest}", site.url()));
        assert_eq!(std::mem::take(&mut *events.lock().unwrap()), expected);
    }
}
