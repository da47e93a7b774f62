//! The side that is seen, the turn in the picture, and mirrors.

use image::{Rgb, RgbImage, imageops};
use serde_json::Value;

use crate::support::{Dir, amid_clutter, paste, sample, table, view};

fn degrees_apart(value: &Value, expected: f64) -> f64 {
    ((value.as_f64().unwrap() - expected + 180.0).rem_euclid(360.0) - 180.0).abs()
}

/// The median error on the truck's views in between, if the first learned one is at `start` degrees.
fn median_error(dir: &Dir, model: &str, start: f64) -> f64 {
    let rows = dir.run(&format!("classify @assets/test/truck --model {model} --json")).exits(0).rows();
    let mut errors: Vec<f64> = rows
        .iter()
        .zip(0..)
        .map(|(row, view)| degrees_apart(&row["angle"], start + 22.5 + 45.0 * f64::from(view)))
        .collect();
    errors.sort_by(f64::total_cmp);
    errors[errors.len() / 2]
}

#[test]
fn the_angle_lies_between_views_that_have_it_in_their_names_or_form_a_ring() {
    let dir = Dir::with_model();
    assert!(median_error(&dir, "m", 0.0) < 8.0);
    for number in 0..8 {
        dir.save(&format!("named/{}__{}.png", number * 3 % 8, (100 + 45 * number) % 360), &view("truck", number));
    }
    dir.run("learn named --label truck --model named.model").exits(0);
    dir.run("model merge named.model --model merged").exits(0);
    assert!(median_error(&dir, "named.model", 100.0) < 8.0 && median_error(&dir, "merged", 100.0) < 8.0);
}

#[test]
fn views_in_no_order_or_of_part_of_a_turn_give_no_angle() {
    for order in [&[0, 3, 6, 1, 5, 2, 7, 4][..], &[0, 1, 2], &[0, 1, 2, 3], &[0, 1, 2, 3, 4], &[0, 1, 2, 3, 4, 5]] {
        let dir = Dir::new();
        order
            .iter()
            .zip(0..)
            .for_each(|(&number, name)| dir.save(&format!("truck/{name}.png"), &view("truck", number)));
        dir.run("learn truck --model m").exits(0);
        let row = dir.run("classify @assets/test/truck/01.jpg --model m --json").exits(0).rows().remove(0);
        assert!(row["angle"].is_null() && degrees_apart(&row["turn"], 0.0) < 15.0, "{row}");
    }
}

#[test]
fn the_turn_of_an_arrow_card_tells_left_from_right() {
    let dir = Dir::new();
    let card = RgbImage::from_fn(224, 224, |x, y| match (x, y.abs_diff(112)) {
        (55..115, 0..12) => Rgb([20, 40, 160]),
        (115..170, off) if off < (170 - x) * 2 / 3 => Rgb([20, 40, 160]),
        (40..184, 0..50) => Rgb([240, 200, 40]),
        _ => Rgb([150; 3]),
    });
    dir.save("arrow/1.png", &card);
    dir.run("learn arrow --model m").exits(0);
    for turn in [0.0f32, 40.0, 90.0, 180.0, -120.0] {
        let mut scene = table(320, 300);
        paste(&mut scene, &card, [160.0, 150.0], turn.to_radians(), 1.0);
        dir.save("scene.png", &scene);
        let classified = dir.run("classify scene.png --model m --json").exits(0).rows().remove(0);
        let located = dir.run("locate scene.png --model m --json").exits(0).rows()[0]["objects"][0].take();
        assert!(
            [&classified, &located].iter().all(|it| degrees_apart(&it["turn"], turn.into()) < 5.0),
            "{turn}: {classified} {located}"
        );
    }
}

/// A label full of print, which a mirror changes.
fn poster() -> RgbImage {
    let (mut poster, print) = (RgbImage::from_pixel(224, 224, Rgb([150; 3])), crate::support::clutter(300, 380, 9));
    let mut print = imageops::resize(&print, 130, 170, imageops::Triangle);
    print.pixels_mut().for_each(|pixel| pixel[2] = pixel[0].wrapping_add(90) / 3);
    imageops::overlay(&mut poster, &print, 47, 27);
    poster
}

#[test]
fn a_mirrored_photo_gets_the_same_label_unless_the_mirror_image_was_learned() {
    let dir = Dir::with_model();
    dir.save("poster/1.png", &poster());
    dir.save("retsop/1.png", &imageops::flip_horizontal(&poster()));
    dir.run("learn poster --model m").exits(0);
    for (number, photo) in [poster(), sample("carton")].iter().enumerate() {
        dir.save(&format!("in/{number}-plain.png"), &imageops::flip_horizontal(photo));
        dir.save(&format!("in/{number}-busy.png"), &imageops::flip_horizontal(&amid_clutter(photo, 2)));
    }
    let ran = dir.run("classify in --model m --json").exits(0);
    assert_eq!(ran.column("label"), ["poster", "poster", "carton", "carton"]);
    // It was pasted 200 pixels from the left of 360, and turned clockwise.
    let busy = ran.rows().remove(0);
    let middle = (busy["box"][0].as_f64().unwrap() + busy["box"][2].as_f64().unwrap()) / 2.0;
    assert!(
        busy["mirrored"] == true && (middle - 160.0).abs() < 8.0 && degrees_apart(&busy["turn"], -11.5) < 5.0,
        "{busy}"
    );
    dir.run("explain in/0-busy.png --model m --output why.html").exits(0);
    dir.run("learn retsop --model m").exits(0);
    assert_eq!(
        dir.run("classify in poster --model m --json").column("label"),
        ["retsop", "retsop", "carton", "carton", "poster"]
    );
}
