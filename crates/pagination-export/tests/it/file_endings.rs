//! Files whose lists end in different ways, older copies that are kept, and the files beside a state.

use std::fs;

use pagination_export::Ending::{Failed, Finished, Partial, Skipped, Stopped};
use pagination_export::{Commit, ErrorKind, Export, FileOutput, Output, OutputList};
use pagination_testkit::{FakeApi, Paging};
use tempfile::TempDir;

use crate::file_output::{every_kind, names, ndjson, read};
use crate::run::*;

fn keeping(mut list: OutputList) -> OutputList {
    list.keeps_older_copy = true;
    list
}

fn id(id: u32) -> String {
    format!(r#"[{{"id":{id}}}]"#)
}

/// The file that one run makes of these ids.
fn file_of(export: &Export, ids: &[u32]) -> Vec<u8> {
    let items = ids.iter().map(|id| Ok::<_, std::io::Error>(serde_json::json!({ "id": id })));
    export.writer(Vec::new()).unwrap().write_all(items).unwrap()
}

#[test]
fn staged_rows_survive_a_kill_at_any_step_and_never_show_early() {
    for export in every_kind() {
        let folder = TempDir::new().unwrap();
        let output = |folder: &TempDir| FileOutput::file(folder.path().join("a"), export.clone()).resume();
        run_one(output(&folder), fresh("a"), &id(0)).unwrap();
        let go_on = |folder: &TempDir, last: u32, ending, kills: &mut Vec<TempDir>| {
            let mut output = output(folder);
            let done = output.load().unwrap().unwrap().checkpoint.parse().unwrap_or(0);
            output.begin(&[keeping(if done > 0 { resumed("a") } else { fresh("a") })]).unwrap();
            for n in done + 1..=last {
                page(&mut output, 0, &id(n)).unwrap();
                kills.push(copy(folder));
                output.commit(&Commit { checkpoint: &n.to_string(), ..DONE }).unwrap();
                kills.push(copy(folder));
            }
            output.finish(&Commit { checkpoint: &last.to_string(), ..DONE }, ending).unwrap();
        };
        let mut kills = Vec::new();
        go_on(&folder, 1, Failed, &mut kills);
        kills.push(copy(&folder));
        go_on(&folder, 2, Stopped, &mut kills);
        assert!(kills.iter().all(|killed| contents(killed)["a"] == file_of(&export, &[0])), "{export:?}");
        assert_eq!(contents(&folder)["a"], file_of(&export, &[1, 2]));

        // This kill comes after the new copy has been put in place, and before the state says so.
        let published = copy(kills.last().unwrap());
        fs::copy(folder.path().join("a"), published.path().join("a")).unwrap();
        for killed in kills.iter().chain([&published, &folder]) {
            go_on(killed, 3, Finished, &mut Vec::new());
            assert_eq!(contents(killed)["a"], file_of(&export, &[1, 2, 3]), "{export:?}");
            assert_eq!(names(killed), ["a", "a.checkpoint"]);
        }
    }
}

#[test]
fn a_finished_list_is_published_although_the_run_fails() {
    for (export, resumes) in every_kind().into_iter().flat_map(|it| [(it.clone(), true), (it, false)]) {
        let folder = TempDir::new().unwrap();
        let plain = || FileOutput::folder(&folder, export.clone());
        let output = || if resumes { plain().resume() } else { plain() };
        let files = || {
            let of_rows = contents(&folder).into_iter().filter(|(name, _)| !name.contains(".checkpoint"));
            of_rows.map(|(_, bytes)| bytes).collect::<Vec<_>>()
        };
        let lists = ["a", "b"].map(fresh).map(keeping);
        run(output(), &lists, &[(0, &id(1)), (1, &id(1))], Finished).unwrap();
        run_lists(output(), &lists, &[(0, &id(2)), (1, &id(2))], &[(0, Finished)], Failed).unwrap();
        assert_eq!(files(), [file_of(&export, &[2]), file_of(&export, &[1])]);
        run(plain().resume(), &["a", "b"].map(resumed), &[(1, &id(3))], Finished).unwrap();
        assert_eq!(files(), [file_of(&export, &[2]), file_of(&export, &[2, 3])]);
        assert_eq!(names(&folder).len(), 3);
    }
}

#[test]
fn a_skipped_list_is_left_as_it_was() {
    let folder = TempDir::new().unwrap();
    run(ndjson(&folder), &[fresh("a"), appended("b")], &[(0, "[1]"), (1, "[1]")], Finished).unwrap();
    let (before, lists) =
        (contents(&folder), [keeping(fresh("a")), appended("b"), fresh("c"), appended("d")]);
    for pages in [&[][..], &[(0, "[]"), (2, "[]"), (3, "[]")]] {
        run_lists(ndjson(&folder), &lists, pages, &[0, 1, 2, 3].map(|list| (list, Skipped)), Finished)
            .unwrap();
        assert_eq!(contents(&folder), before);
    }
}

#[test]
fn a_partial_list_is_published_only_where_there_is_no_older_copy() {
    let folder = TempDir::new().unwrap();
    let output = || FileOutput::folder(&folder, Export::json()).resume();
    for items in ["[1]", "[2]"] {
        run_lists(output(), &[keeping(fresh("a"))], &[(0, items)], &[(0, Partial)], Failed).unwrap();
        assert_eq!(read(&folder, "a.json"), "[\n1\n]\n");
        assert_eq!(names(&folder), [".checkpoint", "a.json"]);
    }
    run_one(output(), keeping(fresh("a")), "[3]").unwrap();
    assert_eq!(read(&folder, "a.json"), "[\n3\n]\n");
}

#[cfg(unix)]
#[test]
fn a_new_copy_has_the_permissions_and_the_links_of_the_older_one() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let folder = TempDir::new().unwrap();
    let (real, link) = (folder.path().join("real"), folder.path().join("link"));
    fs::write(&real, "0\n").unwrap();
    fs::set_permissions(&real, fs::Permissions::from_mode(0o660)).unwrap();
    symlink(&real, &link).unwrap();
    run_one(FileOutput::file(&link, Export::ndjson()), keeping(fresh("a")), "[1]").unwrap();
    assert_eq!(read(&folder, "real"), "1\n");
    assert!(link.is_symlink() && real.metadata().unwrap().permissions().mode() & 0o777 == 0o660);
}

