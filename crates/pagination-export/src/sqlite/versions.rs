//! Which of two versions of a row is the later one.
//!
//! An upsert asks a SQL function for the time of the stored row and of the new one. So only rows whose key is already in
//! the table pay for the comparison, and the table needs no column of ours.

use std::sync::Arc;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use pagination_core::internal::top_level_keys;
use pagination_core::{Json, JsonKind};
use rusqlite::functions::{Context, FunctionFlags};
use rusqlite::types::ValueRef;

use super::catalog::PREFIX;
use super::database::{Database, quote};
use super::layout::{Column, Source};
use crate::Error;
use crate::internal::ItemTime;

/// A SQL function takes at most 127 arguments.
const MOST_FIELDS: usize = 100;

/// A SQL function that gives a row's time as bytes that sort as the times do, or NULL.
#[derive(Clone)]
pub(super) struct TimeFunction {
    name: String,
    /// What its arguments hold: each column that the time may be in.
    arguments: Vec<Source>,
    /// How many rows have not been written for their time. Its clones share the count.
    outdated: Arc<AtomicU64>,
}

impl TimeFunction {
    /// Defines the function for the list with this index.
    pub(super) fn define(database: &Database, list: usize, time: ItemTime) -> Result<Self, Error> {
        let fields = top_level_keys(&time.path).into_iter().take(MOST_FIELDS).map(Source::Field);
        let arguments = fields.chain([Source::Item, Source::Rest]).collect();
        let this = Self { name: format!("{PREFIX}time_{list}"), arguments, outdated: Arc::default() };
        let sources = this.arguments.clone();
        let time_of_row = move |row: &Context<'_>| {
            let item = rebuild_item(&sources, row);
            let text = Json::parse(&item).ok().and_then(|item| item.get(&time.path)).map(Json::to_text);
            // With its sign bit flipped, a big-endian number sorts by its bytes.
            Ok(text.and_then(|text| (time.read)(&text)).map(|time| (time ^ i128::MIN).to_be_bytes()))
        };
        let flags = FunctionFlags::SQLITE_UTF8 | FunctionFlags::SQLITE_DIRECTONLY;
        database.check(database.connection.create_scalar_function(&this.name, -1, flags, time_of_row))?;
        Ok(this)
    }

    pub(super) fn count_outdated(&self) {
        self.outdated.fetch_add(1, Relaxed);
    }

    pub(super) fn outdated(&self) -> u64 {
        self.outdated.load(Relaxed)
    }

    /// The condition on which the row `excluded` replaces the row `target`, in a table that has `columns`.
    ///
    /// If the times are equal, or either is unknown, the newer write wins.
    pub(super) fn condition(&self, columns: &[Column]) -> String {
        let time_of = |row: &str| {
            let arguments = self.arguments.iter().map(|source| {
                let column = columns.iter().find(|column| column.holds == *source);
                column.map_or("NULL".to_owned(), |column| format!("{row}.{}", quote(&column.name)))
            });
            format!("{}({})", self.name, arguments.collect::<Vec<_>>().join(", "))
        };
        format!("coalesce({} >= {}, true)", time_of("excluded"), time_of("target"))
    }
}

/// As much of a row's item as the columns of `sources` hold, as JSON, so that a path finds what it found in the item.
fn rebuild_item(sources: &[Source], row: &Context<'_>) -> String {
    let mut members = Vec::new();
    for (index, source) in sources.iter().enumerate() {
        let Some(value) = as_json(row.get_raw(index)) else { continue };
        match source {
            Source::Field(key) => members.push(format!("{}:{value}", serde_json::Value::from(key.as_str()))),
            Source::Rest => members.extend(inside_braces(&value).map(str::to_owned)),
            Source::Item | Source::Path(_) => return value,
        }
    }
    format!("{{{}}}", members.join(","))
}

fn inside_braces(object: &str) -> Option<&str> {
    object.strip_prefix('{')?.strip_suffix('}')
}

fn as_json(value: ValueRef<'_>) -> Option<String> {
    match value {
        ValueRef::Null | ValueRef::Blob(_) => None,
        ValueRef::Integer(integer) => Some(integer.to_string()),
        ValueRef::Real(real) => Some(real.to_string()),
        ValueRef::Text(bytes) => {
            let text = std::str::from_utf8(bytes).ok()?;
            // Objects and arrays are stored as their JSON text. No time looks like one.
            let is_nested = text.starts_with(['{', '['])
                && Json::parse(text)
                    .is_ok_and(|json| matches!(json.kind(), JsonKind::Object | JsonKind::Array));
            Some(if is_nested { text.to_owned() } else { serde_json::Value::from(text).to_string() })
        }
    }
}
