//! A decoded photo.

use std::io::Read;
use std::path::Path;
use std::sync::Arc;

use crate::decode::{self, Decoded, Error};
use crate::{FullSize, Raster, Rgb};

/// The most bytes that a photo keeps of what it was made from.
const MOST_KEPT: usize = 256 << 20;

/// Upright sRGB pixels, reduced to a working size, and the mask if the file has one.
#[derive(Clone, Debug)]
pub struct Photo {
    decoded: Decoded,
    /// Kept while it has more pixels than those.
    original: Option<Arc<Original>>,
    note: Option<Arc<str>>,
}

/// What a photo was made from.
enum Original {
    File(Vec<u8>),
    Pixels(Raster<Rgb>),
    Translucent(Raster<[u8; 4]>),
}

impl std::fmt::Debug for Original {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.write_str("..")
    }
}

impl PartialEq for Photo {
    fn eq(&self, other: &Self) -> bool {
        self.decoded == other.decoded
    }
}

impl Photo {
    /// The longest side, in pixels, that a photo is reduced to.
    pub const WORKING_SIDE: u32 = 800;

    /// Reads a file, whatever its extension, at the working size.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        Self::read(std::fs::File::open(path)?)
    }

    /// Reads a file's content at the working size.
    pub fn read(reader: impl Read) -> Result<Self, Error> {
        Self::read_within(reader, Self::WORKING_SIDE)
    }

    /// Reads a file's content, reduced so that no side exceeds `side`.
    pub fn read_within(reader: impl Read, side: u32) -> Result<Self, Error> {
        let bytes = decode::read(reader)?;
        Ok(Self::new(decode::from_file(&bytes, side.max(1))?, Original::File(bytes)))
    }

    /// Wraps upright sRGB pixels, reducing them to the working size.
    pub fn from_raster(pixels: Raster<Rgb>) -> Self {
        Self::new(decode::from_raster(&pixels, Self::WORKING_SIDE), Original::Pixels(pixels))
    }

    /// The same with an alpha channel, which is taken as a file's would be.
    pub fn from_rgba(pixels: Raster<[u8; 4]>) -> Self {
        Self::new(decode::from_raster(&pixels, Self::WORKING_SIDE), Original::Translucent(pixels))
    }

    fn new(decoded: Decoded, original: Original) -> Self {
        let is_reduced = decoded.pixels.cells().len() < decoded.size[0] as usize * decoded.size[1] as usize;
        let bytes = match &original {
            Original::File(bytes) => bytes.len(),
            Original::Pixels(pixels) => size_of_val(pixels.cells()),
            Original::Translucent(pixels) => size_of_val(pixels.cells()),
        };
        let note = if let Original::File(bytes) = &original { decode::note_in(bytes).map(Arc::from) } else { None };
        Self { decoded, note, original: (is_reduced && bytes <= MOST_KEPT).then(|| Arc::new(original)) }
    }

    /// The same photo with more of its pixels, up to `side` a side. `None` if it has no more, if what it was made from is
    /// over 256 MB, or if there is no memory for them.
    pub fn in_more_detail(&self, side: u32) -> Option<Self> {
        let has_more = side as usize > self.pixels().width().max(self.pixels().height());
        let decoded = match &**self.original.as_ref().filter(|_| has_more)? {
            Original::File(bytes) => decode::from_file(bytes, side).ok()?,
            Original::Pixels(pixels) => decode::from_raster(pixels, side),
            Original::Translucent(pixels) => decode::from_raster(pixels, side),
        };
        Some(Self { decoded, original: None, note: None })
    }

    /// It with other colours.
    ///
    /// # Panics
    /// If `pixels` has another size than [`pixels`](Self::pixels).
    pub fn with_pixels(&self, pixels: Raster<Rgb>) -> Self {
        assert_eq!(pixels.size(), self.pixels().size());
        Self { decoded: Decoded { pixels, mask: self.mask().cloned(), size: self.size() }, original: None, note: None }
    }

    /// The picture between the black bars that pad it to another shape, and its corner among the [`pixels`](Self::pixels);
    /// `None` if there are none.
    pub fn without_bars(&self) -> Option<(Self, [usize; 2])> {
        let [left, top, right, bottom] = crate::bars::frame(self.pixels()).whole_sides();
        let (kept, all) = ([right - left, bottom - top], self.pixels().size());
        (kept != all && self.mask().is_none()).then(|| {
            let pixels = Raster::from_fn(kept[0], kept[1], |x, y| self.pixels()[(left + x, top + y)]);
            let size = [0, 1].map(|axis| (self.size()[axis] as usize * kept[axis]).div_ceil(all[axis]) as u32);
            (Self { decoded: Decoded { pixels, mask: None, size }, original: None, note: None }, [left, top])
        })
    }

    /// It at the size that it has now, without the memory that [`in_more_detail`](Self::in_more_detail) needs.
    pub fn without_detail(self) -> Self {
        Self { original: None, ..self }
    }

    /// What Turnsight noted in its file, if that is a PNG which Turnsight wrote.
    pub fn note(&self) -> Option<&str> {
        self.note.as_deref()
    }

    /// The pixels. Where the file is transparent they are white.
    pub fn pixels(&self) -> &Raster<Rgb> {
        &self.decoded.pixels
    }

    /// Which pixels are opaque, if the file has both opaque and transparent ones.
    pub fn mask(&self) -> Option<&Raster<bool>> {
        self.decoded.mask.as_ref()
    }

    /// The width and height of the upright photo before it was reduced.
    pub fn size(&self) -> FullSize {
        self.decoded.size
    }
}
