//! Learning, classifying and locating the rendered samples.

use image::{Rgb, RgbImage};

use crate::support::{Dir, OBJECTS, amid_clutter, clutter, paste, sample};

/// The objects that [`paste`] can lift from their sheet, since they have no grey on them.
const COLOURFUL: [&str; 6] = ["carton", "mug", "rocket", "toadstool", "tower-a", "tower-b"];

#[track_caller]
fn assert_recognised_after(change: impl Fn(RgbImage, usize) -> RgbImage) {
    let dir = Dir::with_model();
    COLOURFUL
        .iter()
        .enumerate()
        .for_each(|(number, object)| dir.save(&format!("in/{object}.png"), &change(sample(object), number)));
    assert_eq!(dir.run("classify in --model m --json").exits(0).column("label"), COLOURFUL);
}

fn relit(mut photo: RgbImage, number: usize) -> RgbImage {
    let gains = [[0.8, 0.74, 0.68], [1.15, 1.2, 1.3]][number % 2];
    photo
        .pixels_mut()
        .for_each(|pixel| pixel.0 = [0, 1, 2].map(|channel| (f32::from(pixel[channel]) * gains[channel]) as u8));
    photo
}

fn moved(photo: RgbImage, number: usize) -> RgbImage {
    let mut desk = RgbImage::from_fn(320, 280, |x, y| {
        Rgb([150 + (x / 12) as u8, 140 + (x / 12) as u8, 115 + (x / 14 + y / 60) as u8])
    });
    paste(&mut desk, &photo, [150.0, 145.0], 0.5 + number as f32, [0.7, 1.2][number % 2]);
    desk
}

#[test]
fn the_demo_recognises_its_samples_and_refuses_the_stranger() {
    let ran = Dir::new().run("demo --json").exits(0);
    let expected: Vec<&str> = OBJECTS.iter().flat_map(|&object| [object; 8]).chain(["-"]).collect();
    assert_eq!(ran.column("label"), expected);
}

#[test]
fn in_another_light() {
    assert_recognised_after(relit);
}

#[test]
fn a_very_dim_photo_is_not_taken_for_an_empty_backdrop() {
    let dir = Dir::with_model();
    for (object, dimming) in [("carton", 10), ("mug", 7)] {
        let mut close_up = image::imageops::crop_imm(&sample(object), 77, 65, 70, 90).to_image();
        close_up.iter_mut().for_each(|value| *value /= dimming);
        dir.save(&format!("in/{object}.png"), &close_up);
    }
    assert_eq!(dir.run("classify in --model m --json").exits(0).column("label"), ["carton", "mug"]);
    let mut rng = fastrand::Rng::with_seed(1);
    dir.save("covered-lens.png", &RgbImage::from_fn(200, 200, |_, _| Rgb([rng.u8(6..12); 3])));
    assert_eq!(dir.run("classify covered-lens.png --model m --json").exits(1).column("candidates"), ["[]"]);
}

#[test]
fn turned_and_scaled_on_another_desk() {
    assert_recognised_after(moved);
}

#[test]
fn on_another_desk_in_another_light() {
    assert_recognised_after(|photo, number| relit(moved(photo, number), number / 2));
}

#[test]
fn partly_covered() {
    assert_recognised_after(|photo, _| {
        RgbImage::from_fn(224, 224, |x, y| if x + y / 8 < 106 { Rgb([90, 60, 110]) } else { photo[(x, y)] })
    });
}

#[test]
fn in_clutter() {
    assert_recognised_after(|photo, number| amid_clutter(&photo, number));
}

#[test]
fn only_arrangement_tells_the_towers_apart() {
    let dir = Dir::with_model();
    let ran = dir.run("classify @assets/test/tower-a @assets/test/tower-b --model m --json").exits(0);
    assert_eq!(ran.column("label"), [["tower-a"; 8], ["tower-b"; 8]].concat());
    let why = dir.run("explain @assets/test/tower-a/03.jpg --model m --output e.html --json").exits(0).rows().remove(0);
    let gap = |term: &str| {
        why["candidates"][1]["terms"][term].as_f64().unwrap() - why["candidates"][0]["terms"][term].as_f64().unwrap()
    };
    assert!(why["candidates"][1]["label"] == "tower-b" && gap("regions") > 0.5 && gap("arcs") > 0.0, "{why}");
    // The thesis preset has the same hues on the vertices of both, so there only the arcs can decide.
    dir.run("learn @assets/learn/tower-a @assets/learn/tower-b --model hues --preset thesis").exits(0);
    let by_arcs = dir.run("classify @assets/test/tower-a @assets/test/tower-b --model hues --json").exits(0);
    let firsts = by_arcs.rows().into_iter().map(|row| row["candidates"][0]["label"].as_str().unwrap().to_owned());
    assert_eq!(Vec::from_iter(firsts), ran.column("label"));
}

