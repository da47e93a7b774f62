//! Text on pictures, and places for it where it covers no other text.

use std::sync::LazyLock;

use ab_glyph::{Font, FontRef};
use image::{Rgb, RgbImage};
use imageproc::drawing::{draw_filled_rect_mut, draw_text_mut, text_size};
use imageproc::rect::Rect;
use turnsight_images::boxes::Bounds;

use super::BLACK;

static FONT: LazyLock<FontRef> =
    LazyLock::new(|| FontRef::try_from_slice(dejavu::sans::regular()).expect("the built-in font is whole"));

/// The room at each end of a caption, as a share of its height.
const PADDING: f32 = 0.2;
/// How many lines from its box a caption may be put.
const FURTHEST: usize = 3;

/// Whether the font has a text's letters, and they need no joining and run from left to right.
pub fn can_write(text: &str) -> bool {
    text.chars().all(|letter| {
        FONT.glyph_id(letter).0 != 0 && !matches!(letter, '\u{590}'..='\u{8ff}' | '\u{fb1d}'..='\u{feff}')
    })
}

/// The width of a caption that is `height` pixels high.
pub fn width(text: &str, height: f32) -> f32 {
    text_size(height, &*FONT, text).0 as f32 + (2.0 * PADDING * height).ceil()
}

pub fn draw(image: &mut RgbImage, text: &str, Bounds { left, top, right, bottom }: Bounds, colour: Rgb<u8>) {
    let (width, height) = (right - left, bottom - top);
    draw_filled_rect_mut(image, Rect::at(left as i32, top as i32).of_size(width as u32, height as u32), colour);
    draw_text_mut(image, BLACK, (left + PADDING * height) as i32, top as i32, height, &*FONT, text);
}

/// A place for a caption of this size near its box, within the picture and clear of those in `taken`. Of such places it is
/// the nearest that covers least of the other boxes.
pub fn place(
    own: Bounds,
    [width, height]: [f32; 2],
    frame: [f32; 2],
    taken: &[Bounds],
    boxes: &[Bounds],
) -> Option<Bounds> {
    let (Bounds { left, top, right, bottom }, mut tops) =
        (own, vec![own.top - height, own.bottom, own.top, own.bottom - height]);
    tops.extend((1..FURTHEST).flat_map(|line| [top - (line + 1) as f32 * height, bottom + line as f32 * height]));
    let places = tops
        .into_iter()
        .flat_map(|y| [left, right - width].map(|x| [x.min(frame[0] - width).max(0.0).floor(), y.floor()]));
    let places = places
        .map(|[x, y]| Bounds::new(x, y, x + width, y + height))
        .filter(|it| it.top >= 0.0 && it.right <= frame[0] && it.bottom <= frame[1]);
    let covered =
        |place: Bounds| boxes.iter().filter(|&&other| other != own).map(|&other| place.shared_area(other)).sum::<f32>();
    let free = places.enumerate().filter(|(_, place)| taken.iter().all(|&other| place.shared_area(other) == 0.0));
    let cost = |&(rank, place): &(usize, Bounds)| 0.04 * rank as f32 + covered(place) / (width * height);
    free.min_by(|a, b| cost(a).total_cmp(&cost(b))).map(|best| best.1)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn european_scripts_are_written_and_others_are_not() {
        assert_eq!(
            ["crème", "чашка", "κούπα", "杯子", "كوب", "כוס"].map(can_write),
            [true, true, true, false, false, false]
        );
    }

    #[test]
    fn the_captions_of_a_tight_row_stay_apart_and_in_the_picture() {
        let boxes: Vec<Bounds> =
            (0..8u8).map(|n| 30.0 * f32::from(n)).map(|x| Bounds::new(x, 5.0, x + 28.0, 60.0)).collect();
        let mut taken: Vec<Bounds> = Vec::new();
        for &own in &boxes {
            let caption = place(own, [80.0, 16.0], [240.0, 120.0], &taken, &boxes).unwrap();
            assert!(
                caption.shared_area(Bounds::new(0.0, 0.0, 240.0, 120.0)) == 80.0 * 16.0
                    && caption.left < own.right
                    && caption.right > own.left
            );
            assert!(taken.iter().all(|&other| other.shared_area(caption) == 0.0));
            taken.push(caption);
        }
        assert_eq!(place(boxes[0], [300.0, 16.0], [240.0, 120.0], &[], &boxes), None);
    }
}
