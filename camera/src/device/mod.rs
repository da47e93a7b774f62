//! Cameras: through V4L2 on Linux, and through nokhwa elsewhere.

mod modes;
// On Linux it is compiled with the tests only, so that it is at least checked.
#[cfg(any(test, not(target_os = "linux")))]
#[cfg_attr(target_os = "linux", expect(dead_code, reason = "Linux has its own"))]
mod other_systems;
#[cfg(target_os = "linux")]
mod v4l2;
mod yuv;

use anyhow::{Result, anyhow, bail};

#[cfg(not(target_os = "linux"))]
pub use self::other_systems::{frames, list};
#[cfg(target_os = "linux")]
pub use self::v4l2::{frames, list};
use super::NO_CAMERA;

const DENIED: &str = "permission to use the camera was denied; on Linux join the group `video`, and elsewhere allow \
                      the terminal to use the camera in the privacy settings";
const BUSY: &str = "the camera is busy; close the program that is using it";

/// A camera's index and name.
type Listed = (u32, String);

fn stopped(name: &str, cause: impl std::fmt::Display) -> anyhow::Error {
    anyhow!("{name}: the camera stopped, and may have been unplugged ({cause})")
}

/// The place in a list of the camera with this index or with this in its name, or else of the first.
fn find(cameras: &[Listed], wanted: Option<&str>) -> Result<usize> {
    let is_wanted = |(index, name): &Listed| {
        wanted.is_none_or(|text| {
            text.parse()
                .map_or_else(|_| name.to_lowercase().contains(&text.to_lowercase()), |number: u32| number == *index)
        })
    };
    match cameras.iter().position(is_wanted) {
        Some(place) => Ok(place),
        None if cameras.is_empty() => bail!(NO_CAMERA),
        None => bail!("there is no camera {:?}; `turnsight cameras` lists them", wanted.unwrap_or_default()),
    }
}
