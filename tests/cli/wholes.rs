//! Learning all of an object, and finding neither more nor less than it.

use image::{Rgb, RgbImage, imageops};
use imageproc::drawing::{draw_filled_circle_mut, draw_filled_rect_mut};
use imageproc::rect::Rect;
use turnsight_recognize::Model;

use crate::locating::assert_all_found;
use crate::support::{Dir, clutter, paste, sample, table, view};

/// The number of pixels in each of an object's outlines.
fn areas(dir: &Dir, model: &str, label: &str) -> Vec<usize> {
    let views = Model::open(dir.path(model)).unwrap().views(label).unwrap();
    views.iter().map(|view| view.mask.cells().iter().filter(|&&inside| inside).count()).collect()
}

#[test]
fn objects_that_nothing_holds_have_the_same_outlines_together_as_apart() {
    let (dir, objects) = (Dir::new(), ["carton", "rocket", "toadstool", "tower-a", "tower-b", "truck"]);
    for (number, object) in (0..).zip(objects) {
        // The photographer's shadow lies at the edge, somewhere else each time.
        let mut photo = RgbImage::from_pixel(480, 360, Rgb([75, 70, 66]));
        draw_filled_circle_mut(&mut photo, (40 + 70 * number, 400), 90, Rgb([20, 18, 18]));
        paste(&mut photo, &view(object, 1), [240.0, 160.0], 0.0, 1.2);
        dir.save(&format!("in/{object}/1.png"), &photo);
        dir.run(&format!("learn in/{object} --model {object}")).exits(0);
    }
    dir.run("learn in --model together").exits(0);
    for object in objects {
        let [together, apart] = ["together", object].map(|model| areas(&dir, model, object)[0] as f32);
        assert!((0.9..1.1).contains(&(together / apart)), "{object}: {together} and {apart}");
    }
}

/// A white plug with wires of these colours, on the samples' grey.
fn plug(wires: [[u8; 3]; 4]) -> RgbImage {
    RgbImage::from_fn(224, 224, |x, y| {
        let (x, y) = (x as i32 - 67, y as i32 - 47);
        let is_in_column = (8..82).contains(&x) && (x - 8) % 20 < 13;
        Rgb(match (x, y) {
            (_, 12..36) if is_in_column => [85, 80, 75],
            (0..90, 0..52) => [240, 238, 228],
            (_, 52..130) if is_in_column => wires[(x as usize - 8) / 20],
            _ => [140; 3],
        })
    })
}

#[test]
fn twins_that_differ_in_one_part_are_both_learned_whole() {
    let (dir, [blue, brown, black, yellow]) = (Dir::new(), [[20, 90, 200], [125, 75, 35], [30; 3], [240, 210, 40]]);
    for (label, wires) in [("a", [blue, brown, black, yellow]), ("b", [yellow, blue, brown, black])] {
        for shot in 0..4u8 {
            let (mut photo, turn) =
                (RgbImage::from_pixel(240, 180, Rgb([110, 155, 112])), 0.25 * f32::from(shot) - 0.4);
            paste(&mut photo, &plug(wires), [112.0 + 5.0 * f32::from(shot), 90.0], turn, 1.0);
            dir.save(&format!("in/{label}/{shot}.jpg"), &photo);
        }
    }
    dir.run("learn in --model together").exits(0);
    for label in ["a", "b"] {
        dir.run(&format!("learn in/{label} --model {label}")).exits(0);
        assert_eq!(areas(&dir, "together", label), areas(&dir, label, label));
    }
}

fn dots(count: i32, shot: i32) -> RgbImage {
    let mut photo = table(480, 360);
    for dot in 0..count {
        let centre = (225 + 8 * shot + 84 * dot - 42 * (count - 1), 160 + 9 * shot + (2 - shot) * 3 * dot);
        draw_filled_circle_mut(&mut photo, centre, 30, Rgb([200, 30, 40]));
    }
    photo
}

#[test]
fn marks_that_move_together_are_one_object() {
    let dir = Dir::new();
    for count in 1..=3 {
        (0..4).for_each(|shot| dir.save(&format!("learn/{count}/{shot}.png"), &dots(count, shot)));
        dir.save(&format!("test/{count}.png"), &dots(count, 4));
    }
    dir.run("learn learn --model m").exits(0);
    assert_eq!(dir.run("classify test --model m --json").exits(0).column("label"), ["1", "2", "3"]);
    assert_all_found(&dir, &dots(3, 4), &[("3", [143, 154, 371, 226])]);
}

#[test]
fn a_small_thing_is_found_on_a_large_one() {
    let (dir, mut photo) = (Dir::new(), table(640, 480));
    draw_filled_rect_mut(&mut photo, Rect::at(100, 70).of_size(440, 340), Rgb([20, 30, 90]));
    imageops::overlay(&mut photo, &clutter(400, 300, 3), 120, 90);
    // Without a camera's noise it would be a screen, where nothing lies on anything.
    let mut rng = fastrand::Rng::with_seed(0);
    photo.iter_mut().for_each(|value| *value = value.saturating_add_signed(rng.i8(-3..=3)));
    dir.save("book/1.png", &photo);
    dir.run("learn book @assets/learn/carton @assets/learn/mug --model m").exits(0);
    let book = ("book", [100, 70, 540, 410]);
    assert_all_found(&dir, &photo, &[book]);
    let carton = paste(&mut photo, &sample("carton"), [280.0, 230.0], 0.1, 0.9);
    assert_all_found(&dir, &photo, &[book, ("carton", carton)]);
}

#[test]
fn a_reflection_is_no_second_object() {
    let (dir, counter) = (Dir::with_model(), Rgb([60, 48, 42]));
    let mut scene = RgbImage::from_pixel(640, 480, counter);
    let expected = [("carton", 130.0), ("toadstool", 320.0), ("tower-a", 510.0)]
        .map(|(object, x)| (object, paste(&mut scene, &sample(object), [x, 130.0], 0.0, 1.0)));
    for (_, [left, top, right, bottom]) in expected {
        for (x, y) in (left..right).flat_map(|x| (top..bottom).map(move |y| (x, y))) {
            let faint =
                |channel: usize| (0.45 * f32::from(scene[(x, y)][channel]) + 0.55 * f32::from(counter[channel])) as u8;
            scene[(x, 2 * bottom - y)] = Rgb([0, 1, 2].map(faint));
        }
    }
    assert_all_found(&dir, &scene, &expected);
}
