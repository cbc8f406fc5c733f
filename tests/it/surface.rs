//! What a user writes without a second thought. Each test takes the library through one transport's crate, with no
//! annotation that the compiler should not need.

use pagination_strategies::Offset;
use pagination_testkit::{FakeApi, Paging};
use pagination_ureq::serde_json::{Value, json};
use pagination_ureq::{ErrorKind, JsonKind, Position, Strategy, function};

#[test]
fn what_a_service_keeps_can_be_shared_between_tasks() {
    macro_rules! shareable {
        ($($type:ty),*) => {{
            fn check<T: Send + Sync + Unpin + std::fmt::Debug + 'static>() {}
            $(check::<$type>();)*
        }};
    }
    use {pagination_reqwest as tasks, pagination_ureq as threads};

    shareable!(threads::Client, threads::Items<u32>, threads::Pages, threads::Browser<u32>);
    shareable!(tasks::Client, tasks::Items<u32>, tasks::Pages, tasks::Browser<u32>);
    shareable!(
        tasks::Paginator,
        tasks::Partitions,
        tasks::Page,
        tasks::Checkpoint,
        tasks::Error,
        tasks::Event
    );
    shareable!(pagination_export::Export, pagination_export::FileExport, pagination_export::Error);
}

#[tokio::test]
async fn a_collection_names_the_type_of_a_streams_items() -> Result<(), pagination_reqwest::Error> {
    let api = FakeApi::new(Paging::Cursor, 1..=25);
    let numbers: Vec<u32> = api.items_async(&api.paginator()).try_collect().await?;
    assert_eq!(numbers, Vec::from_iter(1..=25));
    Ok(())
}

#[test]
fn a_boxed_strategy_is_prepared_and_can_jump() {
    let api = FakeApi::new(Paging::Offset, 1..=45).with_total();
    let chosen: Box<dyn Strategy> = Box::new(Offset::new("offset"));

    let rest: Vec<u32> = api.items(&api.paginator().strategy(chosen).skip(42)).flatten().collect();

    assert_eq!(rest, [43, 44, 45]);
    assert_eq!(api.requests().len(), 1);
}

#[test]
fn a_position_takes_plain_values_and_keeps_their_types() {
    let api = FakeApi::from_fn(|request| json!([request.number()]));
    let name = String::from("7");
    let list = api.paginator().method("POST").json(&json!({})).max_pages(2).strategy_fn(move |page| {
        assert_eq!(page.json().kind(), JsonKind::Array);
        let position = Position::new().set("body:id", -7_i64).set("body:seen", page.items().len());
        Ok(Some(position.set("body:more", true).set("body:name", &name)))
    });

    assert_eq!(api.items::<Value>(&list).flatten().count(), 2);
    assert_eq!(api.requests()[1].json(), json!({ "id": -7, "seen": 1, "more": true, "name": "7" }));
}

#[test]
fn a_token_provider_uses_the_question_mark() {
    let api = FakeApi::new(Paging::Cursor, [1]);
    let blocking = api.paginator().token_provider(|_| Ok(String::from_utf8(b"one".to_vec())?));
    let not_blocking =
        api.paginator().token_provider_async(async |_| Ok(String::from_utf8(b"two".to_vec())?));

    for (list, sent) in [(blocking, "Bearer one"), (not_blocking, "Bearer two")] {
        assert_eq!(api.items::<u32>(&list).flatten().count(), 1);
        assert_eq!(api.requests().last().unwrap().header("authorization"), Some(sent));
    }
}

#[test]
fn a_page_function_is_checked_and_walked_by_reference() {
    fn fetch(offset: usize, limit: usize) -> std::io::Result<Vec<u32>> {
        Ok((1..=3).skip(offset).take(limit).collect())
    }
    let list = function::offset(2, fetch).named("numbers");
    let first = list.pages().next().unwrap().unwrap();

    assert_eq!(Vec::from_iter(&first), [&1, &2]);
    assert_eq!(Result::<Vec<_>, _>::from_iter(&list).unwrap(), [1, 2, 3]);

    let rest = list.resume(first.checkpoint());
    rest.check().unwrap();
    let other = rest.named("letters");
    let (checked, walked) = (other.check().unwrap_err(), other.items().next().unwrap().unwrap_err());
    assert_eq!(checked.kind(), ErrorKind::Checkpoint);
    assert_eq!((checked.message(), checked.help()), (walked.message(), walked.help()));
}

