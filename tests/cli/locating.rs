//! Finding and counting every object, and drawing the boxes.

use image::{RgbImage, imageops};
use serde_json::Value;

use turnsight_images::boxes::Bounds;

use crate::support::{Dir, amid_clutter, clutter, paste, sample, table};

#[track_caller]
fn assert_located(canvas: RgbImage, zoom: u32) {
    let (dir, mut scene) = (Dir::with_model(), canvas);
    let placed = [("mug", [110.0, 120.0], 0.9), ("mug", [330.0, 330.0], 0.8), ("carton", [500.0, 160.0], 1.3)];
    let expected =
        placed.map(|(object, centre, scale)| (object, paste(&mut scene, &sample(object), centre, 0.2, scale)));
    dir.save("scene.png", &image::imageops::resize(&scene, 640 * zoom, 480 * zoom, image::imageops::Triangle));
    let found = dir.run("locate scene.png --model m --json").exits(0).rows().remove(0);
    let objects = found["objects"].as_array().unwrap();
    let is_at = |object: &Value, bounds: [u32; 4]| {
        (0..4).all(|side| (object["box"][side].as_u64().unwrap() as u32 / zoom).abs_diff(bounds[side]) <= 16)
    };
    assert_eq!(objects.len(), 3, "{found}");
    for (label, bounds) in expected {
        assert!(
            objects.iter().any(|object| object["label"] == label && is_at(object, bounds)),
            "{label} {bounds:?}: {found}"
        );
    }
    assert_eq!(dir.run("classify scene.png --model m --json").exits(0).column("label"), ["carton"]);
}

#[test]
fn locating_on_a_table_gives_boxes_at_the_full_size() {
    assert_located(table(640, 480), 2);
}

#[test]
fn locating_in_clutter() {
    assert_located(clutter(640, 480, 7), 1);
    let dir = Dir::with_model();
    dir.save("none.png", &clutter(640, 480, 8));
    assert_eq!(dir.run("locate none.png --model m --json").exits(1).column("objects"), ["[]"]);
}

/// Each object is found once with its label and about its box, and nothing else is.
#[track_caller]
pub fn assert_all_found(dir: &Dir, scene: &RgbImage, expected: &[(&str, [u32; 4])]) {
    dir.save("scene.png", scene);
    let row = dir.run("locate scene.png --model m --json").exits(0).rows().remove(0);
    let objects = row["objects"].as_array().unwrap();
    let is_found = |(label, bounds): &&(&str, [u32; 4])| {
        let own = |it: &Value| Bounds::from([0, 1, 2, 3].map(|side| it["box"][side].as_f64().unwrap() as f32));
        objects.iter().any(|it| it["label"] == *label && own(it).iou(Bounds::from(*bounds)) > 0.6)
    };
    assert_eq!([objects.len(), expected.iter().filter(is_found).count()], [expected.len(); 2], "{row}");
    assert_eq!(row["limited"], false);
}

#[test]
fn copies_in_a_row_are_counted_whether_or_not_they_touch() {
    let dir = Dir::with_model();
    for (object, gap) in [("carton", 10), ("carton", 0), ("toadstool", 0), ("tower-a", 1)] {
        let [left, _, right, _] = paste(&mut table(224, 224), &sample(object), [112.0; 2], 0.0, 0.8);
        let mut scene = table(640, 400);
        let put = |copy: u32| {
            (object, paste(&mut scene, &sample(object), [(120 + copy * (right - left + gap)) as f32, 200.0], 0.0, 0.8))
        };
        let expected: Vec<_> = (0..4).map(put).collect();
        assert_all_found(&dir, &scene, &expected);
    }
}

#[test]
fn rows_of_three_that_touch_or_overlap_a_little_are_counted() {
    let dir = Dir::with_model();
    let rows = ["carton", "mug", "rocket", "toadstool", "tower-b"]
        .into_iter()
        .flat_map(|it| [(it, 1.0, 0.0), (it, 0.87, 0.5)]);
    for (object, spacing, slope) in rows {
        let [left, _, right, _] = paste(&mut table(224, 224), &sample(object), [112.0; 2], 0.0, 0.9);
        let (mut scene, step) = (table(640, 400), spacing * (right - left) as f32);
        let put = |copy: f32| {
            (object, paste(&mut scene, &sample(object), [320.0 + copy * step, 200.0 + 12.0 * slope * copy], 0.0, 0.9))
        };
        let expected = [-1.0, 0.0, 1.0].map(put);
        assert_all_found(&dir, &scene, &expected);
    }
}

#[test]
fn the_two_faces_of_a_large_carton_are_one_object() {
    let dir = Dir::with_model();
    for seed in 0..4 {
        let mut scene = clutter(640, 480, seed);
        let bounds = paste(&mut scene, &sample("carton"), [320.0, 220.0], 0.2, 1.5 + 0.1 * seed as f32);
        assert_all_found(&dir, &scene, &[("carton", bounds)]);
    }
}

#[test]
fn sixty_objects_are_all_found_on_a_tray_and_forty_in_clutter() {
    let dir = Dir::with_model();
    for (mut scene, count) in [(table(1400, 900), 60), (clutter(1400, 600, 2), 40)] {
        let put = |number: u32| {
            let object = ["carton", "mug", "rocket", "toadstool"][(number + number / 10) as usize % 4];
            let centre = [70 + number % 10 * 140, 75 + number / 10 * 150].map(|place| place as f32);
            (object, paste(&mut scene, &sample(object), centre, 0.0, 0.8))
        };
        let expected: Vec<_> = (0..count).map(put).collect();
        assert_all_found(&dir, &scene, &expected);
    }
}

