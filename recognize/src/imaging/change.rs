//! What has changed between two photos of one scene.

use turnsight_segment::{Raster, Rgb, blur};

use crate::imaging::pose::Pose;
use crate::imaging::pyramid::Pyramid;
use crate::imaging::register::register;

/// The pixels of a thumbnail.
const AREA: f32 = 160.0 * 120.0;
/// A channel is unchanged within this many levels, and this share of its value.
const NOISE: f32 = 5.0;
const DRIFT: f32 = 0.04;
/// The least and the most that exposure and white balance multiply a channel by.
const GAINS: [f32; 2] = [0.4, 2.5];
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
pub(crate) struct Thumbnail {
    width: usize,
    bytes: Vec<u8>,
}

/// The median ratio of each channel, which is the change of exposure and white balance.
fn gains(seen: &[Rgb], other: &[Option<[f32; 3]>]) -> [f32; 3] {
    [0, 1, 2].map(|channel| {
        let ratio = |(seen, other): (&Rgb, &Option<[f32; 3]>)| {
            Some((f32::from(seen[channel]) + 1.0) / ((*other)?[channel] + 1.0))
        };
        let mut ratios: Vec<f32> = seen.iter().zip(other).step_by(7).filter_map(ratio).chain([1.0]).collect();
        let middle = ratios.len() / 2;
        ratios.select_nth_unstable_by(middle, f32::total_cmp).1.clamp(GAINS[0], GAINS[1])
    })
}

/// From -1 for the same colour, through 0 for a shadow of it, to 1. `low` and `high` are the other photo's range nearby.
fn change(seen: [f32; 3], low: [f32; 3], high: [f32; 3]) -> f32 {
    let beyond = |shade: f32| {
        let excess = |c: usize| (shade * low[c] - seen[c]).max(seen[c] - shade * high[c]) / (NOISE + DRIFT * seen[c]);
        excess(0).max(excess(1)).max(excess(2))
    };
    let shade = 2.0 * seen.iter().sum::<f32>() / (low.iter().chain(&high).sum::<f32>() + 1.0);
    let shaded = ((beyond(shade.clamp(DEEPEST_SHADOW, 1.0)) - 1.0) / (CHANGED - 1.0)).clamp(0.0, 1.0);
    (beyond(1.0) - UNDECIDED).clamp(-1.0, shaded)
}

/// Each pixel's change against another picture under `pose`, and the share that is unchanged.
fn compare(seen: &Raster<Rgb>, other: &Pyramid, pose: &Pose) -> (Raster<f32>, f32) {
    let ([width, height], level) = (other.size(), other.level(1.0));
    let laid = Raster::from_fn(width, height, |x, y| {
        let [x, y] = pose.apply([x as f32 + 0.5, y as f32 + 0.5]);
        let inside = (0.0..width as f32).contains(&x) && (0.0..height as f32).contains(&y);
        inside.then(|| level.sample(&[x], &[y]).map(|[value]| value))
    });
    let gains = gains(seen.cells(), laid.cells());
    let changes = Raster::from_fn(width, height, |x, y| {
        let Some(own) = laid[(x, y)] else { return 0.0 };
        // No two photos agree to the pixel, so a colour halfway to any neighbour's will do.
        let near = [
            (x.saturating_sub(1), y),
            ((x + 1).min(width - 1), y),
            (x, y.saturating_sub(1)),
            (x, (y + 1).min(height - 1)),
        ];
        let (mut low, mut high) = (own, own);
        for other in near.iter().filter_map(|&at| laid[at]) {
            for c in 0..3 {
                low[c] = if other[c] < low[c] { other[c] } else { low[c] };
                high[c] = if other[c] > high[c] { other[c] } else { high[c] };
            }
        }
        for c in 0..3 {
            let halfway = |furthest: f32| (0.5 * (own[c] + furthest) * gains[c]).min(255.0);
            (low[c], high[c]) = (halfway(low[c]), halfway(high[c]));
        }
        change(seen[(x, y)].map(f32::from), low, high)
    });
    let unchanged = changes.cells().iter().filter(|&&change| change < -0.5).count();
    (changes, unchanged as f32 / (width * height) as f32)
}

