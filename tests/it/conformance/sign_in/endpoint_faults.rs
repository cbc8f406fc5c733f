//! A token endpoint that is slow, down, misplaced or wrong.

use pagination_auth::OAuth2;
use pagination_core::http::StatusCode;
use pagination_core::{EndOn, ErrorKind, Paginator};
use pagination_strategies::OnePage;
use pagination_testkit::{FakeApi, Fault, Response};
use serde_json::json;

use super::{Provider, SECRET, client, is_for_token, saving};
use crate::support::{FOREVER, Site, eventually, millis, on_each, on_ours, secs};

fn with_faults(faults: impl IntoIterator<Item = impl Into<Fault>>) -> impl Iterator<Item = Site> {
    let faults: Vec<Fault> = faults.into_iter().map(Into::into).collect();
    on_each(move || Provider::default().api().when(is_for_token, faults.clone()))
}

fn redirect(status: u16, target: &str) -> Response {
    Response::error(status).header("location", target)
}

#[test]
fn passing_faults_are_retried_after_the_wait_that_they_name() {
    for site in with_faults([Fault::throttle(secs(30)), Fault::status(503), Fault::hang_up()]) {
        let run = site.run(site.by_oauth(client())).gives(1..=4).in_requests(8);
        assert!(run.gaps()[0] >= secs(30), "{:?}", run.gaps());
    }
    for site in with_faults(vec![Fault::status(503); 9]) {
        site.run(site.by_oauth(client()).retries(2))
            .fails([], ErrorKind::RetriesExhausted)
            .saying("signing in")
            .in_requests(3);
    }
}

#[test]
fn a_silent_endpoint_is_given_up_at_the_timeout() {
    for site in with_faults([Fault::delay(FOREVER)]) {
        site.run(site.by_oauth(client()).timeout(millis(100)).retries(0)).fails([], ErrorKind::Timeout);
    }
}

#[test]
fn the_deadline_ends_the_walk_but_not_the_refresh() {
    for site in with_faults([Fault::delay(secs(1))]) {
        let (oauth, saved) = saving();
        let mut walk = site.rows_in_real_time(&site.by_oauth(oauth).deadline(millis(400)));
        assert_eq!(walk.next().unwrap().unwrap_err().kind(), ErrorKind::Deadline);
        eventually("the new token was saved", || *saved.lock().unwrap() == ["refresh-1"]);
    }
}

#[test]
fn a_refresh_outlives_a_walk_that_is_cancelled_and_dropped() {
    for site in with_faults([Fault::delay(millis(300))]) {
        let (oauth, saved) = saving();
        let mut walk = site.rows_in_real_time(&site.by_oauth(oauth.clone()));
        let handle = walk.cancel_handle();
        let consumer = std::thread::spawn(move || walk.next().unwrap().unwrap_err().kind());
        site.await_requests(1);
        handle.cancel();
        assert_eq!(consumer.join().unwrap(), ErrorKind::Cancelled);

        assert!(pagination_auth::wait_for_refreshes(secs(60)));
        assert_eq!(*saved.lock().unwrap(), ["refresh-1"]);
        site.run(site.by_oauth(oauth)).gives(1..=4);
        assert_eq!(site.grants(), ["refresh-0"]);
    }
}

#[test]
fn only_a_successful_response_with_text_for_a_token_is_believed() {
    let html = Response::bytes("<a href='/in?a=1&access_token=x&refresh_token=y'>")
        .header("content-type", "text/html");
    for (response, words) in [
        (html, "HTML"),
        (Response::json(json!({ "refresh_token": ["This field is not valid."] })).status(400), "status 400"),
        (
            Response::json(json!({ "error": "invalid_grant", "refresh_token": "ref***" })).status(400),
            "sign in again",
        ),
        (
            Response::json(json!({ "access_token": { "value": "x" }, "refresh_token": false })),
            "without `access_token`",
        ),
    ] {
        for site in with_faults(vec![response.clone(); 2]) {
            let (oauth, saved) = saving();
            site.run(site.by_oauth(oauth)).fails([], ErrorKind::Credentials).saying(words);
            assert!(saved.lock().unwrap().is_empty());
        }
    }
}

#[test]
fn a_form_is_read_as_json_is() {
    let as_form = Fault::edit(|_, _| Response::bytes("access_token=access-1&refresh_token=a%2Bb\n"));
    for site in with_faults([as_form]) {
        let (oauth, saved) = saving();
        site.run(site.by_oauth(oauth)).gives(1..=4);
        assert_eq!(*saved.lock().unwrap(), ["a+b"]);
    }
}

#[test]
fn a_failure_to_renew_is_never_the_end_of_the_list() {
    let api = || {
        Provider::expiring_after(2).api().when(|it| is_for_token(it) && it.number() > 1, [Fault::status(404)])
    };
    for site in on_each(api) {
        let paginator = site.by_oauth(client()).end_on(EndOn::Status(StatusCode::NOT_FOUND));
        site.run(paginator).fails(1..=2, ErrorKind::Credentials);
    }
}

#[test]
fn a_redirect_is_followed_only_within_the_origin() {
    for site in with_faults([redirect(307, "/token?v=2")]) {
        site.run(site.by_oauth(client())).gives(1..=4).in_requests(6);
    }
    let other = FakeApi::from_fn(|_| json!({})).serve().unwrap();
    for site in with_faults([redirect(307, &other.url())]) {
        site.run(site.by_oauth(client())).fails([], ErrorKind::Origin).hiding(&[SECRET]);
    }
    assert_eq!(other.requests().len(), 0);
}

#[test]
fn the_endpoint_may_be_on_another_origin() {
    for site in on_each(|| FakeApi::from_fn(super::one_of_four)) {
        let other = Provider::default().api().serve().unwrap();
        let oauth = OAuth2::new(other.origin() + "/token", "app").client_secret(SECRET);
        let run = site.run(site.by_oauth(oauth)).gives(1..=4);
        assert_eq!(run.requests[3].header("authorization"), Some("Bearer access-1"));
    }
}

#[test]
fn the_address_guard_covers_the_endpoint() {
    for site in on_ours(|| Provider::default().api()) {
        // The list has a name, so the guard does not get to see its address before signing in.
        let by_name = site.origin().replace("127.0.0.1", "localhost");
        for origin in [site.origin(), by_name.clone()] {
            let list = Paginator::get(&by_name).strategy(OnePage::new()).public_only();
            let run = site.run(list.authenticate(OAuth2::new(origin + "/token", "app")));
            let run = run.fails([], ErrorKind::Address).in_requests(0);
            assert!(format!("{:#}", run.error()).contains("/token"), "{:#}", run.error());
        }
    }
}
