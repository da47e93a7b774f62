//! What stands out from the colour that most of a thumbnail's frame has.

use turnsight_images::{Raster, Rgb};

/// The frame is this many pixels wide.
const FRAME: usize = 3;
/// A pixel stands out if a channel differs by so many levels.
const STANDS_OUT: u8 = 40;

fn frame(pixels: &Raster<Rgb>) -> impl Iterator<Item = (usize, usize)> + use<> {
    let (width, height) = (pixels.width(), pixels.height());
    let row = move |y: usize| {
        let gap = if y < FRAME || y + FRAME >= height { 0 } else { width.saturating_sub(2 * FRAME) };
        (0..width - gap).map(move |x| (if x < FRAME { x } else { x + gap }, y))
    };
    (0..height).flat_map(row)
}

/// Whether a pixel has another colour than most of the frame.
pub(super) fn standing_out(pixels: &Raster<Rgb>) -> impl Fn((usize, usize)) -> bool {
    let mut colours: Vec<Rgb> = frame(pixels).map(|at| pixels[at]).collect();
    let middle = colours.len() / 2;
    let usual = [0, 1, 2].map(|c| colours.select_nth_unstable_by_key(middle, |it| it[c]).1[c]);
    move |at| pixels[at].iter().zip(usual).any(|(a, b)| a.abs_diff(b) > STANDS_OUT)
}

/// The pixels of the frame that stand out, and how many it has in all.
pub(super) fn intruders(pixels: &Raster<Rgb>) -> (Vec<(usize, usize)>, f32) {
    let stands_out = standing_out(pixels);
    (frame(pixels).filter(|&at| stands_out(at)).collect(), frame(pixels).count() as f32)
}
