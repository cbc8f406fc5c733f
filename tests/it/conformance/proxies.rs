//! HTTP proxies: what they are sent, their refusals, and the hosts that go without them.

use std::net::SocketAddr;
use std::process::Command;
use std::sync::{Arc, Mutex};

use pagination_core::{ErrorKind, Paginator};
use pagination_strategies::Cursor;
use pagination_testkit::{Fault, Paging, Request};
use tokio::io::{AsyncBufReadExt, AsyncReadExt, AsyncWriteExt, BufReader, copy, copy_bidirectional};
use tokio::net::TcpStream;

use super::front::{Front, Identity};
use super::{page, script};
use crate::support::{Built, Client, Site, list};

const LOGIN: &str = "ann:s3cret%40";
/// `ann:s3cret@` in Base64.
const ENCODED_LOGIN: &str = "YW5uOnMzY3JldEA=";

/// An HTTP proxy that leads to one server, whatever it is asked for.
pub(super) struct Proxy {
    pub(super) front: Front,
    heads: Arc<Mutex<Vec<String>>>,
}

impl Proxy {
    /// `refusal` is given each request's number, from 1, and may return a status to refuse it with.
    pub(super) fn new(
        server: SocketAddr,
        refusal: impl Fn(usize) -> Option<u16> + Copy + Send + 'static,
    ) -> Self {
        let heads = Arc::<Mutex<Vec<String>>>::default();
        let seen = Arc::clone(&heads);
        let front = Front::new(move |client| {
            let seen = Arc::clone(&seen);
            serve(client, server, move |head| {
                let mut seen = seen.lock().unwrap();
                seen.push(head.to_owned());
                refusal(seen.len())
            })
        });
        Self { front, heads }
    }

    fn url(&self) -> String {
        format!("http://{LOGIN}@{}", self.front.address)
    }

    fn heads(&self) -> Vec<String> {
        self.heads.lock().unwrap().clone()
    }
}

async fn serve(
    mut client: TcpStream,
    server: SocketAddr,
    refusal: impl Fn(&str) -> Option<u16>,
) -> std::io::Result<()> {
    let mut server = TcpStream::connect(server).await?;
    let mut client = BufReader::new(&mut client);
    loop {
        let head = read_head(&mut client).await?;
        if let Some(status) = refusal(&head) {
            // Some proxies' error pages quote the request.
            let start =
                format!("HTTP/1.1 {status} No\r\nConnection: close\r\nContent-Length: {}", head.len());
            return client.write_all(format!("{start}\r\n\r\n{head}").as_bytes()).await;
        }
        if head.starts_with("CONNECT ") {
            client.write_all(b"HTTP/1.1 200 OK\r\n\r\n").await?;
            return copy_bidirectional(&mut client, &mut server).await.map(drop);
        }
        let (method, url) = head.split_once(" http://").expect("the request is in absolute form");
        server.write_all(format!("{method} {}", &url[url.find('/').unwrap()..]).as_bytes()).await?;
        copy(&mut (&mut client).take(body_len(&head)), &mut server).await?;

        let mut response = BufReader::new(&mut server);
        let head = read_head(&mut response).await?;
        client.write_all(head.as_bytes()).await?;
        copy(&mut response.take(body_len(&head)), &mut client).await?;
    }
}

async fn read_head(reader: &mut (impl AsyncBufReadExt + Unpin)) -> std::io::Result<String> {
    let mut head = String::new();
    while !head.ends_with("\r\n\r\n") {
        if reader.read_line(&mut head).await? == 0 {
            return Err(std::io::ErrorKind::UnexpectedEof.into());
        }
    }
    Ok(head)
}

fn header_values<'a>(head: &'a str, name: &str) -> Vec<&'a str> {
    let headers = head.lines().filter_map(|line| line.split_once(": "));
    headers.filter(|header| header.0.eq_ignore_ascii_case(name)).map(|header| header.1).collect()
}

fn body_len(head: &str) -> u64 {
    header_values(head, "content-length").first().map_or(0, |len| len.parse().unwrap())
}

/// A site whose client goes through a proxy.
struct Proxied {
    site: Site,
    proxy: Proxy,
    url: String,
    _tls: Front,
}

