//! Scaled dot-product attention.

use rten_gemm::{GemmExecutor, GemmInputA, GemmInputB, GemmOptions};
use rten_simd::SimdOp;
use rten_tensor::Matrix;
use rten_vecmath::Softmax;

/// The channels of one head.
pub(crate) const HEAD: usize = 64;
/// This many tokens ask at a time, so that their weights stay in the cache.
const ROWS: usize = 96;

fn strided(values: &[f32], shape: [usize; 2], strides: [usize; 2]) -> Matrix<'_> {
    Matrix::from_slice_with_strides(shape, values, strides).expect("the head lies within the tokens")
}

/// Each row of `triples` has a token's query, key and value, of `width` each. Quadratic in the number of tokens.
pub(crate) fn attend(triples: &[f32], width: usize, output: &mut [f32]) {
    let (gemm, stride, count) = (GemmExecutor::<f32>::new(), 3 * width, output.len() / width);
    let (mut weights, mut mixed) = (vec![0.0; ROWS * count], vec![0.0; ROWS * HEAD]);
    for head in (0..width).step_by(HEAD) {
        let keys = gemm.prepack_b(strided(&triples[width + head..], [HEAD, count], [1, stride]));
        let values = gemm.prepack_b(strided(&triples[2 * width + head..], [count, HEAD], [stride, 1]));
        for (triples, output) in triples.chunks(ROWS * stride).zip(output.chunks_mut(ROWS * width)) {
            let rows = output.len() / width;
            let (weights, mixed) = (&mut weights[..rows * count], &mut mixed[..rows * HEAD]);
            let queries = GemmInputA::Unpacked(strided(&triples[head..], [rows, HEAD], [stride, 1]));
            let scaled = GemmOptions { alpha: 1.0 / (HEAD as f32).sqrt(), ..Default::default() };
            gemm.gemm(weights, queries, GemmInputB::Packed(&keys), scaled).expect("the shapes agree");
            for row in weights.chunks_mut(count) {
                Softmax::new_mut(row).dispatch();
            }
            let weights = GemmInputA::Unpacked(Matrix::from_data([rows, count], &*weights));
            gemm.gemm(mixed, weights, GemmInputB::Packed(&values), GemmOptions::default()).expect("the shapes agree");
            for (token, mixed) in output.chunks_mut(width).zip(mixed.chunks(HEAD)) {
                token[head..head + HEAD].copy_from_slice(mixed);
            }
        }
    }
}
