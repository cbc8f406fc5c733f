//! HTTP/2, which only reqwest speaks.

use std::io;
use std::sync::Arc;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::SeqCst;

use h2::server::SendResponse;
use h2::{Reason, RecvStream};
use pagination_core::bytes::Bytes;
use pagination_core::{ErrorKind, Paginator, http};
use pagination_testkit::{FakeApi, Fault, Paging};

use super::front::{Front, Identity};
use crate::support::{Site, eventually, list, millis, reqwest_builder};

/// What happens to the second stream, in place of a whole response.
#[derive(Debug, Clone, Copy)]
enum StreamFault {
    /// `RST_STREAM` before the response's head.
    Reset(Reason),
    /// `GOAWAY` with an error, and the connection closes.
    GoAway,
    /// `GOAWAY` without an error. The stream is still answered.
    GracefulGoAway,
    /// Half of the body, and then `RST_STREAM`.
    ResetInBody(Reason),
    /// Half of the body that `Content-Length` promised, and then `END_STREAM`.
    ShortBody,
}

/// A site behind a listener that speaks only HTTP/2, over TLS.
struct Http2 {
    site: Site,
    front: Front,
    streams: Arc<AtomicUsize>,
}

impl Http2 {
    fn new(api: &FakeApi, fault: Option<StreamFault>) -> Self {
        println!("with {fault:?}");
        let identity = Identity::new();
        let [_, reqwest, ..] = identity.clients(None);
        let (site, streams) = (Site::new(reqwest, api), Arc::<AtomicUsize>::default());
        let (acceptor, origin, count) = (identity.acceptor("h2"), site.origin(), Arc::clone(&streams));
        let front = Front::new(move |client| {
            let (handshake, origin, count) = (acceptor.accept(client), origin.clone(), Arc::clone(&count));
            async move {
                let mut connection =
                    h2::server::handshake(handshake.await?).await.map_err(io::Error::other)?;
                while let Some(Ok((request, mut response))) = connection.accept().await {
                    let is_second = count.fetch_add(1, SeqCst) == 1;
                    match fault.filter(|_| is_second) {
                        Some(StreamFault::Reset(reason)) => response.send_reset(reason),
                        Some(StreamFault::GoAway) => connection.abrupt_shutdown(Reason::INTERNAL_ERROR),
                        fault => {
                            if matches!(fault, Some(StreamFault::GracefulGoAway)) {
                                connection.graceful_shutdown();
                            }
                            tokio::spawn(relay(origin.clone(), request, response, fault));
                        }
                    }
                }
                Ok(())
            }
        });
        Self { site, front, streams }
    }

    fn paginator(&self) -> Paginator {
        self.site.api().paginator_at(&format!("https://{}/items", self.front.address))
    }

    fn connections_and_streams(&self) -> (usize, usize) {
        (self.front.connections(), self.streams.load(SeqCst))
    }
}

/// Answers a stream with what the server at `origin` says to the same GET.
async fn relay(
    origin: String,
    request: http::Request<RecvStream>,
    mut response: SendResponse<Bytes>,
    fault: Option<StreamFault>,
) -> Result<(), Box<dyn std::error::Error + Send + Sync>> {
    let url = format!("{origin}{}", request.uri().path_and_query().unwrap());
    let answer = reqwest_builder().build()?.get(url).headers(request.headers().clone()).send().await?;
    let mut head = http::Response::new(());
    (*head.status_mut(), *head.headers_mut()) = (answer.status(), answer.headers().clone());
    let body = answer.bytes().await?;
    let half = body.slice(..body.len() / 2);

    let mut stream = response.send_response(head, false)?;
    match fault {
        Some(StreamFault::ResetInBody(reason)) => {
            stream.send_data(half, false)?;
            // A reset discards the frames that have not left yet. The walk must recover either way.
            tokio::time::sleep(millis(20)).await;
            stream.send_reset(reason);
        }
        Some(StreamFault::ShortBody) => stream.send_data(half, true)?,
        _ => stream.send_data(body, true)?,
    }
    Ok(())
}

/// After each of these the client cannot tell whether the server has moved on to the next page.
const LOSSES: [StreamFault; 6] = [
    StreamFault::Reset(Reason::INTERNAL_ERROR),
    StreamFault::Reset(Reason::CANCEL),
    StreamFault::GoAway,
    StreamFault::ResetInBody(Reason::INTERNAL_ERROR),
    StreamFault::ResetInBody(Reason::NO_ERROR),
    StreamFault::ShortBody,
];

#[test]
fn one_connection_serves_a_whole_walk() {
    let server = Http2::new(&list(Paging::Cursor, 45), None);
    server.site.run(server.paginator().retries(0)).gives(1..=45);
    assert_eq!(server.connections_and_streams(), (1, 5));
}

#[test]
fn a_page_that_is_lost_or_cut_is_retried() {
    for fault in LOSSES {
        let server = Http2::new(&list(Paging::Cursor, 25), Some(fault));
        server.site.run(server.paginator().retries(1)).gives(1..=25);
        let connections = if matches!(fault, StreamFault::GoAway) { 2 } else { 1 };
        assert_eq!(server.connections_and_streams(), (connections, 4));
    }
}

#[test]
fn a_walk_moves_to_a_new_connection_after_a_graceful_goaway() {
    let server = Http2::new(&list(Paging::Cursor, 25), Some(StreamFault::GracefulGoAway));
    server.site.run(server.paginator()).gives(1..=25).in_requests(3);
    assert_eq!(server.front.connections(), 2);
}

#[test]
fn concurrent_pages_share_one_connection_and_arrive_in_order() {
    let arrived = Arc::new(AtomicUsize::new(0));
    let wait_for_four = Fault::edit(move |_, answer| {
        arrived.fetch_add(1, SeqCst);
        eventually("four requests were in flight", || arrived.load(SeqCst) >= 4);
        answer
    });
    let api = list(Paging::Offset, 95).with_total();
    let server =
        Http2::new(&api.when(|request| request.number() > 1, std::iter::repeat(wait_for_four)), None);
    server.site.run(server.paginator().concurrency(4)).gives(1..=95);
    assert_eq!((server.connections_and_streams(), server.site.most_in_flight()), ((1, 10), 4));
}

#[test]
fn a_stateful_walk_has_a_new_connection_for_each_request() {
    let server = Http2::new(&list(Paging::Cursor, 25), None);
    server.site.run(server.paginator().max_pages(1)).gives(1..=10);
    server.site.run(server.paginator().stateful()).gives(1..=25);
    assert_eq!(server.connections_and_streams(), (1 + 3, 1 + 3));
}

#[test]
fn a_stateful_walk_repeats_only_a_stream_that_the_server_refused() {
    for fault in LOSSES {
        let server = Http2::new(&list(Paging::Cursor, 25), Some(fault));
        server.site.run(server.paginator().stateful()).fails(1..=10, ErrorKind::Interrupted);
        assert_eq!(server.streams.load(SeqCst), 2);
    }
    let server = Http2::new(&list(Paging::Cursor, 25), Some(StreamFault::Reset(Reason::REFUSED_STREAM)));
    server.site.run(server.paginator().stateful()).gives(1..=25).in_requests(3);
}
