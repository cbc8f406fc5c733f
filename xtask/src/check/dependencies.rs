//! What users get when they depend on a published crate.

use std::collections::BTreeSet;

use anyhow::{Context, Result, ensure};
use cargo_metadata::{CargoOpt, MetadataCommand};
use xshell::{Shell, cmd};

use crate::workspace;

const RUNTIMES: &[&str] = &["async-executor", "async-io", "async-std", "mio", "smol", "tokio"];
const HTTP_CLIENTS: &[&str] = &["attohttpc", "curl", "hyper", "isahc", "minreq", "reqwest", "surf", "ureq"];

/// A crate, and what it must not depend on.
const FORBIDDEN: [(&str, &[&str]); 15] = [
    ("pagination-auth", RUNTIMES),
    ("pagination-auth", HTTP_CLIENTS),
    ("pagination-core", RUNTIMES),
    ("pagination-core", HTTP_CLIENTS),
    ("pagination-strategies", RUNTIMES),
    ("pagination-strategies", HTTP_CLIENTS),
    ("pagination-export", RUNTIMES),
    ("pagination-export", HTTP_CLIENTS),
    ("pagination-sync", RUNTIMES),
    ("pagination-sync", HTTP_CLIENTS),
    ("pagination-wire", RUNTIMES),
    ("pagination-wire", HTTP_CLIENTS),
    ("pagination-ureq", RUNTIMES),
    ("pagination-cli", RUNTIMES),
    ("pagination-query", &["pagination-core"]),
];
const FORBIDDEN_TO_ALL: &[&str] = &["page-turner", "pagination-query"];

/// What the README's first listing depends on, besides serde, which this brings with it.
const FIRST_LISTING: [&str; 2] = ["--package=pagination-client", "--features=ureq"];
/// The crates in that program's `cargo tree --edges normal`, itself included. Without `pagination-client` it is one less.
const MAX_CRATES: usize = 95;

pub(super) fn forbidden(sh: &Shell) -> Result<Vec<String>> {
    let published = workspace::published()?;
    let mut breaches = Vec::new();
    for (name, _) in FORBIDDEN {
        if !published.iter().any(|package| package.name == name) {
            breaches.push(format!("a rule names {name}, which is not a published crate"));
        }
    }
    for package in &published {
        let own_rules = FORBIDDEN.iter().filter(|(name, _)| package.name == name).map(|(_, names)| *names);
        let forbidden = own_rules.chain([FORBIDDEN_TO_ALL]).collect::<Vec<_>>().concat();
        let found =
            tree(sh, &package.name)?.into_iter().filter(|node| forbidden.contains(&node.name.as_str()));
        breaches.extend(found.map(|node| format!("{} depends on {}", package.name, node.name)));
    }
    Ok(breaches)
}

pub(super) fn serde_json_features(sh: &Shell) -> Result<Vec<String>> {
    let mut breaches = Vec::new();
    for package in workspace::published()? {
        let nodes = tree(sh, &package.name)?.into_iter().filter(|node| node.name == "serde_json");
        for feature in nodes.flat_map(|node| node.features) {
            if matches!(feature.as_str(), "arbitrary_precision" | "preserve_order") {
                breaches.push(format!("{} switches on serde_json/{feature}", package.name));
            }
        }
    }
    Ok(breaches)
}

pub(super) fn rust_version(sh: &Shell) -> Result<Vec<String>> {
    let host = cmd!(sh, "rustc --print host-tuple").read()?;
    let everything = MetadataCommand::new()
        .current_dir(workspace::root())
        .features(CargoOpt::AllFeatures)
        .other_options(["--filter-platform".to_owned(), host])
        .exec()?;
    let mut breaches = Vec::new();
    for package in workspace::published()? {
        let ours = package.rust_version.with_context(|| format!("{} has no rust-version", package.name))?;
        for Node { name, version, .. } in tree(sh, &package.name)? {
            let mut packages = everything.packages.iter();
            let dependency = packages.find(|it| it.name == name && it.version.to_string() == version);
            if let Some(theirs) = dependency.and_then(|it| it.rust_version.as_ref()).filter(|it| **it > ours)
            {
                breaches.push(format!("{} states {ours}, but {name} {version} needs {theirs}", package.name));
            }
        }
    }
    Ok(breaches)
}

pub(super) fn first_listing(sh: &Shell) -> Result<Vec<String>> {
    let nodes = cargo_tree(sh, &[&FIRST_LISTING[..], &["--edges=normal"]].concat())?;
    let dependencies: BTreeSet<_> = nodes.iter().map(|node| (&node.name, &node.version)).collect();
    let crates = dependencies.len() + 1;
    let breach = (crates > MAX_CRATES).then(|| format!("it has {crates} crates, and may have {MAX_CRATES}"));
    Ok(breach.into_iter().collect())
}

#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Node {
    name: String,
    version: String,
    features: Vec<String>,
}

/// Everything below `package`, with every feature on.
fn tree(sh: &Shell, package: &str) -> Result<Vec<Node>> {
    let mut nodes = cargo_tree(sh, &["--package", package, "--all-features", "--edges=normal,build"])?;
    ensure!(nodes.first().is_some_and(|root| root.name == package), "cargo tree did not list {package}");
    nodes.remove(0);
    nodes.sort();
    nodes.dedup();
    Ok(nodes)
}

/// `cargo metadata` would not do: it merges the features of all members.
fn cargo_tree(sh: &Shell, selection: &[&str]) -> Result<Vec<Node>> {
    let format = "{p}|{f}|";
    let text = cmd!(sh, "cargo tree --quiet --prefix none --format {format} {selection...}").read()?;
    // An empty line separates the trees of two packages.
    let lines = text.lines().filter(|line| !line.is_empty());
    lines.map(|line| node(line).with_context(|| format!("cargo tree printed {line:?}"))).collect()
}

fn node(line: &str) -> Option<Node> {
    let (name, rest) = line.split_once(" v")?;
    let version = rest.split([' ', '|']).next()?;
    let features = rest.rsplit('|').nth(1)?.split_terminator(',').map(String::from).collect();
    Some(Node { name: name.to_owned(), version: version.to_owned(), features })
}

#[cfg(test)]
mod tests {
    #[test]
    fn reads_a_line_of_the_tree() {
        let node = super::node("serde_json v1.0.1 (/a b/json)|preserve_order,std| (*)").unwrap();
        assert_eq!((node.name.as_str(), node.version.as_str()), ("serde_json", "1.0.1"));
        assert_eq!(node.features, ["preserve_order", "std"]);
    }
}
