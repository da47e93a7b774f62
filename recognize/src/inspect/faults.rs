//! From the deviation of each place to a few faults, and what kind each is.

use std::fmt;

use turnsight_images::Raster;
use turnsight_images::boxes::Bounds;
use turnsight_images::flood::flood;

use super::layers::Layer;
use super::{SIDE, Sight, Standard};

/// A fault reaches as far as its deviation stays above this share of its worst, and no other starts where it is above that one.
const EXTENT: f32 = 0.8;
const SKIRT: f32 = 0.6;
const MOST_FAULTS: usize = 8;
/// The outlines disagree if they differ on this share of a fault.
const OTHER_OUTLINE: f32 = 0.35;
/// Colours that are nearer than this are the same.
const SAME_COLOUR: f32 = 0.003;
/// Within this share of the distance between a fault's two colours, a cell has one of them, and beyond that share it lacks it.
const LIKE: f32 = 0.1;
const UNLIKE: f32 = 0.6;
/// A colour that covers less than this share of the part is that of a piece on it.
const PIECE: f32 = 0.15;

/// What is wrong at a place.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FaultKind {
    /// Good parts have something there, and this one has it nowhere.
    Missing,
    /// It has something there that good parts lack.
    Extra,
    /// What is there belongs elsewhere, and what belongs there is elsewhere.
    Moved,
    /// It looks otherwise.
    Changed,
}

impl fmt::Display for FaultKind {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.pad(match self {
            Self::Missing => "missing",
            Self::Extra => "extra",
            Self::Moved => "moved",
            Self::Changed => "changed",
        })
    }
}

type Cell = (usize, usize);

fn all_cells() -> impl Iterator<Item = Cell> {
    (0..SIDE).flat_map(|y| (0..SIDE).map(move |x| (x, y)))
}

/// Some cells that hang together.
pub(crate) struct Spot {
    cells: Vec<Cell>,
    pub deviation: f32,
}

/// The cells around one whose deviation is at least `level`.
fn around(heat: &Raster<f32>, start: Cell, level: f32) -> Vec<Cell> {
    let reached = flood(&[start], [SIDE; 2], |cell| heat[cell] >= level);
    all_cells().filter(|&cell| reached[cell]).collect()
}

/// The places that are over the line, the worst first; or else the worst place alone.
pub(crate) fn spots(heat: &Raster<f32>) -> Vec<Spot> {
    let (mut left, mut spots) = (heat.clone(), Vec::new());
    while spots.len() < MOST_FAULTS {
        let worst = all_cells().max_by(|&a, &b| left[a].total_cmp(&left[b])).unwrap_or_default();
        let deviation = left[worst];
        if deviation <= 1.0 && !spots.is_empty() {
            break;
        }
        let is_peak = around(heat, worst, deviation).len() == 1;
        let cells = around(&left, worst, EXTENT * deviation);
        around(&left, worst, SKIRT * deviation).into_iter().for_each(|cell| left[cell] = 0.0);
        spots.extend((is_peak || spots.is_empty()).then_some(Spot { cells, deviation }));
    }
    spots
}

impl Spot {
    /// The box of each cell, in the unit square.
    pub fn boxes(&self) -> impl Iterator<Item = Bounds> {
        self.cells.iter().map(|&(x, y)| [x, y, x + 1, y + 1].map(|side| side as f32 / SIDE as f32).into())
    }

    fn mean(&self, of: impl Fn(Cell) -> f32) -> f32 {
        self.cells.iter().map(|&cell| of(cell)).sum::<f32>() / self.cells.len() as f32
    }

    /// By the outlines if those differ there, and else by how much the part and the `nearest` view have of each one's colour there.
    pub fn kind(&self, standard: &Standard, sight: &Sight, nearest: usize) -> FaultKind {
        let surplus = self.mean(|cell| sight.mask[cell] - standard.cover[cell]);
        if surplus.abs() > OTHER_OUTLINE {
            return if surplus > 0.0 { FaultKind::Extra } else { FaultKind::Missing };
        }
        let [seen, good] = [sight, &standard.sights[nearest]].map(|it| it.layers.last().expect("it has its colours"));
        let apart = |cell: Cell| seen.at(cell).distance(good.at(cell));
        let worst = self.cells.iter().copied().max_by(|&a, &b| apart(a).total_cmp(&apart(b))).unwrap_or_default();
        let cells = || all_cells().filter(|&cell| standard.cover[cell] > 0.5);
        // Whether one's colour there is that of a piece, and whether the other has no such piece elsewhere in its stead.
        let piece = |own: &Layer, other: &Layer| {
            let unlike = |layer: &Layer, cell: Cell| own.at(worst).distance(layer.at(cell)) / apart(worst);
            let count = |has: &Layer, lacks: &Layer| {
                cells().filter(|&it| unlike(has, it) < LIKE && unlike(lacks, it) > UNLIKE).count()
            };
            let is_piece =
                (cells().filter(|&it| unlike(own, it) < LIKE).count() as f32) < PIECE * cells().count() as f32;
            (is_piece, is_piece && 3 * count(other, own) < count(own, other))
        };
        let ((is_seen_piece, is_new), (is_expected_piece, is_gone)) = (piece(seen, good), piece(good, seen));
        match (is_new, is_gone) {
            _ if apart(worst) < SAME_COLOUR => FaultKind::Changed,
            (true, false) => FaultKind::Extra,
            (false, true) => FaultKind::Missing,
            (false, false) if is_seen_piece || is_expected_piece => FaultKind::Moved,
            _ => FaultKind::Changed,
        }
    }
}
