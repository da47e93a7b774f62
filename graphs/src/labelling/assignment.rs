//! The Hungarian method, by shortest augmenting paths.

/// A solver that keeps its buffers between problems. Row and column 0 are sentinels.
#[derive(Default)]
pub(super) struct Assignment {
    row_price: Vec<f64>,
    column_price: Vec<f64>,
    owner: Vec<usize>,
    previous: Vec<usize>,
    slack: Vec<f64>,
    reached: Vec<bool>,
}

fn refill<T: Clone>(buffer: &mut Vec<T>, length: usize, value: T) {
    buffer.clear();
    buffer.resize(length, value);
}

impl Assignment {
    /// The least cost of giving every row its own column; infinite if there is no way. O(rows² · columns).
    pub fn solve(&mut self, costs: &[f64], rows: usize, columns: usize) -> f64 {
        refill(&mut self.row_price, rows + 1, 0.0);
        refill(&mut self.column_price, columns + 1, 0.0);
        refill(&mut self.owner, columns + 1, 0);
        refill(&mut self.previous, columns + 1, 0);
        if (1..=rows).all(|row| self.augment(costs, row, columns)) { -self.column_price[0] } else { f64::INFINITY }
    }

    /// At least how much the last solution worsens if `row` must take `column`, whose cost is `cost`.
    pub fn reduced(&self, cost: f64, row: usize, column: usize) -> f64 {
        cost - self.row_price[row + 1] - self.column_price[column + 1]
    }

    fn augment(&mut self, costs: &[f64], new_row: usize, columns: usize) -> bool {
        refill(&mut self.slack, columns + 1, f64::INFINITY);
        refill(&mut self.reached, columns + 1, false);
        self.owner[0] = new_row;
        let mut current = 0;
        while self.owner[current] != 0 {
            self.reached[current] = true;
            let row = self.owner[current];
            let (mut step, mut next) = (f64::INFINITY, 0);
            for column in (1..=columns).filter(|&column| !self.reached[column]) {
                let reduced = costs[(row - 1) * columns + column - 1] - self.row_price[row] - self.column_price[column];
                if reduced < self.slack[column] {
                    (self.slack[column], self.previous[column]) = (reduced, current);
                }
                if self.slack[column] < step {
                    (step, next) = (self.slack[column], column);
                }
            }
            if next == 0 {
                return false;
            }
            for column in 0..=columns {
                if self.reached[column] {
                    self.row_price[self.owner[column]] += step;
                    self.column_price[column] -= step;
                } else {
                    self.slack[column] -= step;
                }
            }
            current = next;
        }
        while current != 0 {
            self.owner[current] = self.owner[self.previous[current]];
            current = self.previous[current];
        }
        true
    }
}
