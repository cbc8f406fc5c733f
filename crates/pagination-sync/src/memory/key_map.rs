//! A map from digests to small numbers, which takes twelve bytes for each digest, or eight while every number is 0.

use std::collections::HashMap;

/// The newest keys are merged into the sorted ones once they are this many, or one for every 128 of those.
const FEWEST_TO_MERGE: usize = 2048;

#[derive(Default)]
pub(super) struct KeyMap {
    sorted: Vec<u64>,
    /// One for each sorted key, or none while all are 0.
    values: Vec<u32>,
    newest: HashMap<u64, u32>,
}

impl KeyMap {
    pub(super) fn len(&self) -> usize {
        self.sorted.len() + self.newest.len()
    }

    pub(super) fn get(&self, key: u64) -> Option<u32> {
        self.newest.get(&key).copied().or_else(|| Some(self.value_at(self.sorted.binary_search(&key).ok()?)))
    }

    /// Gives the value that the key had.
    pub(super) fn insert(&mut self, key: u64, value: u32) -> Option<u32> {
        if let Ok(at) = self.sorted.binary_search(&key) {
            let old = self.value_at(at);
            self.set_value_at(at, value);
            return Some(old);
        }
        let old = self.newest.insert(key, value);
        if self.newest.len() >= FEWEST_TO_MERGE.max(self.sorted.len() / 128) {
            self.merge();
        }
        old
    }

    /// Replaces each value, and removes the keys for which `replace` gives none.
    pub(super) fn filter_map(&mut self, replace: impl Fn(u32) -> Option<u32>) {
        self.merge();
        let mut kept = 0;
        for at in 0..self.sorted.len() {
            if let Some(value) = replace(self.value_at(at)) {
                self.sorted[kept] = self.sorted[at];
                self.set_value_at(kept, value);
                kept += 1;
            }
        }
        self.sorted.truncate(kept);
        self.values.truncate(kept);
    }

    /// The order is the same for equal histories, so that equal states are equal as text.
    pub(super) fn iter(&self) -> impl Iterator<Item = (u64, u32)> {
        self.sorted
            .iter()
            .enumerate()
            .map(|(at, &key)| (key, self.value_at(at)))
            .chain(self.newest_in_order())
    }

    fn newest_in_order(&self) -> Vec<(u64, u32)> {
        let mut newest = Vec::from_iter(self.newest.iter().map(|(&key, &value)| (key, value)));
        newest.sort_unstable();
        newest
    }

    fn value_at(&self, at: usize) -> u32 {
        self.values.get(at).copied().unwrap_or(0)
    }

    fn set_value_at(&mut self, at: usize, value: u32) {
        if value != 0 || !self.values.is_empty() {
            self.values.resize(self.sorted.len(), 0);
            self.values[at] = value;
        }
    }

    /// Merges from the back, in place, so that the keys are never held twice.
    fn merge(&mut self) {
        let (mut newest, mut old) = (self.newest_in_order(), self.sorted.len());
        self.newest.clear();
        self.sorted.resize(old + newest.len(), 0);
        while let Some(&(key, value)) = newest.last() {
            let to = old + newest.len() - 1;
            let (key, value) = if old > 0 && self.sorted[old - 1] > key {
                old -= 1;
                (self.sorted[old], self.value_at(old))
            } else {
                newest.pop();
                (key, value)
            };
            self.sorted[to] = key;
            self.set_value_at(to, value);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_holds_what_a_hash_map_would_on_either_side_of_a_merge() {
        let (mut map, mut model, mut random) =
            (KeyMap::default(), HashMap::new(), fastrand::Rng::with_seed(1));
        for step in 0..30_000 {
            let (key, value) = (random.u64(..20_000), if step < 10_000 { 0 } else { random.u32(..4) });
            assert_eq!(map.get(key), model.get(&key).copied());
            assert_eq!(map.insert(key, value), model.insert(key, value));
        }
        map.filter_map(|value| value.checked_sub(1));
        model.retain(|_, value| value.checked_sub(1).map(|less| *value = less).is_some());
        assert_eq!(HashMap::from_iter(map.iter()), model);
    }
}
