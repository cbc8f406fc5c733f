//! Walks over page functions: for lists behind an SDK, a database, or anything else that is not a URL.
//!
//! A page function takes a position and returns one page. It gets the limits, guards and checkpoints of any other walk,
//! and keeps its own item, position and error types.
//!
//! ```
//! use pagination_core::function::{self, Batch, Items};
//!
//! # struct Client;
//! # struct UserList { names: Vec<String>, next: Option<u32> }
//! # type ApiError = std::io::Error;
//! # impl Client {
//! #     fn list_users(&self, cursor: Option<u32>) -> Result<UserList, ApiError> {
//! #         Ok(UserList { names: vec![format!("{cursor:?}")], next: cursor.is_none().then_some(7) })
//! #     }
//! # }
//! fn users(client: &Client) -> Items<'_, String, ApiError> {
//!     function::cursor(|cursor| client.list_users(cursor).map(|list| Batch::new(list.names).next(list.next)))
//!         .items()
//! }
//!
//! for name in users(&Client) {
//!     println!("{}", name?);
//! }
//! # assert_eq!(users(&Client).count(), 2);
//! # Ok::<(), pagination_core::Error>(())
//! ```
//!
//! | the function takes | blocking | async |
//! |---|---|---|
//! | a cursor or a key, `None` at first | [`cursor`] | [`cursor_async`] |
//! | an offset and a limit | [`offset`] | [`offset_async`] |
//! | a page number and a page size | [`page_number`] | [`page_number_async`] |
//!
//! Each gives a [`PageFn`], which takes settings and starts walks. The function may borrow. The walks are `Send`, and
//! [`local`] has the same six for functions that are not. Behind a signature that you cannot change, use [`unboxed`].

mod batch;
mod browser;
mod count;
mod define;
mod error;
pub mod local;
mod mode;
mod page;
mod page_fn;
mod position;
mod protocol;
mod runtime;
mod settings;
mod speed;
pub mod unboxed;
mod walks;

pub use batch::{Batch, IntoBatch};
pub use browser::Browser;
pub use count::Count;
pub use define::{cursor, cursor_async, offset, offset_async, page_number, page_number_async};
pub use error::Error;
pub use mode::{Async, Blocking, Local, Mode, Sendable, Threading};
pub use page::Page;
pub use page_fn::PageFn;
pub use position::Cursor;
pub use walks::{Items, Pages};

/// For the code that `pagination-macros` generates, and for no other. It cannot be in `internal`, since a macro may be
/// told of a crate that has only this module.
#[doc(hidden)]
pub mod __private {
    pub use super::count::Integer;
    use super::{Mode, PageFn};

    /// Sees through an alias of `Result`.
    #[diagnostic::on_unimplemented(message = "a page function must return a `Result`, not `{Self}`")]
    pub trait PageResult {
        type Page;
        type Error;
    }

    impl<R, E> PageResult for Result<R, E> {
        type Page = R;
        type Error = E;
    }

    /// A method gets its page size from its own argument, if it has one at all.
    pub fn sized<T, E, M: Mode>(mut list: PageFn<'_, T, E, M>, size: Option<u64>) -> PageFn<'_, T, E, M> {
        list.fn_settings.page_size = size;
        list
    }
}
