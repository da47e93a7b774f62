//! Learned attributes: what a small network makes of each region, seen as a part of its object.

use std::sync::LazyLock;

use serde::{Deserialize, Serialize};
use turnsight_network::Network;
use turnsight_segment::Segmentation;

use super::cut::Cut;
use super::disturb;
use super::portrait::{self, Portrait};
use crate::imaging::lanes::squared_distance;
use crate::imaging::pose::Pose;

static NETWORK: LazyLock<Network> = LazyLock::new(|| {
    Network::parse(include_bytes!("../../weights/attributes.net")).expect("the built-in network is whole")
});

const COUNT: usize = 64;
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

    /// One minus the cosine of the angle between two: 0 for the same, and about 1 for unrelated things.
    #[inline(always)]
    pub fn distance(&self, other: &Self) -> f32 {
        squared_distance(&self.0, &other.0) as f32 * (0.5 / (LENGTH * LENGTH))
    }
}

/// The sum of the network's answer over each region.
fn pooled(portrait: &Portrait, segmentation: &Segmentation) -> Vec<Vector> {
    let (answer, labels) = (NETWORK.run(portrait.input()), &segmentation.labels);
    let [columns, rows] = portrait::SIZE.map(|side| side / CELL);
    let to_cells = Pose::grid([0.0; 2], 1.0 / CELL as f32).after(&portrait.from_cut);
    let mut counts = vec![0u16; segmentation.regions.len() * columns * rows];
    for y in 0..labels.height() {
        for (x, &label) in labels.row(y).iter().enumerate().filter(|cell| *cell.1 > 0) {
            let [column, row] = to_cells.apply([x as f32 + 0.5, y as f32 + 0.5]).map(|place| place as u32 as usize);
            counts[((usize::from(label) - 1) * rows + row.min(rows - 1)) * columns + column.min(columns - 1)] += 1;
        }
    }
    let sum = |counts: &[u16]| {
        let mut sum = [0.0; COUNT];
        for (cell, &count) in counts.iter().enumerate().filter(|cell| *cell.1 > 0) {
            add(&mut sum, &answer.row(cell / columns).as_chunks().0[cell % columns].map(f32::from), count.into());
        }
        sum
    };
    counts.chunks(columns * rows).map(sum).collect()
}

/// Each region's features, and how far they stray from that over `copies` disturbed copies of the object.
pub(super) fn of(cut: &Cut, segmentation: &Segmentation, copies: usize) -> Vec<(Features, f32)> {
    let mut sums = vec![[0.0; COUNT]; segmentation.regions.len()];
    for copy in 0..=copies {
        for (sum, vector) in sums.iter_mut().zip(pooled(&disturb::copy(cut, copy), segmentation)) {
            add(sum, &vector, 1.0 / length(&vector));
        }
    }
    sums.iter().map(|sum| (Features::along(sum), (1.0 - length(sum) / (copies + 1) as f32).max(0.0))).collect()
}
