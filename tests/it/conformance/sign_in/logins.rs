//! A POST that yields a token or cookies.

use std::sync::{Mutex, mpsc};
use std::thread;

use pagination_auth::Login;
use pagination_core::ErrorKind;
use pagination_testkit::{FakeApi, Request, Response};
use serde_json::json;

use super::super::{page, scripted, stored};
use super::{one_of_four, with_folders};
use crate::support::{Client, Site, on_each, secs};

const BODY: &str = r#"{"user": "ann", "password": "open-sesame"}"#;

/// Each login begins a session that is good for three pages. `carried` finds the session in a request.
fn api(carried: fn(&Request) -> Option<&str>) -> FakeApi {
    let state = Mutex::new((0, 0));
    FakeApi::from_fn(move |request| {
        let (logins, pages_left) = &mut *state.lock().unwrap();
        if request.path() == "/login" {
            (*logins, *pages_left) = (*logins + 1, 3);
            let id = format!("session-{logins}");
            let response = Response::json(json!({ "session": { "id": id } })).header("x-session", &id);
            return response.header("set-cookie", format!("sid={id}; HttpOnly"));
        }
        if *pages_left == 0 || carried(request) != Some(&format!("session-{logins}")) {
            return Response::error(401);
        }
        *pages_left -= 1;
        one_of_four(request).into()
    })
}

fn in_cookie(request: &Request) -> Option<&str> {
    request.header("cookie")?.strip_prefix("sid=")
}

#[test]
fn the_session_goes_where_it_is_told_and_is_renewed() {
    let check = |with_token: fn(Login) -> Login, carried| {
        for site in on_each(|| api(carried)) {
            let run = site.run(site.by_cursor().authenticate(with_token(Login::new("/login", BODY))));
            let run = run.gives(1..=4).in_requests(7).hiding(&["session-", "open-sesame"]);
            assert_eq!(run.requests[0].header("content-type"), Some("application/json"));
        }
    };
    check(|login| login, in_cookie);
    check(|login| login.token_from("session.id"), |it| it.header("authorization")?.strip_prefix("Bearer "));
    check(|login| login.token_from("header:X-Session").send_token_at("header:X-Id"), |it| it.header("x-id"));
    check(|login| login.token_from("session.id").send_token_at("s"), |it| it.query("s"));
    check(
        |login| login.token_from("session.id").send_token_at("header:Authorization:Token"),
        |it| it.header("authorization")?.strip_prefix("Token "),
    );
}

#[test]
fn a_form_login_keeps_the_cookie_that_comes_with_its_redirect() {
    let redirect = Response::error(302).header("location", "/home").header("set-cookie", "sid=abcdef");
    for site in scripted([redirect, Response::bytes("<p>Hello"), page([1], ()).into()]) {
        let run = site.run(site.by_cursor().authenticate(Login::new("/login", "user=ann&pass=x"))).gives([1]);
        assert_eq!(run.requests[0].header("content-type"), Some("application/x-www-form-urlencoded"));
        assert!(run.requests[1].body().is_empty());
        assert_eq!(in_cookie(&run.requests[2]), Some("abcdef"));
    }
}

