//! The combinations of several parent lists, made one at a time.

use std::collections::VecDeque;

use crate::parents::Parents;

/// The items of a list that another list combines with those of its first parent. They are held as text, which is small.
#[derive(Default)]
pub(super) struct Collected {
    text: String,
    ends: Vec<usize>,
    /// Some item has a secret. The items are then not stored, and a resumed run lists them again.
    pub(super) holds_a_secret: bool,
}

impl Collected {
    pub(super) fn push(&mut self, parents: &Parents) {
        // A map of JSON values cannot fail to serialize.
        self.text += &serde_json::to_string(parents).unwrap_or_default();
        self.ends.push(self.text.len());
    }

    pub(super) fn to_vec(&self) -> Vec<Parents> {
        (0..self.ends.len()).filter_map(|index| self.get(index)).collect()
    }

    fn get(&self, index: usize) -> Option<Parents> {
        let start = index.checked_sub(1).map_or(0, |before| self.ends[before]);
        serde_json::from_str(&self.text[start..self.ends[index]]).ok()
    }
}

/// The items of a list's first parent that have not been combined with all those of its other parents.
#[derive(Default)]
pub(super) struct Combiner {
    pub(super) waiting: VecDeque<Parents>,
    /// How many combinations have been made of the first. A resumed run makes them again, and finds their requests met.
    made: usize,
}

impl Combiner {
    pub(super) fn new(waiting: Vec<Parents>) -> Self {
        Self { waiting: waiting.into(), made: 0 }
    }

    /// The next combination of the first waiting item, or `None` if it has no more. The last list varies fastest.
    pub(super) fn peek(&self, others: &[&Collected]) -> Option<Parents> {
        let (mut combination, mut rest) = (self.waiting.front()?.clone(), self.made);
        for other in others.iter().rev() {
            combination = combination.with(&other.get(rest.checked_rem(other.ends.len())?)?);
            rest /= other.ends.len();
        }
        (rest == 0).then_some(combination)
    }

    pub(super) fn advance(&mut self) {
        self.made += 1;
    }

    pub(super) fn finish_first(&mut self) {
        self.waiting.pop_front();
        self.made = 0;
    }
}
