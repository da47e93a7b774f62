//! Teaching by hand, correcting outlines, strangers, and flat pictures.

use image::{Rgb, RgbImage, Rgba, RgbaImage, imageops};
use imageproc::drawing::{draw_filled_circle_mut, draw_filled_rect_mut};
use imageproc::rect::Rect;
use turnsight_recognize::{Correction, Error, Model, correct};

use crate::support::{Dir, clutter, paste, sample, table, view};

const SKIN: Rgb<u8> = Rgb([150, 100, 70]);

/// A person who sways, and holds something up.
fn held(object: Option<&RgbImage>, shot: i32) -> RgbImage {
    let (mut scene, sway) = (table(480, 360), 9 * (shot % 3) - 4 * shot);
    draw_filled_rect_mut(&mut scene, Rect::at(50 + sway, 200).of_size(220, 160), Rgb([110, 30, 120]));
    draw_filled_circle_mut(&mut scene, (160 + sway, 140), 66, SKIN);
    draw_filled_rect_mut(&mut scene, Rect::at(285 - 3 * sway, 230).of_size(44, 130), SKIN);
    object.iter().for_each(|it| _ = paste(&mut scene, it, [275.0 - 2.0 * sway as f32, 200.0], 0.0, 0.9));
    scene
}

/// The share of each of an object's outlines that has this colour.
fn shares(dir: &Dir, label: &str, Rgb(colour): Rgb<u8>) -> Vec<f32> {
    let share = |view: &turnsight_recognize::LearnedView| {
        let inside = || view.pixels.cells().iter().zip(view.mask.cells()).filter(|it| *it.1);
        inside().filter(|it| it.0.iter().zip(colour).all(|(a, b)| a.abs_diff(b) < 12)).count() as f32
            / inside().count() as f32
    };
    Model::open(dir.path("m")).unwrap().views(label).unwrap().iter().map(share).collect()
}

#[test]
fn teaching_a_second_object_takes_the_person_out_of_the_first() {
    let dir = Dir::new();
    for (object, first) in [("mug", 0), ("truck", 2)] {
        (0..6)
            .for_each(|it| dir.save(&format!("{object}/{it}.png"), &held(Some(&view(object, it)), first + it as i32)));
        dir.save(&format!("test/{object}.png"), &held(Some(&sample(object)), 9));
    }
    dir.save("test/with-nothing.png", &held(None, 4));
    dir.save("test/with-stranger.png", &held(Some(&sample("toadstool")), 5));
    dir.run("learn mug --model m").exits(0);
    assert!(shares(&dir, "mug", SKIN).iter().any(|&share| share > 0.15));
    let views = || Model::open(dir.path("m")).unwrap().views("mug").unwrap();
    assert!(
        views().iter().all(|it| (3 * it.pixels.width()).abs_diff(4 * it.pixels.height()) < 4),
        "it keeps whole photos"
    );
    dir.run("learn truck --model m").exits(0).says("mug: left out of its outlines");
    assert!(views().iter().all(|it| it.pixels.width() < 240), "and then crops them");
    assert!(["mug", "truck"].iter().flat_map(|it| shares(&dir, it, SKIN)).all(|share| share < 0.1));
    assert_eq!(dir.run("classify test --model m --json").column("label"), ["mug", "truck", "-", "-"]);
}

pub const BLOCK: Rgb<u8> = Rgb([230, 40, 200]);

/// Learns a mug with a block that is joined to it as the model `m`. Returns the block's middle in the first view, in shares.
pub fn mug_on_a_block(dir: &Dir) -> [f32; 2] {
    for number in 0..3 {
        let mut picture =
            RgbaImage::from_fn(300, 300, |x, y| match (100..200).contains(&x) && (170..260).contains(&y) {
                true => Rgba([BLOCK[0], BLOCK[1], BLOCK[2], 255]),
                false => Rgba([0; 4]),
            });
        let mut mug = RgbImage::new(300, 300);
        paste(&mut mug, &view("mug", number), [150.0, 130.0], 0.0, 1.0);
        mug.enumerate_pixels()
            .filter(|it| it.2.0 != [0; 3])
            .for_each(|(x, y, &Rgb([r, g, b]))| picture[(x, y)] = Rgba([r, g, b, 255]));
        dir.write(format!("mug/{number}.png"), "");
        picture.save(dir.path(format!("mug/{number}.png"))).unwrap();
    }
    dir.run("learn mug --model m").exits(0);
    [0.5, 0.75]
}

#[test]
fn a_click_corrects_every_view_and_a_rebuild_keeps_that() {
    let dir = Dir::new();
    let [x, y] = mug_on_a_block(&dir);
    let (path, has_block) =
        (dir.path("m"), || Vec::from_iter(shares(&dir, "mug", BLOCK).iter().map(|&share| share > 0.1)));
    let id = Model::open(&path).unwrap().views("mug").unwrap()[0].id;
    let say = |bounds: [f32; 4], is_object| correct(&path, "mug", &Correction::new(id, bounds, is_object));
    assert!(has_block() == [true; 3] && say([x, y, x, y], false).unwrap() == 3);
    dir.run("model rebuild --model m").exits(0);
    assert_eq!(has_block(), [false; 3]);
    assert!(say([x, y, x, y], true).unwrap() == 3 && has_block() == [true; 3]);
    assert!(say([0.0, 0.0, 1.0, 0.62], true).unwrap() == 3 && has_block() == [false; 3]);
    let before = dir.read("m");
    for bounds in [[0.0, 0.0, 1.0, 1.0], [0.5, 0.5, 2.0, 0.6], [f32::NAN; 4]] {
        assert!(matches!(say(bounds, false), Err(Error::BadCorrection(_))) && dir.read("m") == before);
    }
}

