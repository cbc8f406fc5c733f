//! What a parent's values may do to a request, what stays secret, and how times are spelled.

use pagination_core::Paginator;
use pagination_strategies::{Detect, OnePage};
use pagination_sync::{Job, List, Time};
use pagination_testkit::{FakeApi, Request, Response};
use serde_json::{Value, json};

use crate::support::{Mirror, by_cursor, get, run};

const SECRET: &str = "sk-live-4f9a8b7c6d";

fn one_page(path: &str) -> Paginator {
    get(path).strategy(OnePage::new())
}

fn form(path: &str, body: &str) -> Paginator {
    one_page(path).method("POST").header("content-type", "application/x-www-form-urlencoded").body(body)
}

fn page(items: &Value) -> Response {
    json!({ "data": items, "next": null }).into()
}

/// Answers `/teams` with one team, and any other request by `child`.
fn api(team: Value, child: impl Fn(&Request) -> Response + Send + Sync + 'static) -> FakeApi {
    FakeApi::from_fn(
        move |request| if request.path() == "/teams" { page(&json!([team])) } else { child(request) },
    )
}

fn below_teams(child: List) -> Job {
    Job::new().list(List::new("teams", one_page("teams"))).list(child).only("cards")
}

/// The request that `child` makes for `team`, or the error.
fn request_for(team: &Value, child: Paginator) -> Result<Request, String> {
    let api = api(team.clone(), |_| page(&json!([])));
    match run(&below_teams(List::new("cards", child)), &api).error {
        Some(error) => Err(format!("{error:#}")),
        None => Ok(api.requests().remove(1)),
    }
}

#[test]
fn a_value_that_fills_a_credential_is_in_no_message() {
    for child in [
        one_page("cards?api_key={teams.x}"),
        one_page("cards?client_key=v2.{teams.x}"),
        one_page("cards").secret_query("who", "{teams.x}"),
        one_page("cards/{teams.x}").bearer("{teams.x}"),
        one_page("cards").basic_auth("me", "{teams.x}"),
        one_page("cards").json(&json!({ "login": { "password": "{teams.x}" } })),
        form("cards", "token={teams.x}"),
    ] {
        let api = api(json!({ "x": SECRET }), |_| Response::json(json!({ "error": SECRET })).status(400));
        let outcome = run(&below_teams(List::new("cards", child)), &api);
        let message = format!("{:#}", outcome.fails_with("400").error.as_ref().unwrap());
        assert!(!message.contains(SECRET), "{message}");
    }
}

#[test]
fn a_credential_of_one_list_is_a_secret_in_the_others() {
    let job = Job::new()
        .each("x", [SECRET])
        .list(List::new("cards", one_page("cards/{x}")))
        .list(List::new("notes", one_page("notes").bearer("{x}")));
    let error = run(&job.only("cards"), &api(Value::Null, |_| Response::error(400))).error.unwrap();
    assert!(!format!("{error:#}").contains(SECRET), "{error:#}");
}

#[test]
fn a_value_is_named_unless_it_is_called_like_a_secret() {
    let is_named = |name: &str| {
        let job =
            Job::new().each(name, ["abc"]).list(List::new("cards", one_page(&format!("cards/{{{name}}}"))));
        let error = run(&job, &api(Value::Null, |_| Response::error(400))).error.unwrap();
        error.to_string().contains("= abc")
    };
    for name in ["tokens", "authCode", "my_api_key", "session", "next_token", "Password"] {
        assert!(!is_named(name), "{name}");
    }
    for name in ["author", "key", "assignee"] {
        assert!(is_named(name), "{name}");
    }
}

#[test]
fn a_checkpoint_lacks_a_filled_credential_that_a_token_echoes() {
    let api = FakeApi::from_fn(|request| match (request.query("cursor"), request.number()) {
        (None, _) => json!({ "data": [{ "id": 1 }], "next": format!("{SECRET}/2") }).into(),
        (_, ..=2) => Response::error(503),
        _ => page(&json!([{ "id": 2 }])),
    });
    let job = Job::new().each("x", [SECRET]).list(List::new("cards", by_cursor("cards?api_key=v2.{x}")));
    let state = run(&job, &api).fails_with("503").state.clone();
    assert!(!state.to_string().contains(&format!("{SECRET}/2")), "{state}");
    let resumed = run(&job.resume(state), &api);
    assert!(resumed.proved().contains(&2));
    assert!(resumed.requests.last().unwrap().ends_with(&format!("cursor={SECRET}%2F2")));
}

#[test]
fn a_link_to_another_origin_gets_no_credential() {
    let with_login =
        Paginator::get(format!("http://me:{SECRET}@api.invalid/")).items_at("data").strategy(OnePage::new());
    let body = json!({ "api_key": SECRET, "state": "open" });
    for child in [with_login.json(&body), form("", &format!("api_key={SECRET}&state=open"))] {
        let api = api(json!({ "url": "http://other.invalid/cards" }), |_| page(&json!([{ "id": 1 }])));
        let list = List::new("cards", child.allow_origin("http://other.invalid")).link("{teams.url}");
        assert_eq!(run(&below_teams(list), &api).proved(), [1]);
        let request = api.requests().remove(1);
        let body = String::from_utf8_lossy(request.body());
        assert!(body.contains("open") && !body.contains(SECRET), "{body}");
        assert_eq!(request.header("authorization"), None);
    }
}

