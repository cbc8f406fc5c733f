//! One list's table during a run: where its rows go, and how staged rows take the place of the old ones.

use pagination_core::Json;

use super::catalog::{Catalog, Entry, Job};
use super::database::{Database, quote};
use super::plan::Plan;
use super::table::{Table, add_column};
use super::versions::TimeFunction;
use crate::internal::ItemTime;
use crate::{Ending, Error, ErrorKind, OutputList};

pub(super) struct ListTable {
    pub(super) list: OutputList,
    /// The table that users read.
    target: String,
    /// What the target was before this run.
    before: Before,
    /// The target, or its staging table.
    table: Table,
    job: Option<Job>,
    pub(super) has_pages: bool,
    /// How the list has ended, if that is not how the run has.
    pub(super) ending: Option<Ending>,
    /// The list's index and where its items have their time, until the first item makes a SQL function of them.
    pub(super) time: Option<(usize, ItemTime)>,
    /// How many items have been written, if the table has a primary key and was empty before them.
    written: Option<u64>,
}

#[derive(Clone, Copy, PartialEq)]
enum Before {
    Missing,
    /// It was there, and no state covered it.
    WithoutJob,
    WithJob,
}

impl ListTable {
    /// A run that keeps no state has no `job`, and replaces every table.
    pub(super) fn open(plan: &Plan<'_>, job: Option<Job>) -> Result<Self, Error> {
        let before = match Catalog(plan.database).entry(plan.target)? {
            Some(Entry { job: Some(_), .. }) => Before::WithJob,
            Some(_) if plan.database.kind_of(plan.target)?.is_some() => Before::WithoutJob,
            _ => Before::Missing,
        };
        let table = plan.open(job)?;
        let is_counted = !plan.key.is_empty() && !plan.database.has_rows(&table.name)?;
        Ok(Self {
            list: plan.list.clone(),
            target: plan.target.to_owned(),
            before,
            table,
            job,
            has_pages: false,
            ending: None,
            time: None,
            written: is_counted.then_some(0),
        })
    }

    pub(super) fn check_item(&self, item: Json<'_>) -> Result<(), pagination_core::Error> {
        self.table.check_key(&self.list.name, item)
    }

    pub(super) fn insert(&mut self, database: &Database, item: Json<'_>) -> Result<(), Error> {
        if let Some((index, time)) = self.time.take() {
            self.table.compare_versions_by(database, TimeFunction::define(database, index, time)?)?;
        }
        self.has_pages = true;
        self.written = self.written.map(|written| written + 1);
        self.table.insert(database, &self.list.name, item)
    }

    /// The list's name and the number of its items that have replaced another of this run, if any are known to.
    pub(super) fn repeated_keys(&mut self, database: &Database) -> Result<Option<(String, u64)>, Error> {
        let Some(written) = self.written else { return Ok(None) };
        self.table.flush(database)?;
        let rows =
            database.values::<i64>(&format!("SELECT count(*) FROM {}", quote(&self.table.name)), [])?.pop();
        let repeats = written.saturating_sub(rows.map_or(written, i64::unsigned_abs));
        Ok((repeats > 0).then(|| (self.list.name.clone(), repeats)))
    }

    /// The list's name and the number of its items that were older than the row with their key, if any were.
    pub(super) fn outdated_items(&self) -> Option<(String, u64)> {
        let count = self.table.outdated();
        (count > 0).then(|| (self.list.name.clone(), count))
    }

    /// Brings the table and its entry in the catalog up to date.
    pub(super) fn flush(&mut self, database: &Database) -> Result<(), Error> {
        self.table.flush(database)?;
        if !std::mem::take(&mut self.table.has_changed) {
            return Ok(());
        }
        Catalog(database).set_entry(&self.table.name, &self.target, &self.entry(self.job))
    }

    fn entry(&self, job: Option<Job>) -> Entry {
        Entry { list: self.list.name.clone(), job, columns: self.table.layout.columns().to_vec() }
    }

    /// Does with the rows what the list's ending asks for, in a run that has come to `run_ending`.
    pub(super) fn finish(&mut self, database: &Database, run_ending: Ending) -> Result<(), Error> {
        self.flush(database)?;
        let ending = self.ending.unwrap_or(run_ending);
        if self.table.name == self.target {
            let is_unread = match ending {
                Ending::Skipped => !self.has_pages || !database.has_rows(&self.target)?,
                Ending::Failed => !self.has_pages,
                Ending::Finished | Ending::Stopped | Ending::Partial => false,
            };
            if is_unread {
                self.give_back_target(database)?;
            }
        } else {
            self.end_staging(database, ending)?;
        }
        let catalog = Catalog(database);
        match self.job {
            Some(job) if !catalog.jobs_of(&self.target)?.contains(&job) => {
                catalog.reserve(&self.target, &self.list.name, job)
            }
            _ => Ok(()),
        }
    }

