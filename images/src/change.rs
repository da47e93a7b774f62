//! What has changed between two photos of one scene.

use std::ops::Range;

use multiversion::multiversion;

use crate::lanes::{less, more};
use crate::pose::Affine;
use crate::pyramid::Pyramid;
use crate::register::register;
use crate::{Raster, Rgb, blur};

/// The pixels of a thumbnail.
const AREA: f32 = 160.0 * 120.0;
/// A channel is unchanged within this many levels, and this share of its value.
const NOISE: f32 = 5.0;
const DRIFT: f32 = 0.04;
/// The least and the most that exposure and white balance multiply a channel by.
const GAINS: Range<f32> = 0.4..2.5;
/// A difference of this many times that tolerance says nothing either way, and one of that many is surely a change.
const UNDECIDED: f32 = 1.5;
const CHANGED: f32 = 3.0;
/// A shadow leaves at least this share of the light. It says nothing either way, since a grey thing looks the same.
const DEEPEST_SHADOW: f32 = 0.45;
/// Two photos show one scene if this share of them is unchanged, and the camera stood still if that share is.
const SAME_SCENE: f32 = 0.5;
const UNMOVED: f32 = 0.9;

/// A whole photo, very small.
#[derive(Clone, Default)]
pub struct Thumbnail {
    width: usize,
    bytes: Vec<u8>,
}

/// A picture as a plane for each channel.
type Planes = [Vec<f32>; 3];

fn planes(pixels: &Raster<Rgb>) -> Planes {
    [0, 1, 2].map(|channel| pixels.cells().iter().map(|pixel| f32::from(pixel[channel])).collect())
}

/// The median ratio of each channel, which is the change of exposure and white balance. `other` is NaN where it is unknown.
fn gains(seen: &Planes, other: &Planes) -> [f32; 3] {
    [0, 1, 2].map(|channel| {
        let ratios = seen[channel].iter().zip(&other[channel]).step_by(7).map(|(a, b)| (a + 1.0) / (b + 1.0));
        // Positive numbers are in the order of their bits.
        let mut ratios: Vec<u32> = ratios.filter(|it| !it.is_nan()).chain([1.0]).map(f32::to_bits).collect();
        let middle = ratios.len() / 2;
        f32::from_bits(*ratios.select_nth_unstable(middle).1).clamp(GAINS.start, GAINS.end)
    })
}

/// From -1 for the same colour, through 0 for a shadow of it, to 1. `low` and `high` are the other photo's range nearby.
#[inline(always)]
fn change(seen: [f32; 3], low: [f32; 3], high: [f32; 3]) -> f32 {
    let total = |colour: [f32; 3]| colour[0] + colour[1] + colour[2];
    let shade = less(more(2.0 * total(seen) / (total(low) + total(high) + 1.0), DEEPEST_SHADOW), 1.0);
    let (mut lit, mut shaded) = (f32::MIN, f32::MIN);
    for c in 0..3 {
        let unit = 1.0 / (NOISE + DRIFT * seen[c]);
        lit = more(more(low[c] - seen[c], seen[c] - high[c]) * unit, lit);
        shaded = more(more(shade * low[c] - seen[c], seen[c] - shade * high[c]) * unit, shaded);
    }
    less(more(lit - UNDECIDED, -1.0), less(more((shaded - 1.0) / (CHANGED - 1.0), 0.0), 1.0))
}

/// The least and the most that each pixel of a row may be. No two photos agree to the pixel, so a value halfway to any
/// neighbour's will do.
#[inline(always)]
fn ranges([above, own, below]: [&[f32]; 3], gain: f32, padded: &mut Vec<f32>, [low, high]: &mut [Vec<f32>; 2]) {
    let width = own.len();
    padded.clear();
    [&own[..1], own, &own[width - 1..]].into_iter().for_each(|part| padded.extend_from_slice(part));
    let (left, right, above, below) = (&padded[..width], &padded[2..][..width], &above[..width], &below[..width]);
    let (low, high) = (&mut low[..width], &mut high[..width]);
    for x in 0..width {
        let least = less(left[x], less(right[x], less(above[x], less(below[x], own[x]))));
        let most = more(left[x], more(right[x], more(above[x], more(below[x], own[x]))));
        (low[x], high[x]) = (less(0.5 * (own[x] + least) * gain, 255.0), less(0.5 * (own[x] + most) * gain, 255.0));
    }
}

