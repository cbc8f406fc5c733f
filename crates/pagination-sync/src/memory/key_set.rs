//! A set of digests that takes little more than their eight bytes each.

use std::collections::HashSet;

/// The newest keys are merged into the sorted ones once they are this many, or a sixteenth of them.
const FEWEST_TO_MERGE: usize = 4096;

#[derive(Default)]
pub(crate) struct KeySet {
    sorted: Vec<u64>,
    newest: HashSet<u64>,
}

impl KeySet {
    pub(crate) fn contains(&self, key: u64) -> bool {
        self.newest.contains(&key) || self.sorted.binary_search(&key).is_ok()
    }

    /// Says whether the key is new.
    pub(crate) fn insert(&mut self, key: u64) -> bool {
        let is_new = self.sorted.binary_search(&key).is_err() && self.newest.insert(key);
        if self.newest.len() >= FEWEST_TO_MERGE.max(self.sorted.len() / 16) {
            self.sorted.extend(self.newest.drain());
            self.sorted.sort_unstable();
        }
        is_new
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = u64> {
        let mut newest: Vec<_> = self.newest.iter().copied().collect();
        // The order of a hash set differs between runs, and equal states should be equal as text.
        newest.sort_unstable();
        self.sorted.iter().copied().chain(newest)
    }
}

impl Extend<u64> for KeySet {
    fn extend<I: IntoIterator<Item = u64>>(&mut self, keys: I) {
        for key in keys {
            self.insert(key);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_key_is_new_once_on_either_side_of_a_merge() {
        let (mut set, mut model, mut random) =
            (KeySet::default(), HashSet::new(), fastrand::Rng::with_seed(1));
        for _ in 0..30_000 {
            let key = random.u64(..20_000);
            assert_eq!(set.contains(key), model.contains(&key));
            assert_eq!(set.insert(key), model.insert(key));
        }
        assert_eq!(set.iter().count(), model.len());
    }
}
