//! Makes a doctest of each Rust listing in the README and the manual.
//!
//! Rustdoc's hidden lines would show wherever a page is read as plain Markdown. So a listing has none, and gets its
//! `main` here.

use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::{env, fs, io};

/// `cargo package` moves it.
const README: &str = env!("CARGO_PKG_README");
/// The README's listings are too short for imports of their own.
const README_IMPORTS: &str = "use pagination_client::Cursor;
#[derive(serde::Deserialize)]
struct User { name: String }
";
/// Its listings are doctests of `pagination-query`, whose dependencies they need.
const SERVING: &str = "serving.md";

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed={README}\ncargo::rerun-if-changed=../docs");
    let mut source = String::new();
    for page in pages(Path::new("../docs")).into_iter().chain([README.into()]) {
        let imports = if page == Path::new(README) { README_IMPORTS } else { "" };
        let name =
            page.to_string_lossy().trim_start_matches("../").replace(|c: char| !c.is_alphanumeric(), "_");
        let (text, mut line) = (fs::read_to_string(&page)?, 1);
        for part in text.split("```") {
            if let Some((kind, code)) = part.split_once('\n').filter(|(kind, _)| kind.starts_with("rust")) {
                let doctest = format!("```{kind}\n{imports}{}```", with_main(code));
                let _ =
                    writeln!(source, "#[doc = {doctest:?}]\nmod {}_line_{line} {{}}", name.to_lowercase());
            }
            line += part.matches('\n').count();
        }
    }
    let folder = env::var_os("OUT_DIR").ok_or(io::ErrorKind::NotFound)?;
    fs::write(Path::new(&folder).join("listings.rs"), source)
}

fn pages(folder: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path());
    let nested = entries.flat_map(|path| if path.is_dir() { pages(&path) } else { vec![path] });
    nested.filter(|path| path.extension().is_some_and(|it| it == "md") && !path.ends_with(SERVING)).collect()
}

fn with_main(code: &str) -> String {
    if code.contains("fn main(") {
        return code.to_owned();
    }
    let opening = if code.contains(".await") { "#[tokio::main]\nasync fn" } else { "fn" };
    format!("{opening} main() -> Result<(), Box<dyn std::error::Error>> {{\n{code}Ok(())\n}}\n")
}