/// Each pixel's change against another picture of its size, and the share that is unchanged. `other` is NaN where it is unknown.
#[multiversion(targets("x86_64+avx+avx2"))]
fn compare(seen: &Raster<Rgb>, other: &Planes) -> (Raster<f32>, f32) {
    let (width, height, mut changes, seen) = (seen.width(), seen.height(), seen.map(|_| 0.0), planes(seen));
    let (gains, mut padded) = (gains(&seen, other), Vec::new());
    let mut rows = [(); 3].map(|()| [vec![0.0; width], vec![0.0; width]]);
    for (y, changes) in changes.cells_mut().chunks_exact_mut(width).enumerate() {
        for c in 0..3 {
            let near = [y.saturating_sub(1), y, (y + 1).min(height - 1)].map(|y| &other[c][y * width..][..width]);
            ranges(near, gains[c], &mut padded, &mut rows[c]);
        }
        let [red, green, blue] = seen.each_ref().map(|plane| &plane[y * width..][..width]);
        let [low, high] = [0, 1].map(|end| [&rows[0][end][..width], &rows[1][end][..width], &rows[2][end][..width]]);
        let known = &other[0][y * width..][..width];
        for x in 0..width {
            let at = |rows: [&[f32]; 3]| [rows[0][x], rows[1][x], rows[2][x]];
            let change = change(at([red, green, blue]), at(low), at(high));
            changes[x] = if known[x].is_nan() { 0.0 } else { change };
        }
    }
    let unchanged = changes.cells().iter().filter(|&&change| change < -0.5).count();
    (changes, unchanged as f32 / (width * height) as f32)
}

fn in_place(seen: &Raster<Rgb>, other: &Raster<Rgb>) -> (Raster<f32>, f32) {
    compare(seen, &planes(other))
}

/// A picture under a pose, with NaN beyond its frame.
fn laid(picture: &Pyramid, pose: &Affine) -> Planes {
    let ([width, height], [[across, ..], [down, ..]], mut planes) = (picture.size(), pose.0, Planes::default());
    picture.level(1.0).sample_grid(|y| pose.apply([0.5, y + 0.5]), [across, down], [width, height], &mut planes);
    for y in 0..height {
        let is_outside = |&x: &usize| {
            let [x, y] = pose.apply([x as f32 + 0.5, y as f32 + 0.5]);
            !((0.0..width as f32).contains(&x) && (0.0..height as f32).contains(&y))
        };
        for x in (0..width).take_while(is_outside).chain((0..width).rev().take_while(is_outside)) {
            planes.iter_mut().for_each(|plane| plane[y * width + x] = f32::NAN);
        }
    }
    planes
}

/// The comparison after the camera's move is undone, if that leaves more unchanged than the one in place.
fn steadied(seen: &Raster<Rgb>, other: &Raster<Rgb>, in_place: (Raster<f32>, f32)) -> (Raster<f32>, f32) {
    let moved = || {
        let other = Pyramid::new(other);
        Some(compare(seen, &laid(&other, &register(&Pyramid::new(seen), &other)?)))
    };
    (in_place.1 < UNMOVED).then(moved).flatten().filter(|moved| moved.1 > in_place.1).unwrap_or(in_place)
}

impl Thumbnail {
    /// That of a photo.
    pub fn of(pyramid: &Pyramid) -> Self {
        let [width, height] = pyramid.size().map(|side| side as f32);
        let step = (width * height / AREA).sqrt();
        let pixels = pyramid.resample([0.0; 2], step, [width, height].map(|side| (side / step).round() as usize));
        Self { width: pixels.width(), bytes: pixels.cells().as_flattened().to_vec() }
    }

