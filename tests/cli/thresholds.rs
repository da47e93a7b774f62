//! `--min-confidence`, and the threshold that `evaluate --tune` saves.

use image::{Rgb, RgbImage};
use serde_json::Value;

use crate::support::{Dir, amid_clutter, clutter, paste, sample, table, view, with_sticker};

fn tuned(dir: &Dir, flags: &str) -> Value {
    dir.run(&format!("evaluate {flags} --model m --tune --json")).exits(0).rows().remove(0)
}

#[test]
fn the_threshold_changes_no_confidence_and_no_ranking() {
    let dir = Dir::with_model();
    let covered =
        RgbImage::from_fn(224, 224, |x, y| if x < 115 { Rgb([90, 60, 110]) } else { sample("tower-a")[(x, y)] });
    let mut scene = clutter(500, 300, 3);
    for (object, x) in [("mug", 120.0), ("truck", 350.0)] {
        paste(&mut scene, &sample(object), [x, 150.0], 0.3, 0.8);
    }
    [covered, amid_clutter(&sample("ball"), 2), scene]
        .iter()
        .zip(0..)
        .for_each(|(it, n)| dir.save(&format!("in/{n}.png"), it));
    let ask = |verb: &str, least: f32| {
        dir.run(&format!("{verb} in @assets/stranger.jpg --model m --json --min-confidence {least}"))
    };
    let (low, high) = (ask("classify", 0.0), ask("classify", 0.999));
    assert!(["confidence", "candidates"].iter().all(|field| low.column(field) == high.column(field)));
    assert_ne!(low.column("label"), high.column("label"));
    let [low, high] = [0.001, 0.99].map(|least| ask("locate", least).rows());
    let objects = |row: &Value| row["objects"].as_array().unwrap().clone();
    assert!(low.iter().zip(&high).all(|(low, high)| objects(high).iter().all(|it| objects(low).contains(it))));
    assert!(low.iter().flat_map(objects).count() > high.iter().flat_map(objects).count());
}

#[test]
fn a_tuned_threshold_refuses_a_look_alike_until_it_is_overridden_or_removed() {
    let dir = Dir::new();
    dir.run("learn @assets/learn/tower-b @assets/learn/mug --model m").exits(0);
    for (number, photo) in (0..8).map(|it| (it, view("tower-b", it))) {
        dir.save(&format!("test/tower-b/{number}.png"), &photo);
        dir.save(&format!("test/other/{number}.png"), &with_sticker(photo));
    }
    let labelled = |flags: &str| {
        let ran = dir.run(&format!("classify test/other --model m --json{flags}"));
        ran.column("label").iter().filter(|label| *label != "-").count()
    };
    let at_first = labelled("");
    let row = tuned(&dir, "test --report r.html");
    assert!(row["min_confidence"].as_f64().unwrap() > 0.5 && row["before"]["min_confidence"] == 0.5, "{row}");
    assert!(row["after"]["mistakes"].as_u64() < row["before"]["mistakes"].as_u64() && row["after"]["answered"] == 1.0);
    assert!(dir.text("r.html").contains(&format!("the threshold, {}.", row["min_confidence"])));
    assert!(labelled("") < at_first && labelled(" --min-confidence 0.5") == at_first);
    dir.run("learn @assets/learn/ball --model m").exits(0);
    let listed = dir.run("model list --model m").exits(0).stdout;
    assert!(
        listed.contains(&format!("threshold {} for classify", row["min_confidence"])) && !listed.contains("locate")
    );
    dir.run("model remove ball --model m").exits(0);
    assert!(labelled("") < at_first);
    dir.run("model remove --thresholds --model m").exits(0);
    assert_eq!(labelled(""), at_first);
}

#[test]
fn without_strangers_the_objects_stand_in_for_them() {
    let dir = Dir::with_model();
    let ran = dir.run("evaluate @assets/test --model m --tune --json").exits(0).says("show no strangers");
    let row = ran.rows().remove(0);
    assert!(row["min_confidence"].as_f64().unwrap() >= 0.5 && row["after"]["refused"].as_f64().unwrap() > 0.7, "{row}");
    assert!(!ran.stderr.contains("too few"));
    dir.run("evaluate @assets/test/mug --model m --tune").exits(0).says("too few");
    dir.run("learn @assets/learn/mug --model one").exits(0);
    let before = dir.read("one");
    dir.run("evaluate @assets/test/mug --model one --tune").exits(2).says("that the model does not know");
    dir.run("evaluate @assets/test/ball --model one --tune").exits(2).says("photos of the model's objects");
    assert!(dir.read("one") == before);
}

#[test]
fn boxes_tune_the_threshold_of_locate_alone() {
    let dir = Dir::new();
    dir.run("learn @assets/learn/tower-a --model m").exits(0);
    dir.write("set/classes.txt", "tower-a\ntower-b\n");
    for number in 0..3 {
        let mut scene = table(500, 300);
        let put = |(class, object): (usize, &str)| {
            let [left, top, right, bottom] =
                paste(&mut scene, &sample(object), [130.0 + 240.0 * class as f32, 150.0], 0.1 * number as f32, 1.0)
                    .map(f64::from);
            format!(
                "{class} {} {} {} {}\n",
                (left + right) / 1e3,
                (top + bottom) / 600.0,
                (right - left) / 500.0,
                (bottom - top) / 300.0
            )
        };
        dir.write(
            format!("set/{number}.txt"),
            ["tower-a", "tower-b"].into_iter().enumerate().map(put).collect::<String>(),
        );
        dir.save(&format!("set/{number}.png"), &scene);
    }
    let row = tuned(&dir, "set --boxes set --min-confidence 0.011 --report r.html");
    assert!(row["before"]["mistakes"] == 3 && row["after"]["mistakes"] == 0 && row["found"] == 3, "{row}");
    assert!(dir.text("r.html").contains("class=\"refused\" points=\"4"));
    let listed = dir.run("model list --model m").exits(0).stdout;
    assert!(listed.contains("for locate") && !listed.contains("for classify"));
    assert_eq!(dir.run("locate set/0.png --model m --json").exits(0).rows()[0]["objects"].as_array().unwrap().len(), 1);
}