    /// Undoes the making or taking over of a target that has got no rows. An empty table would pass for an empty list,
    /// and would make the next run keep its name and its primary key.
    fn give_back_target(&mut self, database: &Database) -> Result<(), Error> {
        let catalog = Catalog(database);
        match self.before {
            Before::Missing => catalog.drop_table(&self.target),
            Before::WithoutJob => catalog.set_entry(&self.target, &self.target, &self.entry(None)),
            Before::WithJob => Ok(()),
        }
    }

    fn end_staging(&mut self, database: &Database, ending: Ending) -> Result<(), Error> {
        match ending {
            Ending::Stopped
                if self.list.is_synced && self.job.is_some() && self.target_has_rows(database)? =>
            {
                return Ok(());
            }
            Ending::Finished | Ending::Stopped => return self.publish(database, ending),
            Ending::Partial if !self.target_has_rows(database)? => {
                return self.publish(database, ending);
            }
            Ending::Partial => self.merge(database)?,
            // Even an empty staging table tells the run that resumes that the job's rows in the target are the old ones.
            Ending::Failed
                if self.job.is_some()
                    && (self.before == Before::WithJob || database.has_rows(&self.table.name)?) =>
            {
                return Ok(());
            }
            Ending::Failed | Ending::Skipped => {}
        }
        Catalog(database).drop_table(&self.table.name)
    }

    fn target_has_rows(&self, database: &Database) -> Result<bool, Error> {
        Ok(database.kind_of(&self.target)?.is_some() && database.has_rows(&self.target)?)
    }

    /// Writes the staged rows over those of the target that have their keys. A target with another key stays as it is.
    fn merge(&mut self, database: &Database) -> Result<(), Error> {
        let (catalog, key) = (Catalog(database), self.table.key());
        let Some(entry) = catalog.entry(&self.target)? else { return Ok(()) };
        if key.is_empty() || entry.list != self.list.name {
            return Ok(());
        }
        let job = entry.job;
        let plan = Plan { database, list: &self.list, target: &self.target, key };
        let mut target = match plan.reopen(self.target.clone(), entry) {
            Err(error) if error.kind() == ErrorKind::Resume => return Ok(()),
            target => target?,
        };
        target.take_rows_of(database, &self.table)?;
        let entry = Entry { columns: target.layout.columns().to_vec(), ..self.entry(job) };
        catalog.set_entry(&self.target, &self.target, &entry)
    }

    /// Puts the staged rows in the target's place.
    fn publish(&mut self, database: &Database, ending: Ending) -> Result<(), Error> {
        let old_columns = database.columns_of(&self.target)?;
        let has_rows = database.has_rows(&self.table.name)?;
        // The run that goes on from a limit will replace the rows of a list that this one did not reach.
        let is_unreached = ending == Ending::Stopped && !self.has_pages && !has_rows;
        if is_unreached && self.job.is_some() && !old_columns.is_empty() {
            return Ok(());
        }

        let catalog = Catalog(database);
        if self.job.is_none() {
            let mut jobs =
                catalog.jobs_of(&self.target)?.into_iter().chain(catalog.reserved_by(&self.target)?);
            jobs.try_for_each(|job| catalog.remove_job(job))?;
        }
        let definitions = database.indexes_and_triggers(&self.target)?;
        let views = database.values::<String>("SELECT sql FROM sqlite_schema WHERE type = 'view'", [])?;
        let users_sql = [definitions.concat(), views.concat()].concat().to_ascii_lowercase();
        let old_entry = catalog.entry(&self.target)?;
        for name in old_columns {
            // A column that no new row has stays, empty, if a view, an index or a trigger may need it.
            let is_needed = !has_rows || mentions(&users_sql, &name);
            if is_needed && !self.table.layout.has_name(&name) && self.table.layout.has_room() {
                let old =
                    old_entry.iter().flat_map(|entry| &entry.columns).find(|column| column.name == name);
                add_column(database, &self.table.name, &name)?;
                self.table.layout.keep(name, old.map(|column| column.holds.clone()));
            }
        }

        catalog.drop_table(&self.target)?;
        database.run(&format!(
            "ALTER TABLE {} RENAME TO {}",
            quote(&self.table.name),
            quote(&self.target)
        ))?;
        catalog.drop_table(&self.table.name)?;
        (self.table.name, self.table.has_changed) = (self.target.clone(), true);
        definitions.iter().try_for_each(|definition| database.run(definition))
    }
}

/// Whether `sql`, which is in lower case, has `column` as a whole word.
fn mentions(sql: &str, column: &str) -> bool {
    let is_word = |c: char| c.is_alphanumeric() || c == '_';
    let column = column.to_ascii_lowercase();
    [column.replace('"', "\"\""), column].iter().any(|name| {
        sql.match_indices(name.as_str())
            .any(|(at, _)| !sql[..at].ends_with(is_word) && !sql[at + name.len()..].starts_with(is_word))
    })
}
