//! Photos of as many made-up objects as are wanted, drawn in a fraction of a millisecond each.

use std::f32::consts::TAU;
use turnsight_images::Size;
use turnsight_images::pose::Point;

use fastrand::Rng;
use image::{Rgb, RgbImage};
use imageproc::drawing::{draw_filled_circle_mut, draw_filled_rect_mut};
use imageproc::rect::Rect;

const TIERS: usize = 4;
/// How many cells of print go round a tier, and down it.
const CELLS: [f32; 2] = [20.0, 3.0];

fn colour(rng: &mut Rng) -> [u8; 3] {
    [rng.u8(20..), rng.u8(20..), rng.u8(20..)]
}

/// Draws an object that is `height` pixels high, with its turntable `turn` of the way round. It is a stack of drums, each with
/// two colours and some print.
pub fn draw(photo: &mut RgbImage, object: usize, turn: f32, [x, y]: Point, height: f32) {
    let (mut rng, tier_height) = (Rng::with_seed(object as u64), height / TIERS as f32);
    for tier in 0..TIERS {
        let (radius, top) = (height * (0.18 + 0.2 * rng.f32()), y - 0.5 * height + tier as f32 * tier_height);
        let ([front, back, ink], start, print) =
            ([(); 3].map(|()| colour(&mut rng)), rng.f32(), rng.u64(..) & rng.u64(..));
        for column in (x - radius).ceil() as u32..((x + radius) as u32).min(photo.width()) {
            let across = (column as f32 + 0.5 - x) / radius;
            let (round, light) =
                ((across.asin() / TAU + turn + start + 1.0).fract(), 0.9 - 0.3 * (across + 0.3).powi(2));
            for row in top.ceil() as u32..((top + tier_height).ceil() as u32).min(photo.height()) {
                let cell = (round * CELLS[0]) as u32
                    + (CELLS[0] * ((row as f32 - top) / tier_height * CELLS[1]).floor()) as u32;
                let paint = if print >> cell & 1 == 1 { ink } else { [front, back][usize::from(round > 0.6)] };
                photo[(column, row)] = Rgb(paint.map(|value| (f32::from(value) * light) as u8));
            }
        }
    }
}

/// A grey table with a camera's noise.
pub fn table([width, height]: [u32; 2], seed: usize) -> RgbImage {
    let mut rng = Rng::with_seed(seed as u64);
    RgbImage::from_fn(width, height, |_, y| Rgb([(150 + 20 * y / height) as u8 + rng.u8(..5); 3]))
}

/// Overlapping discs and boxes, of the same share of a photo whatever its size.
pub fn clutter([width, height]: [u32; 2], seed: usize) -> RgbImage {
    let (mut rng, mut photo) = (Rng::with_seed(seed as u64), table([width, height], seed));
    for _ in 0..1000 {
        let (x, y, size) = (rng.i32(0..width as i32), rng.i32(0..height as i32), rng.u32(width / 100..width / 14));
        let paint = Rgb(colour(&mut rng));
        match rng.bool() {
            true => draw_filled_circle_mut(&mut photo, (x, y), size as i32 / 2, paint),
            false => {
                draw_filled_rect_mut(&mut photo, Rect::at(x, y).of_size(size, rng.u32(width / 100..width / 14)), paint)
            }
        }
    }
    photo
}

/// One object on a table.
pub fn portrait(object: usize, turn: f32) -> RgbImage {
    let mut photo = table([160; 2], object);
    draw(&mut photo, object, turn, [80.0; 2], 110.0);
    photo
}

/// Fills a backdrop with objects in so many columns and rows.
pub fn scene(mut photo: RgbImage, [columns, rows]: Size, object: impl Fn(usize) -> usize) -> RgbImage {
    let cell = [photo.width() as f32 / columns as f32, photo.height() as f32 / rows as f32];
    for place in 0..columns * rows {
        let centre = [cell[0] * ((place % columns) as f32 + 0.5), cell[1] * ((place / columns) as f32 + 0.5)];
        draw(&mut photo, object(place), 0.29 * place as f32 + 0.03, centre, 0.75 * cell[0].min(cell[1]));
    }
    photo
}

/// Photos that are meant to take long, with their names.
pub fn awkward(size @ [width, height]: [u32; 2]) -> Vec<(&'static str, RgbImage)> {
    let (mut rng, columns) = (Rng::with_seed(1), (width as usize / 55).min(32));
    let drawn =
        |colour: &mut dyn FnMut(u32, u32) -> [u8; 3]| RgbImage::from_fn(width, height, |x, y| Rgb(colour(x, y)));
    let cell = width / 80;
    vec![
        ("noise", drawn(&mut |_, _| colour(&mut rng))),
        ("checkerboard", drawn(&mut |x, y| [255 * ((x / cell + y / cell) % 2) as u8; 3])),
        ("dots", drawn(&mut |x, y| if x % 80 > 30 && y % 80 > 30 { [200, 40, 40] } else { [128; 3] })),
        ("strangers", scene(table(size, 1), [columns, columns * 3 / 4], |place| 1_000_000 + place)),
        ("known-on-a-table", scene(table(size, 1), [columns, columns * 3 / 4], |place| place % 100)),
        ("known-in-clutter", scene(clutter(size, 1), [columns, columns * 3 / 4], |place| place % 100)),
        ("copies-in-clutter", scene(clutter(size, 1), [columns, columns * 3 / 4], |_| 1)),
    ]
}
