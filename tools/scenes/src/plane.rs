//! A grid of values that can be blurred.

use std::ops::{Add, Mul};

use glam::Vec2;

#[derive(Clone)]
pub(crate) struct Plane<T> {
    pub width: usize,
    pub height: usize,
    pub cells: Vec<T>,
}

impl<T: Copy> Plane<T> {
    pub fn filled([width, height]: [usize; 2], value: T) -> Self {
        Self { width, height, cells: vec![value; width * height] }
    }

    /// Each value is computed from the centre of its cell.
    pub fn from_fn([width, height]: [usize; 2], mut value: impl FnMut(Vec2) -> T) -> Self {
        let mut cells = Vec::with_capacity(width * height);
        for y in 0..height {
            cells.extend((0..width).map(|x| value(Vec2::new(x as f32 + 0.5, y as f32 + 0.5))));
        }
        Self { width, height, cells }
    }

    pub fn size(&self) -> [usize; 2] {
        [self.width, self.height]
    }

    pub fn map<U>(&self, value: impl FnMut(&T) -> U) -> Plane<U> {
        Plane { width: self.width, height: self.height, cells: self.cells.iter().map(value).collect() }
    }

    /// The cell that holds a point, or the nearest one.
    pub fn at(&self, point: Vec2) -> T {
        let cell = point.as_uvec2();
        self.cells[(cell.y as usize).min(self.height - 1) * self.width + (cell.x as usize).min(self.width - 1)]
    }
}

impl<T: Copy + Default + Add<Output = T> + Mul<f32, Output = T>> Plane<T> {
    /// A Gaussian blur, with its own deviation across and down.
    pub fn blurred(&self, sigma: Vec2) -> Self {
        self.blurred_down(sigma.y).transposed().blurred_down(sigma.x).transposed()
    }

    fn transposed(&self) -> Self {
        let cells = (0..self.width).flat_map(|x| self.cells[x..].iter().step_by(self.width).copied());
        Self { width: self.height, height: self.width, cells: cells.collect() }
    }

    fn blurred_down(&self, sigma: f32) -> Self {
        let reach = ((2.5 * sigma).round() as isize).min(24);
        let weight = |offset: isize| (-0.5 * (offset as f32 / sigma.max(0.01)).powi(2)).exp();
        let total: f32 = (-reach..=reach).map(weight).sum();
        let mut result = Self::filled(self.size(), T::default());
        for offset in -reach..=reach {
            let weight = weight(offset) / total;
            for (y, sums) in result.cells.chunks_mut(self.width).enumerate() {
                let row = &self.cells[y.saturating_add_signed(offset).min(self.height - 1) * self.width..];
                sums.iter_mut().zip(row).for_each(|(sum, &value)| *sum = *sum + value * weight);
            }
        }
        result
    }
}
