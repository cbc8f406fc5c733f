//! Files that are stopped, killed, damaged and resumed.

use std::collections::BTreeMap;
use std::fs;
use std::path::PathBuf;

use pagination_core::{Paginator, stream};
use pagination_export::{Error, ErrorKind, Export};
use pagination_testkit::{FakeApi, Fault, Paging};
use serde_json::{Value, json};
use tempfile::TempDir;

fn every_kind() -> [Export; 4] {
    [Export::ndjson(), Export::json(), Export::csv(), Export::csv().columns("id,late").bom()]
}

/// Seven items, two a page. The last has a field of its own.
fn api() -> FakeApi {
    let items = (1..=7).map(|id| if id == 7 { json!({"id": id, "late": "x"}) } else { json!({"id": id}) });
    FakeApi::new(Paging::Cursor, items).page_size(2)
}

fn uninterrupted(export: &Export) -> Vec<u8> {
    let api = api();
    export.writer(Vec::new()).unwrap().write_pages(api.pages(&api.paginator())).unwrap()
}

struct Folder(TempDir);

impl Folder {
    fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    fn edit(&self, name: &str, edit: impl FnOnce(String) -> String) {
        fs::write(self.path(name), edit(String::from_utf8(self.read(name)).unwrap())).unwrap();
    }

    fn contents(&self) -> BTreeMap<String, Vec<u8>> {
        let names = fs::read_dir(self.0.path())
            .unwrap()
            .map(|entry| entry.unwrap().file_name().into_string().unwrap());
        names.map(|name| (name.clone(), self.read(&name))).collect()
    }

    fn names(&self) -> Vec<String> {
        self.contents().into_keys().collect()
    }

    fn create(&self, export: &Export, api: &FakeApi) -> Result<(), Error> {
        let mut file = export.create(self.path("out"), &api.paginator())?;
        file.write_pages(api.pages(file.paginator()))
    }

    fn resume(&self, export: &Export, api: &FakeApi, list: &Paginator) -> Result<(), Error> {
        let mut file = export.resume(self.path("out"), list)?;
        file.write_pages(api.pages(file.paginator()))
    }

    /// Writes some more pages, and is dropped as a killed process would be.
    fn crash_after(&self, pages: usize, export: &Export, api: &FakeApi) {
        let mut file = export.resume(self.path("out"), &api.paginator()).unwrap();
        api.pages(file.paginator()).take(pages).for_each(|page| file.write_page(&page.unwrap()).unwrap());
    }

    #[track_caller]
    fn refuses(&self, export: &Export, list: &Paginator, complaint: &str) {
        let before = self.contents();
        let error = export.resume(self.path("out"), list).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Resume);
        assert!(error.to_string().contains(complaint), "{error}");
        assert_eq!(self.contents(), before);
    }
}

#[test]
fn a_failure_on_any_page_is_resumed_at_that_page() {
    for export in every_kind() {
        for page in 1..=4 {
            let (folder, api) = (Folder::new(), api().on_page(page, [Fault::status(400)]));
            assert_eq!(folder.create(&export, &api).unwrap_err().kind(), ErrorKind::Walk);
            assert_eq!(folder.path("out.checkpoint").exists(), page > 1);
            folder.resume(&export, &api, &api.paginator()).unwrap();
            assert_eq!(folder.read("out"), uninterrupted(&export));
            assert_eq!(api.requests().len(), 5);
        }
    }
}

#[test]
fn a_strict_walk_replaces_an_older_file_only_when_it_ends_well() {
    for (export, keeps_file) in every_kind().into_iter().flat_map(|it| [(it.clone(), true), (it, false)]) {
        let (folder, api) = (Folder::new(), api().on_page(3, [Fault::status(400)]));
        let strict = api.paginator().strict();
        fs::write(folder.path("out"), "older").unwrap();
        let mut file = export.create(folder.path("out"), &strict).unwrap();
        file.write_pages(api.pages(&strict)).unwrap_err();
        drop(file);
        assert_eq!(folder.read("out"), b"older");
        if !keeps_file {
            fs::remove_file(folder.path("out")).unwrap();
        }
        folder.resume(&export, &api, &strict.clone().max_items(5)).unwrap();
        assert_ne!(folder.read("out"), b"older");
        folder.resume(&export, &api, &strict).unwrap();
        assert_eq!(folder.read("out"), uninterrupted(&export));
        assert_eq!(folder.names(), ["out", "out.checkpoint"]);
    }
}

