//! The picture that the attribute network sees: an object along its main axis, at a fixed size.

use multiversion::multiversion;
use turnsight_images::lanes::{ln, sum, whole};
use turnsight_images::pose::{Affine, Anchor};
use turnsight_network::Map;

use super::cut::Cut;

/// The width and height of a portrait.
pub(super) const SIZE: [usize; 2] = [64, 48];
const WIDTH: usize = SIZE[0];
/// How many standard deviations of the outline it spans.
const SPAN: f32 = 4.6;
/// How far a thin object is widened, from 0 for not at all to 1 for filling the portrait.
const WIDENING: f32 = 0.7;
/// Points are read at most this many pixels of the cut apart.
const LONGEST_STEP: f32 = 1.5;
/// As in training: this share of the lightness and so many levels are added before a logarithm.
const FLOOR_SHARE: f32 = 0.15;
const FLOOR_LEVELS: f32 = 4.0;
/// For the backdrop it is these levels, and the logarithm then has that factor.
const BACKDROP_LEVELS: f32 = 8.0;
const BACKDROP_FACTOR: f32 = 0.3;

/// Red, green and blue from 0 to 255, and how much of each pixel is object.
pub(super) type Row = [[f32; WIDTH]; 4];

pub(super) struct Portrait {
    pub rows: Vec<Row>,
    /// The mean colour around the object.
    pub backdrop: [f32; 3],
    /// From pixels of the cut to those of the portrait.
    pub from_cut: Affine,
}

/// Each pixel is the mean of `taps` points of the cut in a row. Beyond its edge, where there is no object, the cut has the
/// colours of the edge.
#[multiversion(targets("x86_64+avx+avx2"))]
fn rows(cut: &Cut, to_cut: &Affine, taps: f32) -> Vec<Row> {
    let word =
        |(&[red, green, blue], &inside): (&[u8; 3], &bool)| u32::from_le_bytes([red, green, blue, inside.into()]);
    let words: Vec<u32> = cut.pixels.cells().iter().zip(cut.mask.cells()).map(word).collect();
    let (width, limits) = (cut.pixels.width(), cut.pixels.size().map(|it| it as f32 - 1.001));
    let mut rows = vec![[[0.0; WIDTH]; 4]; SIZE[1]];
    for (y, row) in rows.iter_mut().enumerate() {
        for tap in 0..taps as usize {
            let (mut firsts, mut shares) = ([0; WIDTH], [[0.0; WIDTH]; 2]);
            for x in 0..WIDTH {
                let point = to_cut.apply([x as i32 as f32 + (tap as f32 + 0.5) / taps, y as f32 + 0.5]);
                let [across, down] = [0, 1].map(|axis| (point[axis] - 0.5).max(0.0).min(limits[axis]));
                (shares[0][x], shares[1][x]) = (across - across.floor(), down - down.floor());
                firsts[x] = whole(down.floor() * width as f32 + across.floor());
            }
            let mut corners = [[0; WIDTH]; 4];
            for x in 0..WIDTH {
                let block = &words[firsts[x] as usize..][..width + 2];
                (corners[0][x], corners[1][x], corners[2][x], corners[3][x]) =
                    (block[0], block[1], block[width], block[width + 1]);
            }
            for (channel, sums) in row.iter_mut().enumerate() {
                for x in 0..WIDTH {
                    let value = |corner: usize| (corners[corner][x] >> (8 * channel) & 0xff) as i32 as f32;
                    let upper = value(0) + shares[0][x] * (value(1) - value(0));
                    let lower = value(2) + shares[0][x] * (value(3) - value(2));
                    sums[x] += (upper + shares[1][x] * (lower - upper)) * (1.0 / taps);
                }
            }
        }
    }
    rows
}

/// The network's input, as `tools/training/attributes.py` has it: the colours relative to the object's own lightness, the
/// mask, that lightness, and the backdrop relative to it.
#[multiversion(targets("x86_64+avx+avx2"))]
pub(super) fn input(portrait: &Portrait, values: &mut [i16]) {
    let (mut light, mut area) = ([0.0; WIDTH], [0.0; WIDTH]);
    for [red, green, blue, inside] in &portrait.rows {
        for x in 0..WIDTH {
            light[x] += inside[x] * (red[x] + green[x] + blue[x]);
            area[x] += 3.0 * inside[x];
        }
    }
    let level = sum(&light) / (sum(&area) + 1e-3);
    let floor = FLOOR_SHARE * level + FLOOR_LEVELS;
    let backdrop =
        portrait.backdrop.map(|value| BACKDROP_FACTOR * ((value + BACKDROP_LEVELS) / (level + BACKDROP_LEVELS)).ln());
    for (cells, row) in values.as_chunks_mut::<8>().0.as_chunks_mut::<WIDTH>().0.iter_mut().zip(&portrait.rows) {
        let (mut planes, inside) = ([[0; WIDTH]; 8], &row[3]);
        for channel in 0..3 {
            for x in 0..WIDTH {
                planes[channel][x] =
                    Map::fixed(2.0 * inside[x] * ln((row[channel][x] + floor) * (1.0 / (level + floor))));
                planes[5 + channel][x] = Map::fixed((1.0 - inside[x]) * backdrop[channel]);
            }
        }
        for x in 0..WIDTH {
            (planes[3][x], planes[4][x]) = (Map::fixed(inside[x]), Map::fixed(inside[x] * level / 128.0));
        }
        for (x, cell) in cells.iter_mut().enumerate() {
            cell.iter_mut().zip(&planes).for_each(|(value, plane)| *value = plane[x]);
        }
    }
}

impl Portrait {
    /// `warp` moves the frame about the object's centre, in units in which the object is about round.
    pub fn new(cut: &Cut, warp: &Affine) -> Self {
        let ([long, short], [width, height]) = (cut.axis.deviations, SIZE.map(|side| side as f32));
        let across = long.powf(1.0 - WIDENING) * short.powf(WIDENING);
        let to_cut = Anchor::new(cut.centre, 1.0, cut.axis.angle)
            .pose()
            .after(&Affine([[SPAN * long, 0.0, 0.0], [0.0, SPAN * across, 0.0]]))
            .after(warp)
            .after(&Affine([[1.0 / width, 0.0, -0.5], [0.0, 1.0 / height, -0.5]]));
        // A long object is reduced more along its axis.
        let taps = (SPAN * long / width / LONGEST_STEP).ceil();
        Self { rows: rows(cut, &to_cut, taps), backdrop: cut.backdrop, from_cut: to_cut.inverse() }
    }
}
