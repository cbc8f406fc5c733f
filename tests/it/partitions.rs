//! Several paginators as one list.

use std::iter::repeat;
use std::sync::Arc;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::SeqCst;
use std::thread;

use pagination_core::{Checkpoint, End, ErrorKind, Paginator, Partitions, Verdict, WarningKind};
use pagination_strategies::{Cursor, Offset};
use pagination_testkit::{FakeApi, Fault, Request, Response};
use serde_json::json;

use crate::support::{Client, FOREVER, RUNTIME, Walk, eventually, for_seeds, secs};

/// `?part=P` lists `100 * P`, `100 * P + 1` and so on, 3 a page. Without it, it lists the parts.
fn api(lens: &[u64]) -> FakeApi {
    let lens = lens.to_vec();
    FakeApi::from_fn(move |request| {
        let from = number(request, "from").unwrap_or(0);
        let (base, len) =
            number(request, "part").map_or((0, lens.len() as u64), |it| (100 * it, lens[it as usize]));
        let items: Vec<_> = (from..len).take(3).map(|index| base + index).collect();
        json!({ "items": items, "next": (from + 3 < len).then_some(from + 3), "total": len })
    })
}

fn number(request: &Request, name: &str) -> Option<u64> {
    request.query(name).map(|text| text.parse().unwrap())
}

fn whole(lens: &[u64]) -> Vec<u64> {
    (0..).zip(lens).flat_map(|(part, len)| (0..*len).map(move |index| 100 * part + index)).collect()
}

fn part(url: &str, index: u64) -> Paginator {
    Paginator::get(url).query("part", index).items_at("items").strategy(Cursor::new("next", "from"))
}

fn fixed(url: &str, count: usize) -> Partitions {
    Partitions::new((0..count as u64).map(|index| part(url, index)))
}

fn children(url: &str) -> Partitions {
    let (parents, url) = (Paginator::get(url).strategy(Offset::new("from")).total("total"), url.to_owned());
    Partitions::children_of(parents, move |index| part(&url, index))
}

fn walk(client: &Client, list: &Partitions) -> Walk<u64> {
    match client {
        Client::Ureq(client, _) => Walk::Blocking(client.items(list)),
        Client::Reqwest(client, _) => Walk::Stream(client.items(list)),
    }
}

const URL: &str = "http://api.invalid/items";

#[test]
fn any_partitions_stopped_and_resumed_anywhere_give_every_item_once() {
    for_seeds(0..300, |rng| {
        let lens: Vec<_> = (0..rng.usize(0..8)).map(|_| rng.u64(0..10)).collect();
        let (has_parents, is_interleaved) = (rng.bool(), rng.bool());
        let (mut items, mut saved) = (Vec::new(), None::<String>);
        for run in 0.. {
            assert!(run < 200, "the walk gets nowhere");
            let doomed = rng.usize(1..30);
            let api = api(&lens).when(move |request| request.number() == doomed, [Fault::status(400)]);
            let mut list = if has_parents { children(URL) } else { fixed(URL, lens.len()) };
            list = list.concurrency(rng.usize(1..5));
            list = if is_interleaved { list.interleaved() } else { list };
            list = saved.iter().fold(list, |list, saved| list.resume(saved.parse().unwrap()));
            let mut walk = match rng.bool() {
                true => Walk::<u64>::Blocking(api.items(&list)),
                false => Walk::Stream(api.items_async(&list)),
            };
            for item in walk.by_ref().take(rng.usize(1..20)) {
                items.extend(item.inspect_err(|error| assert_eq!(error.kind(), ErrorKind::Status)));
            }
            assert_eq!(walk.checkpoint().items(), items.len() as u64);
            saved = Some(walk.checkpoint().to_string());
            if walk.checkpoint().is_finished() {
                break;
            }
        }
        if is_interleaved {
            // A stable sort, so that each partition's own order is still checked.
            items.sort_by_key(|item| item / 100);
        }
        assert_eq!(items, whole(&lens));
    });
}

#[test]
fn partitions_are_lazy_without_concurrency() {
    let api = api(&[4, 4, 4, 4, 4]);
    let mut items = api.items::<u64>(&children(URL));
    assert_eq!(api.requests().len(), 0);
    assert_eq!(items.nth(4).unwrap().unwrap(), 100);
    let queries: Vec<_> = api.requests().iter().map(|request| request.raw_query().to_owned()).collect();
    assert_eq!(queries, ["from=0", "part=0", "part=0&from=3", "part=1"]);
}

