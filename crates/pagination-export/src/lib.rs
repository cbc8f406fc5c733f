//! Writes a walk, or any other items, as NDJSON, JSON or CSV, in flat memory.
//!
//! An [`Export`] says what the output looks like. It gives a [`Writer`] over any [`std::io::Write`], or a
//! [`FileExport`], which can go on where it was after a failure or a crash.
//!
//! ```no_run
//! use pagination_export::Export;
//! use pagination_strategies::LinkHeader;
//! use pagination_ureq::{Client, Paginator};
//!
//! let users = Paginator::get("https://api.example/users").strategy(LinkHeader::new());
//! let mut file = Export::csv().columns("id,name,city=address.city").resume("users.csv", &users)?;
//! file.write_pages(Client::new().pages(file.paginator()))?;
//! # Ok::<(), pagination_export::Error>(())
//! ```
//!
//! A sync or a run of several lists writes to an [`Output`], which commits rows and checkpoint together: a
//! [`FileOutput`], a [`StreamOutput`], or with the feature `sqlite` a `SqliteOutput`.

mod columns;
mod encode;
mod error;
mod export;
mod file;
mod file_export;
mod file_output;
mod flatten;
mod format;
#[doc(hidden)]
pub mod internal;
mod output;
mod rows;
#[cfg(feature = "sqlite")]
mod sqlite;
mod state_file;
mod stream_output;
mod table;
mod writer;

pub use error::{Error, ErrorKind};
pub use export::Export;
pub use file_export::FileExport;
pub use file_output::FileOutput;
pub use format::Format;
pub use output::{Commit, Ending, Output, OutputList, Saved, WriteMode};
#[cfg(feature = "sqlite")]
pub use sqlite::SqliteOutput;
pub use stream_output::StreamOutput;
pub use writer::Writer;

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
