//! Standard output under `--state`, which may count only the rows that have arrived.

use std::fs::File;
use std::io::{BufRead, BufReader, Read};
use std::process::{Child, Command};
use std::time::Duration;

use pagination_testkit::{FakeApi, Fault, Paging};
use serde_json::json;

use crate::{CURSOR, Run, Scene, wait_until};

fn feed() -> FakeApi {
    FakeApi::new(Paging::Cursor, (1..=6).map(|id| json!({ "at": id }))).page_size(2)
}

fn flags() -> String {
    format!("{CURSOR} --time at --state s --prefetch 0")
}

fn rows(times: impl IntoIterator<Item = u32>) -> String {
    times.into_iter().map(|at| format!("{{\"at\":{at}}}\n")).collect()
}

/// A run that has written two pages, and waits for the third.
fn stalled_run() -> (Scene, Child) {
    let scene = Scene::new(feed().on_page(3, [Fault::delay(Duration::from_secs(3600))]));
    let child = scene.start(&flags());
    wait_until(|| scene.requests() == 3);
    (scene, child)
}

fn interrupt(child: &Child) {
    assert!(
        Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap().success()
    );
}

#[test]
fn rows_that_lie_unread_at_an_interrupt_come_again() {
    for reader_stays in [true, false] {
        let (scene, mut child) = stalled_run();
        let reader = child.stdout.take().filter(|_| reader_stays);
        interrupt(&child);
        child.wait().unwrap();
        drop(reader);
        scene.run(&flags()).exits(0).wrote(&rows(1..=6));
    }
}

#[test]
fn rows_that_lie_unread_at_a_kill_come_again() {
    let (scene, mut child) = stalled_run();
    child.kill().unwrap();
    child.wait().unwrap();
    scene.run(&flags()).exits(0).wrote(&rows(1..=6));
}

#[test]
fn rows_that_a_reader_has_taken_and_outlived_do_not_come_again() {
    let (scene, mut child) = stalled_run();
    let mut reader = BufReader::new(child.stdout.take().unwrap());
    assert_eq!(reader.by_ref().lines().take(4).count(), 4);
    interrupt(&child);
    child.wait().unwrap();
    scene.run(&flags()).exits(0).wrote(&rows(5..=6));
}

#[test]
fn a_reader_that_leaves_after_the_last_write_puts_the_state_back() {
    let scene = Scene::new(feed().page_size(6));
    let mut child = scene.start(&flags());
    child.stdout.take().unwrap().read_exact(&mut [0]).unwrap();
    Run::of(child).exits(0).says("s is as it was");
    scene.run(&flags()).exits(0).wrote(&rows(1..=6));
}

#[test]
fn a_closed_output_is_refused_and_a_discarded_one_is_not() {
    let scene = Scene::new(feed());
    for redirection in [">&-", "1</dev/null", "-o /dev/stdout >&-"] {
        scene
            .run_script(&format!("walk {} {redirection}", flags()))
            .exits(2)
            .says("standard output is closed");
    }
    assert_eq!(scene.requests(), 0);
    scene.run_script(&format!("walk {} >/dev/null", flags())).exits(0);

    let null = File::options().read(true).write(true).open("/dev/null").unwrap();
    let mut script = scene.script(&format!("walk {}", flags()));
    Run::of(script.stdin(null.try_clone().unwrap()).stdout(null).spawn().unwrap()).exits(0);
}

#[test]
fn an_output_that_the_state_would_overwrite_is_refused() {
    let scene = Scene::new(feed());
    for name in ["s", "s.checkpoint.new"] {
        scene.run_script(&format!("walk {} >{name}", flags())).exits(2).says("which --state would overwrite");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn rows_begin_on_a_new_line_after_a_torn_one() {
    for (before, kept) in [("{\"a", "{\"a\n"), ("1\n", "1\n"), ("", "")] {
        let scene = Scene::new(feed());
        scene.write("log", before);
        scene.run_script(&format!("walk {} >>log", flags())).exits(0);
        assert_eq!(scene.read("log"), kept.to_owned() + &rows(1..=6));
    }
}