#[test]
fn as_many_partitions_run_at_once_as_are_allowed() {
    for client in Client::all() {
        let (lens, arrived) = ([7; 8], Arc::new(AtomicUsize::new(0)));
        let meet = Fault::edit(move |_, answer| {
            arrived.fetch_add(1, SeqCst);
            eventually("three requests met", || arrived.load(SeqCst) >= 3);
            answer
        });
        let server = api(&lens).when(|_| true, repeat(meet)).serve().unwrap();
        let mut walk = walk(&client, &fixed(&server.url(), 8).concurrency(3));
        assert_eq!(walk.by_ref().map(Result::unwrap).collect::<Vec<_>>(), whole(&lens));
        assert_eq!((server.most_in_flight(), server.requests().len()), (3, 24));
        assert_eq!(walk.end(), Some(End::AllPartitions));
    }
}

#[test]
fn an_interleaved_walk_passes_a_stuck_partition_and_can_be_cancelled() {
    for client in Client::all() {
        let stuck = api(&[1, 9]).when(|request| number(request, "part") == Some(0), [Fault::delay(FOREVER)]);
        let server = stuck.serve().unwrap();
        let mut walk = walk(&client, &fixed(&server.url(), 2).concurrency(2).interleaved());
        assert_eq!(walk.by_ref().take(9).map(Result::unwrap).collect::<Vec<_>>(), Vec::from_iter(100..109));
        eventually("the stuck request arrived", || server.requests().len() == 4);
        walk.cancel_handle().cancel();
        let error = walk.next().unwrap().unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Cancelled);

        let rest = fixed(&server.url(), 2).resume(error.checkpoint().unwrap().clone());
        assert_eq!(self::walk(&client, &rest).map(Result::unwrap).collect::<Vec<_>>(), [0]);
    }
}

#[test]
fn cancelling_reaches_a_lazy_partition_during_its_request() {
    for client in Client::all() {
        let server = api(&[1]).when(|_| true, [Fault::delay(FOREVER)]).serve().unwrap();
        let mut walk = walk(&client, &fixed(&server.url(), 1));
        let handle = walk.cancel_handle();
        thread::scope(|scope| {
            scope.spawn(|| {
                eventually("the request arrived", || server.requests().len() == 1);
                handle.cancel();
            });
            assert_eq!(walk.next().unwrap().unwrap_err().kind(), ErrorKind::Cancelled);
        });
    }
}

#[test]
fn partitions_share_one_limiter() {
    let api = api(&[4, 1]);
    assert_eq!(api.items::<u64>(&fixed(URL, 2).rate(1, secs(10))).flatten().count(), 5);
    assert_eq!(api.requests().iter().map(|request| request.at().as_secs()).collect::<Vec<_>>(), [0, 10, 20]);

    let spend = |_: &Request, answer: Response| {
        answer.header("x-ratelimit-remaining", 0).header("x-ratelimit-reset", 30)
    };
    let api = self::api(&[1, 1]).when(|_| true, [Fault::edit(spend)]);
    assert_eq!(api.items::<u64>(&fixed(URL, 2)).flatten().count(), 2);
    assert_eq!(api.requests()[1].at(), secs(30));
}

#[test]
fn a_page_knows_its_partition_and_its_parent() {
    let api = api(&[4, 0]);
    let pages: Vec<_> = RUNTIME.block_on(api.pages_async(&children(URL)).try_collect()).unwrap();
    let places = pages.iter().map(|page| (page.number(), page.partition(), page.parent().map(|it| it.raw())));
    assert_eq!(
        places.collect::<Vec<_>>(),
        [(1, Some(0), Some("0")), (2, Some(0), Some("0")), (3, Some(1), Some("1"))]
    );
}

#[test]
fn a_partitions_limit_and_warnings_show_on_the_whole() {
    let list = Partitions::new([part(URL, 0).max_items(2), part(URL, 1).unique_by("id")]);
    let mut items = api(&[9, 1]).items::<u64>(&list);
    assert_eq!(items.by_ref().map(Result::unwrap).collect::<Vec<_>>(), [0, 1, 100]);
    assert_eq!(items.end(), Some(End::MaxItems));
    assert_eq!(items.warnings().iter().map(|it| it.kind()).collect::<Vec<_>>(), [WarningKind::MissingKey]);
}

