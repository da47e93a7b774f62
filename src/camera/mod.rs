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
use turnsight_recognize::{Photo, Raster};

pub use self::feed::Feed;

pub const NO_CAMERA: &str = "no camera was found; connect one, or read a video with --input";

#[derive(clap::Args)]
pub struct SourceFlags {
    /// The camera: its index, part of its name, or on Linux its device file [default: the first]
    #[arg(long, value_name = "CAMERA", conflicts_with = "input")]
    camera: Option<String>,
    /// The resolution, such as 1280x720 [default: the nearest to 640x480]
    #[arg(long, value_name = "WxH", conflicts_with = "input", value_parser = resolution)]
    resolution: Option<[u32; 2]>,
    /// Read this in place of a camera: an http, https or rtsp address, a video, or an MJPEG stream from a file or from
    /// stdin (-) [default: $TURNSIGHT_INPUT]
    #[arg(long, value_name = "SOURCE")]
    input: Option<PathBuf>,
    /// The input is a live camera behind a pipe or a stream, so take its newest frame and skip the rest
    #[arg(long)]
    live: bool,
    /// Trust this certificate alone for an https input: the camera's own, as PEM
    #[arg(long, value_name = "FILE", env = "TURNSIGHT_CERTIFICATE")]
    certificate: Option<PathBuf>,
}

fn resolution(text: &str) -> Result<[u32; 2], String> {
    let sides =
        text.split_once(['x', 'X']).and_then(|(width, height)| Some([width.parse().ok()?, height.parse().ok()?]));
    sides.ok_or_else(|| "expected a width and a height, such as 1280x720".into())
}

impl SourceFlags {
    pub fn input(&self) -> Option<PathBuf> {
        let is_open = self.camera.is_none() && self.resolution.is_none();
        let variable = || std::env::var_os("TURNSIGHT_INPUT").filter(|it| is_open && !it.is_empty());
        self.input.clone().or_else(|| variable().map(Into::into))
    }

    /// Whether it is a recording or a pipe, and not a camera.
    pub fn is_stream(&self) -> bool {
        let is_recorded =
            |input: PathBuf| address::Address::of(&input).is_ok_and(|it| it.is_none_or(|it| it.names_a_film()));
        self.input().is_some_and(is_recorded)
    }
}

pub enum Content {
    Jpeg(Vec<u8>),
    #[cfg_attr(not(feature = "camera"), expect(dead_code, reason = "only cameras give bare pixels"))]
    Pixels(Raster<[u8; 3]>),
}

pub struct Frame {
    /// Its place among all frames, from 0.
    pub number: usize,
    /// The seconds into the input.
    pub time: f64,
    pub content: Content,
}

impl Frame {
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
