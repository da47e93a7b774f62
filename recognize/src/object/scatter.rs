//! How the embeddings of one object differ from each other.
//!
//! A few photos say little about a thousand channels. So a model starts from the scatter that drawn things have under its
//! backbone, which `examples/scatters.rs` measures.

use faer::linalg::matmul::triangular::{BlockStructure, matmul};
use faer::{Accum, Mat, MatRef, Par, Side};

use super::triangle::Triangle;

/// A scatter that is kept gets this share of its mean variance in each channel, since some channels never vary.
const RIDGE: f32 = 1e-3;

/// The covariance of the residuals that it was given.
pub(crate) struct Scatter {
    /// Only the lower half is filled.
    sums: Mat<f32>,
    count: usize,
}

impl Scatter {
    pub fn new(length: usize) -> Self {
        Self { sums: Mat::zeros(length, length), count: 0 }
    }

    /// One that was [kept](Self::to_bytes), and now counts as so many residuals.
    pub fn from_bytes(bytes: &[u8], count: usize) -> Self {
        let root = postcard::from_bytes::<Triangle>(bytes).expect("the built-in scatters are whole").matrix();
        let mut scatter = Self { sums: Mat::zeros(root.nrows(), root.nrows()), count };
        scatter.add_squares(root.as_ref(), count as f32);
        scatter
    }

    /// Its Cholesky factor, which unlike itself is a covariance however it is rounded; `None` if the residuals were no numbers.
    pub fn to_bytes(&self) -> Option<Vec<u8>> {
        let ridge = RIDGE * (0..self.len()).map(|it| self.covariance(it, it)).sum::<f32>() / self.len() as f32;
        let value = |row: usize, column: usize| self.covariance(row, column) + if row == column { ridge } else { 0.0 };
        let factors = Mat::from_fn(self.len(), self.len(), value).llt(Side::Lower).ok()?;
        postcard::to_stdvec(&Triangle::new(factors.L())).ok()
    }

    /// The channels.
    pub fn len(&self) -> usize {
        self.sums.nrows()
    }

    /// That of a channel with itself or with an earlier one.
    pub fn covariance(&self, channel: usize, earlier: usize) -> f32 {
        self.sums[(channel, earlier)] / self.count as f32
    }

    fn add_squares(&mut self, columns: MatRef<f32>, weight: f32) {
        use BlockStructure::{Rectangular, TriangularLower};
        let rows = columns.transpose();
        matmul(&mut self.sums, TriangularLower, Accum::Add, columns, Rectangular, rows, Rectangular, weight, Par::Seq);
    }

    /// Adds vectors that lie one after the other. The time grows with the square of their length.
    pub fn add(&mut self, residuals: &[f32]) {
        let count = residuals.len() / self.len();
        self.add_squares(MatRef::from_column_major_slice(residuals, self.len(), count), 1.0);
        self.count += count;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_kept_scatter_counts_as_so_many_residuals() {
        let mut drawn = Scatter::new(2);
        drawn.add(&[1.0, 2.0, -1.0, -2.0, 1.0, 0.0, -1.0, 0.0]);
        let mut own = Scatter::from_bytes(&drawn.to_bytes().unwrap(), 3);
        own.add(&[3.0, -3.0]);
        for (channel, earlier, exact) in [(0, 0, 3.0), (1, 0, -1.5), (1, 1, 3.75)] {
            assert!((own.covariance(channel, earlier) - exact).abs() < 0.01);
        }
    }
}
