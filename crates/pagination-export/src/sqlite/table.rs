//! A table that takes rows, and grows a column for each new field.

use std::fmt::Write;

use pagination_core::{Error as CoreError, ErrorKind as CoreKind, Json, JsonKind, Path};

use super::batch::{Batch, names, upsert};
use super::database::{Database, quote};
use super::layout::{Column, Layout, Source};
use super::versions::TimeFunction;
use crate::{Error, ErrorKind, rows};

pub(super) struct Table {
    pub(super) name: String,
    pub(super) layout: Layout,
    key: Vec<Path>,
    /// Decides between two versions of a row, if the items have times.
    time: Option<TimeFunction>,
    batch: Batch,
    /// Whether the catalog lacks some of the columns.
    pub(super) has_changed: bool,
}

impl Table {
    pub(super) fn create(database: &Database, name: String, key: &[Path]) -> Result<Self, Error> {
        let this = Self::existing(name, key, Layout::with_key(key));
        this.define(database)?;
        Ok(this)
    }

    pub(super) fn existing(name: String, key: &[Path], layout: Layout) -> Self {
        let batch = Batch::new(&name, layout.columns(), None);
        Self { name, layout, key: key.to_vec(), time: None, batch, has_changed: true }
    }

    /// From now on, a row replaces the one that has its key only if it is no older.
    pub(super) fn compare_versions_by(
        &mut self,
        database: &Database,
        time: TimeFunction,
    ) -> Result<(), Error> {
        self.flush(database)?;
        self.time = Some(time);
        self.renew_batch(database)
    }

    /// How many of the rows that were flushed have not been written, since the table had a later version.
    pub(super) fn outdated(&self) -> u64 {
        self.time.as_ref().map_or(0, TimeFunction::outdated)
    }

    pub(super) fn key(&self) -> &[Path] {
        &self.key
    }

    /// Refuses an item of `list` that lacks a part of the primary key.
    pub(super) fn check_key(&self, list: &str, item: Json<'_>) -> Result<(), CoreError> {
        match self.key.iter().find(|path| is_missing(item.get(path))) {
            Some(path) => Err(missing_key(list, path)),
            None => Ok(()),
        }
    }

    /// Writes `item`, which messages say is from `list`.
    pub(super) fn insert(&mut self, database: &Database, list: &str, item: Json<'_>) -> Result<(), Error> {
        let known = self.layout.columns().len();
        let (mut values, mut rest) = (vec![None; known], String::new());
        let mut column = 0;
        for (key, value) in item.members() {
            match self.layout.field(&key, column) {
                Some(found) => column = put(&mut values, found, value) + 1,
                None => drop(write!(rest, ",{}:{value}", serde_json::Value::from(key))),
            }
        }
        if item.kind() != JsonKind::Object {
            put(&mut values, self.layout.other(Source::Item), item);
        }
        let rest = rest.strip_prefix(',').map(|members| format!("{{{members}}}"));
        if let Some(rest) = &rest {
            put(&mut values, self.layout.other(Source::Rest), rows::parse(rest)?);
        }
        for ((path, column), value) in self.key.iter().zip(self.layout.columns()).zip(&mut values) {
            if matches!(column.holds, Source::Path(_)) {
                *value = item.get(path);
            }
            if is_missing(*value) {
                return Err(Error::of_kind(ErrorKind::Item, missing_key(list, path)));
            }
        }

        if self.layout.columns().len() > known {
            self.flush(database)?;
            if known == 1 && self.is_unused(database)? {
                return self.start_with(database, list, item);
            }
            self.add_columns(database, known)?;
        }
        self.batch.push(database, &values)
    }

