//! Keeps a function's cursor beside the walk, which knows it only by a digest.

use std::hash::{Hash, Hasher};

use xxhash_rust::xxh3::Xxh3Default;

use crate::function::position::{FnPosition, FnResponse, into_response};
use crate::function::{Batch, Cursor};

/// Takes a cursor, whether it is an item's key, and the place to keep it. `None` ends the list.
type ToPosition<P> = fn(P, bool, &mut Option<P>) -> Result<Option<FnPosition>, crate::Error>;

/// A setting that needs more of `P` than `Hash` fills in the function pointers that use it.
pub(super) struct Cursors<P> {
    /// The cursor of the next page.
    next: Option<P>,
    /// Keeps the cursor for a retry.
    pub(super) copy: Option<fn(&P) -> P>,
    /// Set if the walk holds the cursors itself, as it does for any other page function, so that checkpoints have them.
    read_stored: Option<fn(&FnPosition) -> Option<P>>,
    position: ToPosition<P>,
}

impl<P: Hash> Cursors<P> {
    pub(super) fn new() -> Self {
        let position = |cursor: P, is_keyed: bool, next: &mut Option<P>| {
            let digest = digest_of(next.insert(cursor));
            Ok((is_keyed || digest != digest_of("")).then_some(FnPosition::Held(digest)))
        };
        Self { next: None, copy: None, read_stored: None, position }
    }
}

impl<P> Cursors<P> {
    pub(super) fn store_in_checkpoints(&mut self)
    where
        P: Cursor,
    {
        self.read_stored = Some(FnPosition::cursor);
        self.position = |cursor, is_keyed, _| FnPosition::of_cursor(cursor, is_keyed);
    }

    /// The cursor to call the function with.
    pub(super) fn at(&mut self, position: &FnPosition) -> Option<P> {
        match (self.read_stored, self.copy) {
            (Some(read), _) => read(position),
            (None, Some(copy)) => self.next.as_ref().map(copy),
            (None, None) => self.next.take(),
        }
    }

    /// The function's page as the walk takes it.
    pub(super) fn receive<T>(&mut self, page: Batch<T, P>) -> FnResponse<T> {
        into_response(page, |cursor, is_keyed| (self.position)(cursor, is_keyed, &mut self.next))
    }
}

fn digest_of(value: &(impl Hash + ?Sized)) -> u64 {
    /// Hashes the length of each part too. Otherwise `255_u8` and `""` would be alike, and that number would end a list.
    struct Parts(Xxh3Default);

    impl Hasher for Parts {
        fn write(&mut self, bytes: &[u8]) {
            self.0.update(&bytes.len().to_le_bytes());
            self.0.update(bytes);
        }

        fn finish(&self) -> u64 {
            self.0.digest()
        }
    }

    let mut parts = Parts(Xxh3Default::new());
    value.hash(&mut parts);
    parts.finish()
}
