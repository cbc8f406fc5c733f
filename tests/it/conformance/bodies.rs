//! How a body becomes items.

use pagination_core::{ErrorKind, Json, WarningKind};
use pagination_testkit::{Paging, Response};
use serde::Deserialize;
use serde_json::{Value, json};

use super::{data, page, scripted, with};
use crate::support::{Row, assert_says, list, on_each, rows};

#[test]
fn null_items_a_204_and_an_empty_object_are_an_empty_page() {
    for empty in [json!({ "data": null }).into(), Response::bytes("").status(204), json!({}).into()] {
        for site in scripted([data([1]).into(), empty]) {
            site.run(site.by_offset()).gives([1]).in_requests(2);
        }
    }
}

#[test]
fn a_missing_items_path_quotes_the_body_and_lists_its_arrays() {
    let body = json!({ "note": "renamed in v2", "result": { "people": rows([1]) } });
    for site in scripted([body.clone(), body]) {
        site.run(site.by_cursor())
            .fails([], ErrorKind::Body)
            .saying("renamed in v2")
            .saying("result.people")
            .saying("--items");
        site.run(site.by_cursor().items_optional()).warns([], WarningKind::OtherArray, "result.people");
    }
}

#[test]
fn an_object_or_a_scalar_is_no_array_of_items() {
    for items in [json!({ "id": 2 }), json!("none"), json!(0), json!(false)] {
        for site in scripted([page([1], "a"), json!({ "data": items })]) {
            site.run(site.by_cursor().items_optional()).fails([1], ErrorKind::Body).saying("`data`");
        }
    }
}

#[test]
fn without_a_path_the_array_is_found_once() {
    let cursor = || pagination_strategies::Cursor::new("next", "cursor");
    let first = json!({ "warnings": [], "result": { "users": rows([1, 2]) }, "next": "a" });
    let second = json!({ "warnings": rows([8, 9]), "result": { "users": rows([3]) } });
    for site in scripted([rows([1, 2]), first, second]) {
        site.run(site.get("/").strategy(cursor())).gives([1, 2]);
        site.run(site.get("/").strategy(cursor())).gives(1..=3);
    }
}

#[test]
fn a_declared_error_fails_the_page_unless_it_is_blank() {
    for blank in [json!(null), json!(false), json!(""), json!([]), json!({})] {
        let failed = with(page([2], "b"), "problem", json!({ "code": "shard_lost" }));
        for site in scripted([with(page([1], "a"), "problem", blank), failed]) {
            site.run(site.by_cursor().error_at("problem")).fails([1], ErrorKind::Api).saying("shard_lost");
        }
    }
}

#[test]
fn nothing_of_a_broken_page_is_delivered() {
    for broken in [
        r#"{"data": [{"id": 2}, {"id": 3}"#,
        r#"{"data": [{"id": 2}]} and more"#,
        r#"{"data": [{"id": 2},]}"#,
    ] {
        for site in scripted([page([1], "a").into(), Response::bytes(broken)]) {
            let run = site.run(site.by_cursor().retries(0));
            assert_eq!((&run.ids[..], run.error().page()), (&[1][..], Some(2)), "{broken}");
        }
    }
}

#[test]
fn html_is_called_by_its_name() {
    let login =
        Response::bytes("\n<!DOCTYPE html><html><body>Log in").header("content-type", "application/json");
    for site in scripted([login]) {
        site.run(site.by_cursor()).fails([], ErrorKind::Body).saying("HTML").in_requests(1);
    }
}

#[test]
fn nesting_is_refused_past_128_levels() {
    let nested = |depth: usize| {
        let (open, close) = ("[".repeat(depth - 1), "]".repeat(depth - 1));
        Response::bytes(format!(r#"{{"data": [{{"id": 1}}], "deep": {open}{close}}}"#))
    };
    for site in scripted([nested(128), nested(129), nested(200_000)]) {
        site.run(site.by_cursor()).gives([1]);
        site.run(site.by_cursor()).fails([], ErrorKind::Body).saying("128");
        site.run(site.by_cursor()).fails([], ErrorKind::Body).saying("128");
    }
}

#[test]
fn an_item_that_does_not_decode_costs_only_itself() {
    for site in
        scripted([json!({ "data": [{ "id": 1 }, { "id": "two" }, { "id": 3 }], "next": "a" }), data([4])])
    {
        let mut results: Vec<_> = site.rows(&site.by_cursor()).collect();
        let error = results.remove(1).unwrap_err();
        assert_eq!(results.into_iter().map(|row| row.unwrap().id).collect::<Vec<_>>(), [1, 3, 4]);
        assert_eq!((error.kind(), error.page()), (ErrorKind::Decode, Some(1)));
        assert_eq!(error.checkpoint().unwrap().items(), 2);
        assert_says(error.message(), "`id`");
    }
}

#[test]
fn skipped_items_are_not_decoded() {
    for site in scripted([json!({ "data": ["not a row", { "id": 2 }] })]) {
        site.run(site.by_cursor().skip(1)).gives([2]);
    }
}

#[test]
fn items_keep_their_digits_and_their_order_of_keys() {
    for site in scripted([Response::bytes("{\"data\": [ {\"z\": 1e3,\n \"a\": [0.10, \" \"]} ]}")]) {
        let page = site.client.pages(&site.by_cursor()).next().unwrap().unwrap();
        let items: Vec<_> = page.raw_items().map(|item: Json<'_>| item.to_string()).collect();
        assert_eq!(items, [r#"{"z":1e3,"a":[0.10," "]}"#]);
    }
}

#[test]
fn a_page_has_its_envelope_and_the_checkpoint_that_follows_it() {
    #[derive(Deserialize)]
    struct Envelope {
        next_cursor: Option<String>,
    }

    for site in on_each(|| list(Paging::Cursor, 13).with_total()) {
        let pages: Vec<_> = site.client.pages(&site.paginator()).map(Result::unwrap).collect();
        let [first, last] = &pages[..] else { panic!("{} pages", pages.len()) };

        assert_eq!((first.len(), last.len(), first.total()), (10, 3, Some(13)));
        assert_eq!(first.status(), 200);
        assert_eq!(first.headers()["content-type"], "application/json");
        assert_eq!(serde_json::from_slice::<Value>(last.body()).unwrap()["items"], rows(11..=13));
        assert!(first.envelope::<Envelope>().unwrap().next_cursor.is_some());
        assert_eq!(last.items::<Row>().next().unwrap().unwrap(), Row { id: 11 });

        site.run(site.paginator().resume(first.checkpoint())).gives(11..=13).in_requests(1);
        assert!(last.checkpoint().is_finished());
    }
}

#[test]
fn an_extractor_reads_what_is_not_json() {
    for site in scripted([Response::bytes("a\n1\n2"), Response::bytes("\n3"), Response::bytes("\nthree")]) {
        let paginator = site.by_cursor().extractor(|response| {
            let text = String::from_utf8_lossy(response.body()).into_owned();
            let ids: Result<Vec<u64>, _> = text.lines().skip(1).map(str::parse).collect();
            Ok(page(ids?, text.lines().next()))
        });
        site.run(paginator.clone()).gives(1..=3);
        site.run(paginator).fails([], ErrorKind::Body).saying("invalid digit");
    }
}
