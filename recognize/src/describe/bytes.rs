//! Sums of products of bytes. The compiler vectorises them badly, so AVX2 and AVX-512 have their own versions, with the same results.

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
#[multiversion(targets("x86_64+avx2+avx512vnni", "x86_64+avx+avx2"))]
pub(crate) fn coded_distances<const N: usize>(
    query: &[u8; N],
    levels: &[u8; 16],
    codes: &[Code],
    distances: &mut [u32],
) {
    let done = match_target! {
        "x86_64+avx512vnni" => avx512::coded_distances(query, levels, codes, distances),
        "x86_64+avx2" => avx2::coded_distances(query, levels, codes, distances),
        _ => 0,
    };
    for (distance, code) in distances[done..].iter_mut().zip(&codes[done..]) {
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

    /// Eight numbers that add up to a coded distance.
    #[inline]
    #[target_feature(enable = "avx2")]
    fn coded_sums<const N: usize>(query: &[u8; N], levels: &[u8; 16], code: &Code) -> __m256i {
        let signed = |bytes| _mm256_xor_si256(bytes, _mm256_set1_epi8(i8::MIN));
        let (levels, mut code, mut sums) = (signed(cast([*levels; 2])), cast(*code), _mm256_setzero_si256());
        let bits = 8 * size_of::<Code>() / N;
        for &values in query.as_chunks::<32>().0 {
            let coded = _mm256_shuffle_epi8(levels, _mm256_and_si256(code, _mm256_set1_epi8((1 << bits) - 1)));
            let apart = _mm256_abs_epi8(_mm256_subs_epi8(signed(cast(values)), coded));
            let apart = _mm256_min_epu8(apart, cast([MOST_APART; 32]));
            sums = _mm256_add_epi32(sums, _mm256_madd_epi16(_mm256_maddubs_epi16(apart, apart), _mm256_set1_epi16(1)));
            code = _mm256_srl_epi16(code, _mm_cvtsi32_si128(bits as i32));
        }
        sums
    }

    #[inline]
    #[target_feature(enable = "avx2")]
    pub fn coded_distance<const N: usize>(query: &[u8; N], levels: &[u8; 16], code: &Code) -> u32 {
        total(coded_sums(query, levels, code))
    }

    /// Does four codes at a time, which share the adding up of their lanes, and returns how many it did.
    #[inline]
    #[target_feature(enable = "avx2")]
    pub fn coded_distances<const N: usize>(
        query: &[u8; N],
        levels: &[u8; 16],
        codes: &[Code],
        distances: &mut [u32],
    ) -> usize {
        let (query, levels) = (*query, *levels);
        let sums = |code| coded_sums(&query, &levels, code);
        let add = |a, b| _mm256_add_epi32(_mm256_unpacklo_epi32(a, b), _mm256_unpackhi_epi32(a, b));
        for (distances, [a, b, c, d]) in distances.as_chunks_mut::<4>().0.iter_mut().zip(codes.as_chunks().0) {
            let first = add(sums(a), sums(c));
            let [low, high]: [__m128i; 2] = cast(add(first, add(sums(b), sums(d))));
            *distances = cast(_mm_add_epi32(low, high));
        }
        codes.len() / 4 * 4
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

#[cfg(target_arch = "x86_64")]
mod avx512 {
    use std::arch::x86_64::*;

    use bytemuck::cast;

    use super::*;

    /// Does eight codes at a time, two in each register, and returns how many it did: all, or none if they are fewer.
    #[inline]
    #[target_feature(enable = "avx512f,avx512bw,avx512vl,avx512vnni")]
    pub fn coded_distances<const N: usize>(
        query: &[u8; N],
        levels: &[u8; 16],
        codes: &[Code],
        distances: &mut [u32],
    ) -> usize {
        let (levels, bits) = (cast([*levels; 4]), 8 * size_of::<Code>() / N);
        let Some(last) = codes.len().checked_sub(8) else { return 0 };
        for first in (0..codes.len()).step_by(8).map(|first| first.min(last)) {
            let codes: [Code; 8] = *codes[first..].first_chunk().expect("eight are left");
            let (mut pairs, mut sums): ([__m512i; 4], _) = (cast(codes), [_mm512_setzero_si512(); 4]);
            for &values in query.as_chunks::<32>().0 {
                let values = cast([values; 2]);
                for (pair, sums) in pairs.iter_mut().zip(&mut sums) {
                    let coded = _mm512_shuffle_epi8(levels, _mm512_and_si512(*pair, _mm512_set1_epi8((1 << bits) - 1)));
                    let apart = _mm512_or_si512(_mm512_subs_epu8(coded, values), _mm512_subs_epu8(values, coded));
                    let apart = _mm512_min_epu8(apart, cast([MOST_APART; 64]));
                    *sums = _mm512_dpbusd_epi32(*sums, apart, apart);
                    *pair = _mm512_srl_epi16(*pair, _mm_cvtsi32_si128(bits as i32));
                }
            }
            // Adding neighbours three times leaves one sum for each code.
            let [even, odd] = [0, 1].map(|first| cast(std::array::from_fn::<i32, 16, _>(|it| 2 * it as i32 + first)));
            let add =
                |a, b| _mm512_add_epi32(_mm512_permutex2var_epi32(a, even, b), _mm512_permutex2var_epi32(a, odd, b));
            let halves = add(add(sums[0], sums[1]), add(sums[2], sums[3]));
            distances[first..][..8].copy_from_slice(&cast::<_, [u32; 16]>(add(halves, halves))[..8]);
        }
        codes.len()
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
            let (levels, short) = (b.last_chunk().unwrap(), a.first_chunk::<64>().unwrap());
            let codes: [Code; 19] = std::array::from_fn(|_| std::array::from_fn(|_| rng.u8(..)));
            let mut found = [[0; 19]; 2];
            coded_distances(&a, levels, &codes, &mut found[0]);
            coded_distances(short, levels, &codes, &mut found[1]);
            assert_eq!(found[0], codes.map(|code| plain::coded_distance(&a, levels, &code)));
            assert_eq!(found[1], codes.map(|code| plain::coded_distance(short, levels, &code)));
            let others = [(); 2].map(|()| std::array::from_fn(|_| [rng.i16(-128..128), rng.i16(-128..128)]));
            assert_eq!(correlations(&a, &others), plain::correlations(&a, &others));
        }
        assert_eq!(squared_distance(&[0; 33], &[255; 33]), 33 * 255 * 255);
    }
}
