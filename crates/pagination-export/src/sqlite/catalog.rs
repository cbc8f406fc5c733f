//! The database's own tables: each job's state, and the tables that were made here. docs/stored-formats.md describes them.

use rusqlite::params;

use super::database::{Database, quote};
use super::layout::Column;
use crate::{Commit, Error, ErrorKind, Saved};

/// Starts the name of every table that is not a list's.
pub(super) const PREFIX: &str = "_pagination_";
const VERSION: i64 = 1;

const SCHEMA: &str = "
    CREATE TABLE _pagination_version (version INTEGER NOT NULL);
    CREATE TABLE _pagination_jobs (id INTEGER PRIMARY KEY, is_default INTEGER NOT NULL, checkpoint TEXT);
    CREATE TABLE _pagination_journal (id INTEGER PRIMARY KEY, job INTEGER NOT NULL, lines TEXT NOT NULL);
    CREATE TABLE _pagination_tables (
        name TEXT PRIMARY KEY COLLATE NOCASE,
        target TEXT NOT NULL COLLATE NOCASE,
        list TEXT NOT NULL,
        job INTEGER,
        columns TEXT NOT NULL
    );";

/// The state that covers some tables, by its row in `_pagination_jobs`.
pub(super) type Job = i64;

/// A table that was made here.
pub(super) struct Entry {
    pub(super) list: String,
    pub(super) job: Option<Job>,
    pub(super) columns: Vec<Column>,
}

pub(super) struct Catalog<'a>(pub(super) &'a Database);

