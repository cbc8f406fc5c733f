//! The API that every program reads.

#![allow(dead_code, reason = "each program uses a part")]

pub(crate) type Result<T> = std::result::Result<T, Box<dyn std::error::Error + Send + Sync>>;

#[derive(serde::Deserialize)]
pub(crate) struct User {
    pub(crate) name: String,
}

#[derive(serde::Deserialize)]
pub(crate) struct Page {
    pub(crate) items: Vec<User>,
    pub(crate) next_cursor: Option<String>,
}

/// The list's URL, from the first argument.
pub(crate) fn url(cursor: Option<String>) -> String {
    let query = cursor.map(|cursor| format!("?cursor={cursor}"));
    std::env::args().nth(1).unwrap_or_default() + &query.unwrap_or_default()
}
