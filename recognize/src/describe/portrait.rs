//! The picture that the attribute network sees: an object along its main axis, at a fixed size.

use turnsight_network::Map;

use super::cut::Cut;
use crate::imaging::pose::{Frame, Point, Pose};

/// The width and height of a portrait.
pub(super) const SIZE: [usize; 2] = [64, 48];
/// How many standard deviations of the outline it spans.
const SPAN: f32 = 4.6;
/// How far a thin object is widened, from 0 for not at all to 1 for filling the portrait.
const WIDENING: f32 = 0.7;

pub(super) struct Portrait {
    /// Red, green and blue from 0 to 255, and how much of the pixel is object.
    pub pixels: Vec<[f32; 4]>,
    /// The mean colour around the object.
    pub backdrop: [f32; 3],
    /// From pixels of the cut to those of the portrait.
    pub from_cut: Pose,
}

/// The cut's colours and mask at a point, interpolated. Beyond its edge, where there is no object, that of the edge.
#[inline(always)]
fn sample(cut: &Cut, [x, y]: Point) -> [f32; 4] {
    let (width, height) = (cut.pixels.width(), cut.pixels.height());
    let [(x, across), (y, down)] = [(x, width), (y, height)].map(|(place, length)| {
        let place = (place - 0.5).max(0.0).min(length as f32 - 1.001);
        (place as usize, place - place as u32 as f32)
    });
    let mut sum = [0.0; 4];
    let corners = [
        (0, (1.0 - across) * (1.0 - down)),
        (1, across * (1.0 - down)),
        (width, (1.0 - across) * down),
        (width + 1, across * down),
    ];
    for (offset, weight) in corners {
        let ([red, green, blue], inside) =
            (cut.pixels.cells()[y * width + x + offset], cut.mask.cells()[y * width + x + offset]);
        sum.iter_mut()
            .zip([red, green, blue, inside.into()])
            .for_each(|(sum, value)| *sum += weight * f32::from(value));
    }
    sum
}

impl Portrait {
    /// `warp` moves the frame about the object's centre, in units in which the object is about round.
    pub fn new(cut: &Cut, warp: &Pose) -> Self {
        let ([long, short], [width, height]) = (cut.axis.deviations, SIZE.map(|side| side as f32));
        let across = long.powf(1.0 - WIDENING) * short.powf(WIDENING);
        let to_cut = Frame::new(cut.centre, 1.0, cut.axis.angle)
            .pose()
            .after(&Pose([[SPAN * long, 0.0, 0.0], [0.0, SPAN * across, 0.0]]))
            .after(warp)
            .after(&Pose([[1.0 / width, 0.0, -0.5], [0.0, 1.0 / height, -0.5]]));
        // A long object is reduced more along its axis, so each pixel is the mean of several points in a row.
        let taps = (SPAN * long / width / 1.5).ceil();
        let pixel = |at: usize| {
            let mut sum = [0.0; 4];
            for tap in 0..taps as usize {
                let point = [(at % SIZE[0]) as f32 + (tap as f32 + 0.5) / taps, (at / SIZE[0]) as f32 + 0.5];
                sum.iter_mut().zip(sample(cut, to_cut.apply(point))).for_each(|(sum, value)| *sum += value);
            }
            sum.map(|sum| sum / taps)
        };
        Self { pixels: (0..SIZE[0] * SIZE[1]).map(pixel).collect(), backdrop: cut.backdrop, from_cut: to_cut.inverse() }
    }

    /// The network's input, as `assets/training/attributes.py` has it: the colours relative to the object's own
    /// lightness, the mask, that lightness, and the backdrop relative to it.
    pub fn input(&self) -> Map {
        let (light, area) = self.pixels.iter().fold((0.0, 1e-3), |(light, area), &[red, green, blue, inside]| {
            (light + inside * (red + green + blue), area + 3.0 * inside)
        });
        let level = light / area;
        let floor = 0.15 * level + 4.0;
        let logs: [f32; 256] = std::array::from_fn(|value| 2.0 * ((value as f32 + floor) / (level + floor)).ln());
        let backdrop = self.backdrop.map(|value| 0.3 * ((value + 8.0) / (level + 8.0)).ln());
        let mut map = Map::new(SIZE, 8);
        for (y, row) in self.pixels.chunks(SIZE[0]).enumerate() {
            for (cell, &[red, green, blue, inside]) in map.row_mut(y).as_chunks_mut().0.iter_mut().zip(row) {
                let [red, green, blue] =
                    [red, green, blue].map(|value| inside * logs[usize::from((value + 0.5) as u8)]);
                let around = backdrop.map(|value| (1.0 - inside) * value);
                *cell =
                    [red, green, blue, inside, inside * level / 128.0, around[0], around[1], around[2]].map(Map::fixed);
            }
        }
        map
    }
}
