//! Colour profiles. One that is damaged, or does not fit the pixels, is ignored, as browsers do.

use image::DynamicImage;
use moxcms::{ColorProfile, DataColorSpace, Layout, TransformOptions};

pub(super) fn parse(icc: &[u8]) -> Option<ColorProfile> {
    ColorProfile::new_from_slice(icc).ok()
}

fn convert(profile: &ColorProfile, source: &[u8], from: Layout, to: Layout) -> Option<Vec<u8>> {
    let transform =
        profile.create_transform_8bit(from, &ColorProfile::new_srgb(), to, TransformOptions::default()).ok()?;
    let mut result = vec![0; source.len() / from.channels() * to.channels()];
    transform.transform(source, &mut result).ok().map(|()| result)
}

/// Converts an 8-bit RGB or RGBA image in place.
pub(super) fn to_srgb(image: &mut DynamicImage, profile: &ColorProfile) {
    let (pixels, layout): (&mut [u8], _) = match image {
        DynamicImage::ImageRgb8(pixels) => (pixels, Layout::Rgb),
        DynamicImage::ImageRgba8(pixels) => (pixels, Layout::Rgba),
        _ => return,
    };
    match profile.color_space {
        DataColorSpace::Rgb => {
            convert(profile, pixels, layout, layout).into_iter().for_each(|new| pixels.copy_from_slice(&new))
        }
        DataColorSpace::Gray => {
            if let Some(table) = convert(profile, &(0..=255).collect::<Vec<u8>>(), Layout::Gray, Layout::Rgb) {
                for pixel in pixels.chunks_mut(layout.channels()) {
                    let grey = usize::from(pixel[0]);
                    pixel[..3].copy_from_slice(&table[3 * grey..][..3]);
                }
            }
        }
        _ => {}
    }
}

/// RGB from CMYK ink amounts: through the profile if there is one, or else as ideal inks.
pub(super) fn inks_to_srgb(inks: &[u8], profile: Option<ColorProfile>) -> Vec<u8> {
    let printed = profile.filter(|profile| profile.color_space == DataColorSpace::Cmyk);
    printed.and_then(|profile| convert(&profile, inks, Layout::Rgba, Layout::Rgb)).unwrap_or_else(|| {
        let ideal = |&[cyan, magenta, yellow, black]: &[u8; 4]| {
            [cyan, magenta, yellow].map(|ink| (u32::from(255 - ink) * u32::from(255 - black) / 255) as u8)
        };
        inks.as_chunks().0.iter().flat_map(ideal).collect()
    })
}
