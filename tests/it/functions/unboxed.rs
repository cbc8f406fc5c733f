//! Page functions that keep their own type.

use std::cell::Cell;
use std::rc::Rc;
use std::time::Duration;

use pagination_core::function::{Batch, unboxed};
use pagination_core::{ErrorKind, Verdict};

use crate::support::RUNTIME;

/// It is neither `Display` nor `Clone`.
#[derive(Debug, PartialEq)]
enum Failure {
    Busy,
    Walk(ErrorKind),
}

fn of_walk(error: pagination_core::Error) -> Failure {
    Failure::Walk(error.kind())
}

/// The numbers below 7, three at a time.
fn page(from: Option<u32>) -> Result<(Vec<u32>, Option<u32>), Failure> {
    let from = from.unwrap_or(0);
    Ok(((from..7).take(3).collect(), Some(from + 3).filter(|&next| next < 7)))
}

#[test]
fn nothing_need_be_send_or_clone_and_no_call_comes_early() {
    #[derive(Hash)]
    struct Place(Rc<u32>);

    let calls = Cell::new(0);
    let fetch = async |at: Option<Place>| {
        calls.set(calls.get() + 1);
        tokio::task::yield_now().await;
        page(at.map(|it| *it.0)).map(|(items, next)| {
            (Vec::from_iter(items.into_iter().map(Rc::new)), next.map(|it| Place(it.into())))
        })
    };
    let (mut items, mut seen) = (unboxed::cursor_async(fetch).items(of_walk), Vec::new());
    assert_eq!(calls.get(), 0);
    while let Some(item) = RUNTIME.block_on(items.try_next()).unwrap() {
        seen.push((*item, calls.get()));
    }
    assert_eq!(seen, [(0, 1), (1, 1), (2, 1), (3, 2), (4, 2), (5, 2), (6, 3)]);
    assert_eq!(items.verdict(), Some(Verdict::Proved));
}

#[test]
fn a_held_page_comes_first_and_is_not_fetched() {
    for (first, calls, expected) in [
        (page(None), vec![3, 6], 0..7),
        (page(Some(6)), vec![], 6..7),
        (Ok((vec![], Some(6))), vec![6], 6..7),
    ] {
        let mut called = Vec::new();
        let rest = unboxed::after(first.unwrap(), |at| {
            called.push(at);
            page(Some(at))
        });
        assert_eq!(rest.items(of_walk).collect::<Result<Vec<_>, _>>(), Ok(expected.collect()));
        assert_eq!(called, calls);
    }
}

#[test]
fn the_walks_guards_come_as_the_functions_own_error() {
    let last =
        |batch: fn(Option<u32>) -> Batch<u32, u32>| unboxed::cursor(|at| Ok(batch(at))).items(of_walk).last();
    assert_eq!(last(|_| Batch::new([1]).next(Some(5))), Some(Err(Failure::Walk(ErrorKind::Loop))));
    assert_eq!(
        last(|_| Batch::new([1]).next(None).total(2)),
        Some(Err(Failure::Walk(ErrorKind::Incomplete)))
    );
    assert_eq!(
        last(|_| Batch::new([1]).next(None).has_more(true)),
        Some(Err(Failure::Walk(ErrorKind::Incomplete)))
    );

    let estimated = || unboxed::cursor(|_| Ok(Batch::new([1]).next(None::<u32>).total(2))).total_hint();
    assert_eq!(estimated().items(of_walk).last(), Some(Err(Failure::Walk(ErrorKind::Incomplete))));
    assert_eq!(estimated().lenient().items(of_walk).last(), Some(Ok(1)));
    assert_eq!(estimated().lenient().items(of_walk).collect_all(), Err(Failure::Walk(ErrorKind::Incomplete)));
}

#[test]
fn an_empty_string_ends_the_list_and_no_number_does() {
    let by_text = unboxed::cursor(|_| Ok((vec![1], Some(String::new()))));
    assert_eq!(Vec::from_iter(by_text.items(of_walk)), [Ok(1)]);

    let by_number =
        unboxed::cursor(|at: Option<u8>| Ok((vec![at], at.map_or(Some(0), |at| at.checked_add(1)))));
    assert_eq!(by_number.items(of_walk).flatten().count(), 257);
}

#[test]
fn a_retry_has_the_same_cursor_and_state() {
    let flaky = async |mut calls: Vec<Option<u32>>, at| {
        calls.push(at);
        let result = if calls.len() % 2 == 1 { Err(Failure::Busy) } else { page(calls[calls.len() - 2]) };
        (calls, result)
    };
    let list = || unboxed::cursor_async_with(Vec::new(), flaky).retry_delay(Duration::from_millis(1));
    let all =
        |list: unboxed::PageFn<_, _, _, _, _>| RUNTIME.block_on(list.items(of_walk).try_collect::<Vec<_>>());
    assert_eq!(all(list().retry_if(|it| *it == Failure::Busy)), Ok(Vec::from_iter(0..7)));
    assert_eq!(all(list()), Err(Failure::Busy));

    let mut calls = Vec::new();
    let blocking = unboxed::cursor(|at| {
        calls.push(at);
        if calls.len() == 2 { Err(Failure::Busy) } else { page(at) }
    });
    let blocking =
        blocking.retry_after(|_| Some(Duration::from_millis(1))).deadline(Duration::from_secs(600));
    assert_eq!(blocking.items(of_walk).flatten().count(), 7);
    assert_eq!(calls, [None, Some(3), Some(3), Some(6)]);
}

#[test]
fn a_checkpoint_is_resumed_only_where_it_holds_the_cursor() {
    let list = || unboxed::cursor(page);
    let after_four = |list: unboxed::PageFn<_, _, _, _, _>| {
        let mut items = list.items(of_walk);
        assert_eq!(items.by_ref().take(4).count(), 4);
        items.checkpoint().to_string().parse::<pagination_core::Checkpoint>().unwrap()
    };
    let mut finished = list().items(of_walk);
    assert_eq!(finished.by_ref().count(), 7);
    let (stored, digest) = (after_four(list().resumable("")), after_four(list()));

    assert_eq!(
        Vec::from_iter(list().resumable("").resume(stored.clone()).items(of_walk).flatten()),
        [4, 5, 6]
    );
    for refused in [
        list().resume(finished.checkpoint()),
        list().resume(digest.clone()),
        list().resumable("").resume(digest),
        list().resumable("other").resume(stored),
    ] {
        assert_eq!(Vec::from_iter(refused.items(of_walk)), [Err(Failure::Walk(ErrorKind::Checkpoint))]);
    }
}

#[test]
fn a_panic_in_the_function_ends_the_walk_with_an_error() {
    let mut items = unboxed::cursor(|at| page(Some(at.expect("the function has a bug")))).items(of_walk);
    assert!(std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| items.next())).is_err());
    assert_eq!(Vec::from_iter(items), [Err(Failure::Walk(ErrorKind::Transport))]);
}
