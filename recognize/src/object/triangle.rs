//! A lower triangular matrix in about a byte for each value.

use faer::{Mat, MatRef};
use multiversion::multiversion;
use serde::{Deserialize, Serialize};

use crate::describe::vectors::{largest, rounded};

/// Each row is filled up with zeros to a multiple of this many values, which are multiplied side by side.
const LANES: usize = 32;
/// A vector is rounded to this many steps each way, so that the sum of a row's products fits 32 bits.
const STEPS: f32 = 4095.0;

#[derive(Serialize, Deserialize)]
pub(super) struct Triangle {
    /// For each row, its value on the diagonal, and what a step of its other values is worth.
    rows: Vec<[f32; 2]>,
    /// Those other values in signed bytes, row after row.
    #[serde(with = "serde_bytes")]
    below: Box<[u8]>,
}

/// The values before the diagonal of each row in turn, and the zeros after them.
#[inline(always)]
fn rows(mut below: &[u8]) -> impl Iterator<Item = &[u8]> {
    (0usize..).map_while(move |number| below.split_off(..number.next_multiple_of(LANES)))
}

#[multiversion(targets("x86_64+avx512f+avx512bw", "x86_64+avx+avx2"))]
fn multiply(below: &[u8], steps: &[i16], sums: &mut [f32]) {
    for (sum, row) in sums.iter_mut().zip(rows(below)) {
        let products = row.iter().zip(steps).map(|(&own, &step)| i32::from(own as i8) * i32::from(step));
        *sum = products.fold(0, i32::wrapping_add) as f32;
    }
}

impl Triangle {
    /// The lower half of a square matrix.
    pub fn new(matrix: MatRef<f32>) -> Self {
        let (mut rows, mut below) = (Vec::new(), Vec::new());
        for number in 0..matrix.nrows() {
            let row = Vec::from_iter(matrix.row(number).iter().take(number).copied());
            let step = largest(&row) / f32::from(i8::MAX);
            below.extend(row.iter().map(|value| rounded(value / step) as u8));
            below.resize(below.len().next_multiple_of(LANES), 0);
            rows.push([matrix[(number, number)], step]);
        }
        Self { rows, below: below.into() }
    }

    pub fn len(&self) -> usize {
        self.rows.len()
    }

    /// Whether its parts fit together, as they do unless the file was damaged.
    pub fn is_sound(&self) -> bool {
        self.below.len() == (0..self.len()).map(|number| number.next_multiple_of(LANES)).sum::<usize>()
    }

    pub fn matrix(&self) -> Mat<f32> {
        let mut matrix = Mat::zeros(self.len(), self.len());
        for (number, (row, &[diagonal, step])) in rows(&self.below).zip(&self.rows).enumerate() {
            matrix
                .col_as_slice_mut(number)
                .iter_mut()
                .zip(row)
                .for_each(|(it, &own)| *it = step * f32::from(own as i8));
            matrix[(number, number)] = diagonal;
        }
        matrix.transpose().to_owned()
    }

    /// Its product with a vector. For a shorter one, that of its first rows.
    pub fn times(&self, vector: &[f32]) -> Vec<f32> {
        let step = largest(vector) / STEPS;
        let mut steps = Vec::from_iter(vector.iter().map(|value| rounded(value * (1.0 / step)) as i16));
        steps.resize(steps.len().next_multiple_of(LANES), 0);
        let mut sums = vec![0.0; vector.len()];
        multiply(&self.below, &steps, &mut sums);
        for ((sum, own), [diagonal, row_step]) in sums.iter_mut().zip(vector).zip(&self.rows) {
            *sum = *sum * step * row_step + own * diagonal;
        }
        sums
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn its_values_and_products_are_near_those_of_the_matrix() {
        let value = |row: usize, column: usize| if column <= row { ((7 * row + column) as f32).sin() } else { 0.0 };
        let (exact, vector) = (Mat::from_fn(70, 70, value), Vec::from_iter((0..70).map(|it| (it as f32).cos())));
        let triangle = Triangle::new(exact.as_ref());
        assert!(triangle.is_sound() && (triangle.matrix() - &exact).norm_max() < 0.005);
        for count in [70, 33, 1] {
            let products = triangle.times(&vector[..count]);
            let exact = |row: usize| (0..count).map(|column| value(row, column) * vector[column]).sum::<f32>();
            assert!(products.len() == count && (0..count).all(|row| (products[row] - exact(row)).abs() < 0.06));
        }
    }
}
