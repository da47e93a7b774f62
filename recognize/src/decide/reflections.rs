//! Telling a reflection in a glossy table from a second object: it is the thing above it, upside down and fainter.

use turnsight_images::boxes::Bounds;
use turnsight_images::pose::Point;
use turnsight_images::pyramid::Pyramid;

use crate::score::weights::EVEN;
use crate::verify::hypothesis::Hypothesis;

/// A box is compared at so many points along each side.
const POINTS: usize = 16;
/// The line between a thing and its reflection is looked for in these steps down from its box, each this share of the height.
/// A match often lacks the lowest part of a thing, which is as dark as the reflection.
const STEPS: std::ops::RangeInclusive<i8> = -10..=30;
const STEP: f32 = 0.025;
/// A reflection correlates with the thing by at least this much, and has at most that share of its contrast.
const ALIKE: f32 = 0.8;
const FAINTER: f32 = 0.7;
/// A match lies on a reflection if this share of its box does.
const ON: f32 = 0.3;
/// Boxes that overlap by this much have the same reflection.
const SAME_BOX: f32 = 0.85;

/// The greys at some points, less their mean.
fn greys(pyramid: &Pyramid, step: f32, points: &[Point]) -> Vec<f32> {
    let [red, green, blue] = pyramid.level(step).sample_points(points);
    let greys = Vec::from_iter(red.iter().zip(&green).zip(&blue).take(points.len()).map(|((a, b), c)| a + b + c));
    let mean = greys.iter().sum::<f32>() / greys.len() as f32;
    greys.into_iter().map(|grey| grey - mean).collect()
}

/// The box of the reflection under a thing, if it has one.
fn reflection(pyramid: &Pyramid, Bounds { left, top, right, bottom }: Bounds) -> Option<Bounds> {
    let along = |step: usize| (step as f32 + 0.5) / POINTS as f32;
    let point = |at: usize| [left + along(at % POINTS) * (right - left), top + along(at / POINTS) * (bottom - top)];
    let (points, step) = (Vec::from_iter((0..POINTS * POINTS).map(point)), (bottom - top) / POINTS as f32);
    let dot = |a: &[f32], b: &[f32]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f32>();
    let own = greys(pyramid, step, &points);
    let mirrors = |&twice_line: &f32| {
        let flipped = greys(pyramid, step, &Vec::from_iter(points.iter().map(|&[x, y]| [x, twice_line - y])));
        let [original, contrast] = [&own, &flipped].map(|greys| dot(greys, greys).sqrt());
        dot(&own, &flipped) > ALIKE * contrast * original && contrast < FAINTER * original
    };
    let twice_line = STEPS.map(|shift| 2.0 * bottom + f32::from(shift) * STEP * (bottom - top)).find(mirrors)?;
    Some(Bounds::new(left, bottom, right, twice_line - top))
}

/// Drops the matches that are a reflection, or that take one in. It counts as one only where it was taken for the object that
/// stands above it, since a grey pen beside a black one looks much the same.
pub(crate) fn remove(hypotheses: &mut Vec<Hypothesis>, pyramid: &Pyramid) {
    let lies_on = |it: &Hypothesis, place: Bounds| it.bounds.shared_area(place) > ON * it.bounds.area();
    let likely = || hypotheses.iter().filter(|it| it.distance < EVEN);
    let (mut tried, mut reflections) = (Vec::<Bounds>::new(), Vec::new());
    for it in likely().filter(|it| !it.may_be_several()) {
        let Bounds { left, top, right, bottom } = it.bounds;
        let is_doubled = likely().any(|other| {
            other.object == it.object && lies_on(other, Bounds::new(left, bottom, right, 2.0 * bottom - top))
        });
        if is_doubled && tried.iter().all(|&known| known.iou(it.bounds) < SAME_BOX) {
            tried.push(it.bounds);
            reflections.extend(reflection(pyramid, it.bounds));
        }
    }
    hypotheses.retain(|it| !reflections.iter().any(|&place| lies_on(it, place)));
}

#[cfg(test)]
mod tests {
    use turnsight_images::Raster;

    use super::*;

    /// A wedge, and under it another that is flipped or not, with this contrast. The wedge ends at 75, and its box at `bottom`.
    fn is_reflection(is_flipped: bool, contrast: f32, bottom: f32) -> bool {
        let wedge = |x: usize, y: usize| f32::from((20..80).contains(&x) && y < 60 && x - 20 < y);
        let pixels = Raster::from_fn(100, 160, |x, y| {
            let below =
                y.checked_sub(80).filter(|&y| y < 60).map_or(0.0, |y| wedge(x, if is_flipped { 59 - y } else { y }));
            [(40.0 + 180.0 * (y.checked_sub(15).map_or(0.0, |y| wedge(x, y)) + contrast * below)) as u8; 3]
        });
        reflection(&Pyramid::new(&pixels), Bounds::new(20.0, 15.0, 80.0, bottom)).is_some()
    }

    #[test]
    fn only_a_fainter_flipped_copy_is_a_reflection() {
        assert!(is_reflection(true, 0.4, 75.0));
        assert!(!is_reflection(true, 1.0, 75.0) && !is_reflection(false, 0.4, 75.0));
    }

    #[test]
    fn a_box_that_lacks_the_foot_of_a_thing_still_has_its_reflection() {
        assert!(is_reflection(true, 0.4, 62.0) && !is_reflection(false, 0.4, 62.0));
    }
}
