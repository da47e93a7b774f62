//! One layer, and its form in a file.

use crate::lanes::{LANES, Pairs};
use crate::map::Map;

/// In the place of a map's number, when there is none.
const NO_MAP: u8 = 255;
/// With more weights for one channel, a sum could overflow.
const MOST_WEIGHTS: usize = 2048;

/// Maps are numbered from 0, the input, and each layer makes the next.
#[derive(Debug)]
pub(crate) struct Layer {
    pub source: usize,
    /// A map that is enlarged and added before the rectifier.
    pub add: Option<usize>,
    /// The kernel's side: 1 or 3.
    pub kernel: usize,
    pub stride: usize,
    /// Whether the source is first averaged to one cell.
    pub pooled: bool,
    /// Whether it has no rectifier.
    pub linear: bool,
    pub inputs: usize,
    pub width: usize,
    /// What turns each channel's sum into a value.
    pub scales: Vec<f32>,
    pub biases: Vec<f32>,
    /// `[group of channels][pair of weights]`.
    pub weights: Vec<Pairs>,
}

impl Layer {
    /// Takes a layer from the front of `bytes`: six bytes and two little-endian `u16` as in the fields above, an
    /// `f32` scale for each channel, then as many biases, then signed bytes as `[channel][y][x][input]`.
    pub fn parse(bytes: &mut &[u8]) -> Option<Self> {
        let [source, add, kernel, stride, pooled, linear, a, b, c, d] = *bytes.split_off(..10)?.first_chunk()?;
        let [inputs, width] = [[a, b], [c, d]].map(|bytes| usize::from(u16::from_le_bytes(bytes)));
        let count = usize::from(kernel).pow(2) * inputs;
        let regular = matches!(kernel, 1 | 3) && stride > 0 && inputs.is_multiple_of(2) && width.is_multiple_of(LANES);
        if !regular || width == 0 || !(1..=MOST_WEIGHTS).contains(&count) {
            return None;
        }
        let mut numbers = |factor: f32| {
            let words = bytes.split_off(..4 * width)?.as_chunks().0;
            Some(words.iter().map(|&word| factor * f32::from_le_bytes(word)).collect())
        };
        let (scales, biases) = (numbers(1.0)?, numbers(Map::ONE)?);
        let mut weights = vec![[[0; 2]; LANES]; width / LANES * count / 2];
        for (channel, own) in bytes.split_off(..width * count)?.chunks(count).enumerate() {
            for (pairs, pair) in weights[channel / LANES * count / 2..].iter_mut().zip(own.as_chunks::<2>().0) {
                pairs[channel % LANES] = pair.map(|byte| i16::from(byte as i8));
            }
        }
        Some(Self {
            source: source.into(),
            add: (add != NO_MAP).then_some(add.into()),
            kernel: kernel.into(),
            stride: stride.into(),
            pooled: pooled != 0,
            linear: linear != 0,
            inputs,
            width,
            scales,
            biases,
            weights,
        })
    }
}