#[test]
fn a_sync_that_fails_before_any_page_keeps_its_state_and_binds_nothing() {
    let folder = TempDir::new().unwrap();
    run(ndjson(&folder), &[synced(appended("a")), synced(fresh("b"))], &[], Failed).unwrap();
    assert_eq!(names(&folder), [".checkpoint"]);
    assert!(ndjson(&folder).load().unwrap().is_some());
    run_one(FileOutput::folder(copy(&folder).path(), Export::json()), fresh("c"), "[1]").unwrap();
    run_one(FileOutput::folder(&folder, Export::csv().columns("id")).resume(), appended("a"), &id(1))
        .unwrap();

    let (path, api) = (folder.path().join("one"), FakeApi::new(Paging::Cursor, 1..=2));
    run(FileOutput::file(&path, Export::ndjson()).resume(), &[synced(appended("a"))], &[], Failed).unwrap();
    Export::ndjson()
        .resume(&path, &api.paginator())
        .unwrap()
        .write_pages(api.pages(&api.paginator()))
        .unwrap();
}

#[test]
fn a_plain_run_does_not_end_the_sync_of_other_lists() {
    let folder = TempDir::new().unwrap();
    let plain = || FileOutput::folder(&folder, Export::ndjson());
    run(ndjson(&folder), &["a", "b"].map(fresh).map(synced), &[(0, "[1]"), (1, "[1]")], Finished).unwrap();
    let before = contents(&folder);
    assert_fails(run_one(plain(), fresh("a"), "[2]"), ErrorKind::Resume, "the state that `b`");
    assert_eq!(contents(&folder), before);

    run(plain(), &["a", "b"].map(fresh), &[(0, "[2]"), (1, "[2]")], Failed).unwrap();
    run_one(plain(), fresh("a"), "[3]").unwrap();
}

#[test]
fn the_files_beside_a_state_take_no_name_of_the_users() {
    let folder = TempDir::new().unwrap();
    let sync = |rows: &str, state: &str| {
        let output = FileOutput::file(folder.path().join(rows), Export::ndjson());
        let mut output = begin(output.state_file(folder.path().join(state)), &[appended("a")])?;
        page(&mut output, 0, "[1]")?;
        output.commit(&Commit { journal: &"line\n".repeat(2000), ..DONE })?;
        output.finish(&DONE, Finished)
    };
    fs::write(folder.path().join("s.new"), "mine").unwrap();
    sync("s.journal", "s").unwrap();
    assert_eq!([read(&folder, "s.journal"), read(&folder, "s.new")], ["1\n", "mine"]);

    let collisions = [
        ("t.checkpoint.journal", "t"),
        ("t.checkpoint.new", "t.checkpoint"),
        ("t", "t.checkpoint.rows"),
        ("t", "t.checkpoint.new"),
    ];
    for (rows, state) in collisions {
        assert_fails(sync(rows, state), ErrorKind::Setup, "overwrite each other");
    }
    let output = ndjson(&folder).state_file(folder.path().join("a.ndjson"));
    assert_fails(begin(output, &[fresh("a")]), ErrorKind::Setup, "overwrite each other");
    assert_eq!(names(&folder), ["s", "s.journal", "s.new"]);
}