#[test]
fn a_crash_after_any_page_with_half_a_row_written() {
    for export in every_kind() {
        for pages in 1..=4 {
            let (folder, api) = (Folder::new(), api());
            folder.crash_after(pages, &export, &api);
            let rows =
                if folder.path("out.checkpoint.rows").exists() { "out.checkpoint.rows" } else { "out" };
            folder.edit(rows, |text| text + "{\"id\":");
            folder.resume(&export, &api, &api.paginator()).unwrap();
            assert_eq!(folder.read("out"), uninterrupted(&export));
            assert_eq!(folder.names(), ["out", "out.checkpoint"]);
        }
    }
}

#[test]
fn a_limit_gives_a_valid_file_that_can_be_extended() {
    for export in every_kind() {
        let (folder, api) = (Folder::new(), api());
        for limit in [0, 3, 3, 4, 7, 100] {
            let list = api.paginator().max_items(limit);
            folder.resume(&export, &api, &list).unwrap();
            assert_eq!(
                folder.read("out"),
                export.writer(Vec::new()).unwrap().write_pages(api.pages(&list)).unwrap()
            );
        }
    }
}

#[test]
fn skipped_and_repeated_items_are_resumed_exactly() {
    let api = FakeApi::new(Paging::Cursor, [1, 2, 3, 4, 3, 5, 4, 6]).page_size(3);
    let (folder, list) = (Folder::new(), api.paginator().unique_by(".").skip(1));
    for limit in 1..=6 {
        folder.resume(&Export::ndjson(), &api, &list.clone().max_items(limit)).unwrap();
    }
    assert_eq!(folder.read("out"), b"2\n3\n4\n5\n6\n");
}

#[test]
fn a_finished_file_costs_no_request_and_is_not_touched() {
    for export in every_kind() {
        let (folder, api) = (Folder::new(), api());
        folder.resume(&export, &api, &api.paginator()).unwrap();
        let modified = || {
            ["out", "out.checkpoint"].map(|name| folder.path(name).metadata().unwrap().modified().unwrap())
        };
        let before = modified();
        folder.resume(&export, &api, &api.paginator()).unwrap();
        assert_eq!((api.requests().len(), modified()), (4, before));
    }
}

#[test]
fn a_walk_that_ends_short_of_its_total_fails_again_when_resumed() {
    let api = FakeApi::from_fn(|_| json!({"items": [1, 2], "total": 9}));
    let list = api.paginator().total("total").strategy(pagination_strategies::Cursor::new("next", "cursor"));
    let folder = Folder::new();
    for _ in 0..2 {
        assert_eq!(folder.resume(&Export::json(), &api, &list).unwrap_err().kind(), ErrorKind::Walk);
        assert!(serde_json::from_slice::<Value>(&folder.read("out")).is_err());
    }
}

#[test]
fn an_async_walk_resumes_a_blocking_one() {
    let (folder, api, export) = (Folder::new(), api(), Export::csv());
    folder.crash_after(2, &export, &api);
    let mut file = export.resume(folder.path("out"), &api.paginator()).unwrap();
    let mut pages = stream::Pages::new(api.clone(), file.paginator());
    let task: std::pin::Pin<Box<dyn Future<Output = _> + Send>> =
        Box::pin(file.write_pages_async(&mut pages));
    futures_executor::block_on(task).unwrap();
    assert_eq!(folder.read("out"), uninterrupted(&export));
}

#[test]
fn creating_replaces_a_file_only_once_a_page_has_arrived() {
    for export in every_kind() {
        let (folder, api) = (Folder::new(), api().on_page(1, [Fault::status(404), Fault::status(404)]));
        folder.create(&export, &api).unwrap_err();
        assert!(folder.names().is_empty());

        let precious = "precious\n".repeat(100);
        fs::write(folder.path("out"), &precious).unwrap();
        folder.create(&export, &api).unwrap_err();
        assert_eq!(folder.contents(), [("out".into(), precious.into_bytes())].into());

        folder.create(&export, &api).unwrap();
        assert_eq!(folder.contents(), [("out".into(), uninterrupted(&export))].into());
    }
}

#[test]
fn two_exports_cannot_share_a_file() {
    let (folder, api, export) = (Folder::new(), api(), Export::ndjson());
    let first = export.resume(folder.path("out"), &api.paginator()).unwrap();
    assert_eq!(folder.create(&export, &api).unwrap_err().kind(), ErrorKind::Locked);
    assert_eq!(folder.resume(&export, &api, &api.paginator()).unwrap_err().kind(), ErrorKind::Locked);
    drop(first);
    folder.create(&export, &api).unwrap();
}

