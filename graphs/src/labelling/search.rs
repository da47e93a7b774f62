//! The depth-first search. Each level keeps a table of what every open choice would add, updated from the
//! level above, so that a node costs one pass over the table and allocates nothing.

use super::{Bound, Match, Problem, Search, assignment::Assignment};

/// Improvements smaller than this are rounding, and not worth searching for.
const TOLERANCE: f64 = 1e-10;

struct Tree<'a, P> {
    problem: &'a P,
    bound: Bound,
    budget: u64,
    cutoff: f64,
    null: usize,
    /// A stack of rows, one for each level and open source: the cost of each target, given the choices above.
    tables: Vec<f64>,
    /// `[level][source]`: where its row starts.
    rows: Vec<usize>,
    /// `[source][other][target]`: half the least pair cost with `other`, given `source -> target`.
    ahead: Vec<f64>,
    /// `[level]`: the branches left to try, as (lower bound, target).
    branches: Vec<Vec<(f64, usize)>>,
    labels: Vec<Option<usize>>,
    users: Vec<u32>,
    open: Vec<usize>,
    matrix: Vec<f64>,
    assignment: Assignment,
    best: Match,
}

pub(super) fn run(problem: &impl Problem, search: &Search) -> Match {
    let (sources, width) = (problem.sources(), problem.targets() + 1);
    let (mut tables, mut rows) = (Vec::with_capacity(sources * (sources + 1) / 2 * width), vec![0; sources * sources]);
    for (source, row) in rows[..sources].iter_mut().enumerate() {
        *row = tables.len();
        tables.extend((0..width).map(|target| problem.single(source, target)));
    }
    let mut tree = Tree {
        problem,
        bound: search.bound,
        budget: search.budget.max(sources as u64 + 1),
        cutoff: search.cutoff,
        null: width - 1,
        tables,
        rows,
        ahead: if search.bound == Bound::Assignment { look_ahead(problem) } else { Vec::new() },
        branches: vec![Vec::new(); sources],
        labels: vec![None; sources],
        users: vec![0; width],
        open: Vec::new(),
        matrix: Vec::new(),
        assignment: Assignment::default(),
        best: Match { distance: f64::INFINITY, labelling: vec![None; sources], optimal: true, nodes: 0, leaves: 0 },
    };
    tree.visit(0, 0.0);
    tree.best
}

fn look_ahead(problem: &impl Problem) -> Vec<f64> {
    let (sources, width) = (problem.sources(), problem.targets() + 1);
    let mut ahead = vec![0.0; sources * sources * width];
    let mut row = vec![0.0; width];
    for (cell, least) in ahead.iter_mut().enumerate() {
        let (source, other, target) = (cell / width / sources, cell / width % sources, cell % width);
        if source != other {
            row.fill(0.0);
            problem.add_pairs(source, target, other, &mut row);
            if target + 1 < width && !problem.shares_targets() {
                row[target] = f64::INFINITY;
            }
            *least = two_least(&row).0 / 2.0;
        }
    }
    ahead
}

fn two_least(costs: &[f64]) -> (f64, f64) {
    let mut least = (f64::INFINITY, f64::INFINITY);
    for &cost in costs {
        if cost < least.1 {
            least = if cost < least.0 { (cost, least.0) } else { (least.0, cost) };
        }
    }
    least
}

/// The first branch with the lowest bound. Few branches are ever taken, so sorting them all would be wasted.
fn take_lowest(branches: &mut Vec<(f64, usize)>) -> Option<(f64, usize)> {
    let lowest =
        branches.iter().fold(f64::INFINITY, |lowest, branch| if branch.0 < lowest { branch.0 } else { lowest });
    branches.iter().position(|branch| branch.0 == lowest).map(|place| branches.remove(place))
}

