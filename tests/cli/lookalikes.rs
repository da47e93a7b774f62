//! Objects that differ in one word, in size, or not at all.

use image::{Rgb, RgbImage};
use imageproc::drawing::{draw_filled_circle_mut, draw_filled_rect_mut, draw_text_mut};
use imageproc::rect::Rect;
use serde_json::json;

use turnsight_images::boxes::Bounds;

use crate::support::{Dir, paste, sample, table, view};

/// A packet with a word on it, turned and scaled on a table.
fn packet(word: &str, angle: f32, scale: f32) -> RgbImage {
    let (mut face, mut scene) = (RgbImage::from_pixel(224, 224, Rgb([140; 3])), table(440, 420));
    let font = ab_glyph::FontRef::try_from_slice(dejavu::sans::bold()).unwrap();
    draw_filled_rect_mut(&mut face, Rect::at(10, 45).of_size(204, 134), Rgb([250, 235, 150]));
    draw_filled_rect_mut(&mut face, Rect::at(10, 45).of_size(204, 40), Rgb([20, 90, 50]));
    draw_filled_circle_mut(&mut face, (178, 140), 24, Rgb([210, 40, 40]));
    draw_text_mut(&mut face, Rgb([250, 250, 0]), 22, 50, 28.0, &font, "Fastener");
    draw_text_mut(&mut face, Rgb([20, 20, 90]), 22, 100, 36.0, &font, word);
    draw_text_mut(&mut face, Rgb([20, 20, 90]), 22, 150, 15.0, &font, "zinc, 50 pieces");
    paste(&mut scene, &face, [220.0, 210.0], angle, scale);
    scene
}

#[test]
fn one_digit_tells_packets_apart_and_the_pages_show_where() {
    let (dir, words) = (Dir::new(), ["M3x8", "M4x8", "M5x8", "M6x8"]);
    for (word, shot) in words.iter().flat_map(|word| (0..4u8).map(move |shot| (word, shot))) {
        let photo = packet(word, 1.3 * f32::from(shot), 1.5 - 0.1 * f32::from(shot));
        dir.save(&format!("{}/{word}/{shot}.png", if shot < 2 { "learn" } else { "test" }), &photo);
    }
    dir.run("learn learn --model m --report r.html").exits(0).says("they differ most at the");
    assert!(dir.text("r.html").contains("they differ most at the"));
    let ran = dir.run("classify test --model m --json").exits(0);
    assert_eq!(ran.column("label"), words.map(|word| [word; 2]).concat());
    assert_eq!(ran.column("rivals"), ["[]"; 8]);
    dir.save("upright.png", &packet("M5x8", 0.0, 1.5));
    let (model, photo) =
        (turnsight_recognize::Model::open(dir.path("m")), turnsight_recognize::Photo::open(dir.path("upright.png")));
    let Bounds { left, top, right, bottom } =
        model.unwrap().explain(&photo.unwrap(), &Default::default()).unwrap().decisive.unwrap();
    assert!(
        (left..right).contains(&148.0) && (top..bottom).contains(&220.0) && right - left < 100.0,
        "{left} {top} {right} {bottom}"
    );
    dir.run("explain upright.png --model m --output e.html").exits(0);
    assert!(dir.text("e.html").contains("What decided"));
}

#[test]
fn one_thing_under_two_names_is_a_tie_in_every_output() {
    let dir = Dir::new();
    dir.run("learn @assets/learn/mug --label =first --model m").exits(0);
    dir.run("learn @assets/learn/mug --label second --model m")
        .exits(0)
        .says("nothing in these views tells them apart");
    let ask = |line: &str| dir.run(&format!("{line} @assets/test/mug/01.jpg --model m")).exits(1);
    for line in ["classify --json", "classify --json --min-confidence 0"] {
        let row = ask(line).rows().remove(0);
        assert!(row["label"].is_null() && row["rivals"] == json!(["=first", "second"]), "{row}");
    }
    assert_eq!(ask("locate --json").rows()[0]["objects"], json!([]));
    assert!(ask("classify").stdout.contains(": unsure (=first or second)"));
    assert!(ask("classify --csv").stdout.ends_with(",'=first or second\n"));
    dir.write("clip", dir.read(crate::support::repository("assets/test/mug/01.jpg").to_str().unwrap()).repeat(4));
    let rows = dir.run("watch --input clip --model m --json").exits(1).rows();
    assert!(rows[0]["label"].is_null() && rows[0]["rivals"] == json!(["=first", "second"]));
}

#[test]
fn with_a_fixed_camera_sizes_are_objects_and_another_size_is_a_stranger() {
    let dir = Dir::new();
    let shot = |photo: &RgbImage, scale: f32, [width, height]: [u32; 2]| {
        let (mut scene, zoom) = (table(width, height), height as f32 / 360.0);
        paste(&mut scene, photo, [240.0 * zoom, 180.0 * zoom], 0.0, scale * zoom);
        scene
    };
    for (label, scale) in [("large", 1.3), ("small", 0.8)] {
        (0..3).for_each(|it| {
            dir.save(&format!("learn/{label}/{it}.png"), &shot(&view("toadstool", it), scale, [480, 360]))
        });
        dir.save(&format!("test/{label}.png"), &shot(&sample("toadstool"), scale, [640, 480]));
    }
    dir.save("test/third.png", &shot(&sample("toadstool"), 1.03, [480, 360]));
    dir.run("learn learn --model m").exits(0).says("learn with --fixed-camera");
    assert!(dir.run("classify test --model m --json").column("label").iter().all(|label| label != "-"));
    dir.run("learn learn --model m --fixed-camera").exits(0);
    dir.run("model rebuild --model m").exits(0);
    let ran = dir.run("classify test --model m --json").exits(0);
    assert!(ran.column("label") == ["large", "small", "-"] && ran.stderr.is_empty(), "{}", ran.stdout);
    dir.save("wide.png", &shot(&sample("toadstool"), 1.3, [640, 360]));
    dir.run("classify wide.png --model m").says("wide.png: it has another shape");
    dir.run("model remove --fixed-camera --model m").exits(0);
    assert_ne!(dir.run("classify test/third.png --model m --json").column("label"), ["-"]);
}

#[test]
fn a_plug_with_two_wires_swapped_gets_no_label() {
    let (dir, inks) = (Dir::new(), [[200, 30, 30], [30, 60, 200], [20, 20, 20], [250, 210, 30]]);
    let plug = |order: [usize; 4], angle: f32| {
        let (mut face, mut scene) = (RgbImage::from_pixel(224, 224, Rgb([140; 3])), table(400, 400));
        draw_filled_rect_mut(&mut face, Rect::at(50, 30).of_size(124, 60), Rgb([245; 3]));
        for (ink, place) in order.into_iter().zip(0..) {
            draw_filled_rect_mut(&mut face, Rect::at(58 + 29 * place, 90).of_size(21, 100), Rgb(inks[ink]));
        }
        paste(&mut scene, &face, [200.0; 2], angle, 1.1);
        scene
    };
    (0..3u8).for_each(|it| dir.save(&format!("plug/{it}.png"), &plug([0, 1, 2, 3], 0.3 * f32::from(it))));
    for (number, order) in [[0, 1, 2, 3], [0, 2, 1, 3], [1, 0, 2, 3], [3, 1, 2, 0]].into_iter().enumerate() {
        dir.save(&format!("test/{number}.png"), &plug(order, -0.4));
    }
    dir.run("learn plug --model m").exits(0);
    assert_eq!(dir.run("classify test --model m --json").column("label"), ["plug", "-", "-", "-"]);
}
