//! A part's faults and its heat map, beside the nearest good view.

use image::{Rgb, RgbImage, imageops};
use imageproc::pixelops::interpolate;
use turnsight_images::Photo;
use turnsight_images::boxes::Bounds;
use turnsight_images::encode::image_of;
use turnsight_recognize::{Error, Inspection, Model};

use super::boxes::{self, Marking};

const RED: Rgb<u8> = Rgb([255, 110, 100]);
const YELLOW: Rgb<u8> = Rgb([255, 220, 0]);
const HOT: Rgb<u8> = Rgb([240, 0, 30]);
/// The heat map starts at this deviation, in yellow, and is red from 1.
const FAINTEST: f32 = 0.6;

/// Three pictures in a row: the photo with a box around each fault, its heat map, and the good view. Without a part, the photo alone.
///
/// # Errors
///
/// If the model cannot be read.
pub fn draw(model: &Model, photo: &Photo, inspection: Option<&Inspection>) -> Result<RgbImage, Error> {
    let (mut heat, _) = boxes::draw(photo, &[]);
    let Some(inspection) = inspection else { return Ok(heat) };
    let faults =
        Vec::from_iter(inspection.faults.iter().filter(|it| it.deviation > 1.0).map(|it| (it, it.kind.to_string())));
    let markings = faults.iter().map(|(fault, kind)| Marking {
        bounds: Bounds::from(fault.bounds),
        label: kind,
        number: 0,
        remark: format!("{:.1}", fault.deviation),
        colour: RED,
    });
    let (marked, _) = boxes::draw(photo, &Vec::from_iter(markings));
    let ((width, height), step) = (heat.dimensions(), photo.size()[0] as f32 / heat.width() as f32);
    for (x, y, pixel) in heat.enumerate_pixels_mut() {
        let deviation = inspection.deviation_at([x, y].map(|place| step * (place as f32 + 0.5)));
        let share = ((deviation - FAINTEST) / (1.0 - FAINTEST)).clamp(0.0, 1.0);
        *pixel = interpolate(interpolate(HOT, YELLOW, share * share), *pixel, 0.65 * share.sqrt());
    }
    let good = image_of(&model.good_view(inspection, step, [width as usize, height as usize])?);
    let mut row = RgbImage::new(3 * width, height);
    for (picture, place) in [marked, heat, good].iter().zip(0..) {
        imageops::replace(&mut row, picture, place * i64::from(width), 0);
    }
    Ok(row)
}