    /// `None` if it is the empty default.
    pub fn pixels(&self) -> Option<Raster<Rgb>> {
        Raster::new(self.width, (self.bytes.len() / 3).checked_div(self.width)?, self.bytes.as_chunks().0.to_vec())
    }

    /// Its pixels and another's, if that has the same shape.
    fn pair(&self, other: &Self) -> Option<(Raster<Rgb>, Raster<Rgb>)> {
        let is_like = self.width == other.width && self.bytes.len() == other.bytes.len();
        self.pixels().filter(|_| is_like).zip(other.pixels())
    }

    /// Whether more than this share of it is as in another photo, with no move of the camera. It looks at a sample.
    pub fn is_in_place(&self, other: &Self, share: f32) -> bool {
        let thinned = |all: Raster<Rgb>| {
            Raster::from_fn(all.width().div_ceil(4), all.height().div_ceil(4), |x, y| all[(4 * x, 4 * y)])
        };
        self.pair(other).is_some_and(|(seen, other)| in_place(&thinned(seen), &thinned(other)).1 > share)
    }

    /// Each pixel's change from another photo, and the other's pixels in this one's light. `None` unless it
    /// [is in place](Self::is_in_place) to this share.
    pub fn changes_beside(&self, other: &Self, share: f32) -> Option<(Raster<f32>, Raster<Rgb>)> {
        let (seen, other) = self.pair(other)?;
        let changes = steadied(&seen, &other, Some(in_place(&seen, &other)).filter(|it| it.1 > share)?).0;
        let gains = gains(&planes(&seen), &planes(&other));
        Some((blur(&changes, 1.0), other.map(|it| [0, 1, 2].map(|c| (gains[c] * f32::from(it[c])) as u8))))
    }

    /// For each of its pixels, from -1 where another photo shows the same to 1 where it shows something else. `None` if
    /// that is of another scene. The camera may have been held in a hand, and the exposure may differ.
    pub fn changes_from(&self, other: &Self) -> Option<Raster<f32>> {
        let (seen, other) = self.pair(other)?;
        let best = steadied(&seen, &other, in_place(&seen, &other));
        (best.1 > SAME_SCENE).then(|| blur(&best.0, 1.0))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::pose::Anchor;

    /// Random tiles, seen under a pose and in a light, with a white square in front of them if `square`.
    fn scene(seed: u64, pose: Affine, gain: f32, square: bool) -> Thumbnail {
        Thumbnail::of(&Pyramid::new(&Raster::from_fn(320, 240, |x, y| {
            let [column, row] = pose.apply([x as f32, y as f32]).map(|place| (place / 17.0 + 50.0) as u64);
            let mut rng = fastrand::Rng::with_seed(seed << 20 | column << 10 | row);
            let is_square = square && (130..190).contains(&x) && (90..150).contains(&y);
            [(); 3].map(|()| if is_square { 255 } else { (gain * f32::from(rng.u8(30..170))) as u8 })
        })))
    }

    #[test]
    fn only_what_was_added_has_changed_though_the_camera_and_the_light_did() {
        let unmoved = Affine::grid([0.0; 2], 1.0);
        for pose in [unmoved, Anchor::new([21.0, -17.0], 1.03, 0.04).pose()] {
            let changes = scene(1, pose, 1.2, true).changes_from(&scene(1, unmoved, 1.0, false)).unwrap();
            assert!(changes[(80, 60)] > 0.9 && changes[(30, 30)] < -0.5 && changes[(120, 90)] < -0.5);
            assert!(changes.cells().iter().filter(|&&change| change > 0.5).count() < 32 * 32);
        }
        assert!(scene(2, unmoved, 1.0, true).changes_from(&scene(1, unmoved, 1.0, true)).is_none());
    }
}
