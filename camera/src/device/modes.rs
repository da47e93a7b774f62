//! Choosing among the formats, sizes and frame rates that a camera offers.

use std::collections::BTreeSet;

use anyhow::{Result, ensure};

/// What is asked for unless the user says otherwise.
pub const USUAL_SIZE: [u32; 2] = [640, 480];
pub const USUAL_RATE: u32 = 30;

/// The formats that are read, the preferred first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Encoding {
    Jpeg,
    Yuyv,
    Nv12,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Mode {
    pub encoding: Encoding,
    pub size: [u32; 2],
    /// The seconds from frame to frame, as a numerator and a denominator; `None` if the camera has no choice.
    pub interval: Option<[u32; 2]>,
}

pub fn rate([numerator, denominator]: [u32; 2]) -> f64 {
    f64::from(denominator) / f64::from(numerator)
}

/// The modes in the order to try them: those of the wanted size, or the nearest to the usual one, at about the usual rate.
pub fn ranked(mut offered: Vec<Mode>, wanted: Option<[u32; 2]>) -> Result<Vec<Mode>> {
    ensure!(!offered.is_empty(), "it offers none of MJPEG, YUYV and NV12");
    if let Some([width, height]) = wanted {
        let sizes: BTreeSet<_> = offered.iter().map(|mode| mode.size).collect();
        let sizes: Vec<String> = sizes.iter().map(|[width, height]| format!("{width}x{height}")).collect();
        offered.retain(|mode| mode.size == [width, height]);
        ensure!(!offered.is_empty(), "it does not offer {width}x{height}; choose one of {}", sizes.join(", "));
    }
    offered.sort_by_key(|mode| {
        let misfit: u64 = mode.size.iter().zip(USUAL_SIZE).map(|(side, usual)| u64::from(side.abs_diff(usual))).sum();
        (
            misfit,
            mode.interval.map_or(0, |interval| (rate(interval) - f64::from(USUAL_RATE)).abs().round() as u64),
            mode.encoding,
        )
    });
    Ok(offered)
}
