//! Tests of runs, through the public API.

mod bookmarks;
mod children;
mod feed;
mod lists;
#[cfg(feature = "export")]
mod outputs;
mod ranges;
mod requests;
mod simulation;
mod state;
mod support;
mod tracker;
mod types;
