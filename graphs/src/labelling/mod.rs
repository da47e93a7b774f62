//! Branch and bound over labellings (chapter 6).
//!
//! A labelling sends each *source* to a *target* or to null. A [`Problem`] says what that costs, and
//! [`Search::run`] finds the cheapest. The edit distance, the FDG distances and the entropy distance are all
//! such problems. In every table, the null target has the index `targets()`.

mod assignment;
mod search;

/// The costs of a labelling. An infinite cost forbids a choice.
pub trait Problem {
    /// How many sources need a label.
    fn sources(&self) -> usize;

    /// How many targets there are, without null.
    fn targets(&self) -> usize;

    /// The cost of one choice on its own.
    fn single(&self, source: usize, target: usize) -> f64;

    /// Adds to `row[t]` the cost of choosing both `source -> target` and `other -> t`, for every `t`.
    ///
    /// Each unordered pair is charged once, so the cost must not depend on which of the two comes first.
    /// Only [`Bound::Assignment`] allows negative costs.
    fn add_pairs(&self, source: usize, target: usize, other: usize, row: &mut [f64]);

    /// The finite cost of leaving a target without a source.
    fn unused(&self, _target: usize) -> f64 {
        0.0
    }

    /// Whether several sources may take one target.
    fn shares_targets(&self) -> bool {
        false
    }

    /// Any further costs that a partial labelling has made certain; `None` marks a source still open.
    ///
    /// It must never fall as more sources are labelled.
    fn settled(&self, _labels: &[Option<usize>]) -> f64 {
        0.0
    }
}

/// The lower bound that prunes the search. All give the same distance.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Bound {
    /// The cheapest one-to-one assignment of the open sources, with unused targets and a look-ahead over
    /// pairs. Fewest nodes, O(n²(n + m)) each.
    #[default]
    Assignment,
    /// Each open source's cheapest target, taking the most clear-cut source first. O(nm) per node.
    Minima,
    /// Each open source's cheapest target, taking sources in their own order (eq. 115).
    Thesis,
    /// No pruning: every allowed labelling is visited.
    Exhaustive,
}

/// How hard to look for the cheapest labelling.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Search {
    /// The most tree nodes to visit before returning the best labelling so far. It is raised, if need be, to
    /// the one node per source that a first labelling takes.
    pub budget: u64,
    /// The bound to prune with.
    pub bound: Bound,
    /// Labellings that cost this much or more are of no interest, because a rival is already that close.
    pub cutoff: f64,
}

impl Default for Search {
    fn default() -> Self {
        Self { budget: 1_000_000, bound: Bound::default(), cutoff: f64::INFINITY }
    }
}

impl Search {
    /// The same search with another budget.
    pub fn with_budget(self, budget: u64) -> Self {
        Self { budget, ..self }
    }

    /// The same search with another bound.
    pub fn with_bound(self, bound: Bound) -> Self {
        Self { bound, ..self }
    }

    /// The same search with another cutoff.
    pub fn with_cutoff(self, cutoff: f64) -> Self {
        Self { cutoff, ..self }
    }

    /// Finds the cheapest labelling. Exponential at worst, but never beyond the budget.
    pub fn run(&self, problem: &impl Problem) -> Match {
        search::run(problem, self)
    }
}

/// The outcome of a search.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Match {
    /// The cost of `labelling`; infinite if no allowed labelling under the cutoff was found.
    pub distance: f64,
    /// The target of each source; `None` is null.
    pub labelling: Vec<Option<usize>>,
    /// Whether the distance is proven to be the least. If not, it is an upper bound.
    pub optimal: bool,
    /// The tree nodes visited, the root included.
    pub nodes: u64,
    /// The complete labellings reached.
    pub leaves: u64,
}

/// How many one-to-one labellings there are between graphs of `n` and `m` vertices (eq. 138 and 140), or
/// `None` if that overflows.
///
/// ```
/// assert_eq!(turnsight_graphs::labelling::count_labellings(2, 2), Some(7));
/// ```
pub fn count_labellings(n: usize, m: usize) -> Option<u128> {
    let (mut total, mut ways) = (1u128, 1u128);
    for matched in 0..n.min(m) {
        ways = ways.checked_mul((n - matched) as u128)?.checked_mul((m - matched) as u128)? / (matched as u128 + 1);
        total = total.checked_add(ways)?;
    }
    Some(total)
}

/// How many nodes the unpruned search tree has (eq. 142), or `None` if that overflows.
///
/// ```
/// assert_eq!(turnsight_graphs::labelling::count_nodes(2, 2), Some(1 + 3 + 7));
/// ```
pub fn count_nodes(n: usize, m: usize) -> Option<u128> {
    (0..=n).try_fold(0u128, |total, level| total.checked_add(count_labellings(level, m)?))
}