fn in_place(seen: &Raster<Rgb>, other: &Pyramid) -> (Raster<f32>, f32) {
    compare(seen, other, &Pose::grid([0.0; 2], 1.0))
}

/// The comparison after the camera's move is undone, if that leaves more unchanged than the one in place.
fn steadied(seen: &Raster<Rgb>, other: &Pyramid, in_place: (Raster<f32>, f32)) -> (Raster<f32>, f32) {
    let pose = (in_place.1 < UNMOVED).then(|| register(&Pyramid::new(seen), other)).flatten();
    pose.map(|pose| compare(seen, other, &pose)).filter(|moved| moved.1 > in_place.1).unwrap_or(in_place)
}

impl Thumbnail {
    pub fn of(pyramid: &Pyramid) -> Self {
        let [width, height] = pyramid.size().map(|side| side as f32);
        let step = (width * height / AREA).sqrt();
        let pixels = pyramid.resample([0.0; 2], step, [width, height].map(|side| (side / step).round() as usize));
        Self { width: pixels.width(), bytes: pixels.cells().as_flattened().to_vec() }
    }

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
        self.pair(other).is_some_and(|(seen, other)| in_place(&thinned(seen), &Pyramid::new(&thinned(other))).1 > share)
    }

    /// Each pixel's change from another photo, and the other's pixels in this one's light. `None` unless it
    /// [is in place](Self::is_in_place) to this share.
    pub fn changes_beside(&self, other: &Self, share: f32) -> Option<(Raster<f32>, Raster<Rgb>)> {
        let (seen, other) = self.pair(other)?;
        let pyramid = Pyramid::new(&other);
        let changes = steadied(&seen, &pyramid, Some(in_place(&seen, &pyramid)).filter(|it| it.1 > share)?).0;
        let gains = gains(seen.cells(), other.map(|pixel| Some(pixel.map(f32::from))).cells());
        Some((blur(&changes, 1.0), other.map(|it| [0, 1, 2].map(|c| (gains[c] * f32::from(it[c])) as u8))))
    }

    /// For each of its pixels, from -1 where another photo shows the same to 1 where it shows something else. `None` if
    /// that is of another scene. The camera may have been held in a hand, and the exposure may differ.
    pub fn changes_from(&self, other: &Self) -> Option<Raster<f32>> {
        let (seen, other) = self.pair(other).map(|(seen, other)| (seen, Pyramid::new(&other)))?;
        let best = steadied(&seen, &other, in_place(&seen, &other));
        (best.1 > SAME_SCENE).then(|| blur(&best.0, 1.0))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::imaging::pose::Frame;

    /// Random tiles, seen under a pose and in a light, with a white square in front of them if `square`.
    fn scene(seed: u64, pose: Pose, gain: f32, square: bool) -> Thumbnail {
        Thumbnail::of(&Pyramid::new(&Raster::from_fn(320, 240, |x, y| {
            let [column, row] = pose.apply([x as f32, y as f32]).map(|place| (place / 17.0 + 50.0) as u64);
            let mut rng = fastrand::Rng::with_seed(seed << 20 | column << 10 | row);
            let is_square = square && (130..190).contains(&x) && (90..150).contains(&y);
            [(); 3].map(|()| if is_square { 255 } else { (gain * f32::from(rng.u8(30..170))) as u8 })
        })))
    }

    #[test]
    fn only_what_was_added_has_changed_though_the_camera_and_the_light_did() {
        let unmoved = Pose::grid([0.0; 2], 1.0);
        for pose in [unmoved, Frame::new([21.0, -17.0], 1.03, 0.04).pose()] {
            let changes = scene(1, pose, 1.2, true).changes_from(&scene(1, unmoved, 1.0, false)).unwrap();
            assert!(changes[(80, 60)] > 0.9 && changes[(30, 30)] < -0.5 && changes[(120, 90)] < -0.5);
            assert!(changes.cells().iter().filter(|&&change| change > 0.5).count() < 32 * 32);
        }
        assert!(scene(2, unmoved, 1.0, true).changes_from(&scene(1, unmoved, 1.0, true)).is_none());
    }
}