impl Catalog<'_> {
    /// Whether the database has these tables. Those of an unknown version are an error.
    pub(super) fn exists(&self) -> Result<bool, Error> {
        if self.0.kind_of("_pagination_version")?.is_none() {
            return Ok(false);
        }
        match self.0.rows("SELECT version FROM _pagination_version", [], |row| Ok(row.get(0).ok()))?[..] {
            [Some(VERSION)] => Ok(true),
            [Some(_)] => {
                let message = format!("{} was written by another version of this program", self.0.name);
                Err(Error::new(ErrorKind::Resume, message)
                    .with_help("use that version, or choose another file"))
            }
            _ => Err(self.damaged()),
        }
    }

    pub(super) fn create(&self) -> Result<(), Error> {
        if !self.exists()? {
            self.0.run(SCHEMA)?;
            self.0.execute("INSERT INTO _pagination_version VALUES (?)", [VERSION])?;
        }
        Ok(())
    }

    /// The job that covers any of `tables`, or if there are none, the one that was begun without naming any.
    pub(super) fn find_job(&self, tables: &[&str]) -> Result<Option<Job>, Error> {
        if !self.exists()? {
            return Ok(None);
        }
        if tables.is_empty() {
            return Ok(self.0.values("SELECT id FROM _pagination_jobs WHERE is_default", [])?.pop());
        }
        let mut found: Option<(Job, &str)> = None;
        for table in tables {
            for job in self.jobs_of(table)? {
                let (first, other) = *found.get_or_insert((job, table));
                if first != job {
                    let name = &self.0.name;
                    let message =
                        format!("the tables `{other}` and `{table}` in {name} belong to different jobs");
                    return Err(Error::new(ErrorKind::Resume, message)
                        .with_help("write them in separate runs, or choose other tables"));
                }
            }
        }
        if let Some((job, _)) = found {
            return Ok(Some(job));
        }
        // A reservation only leads a job to its state. It never stands in the way of a job that has rows.
        for table in tables {
            if let Some(job) = self.reserved_by(table)? {
                return Ok(Some(job));
            }
        }
        Ok(None)
    }

    /// Lets `job` find its state by the name `table`, although it has written no such table.
    pub(super) fn reserve(&self, table: &str, list: &str, job: Job) -> Result<(), Error> {
        let entry = Entry { list: list.to_owned(), job: Some(job), columns: Vec::new() };
        self.set_entry(&reservation_of(table), table, &entry)
    }

    pub(super) fn reserved_by(&self, table: &str) -> Result<Option<Job>, Error> {
        Ok(self.entry(&reservation_of(table))?.and_then(|entry| entry.job))
    }

    pub(super) fn cancel_reservation(&self, table: &str) -> Result<(), Error> {
        self.drop_table(&reservation_of(table))
    }

    /// The jobs that write to `table`, or stage rows for it.
    pub(super) fn jobs_of(&self, table: &str) -> Result<Vec<Job>, Error> {
        self.0.values(
            "SELECT DISTINCT job FROM _pagination_tables WHERE target = ? AND job IS NOT NULL AND columns != '[]'",
            [table],
        )
    }

    /// A table other than `table` that `job` has written `list` to.
    pub(super) fn other_table(&self, job: Job, list: &str, table: &str) -> Result<Option<String>, Error> {
        let query = "SELECT target FROM _pagination_tables WHERE job = ? AND list = ? AND target != ? AND columns != '[]'";
        Ok(self.0.values(query, params![job, list, table])?.pop())
    }

    pub(super) fn add_job(&self, is_default: bool) -> Result<Job, Error> {
        self.0.execute("INSERT INTO _pagination_jobs (is_default) VALUES (?)", [is_default])?;
        Ok(self.0.connection.last_insert_rowid())
    }

    /// Forgets a job's state and drops its staged rows. Its tables stay.
    pub(super) fn remove_job(&self, job: Job) -> Result<(), Error> {
        self.drop_staging_tables(Some(job))?;
        self.0.execute("UPDATE _pagination_tables SET job = NULL WHERE job = ?", [job])?;
        self.0.execute("DELETE FROM _pagination_journal WHERE job = ?", [job])?;
        self.0.execute("DELETE FROM _pagination_jobs WHERE id = ?", [job])
    }

    /// Drops the staging tables of `job`, or those that belong to none.
    pub(super) fn drop_staging_tables(&self, job: Option<Job>) -> Result<(), Error> {
        let query = "SELECT name FROM _pagination_tables WHERE job IS ? AND name != target";
        self.0.values::<String>(query, [job])?.iter().try_for_each(|name| self.drop_table(name))
    }

    pub(super) fn load(&self, job: Job) -> Result<Saved, Error> {
        let checkpoint = self.0.values("SELECT checkpoint FROM _pagination_jobs WHERE id = ?", [job])?.pop();
        let checkpoint = Option::flatten(checkpoint).ok_or_else(|| self.damaged())?;
        let lines = self
            .0
            .values::<String>("SELECT lines FROM _pagination_journal WHERE job = ? ORDER BY id", [job])?;
        Ok(Saved { checkpoint, journal: lines.concat() })
    }

    pub(super) fn save(&self, job: Job, commit: &Commit<'_>) -> Result<(), Error> {
        if commit.clears_journal {
            self.0.execute("DELETE FROM _pagination_journal WHERE job = ?", [job])?;
        }
        // SQLite copies a value twice, and a whole journal can be many megabytes.
        for line in commit.journal.split_inclusive('\n') {
            self.0
                .execute("INSERT INTO _pagination_journal (job, lines) VALUES (?, ?)", params![job, line])?;
        }
        self.0.execute(
            "UPDATE _pagination_jobs SET checkpoint = ? WHERE id = ?",
            params![commit.checkpoint, job],
        )
    }

    pub(super) fn entry(&self, table: &str) -> Result<Option<Entry>, Error> {
        let query = "SELECT list, job, columns FROM _pagination_tables WHERE name = ?";
        let row = self.0.rows(query, [table], |row| <(_, _, String)>::try_from(row))?.pop();
        let entry =
            row.map(|(list, job, columns)| Ok(Entry { list, job, columns: serde_json::from_str(&columns)? }));
        entry.transpose().map_err(|_: serde_json::Error| self.damaged())
    }

    /// Records `table`, which is `target` itself or stages rows for it.
    pub(super) fn set_entry(&self, table: &str, target: &str, entry: &Entry) -> Result<(), Error> {
        let columns = serde_json::to_string(&entry.columns).map_err(|_| self.damaged())?;
        let statement = "INSERT OR REPLACE INTO _pagination_tables VALUES (?, ?, ?, ?, ?)";
        self.0.execute(statement, params![table, target, entry.list, entry.job, columns])
    }

    pub(super) fn drop_table(&self, table: &str) -> Result<(), Error> {
        self.0.run(&format!("DROP TABLE IF EXISTS {}", quote(table)))?;
        self.0.execute("DELETE FROM _pagination_tables WHERE name = ?", [table])
    }

    fn damaged(&self) -> Error {
        Error::new(ErrorKind::Resume, format!("the state in {} is damaged", self.0.name))
            .with_help(format!("choose another file, or drop the tables whose names start with {PREFIX}"))
    }
}

/// The name of the entry that reserves `table`. No table has that name, and the entry has no columns.
fn reservation_of(table: &str) -> String {
    format!("{PREFIX}none_{table}")
}