/// Serves 25 items to each transport, by `scheme`. The server closes its connection after the first page.
fn proxied(
    scheme: &str,
    refusal: impl Fn(usize) -> Option<u16> + Copy + Send + 'static,
) -> impl Iterator<Item = Proxied> {
    (0..5).map(move |which| {
        let identity = Identity::new();
        let close = Fault::edit(|_, page| page.header("connection", "close"));
        let api = list(Paging::Cursor, 25).on_page(1, [close]);
        let mut site = Site::new(Client::all()[which].clone(), &api);
        let tls = Front::tls(&identity, site.address());
        let address = if scheme == "https" { tls.address } else { site.address() };
        let proxy = Proxy::new(address, refusal);
        site.client = identity.clients(Some(proxy.url()))[which].clone();
        Proxied { site, proxy, url: format!("{scheme}://{address}/items"), _tls: tls }
    })
}

#[test]
fn plain_http_is_sent_in_absolute_form_with_the_login() {
    for (which, proxy_scheme) in [(0, "http"), (1, "http"), (0, "https"), (1, "https")] {
        let api = script([page([1], "b"), page([2], "c"), page([3], ())]);
        let mut site = Site::new(Client::all()[which].clone(), &api);
        let (identity, proxy) = (Identity::new(), Proxy::new(site.address(), |_| None));
        let tls = Front::tls(&identity, proxy.front.address);
        let address = if proxy_scheme == "https" { tls.address } else { proxy.front.address };
        site.client = identity.clients(Some(format!("{proxy_scheme}://{LOGIN}@{address}")))[which].clone();

        // The body is larger than ureq's buffer, and no part of it may be taken for a request line.
        let body = serde_json::json!({ "q": "GET / HTTP/1.1 ".repeat(20_000) });
        let paginator = Paginator::post(site.origin() + "/items").json(&body).items_at("data");
        let run = site.run(paginator.strategy(Cursor::new("next", "cursor")).retries(0)).gives(1..=3);
        assert!(run.requests.iter().map(Request::json).all(|received| received == body));

        assert_eq!(proxy.heads().len(), 3);
        for (head, query) in proxy.heads().iter().zip(["", "?cursor=b", "?cursor=c"]) {
            assert!(head.starts_with(&format!("POST {}/items{query} HTTP/1.1\r\n", site.origin())), "{head}");
            assert_eq!(header_values(head, "host"), [site.address().to_string()]);
            assert_eq!(header_values(head, "proxy-authorization"), [format!("Basic {ENCODED_LOGIN}")]);
        }
        // reqwest may open a spare while the last one is on its way back to its pool.
        assert!(which == 1 || proxy.front.connections() == 1, "ureq keeps its connection to the proxy");
    }
}

#[test]
fn a_requests_own_proxy_authorization_replaces_the_login() {
    for Proxied { site, proxy, .. } in proxied("http", |_| None) {
        site.run(site.paginator().header("Proxy-Authorization", "Bearer mine").max_pages(1)).gives(1..=10);
        assert_eq!(header_values(&proxy.heads()[0], "proxy-authorization"), ["Bearer mine"]);
    }
}

#[test]
fn https_is_tunnelled_and_only_the_proxy_sees_the_login() {
    for Proxied { site, proxy, url, _tls } in proxied("https", |_| None) {
        let run = site.run(site.api().paginator_at(&url)).gives(1..=25);
        assert!(run.requests.iter().all(|request| request.header("proxy-authorization").is_none()));
        let head = &proxy.heads()[0];
        assert!(head.starts_with("CONNECT 127.0.0.1:"), "{head}");
        assert_eq!(header_values(head, "proxy-authorization"), [format!("Basic {ENCODED_LOGIN}")]);
    }
}

#[test]
fn a_proxy_that_refuses_is_asked_once() {
    for (scheme, status, kind, words) in [
        ("http", 407, ErrorKind::Status, "407 (Proxy Authentication Required)"),
        ("https", 407, ErrorKind::Transport, "the proxy wants a valid login"),
        ("https", 403, ErrorKind::Transport, "the proxy refused a tunnel"),
    ] {
        for Proxied { site, proxy, url, _tls } in proxied(scheme, move |_| Some(status)) {
            let run = site.run(site.api().paginator_at(&url)).fails([], kind).saying(words);
            assert_eq!(proxy.heads().len(), 1);
            let all = format!("{0:#} {0:?} {1:?}", run.error(), run.error().body_excerpt());
            assert!(!all.contains("s3cret") && !all.contains(ENCODED_LOGIN), "{all}");
        }
    }
}

