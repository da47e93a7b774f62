//! The two operations that take the time, for each instruction set.

#[cfg(target_arch = "x86_64")]
use std::arch::x86_64::*;

use bytemuck::cast;
use multiversion::multiversion;
use multiversion::target::match_target;

use crate::convolve::{Convolution, Scale};
use crate::layer::{LANES, Weights, Word};
use crate::map::{Map, rounded};

/// By the best instructions that this processor has.
#[multiversion(targets("x86_64+avx512f+avx512bw+avx512vl+avx512vnni", "x86_64+avx+avx2"))]
pub(crate) fn fastest(convolution: Convolution) {
    match_target! {
        "x86_64+avx512vnni" => avx512(convolution),
        "x86_64+avx2" => avx2(convolution),
        _ => portable(convolution),
    }
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx512f,avx512bw,avx512vl,avx512vnni")]
fn avx512(convolution: Convolution) {
    let all = |values: Word| _mm512_set1_epi32(cast(values));
    let narrow = |sums, values: Word, weights: &Weights| _mm512_dpbusd_epi32(sums, all(values), cast(weights.0));
    let wide = |sums, values: Word, weights: &Weights| _mm512_dpwssd_epi32(sums, all(values), cast(weights.0));
    let finish = |sums, &[factors, biases]: &Scale, added: [i16; LANES], least: i16| {
        let values = _mm512_add_ps(_mm512_mul_ps(_mm512_cvtepi32_ps(sums), cast(factors)), cast(biases));
        bounded(_mm512_cvtsepi32_epi16(_mm512_cvtps_epi32(values)), added, least)
    };
    if convolution.layer.is_narrow {
        convolution.run::<_, 16>((narrow, finish))
    } else {
        convolution.run::<_, 16>((wide, finish))
    }
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2")]
#[inline]
fn bounded(values: __m256i, added: [i16; LANES], least: i16) -> [i16; LANES] {
    let values = _mm256_max_epi16(_mm256_adds_epi16(values, cast(added)), _mm256_set1_epi16(least));
    cast(_mm256_min_epi16(values, _mm256_set1_epi16(Map::LIMIT)))
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2")]
fn avx2(convolution: Convolution) {
    type Halves = [__m256i; 2];
    let add = |sums: Halves, more: Halves| [_mm256_add_epi32(sums[0], more[0]), _mm256_add_epi32(sums[1], more[1])];
    let narrow = |sums, values: Word, weights: &Weights| {
        let (values, [low, high]): (_, Halves) = (_mm256_set1_epi32(cast(values)), cast(weights.0));
        let products = |weights| _mm256_madd_epi16(_mm256_maddubs_epi16(values, weights), _mm256_set1_epi16(1));
        add(sums, [products(low), products(high)])
    };
    let wide = |sums, values: Word, weights: &Weights| {
        let (values, [low, high]): (_, Halves) = (_mm256_set1_epi32(cast(values)), cast(weights.0));
        add(sums, [_mm256_madd_epi16(values, low), _mm256_madd_epi16(values, high)])
    };
    let finish = |sums: Halves, scale: &Scale, added: [i16; LANES], least: i16| {
        let [factors, biases]: [[__m256; 2]; 2] = cast(*scale);
        let half = |it: usize| {
            _mm256_cvtps_epi32(_mm256_add_ps(_mm256_mul_ps(_mm256_cvtepi32_ps(sums[it]), factors[it]), biases[it]))
        };
        bounded(_mm256_permute4x64_epi64::<0b11_01_10_00>(_mm256_packs_epi32(half(0), half(1))), added, least)
    };
    if convolution.layer.is_narrow {
        convolution.run::<_, 4>((narrow, finish))
    } else {
        convolution.run::<_, 4>((wide, finish))
    }
}

#[inline(always)]
fn in_lanes(mut sums: [i32; LANES], weights: &Weights, product: impl Fn(Word) -> i32) -> [i32; LANES] {
    sums.iter_mut().zip(weights.0).for_each(|(sum, word)| *sum = sum.wrapping_add(product(word)));
    sums
}

fn portable(convolution: Convolution) {
    let narrow = |sums, values: Word, weights: &Weights| {
        in_lanes(sums, weights, |word| {
            (0..4).fold(0, |sum, it| sum.wrapping_add(i32::from(values[it]) * i32::from(word[it] as i8)))
        })
    };
    let wide = |sums, values: Word, weights: &Weights| {
        let pair = |word: Word| cast::<_, [i16; 2]>(word).map(i32::from);
        in_lanes(sums, weights, |word| (pair(values)[0] * pair(word)[0]).wrapping_add(pair(values)[1] * pair(word)[1]))
    };
    let finish = |sums: [i32; LANES], [factors, biases]: &Scale, mut added: [i16; LANES], least: i16| {
        for (lane, value) in added.iter_mut().enumerate() {
            let own =
                rounded((sums[lane] as f32 * factors[lane] + biases[lane]).clamp(i16::MIN.into(), i16::MAX.into()));
            *value = value.saturating_add(own).clamp(least, Map::LIMIT);
        }
        added
    };
    if convolution.layer.is_narrow {
        convolution.run::<_, 4>((narrow, finish))
    } else {
        convolution.run::<_, 4>((wide, finish))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::layer::Layer;
    use crate::{MAGIC, Shape, Writer};

    #[multiversion(targets("x86_64+avx+avx2"))]
    fn without_avx512(convolution: Convolution) {
        match_target! {
            "x86_64+avx2" => avx2(convolution),
            _ => portable(convolution),
        }
    }

    fn map(size: [usize; 2], channels: usize, value: impl FnMut() -> i16) -> Map {
        let mut map = Map::default();
        map.reshape(size, channels);
        map.values_mut().fill_with(value);
        map
    }

    #[test]
    fn precise_layers_are_as_defined_with_every_instruction_set_even_at_the_limit() {
        let (mut rng, mut scratch, channels) = (fastrand::Rng::with_seed(2), Default::default(), 64);
        for (inputs, kernel, stride) in [(1, 5, 2), (1, 3, 1), (channels, 3, 2), (channels, 1, 1)] {
            let count = kernel * kernel * inputs;
            // The first channel's products all add up, so that its sum is as large as any can be.
            let weight = |at: usize| if at < count { 0.9 } else { 2.0 * rng.f32() - 1.0 } / count as f32;
            let weights = Vec::from_iter((0..channels * count).map(weight));
            let mut writer = Writer::default();
            writer.add(
                Shape { inputs, kernel, stride, add: None, is_rectified: false },
                &weights,
                &vec![0.5; channels],
            );
            let layer = Layer::parse(&mut &writer.finish()[MAGIC.len()..], |_| true).unwrap();
            for source in [map([7, 6], channels, || rng.i16(-2000..2000)), map([5, 5], channels, || Map::LIMIT)] {
                let [result, second, third] = [fastest, without_avx512, portable].map(|run| {
                    let mut result = Map::default();
                    run(Convolution {
                        layer: &layer,
                        source: &source,
                        added: None,
                        scratch: &mut scratch,
                        result: &mut result,
                    });
                    result
                });
                assert!(result == second && result == third);
                let ([columns, rows], width) = (source.size(), result.size()[0]);
                for (at, &value) in result.values().iter().enumerate() {
                    let (cell, own) = (at / channels, at % channels);
                    let term = |(tap, weight): (usize, &f32)| {
                        let x = (cell % width * stride + tap / inputs % kernel).checked_sub(kernel / 2)?;
                        let y = (cell / width * stride + tap / inputs / kernel).checked_sub(kernel / 2)?;
                        let channel = if inputs == 1 { own } else { tap % inputs };
                        (x < columns && y < rows)
                            .then(|| weight * f32::from(source.values()[(y * columns + x) * channels + channel]))
                    };
                    let exact =
                        128.0 + weights[own * count..][..count].iter().enumerate().filter_map(term).sum::<f32>();
                    assert!((f32::from(value) - exact).abs() < 1.0 + 1e-3 * exact.abs(), "{value} for {exact}");
                }
            }
        }
    }

    #[test]
    fn every_instruction_set_gives_the_convolution_as_it_is_defined() {
        let (mut rng, mut scratch) = (fastrand::Rng::with_seed(1), Default::default());
        let shapes = [(3, 1, 48, [5, 3]), (3, 2, 80, [7, 6]), (1, 1, 32, [1, 1]), (1, 2, 8, [3, 9]), (3, 1, 8, [2, 2])];
        for ((kernel, stride, width, size), is_narrow) in shapes.into_iter().flat_map(|it| [(it, false), (it, true)]) {
            // Bytes lose nothing of 127 even steps, so the result is exact either way.
            let mut source = map(size, 8, || if is_narrow { 8 * rng.i16(0..128) } else { rng.i16(-2000..2000) });
            source.values_mut()[0] = 8 * 127;
            let added = (width > 8).then(|| map([2, 1], width, || rng.i16(-2000..2000)));
            let weights: Vec<i8> = (0..width * kernel * kernel * 8).map(|_| rng.i8(..)).collect();
            let mut file = vec![0, 255, kernel as u8, stride as u8, 0, 0, 8, 0, width as u8, 0];
            file.extend([1.0f32 / 1024.0, 0.5].iter().flat_map(|number| number.to_le_bytes().repeat(width)));
            file.extend(weights.iter().map(|&weight| weight as u8));
            let layer = Layer::parse(&mut &file[..], |_| is_narrow).unwrap();
            let [result, second, third] = [fastest, without_avx512, portable].map(|run| {
                let mut result = Map::default();
                run(Convolution {
                    layer: &layer,
                    source: &source,
                    added: added.as_ref(),
                    scratch: &mut scratch,
                    result: &mut result,
                });
                result
            });
            let [columns, rows] = result.size();
            assert!(result == second && result == third && [columns, rows] == size.map(|side| side.div_ceil(stride)));
            for (at, &value) in result.values().iter().enumerate() {
                let (x, y, channel, mut sum) = (at / width % columns, at / width / columns, at % width, 128.0);
                for (at, &weight) in weights.chunks(kernel * kernel * 8).nth(channel).unwrap().iter().enumerate() {
                    let column = (x * stride + at / 8 % kernel).wrapping_sub(kernel / 2);
                    let row = (y * stride + at / 8 / kernel).wrapping_sub(kernel / 2);
                    if column < size[0] && row < size[1] {
                        sum += f32::from(weight) * f32::from(source.values()[(row * size[0] + column) * 8 + at % 8])
                            / 1024.0;
                    }
                }
                sum += added.as_ref().map_or(0.0, |map| f32::from(map.values()[x * 2 / columns * width + channel]));
                assert!((f32::from(value) - sum.max(0.0)).abs() < 0.51);
            }
            assert!(Layer::parse(&mut &file[..file.len() - 1], |_| is_narrow).is_none());
        }
    }
}
