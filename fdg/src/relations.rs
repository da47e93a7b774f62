//! Second-order information: how often two elements appear together (sections 4.1 to 4.3).

use crate::{Fdg, ViewSet};

/// The four joint probabilities of two elements being present or null (eq. 9).
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Joint {
    /// Both are present.
    pub both: f64,
    /// The first is present and the second null.
    pub first_only: f64,
    /// The second is present and the first null.
    pub second_only: f64,
    /// Both are null.
    pub neither: f64,
}

impl Joint {
    pub(crate) fn of(first: &ViewSet, second: &ViewSet, views: usize) -> Self {
        let [both, first_only, second_only, neither] =
            first.split(second, views).map(|count| count as f64 / views.max(1) as f64);
        Self { both, first_only, second_only, neither }
    }

    /// The Boolean relations: which of the probabilities are zero (eq. 39-44).
    pub fn relations(&self) -> Relations {
        Relations {
            antagonism: self.both == 0.0,
            occurrence: self.first_only == 0.0,
            existence: self.neither == 0.0,
            co_occurrence: self.first_only == 0.0 && self.second_only == 0.0,
        }
    }
}

/// The relations from one element to another.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Relations {
    /// They were never seen together.
    pub antagonism: bool,
    /// The first was never seen without the second.
    pub occurrence: bool,
    /// Every view has at least one of them.
    pub existence: bool,
    /// Occurrence holds both ways (eq. 34 and 35).
    pub co_occurrence: bool,
}

/// How many relations hold among an FDG's non-null vertices.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct RelationCounts {
    /// Unordered pairs.
    pub antagonisms: usize,
    /// Ordered pairs.
    pub occurrences: usize,
    /// Unordered pairs.
    pub existences: usize,
}

impl<V, A> Fdg<V, A> {
    /// The second-order probabilities of two vertices.
    ///
    /// ```
    /// # use {turnsight_fdg::Fdg, turnsight_graphs::AttributedGraph};
    /// let graph = |text: &str| AttributedGraph::<_, ()>::from_parts(text.chars(), []);
    /// let fdg = Fdg::from_labelled([(&graph("ab"), &[0, 1][..]), (&graph("a"), &[0][..])]).unwrap();
    /// assert_eq!((fdg.vertex_joint(0, 1).both, fdg.vertex_joint(0, 1).first_only), (0.5, 0.5));
    /// assert!(fdg.vertex_relations(1, 0).occurrence && !fdg.vertex_relations(1, 0).co_occurrence);
    /// ```
    pub fn vertex_joint(&self, first: usize, second: usize) -> Joint {
        Joint::of(self.vertices[first].views(), self.vertices[second].views(), self.views)
    }

    /// The second-order probabilities of two arcs, each given by its ends.
    pub fn arc_joint(&self, first: (usize, usize), second: (usize, usize)) -> Joint {
        let never = ViewSet::default();
        let views = |(from, to)| self.arc(from, to).map_or(&never, |arc| arc.views());
        Joint::of(views(first), views(second), self.views)
    }

    /// The relations from one vertex to another.
    pub fn vertex_relations(&self, first: usize, second: usize) -> Relations {
        self.vertex_joint(first, second).relations()
    }

    /// The relations from one arc to another.
    pub fn arc_relations(&self, first: (usize, usize), second: (usize, usize)) -> Relations {
        self.arc_joint(first, second).relations()
    }

    /// Counts the relations among vertices. O(m²).
    pub fn relation_counts(&self) -> RelationCounts {
        let seen = || (0..self.order()).filter(|&vertex| !self.vertices[vertex].views().is_empty());
        let mut counts = RelationCounts::default();
        for first in seen() {
            for second in seen().filter(|&second| second != first) {
                let relations = self.vertex_relations(first, second);
                counts.antagonisms += usize::from(relations.antagonism && first < second);
                counts.occurrences += usize::from(relations.occurrence);
                counts.existences += usize::from(relations.existence && first < second);
            }
        }
        counts
    }
}
