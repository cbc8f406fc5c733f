//! An [`Output`] of SQLite tables.
//!
//! A transaction is open from one commit to the next. So rows, columns, checkpoint and journal change together, and any
//! failure leaves the last commit.

mod batch;
mod catalog;
mod database;
mod layout;
mod list_table;
mod plan;
mod table;
mod versions;

use std::collections::{BTreeMap, HashMap};
use std::fmt;
use std::time::Instant;

use pagination_core::{Json, Path};

use self::catalog::{Catalog, Job, PREFIX};
use self::database::Database;
use self::list_table::ListTable;
use self::plan::Plan;
use crate::columns::parse_path;
use crate::file::save_schedule::SaveTimer;
use crate::internal::{ItemTime, KeyedOutput};
use crate::{Commit, Ending, Error, ErrorKind, Output, OutputList, Saved};

/// Writes each list to a table of a SQLite database, with a column for each top-level field. It needs the feature `sqlite`.
///
/// Others can read the database during a run. Another run cannot open it until this is dropped.
///
/// ```no_run
/// use pagination_export::SqliteOutput;
///
/// let output = SqliteOutput::open("api.db")?.table("users", "people").primary_key("users", ["id"]).resume();
/// # Ok::<(), pagination_export::Error>(())
/// ```
#[must_use]
pub struct SqliteOutput {
    database: Database,
    tables: BTreeMap<String, String>,
    keys: BTreeMap<String, Result<Vec<Path>, Error>>,
    resumes: bool,
    /// There from `begin` until the run has ended or a method has failed.
    run: Option<Run>,
    repeated_keys: Vec<(String, u64)>,
    outdated_items: Vec<(String, u64)>,
}

struct Run {
    lists: Vec<ListTable>,
    /// Where the state is saved. A run that does not resume keeps none.
    job: Option<Job>,
    has_state: bool,
    save_timer: SaveTimer,
}

impl SqliteOutput {
    /// Opens and locks the database at `path`, which is created if it is missing.
    ///
    /// # Errors
    ///
    /// If the file cannot be opened, is no database, is of a later version, or is being written by another export.
    pub fn open(path: impl AsRef<std::path::Path>) -> Result<Self, Error> {
        let database = Database::open(path.as_ref())?;
        Catalog(&database).exists()?;
        Ok(Self {
            database,
            tables: BTreeMap::new(),
            keys: BTreeMap::new(),
            resumes: false,
            run: None,
            repeated_keys: Vec::new(),
            outdated_items: Vec::new(),
        })
    }

    /// Writes the list called `list` to the table called `name`. Otherwise a table has its list's name.
    ///
    /// A job finds its state by the tables that are named here. So where several jobs share a database, name the table of
    /// every list that the job has, also in a run of only some of them.
    pub fn table(mut self, list: impl Into<String>, name: impl Into<String>) -> Self {
        self.tables.insert(list.into(), name.into());
        self
    }

    /// Has an item of `list` replace the row with the same values at `paths`, such as `["id"]` or `["org.id", "number"]`.
    ///
    /// An item that lacks one of them, or has `null` there, is an error.
    pub fn primary_key(
        mut self,
        list: impl Into<String>,
        paths: impl IntoIterator<Item: AsRef<str>>,
    ) -> Self {
        let key = paths.into_iter().try_fold(Vec::new(), |mut key, path| {
            let path = parse_path(path.as_ref())?;
            if !key.contains(&path) {
                key.push(path);
            }
            Ok(key)
        });
        self.keys.insert(list.into(), key);
        self
    }

    /// Goes on from the state in the database, and saves it there. A sync needs this.
    ///
    /// Otherwise no state is kept. A run that ends well replaces its tables, and removes any state that covered them.
    /// No run replaces a table that was not made by an export.
    pub fn resume(mut self) -> Self {
        self.resumes = true;
        self
    }

    /// Each list whose items replaced one another in the run that has just ended, with how many did. That is a sign of a
    /// primary key that is not unique.
    ///
    /// Only a table that was empty when the run began is counted.
    pub fn repeated_keys(&self) -> &[(String, u64)] {
        &self.repeated_keys
    }

    /// After a run, each list with the number of its items that were not written, since the row with their primary key
    /// had a later time. A replica that lags causes that, and so does a time that can move back.
    pub fn outdated_items(&self) -> &[(String, u64)] {
        &self.outdated_items
    }

