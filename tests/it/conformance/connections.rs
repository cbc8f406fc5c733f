//! Connections: reuse, refusal and TLS.

use std::net::Ipv4Addr;

use pagination_core::ErrorKind;
use pagination_testkit::{Fault, Paging, Response};
use tokio::net::TcpSocket;

use super::front::{Front, Identity};
use super::{data, script, scripted};
use crate::support::{Client, Site, list, on_each, reqwest_builder, secs, ureq_config};

#[test]
fn one_connection_serves_every_page_and_the_next_walk() {
    for site in on_each(|| list(Paging::Cursor, 50).on_page(2, [Fault::status(503)])) {
        site.run(site.paginator()).gives(1..=50);
        site.run(site.paginator().prefetch(1)).gives(1..=50);
        // reqwest may open a spare while the last one is on its way back to its pool.
        assert!(site.connections() <= 3, "{} connections for 11 requests", site.connections());
    }
}

#[test]
fn a_server_may_close_each_connection_or_send_chunks() {
    let close = || std::iter::repeat(Fault::edit(|_, page| page.header("connection", "close")));
    for site in on_each(|| list(Paging::Cursor, 30).when(|_| true, close())) {
        site.run(site.paginator().retries(0)).gives(1..=30);
    }
    let chunked =
        |body| Response::bytes(body).header("transfer-encoding", "chunked").header("connection", "close");
    let whole = "9\r\n{\"data\":[\r\na\r\n{\"id\":1}]}\r\n0\r\n\r\n";
    for site in scripted([chunked(whole.strip_suffix("0\r\n\r\n").unwrap()), chunked(whole)]) {
        site.run(site.by_cursor()).gives([1]).in_requests(2);
    }
}

#[test]
fn a_connection_that_the_server_has_dropped_costs_no_wait() {
    for site in on_each(|| list(Paging::Cursor, 20).on_page(2, [Fault::hang_up(), Fault::hang_up()])) {
        let run = site.run(site.paginator().retry_jitter(0.0)).gives(1..=20);
        assert_eq!(run.gaps(), [0, 0, 1].map(secs));
    }
}

#[test]
fn a_stateful_walk_never_meets_a_dropped_connection() {
    for site in on_each(|| list(Paging::Cursor, 25)) {
        site.run(site.paginator().stateful()).gives(1..=25).in_requests(3);
        assert_eq!(site.connections(), 3);
    }
}

#[test]
fn a_stateful_walk_takes_no_connection_that_another_walk_left_open() {
    for site in on_each(|| list(Paging::Cursor, 25))
        .filter(|site| site.client.is_ours() || site.client.is_users_agent())
    {
        site.run(site.paginator().max_pages(1)).gives(1..=10);
        site.run(site.paginator().stateful()).gives(1..=25);
        assert_eq!(site.connections(), 1 + 3);
    }
}

#[test]
fn a_refused_connection_is_retried_even_for_a_stateful_walk() {
    // Bound, so that the port is this test's own, and not listening.
    let closed = TcpSocket::new_v4().unwrap();
    closed.bind((Ipv4Addr::LOCALHOST, 0).into()).unwrap();
    for site in on_each(|| list(Paging::Cursor, 1)) {
        let paginator =
            site.api().paginator_at(&format!("http://{}/?api_key=s3cret", closed.local_addr().unwrap()));
        let run = site.run(paginator.clone().retries(0)).fails([], ErrorKind::Connect);
        assert!(
            !format!("{:?} {:?}", run.error(), std::error::Error::source(run.error())).contains("s3cret")
        );
        site.run(paginator.stateful()).fails([], ErrorKind::RetriesExhausted).saying("6 attempts");
    }
}

#[test]
fn https_works_with_a_certificate_that_the_user_trusts() {
    let identity = Identity::new();
    for client in identity.clients(None) {
        let site = Site::new(client, &list(Paging::Cursor, 25));
        let front = Front::tls(&identity, site.address());
        site.run(site.api().paginator_at(&format!("https://{}/items", front.address)))
            .gives(1..=25)
            .in_requests(3);
    }
}

#[test]
fn a_certificate_that_is_not_trusted_fails_without_a_retry() {
    for site in on_each(|| list(Paging::Cursor, 25)) {
        let front = Front::tls(&Identity::new(), site.address());
        let run = site.run(site.api().paginator_at(&format!("https://{}/items", front.address)));
        run.fails([], ErrorKind::Transport).in_requests(0).saying("certificate");
        assert_eq!(front.connections(), 1);
    }
}

#[test]
fn a_users_client_keeps_its_settings_but_cannot_follow_redirects_itself() {
    let other = script([data([9])]).serve().unwrap();
    let config = ureq_config().max_redirects(10).http_status_as_error(true).build();
    let builder = || reqwest_builder().redirect(reqwest::redirect::Policy::limited(10));
    // A built reqwest client's redirects cannot be turned off.
    for client in Client::all_with(config, builder).into_iter().take(3) {
        let site = Site::new(
            client,
            &script([Response::error(302).header("location", other.url()), Response::error(404)]),
        );
        site.run(site.by_cursor()).fails([], ErrorKind::Origin);
        site.run(site.by_cursor()).fails([], ErrorKind::Status);
    }
    assert_eq!(other.connections(), 0);

    for client in
        Client::all_with(ureq_config().https_only(true).build(), || reqwest_builder().https_only(true))
    {
        let site = Site::new(client, &script([data([1])]));
        site.run(site.by_cursor()).fails([], ErrorKind::Transport).in_requests(0);
    }
}
