//! `inspect`, on drawn boards.

use image::{Rgb, RgbImage};
use serde_json::json;

use crate::support::{Dir, jpeg};

/// A piece on a board: its place from the middle, and its colour.
type Piece = ([f32; 2], [u8; 3]);
/// The pieces of a faulty board, the places that are wrong, and how.
type Case<'a> = (&'a [Piece], &'a [[f32; 2]], &'a str);
const RED: [u8; 3] = [215, 40, 35];
const WHITE: [u8; 3] = [240, 240, 225];
const YELLOW: [u8; 3] = [240, 200, 30];
pub const GOOD: [Piece; 4] =
    [([-60.0, -32.0], RED), ([0.0, -32.0], WHITE), ([60.0, -32.0], YELLOW), ([-60.0, 32.0], WHITE)];

/// A green board with a dark plug and round pieces, which lie a little otherwise for each `seed`.
fn board_at(pieces: &[Piece], seed: u64, [x0, y0]: [f32; 2], turn: f32, light: f32) -> RgbImage {
    let mut rng = fastrand::Rng::with_seed(seed);
    let pieces =
        Vec::from_iter(pieces.iter().map(|(place, colour)| (place.map(|it| it + 3.0 * rng.f32() - 1.5), *colour)));
    let (sin, cos) = turn.sin_cos();
    let fine = RgbImage::from_fn(960, 720, |x, y| {
        let (across, down) = (x as f32 / 2.0 - x0, y as f32 / 2.0 - y0);
        let (x, y) = (cos * across + sin * down, cos * down - sin * across);
        let colour = match pieces.iter().find(|(place, _)| (x - place[0]).hypot(y - place[1]) < 14.0) {
            Some(piece) => piece.1,
            None if x.abs() > 100.0 || y.abs() > 68.0 => [190, 185, 175],
            None if x > 55.0 && y > 20.0 => [35, 35, 45],
            None => [30, 120, 70],
        };
        Rgb(colour.map(|value| (light * f32::from(value) + 8.0 * rng.f32()) as u8))
    });
    image::imageops::thumbnail(&fine, 480, 360)
}

/// One in the middle of the picture.
pub fn board(pieces: &[Piece], seed: u64) -> RgbImage {
    board_at(pieces, seed, [240.0, 180.0], 0.0, 1.0)
}

/// With the model `m` of so many good boards, and of a mug.
pub fn with_boards(count: u64) -> Dir {
    let dir = Dir::new();
    for seed in 0..count {
        let shift = seed as f32;
        dir.write(
            format!("board/{seed}.jpg"),
            jpeg(&board_at(&GOOD, seed, [220.0 + 5.3 * shift, 190.0 - 3.1 * shift], 0.04 * shift, 1.0)),
        );
    }
    dir.run("learn board @assets/learn/mug --model m").exits(0);
    dir
}

#[test]
fn a_good_board_passes_anywhere_at_any_turn_and_in_dimmer_light() {
    let dir = with_boards(8);
    for (seed, turn) in (20..).zip([0.0, 0.7, 1.6, 3.1, 4.4]) {
        dir.write(
            format!("new/{seed}.jpg"),
            jpeg(&board_at(&GOOD, seed, [200.0 + 20.0 * turn, 175.0], turn, 1.0 - 0.05 * turn)),
        );
    }
    let ran = dir.run("inspect new --model m --json").exits(0);
    assert_eq!((ran.column("label"), ran.stderr), (vec!["board".to_owned(); 5], String::new()));
    dir.run("inspect new --model m --tolerance 0.1").exits(1);
}

