//! Frames from a camera, an address, a video or an MJPEG stream.

mod address;
#[cfg_attr(not(feature = "camera"), path = "no_device.rs")]
pub mod device;
mod feed;
mod ffmpeg;
mod http;
mod network;
pub mod quality;
mod queue;
pub mod recorder;
mod recording;
mod trouble;
pub mod video;

use std::path::PathBuf;

use image::codecs::jpeg::JpegEncoder;
use turnsight_images::encode::image_of;
use turnsight_images::{Photo, Raster};

pub use self::feed::Feed;

/// What to say if there is none.
pub const NO_CAMERA: &str = "no camera was found; connect one, or read a video with --input";

/// Where frames come from.
#[derive(Clone, Debug, Default)]
pub struct Source {
    /// A camera's index, part of its name, or on Linux its device file. Without it or an input, it is the first camera.
    pub camera: Option<String>,
    /// That camera's width and height. Without them, it takes the nearest to 640 × 480.
    pub resolution: Option<[u32; 2]>,
    /// In place of a camera: an http, https or rtsp address, a video, or an MJPEG stream from a file or from stdin (`-`).
    pub input: Option<PathBuf>,
    /// Whether a pipe or a stream has a live camera behind it, so that only its newest frame counts.
    pub is_live: bool,
    /// The only certificate to trust for an https input, as PEM.
    pub certificate: Option<PathBuf>,
}

impl Source {
    /// Whether it is a recording or a pipe, and not a camera.
    pub fn is_stream(&self) -> bool {
        let is_recorded =
            |input: &PathBuf| address::Address::of(input).is_ok_and(|it| it.is_none_or(|it| it.names_a_film()));
        self.input.as_ref().is_some_and(is_recorded)
    }
}

/// A frame as it came.
pub enum Content {
    /// A JPEG file, which may lack its Huffman tables.
    Jpeg(Vec<u8>),
    /// Bare sRGB pixels.
    Pixels(Raster<[u8; 3]>),
}

/// One picture of a video.
pub struct Frame {
    /// Its place among all frames, from 0.
    pub number: usize,
    /// The seconds into the input.
    pub time: f64,
    /// Its pixels.
    pub content: Content,
}

impl Frame {
    /// Decodes it.
    ///
    /// # Errors
    ///
    /// If it is damaged.
    pub fn photo(&self) -> Result<Photo, turnsight_images::Error> {
        match &self.content {
            Content::Jpeg(bytes) => Photo::read(&bytes[..]),
            Content::Pixels(pixels) => Ok(Photo::from_raster(pixels.clone())),
        }
    }

    /// As a file that any viewer opens.
    pub fn to_jpeg(&self) -> Vec<u8> {
        match &self.content {
            Content::Jpeg(bytes) => turnsight_images::standalone_jpeg(bytes).into_owned(),
            Content::Pixels(pixels) => {
                let mut jpeg = Vec::new();
                JpegEncoder::new_with_quality(&mut jpeg, 93)
                    .encode_image(&image_of(pixels))
                    .expect("a frame fits in a JPEG");
                jpeg
            }
        }
    }
}
