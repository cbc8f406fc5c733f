//! Outputs whose run state has version 1 go on with no row lost or repeated, and are not read again from their start.
//!
//! The command of the first release with that version wrote `run-state-1/`, from the API that [`rows_at`] describes.
//! Those files must never be written anew. They are tied to their URL, so the runs here use a transport in memory.

use std::fs;
use std::path::{Path, PathBuf};

use pagination_export::{Export, FileOutput, Output, SqliteOutput, StreamOutput};
use pagination_strategies::Spec;
use pagination_testkit::{FakeApi, Request};
use serde_json::{Value, json};
use tempfile::TempDir;

/// The fixtures were written on earlier days. Days count from 2020-01-01.
const TODAY: u64 = 40;

fn fixture(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/it/run-state-1").join(name)
}

/// Task `10p + k` of project `p` is from day `3k + p`, and a project changes with its latest task.
fn rows_at(path: &str) -> Vec<(u64, u64)> {
    let tasks = |project: u64| (1..10).map(move |nth| (10 * project + nth, 3 * nth + project));
    match path {
        "/labels" => (1..=5).map(|id| (id, 0)).collect(),
        "/projects" => (1..=3).map(|id| (id, tasks(id).next_back().unwrap().1)).collect(),
        _ => {
            tasks(path.split('/').nth(2).unwrap().parse().unwrap()).filter(|&(_, day)| day < TODAY).collect()
        }
    }
}

fn answer(request: &Request) -> Value {
    let after: u64 = request.query("after").map_or(0, |key| key[1..].parse().unwrap());
    let asked = request.query("since").unwrap_or("")..=request.query("until").unwrap_or("9");
    let dated = |(id, day): (u64, u64)| (id, format!("2020-01-{:02}T00:00:00Z", day + 1));
    let mut found = Vec::from_iter(rows_at(request.path()).into_iter().map(dated));
    found.retain(|(id, at)| *id > after && asked.contains(&at.as_str()));
    let page = Vec::from_iter(found.iter().take(2).map(|(id, at)| json!({ "at": at, "id": id })));
    json!({ "data": page, "next": found.get(2).map(|_| format!("k{}", found[1].0)) })
}

/// Runs the fixture's spec twice, since the first run may only finish an older one. Gives the requests for tasks.
fn run_twice<O: Output>(name: &str, open: impl Fn() -> O) -> Vec<Request> {
    let spec = fs::read_to_string(fixture(&format!("{}.toml", name.split('-').next().unwrap()))).unwrap();
    let (job, api) = (Spec::from_toml(&spec).unwrap().job().unwrap(), FakeApi::from_fn(answer));
    for _ in 0..2 {
        let mut batches = job.batches(api.clone());
        batches.write_to(&mut open()).unwrap_or_else(|error| panic!("{name}: {error}"));
        assert!(!batches.warnings().iter().any(|it| it.is_doubt()), "{name}: {:?}", batches.warnings());
    }
    api.requests().into_iter().filter(|request| request.path().ends_with("/tasks")).collect()
}

/// Checks that the tasks of `projects` are there once each, and which projects were read from their first task.
fn check(name: &str, mut ids: Vec<u64>, projects: u64, requests: &[Request], read_whole: &[u64]) {
    ids.sort_unstable();
    let tasks = (1..=projects).flat_map(|project| rows_at(&format!("/projects/{project}/tasks")));
    assert_eq!(ids, Vec::from_iter(tasks.map(|(id, _)| id)), "{name}");
    let is_whole = |it: &&Request| it.query("after").is_none() && it.query("since") < Some("2020-01-02");
    let paths = Vec::from_iter(requests.iter().filter(is_whole).map(Request::path));
    assert_eq!(paths, Vec::from_iter(read_whole.iter().map(|id| format!("/projects/{id}/tasks"))), "{name}");
}

fn copy_of(name: &str) -> TempDir {
    let folder = TempDir::new().unwrap();
    for file in fs::read_dir(fixture(name)).unwrap().map(Result::unwrap) {
        fs::copy(file.path(), folder.path().join(file.file_name())).unwrap();
    }
    folder
}

fn ids_in(file: &Path) -> Vec<u64> {
    let id = |line| serde_json::from_str::<Value>(line).unwrap()["id"].as_u64().unwrap();
    fs::read_to_string(file).unwrap().lines().map(id).collect()
}

#[test]
fn a_folder_goes_on() {
    for (name, projects, read_whole) in [
        ("tree-finished", 3, &[][..]),
        ("tree-failed", 3, &[]),
        ("tree-killed", 3, &[3]),
        ("windows-finished", 1, &[]),
        ("windows-failed", 1, &[]),
        ("plain-failed", 3, &[3]),
    ] {
        let folder = copy_of(name);
        let requests = run_twice(name, || FileOutput::folder(&folder, Export::ndjson()).resume());
        check(name, ids_in(&folder.path().join("tasks.ndjson")), projects, &requests, read_whole);
    }
}

#[test]
fn a_database_goes_on() {
    for (name, read_whole) in [
        ("tree-finished", &[][..]),
        ("tree-failed", &[]),
        ("tree-killed", &[3]),
        ("changed-finished", &[]),
        ("changed-failed", &[]),
    ] {
        let folder = TempDir::new().unwrap();
        let database = rusqlite::Connection::open(folder.path().join("a.db")).unwrap();
        database.execute_batch(&fs::read_to_string(fixture(&format!("{name}.sql"))).unwrap()).unwrap();
        let requests = run_twice(name, || {
            let output = SqliteOutput::open(folder.path().join("a.db")).unwrap().resume();
            let lists = ["projects", "tasks", "labels"];
            lists.into_iter().fold(output, |output, list| output.table(list, list).primary_key(list, ["id"]))
        });
        let mut query = database.prepare("SELECT id FROM tasks").unwrap();
        let ids = query.query_map([], |row| row.get(0)).unwrap().map(Result::unwrap).collect();
        check(name, ids, 3, &requests, read_whole);
    }
}

#[test]
fn a_stream_goes_on() {
    let folder = copy_of("each-failed");
    let rows = folder.path().join("tasks.ndjson");
    let requests = run_twice("each-failed", || {
        let writer = Export::ndjson().writer(fs::File::options().append(true).open(&rows).unwrap()).unwrap();
        StreamOutput::new(writer).state_file(folder.path().join("state"))
    });
    check("each-failed", ids_in(&rows), 3, &requests, &[3]);
}

#[test]
fn the_empty_time_after_the_latest_row_is_asked_for_again() {
    let (folder, spec) = (copy_of("windows-finished"), fs::read_to_string(fixture("windows.toml")).unwrap());
    let (job, api) = (Spec::from_toml(&spec).unwrap().job().unwrap(), FakeApi::from_fn(answer));
    job.batches(api.clone()).write_to(&mut FileOutput::folder(&folder, Export::ndjson()).resume()).unwrap();
    // The fixture's latest row is from midnight, and its bookmark from noon.
    assert_eq!(api.requests()[0].query("since"), Some("2020-01-20T00:00:00Z"));
}
