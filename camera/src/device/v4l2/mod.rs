//! Cameras on Linux.

mod negotiate;

use std::io::{self, ErrorKind};
use std::path::Path;

use anyhow::{Context, Result, anyhow, bail};
use v4l::Device;
use v4l::buffer::{Flags, Type};
use v4l::io::mmap::Stream;
use v4l::io::traits::CaptureStream;
use v4l::video::Capture;

use super::{BUSY, DENIED, Listed, find, stopped};
use crate::Content;

/// The index in a name like `video2`. Anything else, such as a link `video-front`, is another name for one of those.
fn index_of(name: &str) -> Option<u32> {
    name.strip_prefix("video").filter(|digits| digits.bytes().all(|digit| digit.is_ascii_digit()))?.parse().ok()
}

/// The kernel cuts a long name off, also within a letter, and `v4l` panics at that. So it is asked last.
fn name_of(index: u32, device: &Device) -> String {
    let listed = std::fs::read(format!("/sys/class/video4linux/video{index}/name"));
    let listed = listed.map(|name| String::from_utf8_lossy(name.trim_ascii()).into_owned());
    match listed {
        Ok(name) if name.contains(char::REPLACEMENT_CHARACTER) => name,
        _ => device.query_caps().map_or_else(|_| format!("video{index}"), |abilities| abilities.card),
    }
}

/// The index and name of each camera. Nodes for metadata and for output have no format to capture in.
pub fn list() -> Result<Vec<Listed>> {
    let (mut cameras, mut denied) = (Vec::new(), false);
    let nodes = std::fs::read_dir("/dev").context("cannot list the cameras in /dev")?;
    for index in nodes.flatten().filter_map(|node| index_of(node.file_name().to_str()?)) {
        match Device::new(index as usize) {
            Ok(device) if device.enum_formats().is_ok_and(|formats| !formats.is_empty()) => {
                cameras.push((index, name_of(index, &device)))
            }
            other => denied |= other.is_err_and(|error| error.kind() == ErrorKind::PermissionDenied),
        }
    }
    if denied && cameras.is_empty() {
        bail!(DENIED);
    }
    cameras.sort();
    Ok(cameras)
}

fn explained(error: io::Error) -> anyhow::Error {
    match error.kind() {
        ErrorKind::ResourceBusy => anyhow!(BUSY),
        ErrorKind::PermissionDenied => anyhow!(DENIED),
        _ => anyhow!("the camera cannot be used ({error})"),
    }
}

/// Opens a camera and gives its frames for as long as it works.
pub fn frames(
    wanted: Option<&str>,
    resolution: Option<[u32; 2]>,
) -> Result<impl Iterator<Item = Result<Content>> + use<>> {
    let (name, device) = match wanted.filter(|text| Path::new(text).is_absolute()) {
        Some(path) => (path.to_owned(), Device::with_path(path)),
        None => {
            let mut cameras = list()?;
            let (index, name) = cameras.swap_remove(find(&cameras, wanted)?);
            (name, Device::new(index as usize))
        }
    };
    let open = || {
        let device = device.map_err(explained)?;
        let layout = negotiate::agree(&device, resolution)?;
        anyhow::Ok((layout, Stream::new(&device, Type::VideoCapture).map_err(explained)?))
    };
    let (layout, mut stream) = open().with_context(|| name.clone())?;
    let next = move || {
        let (buffer, about) = CaptureStream::next(&mut stream).map_err(|error| match error.kind() {
            ErrorKind::ResourceBusy => explained(error).context(name.clone()),
            _ => stopped(&name, error),
        })?;
        Ok(buffer
            .get(..about.bytesused as usize)
            .filter(|_| !about.flags.contains(Flags::ERROR))
            .and_then(|bytes| layout.content(bytes)))
    };
    Ok(std::iter::repeat_with(next).filter_map(Result::transpose))
}

#[cfg(test)]
mod tests {
    #[test]
    fn only_numbered_nodes_are_cameras() {
        let names = ["video0", "video12", "video-front", "video", "video+1", "video1a", "vbi0"];
        assert_eq!(names.map(super::index_of), [Some(0), Some(12), None, None, None, None, None]);
    }
}
