//! A snapshot of each published library's public API, so that no change to it goes unseen.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use xshell::{Shell, cmd};

use crate::workspace;

const SNAPSHOTS: &str = "xtask/api";

/// The JSON format that `public-api` reads, and a toolchain that writes it. They change together.
const FORMAT: u64 = 57;
const TOOLCHAIN: &str = "1.95";

/// Private names that have changed since a release: as rustdoc writes each now, and as the snapshots have it.
///
/// Rustdoc names another crate's type by the private module that defines it. Without a row here, moving a file would
/// look like a break in every crate that uses the type. A public name never belongs here.
const RENAMED: [(&str, &str); 11] = [
    ("pagination_core::blocking::browser::", "pagination_core::browse::blocking::"),
    ("pagination_core::stream::browser::", "pagination_core::browse::stream::"),
    ("pagination_core::over_http::exchange::", "pagination_core::transport::exchange::"),
    ("pagination_core::over_http::list::", "pagination_core::list::"),
    ("pagination_core::over_http::page::", "pagination_core::page::"),
    ("pagination_core::paginator::strategy::", "pagination_core::strategy::"),
    ("pagination_core::position::", "pagination_core::strategy::position::"),
    ("pagination_core::List: OpenWalk", "pagination_core::List: Open"),
    // `Strategy` is exported twice, and the path that a bound is given depends on where the trait is defined.
    ("impl pagination_core::Strategy)", "impl pagination_core::strategy::Strategy)"),
    ("<S: pagination_core::Strategy ", "<S: pagination_core::strategy::Strategy "),
    ("> pagination_core::Strategy for", "> pagination_core::strategy::Strategy for"),
];

/// How the names of the extension traits end that only an `internal` module exports. Rustdoc's JSON lists their methods anyway.
const INTERNAL_TRAITS: [&str; 4] = ["Internals", "::AsTemplate", "::Formerly", "::RequestIdentity"];

pub(crate) fn update(sh: &Shell) -> Result<()> {
    let listings = listings(sh)?;
    sh.remove_path(SNAPSHOTS)?;
    Ok(listings.iter().try_for_each(|(path, listing)| sh.write_file(path, listing))?)
}

pub(crate) fn compare(sh: &Shell) -> Result<()> {
    ensure!(sh.path_exists(SNAPSHOTS), "there are no snapshots: run `cargo xtask api --update`");
    let mut listings = listings(sh)?;
    for path in sh.read_dir(SNAPSHOTS)? {
        listings.entry(path).or_default();
    }
    let mut changed = false;
    for (path, listing) in &listings {
        let differences = differences(&sh.read_file(path).unwrap_or_default(), listing);
        if !differences.is_empty() {
            eprintln!("{}\n{}", path.display(), differences.join("\n"));
            changed = true;
        }
    }
    ensure!(
        !changed,
        "the public API has changed. A `-` line may break users, and a `+` line is a promise; \
         if you mean them, run `cargo xtask api --update`"
    );
    println!("The public API of {} crates matches its snapshots.", listings.len());
    Ok(())
}

/// What each snapshot file should hold.
fn listings(sh: &Shell) -> Result<BTreeMap<PathBuf, String>> {
    cmd!(sh, "cargo doc --quiet --workspace --lib --all-features --no-deps")
        .env("RUSTDOC", workspace::root().join("xtask/tools/rustdoc-unstable"))
        .env("RUSTDOCFLAGS", "-Z unstable-options --output-format json")
        .run()?;
    let docs = workspace::target()?.join("doc");
    let mut listings = BTreeMap::new();
    for package in workspace::published()? {
        if let Some(library) = package.targets.iter().find(|target| target.is_lib() || target.is_proc_macro())
        {
            let json = docs.join(format!("{}.json", library.name));
            listings.insert(
                workspace::root().join(format!("{SNAPSHOTS}/{}.txt", package.name)),
                listing(sh, &json)?,
            );
        }
    }
    Ok(listings)
}

fn listing(sh: &Shell, json: &Path) -> Result<String> {
    let format = &serde_json::from_str::<serde_json::Value>(&sh.read_file(json)?)?["format_version"];
    ensure!(
        *format == FORMAT,
        "this toolchain's rustdoc writes JSON format {format}, and the snapshots need format {FORMAT}: \
         run `cargo +{TOOLCHAIN} xtask api`, or move `public-api` and xtask/src/api.rs to the new format"
    );
    let api = public_api::Builder::from_rustdoc_json(json).omit_blanket_impls(true).build();
    let api = api.with_context(|| format!("cannot read {}", json.display()))?;
    // Stable code cannot name these traits, so nobody relies on them.
    let unstable = |line: &String| {
        ["::Freeze for", "::UnsafeUnpin for", "::StructuralPartialEq for"]
            .iter()
            .any(|name| line.contains(name))
    };
    let lines = api.items().map(|item| format!("{item}\n")).filter(|line| !unstable(line));
    let listing = without_internal_traits(lines);
    Ok(RENAMED.iter().fold(listing, |listing, (now, released)| listing.replace(now, released)))
}

/// An `impl` is listed as one line, followed by its methods.
fn without_internal_traits(lines: impl Iterator<Item = String>) -> String {
    let mut internal_method = None::<String>;
    let is_public = |line: &String| {
        if internal_method.as_ref().is_none_or(|start| !line.starts_with(start)) {
            let implemented = line.strip_prefix("impl ").and_then(|rest| rest.split_once(" for "));
            let internal =
                implemented.filter(|(name, _)| INTERNAL_TRAITS.iter().any(|end| name.ends_with(end)));
            internal_method = internal.map(|(_, ty)| format!("pub fn {}::", ty.trim_end()));
        }
        internal_method.is_none()
    };
    lines.filter(is_public).collect()
}

fn differences(old: &str, new: &str) -> Vec<String> {
    let [old, new] = [old, new].map(|text| text.lines().collect::<BTreeSet<_>>());
    let removed = old.difference(&new).map(|line| format!("- {line}"));
    removed.chain(new.difference(&old).map(|line| format!("+ {line}"))).collect()
}

#[cfg(test)]
mod tests {
    #[test]
    fn lists_removed_lines_and_then_added_ones() {
        assert_eq!(super::differences("kept\nold\n", "new\nkept\n"), ["- old", "+ new"]);
        assert!(super::differences("a\r\nb\r\n", "a\nb\n").is_empty());
    }
}
