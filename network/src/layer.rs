//! One layer, and its form in a file.

use crate::map::Map;

/// In the place of a map's number, when there is none.
pub(crate) const NO_MAP: u8 = 255;
/// Marks a layer whose weights have 16 bits.
pub(crate) const PRECISE: u8 = 2;
/// With more weights for one channel, a sum could overflow.
const MOST_WEIGHTS: usize = 2048;
/// How many channels are summed side by side.
pub(crate) const LANES: usize = 16;
/// The same where each channel is filtered alone.
pub(crate) const DEPTHWISE_LANES: usize = 2 * LANES;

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
    /// The kernel's side: 1, 3 or 5.
    pub kernel: usize,
    pub stride: usize,
    /// Whether the source is first averaged to one cell.
    pub pooled: bool,
    /// Whether it has no rectifier.
    pub linear: bool,
    /// Whether it reads its source as bytes, as it does if that was rectified and its weights are bytes too.
    pub is_narrow: bool,
    /// The channels of its source.
    pub inputs: usize,
    pub width: usize,
    /// What turns each channel's sum into a value.
    pub scales: Vec<[f32; LANES]>,
    pub biases: Vec<[f32; LANES]>,
    /// `[group of channels][word]`.
    pub weights: Vec<Weights>,
    /// In their place if each channel is filtered alone: `[tap][channel]`.
    pub taps: Vec<i16>,
}

impl Layer {
    /// Takes a layer from the front of `bytes`: six bytes and two little-endian `u16` as in the fields above, an
    /// `f32` scale for each channel, then as many biases, then signed weights as `[channel][y][x][input]`. Those are bytes
    /// unless the sixth byte has the bit [`PRECISE`]. With one input, each channel reads only its own.
    pub fn parse(bytes: &mut &[u8], is_rectified: impl Fn(usize) -> bool) -> Option<Self> {
        let [source, add, kernel, stride, pooled, flags, a, b, c, d] = *bytes.split_off(..10)?.first_chunk()?;
        let [inputs, width] = [[a, b], [c, d]].map(|bytes| usize::from(u16::from_le_bytes(bytes)));
        let (count, groups) = (usize::from(kernel).pow(2) * inputs, width.div_ceil(LANES));
        let (is_depthwise, is_precise) = (inputs == 1, flags & PRECISE != 0);
        let is_narrow = !is_precise && is_rectified(source.into());
        let is_whole = match is_depthwise {
            true => is_precise && width.is_multiple_of(DEPTHWISE_LANES) && add == NO_MAP,
            false => inputs.is_multiple_of(if is_narrow { 4 } else { 2 }),
        };
        let regular = matches!(kernel, 1 | 3 | 5) && stride > 0 && is_whole;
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
        let length = count << usize::from(is_precise);
        let own = bytes.split_off(..width * length)?;
        let (dense, depthwise) = if is_depthwise { (&[][..], own) } else { (own, &[][..]) };
        let tap = |tap: usize| depthwise.chunks(length).map(move |own| i16::from_le_bytes(own.as_chunks().0[tap]));
        let words = if is_depthwise { 0 } else { count / if is_narrow { 4 } else { 2 } };
        let mut weights = vec![Weights([[0; 4]; LANES]); groups * words];
        for (channel, own) in dense.chunks(length).enumerate() {
            let places = weights[channel / LANES * words..].iter_mut().map(|it| &mut it.0[channel % LANES]);
            let widened = |pair: &[u8; 2]| bytemuck::cast(pair.map(|byte| i16::from(byte as i8)));
            let precise = |word: &Word| bytemuck::cast(bytemuck::cast::<_, [i16; 2]>(*word).map(i16::from_le));
            match is_narrow {
                true => places.zip(own.as_chunks().0).for_each(|(place, word)| *place = *word),
                false if is_precise => places.zip(own.as_chunks().0).for_each(|(place, word)| *place = precise(word)),
                false => places.zip(own.as_chunks().0).for_each(|(place, pair)| *place = widened(pair)),
            }
        }
        Some(Self {
            source: source.into(),
            add: (add != NO_MAP).then_some(add.into()),
            kernel: kernel.into(),
            stride: stride.into(),
            pooled: pooled != 0,
            linear: flags & !PRECISE != 0,
            is_narrow,
            inputs: if is_depthwise { width } else { inputs },
            width,
            scales,
            biases,
            weights,
            taps: (0..count).flat_map(tap).collect(),
        })
    }
}
