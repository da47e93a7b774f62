//! The layers of a transformer.

use rten_gemm::{GemmExecutor, GemmInputA, GemmInputB, GemmOptions};
use rten_simd::{SimdOp, SimdUnaryOp};
use rten_tensor::Matrix;
use rten_vecmath::{Gelu, Normalize, NormalizeOptions, Softmax, Sum, SumSquareSub};
use serde::{Deserialize, Serialize};

use crate::linear::{Linear, add};

/// The channels of one head in a [`Block`].
const HEAD: usize = 64;
/// This many tokens ask at a time, so that their weights stay in the cache.
const ROWS: usize = 96;
const EPSILON: f32 = 1e-6;

/// The scales and the shifts of a layer normalisation.
pub(crate) type Norm = [Vec<f32>; 2];

pub(crate) fn normalise(tokens: &[f32], [scales, shifts]: &Norm, output: &mut Vec<f32>) {
    tokens.clone_into(output);
    for token in output.chunks_mut(scales.len()) {
        let mean = Sum::new(token).dispatch() / scales.len() as f32;
        let variance = SumSquareSub::new(token, mean).dispatch() / scales.len() as f32;
        let options = NormalizeOptions {
            pre_scale_bias: mean,
            scale: 1.0 / (variance + EPSILON).sqrt(),
            element_scale: Some(scales),
            bias: 0.0,
            element_bias: Some(shifts),
        };
        Normalize::new_mut(token, options).dispatch();
    }
}

/// The cells and weights that give cell `place` of `count` from a row of `known`: bicubic, as PyTorch does it.
fn taps(place: usize, count: usize, known: usize) -> [(usize, f32); 4] {
    const A: f32 = -0.75;
    let centre = (place as f32 + 0.5) * known as f32 / count as f32 - 0.5;
    [-1.0, 0.0, 1.0, 2.0].map(|offset| {
        let cell = centre.floor() + offset;
        let weight = match (cell - centre).abs() {
            near @ ..=1.0 => ((A + 2.0) * near - (A + 3.0)) * near * near + 1.0,
            far => A * (((far - 5.0) * far + 8.0) * far - 4.0),
        };
        (cell.clamp(0.0, known as f32 - 1.0) as usize, weight)
    })
}

/// Adds to each token of a grid of this size what a square grid of positions has there.
pub(crate) fn add_positions(positions: &[f32], [columns, rows]: [usize; 2], tokens: &mut [f32]) {
    let width = tokens.len() / (columns * rows);
    let side = (positions.len() / width).isqrt();
    for (number, token) in tokens.chunks_mut(width).enumerate() {
        for (y, down) in taps(number / columns, rows, side) {
            for (x, across) in taps(number % columns, columns, side) {
                let known = &positions[(y * side + x) * width..][..width];
                token.iter_mut().zip(known).for_each(|(sum, value)| *sum += down * across * value);
            }
        }
    }
}

fn strided(values: &[f32], shape: [usize; 2], strides: [usize; 2]) -> Matrix<'_> {
    Matrix::from_slice_with_strides(shape, values, strides).expect("the head lies within the tokens")
}

/// Scaled dot-product attention, in `heads` that share `width` channels. The queries, the keys and the values are each given
/// with the distance from one token to the next. `output` gets a token for each query.
pub(crate) fn attend([queries, keys, values]: [(&[f32], usize); 3], width: usize, heads: usize, output: &mut [f32]) {
    let (gemm, size, count) = (GemmExecutor::<f32>::new(), width / heads, keys.0.len().div_ceil(keys.1));
    let most = ROWS.min(output.len() / width);
    let (mut weights, mut mixed) = (vec![0.0; most * count], vec![0.0; most * size]);
    for head in (0..width).step_by(size) {
        let keys = gemm.prepack_b(strided(&keys.0[head..], [size, count], [1, keys.1]));
        let values = gemm.prepack_b(strided(&values.0[head..], [count, size], [values.1, 1]));
        for (asking, output) in queries.0.chunks(ROWS * queries.1).zip(output.chunks_mut(ROWS * width)) {
            let rows = output.len() / width;
            let (weights, mixed) = (&mut weights[..rows * count], &mut mixed[..rows * size]);
            let asking = GemmInputA::Unpacked(strided(&asking[head..], [rows, size], [queries.1, 1]));
            let scaled = GemmOptions { alpha: 1.0 / (size as f32).sqrt(), ..Default::default() };
            gemm.gemm(weights, asking, GemmInputB::Packed(&keys), scaled).expect("the shapes agree");
            for row in weights.chunks_mut(count) {
                Softmax::new_mut(row).dispatch();
            }
            let weights = GemmInputA::Unpacked(Matrix::from_data([rows, count], &*weights));
            gemm.gemm(mixed, weights, GemmInputB::Packed(&values), GemmOptions::default()).expect("the shapes agree");
            for (token, mixed) in output.chunks_mut(width).zip(mixed.chunks(size)) {
                token[head..head + size].copy_from_slice(mixed);
            }
        }
    }
}

/// Attention and then a perceptron, each after a normalisation and each added to the tokens.
#[derive(Serialize, Deserialize)]
pub(crate) struct Block {
    pub norms: [Norm; 2],
    /// To queries, keys and values; from the attention; into the perceptron; and out of it.
    pub linears: [Linear; 4],
}

impl Block {
    /// `scratch` may hold anything.
    pub fn apply(&self, tokens: &mut [f32], scratch: &mut [Vec<f32>; 4]) {
        let [narrow, triples, hidden, change] = scratch;
        let [split, join, widen, shrink] = &self.linears;
        normalise(tokens, &self.norms[0], narrow);
        split.apply(narrow, triples);
        let width = self.norms[0][0].len();
        attend([0, 1, 2].map(|part| (&triples[part * width..], 3 * width)), width, width / HEAD, narrow);
        join.apply(narrow, change);
        add(tokens, change);
        normalise(tokens, &self.norms[1], narrow);
        widen.apply(narrow, hidden);
        Gelu {}.map_mut(hidden);
        shrink.apply(hidden, change);
        add(tokens, change);
    }
}
