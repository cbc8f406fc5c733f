//! Tables whose lists end in different ways, and rows that come in several versions.

use std::sync::Arc;

use pagination_core::Json;
use pagination_export::Ending::{Failed, Finished, Partial, Skipped, Stopped};
use pagination_export::internal::{ItemTime, KeyedOutput};
use pagination_export::{Output, OutputList, SqliteOutput};

use crate::run::*;
use crate::sqlite_rows::Database;

const ONE: &str = r#"[{"id":1}]"#;
const TWO: &str = r#"[{"id":2}]"#;

fn tables(database: &Database) -> String {
    database.query(
        "SELECT name FROM sqlite_schema WHERE type = 'table'
         AND (name NOT LIKE '_pagination_%' OR name LIKE '%new_%' OR name LIKE '%temp_%') ORDER BY name",
    )
}

/// Times are numbers, and those from 1000 are in the future.
fn time_at(path: &str) -> ItemTime {
    let read =
        |text: &str| text.parse::<f64>().ok().filter(|&time| time < 1000.0).map(|time| (time * 10.0) as i128);
    ItemTime { path: path.parse().unwrap(), read: Arc::new(read) }
}

#[test]
fn a_finished_list_is_published_although_the_run_fails() {
    for resumes in [false, true] {
        let database = Database::new();
        let output = || if resumes { database.output().resume() } else { database.output() };
        let lists = ["a", "b"].map(fresh);
        run(output(), &lists, &[(0, ONE), (1, ONE)], Finished).unwrap();
        run_lists(output(), &lists, &[(0, TWO), (1, TWO)], &[(0, Finished)], Failed).unwrap();
        assert_eq!(database.query("SELECT * FROM a, b"), "2,1");
        if resumes {
            run(output(), &["a", "b"].map(resumed), &[], Finished).unwrap();
            assert_eq!(database.query("SELECT * FROM a, b"), "2,2");
        }
        assert_eq!(tables(&database), "'a';'b'");
    }
}

#[test]
fn a_sync_that_stops_at_a_limit_replaces_no_older_copy() {
    let database = Database::new();
    let sync = |mut list: OutputList, items, ending| {
        list.is_synced = true;
        run(database.output().resume(), &[list], &[(0, items)], ending).unwrap();
        database.query("SELECT id FROM a")
    };
    assert_eq!([sync(fresh("a"), ONE, Stopped), sync(resumed("a"), TWO, Finished)], ["1", "1;2"]);
    assert_eq!([sync(fresh("a"), TWO, Stopped), sync(resumed("a"), ONE, Finished)], ["1;2", "2;1"]);
}

#[test]
fn a_skipped_list_is_left_as_it_was() {
    for resumes in [false, true] {
        let database = Database::new();
        let output = || if resumes { database.output().resume() } else { database.output() };
        run_one(output(), fresh("a"), ONE).unwrap();
        let skipped = [(0, Skipped), (1, Skipped), (2, Skipped)];
        run_lists(
            output(),
            &[fresh("a"), fresh("b"), appended("c"), fresh("d")],
            &[(3, ONE)],
            &skipped,
            Finished,
        )
        .unwrap();
        assert_eq!([tables(&database), database.query("SELECT * FROM a")], ["'a';'d'", "1"]);
    }
}