impl<P: Problem> Tree<'_, P> {
    fn row(&self, level: usize, source: usize) -> usize {
        self.rows[level * self.labels.len() + source]
    }

    fn promising(&self, bound: f64) -> bool {
        bound < if self.bound == Bound::Exhaustive { f64::INFINITY } else { self.cutoff - TOLERANCE }
    }

    fn unused_cost(&self) -> f64 {
        (0..self.null).filter(|&target| self.users[target] == 0).map(|target| self.problem.unused(target)).sum()
    }

    fn visit(&mut self, level: usize, spent: f64) {
        self.best.nodes += 1;
        let certain = spent + self.problem.settled(&self.labels);
        if level == self.labels.len() {
            return self.reach_leaf(certain + self.unused_cost());
        }
        let mut branches = std::mem::take(&mut self.branches[level]);
        branches.clear();
        self.open.clear();
        self.open.extend((0..self.labels.len()).filter(|&source| self.labels[source].is_none()));
        let source = match self.bound {
            Bound::Assignment => self.branch_by_assignment(level, certain, &mut branches),
            _ => self.branch_by_minima(level, certain, &mut branches),
        };
        branches.retain(|branch| self.promising(branch.0));
        let height = self.tables.len();
        while let Some((bound, target)) = take_lowest(&mut branches) {
            if !self.promising(bound) {
                break;
            }
            if self.best.nodes >= self.budget {
                self.best.optimal = false;
                break;
            }
            self.labels[source] = Some(target);
            self.users[target] += 1;
            self.fill_next_table(level, source, target);
            self.visit(level + 1, spent + self.tables[self.row(level, source) + target]);
            self.tables.truncate(height);
            self.users[target] -= 1;
            self.labels[source] = None;
        }
        self.branches[level] = branches;
    }

    fn reach_leaf(&mut self, cost: f64) {
        self.best.leaves += 1;
        if cost < self.cutoff {
            (self.cutoff, self.best.distance) = (cost, cost);
            for (kept, label) in self.best.labelling.iter_mut().zip(&self.labels) {
                *kept = label.filter(|&target| target != self.null);
            }
        }
    }

    fn fill_next_table(&mut self, level: usize, source: usize, target: usize) {
        let taken = target != self.null && !self.problem.shares_targets();
        for other in 0..self.labels.len() {
            if self.labels[other].is_none() {
                let (from, to) = (self.row(level, other), self.tables.len());
                self.rows[(level + 1) * self.labels.len() + other] = to;
                self.tables.extend_from_within(from..=from + self.null);
                let row = &mut self.tables[to..];
                self.problem.add_pairs(source, target, other, row);
                if taken {
                    row[target] = f64::INFINITY;
                }
            }
        }
    }

    /// Picks the source to branch on, and lists its targets with their lower bounds.
    fn branch_by_minima(&self, level: usize, certain: f64, branches: &mut Vec<(f64, usize)>) -> usize {
        let row = |source: usize| &self.tables[self.row(level, source)..][..=self.null];
        let (mut bound, mut chosen, mut own, mut lead) = (certain, self.open[0], 0.0, f64::NEG_INFINITY);
        for &source in &self.open {
            let (least, second) = two_least(row(source));
            bound += least;
            if source == self.open[0] || (self.bound == Bound::Minima && second - least > lead) {
                (chosen, own, lead) = (source, least, second - least);
            }
        }
        if bound.is_finite() {
            branches.extend(row(chosen).iter().enumerate().map(|(target, cost)| (bound - own + cost, target)));
        }
        chosen
    }

    /// The same, from the cheapest assignment. Each open source has a null column of its own, which also
    /// stands for sharing a target where that is allowed.
    fn branch_by_assignment(&mut self, level: usize, certain: f64, branches: &mut Vec<(f64, usize)>) -> usize {
        let (rows, null, shares) = (self.open.len(), self.null, self.problem.shares_targets());
        let columns = null + rows;
        self.matrix.clear();
        self.matrix.resize(rows * columns, f64::INFINITY);
        for (index, &source) in self.open.iter().enumerate() {
            let table = self.row(level, source);
            let row = &mut self.matrix[index * columns..][..columns];
            row[..=null].copy_from_slice(&self.tables[table..][..=null]);
            for &other in &self.open {
                let ahead = &self.ahead[(source * self.labels.len() + other) * (null + 1)..][..=null];
                row.iter_mut().zip(ahead).for_each(|(cost, extra)| *cost += extra);
            }
            let spare = if shares { two_least(&row[..=null]).0 } else { row[null] };
            row[null] = f64::INFINITY;
            row[null + index] = spare;
            for target in (0..null).filter(|&target| self.users[target] == 0) {
                row[target] -= self.problem.unused(target);
            }
        }
        let bound = certain + self.unused_cost() + self.assignment.solve(&self.matrix, rows, columns);
        if !self.promising(bound) {
            return self.open[0];
        }
        let extra = |index: usize, target: usize| {
            let reduced = |column| self.assignment.reduced(self.matrix[index * columns + column], index, column);
            let allowed = self.tables[self.row(level, self.open[index]) + target].is_finite();
            match (allowed, target == null, shares) {
                (false, ..) => f64::INFINITY,
                (_, true, _) => reduced(null + index),
                (_, _, true) => reduced(target).min(reduced(null + index)),
                _ => reduced(target),
            }
        };
        let room = (self.cutoff - bound).min(1.0) - TOLERANCE;
        let rivals = |&index: &usize| (0..=null).filter(|&target| extra(index, target) < room).count();
        let chosen = (0..rows).min_by_key(rivals).unwrap_or(0);
        branches.extend((0..=null).map(|target| (bound + extra(chosen, target), target)));
        self.open[chosen]
    }
}
