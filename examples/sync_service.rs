//! A task of an async service that syncs into the service's own store, and a test of it.

use std::error::Error;
use std::sync::Arc;

use pagination_reqwest::{Client, Paginator, Transport};
use pagination_strategies::Cursor;
use pagination_sync::{Job, List, State, Time};
use pagination_testkit::{FakeApi, Fault, Paging};
use serde::Deserialize;
use serde_json::json;
use tokio::sync::Mutex;

#[derive(Deserialize)]
struct Task {
    id: u32,
}

/// Stands for your database. Holding its lock stands for a transaction.
#[derive(Default)]
struct Store {
    tasks: Vec<Task>,
    state: State,
}

/// One run. Wherever it fails or is dropped, the next goes on from the last commit.
async fn sync(
    client: impl Transport,
    origin: String,
    store: Arc<Mutex<Store>>,
) -> Result<(), pagination_reqwest::Error> {
    let list = |name, path| {
        let paginator = Paginator::get(format!("{origin}/{path}"));
        List::new(name, paginator.strategy(Cursor::new("next_cursor", "cursor")).retries(3))
    };
    let job = Job::new()
        .list(list("projects", "projects"))
        .list(list("tasks", "projects/{projects.id}/tasks").time(Time::at("updated_at").send_since("since")))
        .only("tasks")
        .incremental()
        .strict();

    let mut run = job.resume(store.lock().await.state.clone()).batches_async(client);
    loop {
        let next = run.try_next().await;
        let tasks: Vec<Task> = match &next {
            Ok(Some(batch)) => batch.items().collect::<Result<_, _>>()?,
            // The end and an error change the state too. It is the end that adds to the coverage.
            Ok(None) | Err(_) => Vec::new(),
        };
        let mut transaction = store.lock().await;
        transaction.tasks.extend(tasks);
        transaction.state = run.state();
        if next?.is_none() {
            return Ok(());
        }
    }
}

/// The test: a run that meets an outage, one that finishes it, and one that finds a new task.
#[tokio::main(flavor = "current_thread")]
pub(crate) async fn main() -> Result<(), Box<dyn Error>> {
    let task = |id: u32| {
        let updated_at = format!("2025-03-{id:02}T09:00:00Z");
        json!({ "id": id, "project": 1 + id % 2, "updated_at": updated_at })
    };
    let tasks = FakeApi::new(Paging::Cursor, (1..=25).map(task))
        .timed_by("updated_at")
        .on_page(2, std::iter::repeat_n(Fault::status(503), 4));
    let api = FakeApi::with_routes()
        .route("/projects", FakeApi::new(Paging::Cursor, [json!({ "id": 1 }), json!({ "id": 2 })]))
        .route("/projects/{project}/tasks", tasks.clone());
    let server = api.serve()?;
    let store = Arc::new(Mutex::new(Store::default()));

    for run in ["first", "second", "third"] {
        if run == "third" {
            tasks.put(task(26));
        }
        // The requests are real, and the waits between retries are not.
        let client = api.clock().wrap(Client::new());
        match tokio::spawn(sync(client, server.origin(), Arc::clone(&store))).await? {
            Ok(()) => println!("The {run} run ended well."),
            Err(error) => println!("The {run} run failed: {}", error.message()),
        }
        println!("The store has {} tasks.", store.lock().await.tasks.len());
    }

    let mut ids: Vec<_> = store.lock().await.tasks.iter().map(|task| task.id).collect();
    ids.sort_unstable();
    assert_eq!(ids, Vec::from_iter(1..=26), "every task is stored once");
    Ok(())
}
