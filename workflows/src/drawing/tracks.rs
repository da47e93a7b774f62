//! A frame with the objects that are followed, the line and the counts.

use std::collections::BTreeMap;

use image::{Rgb, RgbImage};
use imageproc::drawing::{draw_filled_circle_mut, draw_line_segment_mut};
use turnsight_images::boxes::Bounds;
use turnsight_recognize::{Model, Photo};
use turnsight_tracking::{Count, Line};

use super::{WHITE, boxes, captions};
use crate::track::Tracked;

const LINE: Rgb<u8> = Rgb([255, 214, 10]);
/// The height of a row of counts, and the length of the arrow that points forward.
const ROW: f32 = 20.0;
const ARROW: f32 = 26.0;

fn stroke(image: &mut RgbImage, [x0, y0]: [f32; 2], [x1, y1]: [f32; 2]) {
    for (dx, dy) in [(0.0, 0.0), (1.0, 0.0), (0.0, 1.0), (-1.0, 0.0), (0.0, -1.0)] {
        draw_line_segment_mut(image, (x0 + dx, y0 + dy), (x1 + dx, y1 + dy), LINE);
    }
}

/// A frame with the boxes and numbers of its objects, and a line with its counts.
pub fn draw(
    model: &Model,
    photo: &Photo,
    objects: &[Tracked],
    counted: Option<(Line, &BTreeMap<String, Count>)>,
) -> RgbImage {
    let found = Vec::from_iter(objects.iter().map(|it| it.detection.clone()));
    let mut markings = boxes::markings(model, &found);
    for (marking, object) in markings.iter_mut().zip(objects) {
        (marking.number, marking.remark) = (object.id as usize, format!("#{}", object.id));
    }
    let (mut image, _) = boxes::draw(photo, &markings);
    let Some((line, counts)) = counted else { return image };
    let [from, to] = line.ends().map(|end| end.map(|place| place * image.width() as f32 / photo.size()[0] as f32));
    let (middle, along) = ([0, 1].map(|it| from[it].midpoint(to[it])), [to[0] - from[0], to[1] - from[1]]);
    let [dx, dy] = along.map(|it| ARROW * it / along[0].hypot(along[1]));
    let tip = [middle[0] + dy, middle[1] - dx];
    stroke(&mut image, from, to);
    stroke(&mut image, middle, tip);
    draw_filled_circle_mut(&mut image, (tip[0] as i32, tip[1] as i32), 4, LINE);
    for ((label, count), row) in counts.iter().zip(0u16..) {
        let (text, top) = (format!("{label}  → {}  ← {}", count.forward, count.backward), ROW * f32::from(row));
        captions::draw(&mut image, &text, Bounds::new(0.0, top, captions::width(&text, ROW), top + ROW), WHITE);
    }
    image
}
