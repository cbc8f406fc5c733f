//! The writers, files that are resumed, and the outputs.

mod file;
mod file_endings;
mod file_output;
mod rows;
mod run;
mod sources;
#[cfg(feature = "sqlite")]
mod sqlite_endings;
#[cfg(feature = "sqlite")]
mod sqlite_jobs;
#[cfg(feature = "sqlite")]
mod sqlite_rows;
mod stream_output;
