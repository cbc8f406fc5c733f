//! The command, run against servers on loopback.
// The scenes are shell scripts.
#![cfg(unix)]

mod curl;
mod files;
mod limits;
mod lists;
mod manual;
mod sign_in;
mod streams;
mod switches;
mod sync;
mod terminal;
mod upgrade;
mod usage;
mod verdicts;
mod walks;

use std::fs;
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use pagination_testkit::{FakeApi, Paging, Server};
use serde_json::json;
use tempfile::TempDir;

/// The flags that walk [`list`].
const CURSOR: &str = "--items items --cursor next_cursor=cursor";

/// `{"id":1}` and so on, two a page.
fn list(items: u32) -> FakeApi {
    FakeApi::new(Paging::Cursor, (1..=items).map(|id| json!({ "id": id }))).page_size(2)
}

fn lines(items: u32) -> String {
    (1..=items).map(|id| format!("{{\"id\":{id}}}\n")).collect()
}

/// A server, and a folder to run the command in.
struct Scene {
    server: Server,
    folder: TempDir,
}

struct Run {
    code: Option<i32>,
    stdout: String,
    stderr: String,
}

impl Scene {
    fn new(api: FakeApi) -> Self {
        Self { server: api.serve().unwrap(), folder: TempDir::new().unwrap() }
    }

    /// A shell script that has the function `walk FLAGS`, and the variables `PAGINATE` and `URL`.
    fn script(&self, script: &str) -> Command {
        let mut shell = Command::new("sh");
        shell.arg("-c").arg(format!("walk() {{ exec \"$PAGINATE\" \"$URL\" \"$@\"; }}; {script}"));
        shell.env_clear().envs(std::env::vars_os().filter(|(name, _)| name == "PATH"));
        shell.env("PAGINATE", env!("CARGO_BIN_EXE_paginate")).env("URL", self.server.url());
        shell.current_dir(&self.folder).stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
        shell
    }

    fn start(&self, flags: &str) -> Child {
        self.script(&format!("walk {flags}")).spawn().unwrap()
    }

    fn run(&self, flags: &str) -> Run {
        Run::of(self.start(flags))
    }

    /// Starts a run of `api.toml`, which has the server's address as `${ORIGIN}`.
    fn start_spec(&self, flags: &str) -> Child {
        let mut script = self.script(&format!("exec \"$PAGINATE\" --spec api.toml {flags}"));
        script.env("ORIGIN", self.server.origin()).spawn().unwrap()
    }

    fn run_spec(&self, flags: &str) -> Run {
        Run::of(self.start_spec(flags))
    }

    /// Kills `rounds` runs of `api.toml`, each a few requests after its start.
    fn kill_spec(&self, flags: &str, rounds: usize) {
        for round in 0..rounds {
            let (before, mut child) = (self.requests(), self.start_spec(flags));
            wait_until(|| self.requests() > before + round % 7 || child.try_wait().unwrap().is_some());
            std::thread::sleep(Duration::from_micros(round as u64 * 300));
            child.kill().unwrap();
            child.wait().unwrap();
        }
    }

    fn run_script(&self, script: &str) -> Run {
        Run::of(self.script(script).spawn().unwrap())
    }

    fn requests(&self) -> usize {
        self.server.requests().len()
    }

    fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// The first column of each row that `sql` gives in `a.db`.
    fn query(&self, sql: &str) -> Vec<i64> {
        let database = rusqlite::Connection::open(self.path("a.db")).unwrap();
        let mut query = database.prepare(sql).unwrap();
        query.query_map([], |row| row.get(0)).unwrap().map(Result::unwrap).collect()
    }

    fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::write(self.path(name), content).unwrap();
    }
}

impl Run {
    fn of(child: Child) -> Self {
        let output = child.wait_with_output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Self { code: output.status.code(), stdout: text(output.stdout), stderr: text(output.stderr) }
    }

    #[track_caller]
    fn exits(&self, code: i32) -> &Self {
        assert_eq!(self.code, Some(code), "{}", self.stderr);
        self
    }

    #[track_caller]
    fn wrote(&self, stdout: &str) -> &Self {
        assert_eq!(self.stdout, stdout, "{}", self.stderr);
        self
    }

    #[track_caller]
    fn says(&self, words: &str) -> &Self {
        assert!(self.stderr.contains(words), "`{words}` is not in: {}", self.stderr);
        self
    }

    #[track_caller]
    fn never_says(&self, words: &str) -> &Self {
        assert!(!self.stderr.contains(words), "`{words}` is in: {}", self.stderr);
        self
    }

    #[track_caller]
    fn quietly(&self) -> &Self {
        assert_eq!(self.stderr, "");
        self
    }
}

#[track_caller]
fn wait_until(mut holds: impl FnMut() -> bool) {
    let started = Instant::now();
    while !holds() {
        assert!(started.elapsed() < Duration::from_secs(60), "it never happened");
        std::thread::sleep(Duration::from_millis(1));
    }
}