#[test]
fn a_stranger_that_was_named_gets_no_label_until_it_is_forgotten() {
    let dir = Dir::new();
    dir.run("learn @assets/learn/tower-a --model m").exits(0);
    dir.save("other.png", &crate::support::with_sticker(sample("tower-a")));
    let labels = || {
        dir.run("classify @assets/test/tower-a/01.jpg other.png --min-confidence 0.01 --model m --json").column("label")
    };
    assert_eq!(labels(), ["tower-a"; 2]);
    dir.run("learn --strangers other.png --model m").exits(0).says("1 photo of strangers");
    dir.run("model rebuild --model m").exits(0);
    assert_eq!((labels(), dir.objects("m")), (vec!["tower-a".into(), "-".into()], vec!["tower-a 8".into()]));
    dir.run("model remove --strangers --model m").exits(0);
    assert_eq!(labels(), ["tower-a"; 2]);
}

#[test]
fn the_desk_that_objects_were_learned_on_gets_no_label() {
    let (dir, mut desk) = (Dir::new(), clutter(520, 320, 4));
    paste(&mut desk, &sample("mug"), [90.0, 110.0], 0.0, 0.8);
    dir.save("desk.png", &desk);
    dir.run("learn @assets/learn/mug --model m").exits(0);
    assert_eq!(dir.run("classify desk.png --model m --json").column("label"), ["mug"]);
    for number in 0..4 {
        let mut scene = desk.clone();
        paste(&mut scene, &view("truck", number), [290.0, 170.0], 0.0, 1.2);
        dir.save(&format!("truck/{number}.png"), &scene);
    }
    dir.run("learn truck --model m").exits(0);
    assert_eq!(dir.run("classify desk.png truck/1.png --model m --json").column("label"), ["-", "truck"]);
}

#[test]
fn a_turn_there_and_back_gives_no_angles() {
    let dir = Dir::new();
    for (number, step) in [0, 2, 4, 6, 8, 7, 5, 3, 1].into_iter().enumerate() {
        dir.copy(&format!("assets/{}/truck/{step:02}.jpg", ["learn", "test"][step % 2]), format!("truck/{number}.jpg"));
    }
    dir.run("learn truck --model m").exits(0);
    assert_eq!(dir.run("classify @assets/test/truck/01.jpg --model m --json").exits(0).column("angle"), ["-"]);
}

/// Pixel art of 32 pixels, which is the same left and right.
fn sprite(seed: u64) -> RgbaImage {
    let mut rng = fastrand::Rng::with_seed(seed);
    let colours = [(); 2].map(|()| Rgba([rng.u8(110..), rng.u8(110..), rng.u8(60..), 255]));
    let cells: Vec<_> = (0..32)
        .map(|cell| if cell % 4 == 3 || rng.f32() < 0.6 { colours[rng.usize(..2)] } else { Rgba([0; 4]) })
        .collect();
    RgbaImage::from_fn(32, 32, |x, y| cells[(y / 4 * 4 + x.min(31 - x) / 4) as usize])
}

#[test]
fn small_transparent_sprites_are_found_on_a_screen_at_other_scales() {
    let (dir, mut screen) = (Dir::new(), RgbaImage::from_pixel(640, 300, Rgba([24, 26, 40, 255])));
    for (seed, side) in (0..4).zip([32, 48, 96, 64]) {
        draw_filled_rect_mut(
            &mut screen,
            Rect::at(15 + 155 * seed, 80).of_size(140, 140),
            Rgba([60, 40 + 9 * seed as u8, 80, 255]),
        );
        let shown = imageops::resize(&sprite(seed as u64), side, side, imageops::Nearest);
        imageops::overlay(&mut screen, &shown, 35 + 155 * i64::from(seed), 100);
        dir.write(format!("in/{seed}/it.png"), "");
        sprite(seed as u64).save(dir.path(format!("in/{seed}/it.png"))).unwrap();
    }
    screen.save(dir.path("screen.png")).unwrap();
    dir.run("learn in/0 in/1 in/2 --model m").exits(0);
    let row = dir.run("locate screen.png --model m --json").exits(0).rows().remove(0);
    let place =
        |it: &serde_json::Value| format!("{} {}", it["label"].as_str().unwrap(), it["box"][0].as_u64().unwrap() / 155);
    let mut found = Vec::from_iter(row["objects"].as_array().unwrap().iter().map(place));
    found.sort();
    assert_eq!(found, ["0 0", "1 1", "2 2"]);
}

#[test]
fn a_whole_turn_is_all_round_and_a_quarter_is_not() {
    let dir = Dir::new();
    (0..3).for_each(|number| dir.save(&format!("quarter/{number}.png"), &view("truck", number)));
    dir.run("learn quarter --model quarter.model").exits(0);
    dir.run("learn @assets/learn/truck --model truck.model").exits(0);
    let is_round = |label| Model::open(dir.path(format!("{label}.model"))).unwrap().is_all_round(label).unwrap();
    assert_eq!([is_round("truck"), is_round("quarter")], [true, false]);
}