#[test]
fn a_partial_list_is_merged_by_its_key_and_replaces_nothing() {
    let database = Database::new();
    let partial = |items| {
        let output = database.output().primary_key("a", ["id"]).resume();
        let endings = [(0, Partial), (1, Partial)];
        run_lists(output, &["a", "b"].map(fresh), &[(0, items), (1, items)], &endings, Failed).unwrap();
    };
    partial(r#"[{"id":1,"x":1},{"id":2,"x":1}]"#);
    partial(r#"[{"X":2,"id":2},{"id":3}]"#);
    assert_eq!(database.query(r#"SELECT id, x, "X#2" FROM a"#), "1,1,null;2,null,2;3,null,null");
    assert_eq!([database.query("SELECT * FROM b"), tables(&database)], ["1,1;2,1", "'a';'b'"]);
    run_one(database.output().primary_key("a", ["id"]).resume(), appended("a"), r#"[{"id":4,"X":4}]"#)
        .unwrap();
    assert_eq!(database.query(r#"SELECT "X#2" FROM a WHERE id = 4"#), "4");
}

#[test]
fn a_sync_that_fails_before_any_page_keeps_its_state_and_binds_nothing() {
    let database = Database::new();
    let output = |key: &str, table: &str| -> SqliteOutput {
        let output = database.output().table("a", "a").table("b", table);
        output.primary_key("a", [key]).primary_key("b", [key]).resume()
    };
    let lists = [synced(appended("a")), synced(fresh("b"))];
    run(output("typo", "wrong"), &lists, &[], Failed).unwrap();
    assert_eq!(tables(&database), "");
    assert!(output("id", "b").load().unwrap().is_some());
    run(output("id", "b"), &[appended("a"), resumed("b")], &[(0, ONE), (1, TWO)], Finished).unwrap();
    assert_eq!([tables(&database), database.query("SELECT * FROM a, b")], ["'a';'b'", "1,2"]);
}

#[test]
fn a_plain_run_removes_a_state_that_has_no_table_yet() {
    let database = Database::new();
    let sync = || database.output().table("a", "a").resume();
    run(sync(), &[synced(appended("a"))], &[], Failed).unwrap();
    run_one(database.output(), fresh("a"), ONE).unwrap();
    assert_eq!(sync().load().unwrap(), None);
}

#[test]
fn an_item_without_its_key_is_refused_before_it_is_written() {
    let database = Database::new();
    let mut output = begin(database.output().primary_key("a", ["id", "org.id"]), &[fresh("a")]).unwrap();
    let check = |item| output.check_item(0, Json::parse(item).unwrap());
    assert!(check(r#"{"id":1,"org":{"id":2}}"#).is_ok());
    let error = check(r#"{"id":1,"org":{"id":null}}"#).unwrap_err();
    assert!(error.to_string().contains("no value for its primary key `org.id`"), "{error}");
    output.finish(&DONE, Finished).unwrap();
}

#[test]
fn the_later_version_of_a_row_wins_in_either_order() {
    let cases = [
        ("at", r#""at":"9""#, r#""at":"10""#),
        ("at", r#""at":-2"#, r#""at":1"#),
        ("at", r#""at":1.2"#, r#""at":1.5"#),
        ("at", r#""AT":5,"at":1"#, r#""AT":4,"at":2"#),
        ("meta.times[0]", r#""meta":{"times":[1]}"#, r#""meta":{"times":[2]}"#),
        ("meta.at", r#""meta.at":1"#, r#""meta":{"at":2}"#),
        ("edited || made", r#""edited":null,"made":1"#, r#""edited":2,"made":1"#),
    ];
    for (path, old, new) in cases {
        let (old, new) = (format!(r#"[{{"id":1,"v":0,{old}}}]"#), format!(r#"[{{"id":1,"v":1,{new}}}]"#));
        for versions in [[&old, &new], [&new, &old]] {
            assert_eq!(winner(path, versions.map(String::as_str)), "1", "{path}: {versions:?}");
        }
    }
}

#[test]
fn the_newer_write_wins_where_times_do_not_decide() {
    for (first, second) in [("5", "5"), ("5", "null"), ("null", "5"), ("9999", "5"), ("5", r#""soon""#)] {
        let version = |v, at| format!(r#"[{{"id":1,"v":{v},"at":{at}}}]"#);
        assert_eq!(winner("at", [&version(0, first), &version(1, second)]), "1", "{first}, {second}");
    }
}

/// The `v` of the row that is left after a sync of each version.
fn winner(path: &str, versions: [&str; 2]) -> String {
    let database = Database::new();
    for items in versions {
        let mut output =
            begin(database.output().primary_key("a", ["id"]).resume(), &[appended("a")]).unwrap();
        output.compare_versions_by(0, time_at(path));
        page(&mut output, 0, items).unwrap();
        output.finish(&DONE, Finished).unwrap();
    }
    database.query("SELECT v FROM a")
}

#[test]
fn an_older_version_in_the_same_page_loses_and_counts_as_a_repeated_key() {
    let database = Database::new();
    let mut output = begin(database.output().primary_key("a", ["id"]), &[fresh("a")]).unwrap();
    output.compare_versions_by(0, time_at("at"));
    let items: Vec<_> = (0..300).rev().map(|at| format!(r#"{{"id":1,"at":{at}}}"#)).collect();
    page(&mut output, 0, &format!("[{}]", items.join(","))).unwrap();
    output.finish(&DONE, Finished).unwrap();
    assert_eq!(database.query("SELECT at FROM a"), "299");
    assert_eq!(output.repeated_keys(), [("a".to_owned(), 299)]);
    assert_eq!(output.outdated_items(), output.repeated_keys());
}

#[test]
fn many_new_and_known_rows_keep_their_latest_versions_and_fire_a_trigger_once_each() {
    let items = |step, at: fn(usize) -> usize| {
        let items = (0..600).step_by(step).map(|id| format!(r#"{{"id":{id},"at":{}}}"#, at(id)));
        format!("[{}]", Vec::from_iter(items).join(","))
    };
    for has_trigger in [false, true] {
        let database = Database::new();
        let write = |items: String| {
            let mut output =
                begin(database.output().primary_key("a", ["id"]).resume(), &[appended("a")]).unwrap();
            output.compare_versions_by(0, time_at("at"));
            page(&mut output, 0, &items).unwrap();
            output.finish(&DONE, Finished).unwrap();
            output.outdated_items().to_vec()
        };
        write(items(2, |id| if id % 4 == 0 { 9 } else { 1 }));
        if has_trigger {
            database.execute(
                "CREATE TABLE log (id);
                 CREATE TRIGGER t AFTER UPDATE ON a BEGIN INSERT INTO log VALUES (new.id); END",
            );
        }
        assert_eq!(write(items(1, |_| 5)), [("a".to_owned(), 150)]);
        assert_eq!(database.query("SELECT count(*), sum(at = 5), sum(at = 9) FROM a"), "600,450,150");
        if has_trigger {
            assert_eq!(database.query("SELECT count(*) FROM log"), "150");
        }
    }
}
