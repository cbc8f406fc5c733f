//! The workspace's own checks and chores. They need a Unix.

mod api;
mod check;
mod features;
mod fuzz;
mod interop;
mod lint;
mod package;
mod server;
mod tools;
mod weight;
mod workspace;

use std::process::ExitCode;

use anyhow::{Result, bail};
use xshell::{Shell, cmd};

const USAGE: &str = "\
usage: cargo xtask TASK

  api [--update]        compare each published crate's public API with its snapshot
  bench [ROW..]         measure against hand-written loops; `bench --help` lists the rows
  check                 check the architecture's invariants
  features              build every feature alone, and test with optional features of our dependencies
  fuzz [--seconds N] [TARGET..]
                        fuzz each of our own parsers, for 60 seconds by default; not part of CI
  interop [SERVER..]    walk real servers, and test pagination-query on PostgreSQL;
                        --workspace reuses the build of `cargo test --workspace`
  lint                  lint and type-check the Python and shell sources
  package               package the crates, then use them from outside the checkout
  weight                measure what the crates add to a program; about 15 minutes, and not part of CI";

fn main() -> ExitCode {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    match run(&arguments.iter().map(String::as_str).collect::<Vec<_>>()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error:#}");
            ExitCode::FAILURE
        }
    }
}

fn run(arguments: &[&str]) -> Result<()> {
    let sh = &Shell::new()?;
    sh.change_dir(workspace::root());
    // Our servers are on loopback, which a configured proxy cannot reach.
    for name in ["NO_PROXY", "no_proxy"] {
        sh.set_var(name, sh.var(name).map_or("127.0.0.1".into(), |hosts| hosts + ",127.0.0.1"));
    }
    match arguments {
        ["api"] => api::compare(sh),
        ["api", "--update"] => api::update(sh),
        ["bench", rows @ ..] => bench(sh, rows),
        ["check"] => check::run(sh),
        ["features"] => features::run(sh),
        ["fuzz", arguments @ ..] => fuzz::run(sh, arguments),
        ["interop", arguments @ ..] => interop::run(sh, arguments),
        ["lint"] => lint::run(sh),
        ["package"] => package::run(sh),
        ["weight"] => weight::run(sh),
        [] | ["help" | "--help" | "-h"] => {
            println!("{USAGE}");
            Ok(())
        }
        _ => bail!("no such task: {}\n{USAGE}", arguments.join(" ")),
    }
}

/// The benchmark finds the programs that it measures beside its own executable.
fn bench(sh: &Shell, arguments: &[&str]) -> Result<()> {
    let folder = if arguments.contains(&"--smoke") {
        // The selection of `cargo test --workspace`, so that its build serves.
        cmd!(sh, "cargo build --workspace --bins --tests").run()?;
        "debug"
    } else {
        let packages = ["bench", "cli", "proxy"].map(|name| format!("--package=pagination-{name}"));
        cmd!(sh, "cargo build --release {packages...}").run()?;
        "release"
    };
    let bench = workspace::target()?.join(folder).join("pagination-bench");
    Ok(cmd!(sh, "{bench} {arguments...}").quiet().run()?)
}
