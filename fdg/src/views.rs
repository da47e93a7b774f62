//! Sets of views, as bits.

use serde::{Deserialize, Serialize};

/// The views, numbered from 0, in which an element of an FDG was seen.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct ViewSet {
    /// Views 0 to 63, which is all that most FDGs have.
    first: u64,
    /// Further words of 64 views each.
    rest: Box<[u64]>,
}

impl ViewSet {
    pub(crate) fn insert(&mut self, view: usize) {
        if self.rest.len() < view / 64 {
            self.rest = self.rest.iter().copied().chain(std::iter::repeat(0)).take(view / 64).collect();
        }
        *if view < 64 { &mut self.first } else { &mut self.rest[view / 64 - 1] } |= 1 << (view % 64);
    }

    #[inline]
    fn word(&self, index: usize) -> Option<u64> {
        if index == 0 { Some(self.first) } else { self.rest.get(index - 1).copied() }
    }

    /// Whether the set has this view.
    #[inline]
    pub fn contains(&self, view: usize) -> bool {
        self.word(view / 64).is_some_and(|word| word >> (view % 64) & 1 == 1)
    }

    /// How many views the set has.
    #[inline]
    pub fn len(&self) -> usize {
        self.shared(self)
    }

    /// Whether the set has no view, as that of a null element.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.first == 0 && self.rest.iter().all(|&word| word == 0)
    }

    /// How many views both sets have.
    #[inline]
    pub fn shared(&self, other: &Self) -> usize {
        let rest: u32 = self.rest.iter().zip(&other.rest).map(|(a, b)| (a & b).count_ones()).sum();
        ((self.first & other.first).count_ones() + rest) as usize
    }

    /// How many of `views` views are in both sets, only in this one, only in the other, and in neither.
    #[inline]
    pub(crate) fn split(&self, other: &Self, views: usize) -> [usize; 4] {
        let (both, own, others) = (self.shared(other), self.len(), other.len());
        [both, own - both, others - both, views + both - own - others]
    }

    /// The views, in rising order.
    #[inline]
    pub fn iter(&self) -> impl Iterator<Item = usize> {
        let (mut index, mut word) = (0, self.first);
        std::iter::from_fn(move || {
            while word == 0 {
                word = self.word(index + 1)?;
                index += 1;
            }
            let view = index * 64 + word.trailing_zeros() as usize;
            word &= word - 1;
            Some(view)
        })
    }
}