#[test]
fn faults_of_structure_are_pointed_at_and_named() {
    let (dir, [red, white, yellow, low]) = (with_boards(8), GOOD);
    let cases: [Case; 6] = [
        (&[white, yellow, low], &[red.0], "missing"),
        (&[red, white, yellow, low, ([0.0, 32.0], [40, 70, 220])], &[[0.0, 32.0]], "extra"),
        (&[red, white, yellow, low, ([0.0, 32.0], WHITE)], &[[0.0, 32.0]], "extra"),
        (&[(yellow.0, RED), white, (red.0, YELLOW), low], &[red.0, yellow.0], "moved"),
        (&[red, white, (yellow.0, [40, 70, 220]), low], &[yellow.0], "changed"),
        (&[([0.0, 32.0], RED), white, yellow, low], &[red.0, [0.0, 32.0]], "moved"),
    ];
    for (pieces, places, kind) in cases {
        dir.write("x.jpg", jpeg(&board(pieces, 30)));
        let row = dir.run("inspect x.jpg --model m --json --output x.png").exits(1).rows().remove(0);
        let sides = [0, 1, 2, 3].map(|side| row["faults"][0]["box"][side].as_f64().unwrap() as f32);
        let [x, y] = [sides[0].midpoint(sides[2]) - 240.0, sides[1].midpoint(sides[3]) - 180.0];
        assert!(places.iter().any(|place| (x - place[0]).hypot(y - place[1]) < 14.0), "{kind}: {row}");
        assert_eq!(row["faults"][0]["kind"], kind, "{pieces:?}: {row}");
        let picture = image::open(dir.path("x.png")).unwrap().into_rgb8();
        let (panel, zoom) = (picture.width() / 3, picture.height() as f32 / 360.0);
        let hot = picture[(panel + (zoom * (x + 240.0)) as u32, (zoom * (y + 180.0)) as u32)];
        assert!(hot[0] > 150 && hot[1] < 110, "{kind}: {hot:?}");
    }
}

#[test]
fn a_photo_without_a_known_part_does_not_pass_and_too_few_views_are_warned_of() {
    for count in [1, 3] {
        let dir = with_boards(count);
        dir.write("x.jpg", jpeg(&board(&GOOD[1..], 9)));
        let ran = dir.run("inspect @assets/stranger.jpg x.jpg --model m --json").exits(1).says("learn 8 or more");
        assert_eq!(
            (ran.column("label"), ran.column("passed")),
            (vec!["-".into(), "board".into()], vec!["false".into(); 2])
        );
        assert!(ran.rows()[0]["deviation"].is_null());
    }
}

#[test]
fn evaluate_gives_the_rates_and_saves_a_tolerance_that_inspect_uses() {
    let dir = with_boards(8);
    for seed in 20..23 {
        // What the user calls good has a small flaw that the learned views lack.
        let flawed = [GOOD[0], GOOD[1], GOOD[2], (GOOD[3].0, [120, 100, 70])];
        dir.write(format!("test/good/{seed}.jpg"), jpeg(&board(&flawed, seed)));
        dir.write(format!("test/faulty/{seed}.jpg"), jpeg(&board(&GOOD[1..], seed)));
    }
    dir.run("inspect test/good --model m").exits(1);
    let row = dir.run("evaluate test --model m --tune --json").exits(0).says("fewer than 20").rows().remove(0);
    assert_eq!([&row["auroc"], &row["passed"], &row["caught"]], [&json!(1.0); 3]);
    assert!(row["before"]["passed"].as_f64() < Some(1.0));
    dir.run("inspect test/good --model m").exits(0);
    dir.run("model remove --thresholds --model m").exits(0);
    dir.run("inspect test/good --model m").exits(1);
}

#[test]
fn each_thing_that_crosses_the_line_is_inspected_once() {
    let dir = with_boards(8);
    let pass = |pieces: &[Piece], places: &[u8]| {
        let frames =
            places.iter().map(|&step| jpeg(&board_at(pieces, 40, [130.0 + 22.0 * f32::from(step), 180.0], 0.0, 1.0)));
        let bare = jpeg(&board_at(&[], 0, [-500.0; 2], 0.0, 1.0));
        [frames.collect::<Vec<_>>().concat(), bare.repeat(75)].concat()
    };
    let (once, there_and_back) = (Vec::from_iter(0..22), [0, 1, 2, 3, 4, 5, 6, 7, 8, 8, 7, 6, 5, 4, 3, 2, 1]);
    dir.write("belt", [pass(&GOOD[1..], &once), pass(&GOOD, &there_and_back)].concat());
    let rows = dir.run("watch --input belt --model m --line 230,0,230,360 --inspect --json").exits(0).rows();
    let last = rows.last().unwrap();
    assert_eq!(last["counts"], json!({"board": {"forward": 2, "backward": 1}}));
    assert_eq!(last["inspected"], json!({"board": {"good": 1, "faulty": 1}}), "{rows:?}");
}
