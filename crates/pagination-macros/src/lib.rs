#![doc = include_str!("../README.md")]

mod attribute;
mod derive;
mod types;

use proc_macro::TokenStream;
use syn::{Path, parse_quote};

/// Gives a method that returns one page three companions, which walk all of them.
///
/// | companion of `list` | returns |
/// |---|---|
/// | `list_items` | `function::Items`: an `Iterator`, or a `Stream` if the method is async |
/// | `list_pages` | `function::Pages` |
/// | `list_paginator` | `function::PageFn`, to set limits, retries or a checkpoint, or to browse |
///
/// The method is in an impl or a trait, and returns a `Result` whose page implements `IntoBatch`. The companions take its
/// other arguments, and clone them for each call. With `&self` they borrow the client. With `self` or `self: Arc<Self>`
/// they clone it, and can be `'static`, which prefetching needs.
///
/// | option | says | default |
/// |---|---|---|
/// | `cursor = NAME`, `offset = NAME` or `page = NAME` | which parameter takes the position | the one called `cursor`, `offset` or `page` |
/// | `page_size = NAME` | which parameter takes the page size | the one called `page_size`, `per_page` or `limit`, if any |
/// | `size = VALUE` | the page size, which the companions then do not take | |
/// | `first_page = 0` | the number of the first page | 1 |
/// | `items = NAME`, `pages = NAME`, `paginator = NAME` | what a companion is called | as above |
/// | `local` | the client, an argument or the future is not `Send` and `Sync` | |
/// | `crate = PATH` | a crate that has `pagination-core`'s `function` module, as each transport does | `pagination_core` |
///
/// A cursor is an `Option`, of the page's cursor or of a reference to it. An offset, a page number or a page size is an
/// integer, or an `Option` of one.
///
/// `local` is implied where the signature rules out `Send` walks: for an `async fn` that a trait only declares (write
/// `-> impl Future<Output = …> + Send` to avoid that), and for an offset or page method with a `&mut` argument.
///
/// ```
/// use pagination_macros::paginated;
///
/// trait Shop {
///     #[paginated(offset = skip, page_size = take, size = 50, items = orders)]
///     fn list_orders(&self, skip: u32, take: u8) -> impl Future<Output = std::io::Result<Vec<u64>>> + Send;
/// }
///
/// async fn count(shop: &(impl Shop + Sync)) -> Result<usize, pagination_core::Error> {
///     Ok(shop.orders().try_collect::<Vec<_>>().await?.len())
/// }
/// ```
#[proc_macro_attribute]
pub fn paginated(options: TokenStream, method: TokenStream) -> TokenStream {
    with_companions(options, method, &parse_quote!(::pagination_core))
}

/// Implements `function::IntoBatch` for a struct, from marks on its fields.
///
/// | mark | on a field that holds |
/// |---|---|
/// | `#[batch(items)]` | the items: a `Vec` or another collection. It is the one mark that is needed |
/// | `#[batch(next)]` | the cursor of the next page. An empty string is none |
/// | `#[batch(has_more)]` | a `bool`: whether the list goes on |
/// | `#[batch(total)]`, `#[batch(total_pages)]` | an integer: how many items or pages the list has |
///
/// Each may be in an `Option`. `#[batch(crate = PATH)]` on the struct is as for [`macro@paginated`]. For values that lie
/// deeper, implement the trait by hand.
///
/// ```
/// #[derive(pagination_macros::IntoBatch)]
/// struct Listing<T> {
///     #[batch(items)]
///     results: Vec<T>,
///     #[batch(total)]
///     count: Option<u32>,
///     took_ms: u32,
/// }
/// ```
#[proc_macro_derive(IntoBatch, attributes(batch))]
pub fn derive_into_batch(page: TokenStream) -> TokenStream {
    into_batch(page, parse_quote!(::pagination_core))
}

// `pagination-client` re-exports the next two, whose code names that crate. A proc-macro crate can export no module to put
// them in.

#[doc(hidden)]
#[proc_macro_attribute]
pub fn paginated_for_client(options: TokenStream, method: TokenStream) -> TokenStream {
    with_companions(options, method, &parse_quote!(::pagination_client))
}

#[doc(hidden)]
#[proc_macro_derive(IntoBatchForClient, attributes(batch))]
pub fn derive_into_batch_for_client(page: TokenStream) -> TokenStream {
    into_batch(page, parse_quote!(::pagination_client))
}

fn with_companions(options: TokenStream, mut method: TokenStream, default_crate: &Path) -> TokenStream {
    // The method stays even after a mistake, so that its callers raise no errors of their own.
    let companions = attribute::expand(options.into(), method.clone().into(), default_crate);
    method.extend(TokenStream::from(companions.unwrap_or_else(syn::Error::into_compile_error)));
    method
}

fn into_batch(page: TokenStream, default_crate: Path) -> TokenStream {
    let expanded = syn::parse(page).and_then(|page| derive::expand(&page, default_crate));
    expanded.unwrap_or_else(syn::Error::into_compile_error).into()
}
