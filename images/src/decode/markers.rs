//! Walking a JPEG's segments without decoding it.

use crate::FullSize;
use std::ops::Range;

/// What the segments of one JPEG say.
#[derive(Default)]
pub(super) struct Layout {
    /// Where the picture ends; further pictures or a video may follow.
    pub length: usize,
    pub size: FullSize,
    /// The marker of its frame, which tells how it is coded.
    pub coding: u8,
    pub bits: u8,
    /// Each channel's sampling factors, across in the high half of the byte.
    pub sampling: Vec<u8>,
    /// How many channels its first scan has.
    pub first_scan: u8,
    pub huffman_tables: Vec<Range<usize>>,
}

pub(super) enum Fault {
    /// The bytes end before the picture does.
    Incomplete,
    /// The picture is broken off at this place, where another may begin.
    BrokenAt(usize),
}

/// Reads the layout of the JPEG whose start marker is at the beginning of `bytes`.
pub(super) fn layout(bytes: &[u8]) -> Result<Layout, Fault> {
    let mut layout = Layout::default();
    let mut place = 2;
    loop {
        let rest = bytes.get(place..).ok_or(Fault::Incomplete)?;
        place += memchr::memchr(0xff, rest).ok_or(Fault::Incomplete)?;
        match *bytes.get(place + 1).ok_or(Fault::Incomplete)? {
            0xff => place += 1,
            0x00 | 0x01 | 0xd0..=0xd7 => place += 2,
            0xd8 => return Err(Fault::BrokenAt(place)),
            0xd9 => return Ok(Layout { length: place + 2, ..layout }),
            0x02..=0xbf => return Err(Fault::BrokenAt(place + 2)),
            marker => {
                let word = |at: usize| match bytes.get(place + at..place + at + 2) {
                    Some(&[high, low]) => Ok(u16::from_be_bytes([high, low])),
                    _ => Err(Fault::Incomplete),
                };
                let end = place + 2 + usize::from(word(2)?);
                match marker {
                    0xc4 => layout.huffman_tables.push(place..end),
                    0xc0..=0xc7 | 0xc9..=0xcb | 0xcd..=0xcf | 0xf7 => {
                        (layout.coding, layout.bits, layout.size) =
                            (marker, word(3)? as u8, [word(7)?.into(), word(5)?.into()]);
                        let sampling =
                            (0..usize::from(word(8)? as u8)).map(|channel| Ok(word(10 + 3 * channel)? as u8));
                        layout.sampling = sampling.collect::<Result<_, _>>()?;
                    }
                    0xda if layout.first_scan == 0 => layout.first_scan = word(3)? as u8,
                    _ => {}
                }
                place = end;
            }
        }
    }
}
