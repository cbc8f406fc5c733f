//! Bodies without a length, whose connection ends in a reset or in TLS without its closing alert.

use std::io::Write;
use std::sync::Arc;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::SeqCst;
use std::time::Duration;

use pagination_core::{ErrorKind, Paginator, Verdict, WarningKind};
use pagination_strategies::LinkHeader;
use pagination_testkit::Paging;
use tokio::io::{AsyncRead, AsyncReadExt, AsyncWrite, AsyncWriteExt};

use super::front::{Front, Identity};
use crate::support::{Client, Site, for_seeds, list, millis};

#[derive(Debug, Clone, Copy, PartialEq)]
enum Close {
    Clean,
    /// By a reset, or under TLS without the alert.
    Abrupt,
}

/// A response without a length: its headers, its body, and how the connection then closes.
type Answer = (String, Vec<u8>, Close);

/// A server of such responses, for one client.
struct Unframed {
    site: Site,
    front: Front,
    is_secure: bool,
}

impl Unframed {
    /// `answer` is given the number of the request, from 0, and its head.
    fn each(answer: impl Fn(usize, &str) -> Answer + Send + Sync + 'static) -> impl Iterator<Item = Self> {
        let (identity, answer) = (Identity::new(), Arc::new(answer));
        let clients = identity.clients(None).into_iter().flat_map(|it| [(it.clone(), false), (it, true)]);
        clients.map(move |(client, is_secure)| {
            Self::new(client, is_secure.then_some(&identity), Arc::clone(&answer))
        })
    }

    fn new(
        client: Client,
        tls: Option<&Identity>,
        answer: Arc<impl Fn(usize, &str) -> Answer + Send + Sync + 'static>,
    ) -> Self {
        let (acceptor, count) = (tls.map(|identity| identity.acceptor("http/1.1")), AtomicUsize::new(0));
        let front = Front::new(move |mut socket| {
            let (acceptor, answer, number) =
                (acceptor.clone(), Arc::clone(&answer), count.fetch_add(1, SeqCst));
            async move {
                if let Some(acceptor) = acceptor {
                    return respond(&mut acceptor.accept(socket).await?, |head| answer(number, head))
                        .await
                        .map(drop);
                }
                if respond(&mut socket, |head| answer(number, head)).await? == Close::Abrupt {
                    // A reset may overtake bytes that the client has not read.
                    tokio::time::sleep(millis(20)).await;
                    socket.set_zero_linger()?;
                }
                Ok(())
            }
        });
        Self { site: Site::new(client, &list(Paging::Cursor, 0)), front, is_secure: tls.is_some() }
    }

    fn list(&self) -> Paginator {
        let scheme = if self.is_secure { "https" } else { "http" };
        Paginator::get(format!("{scheme}://{}/items?p=0", self.front.address))
            .strategy(LinkHeader::new())
            .retry_delay(Duration::ZERO)
    }
}

async fn respond(
    stream: &mut (impl AsyncRead + AsyncWrite + Unpin),
    answer: impl FnOnce(&str) -> Answer,
) -> std::io::Result<Close> {
    let mut head = String::new();
    while !head.ends_with("\r\n\r\n") {
        head.push(stream.read_u8().await?.into());
    }
    let (headers, body, close) = answer(&head);
    stream.write_all(&[format!("HTTP/1.1 200 OK\r\n{headers}\r\n").as_bytes(), &body].concat()).await?;
    stream.flush().await?;
    if close == Close::Clean {
        stream.shutdown().await?;
    }
    Ok(close)
}

const FORMATS: [&str; 3] = ["application/x-ndjson", "text/csv", "application/json"];

fn page_in(format: &str, ids: std::ops::RangeInclusive<u64>, close: Close) -> Answer {
    let body: String = match format {
        "text/csv" => ids.fold("id,name\n".to_owned(), |table, id| table + &format!("{id},n\n")),
        "application/json" => crate::support::rows(ids).to_string(),
        _ => ids.map(|id| format!("{{\"id\":{id}}}\n")).collect(),
    };
    (format!("Content-Type: {format}\r\n"), body.into(), close)
}

fn page_number(head: &str) -> u64 {
    head.split_once("?p=").unwrap().1[..1].parse().unwrap()
}

