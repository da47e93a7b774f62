//! Agreeing on a format with a V4L2 driver. Whatever another program left it in plays no part.

use std::io::{self, ErrorKind};

use anyhow::Result;
use v4l::format::{Colorspace, Quantization};
use v4l::frameinterval::FrameIntervalEnum;
use v4l::framesize::FrameSizeEnum;
use v4l::video::Capture;
use v4l::video::capture::Parameters;
use v4l::{Format, FourCC, Fraction};

use super::explained;
use crate::device::modes::{Encoding, Mode, USUAL_RATE, USUAL_SIZE, ranked, rate};
use crate::device::yuv::{BT_601, Layout};

const CODES: [(&[u8; 4], Encoding); 4] =
    [(b"MJPG", Encoding::Jpeg), (b"JPEG", Encoding::Jpeg), (b"YUYV", Encoding::Yuyv), (b"NV12", Encoding::Nv12)];

fn encoding(code: FourCC) -> Option<Encoding> {
    CODES.iter().find(|known| *known.0 == code.repr).map(|known| known.1)
}

/// The size that is nearest to the wanted one, of a range.
fn nearest_size(size: FrameSizeEnum, [width, height]: [u32; 2]) -> [u32; 2] {
    let stepped = |wanted: u32, least: u32, most: u32, step: u32| {
        least + (wanted.min(most).max(least) - least) / step.max(1) * step.max(1)
    };
    match size {
        FrameSizeEnum::Discrete(size) => [size.width, size.height],
        FrameSizeEnum::Stepwise(it) => [
            stepped(width, it.min_width, it.max_width, it.step_width),
            stepped(height, it.min_height, it.max_height, it.step_height),
        ],
    }
}

/// The interval that is nearest to the usual one, of a range. The driver rounds it to a step.
fn nearest_interval(interval: FrameIntervalEnum) -> [u32; 2] {
    let parts = |fraction: Fraction| [fraction.numerator, fraction.denominator];
    match interval {
        FrameIntervalEnum::Discrete(interval) => parts(interval),
        FrameIntervalEnum::Stepwise(range) if rate(parts(range.min)) < USUAL_RATE.into() => parts(range.min),
        FrameIntervalEnum::Stepwise(range) if rate(parts(range.max)) > USUAL_RATE.into() => parts(range.max),
        FrameIntervalEnum::Stepwise(_) => [1, USUAL_RATE],
    }
}

/// A driver need list neither sizes nor intervals, and then takes the nearest to what it is asked for.
fn offered(driver: &impl Capture, codes: &[FourCC], wanted: [u32; 2]) -> Vec<Mode> {
    let mut modes = Vec::new();
    for (&code, encoding) in codes.iter().filter_map(|code| Some((code, encoding(*code)?))) {
        let sizes: Vec<_> =
            driver.enum_framesizes(code).into_iter().flatten().map(|it| nearest_size(it.size, wanted)).collect();
        for size in if sizes.is_empty() { vec![wanted] } else { sizes } {
            let intervals = driver.enum_frameintervals(code, size[0], size[1]).into_iter().flatten();
            let intervals: Vec<_> = intervals.map(|it| Some(nearest_interval(it.interval))).collect();
            modes.extend(if intervals.is_empty() { vec![None] } else { intervals }.into_iter().map(|interval| Mode {
                encoding,
                size,
                interval,
            }));
        }
    }
    modes
}

/// The range and the matrix, where they are not given, follow from the colour space as `videodev2.h` says.
fn layout(format: &Format) -> Option<Layout> {
    Some(Layout {
        encoding: encoding(format.fourcc)?,
        size: [format.width, format.height].map(|side| side as usize),
        stride: format.stride as usize,
        is_full_range: matches!(
            (format.quantization, format.colorspace),
            (Quantization::FullRange, _) | (Quantization::Default, Colorspace::JPEG)
        ),
        matrix: match format.colorspace {
            Colorspace::Rec709 | Colorspace::DCIP3 => [0.2126, 0.0722],
            Colorspace::Rec2020 => [0.2627, 0.0593],
            Colorspace::SMPTE240M => [0.2122, 0.0865],
            _ => BT_601,
        },
    })
}

/// Sets the best mode that the driver accepts, and returns how it then lays its frames out.
pub(super) fn agree(driver: &impl Capture, wanted: Option<[u32; 2]>) -> Result<Layout> {
    let codes: Vec<FourCC> = driver.enum_formats().map_err(explained)?.iter().map(|format| format.fourcc).collect();
    let mut refusal = io::Error::other("it does not keep to the formats that it offers");
    for mode in ranked(offered(driver, &codes, wanted.unwrap_or(USUAL_SIZE)), wanted)? {
        let code =
            codes.iter().find(|&&code| encoding(code) == Some(mode.encoding)).expect("the mode came from a code");
        match driver.set_format(&Format::new(mode.size[0], mode.size[1], *code)).map(|format| layout(&format)) {
            Ok(Some(layout)) => {
                // A camera that keeps its own rate is still a camera.
                let _ =
                    mode.interval.map(|[top, bottom]| driver.set_params(&Parameters::new(Fraction::new(top, bottom))));
                return Ok(layout);
            }
            Ok(None) => {}
            Err(error) if error.kind() == ErrorKind::ResourceBusy => return Err(explained(error)),
            Err(error) => refusal = error,
        }
    }
    Err(explained(refusal))
}

#[cfg(test)]
mod tests;