#[test]
fn names_are_filled_and_encoded() {
    let team = json!({ "f": "a=b&\"c" });
    let sent = |child| request_for(&team, child).unwrap();
    assert_eq!(sent(one_page("cards?filter[{teams.f}]=1&x")).raw_query(), "filter[a%3Db%26%22c]=1&x");
    assert_eq!(sent(form("cards", "{teams.f}=1")).body(), b"a%3Db%26%22c=1");
    let body = json!({ "where": { "{teams.f}": true } });
    assert_eq!(sent(one_page("cards").json(&body)).json(), json!({ "where": { "a=b&\"c": true } }));
    let login = request_for(&json!({ "f": "me" }), one_page("cards").basic_auth("{teams.f}", "")).unwrap();
    assert_eq!(login.header("authorization"), Some("Basic bWU6"));
}

#[test]
fn a_name_cannot_take_the_place_of_another() {
    for (value, child, words) in [
        ("limit", one_page("cards?{teams.f}=1&limit=5"), "the same as `limit`"),
        ("limit", one_page("cards").json(&json!({ "{teams.f}": 1, "limit": 5 })), "the same as `limit`"),
        ("", one_page("cards?{teams.f}=1"), "would be empty"),
        ("a:b", one_page("cards").basic_auth("{teams.f}", "c"), "has a colon"),
        ("a", one_page("cards").header("x-{teams.f}", "1"), "a header's name"),
    ] {
        let error = request_for(&json!({ "f": value }), child).unwrap_err();
        assert!(error.contains(words), "{error}");
    }
}

#[test]
fn only_a_json_body_takes_a_servers_array_or_object() {
    let team = json!({ "boards": ["a", "b"], "lead": { "id": 1 } });
    for (child, words) in [
        (one_page("cards?board={teams.boards}"), "{teams.boards[0]}"),
        (one_page("cards/{teams.lead}"), "{teams.lead.id}"),
        (one_page("cards").header("x-board", "{teams.boards}"), "an array"),
        (form("cards", "board={teams.boards}"), "an array"),
        (one_page("cards").json(&json!({ "{teams}": 1 })), "an object"),
    ] {
        let error = request_for(&team, child).unwrap_err();
        assert!(error.contains(words), "{error}");
    }
    let whole = request_for(&team, one_page("cards").json(&json!({ "in": "{teams.boards}" }))).unwrap();
    assert_eq!(whole.json(), json!({ "in": ["a", "b"] }));

    let own = Job::new().each("ids", [[1, 2]]).list(List::new("cards", one_page("cards?ids={ids}")));
    assert_eq!(run(&own, &api(team, |_| page(&json!([])))).requests, ["/cards?ids=%5B1%2C2%5D"]);
}

fn timed(time: Time) -> Job {
    Job::new().list(List::new("cards", one_page("cards")).time(time))
}

#[test]
fn a_plus_after_utc_means_east() {
    let api = FakeApi::from_fn(|_| page(&json!([{ "id": 1, "at": "2026-01-15 12:00:00" }])));
    let job = |zone, utc| {
        let at = |seconds| format!("2026-01-15T{utc}:{seconds}Z");
        timed(Time::at("at").time_zone(zone).since(at("00")).until(at("01")))
    };
    for (zone, utc) in [
        ("UTC+9", "03:00"),
        ("gmt-3", "15:00"),
        ("UTC+09:30", "02:30"),
        ("GMT+530", "06:30"),
        ("UTC-10", "22:00"),
        ("+09:00", "03:00"),
        ("Etc/GMT+9", "21:00"),
    ] {
        assert_eq!(run(&job(zone, utc), &api).proved(), [1], "{zone}");
    }
    for zone in ["JST+9", "JST-9", "UTC+99", "UTC+", "UTC+9DST"] {
        run(&job(zone, "00:00"), &api).fails_with("there is no time zone");
    }
}

#[test]
fn help_for_a_null_time_names_a_form_that_works() {
    let api = FakeApi::from_fn(|_| page(&json!([{ "id": 1, "edited": null, "created_at": "2026-01-15" }])));
    run(&timed(Time::at("edited")), &api).fails_with(r#"Time::at("edited || created_at")"#);
    assert_eq!(run(&timed(Time::at("edited || created_at")), &api).proved(), [1]);
}

#[test]
fn a_count_can_be_ignored_by_a_sync_that_has_detected_it() {
    let api = FakeApi::from_fn(|request| {
        let item = |id| json!({ "id": id, "at": format!("2020-01-0{id}T00:00:00Z") });
        match request.query("since").or(request.query("cursor")) {
            None => json!({ "data": [item(1)], "next_cursor": "b", "total": 2 }),
            Some(_) => json!({ "data": [item(2)], "next_cursor": null, "total": 2 }),
        }
    });
    let job = |cards| Job::new().list(List::new("cards", cards).time(Time::at("at").send_since("since")));
    let cards = get("cards").strategy(Detect::new());
    let mut mirror = Mirror::new(job(cards.clone()), &api);
    let first = mirror.run();
    assert_eq!(first.proved(), [1, 2]);
    assert!(mirror.run().warnings[0].to_string().contains("the server counts 2"));
    run(&job(cards.no_total_hint()).incremental().resume(first.state), &api).proved();
}

#[test]
fn a_value_that_is_called_like_a_secret_is_one() {
    let job = Job::new().each("token", [SECRET]).list(List::new("cards", one_page("bot{token}/cards")));
    let outcome = run(&job, &api(Value::Null, |_| Response::error(400)));
    assert!(!format!("{:#} {}", outcome.error.unwrap(), outcome.state).contains(SECRET));
}

#[test]
fn a_links_fragment_is_in_no_message() {
    let api = api(json!({ "url": format!("/cards#access_token={SECRET}") }), |_| Response::error(400));
    let outcome = run(&below_teams(List::new("cards", one_page("")).link("{teams.url}")), &api);
    assert!(
        !format!("{:#}", outcome.fails_with("teams.url = /cards").error.as_ref().unwrap()).contains(SECRET)
    );
}