#[test]
fn a_failed_login_is_not_repeated_and_shows_none_of_its_secrets() {
    let echo = json!({ "message": "open-sesame, 731942 or the-api-key is wrong" });
    for (status, words) in [(403, "status 403"), (200, "--login-token")] {
        for site in scripted([Response::json(&echo).status(status)]) {
            let login = Login::new("/login", r#"{"password": "open-sesame", "pin": 731942}"#);
            let run = site.run(site.by_cursor().authenticate(login.header("X-Api-Key", "the-api-key")));
            let run = run.fails([], ErrorKind::Credentials).saying(words).in_requests(1);
            run.hiding(&["open-sesame", "731942", "the-api-key"]);
        }
    }
}

#[test]
fn a_session_in_a_link_is_not_stored_and_a_resumed_walk_sends_its_own() {
    let session = |id: &str| Response::json(json!({ "id": id }));
    let first_page = page([1], "/items?p=2&s=session-1").into();
    for site in scripted([
        session("session-1"),
        first_page,
        Response::error(403),
        session("session-2"),
        page([2], ()).into(),
    ]) {
        let list =
            || site.by_link().authenticate(Login::new("/login", BODY).token_from("id").send_token_at("s"));
        let run = site.run(list()).fails([1], ErrorKind::Status).hiding(&["session-1"]);
        let resumed = site.run(list().resume(stored(&run.checkpoint))).gives([2]);
        assert_eq!(resumed.requests[1].raw_query(), "p=2&s=session-2");
    }
}

#[test]
fn a_kept_session_serves_only_the_same_account() {
    for (transport, folder) in with_folders() {
        let site = Site::new(transport, &api(in_cookie));
        for (body, requests) in [(r#"{"tenant": 7}"#, 2), (r#"{"tenant": 7}"#, 1), (r#"{"tenant": 8}"#, 2)] {
            let login = Login::new("/login", body).token_file(folder.path().join("t"));
            site.run(site.by_cursor().max_items(1).authenticate(login)).gives([1]).in_requests(requests);
        }
    }
}

#[test]
fn a_wrong_password_is_not_posted_again_to_the_form_that_it_leads_back_to() {
    let api = || {
        FakeApi::from_fn(|request| match request.body().is_empty() {
            true => Response::bytes("<form>"),
            false => Response::error(302).header("location", "/login?error"),
        })
    };
    for site in on_each(api) {
        let run = site.run(site.by_cursor().authenticate(Login::new("/login", BODY)));
        run.fails([], ErrorKind::Credentials).saying("without a cookie").in_requests(2);
    }
}

#[test]
fn a_login_may_lead_to_a_page_that_is_not_there() {
    let redirect = Response::error(302).header("location", "/").header("set-cookie", "sid=abcdef");
    for site in scripted([redirect, Response::error(404), page([1], ()).into()]) {
        let run = site.run(site.by_cursor().authenticate(Login::new("/login", BODY))).gives([1]);
        assert_eq!(in_cookie(&run.requests[2]), Some("abcdef"));
    }
    for site in scripted([Response::error(404).header("set-cookie", "route=abcdef")]) {
        let run = site.run(site.by_cursor().authenticate(Login::new("/login", BODY)));
        run.fails([], ErrorKind::Credentials).saying("status 404");
    }
}

#[test]
fn the_whole_body_may_be_the_token() {
    for body in ["abc.def-1\n", "\"abc.def-1\""] {
        for site in scripted([Response::bytes(body), page([1], ()).into()]) {
            let login = Login::new("/login", BODY).token_from(".");
            let run = site.run(site.by_cursor().authenticate(login)).gives([1]);
            assert_eq!(run.requests[1].header("authorization"), Some("Bearer abc.def-1"));
        }
    }
}

#[test]
fn a_login_with_a_slip_in_it_is_not_sent() {
    for (login, words) in [
        (Login::new("/login", r#"{"pw": "open-sesame",}"#), "not valid JSON"),
        (Login::new("/login", "'{pw: open-sesame}'"), "not valid JSON"),
        (Login::new("/login", BODY).send_token_at("s"), "no source"),
    ] {
        for site in on_each(|| api(in_cookie)) {
            let run = site.run(site.by_cursor().authenticate(login.clone())).fails([], ErrorKind::Setup);
            run.saying(words).in_requests(0).hiding(&["open-sesame"]);
        }
    }
}

#[test]
fn a_cookie_that_a_refusal_has_cleared_is_sent_again_if_the_login_sets_the_same() {
    let login = || Response::json(json!({})).header("set-cookie", "sid=abcdef");
    let refusal = Response::error(401).header("set-cookie", "sid=; Max-Age=0");
    for site in scripted([login(), refusal, login(), page([1], ()).into()]) {
        let run = site.run(site.by_cursor().authenticate(Login::new("/login", BODY))).gives([1]);
        assert_eq!(in_cookie(&run.requests[3]), Some("abcdef"));
    }
}

#[test]
fn a_late_response_to_the_old_session_does_not_replace_the_new_cookie() {
    for transport in Client::all() {
        let (release, released) = mpsc::channel();
        let released = Mutex::new(released);
        let api = FakeApi::from_fn(move |request| match (request.path(), request.number()) {
            ("/login", number) => {
                Response::json(json!({})).header("set-cookie", format!("sid=session-{number}"))
            }
            (_, 2) => {
                released.lock().unwrap().recv_timeout(secs(60)).unwrap();
                Response::from(page([1], "2")).header("set-cookie", "sid=session-1")
            }
            _ if in_cookie(request) == Some("session-4") => page([2], ()).into(),
            _ => Response::error(401),
        });
        let site = Site::new(transport, &api);
        let list = site.by_cursor().authenticate(Login::new("/login", BODY));
        let slow = site.rows_in_real_time(&list);
        let slow = thread::spawn(move || slow.map(Result::unwrap).count());
        site.await_requests(2);
        assert_eq!(site.rows_in_real_time(&list).map(Result::unwrap).count(), 1);
        release.send(()).unwrap();
        assert_eq!((slow.join().unwrap(), site.requests().len()), (2, 6));
    }
}