#[test]
fn a_parent_that_does_not_fit_fails_after_the_children_before_it() {
    let parents = |_: &Request, _| Response::json(json!({ "items": [0, "x", 1], "total": 3 }));
    let api = api(&[2, 2]).when(|request| request.number() == 1, [Fault::edit(parents)]);
    let items: Vec<_> =
        api.items::<u64>(&children(URL).concurrency(3)).map(|it| it.map_err(|it| it.kind())).collect();
    assert_eq!(items, [Ok(0), Ok(1), Err(ErrorKind::Incomplete)]);
}

#[test]
fn a_checkpoint_is_refused_by_other_partitions() {
    let mut items = api(&[4, 4]).items::<u64>(&fixed(URL, 2));
    items.next();
    let checkpoint: Checkpoint = items.checkpoint();
    assert!(fixed(URL, 2).concurrency(2).resume(checkpoint.clone()).check().is_ok());
    for other in [fixed(URL, 3), children(URL)] {
        assert_eq!(other.resume(checkpoint.clone()).check().unwrap_err().kind(), ErrorKind::Checkpoint);
    }
    assert_eq!(part(URL, 0).resume(checkpoint).check().unwrap_err().kind(), ErrorKind::Checkpoint);
}

fn drain(walk: &mut Walk<u64>) -> Vec<u64> {
    walk.map(Result::unwrap).collect()
}

fn stored(walk: &Walk<u64>) -> Checkpoint {
    walk.checkpoint().to_string().parse().unwrap()
}

#[test]
fn a_partition_that_stopped_at_its_own_limit_goes_on_under_a_higher_one() {
    for client in Client::all() {
        let server = api(&[7, 2]).serve().unwrap();
        let up_to =
            |limit| Partitions::new([part(&server.url(), 0).max_items(limit), part(&server.url(), 1)]);
        let mut first = walk(&client, &up_to(4));
        assert_eq!(
            (drain(&mut first), first.verdict()),
            (vec![0, 1, 2, 3, 100, 101], Some(Verdict::Stopped))
        );
        assert!(!first.checkpoint().is_finished());

        let mut same = walk(&client, &up_to(4).resume(stored(&first)));
        assert_eq!((drain(&mut same), same.verdict()), (vec![], Some(Verdict::Stopped)));
        let mut rest = walk(&client, &up_to(9).resume(stored(&same)));
        assert_eq!((drain(&mut rest), rest.verdict()), (vec![4, 5, 6], Some(Verdict::Proved)));
    }
}

#[test]
fn a_page_that_changed_under_a_partitions_checkpoint_is_a_doubt() {
    for client in Client::all() {
        let shifted = Response::json(json!({ "items": [9, 0, 1] }));
        let server = api(&[3]).when(|request| request.number() == 2, [shifted]).serve().unwrap();
        let mut first = walk(&client, &fixed(&server.url(), 1));
        first.next();
        let mut rest = walk(&client, &fixed(&server.url(), 1).resume(stored(&first)));
        assert_eq!((drain(&mut rest), rest.verdict()), (vec![0, 1], Some(Verdict::Doubted)));
        assert_eq!(rest.warnings()[0].kind(), WarningKind::ListChanged);
    }
}

#[test]
fn strict_partitions_fail_after_the_items_of_all() {
    for client in Client::all() {
        let partial = Response::json(json!({ "items": [0], "partial": true }));
        let api = api(&[1, 2]).when(|request| number(request, "part") == Some(0), repeat(partial));
        let server = api.serve().unwrap();
        let mut lenient = walk(&client, &fixed(&server.url(), 2));
        assert_eq!((drain(&mut lenient), lenient.verdict()), (vec![0, 100, 101], Some(Verdict::Doubted)));

        let mut strict = walk(&client, &fixed(&server.url(), 2).strict());
        let items: Vec<_> = strict.by_ref().map(|item| item.map_err(|error| error.kind())).collect();
        assert_eq!(items, [Ok(0), Ok(100), Ok(101), Err(ErrorKind::Incomplete)]);
        assert!(!strict.checkpoint().is_finished());
    }
}
