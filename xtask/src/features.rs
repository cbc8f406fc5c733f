//! Every feature builds alone, the system's TLS keeps the rules of the wire, and
//! features that others switch on in serde_json, ureq and reqwest change nothing.

use anyhow::Result;
use xshell::{Shell, cmd};

use crate::workspace;

/// These take most of the suite's time, and the other tests reach the same code for JSON.
const SLOW_TESTS: [&str; 3] = ["promise::it_holds", "simulation::histories", "misuse_is_an_error"];

pub(crate) fn run(sh: &Shell) -> Result<()> {
    for package in workspace::published()? {
        let name = package.name.as_str();
        let features = package.features.keys().map(String::as_str).filter(|feature| *feature != "default");
        for feature in [""].into_iter().chain(features) {
            let selection = ["--package", name, "--no-default-features", "--features", feature];
            cmd!(sh, "cargo clippy --quiet {selection...} -- --deny warnings").run()?;
        }
    }
    let native = "pagination-ureq/native-tls,pagination-reqwest/native-tls";
    let tests = ["however_bodies_are_cut", "vouches_for_others", "key_usage_and_path_length"];
    cmd!(sh, "cargo test --quiet --package pagination-tests --features {native} --test it -- {tests...}")
        .run()?;

    let features =
        "serde_json/preserve_order,serde_json/arbitrary_precision,pagination-tests/client-features";
    let skipped = SLOW_TESTS.into_iter().flat_map(|name| ["--skip", name]);
    Ok(cmd!(
        sh,
        "cargo test --quiet --no-fail-fast --workspace --features {features} --tests -- {skipped...}"
    )
    .run()?)
}
