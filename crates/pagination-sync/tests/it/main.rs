//! Tests of runs, through the public API.

mod by_clock;
mod children;
mod coverage;
mod failures;
mod feed;
mod incremental;
mod lists;
#[cfg(feature = "export")]
mod outputs;
mod ranges;
mod requests;
mod simulation;
mod stalls;
mod state;
mod support;
mod tracker;
mod types;
