//! Sums of products of bytes. The compiler vectorises them badly, so AVX2 has its own versions, with the same results.

use multiversion::multiversion;
use multiversion::target::match_target;

/// A vector of 64 or 128 values, each as the number of a level in four bits or two. Value `i` is in byte `i % 32`.
pub(crate) type Code = [u8; 32];
/// In a coded vector, no difference counts as more than this.
const MOST_APART: u8 = 127;
/// The places on a ring.
pub(crate) const RING: usize = 32;
/// Two rings, value by value, and then again.
pub(crate) type RingPair = [[i16; 2]; 2 * RING];

/// The squared distance between two vectors of one length.
#[multiversion(targets("x86_64+avx+avx2"))]
pub fn squared_distance(a: &[u8], b: &[u8]) -> u32 {
    match_target! {
        "x86_64+avx2" => avx2::squared_distance(a, b),
        _ => plain::squared_distance(a, b),
    }
}

/// The squared distance from one vector to each of some others.
#[multiversion(targets("x86_64+avx+avx2"))]
pub(crate) fn squared_distances<const N: usize>(query: &[u8; N], others: &[[u8; N]], distances: &mut [u32]) {
    for (distance, other) in distances.iter_mut().zip(others) {
        *distance = match_target! {
            "x86_64+avx2" => avx2::squared_distance(query, other),
            _ => plain::squared_distance(query, other),
        };
    }
}

/// The same to coded vectors, with these levels.
#[multiversion(targets("x86_64+avx+avx2"))]
pub(crate) fn coded_distances<const N: usize>(
    query: &[u8; N],
    levels: &[u8; 16],
    codes: &[Code],
    distances: &mut [u32],
) {
    for (distance, code) in distances.iter_mut().zip(codes) {
        *distance = match_target! {
            "x86_64+avx2" => avx2::coded_distance(query, levels, code),
            _ => plain::coded_distance(query, levels, code),
        };
    }
}

/// For each turn, the sum of the products of rings of signed bytes with as many others.
#[multiversion(targets("x86_64+avx+avx2"))]
pub(crate) fn correlations(rings: &[u8], others: &[RingPair]) -> [i32; RING] {
    match_target! {
        "x86_64+avx2" => avx2::correlations(rings, others),
        _ => plain::correlations(rings, others),
    }
}

#[inline(always)]
pub(crate) fn level_of<const N: usize>(code: &Code, index: usize) -> usize {
    let bits = 8 * size_of::<Code>() / N;
    usize::from(code[index % code.len()]) >> (index / code.len() * bits) & ((1 << bits) - 1)
}

mod plain {
    use super::*;

    #[inline]
    pub fn squared_distance(a: &[u8], b: &[u8]) -> u32 {
        a.iter().zip(b).fold(0u32, |sum, (&a, &b)| sum.wrapping_add(u32::from(a.abs_diff(b)).pow(2)))
    }

    pub fn coded_distance<const N: usize>(query: &[u8; N], levels: &[u8; 16], code: &Code) -> u32 {
        (0..N)
            .map(|index| u32::from(query[index].abs_diff(levels[level_of::<N>(code, index)]).min(MOST_APART)).pow(2))
            .sum()
    }

    pub fn correlations(rings: &[u8], others: &[RingPair]) -> [i32; RING] {
        let mut sums = [0; RING];
        for (number, ring) in rings.chunks(RING).enumerate() {
            for (place, &value) in ring.iter().enumerate() {
                let pairs = sums.iter_mut().zip(&others[number / 2][place..]);
                pairs.for_each(|(sum, other)| *sum += i32::from(value as i8) * i32::from(other[number % 2]));
            }
        }
        sums
    }
}

#[cfg(target_arch = "x86_64")]
mod avx2 {
    use std::arch::x86_64::*;

    use bytemuck::cast;

    use super::*;

    #[inline]
    #[target_feature(enable = "avx2")]
    fn apart(a: __m256i, b: __m256i) -> __m256i {
        _mm256_or_si256(_mm256_subs_epu8(a, b), _mm256_subs_epu8(b, a))
    }

