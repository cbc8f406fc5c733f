//! `no-total-hint`.

use pagination_core::{Paginator, WarningKind};
use pagination_strategies::{Cursor, Detect, Spec};
use pagination_testkit::{FakeApi, Response};
use serde_json::json;

use crate::support::{BASE, detect, get, number, walk, window};

fn ignoring(target: &str) -> Paginator {
    get(target).strategy(Detect::new()).no_total_hint()
}

/// Four items, two a page, and a count of 50 in the body and in a header.
fn by_cursor() -> FakeApi {
    FakeApi::from_fn(|request| {
        let skip = number(request, "cursor").unwrap_or(0);
        let body =
            json!({ "data": window(4, skip, 2), "next_cursor": (skip == 0).then_some("2"), "total": 50 });
        Response::from(body).header("x-total-count", 50)
    })
}

#[test]
fn neither_a_detected_count_nor_one_by_name_raises_a_doubt() {
    let declared = get("/").strategy(Cursor::new("next_cursor", "cursor"));
    walk(&by_cursor(), declared.clone()).warns(WarningKind::FewerThanTotal, "50");
    walk(&by_cursor(), declared.no_total_hint()).gives(1..=4).quietly();
    detect(&by_cursor(), "/").warns(WarningKind::FewerThanTotal, "50");
    let walked = walk(&by_cursor(), ignoring("/")).gives(1..=4).quietly();
    assert_eq!(walked.detected.unwrap().get("total-hint"), None);

    let last_page = FakeApi::from_fn(|_| json!({ "data": window(1, 0, 1), "has_more": false, "total": 50 }));
    walk(&last_page, ignoring("/")).gives([1]).quietly();
}

#[test]
fn an_ignored_count_still_suggests_a_counter() {
    for items in [2, 5] {
        let api = FakeApi::from_fn(move |request| {
            let page = number(request, "page").unwrap_or(1);
            json!({ "data": window(items, (page - 1) * 2, 2), "page": page, "total": 50, "total_pages": 25 })
        });
        walk(&api, ignoring("/")).gives(1..=items).quietly();
    }
}

#[test]
fn the_count_in_a_checkpoint_is_forgotten() {
    let api = by_cursor();
    let mut pages = api.pages(&get("/").strategy(Detect::new()));
    pages.next().unwrap().unwrap();
    walk(&api, ignoring("/").resume(pages.checkpoint())).gives(3..=4).quietly();
}

#[test]
fn it_replaces_a_declared_count_of_a_lower_layer_and_the_other_way_round() {
    let spec = |text: &str| Spec::from_toml(&format!("url = '{BASE}'\n{text}")).unwrap();
    let walk_of = |spec: Spec| walk(&by_cursor(), spec.paginator().unwrap());
    let (ignoring, declaring) = (spec("no-total-hint = true"), spec("total = 'total'"));
    walk_of(declaring.clone().overridden_by(ignoring.clone())).gives(1..=4).quietly();
    walk_of(ignoring.overridden_by(declaring.clone())).fails("the server counts 50");
    walk_of(declaring.overridden_by(spec("no-total-hint = false"))).fails("the server counts 50");
    let both = spec("no-total-hint = true\ntotal-hint = 'total'").paginator().unwrap_err();
    assert!(both.to_string().contains("cannot be used together"), "{both}");

    let counted = FakeApi::from_fn(|_| Response::from(window(2, 0, 2)).header("x-total", 50));
    walk(&counted, spec("preset = 'gitlab'").paginator().unwrap()).warns(WarningKind::FewerThanTotal, "50");
    walk(&counted, spec("preset = 'gitlab'\nno-total-hint = true").paginator().unwrap())
        .gives(1..=2)
        .quietly();
}
