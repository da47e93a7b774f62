//! A sensor's raw counts in a 16-bit file. They fill a small part of its range, so the usual conversion leaves them flat.

use image::DynamicImage;

/// Values that span at most this share of the range are counts, as those of a sensor with up to 14 bits are.
const NARROW: usize = (1 << 16) / 4;
/// Counts are stretched no further than to two levels each, or an empty scene would be all noise.
const LEAST_SPAN: usize = 128;
/// So many in a thousand at either end may be dead or hot pixels.
const OUTLIERS: usize = 1;

/// The value below which `OUTLIERS` lie, and that above which they do.
fn range(values: &[u16]) -> [usize; 2] {
    let mut counts = vec![0usize; 1 << 16];
    values.iter().for_each(|&value| counts[usize::from(value)] += 1);
    let beyond_outliers = || {
        let mut seen = 0;
        move |count: &usize| {
            seen += count;
            seen > values.len() * OUTLIERS / 1000
        }
    };
    [counts.iter().position(beyond_outliers()), counts.iter().rposition(beyond_outliers())]
        .map(Option::unwrap_or_default)
}

/// Stretches counts over the whole range. Colours are only scaled, which keeps their hues.
pub(super) fn stretch(image: &mut DynamicImage) {
    let (values, is_grey): (&mut [u16], bool) = match image {
        DynamicImage::ImageLuma16(image) => (image, true),
        DynamicImage::ImageRgb16(image) => (image, false),
        _ => return,
    };
    // An 8-bit picture that was only saved with 16 is as it should be.
    if values.iter().all(|value| value % 257 == 0) {
        return;
    }
    let [least, most] = range(values);
    let least = if is_grey { least } else { 0 };
    if most - least <= NARROW {
        let gain = f32::from(u16::MAX) / (most - least).max(LEAST_SPAN) as f32;
        values.iter_mut().for_each(|value| *value = ((f32::from(*value) - least as f32) * gain) as u16);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn levels(values: [u16; 3]) -> Vec<u8> {
        let mut image = DynamicImage::ImageLuma16(image::ImageBuffer::from_raw(3, 1, values.to_vec()).unwrap());
        stretch(&mut image);
        image.into_luma8().into_raw()
    }

    #[test]
    fn counts_are_stretched_and_pictures_are_not() {
        assert_eq!(levels([29_300, 29_500, 30_300]), [0, 51, 255]);
        assert_eq!(levels([0, 819, 4095]), [0, 51, 255]);
        assert_eq!(levels([1000, 20_000, 60_000]), [4, 78, 233]);
        assert_eq!(levels([10 * 257, 20 * 257, 30 * 257]), [10, 20, 30]);
    }
}
