//! Writing a network's file from weights in floats.

use crate::MAGIC;
use crate::layer::{NO_MAP, PRECISE};
use crate::map::Map;

/// A channel's weights add up to no more than this, without their signs, so that no sum overflows. The rest is for their rounding.
const LARGEST_TOTAL: f32 = 0.99 * i32::MAX as f32 / Map::LIMIT as f32;

/// What a layer is besides its weights.
#[derive(Clone, Copy, Debug)]
pub struct Shape {
    /// The channels that each output reads: 1 if it reads only its own.
    pub inputs: usize,
    /// The kernel's side: 1, 3 or 5.
    pub kernel: usize,
    /// The step between the cells that it reads.
    pub stride: usize,
    /// The number of an earlier map to add.
    pub add: Option<usize>,
    /// Whether negative values become 0.
    pub is_rectified: bool,
}

/// The file of a network whose layers each read the one before.
#[derive(Debug)]
pub struct Writer {
    bytes: Vec<u8>,
    layers: u8,
}

impl Default for Writer {
    fn default() -> Self {
        Self { bytes: MAGIC.to_vec(), layers: 0 }
    }
}

impl Writer {
    /// Adds a layer, whose weights are `[channel][y][x][input]`, and gives the number of its map. Each channel's weights
    /// are rounded to 16 bits.
    pub fn add(&mut self, shape: Shape, weights: &[f32], biases: &[f32]) -> usize {
        let Shape { inputs, kernel, stride, add, is_rectified } = shape;
        let add = add.map_or(NO_MAP, |map| map as u8);
        self.bytes.extend([self.layers, add, kernel as u8, stride as u8, 0, PRECISE | u8::from(!is_rectified)]);
        self.bytes.extend([inputs, biases.len()].into_iter().flat_map(|count| (count as u16).to_le_bytes()));
        let channels = weights.chunks(weights.len() / biases.len());
        let step = |own: &[f32]| {
            let sizes = own.iter().map(|weight| weight.abs());
            (sizes.clone().fold(1e-12, f32::max) / f32::from(i16::MAX)).max(sizes.sum::<f32>() / LARGEST_TOTAL)
        };
        let steps = Vec::from_iter(channels.clone().map(step));
        self.bytes.extend(steps.iter().chain(biases).flat_map(|number| number.to_le_bytes()));
        for (own, step) in channels.zip(steps) {
            self.bytes.extend(own.iter().flat_map(|weight| ((weight / step).round() as i16).to_le_bytes()));
        }
        self.layers += 1;
        self.layers.into()
    }

    /// What [`Network::parse`](crate::Network::parse) reads.
    pub fn finish(self) -> Vec<u8> {
        self.bytes
    }
}