/// Page `number` of three, with three items each.
fn linked(format: &str, number: u64, close: Close) -> Answer {
    let (headers, body, close) = page_in(format, number * 3 + 1..=number * 3 + 3, close);
    let link = if number < 2 { format!("Link: <?p={}>; rel=next\r\n", number + 1) } else { String::new() };
    (headers + &link, body, close)
}

#[test]
#[cfg_attr(feature = "client-features", ignore = "the HTTP client decompresses by itself")]
fn lines_that_are_cut_off_once_are_requested_again() {
    for format in &FORMATS[..2] {
        let answer = |number, _: &str| match number {
            0 => page_in(format, 1..=2, Close::Abrupt),
            _ => page_in(format, 1..=5, Close::Clean),
        };
        for server in Unframed::each(answer) {
            let run = server.site.run(server.list());
            match server.site.client.is_users_agent() {
                true => run.warns(1..=5, WarningKind::PartialPage, "from_config"),
                false => run.gives(1..=5),
            };
            assert_eq!(server.front.connections(), 2);
        }
    }
}

#[test]
fn a_server_that_always_ends_so_is_doubted_and_stays_usable() {
    for format in &FORMATS[..2] {
        for server in Unframed::each(|_, head| linked(format, page_number(head), Close::Abrupt)) {
            server.site.run(server.list()).warns(1..=9, WarningKind::PartialPage, "may be cut off");
            assert_eq!(server.front.connections(), 4, "only the first page is requested twice");
            server.site.run(server.list().retries(0)).warns(
                1..=9,
                WarningKind::PartialPage,
                "may be cut off",
            );
            server.site.run(server.list().stateful().strict()).fails(1..=9, ErrorKind::Incomplete);
        }
    }
}

#[test]
fn a_body_that_shows_its_own_end_needs_no_clean_close() {
    let answer = |_, head: &str| match page_number(head) {
        0 => linked("application/json", 0, Close::Abrupt),
        1 => {
            let (headers, body, close) = linked("application/x-ndjson", 1, Close::Abrupt);
            (format!("{headers}Content-Length: {}\r\nConnection: close\r\n", body.len()), body, close)
        }
        _ => linked("application/json", 2, Close::Abrupt),
    };
    for server in Unframed::each(answer) {
        server.site.run(server.list().strict().retries(0)).gives(1..=9);
    }
}

/// NDJSON with a member of gzip for every three of `count` items.
fn in_members(count: u64, close: Close) -> Answer {
    let members = (1..=count).step_by(3).map(|id| gzip(&page_in(FORMATS[0], id..=id + 2, close).1));
    (
        format!("Content-Type: {}\r\nContent-Encoding: gzip\r\n", FORMATS[0]),
        members.flatten().collect(),
        close,
    )
}

pub(super) fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut packer = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::none());
    packer.write_all(bytes).unwrap();
    packer.finish().unwrap()
}

#[test]
#[cfg_attr(feature = "client-features", ignore = "the HTTP client decompresses by itself")]
fn a_member_of_gzip_is_the_whole_body_only_if_it_is_so_twice() {
    let answer = |number, _: &str| {
        if number == 0 { in_members(3, Close::Abrupt) } else { in_members(9, Close::Clean) }
    };
    for server in Unframed::each(answer).filter(|server| !server.site.client.is_users_agent()) {
        server.site.run(server.list()).gives(1..=9);
    }
    for server in
        Unframed::each(|_, _| in_members(3, Close::Abrupt)).filter(|it| !it.site.client.is_users_agent())
    {
        server.site.run(server.list()).gives(1..=3);
        server.site.run(server.list().retries(0)).warns(1..=3, WarningKind::PartialPage, "may be cut off");
    }
}

#[test]
#[cfg_attr(feature = "client-features", ignore = "the HTTP client decompresses by itself")]
fn only_the_same_member_twice_shows_that_a_server_sends_one() {
    let packed = |number| {
        let (headers, body, close) = linked(FORMATS[0], number, Close::Abrupt);
        (headers + "Content-Encoding: gzip\r\n", gzip(&body), close)
    };
    for server in
        Unframed::each(move |_, head| packed(page_number(head))).filter(|it| it.site.client.is_ours())
    {
        server.site.run(server.list()).gives(1..=9);
        assert_eq!(server.front.connections(), 4, "only the first page is requested twice");
    }
    // This server moves on with every request.
    for server in Unframed::each(move |number, _| packed(number as u64)).filter(|it| it.site.client.is_ours())
    {
        server.site.run(server.list()).warns(4..=9, WarningKind::PartialPage, "may be cut off");
    }
}

