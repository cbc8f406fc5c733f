//! Finds or makes the table for a list's rows, and refuses one that they do not belong in.

use pagination_core::Path;

use super::catalog::{Catalog, Entry, Job, PREFIX};
use super::database::Database;
use super::layout::{Layout, Source};
use super::table::Table;
use crate::{Error, ErrorKind, OutputList, WriteMode};

const DROP_IT: &str = "choose another table, or drop this one";

/// A list, and what the builder was told about it.
pub(super) struct Plan<'a> {
    pub(super) database: &'a Database,
    pub(super) list: &'a OutputList,
    pub(super) target: &'a str,
    pub(super) key: &'a [Path],
}

impl Plan<'_> {
    /// Finds or makes the table for the rows. A run that keeps no state has no `job`, and replaces every table.
    pub(super) fn open(&self, job: Option<Job>) -> Result<Table, Error> {
        let exists = match self.database.kind_of(self.target)? {
            Some(kind) if kind != "table" => {
                return Err(self
                    .refusal(&format!("is the name of a {kind}"))
                    .with_help("choose another table"));
            }
            kind => kind.is_some(),
        };
        if exists && Catalog(self.database).entry(self.target)?.is_none() {
            return Err(self.refusal("was not made by an export").with_help(DROP_IT));
        }
        match job {
            Some(job) => self.resume(job, exists),
            // Another name than a job's staging table has, which has to survive if this run fails.
            None => self.create(format!("{PREFIX}temp_{}", self.target)),
        }
    }

    fn resume(&self, job: Job, exists: bool) -> Result<Table, Error> {
        let (catalog, list) = (Catalog(self.database), &self.list.name);
        if catalog.jobs_of(self.target)?.iter().any(|other| *other != job) {
            return Err(self.refusal("belongs to another job"));
        }
        if let Some(other) = catalog.other_table(job, list, self.target)? {
            let message =
                format!("the list `{list}` was begun in the table `{other}`, not `{}`", self.target);
            return Err(
                Error::new(ErrorKind::Resume, message).with_help("use the table that it was begun with")
            );
        }
        let staging = format!("{PREFIX}new_{}", self.target);
        let (entry, staged) = (catalog.entry(self.target)?, catalog.entry(&staging)?);
        if let Some(other) =
            entry.iter().chain(&staged).find(|entry| entry.job.is_some() && entry.list != *list)
        {
            return Err(self.refusal(&format!("holds the list `{}`, not `{list}`", other.list)));
        }
        catalog.cancel_reservation(self.target)?;
        if let Some(staged) = staged.filter(|_| self.list.is_resumed) {
            if self.database.kind_of(&staging)?.is_none() || self.database.has_rows(&staging)? {
                return self.reopen(staging, staged);
            }
            // Without rows there is nothing to keep, so the primary key may still be corrected.
            catalog.drop_table(&staging)?;
            return self.create(staging);
        }
        catalog.drop_table(&staging)?;

        let appends = self.list.mode == WriteMode::Append;
        match entry {
            // After a run that stopped at a limit, the rows so far are in the target.
            Some(entry) if entry.job.is_some() && (appends || self.list.is_resumed) => {
                self.reopen(self.target.to_owned(), entry)
            }
            _ if !appends => self.create(staging),
            Some(entry) if exists => {
                let table = self.reopen(self.target.to_owned(), entry)?;
                if self.key.is_empty() && self.database.has_rows(self.target)? {
                    return Err(self
                        .refusal("has rows, but no state and no primary key, so a sync would repeat them")
                        .with_help(DROP_IT));
                }
                Ok(table)
            }
            _ => self.create(self.target.to_owned()),
        }
    }

    fn create(&self, name: String) -> Result<Table, Error> {
        Table::create(self.database, name, self.key)
    }

    /// Checks that the table called `name` still has the shape of `entry`, and that this is the one asked for.
    pub(super) fn reopen(&self, name: String, entry: Entry) -> Result<Table, Error> {
        let names = self.database.columns_of(&name)?;
        if names.is_empty() {
            return Err(self.refusal("is missing, although its state is there"));
        }
        if let Some(lost) = entry.columns.iter().find(|column| !names.contains(&column.name)) {
            return Err(self.refusal(&format!("has lost its column `{}`", lost.name)));
        }
        let key = || entry.columns.iter().take_while(|column| column.is_key);
        let actual: Vec<String> =
            self.database.values("SELECT name FROM pragma_table_info(?) WHERE pk ORDER BY pk", [&name])?;
        if !key().map(|column| &column.name).eq(&actual)
            || !key().map(|column| column.holds.clone()).eq(self.key.iter().map(Source::of_key))
        {
            let asked: Vec<_> = self.key.iter().map(Path::to_string).collect();
            return Err(self.refusal(&format!(
                "has {}, but this run has {}",
                key_text(&actual),
                key_text(&asked)
            )));
        }
        Ok(Table::existing(name, self.key, Layout::of_table(entry.columns, &names)))
    }

    fn refusal(&self, flaw: &str) -> Error {
        Error::new(ErrorKind::Resume, format!("the table `{}` in {} {flaw}", self.target, self.database.name))
            .with_help("choose another table, or replace this one with a run that neither resumes nor syncs")
    }
}

fn key_text(key: &[String]) -> String {
    if key.is_empty() { "no primary key".to_owned() } else { format!("the primary key `{}`", key.join(", ")) }
}
