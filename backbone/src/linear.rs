//! A fully connected layer, in floats or in bytes.
//!
//! A few of a transformer's channels are far larger than the rest, which would leave the rest no precision in a byte. So
//! inputs and weights are first turned by the same Hadamard matrix, which spreads those channels and leaves the products alone.

use std::sync::{Mutex, OnceLock, PoisonError};

use multiversion::multiversion;
use rten_gemm::{BiasVector, GemmExecutor, GemmInputA, GemmInputB, GemmOptions, PackedBMatrix, QuantParams};
use rten_simd::SimdOp;
use rten_tensor::Matrix;
use rten_vecmath::MinMax;
use serde::{Deserialize, Serialize};
use serde_bytes::ByteBuf;

/// Channels are mixed in blocks of this many.
pub(crate) const BLOCK: usize = 128;
const LARGEST: f32 = 127.0;
const ZERO: u8 = 128;

enum Packed {
    Floats(PackedBMatrix<f32>),
    Bytes(PackedBMatrix<i8>),
}

/// It can be saved until it is first used.
#[derive(Serialize, Deserialize)]
pub(crate) struct Linear {
    inputs: usize,
    biases: Vec<f32>,
    /// For each output, what a step of its bytes is worth. Without any, the values are floats.
    steps: Vec<f32>,
    /// A row for each input. The first use takes them, and lays them out for this processor.
    values: Mutex<ByteBuf>,
    #[serde(skip)]
    packed: OnceLock<Packed>,
}

#[inline(always)]
fn butterflies<const HALF: usize>(block: &mut [f32; BLOCK]) {
    for [low, high] in block.as_chunks_mut::<HALF>().0.as_chunks_mut::<2>().0 {
        (*low, *high) = (std::array::from_fn(|it| low[it] + high[it]), std::array::from_fn(|it| low[it] - high[it]));
    }
}

/// The Walsh-Hadamard transform of each block. It multiplies all dot products by `BLOCK`.
#[multiversion(targets("x86_64+avx+avx2"))]
fn mix(values: &mut [f32]) {
    for block in values.as_chunks_mut::<BLOCK>().0 {
        butterflies::<1>(block);
        butterflies::<2>(block);
        butterflies::<4>(block);
        butterflies::<8>(block);
        butterflies::<16>(block);
        butterflies::<32>(block);
        butterflies::<64>(block);
    }
}

/// Rounds a token to bytes about `ZERO`, and returns their step.
#[multiversion(targets("x86_64+avx+avx2"))]
fn round(values: &[f32], bytes: &mut [u8]) -> f32 {
    let (least, most) = MinMax::new(values).dispatch();
    let step = most.max(-least).max(1e-9) / LARGEST;
    // Adding 2^23 leaves the nearest whole number in the last bits.
    let (scale, shift) = (1.0 / step, f32::from(ZERO) + 8_388_608.0);
    bytes.iter_mut().zip(values).for_each(|(byte, value)| *byte = (value * scale + shift).to_bits() as u8);
    step
}

#[multiversion(targets("x86_64+avx+avx2"))]
fn scale_back(sums: &mut [f32], step: f32, steps: &[f32], biases: &[f32]) {
    for ((sum, own), bias) in sums.iter_mut().zip(steps).zip(biases) {
        *sum = sum.to_bits() as i32 as f32 * step * own + bias;
    }
}

#[multiversion(targets("x86_64+avx+avx2"))]
pub(crate) fn add(sums: &mut [f32], values: &[f32]) {
    sums.iter_mut().zip(values).for_each(|(sum, value)| *sum += value);
}

#[multiversion(targets("x86_64+avx512f", "x86_64+avx+avx2"))]
pub(crate) fn rectify(values: &mut [f32]) {
    values.iter_mut().for_each(|value| *value = if *value > 0.0 { *value } else { 0.0 });
}

pub(crate) fn transposed<T: Copy>(values: &[T], rows: usize) -> Vec<T> {
    let columns = values.len() / rows;
    (0..columns).flat_map(|column| values[column..].iter().step_by(columns).copied()).collect()
}

impl Linear {
    fn of(inputs: usize, biases: Vec<f32>, steps: Vec<f32>, values: Vec<u8>) -> Self {
        Self { inputs, biases, steps, values: Mutex::new(ByteBuf::from(values)), packed: OnceLock::new() }
    }

    /// `weights` has a row for each output.
    pub fn in_floats(weights: &[f32], biases: Vec<f32>) -> Self {
        let values = bytemuck::cast_slice(&transposed(weights, biases.len())).to_vec();
        Self::of(weights.len() / biases.len(), biases, Vec::new(), values)
    }