#[test]
fn strangers_and_empty_backdrops_are_unknown_even_to_a_model_of_one_object() {
    let dir = Dir::new();
    dir.run("learn @assets/learn/mug --model m").exits(0);
    dir.save("empty.png", &RgbImage::from_pixel(200, 200, Rgb([170, 172, 175])));
    dir.save("clutter.png", &clutter(300, 300, 1));
    let ran = dir
        .run("classify @assets/stranger.jpg @assets/test/rocket/01.jpg empty.png clutter.png --model m --json")
        .exits(1);
    assert_eq!(
        (ran.column("label"), &ran.rows()[0]["candidates"][0]["label"]),
        (vec!["-".to_owned(); 4], &"mug".into())
    );
    assert_eq!(
        dir.run("classify @assets/stranger.jpg --model m --json --min-confidence 0").exits(0).column("label"),
        ["mug"]
    );
}

#[test]
fn results_and_models_do_not_depend_on_the_threads() {
    let dir = Dir::new();
    dir.save("scene.png", &clutter(300, 200, 2));
    let [one, three] = [1, 3].map(|threads| {
        dir.run(&format!("learn @assets/learn --model m{threads} --threads {threads}")).exits(0);
        dir.run(&format!("classify @assets/test scene.png --model m{threads} --json --threads {threads}"))
            .exits(0)
            .stdout
    });
    assert!(one == three && dir.read("m1") == dir.read("m3"));
}

#[test]
fn candidates_come_best_first() {
    let row =
        Dir::with_model().run("classify @assets/test/mug/01.jpg --model m --json --top 99").exits(0).rows().remove(0);
    let distances: Vec<f64> =
        row["candidates"].as_array().unwrap().iter().map(|one| one["distance"].as_f64().unwrap()).collect();
    assert!(distances.len() == OBJECTS.len() && distances.is_sorted() && distances[0] >= 0.0);
}

#[test]
fn the_thesis_methods_are_reachable() {
    let dir = Dir::new();
    let top1 = |flags: &str| {
        dir.run(&format!("evaluate @assets/test --json --model {flags}")).exits(0).rows()[0]["top1"].as_f64().unwrap()
    };
    for method in ["incremental", "single", "complete"] {
        dir.run(&format!("learn @assets/learn --model {method} --preset thesis --synthesis {method}")).exits(0);
        assert!(top1(method) > 0.8, "{method}");
    }
    assert!(dir.read("single") != dir.read("complete") && top1("single --baseline knn -k 3") > 0.8);
    let classify = |flags: &str| {
        dir.run(&format!("classify @assets/test/mug --model incremental --json --min-confidence 0 --search {flags}"))
            .exits(0)
            .stdout
    };
    let exact = classify("exact");
    assert!(exact == classify("expanded --threshold 1") && exact == classify("relaxation --threshold 0"));
    assert!(exact != classify("expanded --threshold 0.1") && exact != classify("relaxation --threshold 0.9"));
    dir.run("learn @assets/learn/mug --model single --preset standard").exits(2).says("presets cannot be mixed");
}

#[test]
fn learning_warns_of_empty_views_and_of_twins() {
    let dir = Dir::with_model();
    dir.copy("assets/learn/mug/00.jpg", "cup/1.jpg");
    dir.save("cup/2.png", &RgbImage::from_pixel(100, 100, Rgb([200; 3])));
    dir.run("learn cup --model m")
        .exits(0)
        .says("2.png: seems to hold no object")
        .says("\"cup\" and \"mug\" look alike");
}

#[test]
fn repeated_turns_do_not_grow_the_graphs() {
    let dir = Dir::new();
    let vertices = |turns: u8| {
        for (turn, view) in (0..turns).flat_map(|turn| (0..8).map(move |view| (turn, view))) {
            let mut photo = image::open(crate::support::repository(&format!("assets/learn/truck/{:02}.jpg", 2 * view)))
                .unwrap()
                .into_rgb8();
            photo[(0, 0)][0] += turn;
            dir.save(&format!("truck/{turn}-{view}.png"), &photo);
        }
        dir.run("learn truck --model m").exits(0);
        dir.run("model list --model m --json").exits(0).column("vertices")
    };
    assert_eq!(vertices(1), vertices(4));
    assert_eq!(dir.objects("m"), ["truck 32"]);
}

#[test]
fn unlabelled_photos_are_grouped_by_object() {
    for method in ["incremental", "single", "complete"] {
        let ran =
            Dir::new().run(&format!("cluster @assets/test/mug @assets/test/rocket --json --method {method}")).exits(0);
        assert_eq!(ran.column("cluster"), [["1"; 8], ["2"; 8]].concat(), "{method}");
    }
}
