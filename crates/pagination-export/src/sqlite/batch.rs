//! Rows that wait to be inserted, since one statement for many rows is much faster than one for each.
//!
//! A statement for many rows that calls a function makes SQLite copy each page that it changes to a temporary file. So where
//! times are compared, a batch only adds the rows with new keys. If it has others, all are then written one by one.

use std::ops::Range;

use pagination_core::{Json, JsonKind};
use rusqlite::types::Null;
use rusqlite::{Connection, Statement};

use super::database::{Database, quote};
use super::layout::Column;
use super::versions::TimeFunction;
use crate::Error;

/// A full batch has about this many values, or one row if that is wider.
const VALUES: usize = 256;
/// A batch with this much text is inserted even if it is not full.
const MOST_TEXT: usize = 256 * 1024;

pub(super) struct Batch {
    columns: usize,
    /// How many rows a full batch has.
    rows: usize,
    insert_one: String,
    insert_full: Option<String>,
    /// There if a row is not written where the table has a later version of it.
    time: Option<TimeFunction>,
    /// Row after row.
    values: Vec<Value>,
    text: String,
}

enum Value {
    Null,
    Integer(i64),
    Real(f64),
    /// A part of the batch's text.
    Text(Range<usize>),
}

impl Batch {
    pub(super) fn new(table: &str, columns: &[Column], time: Option<&TimeFunction>) -> Self {
        let width = columns.len().max(1);
        let rows = VALUES.div_ceil(width);
        let values = |rows| {
            let row = format!("({})", vec!["?"; columns.len()].join(","));
            format!("({}) VALUES {}", names(columns.iter()), vec![row; rows].join(","))
        };
        let has = |is_key| columns.iter().any(|column| column.is_key == is_key);
        let time = time.filter(|_| has(true) && has(false));
        Self {
            columns: width,
            rows,
            insert_one: upsert(table, columns, &values(1), time),
            insert_full: Some(match time {
                Some(_) => format!("INSERT INTO {} {} ON CONFLICT DO NOTHING", quote(table), values(rows)),
                None => upsert(table, columns, &values(rows), None),
            }),
            time: time.cloned(),
            values: Vec::new(),
            text: String::new(),
        }
    }

    /// Writes no row twice, for a table whose triggers would notice.
    pub(super) fn write_rows_singly(&mut self) {
        self.insert_full = None;
    }

    /// Adds a row, which has a value for each column.
    pub(super) fn push(&mut self, database: &Database, row: &[Option<Json<'_>>]) -> Result<(), Error> {
        for value in row {
            let value = value.map_or(Value::Null, |value| self.convert(value));
            self.values.push(value);
        }
        if self.is_full() || self.text.len() >= MOST_TEXT { self.flush(database) } else { Ok(()) }
    }

    pub(super) fn flush(&mut self, database: &Database) -> Result<(), Error> {
        if self.values.is_empty() {
            return Ok(());
        }
        let inserted = self.insert(&database.connection);
        self.values.clear();
        self.text.clear();
        database.check(inserted)
    }

    fn insert(&self, connection: &Connection) -> rusqlite::Result<()> {
        if let Some(insert) = self.insert_full.as_ref().filter(|_| self.is_full()) {
            let written = self.execute(&mut *connection.prepare_cached(insert)?, &self.values)?;
            if written == self.rows || self.time.is_none() {
                return Ok(());
            }
        }
        let mut statement = connection.prepare_cached(&self.insert_one)?;
        for row in self.values.chunks(self.columns) {
            if let (0, Some(time)) = (self.execute(&mut statement, row)?, &self.time) {
                time.count_outdated();
            }
        }
        Ok(())
    }

    fn is_full(&self) -> bool {
        self.values.len() == self.rows * self.columns
    }

    /// A number that SQLite cannot hold becomes its own digits, as text.
    fn convert(&mut self, value: Json<'_>) -> Value {
        let raw = value.raw();
        match value.kind() {
            JsonKind::Null => return Value::Null,
            JsonKind::Bool => return Value::Integer((raw == "true").into()),
            JsonKind::Number if raw.contains(['.', 'e', 'E']) => {
                if let Some(real) = raw.parse().ok().filter(|real: &f64| real.is_finite()) {
                    return Value::Real(real);
                }
            }
            JsonKind::Number => {
                if let Ok(integer) = raw.parse() {
                    return Value::Integer(integer);
                }
            }
            JsonKind::String | JsonKind::Array | JsonKind::Object => {}
        }
        let start = self.text.len();
        self.text.push_str(&value.to_text());
        Value::Text(start..self.text.len())
    }

    /// Gives the number of rows that it has written.
    fn execute(&self, statement: &mut Statement<'_>, values: &[Value]) -> rusqlite::Result<usize> {
        for (number, value) in (1..).zip(values) {
            match value {
                Value::Null => statement.raw_bind_parameter(number, Null),
                Value::Integer(integer) => statement.raw_bind_parameter(number, integer),
                Value::Real(real) => statement.raw_bind_parameter(number, real),
                Value::Text(range) => statement.raw_bind_parameter(number, &self.text[range.clone()]),
            }?;
        }
        statement.raw_execute()
    }
}

/// The statement that writes `rows`, which is a list of columns and their values, to a table that has `columns`.
///
/// It is an upsert, since `INSERT OR REPLACE` would delete any row that clashes in a unique index of the user's.
pub(super) fn upsert(table: &str, columns: &[Column], rows: &str, time: Option<&TimeFunction>) -> String {
    // Without the alias, a table called `excluded` would be updated with its own values.
    let insert = format!("INSERT INTO {} AS target {rows}", quote(table));
    let key = names(columns.iter().filter(|column| column.is_key));
    let others = columns.iter().filter(|column| !column.is_key);
    let updates: Vec<_> = others.map(|column| format!("{0} = excluded.{0}", quote(&column.name))).collect();
    match (key.is_empty(), updates.is_empty()) {
        (true, _) => insert,
        (false, true) => format!("{insert} ON CONFLICT ({key}) DO NOTHING"),
        (false, false) => {
            let condition =
                time.map(|time| format!(" WHERE {}", time.condition(columns))).unwrap_or_default();
            format!("{insert} ON CONFLICT ({key}) DO UPDATE SET {}{condition}", updates.join(", "))
        }
    }
}

/// The names of `columns`, as a list in SQL.
pub(super) fn names<'a>(columns: impl Iterator<Item = &'a Column>) -> String {
    columns.map(|column| quote(&column.name)).collect::<Vec<_>>().join(", ")
}
