//! Walks over page functions.

mod failures;
mod model;
mod types;
mod unboxed;
mod walks;

use std::fmt::Debug;

fn all<T, E: Debug>(items: impl IntoIterator<Item = Result<T, E>>) -> Vec<T> {
    items.into_iter().map(Result::unwrap).collect()
}

/// The items before the error that a walk must end with, and that error.
fn until_error<T, E>(mut items: impl Iterator<Item = Result<T, E>>) -> (Vec<T>, E) {
    let mut good = Vec::new();
    loop {
        match items.next().expect("the walk ended without an error") {
            Ok(item) => good.push(item),
            Err(error) => {
                assert!(items.next().is_none(), "the walk goes on after an error");
                return (good, error);
            }
        }
    }
}

/// A page of the numbers from 0 to `len`.
fn numbers(len: u32, offset: u32, limit: u32) -> Result<Vec<u32>, &'static str> {
    Ok((offset..len).take(limit as usize).collect())
}
