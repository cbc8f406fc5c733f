//! What every export to disk is built on: a locked file of rows, and the checkpoint that describes it.

pub(crate) mod digest;
pub(crate) mod durable;
pub(crate) mod files;
pub(crate) mod record;
pub(crate) mod save_schedule;
pub(crate) mod stored;
