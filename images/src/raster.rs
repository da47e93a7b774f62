//! A grid of values.

use std::ops::{Index, IndexMut};

/// An sRGB pixel.
pub type Rgb = [u8; 3];

/// The width and the height of a picture in memory.
pub type Size = [usize; 2];

/// Those of an upright photo before it was reduced, which is what answers refer to.
pub type FullSize = [u32; 2];

/// Values in rows, indexed by `(x, y)`. In continuous coordinates, cell `(x, y)` has its centre at `(x + ½, y + ½)`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Raster<T> {
    width: usize,
    height: usize,
    cells: Vec<T>,
}

impl<T> Raster<T> {
    /// Wraps values listed row by row; `None` if they do not fill the grid or it is empty.
    pub fn new(width: usize, height: usize, cells: Vec<T>) -> Option<Self> {
        (!cells.is_empty() && width.checked_mul(height) == Some(cells.len())).then_some(Self { width, height, cells })
    }

    /// Computes each value from its `x` and `y`. A side of 0 is taken as 1.
    pub fn from_fn(width: usize, height: usize, mut value: impl FnMut(usize, usize) -> T) -> Self {
        let (width, height) = (width.max(1), height.max(1));
        let mut cells = Vec::with_capacity(width * height);
        for y in 0..height {
            cells.extend((0..width).map(|x| value(x, y)));
        }
        Self { width, height, cells }
    }

    /// The number of columns.
    pub fn width(&self) -> usize {
        self.width
    }

    /// The number of rows.
    pub fn height(&self) -> usize {
        self.height
    }

    /// Both.
    pub fn size(&self) -> Size {
        [self.width, self.height]
    }

    /// All values, row by row.
    pub fn cells(&self) -> &[T] {
        &self.cells
    }

    /// All values, row by row.
    pub fn cells_mut(&mut self) -> &mut [T] {
        &mut self.cells
    }

    /// One row.
    pub fn row(&self, y: usize) -> &[T] {
        &self.cells[y * self.width..][..self.width]
    }

    /// A grid of the same size with other values.
    pub fn map<U>(&self, value: impl FnMut(&T) -> U) -> Raster<U> {
        self.with_cells(self.cells.iter().map(value).collect())
    }

    /// One of its size with other cells.
    pub fn with_cells<U>(&self, cells: Vec<U>) -> Raster<U> {
        debug_assert_eq!(cells.len(), self.cells.len());
        Raster { width: self.width, height: self.height, cells }
    }
}

impl<T> Index<(usize, usize)> for Raster<T> {
    type Output = T;

    fn index(&self, (x, y): (usize, usize)) -> &T {
        &self.cells[y * self.width + x]
    }
}

impl<T> IndexMut<(usize, usize)> for Raster<T> {
    fn index_mut(&mut self, (x, y): (usize, usize)) -> &mut T {
        &mut self.cells[y * self.width + x]
    }
}
