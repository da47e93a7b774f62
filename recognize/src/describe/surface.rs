//! A view's appearance on a coarse grid.

use serde::{Deserialize, Serialize};
use turnsight_images::boxes::Bounds;
use turnsight_images::pose::{Affine, Point};
use turnsight_images::{Raster, Rgb, Size};
use turnsight_segment::Silhouette;

use super::cut::{Cut, SIZE};

/// The coverage of a cell that lies wholly inside the object.
pub(crate) const FULL: u8 = 16;
/// The most cells along a side.
const LONGEST: usize = 200;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Cell {
    pub colour: Rgb,
    /// How much of the cell is object, from 0 to [`FULL`].
    pub coverage: u8,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Surface {
    /// The grid's corner and a cell's side, in the object's coordinates.
    origin: Point,
    step: f32,
    pub width: usize,
    #[serde(with = "runs")]
    pub cells: Vec<Cell>,
}

/// Cells as runs of one coverage: that, their number and, unless they are all backdrop, their colours.
mod runs {
    use serde::de::Error;
    use serde::{Deserializer, Serializer};

    use super::Cell;

    /// The most cells of a run, which shares a byte with its coverage.
    const LONGEST: usize = 15;

    pub fn serialize<S: Serializer>(cells: &[Cell], serializer: S) -> Result<S::Ok, S::Error> {
        let mut bytes = Vec::new();
        for run in cells.chunk_by(|a, b| a.coverage == b.coverage).flat_map(|run| run.chunks(LONGEST)) {
            bytes.push(run[0].coverage * LONGEST as u8 + (run.len() - 1) as u8);
            bytes.extend(run.iter().filter(|cell| cell.coverage > 0).flat_map(|cell| cell.colour));
        }
        serializer.serialize_bytes(&bytes)
    }

    pub fn deserialize<'a, D: Deserializer<'a>>(deserializer: D) -> Result<Vec<Cell>, D::Error> {
        let mut bytes: &[u8] = serde_bytes::deserialize(deserializer)?;
        let mut cells = Vec::with_capacity(bytes.len() / 2);
        while let Some(&head) = bytes.split_off_first() {
            let (coverage, count) = (head / LONGEST as u8, usize::from(head) % LONGEST + 1);
            if coverage == 0 {
                cells.resize(cells.len() + count, Cell { colour: [0; 3], coverage });
            } else {
                let colours = bytes.split_off(..3 * count).ok_or_else(|| Error::custom("a run is cut short"))?;
                cells.extend(colours.as_chunks().0.iter().map(|&colour| Cell { colour, coverage }));
            }
        }
        Ok(cells)
    }
}

impl Surface {
    pub fn of(cut: &Cut) -> Self {
        let pixels = cut.pixels.cells().iter().zip(cut.mask.cells());
        let cells = pixels.map(|(&colour, &inside)| Cell { colour, coverage: FULL * u8::from(inside) }).collect();
        Self { origin: cut.to_object().centre(), step: 1.0 / SIZE, width: cut.pixels.width(), cells }.halved()
    }

    pub fn halved(&self) -> Self {
        let mut cells = Vec::with_capacity(self.cells.len() / 4);
        for rows in self.cells.chunks_exact(2 * self.width) {
            let (upper, lower) = rows.split_at(self.width);
            cells.extend(upper.as_chunks::<2>().0.iter().zip(lower.as_chunks::<2>().0).map(|([a, b], [c, d])| {
                // The four bytes of a cell are added side by side, with room to carry.
                let spread = |&Cell { colour: [red, green, blue], coverage }: &Cell| {
                    u64::from_le_bytes([red, 0, green, 0, blue, 0, coverage, 0])
                };
                let sums = spread(a) + spread(b) + spread(c) + spread(d) + 0x0002_0002_0002_0002;
                let [red, _, green, _, blue, _, coverage, _] = (sums >> 2).to_le_bytes();
                Cell { colour: [red, green, blue], coverage }
            }));
        }
        Self { origin: self.origin, step: 2.0 * self.step, width: self.width / 2, cells }
    }

    pub fn is_sound(&self) -> bool {
        (4..=LONGEST).contains(&self.width)
            && self.cells.len().is_multiple_of(self.width)
            && (4..=LONGEST).contains(&self.height())
            && self.step == 2.0 / SIZE
            && self.origin.iter().all(|value| value.abs() < 10.0)
    }

    pub fn height(&self) -> usize {
        self.cells.len() / self.width
    }

    /// From the grid to the object's coordinates.
    pub fn to_object(&self) -> Affine {
        Affine::grid(self.origin, self.step)
    }

    /// The cell at a point of the grid.
    #[inline(always)]
    pub fn at(&self, [x, y]: Point) -> Option<&Cell> {
        let inside = x >= 0.0 && y >= 0.0 && x < self.width as f32 && y < LONGEST as f32;
        if inside { self.cells.get(y as u32 as usize * self.width + x as u32 as usize) } else { None }
    }

    /// The centres of the cells that are mostly object, on the grid.
    pub fn points(&self) -> impl Iterator<Item = Point> {
        self.cells.chunks(self.width).enumerate().flat_map(|(y, row)| {
            let inside = row.iter().enumerate().filter(|entry| entry.1.coverage >= FULL / 2);
            inside.map(move |(x, _)| [x as f32 + 0.5, y as f32 + 0.5])
        })
    }

    /// The cells that have no backdrop in them or, for a very thin object, any that it touches.
    pub fn pure_cells(&self) -> Vec<Cell> {
        let least = if self.cells.iter().any(|cell| cell.coverage >= FULL) { FULL } else { 1 };
        // A filter without a branch.
        let (mut kept, mut count) = (self.cells.clone(), 0);
        for &cell in &self.cells {
            kept[count] = cell;
            count += usize::from(cell.coverage >= least);
        }
        kept.truncate(count);
        kept
    }

    /// The bounding box of the object under `pose`, within a photo of this size.
    fn bounds(&self, pose: &Affine, size: Size) -> Bounds {
        let to_photo = pose.after(&self.to_object());
        let centres = Bounds::around(self.points().map(|point| to_photo.apply(point)));
        centres.unwrap_or_default().widened(0.5 * to_photo.size(), size)
    }

    /// The part of a photo of this size that the object covers under `pose`.
    pub fn silhouette(&self, pose: &Affine, size: Size) -> Option<Silhouette> {
        let Bounds { left, top, right, bottom } = self.bounds(pose, size);
        let step = (pose.size() * self.step).max((right - left).max(bottom - top) / LONGEST as f32);
        let to_grid = pose.after(&self.to_object()).inverse().after(&Affine::grid([left, top], step));
        let mask = Raster::from_fn(
            ((right - left) / step).round() as usize,
            ((bottom - top) / step).round() as usize,
            |x, y| {
                self.at(to_grid.apply([x as f32 + 0.5, y as f32 + 0.5])).is_some_and(|cell| cell.coverage >= FULL / 2)
            },
        );
        Silhouette::new(&mask, [left, top], step)
    }
}