#[test]
fn a_cut_within_a_line_is_held_against_its_retry_too() {
    for cut in ["{\"id\":1}", "{\"id\":1}\n{\"i"] {
        let answer = move |number, _: &str| match page_in(FORMATS[0], 1..=1, Close::Abrupt) {
            (headers, _, close) if number == 0 => (headers, cut.into(), close),
            (headers, ..) => (headers, Vec::new(), Close::Clean),
        };
        for server in Unframed::each(answer).filter(|server| !server.site.client.is_users_agent()) {
            server
                .site
                .run(server.list().retries(1))
                .fails([], ErrorKind::RetriesExhausted)
                .saying("--stateful");
        }
    }
}

#[test]
fn a_retry_with_less_than_the_page_had_is_no_page_and_no_end() {
    for close in [Close::Clean, Close::Abrupt] {
        let answer = move |number, _: &str| {
            page_in(
                FORMATS[0],
                1..=if number == 0 { 5 } else { 0 },
                if number == 0 { Close::Abrupt } else { close },
            )
        };
        for server in Unframed::each(answer).filter(|server| !server.site.client.is_users_agent()) {
            server
                .site
                .run(server.list().retries(2))
                .fails([], ErrorKind::RetriesExhausted)
                .saying("less of it");
        }
    }
}

#[test]
fn chunks_may_be_announced_twice_or_beside_identity() {
    for (headers, body) in [
        ("Transfer-Encoding: chunked\r\nTransfer-Encoding: chunked\r\n", "a\r\n[{\"id\":1}]\r\n0\r\n\r\n"),
        ("transfer-encoding: identity, Chunked\r\n", "a\r\n[{\"id\":1}]\r\n0\r\n\r\n"),
        ("Transfer-Encoding: identity\r\n", "[{\"id\":1}]"),
    ] {
        for server in Unframed::each(move |_, _| (headers.to_owned(), body.into(), Close::Clean)) {
            let run = server.site.run(server.list());
            if server.site.client.is_users_agent() {
                run.fails([], ErrorKind::Transport)
            } else {
                run.gives([1])
            };
        }
    }
}

#[test]
fn however_bodies_are_cut_a_proved_list_is_whole() {
    let identity = Identity::new();
    let (clients, mut verdicts) = (identity.clients(None), Vec::new());
    for_seeds(0..150, |rng| {
        let (format, seed, odds) = (rng.choice(FORMATS).unwrap(), rng.u64(..), rng.usize(2..6));
        let answer = move |number: usize, head: &str| {
            let mut rng = fastrand::Rng::with_seed(seed.wrapping_add(number as u64));
            let (headers, mut body, close) = linked(format, page_number(head), Close::Clean);
            if rng.usize(..odds) > 0 {
                return (headers, body, close);
            }
            let line_ends =
                Vec::from_iter((0..=body.len()).filter(|&len| len == 0 || body[len - 1] == b'\n'));
            body.truncate(if rng.bool() { rng.choice(line_ends).unwrap() } else { rng.usize(..=body.len()) });
            (headers, body, Close::Abrupt)
        };
        let server = Unframed::new(
            rng.choice(&clients).unwrap().clone(),
            rng.bool().then_some(&identity),
            Arc::new(answer),
        );
        let list = server.list().retries(rng.u32(0..4)).concurrency(rng.usize(1..3));
        let mut walk =
            server.site.rows(&if rng.usize(..4) == 0 { list.stateful().concurrency(1) } else { list });
        let ids = Vec::from_iter(walk.by_ref().flatten().map(|row| row.id));
        let verdict = walk.verdict().unwrap();
        assert!(verdict != Verdict::Proved || ids == Vec::from_iter(1..=9), "{format}: {ids:?}");
        verdicts.push(verdict);
    });
    let was_seen = |verdict| verdicts.len() == 1 || verdicts.contains(&verdict);
    assert!([Verdict::Proved, Verdict::Doubted, Verdict::Failed].into_iter().all(was_seen));
}
