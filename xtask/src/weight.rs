//! What the libraries add to a program: crates, bytes and build time, against a loop by hand on the same HTTP client.

use std::collections::BTreeSet;
use std::process::Command;

use anyhow::{Result, ensure};
use tempfile::TempDir;
use wait4::Wait4;
use xshell::{Shell, cmd};

use crate::workspace;

const UREQ: &str = "ureq = '3'\nserde_json = '1'";
const REQWEST: &str = "reqwest = '0.13'\nserde_json = '1'";
const TOKIO: &str = "tokio = { version = '1', features = ['macros', 'rt'] }";
const CORE: &str = "pagination-core = { path = 'CRATES/pagination-core' }";
const CLIENT_ON_UREQ: &str = "pagination-client = { path = 'CRATES/pagination-client', features = ['ureq'] }";
const CLIENT_ON_REQWEST: &str =
    "pagination-client = { path = 'CRATES/pagination-client', features = ['reqwest'] }";

const OUR_HTTP: &[&str] = &["pagination_core::over_http", "brotli_decompressor::", "jiff::"];
const SPECS: &[&str] =
    &["toml::", "toml_parser::", "pagination_strategies::preset", "pagination_strategies::detect"];

/// A file of `xtask/weight/`, its dependencies, and the paths of code that it must not link.
type Program = (&'static str, &'static [&'static str], &'static [&'static str]);

/// The first of each group is the loop by hand.
const GROUPS: [&[Program]; 2] = [
    &[
        ("ureq_loop", &[UREQ], &[]),
        ("page_function", &[UREQ, CORE], OUR_HTTP),
        ("cursor", &[CLIENT_ON_UREQ], SPECS),
        ("detected", &[CLIENT_ON_UREQ], &[]),
    ],
    &[
        ("reqwest_loop", &[REQWEST, TOKIO], &[]),
        ("sdk", &[REQWEST, TOKIO, CORE], OUR_HTTP),
        ("service", &[CLIENT_ON_REQWEST, TOKIO], SPECS),
    ],
];

#[derive(Clone, Copy)]
struct Weight {
    crates: usize,
    kilobytes: u64,
    cpu_seconds: u64,
}

pub(crate) fn run(sh: &Shell) -> Result<()> {
    println!("| program | crates | stripped, KB | over the loop, KB | build, CPU s |\n|---|--:|--:|--:|--:|");
    for group in GROUPS {
        let mut by_hand = None;
        for program in group {
            let Weight { crates, kilobytes, cpu_seconds } = weigh(sh, program)?;
            let added = kilobytes.saturating_sub(*by_hand.get_or_insert(kilobytes));
            println!("| {} | {crates} | {kilobytes} | {added} | {cpu_seconds} |", program.0);
        }
    }
    Ok(())
}

/// Builds the program from nothing, with cargo's default release profile and the workspace's versions.
fn weigh(sh: &Shell, (name, dependencies, unwanted): &Program) -> Result<Weight> {
    let (root, folder) = (workspace::root(), TempDir::with_prefix("pagination-weight-")?);
    let _inside = sh.push_dir(folder.path());
    let dependencies = dependencies.join("\n").replace("CRATES", &root.join("crates").to_string_lossy());
    let source = root.join(format!("xtask/weight/{name}.rs"));
    let package = format!(
        "[package]\nname = 'program'\nedition = '2024'\n[[bin]]\nname = 'program'\npath = {source:?}"
    );
    sh.write_file(
        "Cargo.toml",
        format!(
            "{package}\n[dependencies]\nserde = {{ version = '1', features = ['derive'] }}\n{dependencies}"
        ),
    )?;
    sh.copy_file(root.join("Cargo.lock"), ".")?;

    let tree = cmd!(sh, "cargo tree --quiet --prefix none --edges normal").read()?;
    let crates: BTreeSet<_> = tree.lines().skip(1).map(|line| line.split(" (").next()).collect();

    let mut build = Command::from(cmd!(sh, "cargo build --quiet --release --target-dir target"));
    let used = build.env_remove("AWS_LC_SYS_NO_JITTER_ENTROPY").spawn()?.wait4()?;
    ensure!(used.status.success(), "{name} does not build");

    let symbols = cmd!(sh, "nm --demangle target/release/program").read()?;
    // A path further inside a name shows nothing: the compiler keeps one copy of equal generic code, under all its names.
    let links =
        |path: &str| symbols.contains(&format!(" t {path}")) || symbols.contains(&format!(" T {path}"));
    ensure!(links("program::"), "nm shows no names in {name}");
    for path in *unwanted {
        ensure!(!links(path), "{name} links {path}, which it does not call");
    }
    cmd!(sh, "strip target/release/program").quiet().run()?;
    let kilobytes = folder.path().join("target/release/program").metadata()?.len() / 1000;
    Ok(Weight {
        crates: crates.len(),
        kilobytes,
        cpu_seconds: (used.rusage.utime + used.rusage.stime).as_secs(),
    })
}
