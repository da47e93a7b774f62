//! HEIC.

use heic_rs::context::Context;
use heic_rs::{DecodeOptions, PixelLayout};
use image::metadata::Orientation;
use image::{RgbImage, RgbaImage};
use moxcms::ColorProfile;

use super::{Error, Stored, check_size, damaged, profile};

fn failed(error: heic_rs::Error) -> Error {
    match error {
        heic_rs::Error::Unsupported(what) => Error::Unsupported(format!("this kind of HEIC ({what})")),
        other => damaged(other),
    }
}

pub(super) fn decode(bytes: &[u8]) -> Result<Stored, Error> {
    let info = heic_rs::probe(bytes).map_err(failed)?;
    check_size(info.coded_width, info.coded_height, 8)?;
    let layout = if info.has_alpha { PixelLayout::Rgba8 } else { PixelLayout::Rgb8 };
    let options = DecodeOptions::default().with_layout(layout).with_alpha(info.has_alpha);
    let heic_rs::Image { data, width, height, .. } = heic_rs::decode(bytes, &options).map_err(failed)?;
    let image = match info.has_alpha {
        true => RgbaImage::from_raw(width, height, data).map(Into::into),
        false => RgbImage::from_raw(width, height, data).map(Into::into),
    };
    Ok(Stored {
        image: image.filter(|_| width.min(height) > 0).ok_or_else(|| damaged("pixels are missing"))?,
        size: [width, height],
        // The decoder applies the container's rotation. The EXIF tag only repeats it.
        orientation: Orientation::NoTransforms,
        profile: colour_profile(bytes, info.primary_item),
    })
}

/// The profile of the picture or, for a grid without one, of its first tile.
fn colour_profile(bytes: &[u8], picture: u32) -> Option<ColorProfile> {
    let context = Context::open(bytes).ok()?;
    let tile = context.grid(picture).ok().flatten().and_then(|(_, tiles)| tiles.first().copied());
    [Some(picture), tile].into_iter().flatten().find_map(|item| {
        let properties = context.props(item).ok()?;
        // The numbers are the colour primaries of ITU-T H.273.
        properties.icc.and_then(profile::parse).or_else(|| match properties.nclx?.primaries {
            9 => Some(ColorProfile::new_bt2020()),
            12 => Some(ColorProfile::new_display_p3()),
            _ => None,
        })
    })
}
