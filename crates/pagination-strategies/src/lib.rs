//! The ways in which APIs page, for [`Paginator::strategy`](pagination_core::Paginator::strategy).
//!
//! | the API | strategy |
//! |---|---|
//! | is one that you have not read about yet | [`Detect`] |
//! | is a well-known one | [`Preset`] |
//! | answers with a `Link` header | [`LinkHeader`] |
//! | puts the next page's URL in the body | [`NextUrl`] |
//! | hands out a token to send back | [`Cursor`] |
//! | takes the last item's id or time | [`Keyset`] |
//! | takes a number of items to skip | [`Offset`] |
//! | takes a page number | [`PageNumber`] |
//! | takes a `Range` header | [`Range`] |
//! | is a GraphQL connection | [`Relay`] |
//! | has no paging | [`OnePage`] |
//!
//! ```
//! use pagination_core::Paginator;
//! use pagination_strategies::Cursor;
//!
//! let users = Paginator::get("https://api.example/users")
//!     .items_at("members")
//!     .strategy(Cursor::new("meta.next_cursor", "cursor"));
//! users.check()?;
//! # Ok::<(), pagination_core::Error>(())
//! ```
//!
//! `pagination-ureq` and `pagination-reqwest` re-export what these examples take from `pagination-core`.
//!
//! A [`Spec`] says the same as data, and [`Key`] lists its keys. Sources and targets are explained in [`pagination_core::strategy`]. No
//! constructor fails: a source or target that cannot be read is the walk's first item, an error.

mod apply;
mod counter;
mod cursor;
mod detect;
mod error;
mod inspect;
#[doc(hidden)]
pub mod internal;
#[cfg(feature = "sync")]
mod job;
mod keys;
mod keyset;
mod link_header;
mod next_url;
mod offset;
mod one_page;
mod page_number;
mod parse;
mod preset;
mod preset_files;
mod range;
mod relay;
mod spec;
mod suggest;

pub use cursor::Cursor;
pub use detect::Detect;
pub use keys::key::Key;
pub use keyset::Keyset;
pub use link_header::LinkHeader;
pub use next_url::NextUrl;
pub use offset::Offset;
pub use one_page::OnePage;
pub use page_number::PageNumber;
pub use preset::Preset;
pub use range::Range;
pub use relay::Relay;
pub use spec::Spec;

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