    fn find_job(&self) -> Result<Option<Job>, Error> {
        self.keys.values().try_for_each(|key| key.as_ref().map(drop).map_err(Error::clone))?;
        if !self.resumes {
            return Ok(None);
        }
        Catalog(&self.database).find_job(&self.tables.values().map(String::as_str).collect::<Vec<_>>())
    }

    fn table_of<'a>(&'a self, list: &'a OutputList) -> &'a str {
        self.tables.get(&list.name).unwrap_or(&list.name)
    }

    fn check_names(&self, lists: &[OutputList]) -> Result<(), Error> {
        let mut seen = HashMap::new();
        for list in lists {
            let name = self.table_of(list);
            let folded = name.to_ascii_lowercase();
            if name.is_empty()
                || name.contains('\0')
                || folded.starts_with("sqlite_")
                || folded.starts_with(PREFIX)
            {
                return Err(Error::new(ErrorKind::Setup, format!("a table cannot be called {name:?}"))
                    .with_help(format!("choose a name that starts with neither sqlite_ nor {PREFIX}")));
            }
            if let Some(other) = seen.insert(folded, &list.name) {
                let message =
                    format!("the lists `{other}` and `{}` would share the table `{name}`", list.name);
                return Err(
                    Error::new(ErrorKind::Setup, message).with_help("give each list a table of its own")
                );
            }
        }
        Ok(())
    }

    fn start(&self, lists: &[OutputList]) -> Result<Run, Error> {
        let (database, catalog) = (&self.database, Catalog(&self.database));
        self.check_names(lists)?;
        let found = self.find_job()?;
        database.connection.set_prepared_statement_cache_capacity(2 * lists.len() + 16);
        // It holds only for a new file. Against the default of 4 KiB, it takes a quarter of the writes and syncs.
        database.run("PRAGMA page_size = 16384")?;
        // In WAL mode, a power cut can lose the last transactions at this level, but never a part of one.
        database.run("PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL; BEGIN IMMEDIATE")?;
        catalog.create()?;
        catalog.drop_staging_tables(None)?;
        let job = match found {
            None if self.resumes => Some(catalog.add_job(self.tables.is_empty())?),
            found => found,
        };
        let open = |list: &OutputList| {
            let key = self.keys.get(&list.name).and_then(|key| key.as_deref().ok()).unwrap_or_default();
            ListTable::open(&Plan { database, list, target: self.table_of(list), key }, job)
        };
        let lists = lists.iter().map(open).collect::<Result<_, _>>()?;
        Ok(Run { lists, job, has_state: found.is_some(), save_timer: SaveTimer::start() })
    }

    /// Gives up the run if `step` fails: rows may be missing, so nothing more may be committed.
    fn attempt<T>(&mut self, step: impl FnOnce(&mut Run, &Database) -> Result<T, Error>) -> Result<T, Error> {
        step(self.run.as_mut().ok_or_else(Error::not_running)?, &self.database)
            .inspect_err(|_| self.end_run())
    }

    /// Drops whatever has not been committed.
    fn end_run(&mut self) {
        self.run = None;
        self.database.roll_back();
    }
}

impl Run {
    fn list(&mut self, index: usize) -> Result<&mut ListTable, Error> {
        self.lists.get_mut(index).ok_or_else(|| Error::no_such_list(index))
    }

    fn commit(&mut self, database: &Database, commit: &Commit<'_>) -> Result<(), Error> {
        self.lists.iter_mut().try_for_each(|list| list.flush(database))?;
        if let Some(job) = self.job {
            Catalog(database).save(job, commit)?;
            self.has_state = true;
        }
        database.run("COMMIT")
    }