#[test]
fn whatever_does_not_fit_is_refused_and_left_alone() {
    type Harm = fn(&Folder);
    let harms: [(Harm, &str); 8] = [
        (|folder| folder.edit("out", |text| text[..text.len() - 1].into()), "shorter"),
        (|folder| folder.edit("out", |text| text.replace('2', "9")), "changed"),
        (|folder| folder.edit("out", |text| text + "mine\n"), "added to"),
        (|folder| fs::remove_file(folder.path("out")).unwrap(), "missing"),
        (|folder| fs::remove_file(folder.path("out.checkpoint")).unwrap(), "no checkpoint"),
        (|folder| folder.edit("out.checkpoint", |text| text[..text.len() / 2].into()), "damaged"),
        (|folder| folder.edit("out.checkpoint", |text| text.replace("stopped", "finished")), "damaged"),
        (|folder| folder.edit("out.checkpoint", |text| text.replacen(":1,", ":2,", 1)), "another version"),
    ];
    let api = api();
    for export in every_kind() {
        for (harm, complaint) in harms {
            let folder = Folder::new();
            folder.resume(&export, &api, &api.paginator().max_items(3)).unwrap();
            harm(&folder);
            folder.refuses(&export, &api.paginator(), complaint);
        }
    }
}

#[test]
fn other_settings_another_request_or_a_harmed_spool_are_refused() {
    let (folder, api) = (Folder::new(), api());
    let list = api.paginator();
    folder.crash_after(1, &Export::csv(), &api);
    folder.refuses(&Export::json(), &list, "another `format`: \"csv\"");
    folder.refuses(&Export::csv().columns("id"), &list, "`columns`");
    folder.refuses(&Export::csv().explode("id"), &list, "`explode`");
    folder.refuses(&Export::csv().delimiter(';'), &list, "`delimiter`");
    folder.refuses(&Export::csv(), &api.paginator().query("state", "closed"), "request");
    folder.edit("out.checkpoint.rows", |_| String::new());
    folder.refuses(&Export::csv(), &list, "out.checkpoint.rows is shorter");
    fs::remove_file(folder.path("out.checkpoint.rows")).unwrap();
    folder.refuses(&Export::csv(), &list, "out.checkpoint.rows is missing");
}

#[test]
fn a_walk_from_the_wrong_place_is_refused() {
    let (folder, api, export) = (Folder::new(), api(), Export::ndjson());
    folder.crash_after(1, &export, &api);
    let before = folder.contents();
    let mut file = export.resume(folder.path("out"), &api.paginator()).unwrap();
    assert_eq!(file.write_pages(api.pages(&api.paginator())).unwrap_err().kind(), ErrorKind::Resume);
    assert_eq!(folder.contents(), before);
}

#[test]
fn an_item_that_cannot_be_mapped_leaves_whole_pages() {
    let api = FakeApi::new(Paging::Cursor, [json!(1), json!(2), json!(3), json!("x")]).page_size(2);
    let folder = Folder::new();
    let error = folder.create(&Export::ndjson().map(|n: u32| [n]), &api).unwrap_err();
    assert_eq!((error.kind(), folder.read("out")), (ErrorKind::Item, b"1\n2\n".into()));
    folder.resume(&Export::ndjson().map(|any: Value| [any]), &api, &api.paginator()).unwrap();
    assert_eq!(folder.read("out"), b"1\n2\n3\n\"x\"\n");
}

#[test]
fn the_checkpoint_holds_no_secret() {
    let (folder, api) = (Folder::new(), FakeApi::new(Paging::NextUrl, 1..=30));
    let list = api.paginator().bearer("hush-1").header("X-Api-Key", "hush-2").query("api_key", "hush-3");
    folder.resume(&Export::ndjson(), &api, &list.max_items(15)).unwrap();
    assert!(!String::from_utf8(folder.read("out.checkpoint")).unwrap().contains("hush"));
}

#[test]
fn a_version_1_checkpoint_is_resumed() {
    let (folder, api, export) = (Folder::new(), api(), Export::json());
    fs::write(folder.path("out"), "[\n{\"id\":1},\n{\"id\":2},\n{\"id\":3}\n]\n").unwrap();
    fs::write(folder.path("out.checkpoint"), include_str!("version-1.checkpoint")).unwrap();
    folder.resume(&export, &api, &api.paginator()).unwrap();
    assert_eq!((folder.read("out"), api.requests().len()), (uninterrupted(&export), 3));
}
