//! Cameras on macOS and Windows, through nokhwa.
//!
//! Its AVFoundation back end lists the formats that a camera does not have, and so none if it has only one. Left to
//! choose, it may pick a frame rate that it then rejects. So explicit modes are asked for, until one of them opens.

use anyhow::{Context, Result, anyhow, bail};
use nokhwa::utils::{ApiBackend, CameraFormat, CameraIndex, FrameFormat, RequestedFormat, RequestedFormatType};
use nokhwa::{Buffer, Camera, NokhwaError};

use super::modes::{Encoding, Mode, USUAL_RATE, USUAL_SIZE, ranked};
use super::yuv::{BT_601, Layout};
use super::{BUSY, DENIED, Listed, find, stopped};
use crate::Content;

const FORMATS: [FrameFormat; 3] = [FrameFormat::MJPEG, FrameFormat::YUYV, FrameFormat::NV12];
const ENCODINGS: [Encoding; 3] = [Encoding::Jpeg, Encoding::Yuyv, Encoding::Nv12];
/// What is tried after all that a camera lists.
const COMMON_SIZES: [[u32; 2]; 5] = [USUAL_SIZE, [1280, 720], [1920, 1080], [960, 540], [320, 240]];
const COMMON_RATES: [u32; 5] = [USUAL_RATE, 25, 60, 24, 15];

/// Each camera's index and name, and what nokhwa calls it.
fn all() -> Result<(Vec<Listed>, Vec<CameraIndex>)> {
    // macOS must be asked for access before anything else. Elsewhere the answer comes at once.
    let (answer, answered) = std::sync::mpsc::channel();
    nokhwa::nokhwa_initialize(move |granted| answer.send(granted).unwrap_or_default());
    if !answered.recv().unwrap_or(false) {
        bail!(DENIED);
    }
    let cameras = nokhwa::query(ApiBackend::Auto).context("cannot list the cameras")?.into_iter().zip(0..);
    Ok(cameras
        .map(|(it, place)| ((it.index().as_index().unwrap_or(place), it.human_name()), it.index().clone()))
        .unzip())
}

/// The index and name of each camera.
pub fn list() -> Result<Vec<Listed>> {
    Ok(all()?.0)
}

/// nokhwa keeps only the text of the system's error. `None` for one that another mode may not have.
fn obstacle(error: &NokhwaError) -> Option<&'static str> {
    let text = error.to_string().to_lowercase();
    [("busy", BUSY), ("in use", BUSY), ("denied", DENIED)].into_iter().find(|it| text.contains(it.0)).map(|it| it.1)
}

fn encoding(format: FrameFormat) -> Option<Encoding> {
    FORMATS.iter().position(|&known| known == format).map(|place| ENCODINGS[place])
}

/// The listed modes, best first, and then the common ones. With `converts`, the system makes YUYV of any camera's frames.
fn attempts(listed: &[CameraFormat], wanted: Option<[u32; 2]>, converts: bool) -> Vec<Mode> {
    let mode = |encoding, size, rate| Mode {
        encoding: if converts { Encoding::Yuyv } else { encoding },
        size,
        interval: Some([1, rate]),
    };
    let listed =
        listed.iter().filter_map(|it| Some(mode(encoding(it.format())?, [it.width(), it.height()], it.frame_rate())));
    let mut modes = ranked(listed.collect(), wanted).unwrap_or_default();
    for size in wanted.map_or(COMMON_SIZES.to_vec(), |size| vec![size]) {
        modes.extend(COMMON_RATES.iter().flat_map(|&rate| ENCODINGS.map(|encoding| mode(encoding, size, rate))));
    }
    modes.dedup();
    modes
}

fn open(index: &CameraIndex, Mode { encoding, size, interval }: Mode) -> Result<Camera, NokhwaError> {
    let format =
        CameraFormat::new_from(size[0], size[1], FORMATS[encoding as usize], interval.map_or(USUAL_RATE, |it| it[1]));
    let mut camera =
        Camera::new(index.clone(), RequestedFormat::with_formats(RequestedFormatType::Exact(format), &FORMATS))?;
    camera.open_stream().map(|()| camera)
}

/// nokhwa passes on no stride, so that of YUYV is worked out from the length.
fn content(buffer: &Buffer, encoding: Encoding) -> Option<Content> {
    let size = [buffer.resolution().width(), buffer.resolution().height()].map(|side| side as usize);
    let stride = if encoding == Encoding::Yuyv { buffer.buffer().len() / size[1].max(1) / 4 * 4 } else { 0 };
    Layout { encoding, size, stride, is_full_range: false, matrix: BT_601 }.content(buffer.buffer())
}

/// Opens a camera and gives its frames for as long as it works.
pub fn frames(
    wanted: Option<&str>,
    resolution: Option<[u32; 2]>,
) -> Result<impl Iterator<Item = Result<Content>> + use<>> {
    let (mut cameras, indices) = all()?;
    let place = find(&cameras, wanted)?;
    let ((_, name), index) = (cameras.swap_remove(place), &indices[place]);
    let any = Camera::new(index.clone(), RequestedFormat::with_formats(RequestedFormatType::None, &FORMATS));
    let listed = any.and_then(|mut camera| camera.compatible_camera_formats()).unwrap_or_default();
    let mut refusal = String::new();
    for mode in attempts(&listed, resolution, cfg!(target_os = "macos")) {
        match open(index, mode) {
            Ok(mut camera) => {
                let next =
                    move || camera.frame().map(|it| content(&it, mode.encoding)).map_err(|error| stopped(&name, error));
                return Ok(std::iter::repeat_with(next).filter_map(Result::transpose));
            }
            Err(error) => {
                refusal =
                    obstacle(&error).map_or_else(|| Ok(error.to_string()), |cause| Err(anyhow!("{name}: {cause}")))?
            }
        }
    }
    bail!("{name}: the camera cannot be used ({refusal}); try another --resolution")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn listed_modes_come_first_and_a_camera_that_lists_none_is_still_asked() {
        let listed = [1, 30].map(|rate| CameraFormat::new_from(1552, 1552, FrameFormat::MJPEG, rate));
        let best = Mode { encoding: Encoding::Jpeg, size: [1552; 2], interval: Some([1, 30]) };
        assert_eq!(attempts(&listed, None, false)[0], best);
        let unlisted = attempts(&[], None, true);
        assert!(
            unlisted.contains(&Mode { encoding: Encoding::Yuyv, size: [1280, 720], ..best }) && unlisted.len() == 25
        );
        assert!(attempts(&listed, Some([800, 600]), false).iter().all(|mode| mode.size == [800, 600]));
    }
}
