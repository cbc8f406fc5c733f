//! Which cookies go back to the server, and in what order.

use pagination_testkit::Response;
use serde_json::Value;

use super::{page, scripted};

/// Asserts what is sent to `path` after pages at `/api/v1/items` have set these cookies, one each.
#[track_caller]
fn assert_sent(lines: &[&str], path: &str, expected: Option<&str>) {
    let setting = (1..).zip(lines).map(|(id, line)| {
        let next = if id == lines.len() as u64 { path } else { "/api/v1/items" };
        Response::json(page([id], format!("{next}?p={id}"))).header("set-cookie", line)
    });
    let last = lines.len() as u64 + 1;
    for site in scripted(Vec::from_iter(setting.chain([Response::json(page([last], Value::Null))]))) {
        let run = site.run(site.by_link_at("/api/v1/items").cookies()).gives(1..=last);
        assert_eq!(run.requests.last().unwrap().header("cookie"), expected);
    }
}

#[test]
fn a_cookie_without_a_path_belongs_to_its_folder() {
    assert_sent(&["sid=old; Path=/api/v1", "sid=new"], "/api/v1/more", Some("sid=new"));
    assert_sent(&["sid=new"], "/api/v2/items", None);
}

#[test]
fn longer_paths_come_first_and_then_older_cookies() {
    assert_sent(&["a=1; Path=/", "b=1", "c=1", "b=2"], "/api/v1/items", Some("b=2; c=1; a=1"));
}

#[test]
fn a_cookie_is_removed_by_a_past_date_in_any_spelling() {
    assert_sent(
        &["a=1", "b=1", "a=1; Max-Age=soon; Expires=Sun Nov  6 08:49:37 1994"],
        "/api/v1/items",
        Some("b=1"),
    );
}

#[test]
fn a_cookie_expires_during_a_walk() {
    let first = Response::json(page([1], "a"))
        .header("set-cookie", "brief=1; Max-Age=1")
        .header("set-cookie", "long=1");
    let sites = Vec::from_iter(scripted([first, Response::json(page([2], Value::Null))]));
    let mut walks = Vec::from_iter(sites.iter().map(|site| site.rows(&site.by_cursor().cookies())));
    assert!(walks.iter_mut().all(|walk| walk.next().is_some()));
    // Cookies go by the calendar, which no test's clock moves.
    std::thread::sleep(crate::support::millis(1050));
    for (site, walk) in sites.iter().zip(walks) {
        assert_eq!((walk.count(), site.requests()[1].header("cookie")), (1, Some("long=1")));
    }
}

#[test]
fn a_logins_cookie_without_a_path_is_renewed_for_the_whole_origin() {
    let setting = |body: Value, line| Response::json(body).header("set-cookie", line);
    for site in scripted([
        setting(Value::Null, "s=one"),
        setting(page([1], "/v2/b"), "s=two"),
        page([2], Value::Null).into(),
    ]) {
        let list =
            site.by_link_at("/api/a").authenticate(pagination_auth::Login::new("/auth/login", "user=ann"));
        let run = site.run(list).gives([1, 2]);
        assert_eq!(
            Vec::from_iter(run.requests.iter().map(|it| it.header("cookie"))),
            [None, Some("s=one"), Some("s=two")]
        );
    }
}
