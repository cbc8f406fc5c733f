#![doc = include_str!("../README.md")]

mod cache;
mod failure;
#[doc(hidden)]
pub mod internal;
mod no_proxy;
mod proxies;
mod request;
#[cfg(any(feature = "rustls", feature = "native-tls"))]
mod tls;
