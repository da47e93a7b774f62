//! Cameras, through nokhwa.

use anyhow::{Context, Result, anyhow, bail};
use nokhwa::utils::{ApiBackend, CameraFormat, CameraIndex, FrameFormat, RequestedFormat, RequestedFormatType};
use nokhwa::{Buffer, Camera, NokhwaError};

use super::{Content, NO_CAMERA, yuv};

/// The formats that are read, the preferred first.
const FORMATS: [FrameFormat; 3] = [FrameFormat::MJPEG, FrameFormat::YUYV, FrameFormat::NV12];
const DENIED: &str = "permission to use the camera was denied; on Linux join the group `video`, and elsewhere allow \
                      the terminal to use the camera in the privacy settings";

/// Asks for access, which macOS needs before anything else. Elsewhere the answer comes at once.
fn initialise() -> Result<()> {
    let (answer, answered) = std::sync::mpsc::channel();
    nokhwa::nokhwa_initialize(move |granted| answer.send(granted).unwrap_or_default());
    if answered.recv().unwrap_or(false) { Ok(()) } else { bail!(DENIED) }
}

/// Whether a device gives video. Linux also lists nodes for metadata and for output.
#[cfg(target_os = "linux")]
fn can_capture(index: u32) -> std::io::Result<bool> {
    let abilities = v4l::Device::new(index as usize)?.query_caps()?.capabilities;
    Ok(abilities.contains(v4l::capability::Flags::VIDEO_CAPTURE))
}

#[cfg(not(target_os = "linux"))]
fn can_capture(_index: u32) -> std::io::Result<bool> {
    Ok(true)
}

fn all() -> Result<Vec<(u32, String, CameraIndex)>> {
    initialise()?;
    let (mut cameras, mut denied) = (Vec::new(), false);
    for (info, place) in nokhwa::query(ApiBackend::Auto).context("cannot list the cameras")?.into_iter().zip(0..) {
        let index = info.index().as_index().unwrap_or(place);
        match can_capture(index) {
            Ok(true) => cameras.push((index, info.human_name(), info.index().clone())),
            other => denied |= other.is_err_and(|error| error.kind() == std::io::ErrorKind::PermissionDenied),
        }
    }
    if denied && cameras.is_empty() {
        bail!(DENIED);
    }
    cameras.sort_by_key(|camera| camera.0);
    Ok(cameras)
}

/// The index and name of each camera.
pub fn list() -> Result<Vec<(u32, String)>> {
    Ok(all()?.into_iter().map(|(index, name, _)| (index, name)).collect())
}

/// nokhwa keeps only the text of the system's error.
fn explained(name: &str, error: &NokhwaError) -> anyhow::Error {
    let text = error.to_string();
    let says = |words: &[&str]| words.iter().any(|word| text.to_lowercase().contains(word));
    match () {
        () if says(&["busy", "in use"]) => anyhow!("{name}: the camera is busy; close the program that is using it"),
        () if says(&["denied"]) => anyhow!("{name}: {DENIED}"),
        () if matches!(error, NokhwaError::ReadFrameError(_)) => {
            anyhow!("{name}: the camera stopped, and may have been unplugged ({text})")
        }
        () => anyhow!("{name}: the camera cannot be used ({text})"),
    }
}

/// The format at the wanted resolution, or nearest to 640 by 480, at about 30 frames a second.
fn choose(offered: &[CameraFormat], wanted: Option<[u32; 2]>) -> Result<CameraFormat> {
    let [width, height] = wanted.unwrap_or([640, 480]);
    let usable = || {
        offered.iter().filter_map(|format| Some((FORMATS.iter().position(|&known| known == format.format())?, format)))
    };
    let misfit =
        |format: &CameraFormat| u64::from(format.width().abs_diff(width)) + u64::from(format.height().abs_diff(height));
    let best = usable().min_by_key(|&(rank, format)| (misfit(format), format.frame_rate().abs_diff(30), rank));
    let (_, best) = best.context("it offers none of MJPEG, YUYV and NV12")?;
    if wanted.is_some() && misfit(best) > 0 {
        let sizes: std::collections::BTreeSet<_> =
            usable().map(|(_, format)| (format.width(), format.height())).collect();
        let sizes: Vec<String> = sizes.iter().map(|(width, height)| format!("{width}x{height}")).collect();
        bail!("it does not offer {width}x{height}; choose one of {}", sizes.join(", "));
    }
    Ok(*best)
}

/// `None` for a frame that came incomplete.
fn content(buffer: &Buffer) -> Option<Content> {
    let (width, height) = (buffer.resolution().width() as usize, buffer.resolution().height() as usize);
    match buffer.source_frame_format() {
        FrameFormat::YUYV => yuv::from_yuyv(buffer.buffer(), width, height).map(Content::Pixels),
        FrameFormat::NV12 => yuv::from_nv12(buffer.buffer(), width, height).map(Content::Pixels),
        _ => Some(Content::Jpeg(buffer.buffer().to_vec())),
    }
}

/// Opens a camera and gives its frames for as long as it works.
pub fn frames(
    wanted: Option<&str>,
    resolution: Option<[u32; 2]>,
) -> Result<impl Iterator<Item = Result<Content>> + use<>> {
    let cameras = all()?;
    let is_wanted = |(index, name, _): &&(u32, String, _)| {
        wanted.is_none_or(|text| {
            text.parse()
                .map_or_else(|_| name.to_lowercase().contains(&text.to_lowercase()), |number: u32| number == *index)
        })
    };
    let (_, name, index) = match cameras.iter().find(is_wanted) {
        Some(camera) => camera.clone(),
        None if cameras.is_empty() => bail!(NO_CAMERA),
        None => bail!("there is no camera {:?}; `turnsight cameras` lists them", wanted.unwrap_or_default()),
    };
    let failed = |error| explained(&name, &error);
    let mut camera =
        Camera::new(index, RequestedFormat::with_formats(RequestedFormatType::None, &FORMATS)).map_err(failed)?;
    let format = choose(&camera.compatible_camera_formats().map_err(failed)?, resolution).context(name.clone())?;
    camera
        .set_camera_requset(RequestedFormat::with_formats(RequestedFormatType::Exact(format), &FORMATS))
        .map_err(failed)?;
    camera.open_stream().map_err(failed)?;
    let frames = std::iter::repeat_with(move || {
        camera.frame().map(|buffer| content(&buffer)).map_err(|error| explained(&name, &error))
    });
    Ok(frames.filter_map(Result::transpose))
}