    /// Writes the rows of `other`, which has the same primary key. It writes none if their fields do not all fit.
    pub(super) fn take_rows_of(&mut self, database: &Database, other: &Self) -> Result<(), Error> {
        let (known, theirs) = (self.layout.columns().len(), other.layout.columns());
        let places = theirs.iter().map(|column| match &column.holds {
            Source::Field(key) => self.layout.field(key, 0),
            source => Some(self.layout.other(source.clone())),
        });
        let places = places.collect::<Option<Vec<_>>>();
        self.add_columns(database, known)?;
        let Some(places) = places else { return Ok(()) };
        let columns = self.layout.columns();
        let (to, from) = (names(places.iter().map(|&place| &columns[place])), names(theirs.iter()));
        // Without a WHERE, SQLite would read the upsert's ON as part of a join.
        let rows = format!("({to}) SELECT {from} FROM {} WHERE true", quote(&other.name));
        database.run(&upsert(&self.name, columns, &rows, other.time.as_ref()))
    }

    /// Inserts the rows that are waiting.
    pub(super) fn flush(&mut self, database: &Database) -> Result<(), Error> {
        self.batch.flush(database)
    }

    /// Whether the table has only the column that it was given for want of any other, and nothing needs that.
    fn is_unused(&self, database: &Database) -> Result<bool, Error> {
        Ok(matches!(self.layout.columns().first(), Some(Column { holds: Source::Item, .. }))
            && !database.has_rows(&self.name)?
            && database.columns_of(&self.name)?.len() == 1
            && database.indexes_and_triggers(&self.name)?.is_empty())
    }

    /// Makes the table again with the fields of `item` as its only columns, and writes `item`.
    fn start_with(&mut self, database: &Database, list: &str, item: Json<'_>) -> Result<(), Error> {
        let mut layout = Layout::default();
        for (key, _) in item.members() {
            layout.field(&key, 0);
        }
        *self = Self::existing(self.name.clone(), &[], layout);
        database.run(&format!("DROP TABLE {}", quote(&self.name)))?;
        self.define(database)?;
        self.insert(database, list, item)
    }

    /// No column has a type, so that SQLite converts no value.
    fn define(&self, database: &Database) -> Result<(), Error> {
        let columns = self.layout.columns();
        let key = names(columns.iter().filter(|column| column.is_key));
        let key = if key.is_empty() { key } else { format!(", PRIMARY KEY ({key})") };
        database.run(&format!("CREATE TABLE {} ({}{key})", quote(&self.name), names(columns.iter())))
    }

    fn add_columns(&mut self, database: &Database, known: usize) -> Result<(), Error> {
        for column in self.layout.columns().iter().skip(known) {
            add_column(database, &self.name, &column.name)?;
        }
        self.has_changed = true;
        self.renew_batch(database)
    }

    fn renew_batch(&mut self, database: &Database) -> Result<(), Error> {
        self.batch = Batch::new(&self.name, self.layout.columns(), self.time.as_ref());
        if self.time.is_some() && !database.indexes_and_triggers(&self.name)?.is_empty() {
            self.batch.write_rows_singly();
        }
        Ok(())
    }
}

pub(super) fn add_column(database: &Database, table: &str, column: &str) -> Result<(), Error> {
    database.run(&format!("ALTER TABLE {} ADD COLUMN {}", quote(table), quote(column)))
}

fn is_missing(value: Option<Json<'_>>) -> bool {
    value.is_none_or(|value| value.kind() == JsonKind::Null)
}

fn missing_key(list: &str, path: &Path) -> CoreError {
    let help = match path.to_string().contains(',') {
        true => "give each field of the key as a value of its own",
        false => "choose a key that every item has",
    };
    let message = format!("an item of `{list}` has no value for its primary key `{path}`");
    CoreError::new(CoreKind::Decode, message).with_help(help)
}

/// Sets a column's value, and gives the column. Of a key that an item repeats, the last value counts.
fn put<'a>(values: &mut Vec<Option<Json<'a>>>, column: usize, value: Json<'a>) -> usize {
    if column >= values.len() {
        values.resize(column + 1, None);
    }
    values[column] = Some(value);
    column
}