#[tokio::test]
async fn futures_select_takes_next_and_sees_the_end_after_an_error() {
    let api = FakeApi::new(Paging::Cursor, 1..=25).on_page(2, [pagination_testkit::Fault::status(400)]);
    let mut failing = api.items_async::<u32>(&api.paginator());
    let mut letters =
        function::cursor_async(async |_| std::io::Result::Ok((vec!['a', 'b'], None::<u32>))).items();
    let (mut numbers, mut text, mut ends) = (Vec::new(), String::new(), 0);
    loop {
        futures_util::select! {
            number = failing.next() => match number {
                Some(number) => numbers.push(number.is_ok()),
                None => ends += 1,
            },
            letter = letters.try_next() => text.extend(letter.unwrap()),
            complete => break,
        }
    }
    assert_eq!((numbers.len(), numbers.last(), &*text, ends), (11, Some(&false), "ab", 1));

    let api = FakeApi::new(Paging::Offset, 1..=25);
    let mut browser = pagination_core::stream::Browser::<u32>::new(api.clone(), &api.paginator());
    futures_util::select! { first = browser.next() => assert_eq!(first.unwrap(), Some(1)) }
}

#[test]
fn collect_all_fails_on_a_doubt_and_its_checkpoint_loses_no_item() {
    let api = FakeApi::new(Paging::Cursor, 1..=25).on_page(3, [pagination_testkit::Fault::status(400)]);
    let mut items = api.items::<u32>(&api.paginator());
    assert_eq!(items.next().unwrap().unwrap(), 1);
    let error = items.collect_all().unwrap_err();
    let rest = api.paginator().resume(error.checkpoint().unwrap().clone());
    assert_eq!(api.items::<u32>(&rest).collect_all().unwrap(), Vec::from_iter(2..=25));
    assert_eq!(api.items::<u32>(&api.paginator().max_items(2)).collect_all().unwrap(), [1, 2]);

    let api = FakeApi::from_fn(|_| json!({ "items": [1], "partial": true }));
    let doubted = api.paginator().items_at("items").strategy_fn(|_| Ok(None));
    assert_eq!(api.items::<u32>(&doubted).collect::<Result<Vec<_>, _>>().unwrap(), [1]);
    let error = api.items::<u32>(&doubted).collect_all().unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Incomplete);
    let run = pagination_sync::Collection::<u32>::new("numbers", doubted).items(api.clone());
    assert_eq!(run.collect_all().unwrap_err().kind(), ErrorKind::Incomplete);
}

#[test]
fn a_page_functions_error_keeps_its_causes_after_retries() {
    let failing =
        |_, _| Err::<Vec<u8>, _>(anyhow::Error::from(std::io::Error::other("disk full")).context("reading"));
    let list =
        function::offset(2, failing).retry_if(|_| true).retries(1).retry_delay(std::time::Duration::ZERO);
    let report = anyhow::Error::from(list.items().collect_all().unwrap_err().into_error());
    assert!(
        report.to_string().starts_with("gave up after 2 attempts: the page function failed: disk full;"),
        "{report}"
    );
    assert_eq!(
        Vec::from_iter(report.chain().skip(1).map(ToString::to_string)),
        ["the page function failed", "reading", "disk full"]
    );
}

/// The compiler is strict about lifetimes when it proves a task `Send`, so each of these borrows across its wait.
#[tokio::test]
async fn a_task_can_wait_on_walks_that_borrow() {
    async fn letters(text: &str, offset: usize, limit: usize) -> std::io::Result<Vec<&str>> {
        Ok(text.split(' ').skip(offset).take(limit).collect())
    }
    async fn read(text: &str) -> Result<String, function::Error<std::io::Error>> {
        let list = function::offset_async(2, |offset, limit| letters(text, offset, limit));
        let (mut items, mut pages, mut browser) = (list.items(), list.pages(), list.browse());
        let first = items.next().await.unwrap()?;
        let second = Box::pin(items.try_next()).await?.unwrap();
        let rest: Vec<&str> = items.try_collect().await?;
        let page = pages.try_next().await?.unwrap().into_items();
        browser.seek(1).await?;
        let around = [browser.next().await?.unwrap(), browser.prev().await?.unwrap()];
        Ok([first, second].into_iter().chain(rest).chain(page).chain(around).collect())
    }
    let task = tokio::spawn(async { read(&String::from("a b c")).await.unwrap() });
    assert_eq!(task.await.unwrap(), "abcabcb");
}
