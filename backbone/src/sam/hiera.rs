//! SAM's encoder (Ryali et al., 2023): a transformer in four stages, each on a grid half as fine and twice as wide.

use rten_simd::SimdUnaryOp;
use rten_vecmath::Gelu;
use serde::{Deserialize, Serialize};

use crate::attention::{Norm, add_positions, attend, normalise};
use crate::interface::standardised;
use crate::linear::{BLOCK, Linear, add, transposed};
use crate::tensors::Tensors;

/// Each block's stage, and the side of the windows within which it attends; 0 for the whole grid.
const BLOCKS: [(u32, usize); 12] =
    [(0, 8), (1, 8), (1, 4), (2, 4), (2, 14), (2, 0), (2, 14), (2, 0), (2, 14), (2, 0), (3, 14), (3, 7)];
/// The sides of the positions that are stretched over the picture, and of those that are repeated.
const STRETCHED: usize = 7;
const REPEATED: usize = 8;
/// The first tokens each see a square of this many pixels a side, and lie that many apart.
const KERNEL: usize = 7;
const STRIDE: usize = 4;
/// The perceptron takes this many tokens at a time, which then stay in the cache.
const ROWS: usize = 256;

#[derive(Serialize, Deserialize)]
struct Block {
    norms: [Norm; 2],
    /// To queries, keys and values; from the attention; into the perceptron; and out of it.
    linears: [Linear; 4],
    /// The first block of a later stage widens its input with this, and halves the grid.
    widen: Option<Linear>,
    window: usize,
    heads: usize,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Hiera {
    /// From the pixels around a token.
    projection: Linear,
    stretched: Vec<f32>,
    repeated: Vec<f32>,
    blocks: Vec<Block>,
}

/// The greatest of each two by two tokens of a square grid, in their first `width` of `stride` channels.
fn halved(tokens: &[f32], stride: usize, width: usize) -> Vec<f32> {
    let side = (tokens.len() / stride).isqrt();
    let mut pooled = vec![f32::MIN; tokens.len() / stride / 4 * width];
    for (number, token) in tokens.chunks(stride).enumerate() {
        let own = &mut pooled[(number / side / 2 * (side / 2) + number % side / 2) * width..][..width];
        own.iter_mut().zip(token).for_each(|(most, &value)| *most = if value > *most { value } else { *most });
    }
    pooled
}

/// The pixels that each token of a row sees in a square picture, with zeros beyond its edge.
fn unfolded(pixels: &[[u8; 3]], side: usize, row: usize) -> Vec<f32> {
    let along = |token: usize, tap: usize| (token * STRIDE + tap).checked_sub(KERNEL / 2).filter(|&place| place < side);
    let taps = (0..side / STRIDE).flat_map(|column| (0..KERNEL * KERNEL).map(move |tap| (column, tap)));
    let places = taps.map(|(column, tap)| along(column, tap % KERNEL).zip(along(row, tap / KERNEL)));
    Vec::from_iter(places.map(|place| place.map_or([0.0; 3], |(x, y)| standardised(pixels[y * side + x]))))
        .into_flattened()
}

impl Block {
    fn parse(tensors: &Tensors, number: usize, first_width: usize) -> Result<Self, String> {
        let name = |part: &str| format!("vision_encoder.backbone.blocks.{number}.{part}");
        let (stage, window) = BLOCKS[number];
        let [inputs, width] = [BLOCKS[number.saturating_sub(1)].0, stage].map(|stage| first_width << stage);
        let linear = |part: &str, shape: [usize; 2]| match shape[0].is_multiple_of(BLOCK) && stage > 1 {
            true => tensors.pair(&name(part), shape).map(|[weights, biases]| Linear::in_bytes(weights, biases)),
            false => tensors.linear(&name(part), shape),
        };
        Ok(Self {
            norms: [tensors.pair(&name("layer_norm1"), [1, inputs])?, tensors.pair(&name("layer_norm2"), [1, width])?],
            linears: [
                linear("attn.qkv", [inputs, 3 * width])?,
                linear("attn.proj", [width; 2])?,
                linear("mlp.proj_in", [width, 4 * width])?,
                linear("mlp.proj_out", [4 * width, width])?,
            ],
            widen: (inputs != width).then(|| linear("proj", [inputs, width])).transpose()?,
            window,
            heads: 1 << stage,
        })
    }