    /// Likewise. The inputs must fill whole blocks.
    pub fn in_bytes(mut weights: Vec<f32>, biases: Vec<f32>) -> Self {
        mix(&mut weights);
        let (mut steps, mut values) = (Vec::new(), Vec::new());
        for row in weights.chunks(weights.len() / biases.len()) {
            // AVX2 adds two neighbouring products in 16 bits, so it is each pair's sum that must fit in a byte.
            let pairs = row.as_chunks::<2>().0.iter();
            let step = pairs.map(|[a, b]| (a + b).abs().max(a.abs()).max(b.abs())).fold(1e-9, f32::max) / LARGEST;
            values.extend(row.iter().map(|weight| (weight / step).round() as i8 as u8));
            steps.push(step / BLOCK as f32);
        }
        let values = transposed(&values, biases.len());
        Self::of(weights.len() / biases.len(), biases, steps, values)
    }

    fn pack(&self) -> Packed {
        let values = std::mem::take(&mut *self.values.lock().unwrap_or_else(PoisonError::into_inner));
        let shape = [self.inputs, self.biases.len()];
        if self.steps.is_empty() {
            let floats: Vec<f32> = bytemuck::pod_collect_to_vec(&values);
            Packed::Floats(GemmExecutor::<f32>::new().prepack_b(Matrix::from_data(shape, &floats[..])))
        } else {
            let bytes = Matrix::from_data(shape, bytemuck::cast_slice::<u8, i8>(&values));
            Packed::Bytes(GemmExecutor::<u8, i8, i32>::new().prepack_b(bytes))
        }
    }

    /// The answer for each row of `input`.
    pub fn of_rows(&self, input: &[f32]) -> Vec<f32> {
        let mut output = Vec::new();
        self.apply(input, &mut output);
        output
    }

    pub fn outputs(&self) -> usize {
        self.biases.len()
    }

    /// Makes `output` the answer for each row of `input`.
    pub fn apply(&self, input: &[f32], output: &mut Vec<f32>) {
        let shape = [input.len() / self.inputs, self.inputs];
        output.resize(shape[0] * self.biases.len(), 0.0);
        match self.packed.get_or_init(|| self.pack()) {
            Packed::Floats(weights) => {
                let options = GemmOptions { bias: Some(BiasVector::Row(&self.biases[..])), ..Default::default() };
                let input = GemmInputA::Unpacked(Matrix::from_data(shape, input));
                GemmExecutor::<f32>::new().gemm(output, input, GemmInputB::Packed(weights), options)
            }
            Packed::Bytes(weights) => {
                let (mut bytes, zeros) = (vec![0; input.len()], vec![ZERO; shape[0]]);
                let (mut row, mut steps) = (vec![0.0; self.inputs], Vec::with_capacity(shape[0]));
                for (values, bytes) in input.chunks(self.inputs).zip(bytes.chunks_mut(self.inputs)) {
                    row.copy_from_slice(values);
                    mix(&mut row);
                    steps.push(round(&row, bytes));
                }
                let options = GemmOptions { a_quant: Some(QuantParams { zero_point: &zeros }), ..Default::default() };
                let (input, weights) =
                    (GemmInputA::Unpacked(Matrix::from_data(shape, &bytes[..])), GemmInputB::Packed(weights));
                let done =
                    GemmExecutor::<u8, i8, i32>::new().gemm(bytemuck::cast_slice_mut(output), input, weights, options);
                for (sums, step) in output.chunks_mut(self.biases.len()).zip(steps) {
                    scale_back(sums, step, &self.steps, &self.biases);
                }
                done
            }
        }
        .expect("the shapes agree");
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn floats_and_bytes_give_the_product_also_beside_a_far_larger_channel() {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut random = |count: usize| Vec::from_iter((0..count).map(|_| rng.f32() - 0.5));
        let (inputs, outputs) = (9 * BLOCK, 37);
        let (weights, biases, mut input) = (random(inputs * outputs), random(outputs), random(7 * inputs));
        input[5] = 15.0;
        let layers = [
            (Linear::in_floats(&weights, biases.clone()), 1e-3),
            (Linear::in_bytes(weights.clone(), biases.clone()), 0.2),
        ];
        for (layer, tolerance) in layers {
            let output = layer.of_rows(&input);
            assert_eq!(output.len(), 7 * outputs);
            for (at, value) in output.into_iter().enumerate() {
                let pairs = input[at / outputs * inputs..].iter().zip(&weights[at % outputs * inputs..]).take(inputs);
                let exact = biases[at % outputs] + pairs.map(|(a, b)| a * b).sum::<f32>();
                assert!((value - exact).abs() < tolerance, "{value} for {exact}");
            }
        }
    }
}
