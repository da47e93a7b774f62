//! Learned attributes: what a small network makes of each region, seen as a part of its object.

use std::sync::LazyLock;

use multiversion::multiversion;
use serde::{Deserialize, Serialize};
use turnsight_images::Size;
use turnsight_images::lanes::whole;
use turnsight_images::pose::Affine;
use turnsight_network::{Map, Network};
use turnsight_segment::{Raster, Segmentation};

use super::cut::Cut;
use super::{disturb, portrait};
use crate::describe::bytes::squared_distance;

static NETWORK: LazyLock<Network> = LazyLock::new(|| {
    Network::parse(include_bytes!("../../weights/attributes.net")).expect("the built-in network is whole")
});

pub(crate) const COUNT: usize = 64;
/// The side of a cell of the network's answer, in pixels of the portrait.
const CELL: usize = 4;
/// The length of a stored vector. Hardly any component is over half of it.
const LENGTH: f32 = 254.0;

type Vector = [f32; COUNT];

/// A direction in the network's space, as bytes about 128.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Features(#[serde(with = "serde_bytes")] [u8; COUNT]);

impl Default for Features {
    fn default() -> Self {
        Self([128; COUNT])
    }
}

fn length(vector: &Vector) -> f32 {
    vector.iter().map(|value| value * value).sum::<f32>().sqrt().max(1e-6)
}

fn add(sum: &mut Vector, vector: &Vector, weight: f32) {
    sum.iter_mut().zip(vector).for_each(|(sum, value)| *sum += weight * value);
}

impl Features {
    fn along(vector: &Vector) -> Self {
        let scale = LENGTH / length(vector);
        Self(vector.map(|value| (128.5 + scale * value) as u8))
    }

    /// The direction of a weighted sum.
    pub fn mean<'a>(parts: impl Iterator<Item = (&'a Self, f32)>) -> Self {
        let mut sum = [0.0; COUNT];
        parts.for_each(|(part, weight)| add(&mut sum, &part.0.map(|byte| f32::from(byte) - 128.0), weight));
        Self::along(&sum)
    }

    pub fn bytes(&self) -> &[u8; COUNT] {
        &self.0
    }

    /// The [distance](Self::distance) for a squared one between their bytes.
    #[inline(always)]
    pub fn scaled(squared: u32) -> f32 {
        squared as f32 * (0.5 / (LENGTH * LENGTH))
    }

    /// One minus the cosine of the angle between two: 0 for the same, and about 1 for unrelated things.
    #[inline(always)]
    pub fn distance(&self, other: &Self) -> f32 {
        Self::scaled(squared_distance(&self.0, &other.0))
    }
}

/// The network's answer for one copy of an object.
pub(super) struct Field {
    cells: Vec<[i16; COUNT]>,
    size: Size,
    /// From pixels of the cut to those of the portrait.
    from_cut: Affine,
}

impl Field {
    pub fn new(cut: &Cut, copy: usize) -> Self {
        let portrait = disturb::copy(cut, copy);
        let read = |answer: &Map| Self {
            cells: answer.values().as_chunks().0.to_vec(),
            size: answer.size(),
            from_cut: portrait.from_cut,
        };
        NETWORK.run(portrait::SIZE, |it| portrait::input(&portrait, it), read)
    }

    /// The features of the object as one region.
    pub fn whole(&self, cut: &Cut) -> Features {
        Features::along(&pooled(self, &cut.mask.map(|&inside| inside.into()), 1)[0])
    }
}

/// The sum of a field over each of so many regions, which `labels` numbers from 1.
#[multiversion(targets("x86_64+avx+avx2"))]
fn pooled(field: &Field, labels: &Raster<u16>, regions: usize) -> Vec<Vector> {
    let ([columns, rows], from_cut) = (field.size, &field.from_cut);
    let to_cells = Affine::grid([0.0; 2], 1.0 / CELL as f32).after(from_cut);
    let (mut counts, mut cells) = (vec![0u32; (1 + regions) * columns * rows], vec![0; labels.width()]);
    for y in 0..labels.height() {
        for (cell, x) in cells.iter_mut().zip(0..) {
            let [column, row] = to_cells.apply([x as f32 + 0.5, y as f32 + 0.5]);
            let within = |place: f32, count: usize| place.floor().max(0.0).min(count as f32 - 1.0);
            *cell = whole(within(row, rows) * columns as f32 + within(column, columns));
        }
        cells
            .iter()
            .zip(labels.row(y))
            .for_each(|(&cell, &label)| counts[usize::from(label) * columns * rows + cell as usize] += 1);
    }
    let mut sums = vec![[0.0; COUNT]; regions];
    for (sum, counts) in sums.iter_mut().zip(counts.chunks(columns * rows).skip(1)) {
        for (values, &count) in field.cells.iter().zip(counts).filter(|cell| *cell.1 > 0) {
            sum.iter_mut().zip(values).for_each(|(sum, &value)| *sum += count as f32 * f32::from(value));
        }
    }
    sums
}

/// Each region's features, and how far they stray from that over `copies` disturbed copies of the object.
pub(super) fn of(cut: &Cut, own: Field, segmentation: &Segmentation, copies: usize) -> Vec<(Features, f32)> {
    let mut sums = vec![[0.0; COUNT]; segmentation.regions.len()];
    for field in [own].into_iter().chain((1..=copies).map(|copy| Field::new(cut, copy))) {
        for (sum, vector) in sums.iter_mut().zip(pooled(&field, &segmentation.labels, segmentation.regions.len())) {
            add(sum, &vector, 1.0 / length(&vector));
        }
    }
    sums.iter().map(|sum| (Features::along(sum), (1.0 - length(sum) / (copies + 1) as f32).max(0.0))).collect()
}
