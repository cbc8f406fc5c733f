//! An axum service that streams an upstream list to its caller, through the reqwest-middleware client that it already has.
//!
//! The handler's span holds the caller's trace id. The middleware reads it from the current span, as OpenTelemetry's does,
//! also for the pages that are fetched ahead on another task. When the caller hangs up, the walk is dropped, and stops.

use std::error::Error;
use std::net::Ipv4Addr;
use std::sync::Arc;

use axum::body::Body;
use axum::extract::State;
use axum::http::{Extensions, HeaderMap, HeaderValue};
use futures_util::TryStreamExt;
use futures_util::future::BoxFuture;
use pagination_client::reqwest::{Client, reqwest};
use pagination_client::serde_json::{Value, json};
use pagination_testkit::{FakeApi, Paging};
use reqwest_middleware::Next;
use tracing::Span;
use tracing_subscriber::Registry;
use tracing_subscriber::registry::LookupSpan;

const TRACE_HEADER: &str = "x-trace-id";

struct App {
    upstream: Client,
    orders_url: String,
}

/// `GET /orders`: every upstream order, as NDJSON. If the walk fails, the response is broken off, and cannot pass for whole.
async fn orders(State(app): State<Arc<App>>, headers: HeaderMap) -> Body {
    let _in_span = span_with(headers.get(TRACE_HEADER)).entered();
    let orders = pagination_client::get(&app.orders_url).prefetch(2);
    Body::from_stream(app.upstream.items::<Value>(&orders).map_ok(|order| format!("{order}\n")))
}

/// Starts the service on loopback, and gives its URL.
async fn serve(app: Arc<App>) -> std::io::Result<String> {
    let listener = tokio::net::TcpListener::bind((Ipv4Addr::LOCALHOST, 0)).await?;
    let url = format!("http://{}/orders", listener.local_addr()?);
    let router = axum::Router::new().route("/orders", axum::routing::get(orders)).with_state(app);
    tokio::spawn(axum::serve(listener, router).into_future());
    Ok(url)
}

/// The client that the whole service shares.
fn shared_client() -> reqwest::Result<reqwest_middleware::ClientWithMiddleware> {
    let client = reqwest::Client::builder().no_proxy().redirect(reqwest::redirect::Policy::none()).build()?;
    Ok(reqwest_middleware::ClientBuilder::new(client).with(pass_on_the_trace_id).build())
}

#[derive(Clone)]
struct TraceId(HeaderValue);

fn span_with(trace_id: Option<&HeaderValue>) -> Span {
    let span = tracing::info_span!("request");
    span.with_subscriber(|(id, subscriber)| {
        subscriber.downcast_ref::<Registry>()?.span(id)?.extensions_mut().insert(TraceId(trace_id?.clone()));
        Some(())
    });
    span
}

fn pass_on_the_trace_id<'a>(
    mut request: reqwest::Request,
    extensions: &'a mut Extensions,
    next: Next<'a>,
) -> BoxFuture<'a, reqwest_middleware::Result<reqwest::Response>> {
    let found = Span::current().with_subscriber(|(id, subscriber)| {
        let mut outwards = subscriber.downcast_ref::<Registry>()?.span(id)?.scope();
        outwards.find_map(|span| span.extensions().get::<TraceId>().cloned())
    });
    if let Some(TraceId(id)) = found.flatten() {
        request.headers_mut().insert(TRACE_HEADER, id);
    }
    next.run(request, extensions)
}

async fn call(url: &str, trace_id: &str) -> reqwest::Result<reqwest::Response> {
    reqwest::Client::builder().no_proxy().build()?.get(url).header(TRACE_HEADER, trace_id).send().await
}

#[tokio::main(flavor = "current_thread")]
pub(crate) async fn main() -> Result<(), Box<dyn Error>> {
    let _tracing = tracing::subscriber::set_default(Registry::default());
    let upstream =
        FakeApi::new(Paging::Cursor, (1..=5).map(|id| json!({ "id": id }))).page_size(2).serve()?;
    let app = App { upstream: Client::from_service(shared_client()?), orders_url: upstream.url() };

    let orders = call(&serve(app.into()).await?, "trace-7").await?.text().await?;
    println!("{}", orders.trim_end());
    for request in upstream.requests() {
        println!("an upstream request had {}", request.header(TRACE_HEADER).unwrap_or("no trace id"));
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::AtomicBool;
    use std::sync::atomic::Ordering::SeqCst;
    use std::time::Duration;

    use pagination_testkit::{Fault, Server};
    use tracing_subscriber::layer::{Context, Layer, SubscriberExt};

    use super::*;

    /// The service, before 1,000 upstream orders at 10 a page. The first request for page 4 meets `fault`.
    async fn service(fault: Fault) -> (String, Server) {
        let orders = FakeApi::new(Paging::Cursor, (1..=1000).map(|id| json!({ "id": id })));
        let upstream = orders.on_page(4, [fault]).serve().unwrap();
        let app =
            App { upstream: Client::from_service(shared_client().unwrap()), orders_url: upstream.url() };
        (serve(app.into()).await.unwrap(), upstream)
    }

    async fn wait_until(holds: impl Fn() -> bool) {
        let waiting = async {
            while !holds() {
                tokio::time::sleep(Duration::from_millis(1)).await;
            }
        };
        tokio::time::timeout(Duration::from_secs(20), waiting).await.expect("it never happened");
    }

    #[tokio::test]
    async fn each_upstream_request_has_its_own_callers_trace_id() {
        let _tracing = tracing::subscriber::set_default(Registry::default());
        let (url, upstream) = service(Fault::hang_up()).await;

        let lines = async |id| call(&url, id).await.unwrap().text().await.unwrap().lines().count();
        assert_eq!(tokio::join!(lines("ann"), lines("bob")), (1000, 1000));

        let requests = upstream.requests();
        let with = |id| requests.iter().filter(|request| request.header(TRACE_HEADER) == Some(id)).count();
        // There are 100 pages for each caller, and one retry.
        assert_eq!(
            (with("ann").min(with("bob")), with("ann") + with("bob"), requests.len()),
            (100, 201, 201)
        );
    }

    #[tokio::test]
    async fn no_request_goes_out_after_the_caller_hangs_up() {
        let is_over = Arc::<AtomicBool>::default();
        let _tracing =
            tracing::subscriber::set_default(Registry::default().with(WatchTheWalk(Arc::clone(&is_over))));
        let (url, upstream) = service(Fault::delay(Duration::MAX)).await;

        let response = call(&url, "ann").await.unwrap();
        wait_until(|| upstream.requests().len() == 4).await;
        assert!(!is_over.load(SeqCst));
        drop(response);

        // A walk that lived on would ask for page 4 again after its timeout.
        wait_until(|| is_over.load(SeqCst)).await;
        assert_eq!(upstream.requests().len(), 4);
    }

    /// The handler's span closes only once its walk, and every task that could send for that, are gone.
    struct WatchTheWalk(Arc<AtomicBool>);

    impl Layer<Registry> for WatchTheWalk {
        fn on_close(&self, id: tracing::Id, context: Context<'_, Registry>) {
            self.0.fetch_or(context.span(&id).is_some_and(|span| span.name() == "request"), SeqCst);
        }
    }
}
