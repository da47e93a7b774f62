//! A decoded photo.

use std::io::Read;
use std::path::Path;

use crate::{Error, Raster, Rgb, decode};

/// Upright sRGB pixels, reduced to a working size, and the mask if the file has one.
#[derive(Clone, Debug, PartialEq)]
pub struct Photo {
    pub(crate) pixels: Raster<Rgb>,
    pub(crate) mask: Option<Raster<bool>>,
    pub(crate) size: [u32; 2],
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
        decode::read(reader, side.max(1))
    }

    /// Wraps upright sRGB pixels, reducing them to the working size.
    pub fn from_raster(pixels: Raster<Rgb>) -> Self {
        decode::from_raster(pixels)
    }

    /// The pixels. Where the file is transparent they are white.
    pub fn pixels(&self) -> &Raster<Rgb> {
        &self.pixels
    }

    /// Which pixels are opaque, if the file has both opaque and transparent ones.
    pub fn mask(&self) -> Option<&Raster<bool>> {
        self.mask.as_ref()
    }

    /// The width and height of the upright photo before it was reduced.
    pub fn size(&self) -> [u32; 2] {
        self.size
    }
}
