//! The black bars that pad a video or a data set's pictures to another shape. Between them, a whole photo passes for a thing.

use crate::boxes::Bounds;
use crate::{Raster, Rgb};

/// No channel of a bar is brighter, in spite of compression.
const BLACK: u8 = 5;
/// Compression smears a bar's edge over this many pixels.
const SMEAR: usize = 8;
/// Just inside a bar, at least this share of the picture is not black, and it is at least that share of the whole.
const LIT: f32 = 0.9;
const LEAST_PICTURE: f32 = 0.25;

/// Where the picture starts and ends along an axis of this length. `line` gives the pixels across it.
fn between<Line: ExactSizeIterator<Item = Rgb>>(length: usize, line: impl Fn(usize) -> Line) -> [usize; 2] {
    let is_black = |pixel: &Rgb| pixel.iter().all(|&value| value <= BLACK);
    let is_bar = |&place: &usize| line(place).all(|pixel| is_black(&pixel));
    let is_lit =
        |place: usize| line(place).filter(|pixel| !is_black(pixel)).count() as f32 > LIT * line(place).len() as f32;
    let [before, after] = [(0..length).take_while(is_bar).count(), (0..length).rev().take_while(is_bar).count()];
    let [start, end] = [before + SMEAR, length.saturating_sub(after + SMEAR)];
    let is_padded = before.min(after) > 0 && end as f32 > start as f32 + LEAST_PICTURE * length as f32;
    if is_padded && is_lit(start) && is_lit(end - 1) { [start, end] } else { [0, length] }
}

/// The picture without its bars.
pub fn frame(pixels: &Raster<Rgb>) -> Bounds {
    let [top, bottom] = between(pixels.height(), |y| pixels.row(y).iter().copied());
    let [left, right] = between(pixels.width(), |x| (0..pixels.height()).map(move |y| pixels[(x, y)]));
    Bounds::from([left, top, right, bottom].map(|side| side as f32))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn bars_run_from_side_to_side_and_a_thing_on_black_has_none() {
        let lit = |is_lit: fn(usize, usize) -> bool| {
            frame(&Raster::from_fn(100, 100, |x, y| [90 * u8::from(is_lit(x, y)); 3]))
        };
        assert_eq!(lit(|_, y| (10..80).contains(&y)), Bounds::new(0.0, 18.0, 100.0, 72.0));
        assert_eq!(lit(|x, _| (20..80).contains(&x)), Bounds::new(28.0, 0.0, 72.0, 100.0));
        for whole in [lit(|x, y| (10..80).contains(&x) && (10..80).contains(&y)), lit(|_, y| y < 80), lit(|_, _| false)]
        {
            assert_eq!(whole, Bounds::new(0.0, 0.0, 100.0, 100.0));
        }
    }
}
