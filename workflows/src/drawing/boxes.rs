//! A photo with a labelled box around each object.

use std::collections::BTreeMap;

use image::imageops::{FilterType, resize};
use image::{Rgb, RgbImage};
use imageproc::drawing::{draw_hollow_rect_mut, draw_line_segment_mut};
use imageproc::rect::Rect;
use palette::{FromColor, Oklch, Srgb};
use turnsight_images::boxes::Bounds;
use turnsight_images::encode::image_of;
use turnsight_recognize::{Detection, Model, Photo};

use super::captions;

/// The height of a caption, and that among many or small boxes.
const HEIGHTS: [f32; 2] = [20.0, 14.0];
/// If a box is shorter than this at the working size, the photo is drawn at up to that size.
const SMALL_BOX: f32 = 30.0;
const LARGE_SIDE: u32 = 2000;
/// Longer labels are cut short.
const MOST_LETTERS: usize = 32;

/// A box to draw.
pub struct Marking<'a> {
    /// In pixels of the photo at its full size.
    pub bounds: Bounds,
    pub label: &'a str,
    /// What stands for the label where that cannot be written.
    pub number: usize,
    /// What follows the label, if there is room.
    pub remark: String,
    pub colour: Rgb<u8>,
}

/// A light colour for each number. Steps of the golden angle keep any few of them far apart.
pub fn colour_of(number: usize) -> Rgb<u8> {
    let lightness = [0.86, 0.78, 0.72][number % 3];
    Rgb(Srgb::from_color(Oklch::new(lightness, 0.17, 137.508 * number as f32 - 40.0)).into_format::<u8>().into())
}

/// The boxes of some objects, each in the colour and with the number of its place in the model.
pub fn markings<'a>(model: &Model, detections: &'a [Detection]) -> Vec<Marking<'a>> {
    let marking = |Detection { label, confidence, bounds, .. }: &'a Detection| {
        let number = 1 + model.objects().iter().take_while(|object| object.label != *label).count();
        Marking {
            bounds: Bounds::from(*bounds),
            label,
            number,
            remark: format!("{confidence:.2}"),
            colour: colour_of(number),
        }
    };
    detections.iter().map(marking).collect()
}

fn canvas(photo: &Photo, markings: &[Marking]) -> RgbImage {
    let reduction = photo.pixels().width() as f32 / photo.size()[0] as f32;
    let is_fine = markings.iter().any(|marking| marking.bounds.length() * reduction < SMALL_BOX);
    let image =
        image_of(is_fine.then(|| photo.in_more_detail(LARGE_SIDE)).flatten().as_ref().unwrap_or(photo).pixels());
    let zoom = if is_fine { LARGE_SIDE } else { Photo::WORKING_SIDE } / image.width().max(image.height());
    if zoom > 1 { resize(&image, zoom * image.width(), zoom * image.height(), FilterType::Triangle) } else { image }
}

/// A caption for each box where there is room, and whether it names the label. The last resort is the number.
fn arrange(
    markings: &[Marking],
    boxes: &[Bounds],
    frame: [f32; 2],
    height: f32,
) -> Vec<Option<(String, Bounds, bool)>> {
    let mut taken = Vec::new();
    let caption = |(marking, &own): (&Marking, &Bounds)| {
        let (number, is_legible) = (format!("#{}", marking.number), captions::can_write(marking.label));
        let mut name: String = marking.label.chars().take(MOST_LETTERS).collect();
        name.extend((name.len() < marking.label.len()).then_some('…'));
        let name = if is_legible { name } else { number.clone() };
        let texts = [(format!("{name} {}", marking.remark), is_legible), (name, is_legible), (number, false)];
        let found = texts.into_iter().find_map(|(text, is_named)| {
            let place = captions::place(own, [captions::width(text.trim_end(), height), height], frame, &taken, boxes)?;
            Some((text, place, is_named))
        });
        found.inspect(|found| taken.push(found.1))
    };
    markings.iter().zip(boxes).map(caption).collect()
}

/// The picture, and the labels that its numbers stand for.
pub fn draw(photo: &Photo, markings: &[Marking]) -> (RgbImage, BTreeMap<usize, String>) {
    let mut image = canvas(photo, markings);
    let frame = [image.width() as f32, image.height() as f32];
    let boxes: Vec<Bounds> = markings.iter().map(|it| it.bounds.scaled(frame[0] / photo.size()[0] as f32)).collect();
    let arrangements = HEIGHTS.map(|height| arrange(markings, &boxes, frame, height));
    let named = |captions: &Vec<Option<(_, _, bool)>>| captions.iter().flatten().filter(|caption| caption.2).count();
    let captions = &arrangements[usize::from(named(&arrangements[1]) > named(&arrangements[0]))];
    for ((marking, &Bounds { left, top, right, bottom }), caption) in markings.iter().zip(&boxes).zip(captions) {
        for inset in 0..if right - left < 3.0 * SMALL_BOX { 2 } else { 3 } {
            let [width, height] = [right - left, bottom - top].map(|side| (side as i32 - 2 * inset).max(1) as u32);
            draw_hollow_rect_mut(
                &mut image,
                Rect::at(left as i32 + inset, top as i32 + inset).of_size(width, height),
                marking.colour,
            );
        }
        if let Some((_, place, _)) = caption {
            let x = 0.5 * (left.max(place.left) + right.min(place.right));
            draw_line_segment_mut(&mut image, (x, place.top), (x, place.top.max(top).min(bottom)), marking.colour);
        }
    }
    let mut legend = BTreeMap::new();
    for (marking, (text, place, is_named)) in
        markings.iter().zip(captions).filter_map(|(it, caption)| Some((it, caption.as_ref()?)))
    {
        captions::draw(&mut image, text, *place, marking.colour);
        legend.extend((!is_named).then(|| (marking.number, marking.label.to_owned())));
    }
    (image, legend)
}
