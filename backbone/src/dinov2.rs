//! DINOv2-small (Oquab et al., 2023): a vision transformer with a token for every 14 × 14 pixels.

use serde::{Deserialize, Serialize};

use crate::attention::{Block, Norm, add_positions, normalise};
use crate::interface::{Backbone, Map, Pretrained, Published, standardised};
use crate::linear::{BLOCK, Linear};
use crate::tensors::Tensors;

/// The side of the square of pixels that one token stands for.
const PATCH: usize = 14;
/// So many of the first layers stay in floats. Rounding them too takes the worst token's cosine from 0.997 to 0.97.
const EXACT_LAYERS: usize = 2;

/// DINOv2-small, with most weights in bytes. Its maps are the last layer, the one a third of the way up, and the class token.
#[derive(Serialize, Deserialize)]
pub struct Dinov2 {
    projection: Linear,
    class: Vec<f32>,
    /// What is added to the class token, and then to each token of a square grid.
    positions: Vec<f32>,
    blocks: Vec<Block>,
    norm: Norm,
}

impl std::fmt::Debug for Dinov2 {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.write_str(Self::PUBLISHED.name)
    }
}

fn fills_blocks(count: usize) -> bool {
    count > 0 && count.is_multiple_of(BLOCK)
}

/// A layer's weights and biases, with the factor that follows each output taken into them.
fn scaled(tensors: &Tensors, name: &str, shape: [usize; 2], scale: &str) -> Result<[Vec<f32>; 2], String> {
    let [mut weights, mut biases] = tensors.pair(name, shape)?;
    let factors = tensors.values(scale, |count| count == shape[1])?;
    for ((row, bias), factor) in weights.chunks_mut(shape[0]).zip(&mut biases).zip(factors) {
        row.iter_mut().chain([bias]).for_each(|value| *value *= factor);
    }
    Ok([weights, biases])
}

fn block(tensors: &Tensors, number: usize, width: usize) -> Result<Block, String> {
    let name = |part: &str| format!("encoder.layer.{number}.{part}");
    let hidden = tensors.values(&name("mlp.fc1.bias"), fills_blocks)?.len();
    let mut triple = <[Vec<f32>; 2]>::default();
    for part in ["query", "key", "value"] {
        let pair = tensors.pair(&name(&format!("attention.attention.{part}")), [width; 2])?;
        triple.iter_mut().zip(pair).for_each(|(all, own)| all.extend(own));
    }
    let pairs = [
        triple,
        scaled(tensors, &name("attention.output.dense"), [width; 2], &name("layer_scale1.lambda1"))?,
        tensors.pair(&name("mlp.fc1"), [width, hidden])?,
        scaled(tensors, &name("mlp.fc2"), [hidden, width], &name("layer_scale2.lambda1"))?,
    ];
    let plain = |[weights, biases]: [Vec<f32>; 2]| match number < EXACT_LAYERS {
        true => Linear::in_floats(&weights, biases),
        false => Linear::in_bytes(weights, biases),
    };
    let norms = [tensors.pair(&name("norm1"), [1, width])?, tensors.pair(&name("norm2"), [1, width])?];
    Ok(Block { norms, linears: pairs.map(plain) })
}

impl Pretrained for Dinov2 {
    const PUBLISHED: &'static Published = &Published {
        name: "facebook/dinov2-small",
        revision: "ed25f3a31f01632728cabb09d1542f84ab7b0056",
        sha256: "ae1e99fcefd534ed978cdeb8326f08030c96e28b7a81ffcbc98a857c84d14be1",
        bytes: 88_249_960,
        variable: "TURNSIGHT_BACKBONE",
    };

    fn parse(tensors: &Tensors) -> Result<Self, String> {
        let class = tensors.values("embeddings.cls_token", fills_blocks)?;
        let width = class.len();
        let is_grid = |count: usize| count > width && (count / width - 1).isqrt().pow(2) * width + width == count;
        let blocks = (0..).take_while(|number| tensors.has(&format!("encoder.layer.{number}.norm1.bias")));
        Ok(Self {
            projection: tensors.linear("embeddings.patch_embeddings.projection", [3 * PATCH * PATCH, width])?,
            class,
            positions: tensors.values("embeddings.position_embeddings", is_grid)?,
            blocks: blocks.map(|number| block(tensors, number, width)).collect::<Result<_, _>>()?,
            norm: tensors.pair("layernorm", [1, width])?,
        })
    }
}

impl Dinov2 {
    /// The first tokens: that of the class, and then the others row by row.
    fn embed(&self, pixels: &[[u8; 3]], columns: usize) -> Vec<f32> {
        let Self { projection, class, positions, .. } = self;
        let (width, rows) = (class.len(), pixels.len() / (columns * PATCH * PATCH));
        let (mut patches, mut tokens) = (Vec::with_capacity(3 * pixels.len()), Vec::new());
        for band in pixels.chunks(columns * PATCH * PATCH) {
            for (column, channel) in (0..columns).flat_map(|column| (0..3).map(move |channel| (column, channel))) {
                for line in band.chunks(columns * PATCH) {
                    patches.extend(line[column * PATCH..][..PATCH].iter().map(|&it| standardised(it)[channel]));
                }
            }
        }
        projection.apply(&patches, &mut tokens);
        let (first, grid) = positions.split_at(width);
        add_positions(grid, [columns, rows], &mut tokens);
        tokens.splice(..0, class.iter().zip(first).map(|(class, position)| class + position));
        tokens
    }
}

/// Each token is given the length 1, since a few are far longer than the rest.
fn map_of(tokens: &[f32], columns: usize, channels: usize) -> Map {
    let mut values = tokens.to_vec();
    for token in values.chunks_mut(channels) {
        let scale = 1.0 / token.iter().map(|value| value * value).sum::<f32>().sqrt().max(1e-9);
        token.iter_mut().for_each(|value| *value *= scale);
    }
    Map { columns, channels, values, is_rectified: false }
}

impl Backbone for Dinov2 {
    fn grain(&self) -> usize {
        PATCH
    }

    /// The time is about linear in the tokens up to a few hundred, and then quadratic.
    fn maps(&self, pixels: &[[u8; 3]], width: usize) -> Vec<Map> {
        assert!(width.is_multiple_of(PATCH) && !pixels.is_empty() && pixels.len().is_multiple_of(width * PATCH));
        let Self { class, blocks, norm, .. } = self;
        let (columns, channels) = (width / PATCH, class.len());
        let (mut tokens, mut scratch) = (self.embed(pixels, columns), Default::default());
        let (early, late) = blocks.split_at(blocks.len() / 3);
        early.iter().for_each(|block| block.apply(&mut tokens, &mut scratch));
        let early = map_of(&tokens[channels..], columns, channels);
        late.iter().for_each(|block| block.apply(&mut tokens, &mut scratch));
        let mut last = Vec::new();
        normalise(&tokens, norm, &mut last);
        let (class, last) = last.split_at(channels);
        vec![map_of(last, columns, channels), early, map_of(class, 1, channels)]
    }
}