    /// Attention within each window of a square grid of queries, keys and values. Beyond the grid, a window has `padding`.
    fn attend(&self, triples: &[f32], padding: &[f32]) -> Vec<f32> {
        let (stride, width, step) = (padding.len(), padding.len() / 3, if self.widen.is_some() { 2 } else { 1 });
        let side = (triples.len() / stride).isqrt();
        let window = if self.window == 0 { side } else { self.window };
        let mut output = vec![0.0; (side / step).pow(2) * width];
        let (mut within, mut answers) = (Vec::new(), vec![0.0; (window / step).pow(2) * width]);
        for (top, left) in (0..side).step_by(window).flat_map(|y| (0..side).step_by(window).map(move |x| (y, x))) {
            within.clear();
            for (y, x) in (top..top + window).flat_map(|y| (left..left + window).map(move |x| (y, x))) {
                within.extend_from_slice(if x.max(y) < side {
                    &triples[(y * side + x) * stride..][..stride]
                } else {
                    padding
                });
            }
            let pooled = self.widen.is_some().then(|| halved(&within, stride, width));
            let queries = pooled.as_deref().map_or((&within[..], stride), |pooled| (pooled, width));
            attend(
                [queries, (&within[width..], stride), (&within[2 * width..], stride)],
                width,
                self.heads,
                &mut answers,
            );
            let length = window.min(side - left) / step * width;
            for (y, row) in (top / step..side / step).zip(answers.chunks(window / step * width)) {
                output[(y * (side / step) + left / step) * width..][..length].copy_from_slice(&row[..length]);
            }
        }
        output
    }

    fn apply(&self, tokens: &mut Vec<f32>) {
        let [split, join, expand, shrink] = &self.linears;
        let (width, [mut normal, mut hidden, mut change]) = (join.outputs(), <[Vec<f32>; 3]>::default());
        normalise(tokens, &self.norms[0], &mut normal);
        if let Some(widen) = &self.widen {
            *tokens = halved(&widen.of_rows(&normal), width, width);
        }
        let padding = split.of_rows(&vec![0.0; self.norms[0][0].len()]);
        add(tokens, &join.of_rows(&self.attend(&split.of_rows(&normal), &padding)));
        for tokens in tokens.chunks_mut(ROWS * width) {
            normalise(tokens, &self.norms[1], &mut normal);
            expand.apply(&normal, &mut hidden);
            Gelu {}.map_mut(&mut hidden);
            shrink.apply(&hidden, &mut change);
            add(tokens, &change);
        }
    }
}

impl Hiera {
    pub fn parse(tensors: &Tensors) -> Result<Self, String> {
        let name = |part: &str| format!("vision_encoder.backbone.{part}");
        let width = tensors.values(&name("patch_embed.projection.bias"), |count| count > 1)?.len();
        let [weights, biases] = tensors.pair(&name("patch_embed.projection"), [3 * KERNEL * KERNEL, width])?;
        let by_tap = weights.chunks(3 * KERNEL * KERNEL).flat_map(|filter| transposed(filter, 3));
        let positions = |part: &str, side: usize| {
            tensors.values(&name(part), |count| count == side * side * width).map(|planes| transposed(&planes, width))
        };
        Ok(Self {
            projection: Linear::in_floats(&Vec::from_iter(by_tap), biases),
            stretched: positions("pos_embed", STRETCHED)?,
            repeated: positions("pos_embed_window", REPEATED)?,
            blocks: (0..BLOCKS.len()).map(|number| Block::parse(tensors, number, width)).collect::<Result<_, _>>()?,
        })
    }

    /// That of its first stage.
    pub fn width(&self) -> usize {
        self.repeated.len() / (REPEATED * REPEATED)
    }

    /// The tokens at the end of each stage, for a picture with this side. The first has one for every 4 × 4 pixels.
    pub fn stages(&self, pixels: &[[u8; 3]], side: usize) -> Vec<Vec<f32>> {
        let (columns, channels) = (side / STRIDE, self.width());
        let mut tokens =
            Vec::from_iter((0..columns).flat_map(|row| self.projection.of_rows(&unfolded(pixels, side, row))));
        add_positions(&self.stretched, [columns; 2], &mut tokens);
        for (number, token) in tokens.chunks_mut(channels).enumerate() {
            add(token, &self.repeated[(number / columns % REPEATED * REPEATED + number % REPEATED) * channels..]);
        }
        let mut stages = Vec::new();
        for block in &self.blocks {
            stages.extend(block.widen.is_some().then(|| tokens.clone()));
            block.apply(&mut tokens);
        }
        stages.push(tokens);
        stages
    }
}