    #[inline]
    #[target_feature(enable = "avx2")]
    fn total(sums: __m256i) -> u32 {
        cast::<_, [u32; 8]>(sums).into_iter().fold(0, u32::wrapping_add)
    }

    #[inline]
    #[target_feature(enable = "avx2")]
    pub fn squared_distance(a: &[u8], b: &[u8]) -> u32 {
        let ((a, a_rest), (b, b_rest), zero) = (a.as_chunks::<32>(), b.as_chunks::<32>(), _mm256_setzero_si256());
        let mut sums = zero;
        for (&a, &b) in a.iter().zip(b) {
            let apart = apart(cast(a), cast(b));
            let (low, high) = (_mm256_unpacklo_epi8(apart, zero), _mm256_unpackhi_epi8(apart, zero));
            sums = _mm256_add_epi32(sums, _mm256_add_epi32(_mm256_madd_epi16(low, low), _mm256_madd_epi16(high, high)));
        }
        total(sums).wrapping_add(plain::squared_distance(a_rest, b_rest))
    }

    #[inline]
    #[target_feature(enable = "avx2")]
    pub fn coded_distance<const N: usize>(query: &[u8; N], levels: &[u8; 16], code: &Code) -> u32 {
        let (levels, mut code, mut sums) = (cast([*levels; 2]), cast(*code), _mm256_setzero_si256());
        let bits = 8 * size_of::<Code>() / N;
        for &values in query.as_chunks::<32>().0 {
            let coded = _mm256_shuffle_epi8(levels, _mm256_and_si256(code, _mm256_set1_epi8((1 << bits) - 1)));
            let apart = _mm256_min_epu8(apart(coded, cast(values)), cast([MOST_APART; 32]));
            sums = _mm256_add_epi32(sums, _mm256_madd_epi16(_mm256_maddubs_epi16(apart, apart), _mm256_set1_epi16(1)));
            code = _mm256_srl_epi16(code, _mm_cvtsi32_si128(bits as i32));
        }
        total(sums)
    }

    #[inline]
    #[target_feature(enable = "avx2")]
    pub fn correlations(rings: &[u8], others: &[RingPair]) -> [i32; RING] {
        let mut sums = [_mm256_setzero_si256(); RING / 8];
        for ([first, second], others) in rings.as_chunks::<RING>().0.as_chunks().0.iter().zip(others) {
            let mut pairs = [[0i16; 2]; RING];
            (0..RING).for_each(|place| pairs[place] = [(first[place] as i8).into(), (second[place] as i8).into()]);
            for (place, pair) in pairs.into_iter().enumerate() {
                for (sum, &others) in sums.iter_mut().zip(others[place..][..RING].as_chunks::<8>().0) {
                    *sum = _mm256_add_epi32(*sum, _mm256_madd_epi16(_mm256_set1_epi32(cast(pair)), cast(others)));
                }
            }
        }
        cast(sums)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_instruction_set_gives_the_same_sums() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..50 {
            let [a, b]: [[u8; 128]; 2] = [(); 2].map(|()| std::array::from_fn(|_| rng.u8(..)));
            assert_eq!(squared_distance(&a[..100], &b[..100]), plain::squared_distance(&a[..100], &b[..100]));
            let (levels, code, short) =
                (b.last_chunk().unwrap(), *b.first_chunk().unwrap(), a.first_chunk::<64>().unwrap());
            let mut found = [0; 2];
            coded_distances(&a, levels, &[code], &mut found[..1]);
            coded_distances(short, levels, &[code], &mut found[1..]);
            assert_eq!(found, [plain::coded_distance(&a, levels, &code), plain::coded_distance(short, levels, &code)]);
            let others = [(); 2].map(|()| std::array::from_fn(|_| [rng.i16(-128..128), rng.i16(-128..128)]));
            assert_eq!(correlations(&a, &others), plain::correlations(&a, &others));
        }
        assert_eq!(squared_distance(&[0; 33], &[255; 33]), 33 * 255 * 255);
    }
}
