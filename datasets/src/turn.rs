//! Whether boxes were drawn on upright photos, or by a tool that ignores the turn in their EXIF.

use std::io::Read;
use std::path::Path;

use image::metadata::Orientation;
use turnsight_images::FullSize;
use turnsight_images::pose::Affine;

/// EXIF comes first in a JPEG, and has the orientation near its start.
const HEADER_BYTES: u64 = 16 << 10;

/// EXIF's number for how a photo is stored, from 1 to 8.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Turn(u8);

impl Turn {
    pub const NONE: Self = Self(1);

    /// That of a JPEG. Tools that ignore it hardly read the other formats that have one.
    pub fn of(photo: &Path) -> Self {
        let mut start = Vec::new();
        let read = std::fs::File::open(photo).and_then(|file| file.take(HEADER_BYTES).read_to_end(&mut start));
        let exif = read
            .ok()
            .filter(|_| start.starts_with(b"\xff\xd8"))
            .and_then(|_| memchr::memmem::find(&start, b"Exif\0\0"));
        exif.and_then(|at| Orientation::from_exif_chunk(&start[at + 6..])).map_or(Self::NONE, |it| Self(it.to_exif()))
    }

    /// The size as it is stored, of a photo that has this one upright.
    pub fn stored(self, [width, height]: FullSize) -> [u32; 2] {
        if self.0 > 4 { [height, width] } else { [width, height] }
    }

    /// From a stored photo of this size to the upright one.
    pub fn upright(self, [width, height]: [f32; 2]) -> Affine {
        let (x, y, back, up) = ([1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [-1.0, 0.0, width], [0.0, -1.0, height]);
        Affine(
            [[x, y], [back, y], [back, up], [x, up], [y, x], [up, x], [up, back], [y, back]][usize::from(self.0 - 1)],
        )
    }
}
