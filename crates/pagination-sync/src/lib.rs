#![doc = include_str!("../README.md")]

mod batch;
pub mod blocking;
mod collection;
mod decoding;
mod error;
#[cfg(feature = "export")]
mod export;
mod job;
mod list;
mod memory;
mod methods;
mod parents;
mod plan;
mod progress;
mod run;
mod stored;
pub mod stream;
mod time;

pub use batch::Batch;
pub use collection::{Child, Collection};
pub use job::Job;
pub use list::List;
pub use progress::Progress;
pub use stored::State;
pub use time::{Span, Time};
