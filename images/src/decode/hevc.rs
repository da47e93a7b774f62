//! The colours that an HEVC stream declares in its sequence parameter set (ITU-T H.265, 7.3.2.2 and E.2.1).
//!
//! iPhones declare them nowhere else, and `heic-rs` skips that part.

use heic_rs::{MatrixCoefficients, Nclx, Range};

const SEQUENCE_SET: u8 = 33;
/// The code for primaries, a transfer function or a matrix that is not given.
const UNSPECIFIED: u32 = 2;

/// Reads bits from the highest down; `None` at the end.
struct Bits {
    bytes: Vec<u8>,
    place: usize,
}

impl Bits {
    /// Leaves out the 3 that follows each two zeros.
    fn new(unit: &[u8]) -> Self {
        let is_kept = |&(at, &byte): &(usize, &u8)| !(byte == 3 && unit[..at].ends_with(&[0, 0]));
        Self { bytes: unit.iter().enumerate().filter(is_kept).map(|(_, &byte)| byte).collect(), place: 0 }
    }

    fn flag(&mut self) -> Option<bool> {
        self.place += 1;
        Some(self.bytes.get((self.place - 1) / 8)? << ((self.place - 1) % 8) & 0x80 != 0)
    }

    /// Of more than 32 bits, the last are kept.
    fn take(&mut self, count: u32) -> Option<u32> {
        (0..count).try_fold(0, |value, _| Some(value << 1 | u32::from(self.flag()?)))
    }

    /// An Exp-Golomb number.
    fn number(&mut self) -> Option<u32> {
        let mut zeros = 0;
        while !self.flag()? {
            zeros += 1;
        }
        Some(1u32.checked_shl(zeros)? - 1 + self.take(zeros)?)
    }

    fn skip_numbers(&mut self, count: u32) -> Option<()> {
        (0..count).try_for_each(|_| self.number().map(drop))
    }

    /// Skips a flag, and what `rest` reads if it is set.
    fn optional<T>(&mut self, rest: impl FnOnce(&mut Self) -> Option<T>) -> Option<()> {
        if self.flag()? { rest(self).map(drop) } else { Some(()) }
    }
}

/// 7.3.3
fn skip_profiles(bits: &mut Bits, layers: u32) -> Option<u32> {
    bits.take(96)?;
    let present = bits.take(if layers > 0 { 16 } else { 0 })? & !(0xffff >> (2 * layers));
    bits.take(88 * (present & 0xaaaa).count_ones() + 8 * (present & 0x5555).count_ones())
}

/// 7.3.4
fn skip_scaling_lists(bits: &mut Bits) -> Option<()> {
    for (lists, numbers) in [(6, 16), (6, 64), (6, 65), (2, 65)] {
        for _ in 0..lists {
            let is_explicit = bits.flag()?;
            bits.skip_numbers(if is_explicit { numbers } else { 1 })?;
        }
    }
    Some(())
}

/// 7.3.7
fn skip_reference_sets(bits: &mut Bits) -> Option<()> {
    let mut pictures = 0;
    for set in 0..bits.number()? {
        if set > 0 && bits.flag()? {
            bits.flag().and(bits.number())?;
            pictures = (0..=pictures).try_fold(0, |kept, _| Some(kept + u32::from(bits.flag()? || bits.flag()?)))?;
        } else {
            pictures = bits.number()?.checked_add(bits.number()?)?;
            (0..pictures).try_for_each(|_| bits.number().and(bits.flag()).map(drop))?;
        }
    }
    Some(())
}

/// Reads up to the flag that says whether there is video usability information.
fn skip_to_usability(bits: &mut Bits) -> Option<()> {
    let layers = bits.take(16 + 8)? >> 1 & 7;
    skip_profiles(bits, layers)?;
    bits.number()?;
    let has_planes_flag = bits.number()? == 3;
    bits.take(has_planes_flag.into())?;
    bits.skip_numbers(2)?;
    bits.optional(|bits| bits.skip_numbers(4))?;
    bits.skip_numbers(2)?;
    let order_bits = bits.number()?.checked_add(4)?;
    let orderings = if bits.flag()? { layers + 1 } else { 1 };
    bits.skip_numbers(3 * orderings + 6)?;
    bits.optional(|bits| bits.optional(skip_scaling_lists))?;
    bits.take(2)?;
    bits.optional(|bits| bits.take(8).and(bits.skip_numbers(2)).and(bits.flag()))?;
    skip_reference_sets(bits)?;
    bits.optional(|bits| (0..bits.number()?).try_for_each(|_| bits.take(order_bits).and(bits.flag()).map(drop)))?;
    bits.take(2).map(drop)
}

/// Whether the range is full, and the codes of the primaries, the transfer function and the matrix.
fn signal(bits: &mut Bits) -> Option<(bool, [u32; 3])> {
    skip_to_usability(bits)?;
    bits.flag()?.then_some(())?;
    bits.optional(|bits| if bits.take(8)? == 255 { bits.take(32) } else { Some(0) })?;
    bits.optional(Bits::flag)?;
    bits.flag()?.then_some(())?;
    let is_full = bits.take(4)? & 1 == 1;
    Some((is_full, if bits.flag()? { [bits.take(8)?, bits.take(8)?, bits.take(8)?] } else { [UNSPECIFIED; 3] }))
}

/// What some parameter sets declare. Where they say nothing, the range is limited.
pub(super) fn colours(sets: &[&[u8]]) -> Nclx {
    let sequence = sets.iter().find(|set| set.first().is_some_and(|head| head >> 1 & 0x3f == SEQUENCE_SET));
    let (is_full, codes) = sequence.and_then(|set| signal(&mut Bits::new(set))).unwrap_or((false, [UNSPECIFIED; 3]));
    let ([primaries, transfer, matrix_code], range) =
        (codes.map(|code| code as u16), if is_full { Range::Full } else { Range::Limited });
    Nclx { primaries, transfer, matrix: MatrixCoefficients::from_code(matrix_code), matrix_code, range }
}