    fn finish(&mut self, database: &Database, commit: &Commit<'_>, ending: Ending) -> Result<(), Error> {
        let has_failed =
            |list: &ListTable| matches!(list.ending, None | Some(Ending::Failed | Ending::Skipped));
        let publishes_nothing = ending == Ending::Failed && self.lists.iter().all(has_failed);
        if publishes_nothing && self.job.is_none() {
            // No run can go on from the staged rows.
            database.run("ROLLBACK; BEGIN IMMEDIATE")?;
            if Catalog(database).exists()? {
                Catalog(database).drop_staging_tables(None)?;
            }
            return database.run("COMMIT");
        }
        // A first run that got nothing leaves no state, which would refuse the corrected request. A sync needs its state
        // even so, since that fixes where it starts.
        let needs_state =
            self.has_state || self.lists.iter().any(|list| list.has_pages || list.list.is_synced);
        if publishes_nothing && !needs_state {
            return Ok(());
        }
        self.lists.iter_mut().try_for_each(|list| list.finish(database, ending))?;
        self.commit(database, commit)
    }
}

impl Output for SqliteOutput {
    fn load(&mut self) -> Result<Option<Saved>, Error> {
        self.end_run();
        self.find_job()?.map(|job| Catalog(&self.database).load(job)).transpose()
    }

    fn begin(&mut self, lists: &[OutputList]) -> Result<(), Error> {
        self.end_run();
        self.run = Some(self.start(lists).inspect_err(|_| self.database.roll_back())?);
        Ok(())
    }

    fn write(&mut self, list: usize, item: Json<'_>) -> Result<(), Error> {
        self.attempt(|run, database| run.list(list)?.insert(database, item))
    }

    fn end_page(&mut self, list: usize) -> Result<bool, Error> {
        self.attempt(|run, _| {
            run.list(list)?.has_pages = true;
            Ok(run.save_timer.is_due())
        })
    }

    fn commit(&mut self, commit: &Commit<'_>) -> Result<(), Error> {
        self.attempt(|run, database| {
            let from = Instant::now();
            run.commit(database, commit)?;
            run.save_timer.saved(from);
            database.run("BEGIN IMMEDIATE")
        })
    }

    fn end_list(&mut self, list: usize, ending: Ending) -> Result<(), Error> {
        self.attempt(|run, _| run.list(list).map(|list| list.ending = Some(ending)))
    }

    fn finish(&mut self, commit: &Commit<'_>, ending: Ending) -> Result<(), Error> {
        (self.repeated_keys, self.outdated_items) = self.attempt(|run, database| {
            let counts = run.lists.iter_mut().filter_map(|list| list.repeated_keys(database).transpose());
            let counts = counts.collect::<Result<_, _>>()?;
            run.finish(database, commit, ending)?;
            Ok((counts, run.lists.iter().filter_map(ListTable::outdated_items).collect()))
        })?;
        self.end_run();
        Ok(())
    }

    fn as_keyed(&mut self) -> Option<&mut dyn KeyedOutput> {
        Some(self)
    }
}

impl KeyedOutput for SqliteOutput {
    fn check_item(&self, list: usize, item: Json<'_>) -> Result<(), pagination_core::Error> {
        self.run.as_ref().and_then(|run| run.lists.get(list)).map_or(Ok(()), |list| list.check_item(item))
    }

    fn compare_versions_by(&mut self, list: usize, time: ItemTime) {
        if let Some(table) = self.run.as_mut().and_then(|run| run.lists.get_mut(list)) {
            table.time = Some((list, time));
        }
    }
}

impl fmt::Debug for SqliteOutput {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("SqliteOutput")
            .field("path", &self.database.name)
            .field("tables", &self.tables)
            .finish_non_exhaustive()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::WriteMode;

    #[test]
    fn a_full_disk_leaves_the_last_commit() {
        let folder = tempfile::tempdir().unwrap();
        let mut output = SqliteOutput::open(folder.path().join("a.db")).unwrap().resume();
        output.begin(&[OutputList::new("a", WriteMode::Append, false)]).unwrap();
        let item = Json::parse(r#"{"id":1}"#).unwrap();
        output.write(0, item).unwrap();
        output.commit(&Commit { checkpoint: "{}", journal: "", clears_journal: false }).unwrap();

        output.database.values::<i64>("PRAGMA max_page_count = 20", []).unwrap();
        let error = (0..100_000).try_for_each(|_| output.write(0, item)).unwrap_err();
        assert_eq!(error.io_error().unwrap().kind(), std::io::ErrorKind::StorageFull);
        assert_eq!(output.load().unwrap().unwrap().checkpoint, "{}");
        assert_eq!(output.database.values::<i64>("SELECT id FROM a", []).unwrap(), [1]);
    }
}
