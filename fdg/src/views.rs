//! Sets of views, as bits.

use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

/// The views, numbered from 0, in which an element of an FDG was seen.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct ViewSet(SmallVec<[u64; 1]>);

impl ViewSet {
    pub(crate) fn insert(&mut self, view: usize) {
        if self.0.len() <= view / 64 {
            self.0.resize(view / 64 + 1, 0);
        }
        self.0[view / 64] |= 1 << (view % 64);
    }

    /// Whether the set has this view.
    pub fn contains(&self, view: usize) -> bool {
        self.0.get(view / 64).is_some_and(|word| word >> (view % 64) & 1 == 1)
    }

    /// How many views the set has.
    pub fn len(&self) -> usize {
        self.0.iter().map(|word| word.count_ones() as usize).sum()
    }

    /// Whether the set has no view, as that of a null element.
    pub fn is_empty(&self) -> bool {
        self.0.iter().all(|&word| word == 0)
    }

    /// How many views both sets have.
    pub fn shared(&self, other: &Self) -> usize {
        self.0.iter().zip(&other.0).map(|(a, b)| (a & b).count_ones() as usize).sum()
    }

    /// The views, in rising order.
    pub fn iter(&self) -> impl Iterator<Item = usize> {
        self.0.iter().enumerate().flat_map(|(index, &word)| {
            let rests = std::iter::successors(Some(word), |rest| Some(rest & rest.wrapping_sub(1)));
            rests.take_while(|&rest| rest != 0).map(move |rest| index * 64 + rest.trailing_zeros() as usize)
        })
    }
}
