//! What every network has in common.

use multiversion::multiversion;
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::tensors::Tensors;

/// Those of ImageNet's channels, which the networks were trained to expect.
const MEANS: [f32; 3] = [123.675, 116.28, 103.53];
const DEVIATIONS: [f32; 3] = [58.395, 57.12, 57.375];

/// A pixel as the networks take it.
#[inline(always)]
pub(crate) fn standardised(pixel: [u8; 3]) -> [f32; 3] {
    std::array::from_fn(|channel| (f32::from(pixel[channel]) - MEANS[channel]) * (1.0 / DEVIATIONS[channel]))
}

/// One layer's answer: a grid of cells that covers the picture.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Map {
    /// The cells in a row.
    pub columns: usize,
    /// The values of a cell.
    pub channels: usize,
    /// Cell after cell, row by row.
    pub values: Vec<f32>,
    /// Whether no value is negative, so that each says how strongly something was seen.
    pub is_rectified: bool,
}

#[multiversion(targets("x86_64+avx512f", "x86_64+avx+avx2"))]
fn in_floats(fixed: &[i16], steps: &[f32]) -> Vec<f32> {
    let mut values = vec![0.0; fixed.len()];
    for (cell, fixed) in values.chunks_exact_mut(steps.len()).zip(fixed.chunks_exact(steps.len())) {
        cell.iter_mut().zip(fixed).zip(steps).for_each(|((value, &fixed), step)| *value = f32::from(fixed) * step);
    }
    values
}

impl Map {
    /// From one in fixed point. `steps` has what a step of each channel is worth.
    pub fn of_fixed(map: &turnsight_network::Map, steps: &[f32], is_rectified: bool) -> Self {
        Self { columns: map.size()[0], channels: map.channels(), values: in_floats(map.values(), steps), is_rectified }
    }

    /// The cells in a column.
    pub fn rows(&self) -> usize {
        self.values.len() / (self.columns * self.channels)
    }

    /// The values of each cell.
    pub fn cells(&self) -> std::slice::ChunksExact<'_, f32> {
        self.values.chunks_exact(self.channels)
    }
}

/// A network that describes pictures. It can be shared between threads.
pub trait Backbone: Send + Sync {
    /// Each side of a picture must be a multiple of this.
    fn grain(&self) -> usize;

    /// Some early and late layers for an sRGB picture of this width. The first is the one that describes places best.
    ///
    /// # Panics
    ///
    /// If the picture is empty, or a side is no multiple of the [grain](Self::grain).
    fn maps(&self, pixels: &[[u8; 3]], width: usize) -> Vec<Map>;

    /// The first of those alone, which may take less time.
    fn first_map(&self, pixels: &[[u8; 3]], width: usize) -> Map {
        self.maps(pixels, width).swap_remove(0)
    }
}

/// A file of weights on huggingface.co.
#[derive(Debug, PartialEq, Eq)]
pub struct Published {
    /// Its repository, as `owner/model`.
    pub name: &'static str,
    /// The commit that it is taken from.
    pub revision: &'static str,
    /// The SHA-256 of its `model.safetensors`.
    pub sha256: &'static str,
    /// The size of that file.
    pub bytes: u64,
    /// The environment variable that names a folder with that file. With `_SHA256` after it, it names other weights.
    pub variable: &'static str,
}

/// A network whose weights are downloaded. What it needs of them is kept on disk as it serialises before its first use.
pub trait Pretrained: Serialize + DeserializeOwned {
    /// Where they come from.
    const PUBLISHED: &'static Published;

    /// Takes its layers from a file, and their sizes too.
    ///
    /// # Errors
    ///
    /// What is wrong with the file.
    fn parse(tensors: &Tensors) -> Result<Self, String>;
}
