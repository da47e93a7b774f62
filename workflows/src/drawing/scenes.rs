//! A photo with all that `locate` found in it.

use std::collections::BTreeMap;

use image::{Rgb, RgbImage};
use imageproc::drawing::draw_line_segment_mut;
use turnsight_images::Photo;
use turnsight_images::boxes::Bounds;
use turnsight_recognize::{Detection, Model, Scene};

use super::boxes::{self, Marking};
use super::{captions, contours};
use crate::kit::Check;

const GREY: Rgb<u8> = Rgb([205, 205, 205]);
const RED: Rgb<u8> = Rgb([255, 110, 100]);
const GREEN: Rgb<u8> = Rgb([120, 225, 140]);
/// The height of the line with a kit's verdict.
const BANNER: f32 = 24.0;

/// Each object has its box and its outline. With a check, what is wrong is red, and the verdict is written across the top. Also
/// returns the labels that its numbers stand for.
pub fn draw(
    model: &Model,
    photo: &Photo,
    scene: &Scene,
    with_unknown: bool,
    check: Option<&Check>,
) -> (RgbImage, BTreeMap<usize, String>) {
    let mut markings = boxes::markings(model, &scene.objects);
    let mut things = Vec::from_iter(scene.objects.iter().map(Detection::thing));
    if with_unknown || check.is_some() {
        let ties = scene.ties.iter().map(|tie| ("unsure", tie.thing()));
        for (label, thing) in ties.chain(scene.unknown.iter().map(|thing| ("unknown", thing.clone()))) {
            let (bounds, colour) = (Bounds::from(thing.bounds), if check.is_some() { RED } else { GREY });
            markings.push(Marking { bounds, label, number: 0, remark: String::new(), colour });
            things.push(thing);
        }
    }
    for (marking, thing) in markings.iter_mut().zip(&things) {
        if check.is_some_and(|check| check.extra.iter().any(|extra| extra.1 == thing.bounds)) {
            (marking.remark, marking.colour) = ("extra".into(), RED);
        }
    }
    let (mut image, legend) = boxes::draw(photo, &markings);
    let zoom = image.width() as f32 / photo.size()[0] as f32;
    for (marking, thing) in markings.iter().zip(&things) {
        for line in contours::around(thing, true) {
            let points = Vec::from_iter(line.iter().map(|point| (zoom * point[0] as f32, zoom * point[1] as f32)));
            for (&from, &to) in points.iter().zip(points.iter().cycle().skip(1)) {
                draw_line_segment_mut(&mut image, from, to, marking.colour);
            }
        }
    }
    if let Some(check) = check {
        let (text, width) = (check.text(), image.width() as f32);
        let text = if captions::can_write(&text) { text } else { format!("{} missing", check.missing.len()) };
        let height = BANNER * (width / captions::width(&text, BANNER)).min(1.0);
        captions::draw(
            &mut image,
            &text,
            Bounds::new(0.0, 0.0, width, height.max(8.0)),
            if check.has_passed() { GREEN } else { RED },
        );
    }
    (image, legend)
}
