//! `-o FILE`, with and without `--resume`.

use std::os::unix::process::ExitStatusExt;
use std::time::Duration;

use pagination_testkit::{FakeApi, Fault, Paging};

use crate::{CURSOR, Run, Scene, lines, list, wait_until};

const HOUR: Duration = Duration::from_secs(3600);

#[test]
fn a_file_that_is_killed_again_and_again_ends_up_the_same() {
    let scene = Scene::new(list(2000).page_size(20).latency(Duration::from_millis(1)));
    for (name, flags) in [("a.ndjson", ""), ("b.json", ""), ("c.csv", ""), ("d.csv", "--columns id")] {
        scene.run(&format!("{CURSOR} {flags} -o whole-{name}")).exits(0);
        let resume = format!("{CURSOR} {flags} -o {name} --resume");
        for round in 0..16 {
            let (before, mut child) = (scene.requests(), scene.start(&resume));
            wait_until(|| scene.requests() > before + round || child.try_wait().unwrap().is_some());
            std::thread::sleep(Duration::from_micros(round as u64 * 300));
            child.kill().unwrap();
            child.wait().unwrap();
        }
        let before = scene.requests();
        scene.run(&resume).exits(0).quietly();
        assert_eq!(scene.read(name), scene.read(&format!("whole-{name}")));
        assert!(scene.requests() - before < 100, "nothing was kept from the runs that were killed");
    }
}

#[test]
fn an_interrupt_in_any_format_costs_no_page() {
    for name in ["out.ndjson", "out.json", "out.csv"] {
        let scene = Scene::new(list(6).on_page(2, [Fault::delay(HOUR)]));
        let first = scene.start(&format!("{CURSOR} --prefetch 0 -o {name}"));
        wait_until(|| scene.requests() == 2);
        scene.run_script(&format!("kill -INT {}", first.id())).exits(0);
        assert_eq!(Run::of(first).says("--resume").code, None);

        scene.run(&format!("{CURSOR} -o {name} --resume")).exits(0);
        assert_eq!(scene.requests(), 4);
        scene.run(&format!("{CURSOR} -o whole-{name}")).exits(0);
        assert_eq!(scene.read(name), scene.read(&format!("whole-{name}")));
    }
}

#[test]
fn a_walk_that_cannot_be_resumed_does_not_offer_it() {
    let scene = Scene::new(list(4).on_page(2, [Fault::status(400)]));
    scene
        .run(&format!("{CURSOR} --stateful -o out"))
        .exits(1)
        .says("out is not finished")
        .never_says("--resume");
}

#[test]
fn a_second_run_is_locked_out_until_the_first_has_ended() {
    let scene = Scene::new(list(6).on_page(2, [Fault::delay(HOUR)]));
    let resume = format!("{CURSOR} --prefetch 0 -o out --resume");
    let mut first = scene.start(&resume);
    wait_until(|| scene.requests() == 2);
    scene.run(&resume).exits(1).says("another export is writing out");
    scene.run(&format!("{CURSOR} -o out")).exits(1).says("another export is writing out");

    scene.run_script(&format!("kill -TERM {}", first.id())).exits(0);
    assert_eq!(first.wait().unwrap().signal(), Some(15));
    scene.run(&resume).exits(0);
    assert_eq!((scene.read("out"), scene.requests()), (lines(6), 4));
}

#[test]
#[cfg(target_os = "linux")]
fn a_hang_up_ends_a_walk_cleanly_unless_it_is_ignored() {
    for (setup, signal) in [("true", Some(1)), ("trap '' HUP", None)] {
        let scene = Scene::new(list(4).on_page(2, [Fault::delay(Duration::from_secs(2))]));
        let walk = scene.script(&format!("{setup}; walk {CURSOR} -o out")).spawn().unwrap();
        wait_until(|| scene.requests() == 2);
        scene.run_script(&format!("kill -HUP {}", walk.id())).exits(0);
        let output = walk.wait_with_output().unwrap();
        // Under `nohup`, the test itself has the signal ignored.
        if output.status.signal().is_some() {
            assert_eq!(output.status.signal(), signal);
            assert!(String::from_utf8_lossy(&output.stderr).contains("cancelled"));
        } else {
            assert_eq!(scene.read("out"), lines(4));
        }
    }
}

#[test]
fn a_failed_file_says_so_and_can_be_resumed() {
    let scene = Scene::new(list(4).on_page(2, [Fault::status(400)]));
    scene.run(&format!("{CURSOR} -o out.json")).exits(1).says("out.json is not finished").says("--resume");
    assert_eq!(scene.read("out.json"), "[\n{\"id\":1},\n{\"id\":2}\n");
    scene.run(&format!("{CURSOR} -o out.json --resume --format csv")).exits(1).says("`format`");
    for _ in 0..2 {
        scene.run(&format!("{CURSOR} -o out.json --resume")).exits(0).quietly();
    }
    assert_eq!(scene.read("out.json"), "[\n{\"id\":1},\n{\"id\":2},\n{\"id\":3},\n{\"id\":4}\n]\n");
    assert_eq!(scene.requests(), 3);
}

#[test]
fn a_file_that_cannot_grow_loses_nothing() {
    let scene = Scene::new(list(3000).page_size(100));
    for name in ["out.ndjson", "out.csv"] {
        scene.run(&format!("{CURSOR} -o whole-{name}")).exits(0);
        // No room for the checkpoint, and then none for the rows.
        for blocks in [0, 16] {
            scene
                .run_script(&format!("ulimit -f {blocks}; walk {CURSOR} -o {name} --resume"))
                .exits(1)
                .says("cannot write out.");
        }
        scene.run(&format!("{CURSOR} -o {name} --resume")).exits(0);
        assert_eq!(scene.read(name), scene.read(&format!("whole-{name}")));
    }
}

#[test]
fn a_pipe_is_written_without_a_checkpoint() {
    let scene = Scene::new(list(3));
    scene.run(&format!("{CURSOR} -o -")).exits(0).wrote(&lines(3));
    scene.run_script(&format!("mkfifo pipe; cat pipe & walk {CURSOR} -o pipe")).exits(0).wrote(&lines(3));
    scene.run(&format!("{CURSOR} -o pipe --resume")).exits(2).says("not a regular file");
    assert!(!scene.path("pipe.checkpoint").exists());
}

#[test]
fn a_doubted_walk_replaces_an_older_file_only_without_strict() {
    let scene = Scene::new(FakeApi::new(Paging::Cursor, [9, 9]));
    let flags = format!("{CURSOR} --total-hint 'items[0]' -o out");
    scene.write("out", "older\n");
    scene.run(&format!("{flags} --strict")).exits(1).says("out is as it was");
    assert_eq!(scene.read("out"), "older\n");
    scene.run(&flags).exits(0);
    assert_eq!(scene.read("out"), "9\n9\n");
    assert!(!scene.path("out.checkpoint.rows").exists());
}