#[test]
fn a_proxy_that_fails_during_a_walk_is_asked_again() {
    for scheme in ["http", "https"] {
        for Proxied { site, proxy, url, _tls } in proxied(scheme, |number| (number == 2).then_some(503)) {
            site.run(site.api().paginator_at(&url)).gives(1..=25).in_requests(3);
            assert!(proxy.heads().len() >= 3);
        }
    }
}

const URLS: &str = "PAGINATION_TEST_URLS";

/// A process cannot safely change its own environment, so `outcomes_under` runs this in a child. It does nothing otherwise.
#[test]
#[ignore = "it is a part of other tests"]
fn walk_by_the_environment() {
    let (ureq, reqwest) = (pagination_ureq::Client::new(), pagination_reqwest::Client::new());
    for client in [Client::Ureq(ureq, Built::ByUs), Client::Reqwest(reqwest, Built::ByUs)] {
        for url in std::env::var(URLS).iter().flat_map(|urls| urls.split(' ')) {
            let page = client.pages(&list(Paging::Cursor, 5).paginator_at(url).retries(0)).next().unwrap();
            println!(
                "outcome: {}",
                page.map_or_else(|error| error.to_string(), |page| format!("{} items", page.len()))
            );
        }
    }
}

/// What `Client::new()` of each transport gets from each of `urls`, with only these variables set.
fn outcomes_under(variables: &[(&str, &str)], urls: &[String]) -> Vec<String> {
    let child = Command::new(std::env::current_exe().unwrap())
        .args(["--exact", "conformance::proxies::walk_by_the_environment", "--ignored", "--nocapture"])
        .env_clear()
        .env(URLS, urls.join(" "))
        .envs(variables.iter().copied())
        .output()
        .unwrap();
    let printed = String::from_utf8(child.stdout).unwrap();
    printed.lines().filter_map(|line| Some(line.split_once("outcome: ")?.1.to_owned())).collect()
}

#[test]
fn no_proxy_may_name_a_port() {
    let [exempt, other] = [(); 2].map(|()| list(Paging::Cursor, 5).serve().unwrap());
    let proxy = Proxy::new(other.address(), |_| None);
    let variables =
        [("HTTP_PROXY", &*proxy.url()), ("NO_PROXY", &format!("api.example, {}", exempt.address()))];
    assert_eq!(outcomes_under(&variables, &[exempt.url(), other.url()]), ["5 items"; 4]);
    assert_eq!((exempt.requests().len(), other.requests().len(), proxy.heads().len()), (2, 2, 2));
    assert!(proxy.heads().iter().all(|head| head.contains(ENCODED_LOGIN)));
}

#[test]
fn a_proxy_that_cannot_be_used_is_not_bypassed() {
    let server = list(Paging::Cursor, 5).serve().unwrap();
    for url in ["http://ann:s3cret@a b", "127.0.0.1:99999", "ftp://127.0.0.1:1", "socks5://127.0.0.1:1"] {
        let outcomes = outcomes_under(&[("http_proxy", url)], &[server.url()]);
        assert_eq!((outcomes.len(), server.requests().len()), (2, 0), "{outcomes:?}");
        // reqwest may have been built with SOCKS, so it is left to try.
        let named = if url.starts_with("socks") { &outcomes[..1] } else { &outcomes[..] };
        assert!(
            named.iter().all(|it| it.starts_with("http_proxy is not") && !it.contains("s3cret")),
            "{outcomes:?}"
        );
    }
}

#[test]
fn under_cgi_only_the_variable_in_capitals_is_ignored() {
    let server = list(Paging::Cursor, 5).serve().unwrap();
    for (name, through_the_proxy) in [("HTTP_PROXY", 0), ("http_proxy", 2), ("ALL_PROXY", 2)] {
        let proxy = Proxy::new(server.address(), |_| None);
        let outcomes = outcomes_under(&[("REQUEST_METHOD", "GET"), (name, &proxy.url())], &[server.url()]);
        assert_eq!(
            (outcomes, proxy.heads().len()),
            (vec!["5 items".to_owned(); 2], through_the_proxy),
            "{name}"
        );
    }
}
