//! One layer, and its form in a file.

use crate::map::Map;

/// In the place of a map's number, when there is none.
const NO_MAP: u8 = 255;
/// With more weights for one channel, a sum could overflow.
const MOST_WEIGHTS: usize = 2048;
/// How many channels are summed side by side.
pub(crate) const LANES: usize = 16;

/// Four neighbouring values or weights of one byte each, or two of 16 bits.
pub(crate) type Word = [u8; 4];

/// A word of weights for each lane, which fills a line of the cache.
#[derive(Clone, Copy, Debug)]
#[repr(align(64))]
pub(crate) struct Weights(pub [Word; LANES]);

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
    /// Whether it reads its source as bytes, as it can if that was rectified.
    pub is_narrow: bool,
    pub inputs: usize,
    pub width: usize,
    /// What turns each channel's sum into a value.
    pub scales: Vec<[f32; LANES]>,
    pub biases: Vec<[f32; LANES]>,
    /// `[group of channels][word]`.
    pub weights: Vec<Weights>,
}

impl Layer {
    /// Takes a layer from the front of `bytes`: six bytes and two little-endian `u16` as in the fields above, an
    /// `f32` scale for each channel, then as many biases, then signed bytes as `[channel][y][x][input]`.
    pub fn parse(bytes: &mut &[u8], is_rectified: impl Fn(usize) -> bool) -> Option<Self> {
        let [source, add, kernel, stride, pooled, linear, a, b, c, d] = *bytes.split_off(..10)?.first_chunk()?;
        let [inputs, width] = [[a, b], [c, d]].map(|bytes| usize::from(u16::from_le_bytes(bytes)));
        let (count, groups) = (usize::from(kernel).pow(2) * inputs, width.div_ceil(LANES));
        let is_narrow = is_rectified(source.into());
        let regular = matches!(kernel, 1 | 3) && stride > 0 && inputs.is_multiple_of(if is_narrow { 4 } else { 2 });
        let fills_lanes = width.is_multiple_of(LANES) || width == LANES / 2 && add == NO_MAP;
        if !regular || !fills_lanes || width == 0 || !(1..=MOST_WEIGHTS).contains(&count) {
            return None;
        }
        let mut numbers = |factor: f32| {
            let words = bytes.split_off(..4 * width)?.as_chunks().0;
            let number = |channel: usize| words.get(channel).map_or(0.0, |&word| factor * f32::from_le_bytes(word));
            Some((0..groups).map(|group| std::array::from_fn(|lane| number(group * LANES + lane))).collect())
        };
        let (scales, biases) = (numbers(1.0)?, numbers(Map::ONE)?);
        let words = count / if is_narrow { 4 } else { 2 };
        let mut weights = vec![Weights([[0; 4]; LANES]); groups * words];
        for (channel, own) in bytes.split_off(..width * count)?.chunks(count).enumerate() {
            let places = weights[channel / LANES * words..].iter_mut().map(|it| &mut it.0[channel % LANES]);
            let widened = |pair: &[u8; 2]| bytemuck::cast(pair.map(|byte| i16::from(byte as i8)));
            match is_narrow {
                true => places.zip(own.as_chunks().0).for_each(|(place, word)| *place = *word),
                false => places.zip(own.as_chunks().0).for_each(|(place, pair)| *place = widened(pair)),
            }
        }
        Some(Self {
            source: source.into(),
            add: (add != NO_MAP).then_some(add.into()),
            kernel: kernel.into(),
            stride: stride.into(),
            pooled: pooled != 0,
            linear: linear != 0,
            is_narrow,
            inputs,
            width,
            scales,
            biases,
            weights,
        })
    }
}