#[test]
fn objects_of_48_pixels_are_found_in_a_photo_of_12_megapixels() {
    let (dir, mut scene) = (Dir::with_model(), table(4000, 3000));
    let mut put = |object: &'static str, centre| {
        let [left, top, right, bottom] = paste(&mut table(224, 224), &sample(object), [112.0; 2], 0.0, 1.0);
        let side = 224 * 48 / (right - left).max(bottom - top);
        let mut small = table(224, 224);
        paste(&mut small, &sample(object), [112.0; 2], 0.0, 1.0);
        let [x, y]: [u32; 2] = centre;
        imageops::overlay(&mut scene, &imageops::resize(&small, side, side, imageops::Triangle), x.into(), y.into());
        (object, [(left, x), (top, y), (right, x), (bottom, y)].map(|(place, start)| start + place * side / 224))
    };
    let expected = [put("mug", [300, 400]), put("carton", [2100, 1450]), put("toadstool", [3700, 2800])];
    assert_all_found(&dir, &scene, &expected);
}

#[test]
fn a_colour_variant_does_not_win_on_the_print_that_it_shares() {
    let (dir, mut scene) = (Dir::new(), clutter(640, 300, 6));
    let mut variant = sample("carton");
    variant.pixels_mut().for_each(|pixel| pixel.0.swap(0, 2));
    let photos = [("carton", sample("carton")), ("variant", variant)];
    photos.iter().for_each(|(label, photo)| dir.save(&format!("learn/{label}/1.png"), photo));
    dir.run("learn learn --model m").exits(0);
    let put = |place: usize| {
        (photos[place % 2].0, paste(&mut scene, &photos[place % 2].1, [110.0 + 140.0 * place as f32, 150.0], 0.1, 1.0))
    };
    let expected: Vec<_> = (0..4).map(put).collect();
    assert_all_found(&dir, &scene, &expected);
}

#[test]
fn reaching_the_limit_is_said() {
    let dir = Dir::with_model();
    let (mut scene, mut rng) = (table(2700, 2200), fastrand::Rng::with_seed(1));
    for number in 0..26 * 21 {
        let centre = [number % 26, number / 26].map(|place| 90.0 + 100.0 * place as f32 + 20.0 * rng.f32());
        paste(&mut scene, &sample(["mug", "toadstool"][rng.usize(..2)]), centre, 0.0, 0.45);
    }
    dir.save("crowd.png", &scene);
    let row = dir
        .run("locate crowd.png --model m --json")
        .exits(0)
        .says("the limit of 500 places was reached")
        .rows()
        .remove(0);
    assert!(
        row["limited"] == true && (450..=500).contains(&row["objects"].as_array().unwrap().len()),
        "{}",
        row["objects"].as_array().unwrap().len()
    );
}

#[test]
fn each_label_is_drawn_in_its_own_letters_or_as_a_number_with_a_legend() {
    let dir = Dir::new();
    dir.run("learn @assets/learn/mug --model m").exits(0);
    let (mut pictures, mut old) = (Vec::new(), "mug");
    for label in ["чашка", "кубок", "κούπα", "杯子"] {
        dir.run(&format!("model rename {} {label} --model m", std::mem::replace(&mut old, label))).exits(0);
        let ran = dir.run("locate @assets/test/mug/01.jpg --model m --output boxes.png").exits(0);
        assert_eq!(ran.stderr.contains(&format!("#1 is {label}")), label == "杯子");
        assert!(!pictures.contains(&dir.read("boxes.png")));
        pictures.push(dir.read("boxes.png"));
    }
}

#[test]
fn each_object_has_its_own_colour() {
    let (dir, mut scene) = (Dir::with_model(), table(800, 300));
    for (object, x) in [("mug", 130.0), ("carton", 400.0), ("mug", 670.0)] {
        paste(&mut scene, &sample(object), [x, 150.0], 0.0, 1.0);
    }
    dir.save("scene.png", &scene);
    let mut found =
        dir.run("locate scene.png --model m --json --output boxes.png").exits(0).rows()[0]["objects"].take();
    found.as_array_mut().unwrap().sort_by_key(|it| it["box"][0].as_u64());
    let drawn = image::open(dir.path("boxes.png")).unwrap().into_rgb8();
    let [first, carton, second] = [0, 1, 2].map(|it| drawn[(found[it]["box"][0].as_u64().unwrap() as u32 + 1, 150)]);
    assert!(first == second && first != carton && ![first, carton].contains(&scene[(0, 0)]));
}

#[test]
fn black_bars_around_a_picture_move_its_boxes_and_change_nothing_else() {
    let (dir, mut padded) = (Dir::with_model(), RgbImage::new(360, 480));
    let picture = imageops::brighten(&amid_clutter(&sample("carton"), 1), 10);
    imageops::overlay(&mut padded, &picture, 0, 70);
    dir.save("padded.png", &padded);
    // A few rows beside each bar are left out with it, since compression smears them.
    dir.save("bare.png", &imageops::crop_imm(&picture, 0, 8, 360, 284).to_image());
    let [mut bare, padded] =
        ["bare", "padded"].map(|name| dir.run(&format!("classify {name}.png --model m --json")).rows().remove(0));
    [1, 3].into_iter().for_each(|side| bare["box"][side] = (bare["box"][side].as_u64().unwrap() + 78).into());
    assert_eq!(padded["label"], "carton");
    assert_eq!([&padded["box"], &padded["candidates"]], [&bare["box"], &bare["candidates"]]);
}
