//! The presets and their networks. All but the last tests have tiny ones with random weights, or none.

use std::time::Duration;

use image::imageops;
use rusqlite::Connection;
use turnsight_backbone::Digest;

use crate::data_sets::voc;
use crate::support::{Dir, OBJECTS, amid_clutter, jpeg, paste, sample, table};
use crate::tiny;

const LEARN: &str = "learn @assets/learn/mug @assets/learn/truck";
const PHOTOS: &str = "@assets/test/mug/01.jpg @assets/test/truck/01.jpg";

fn answers(dir: &Dir, model: &str) -> String {
    dir.run(&format!("classify {PHOTOS} --model {model} --json --min-confidence 0")).exits(0).stdout
}

fn settings(dir: &Dir, model: &str) -> String {
    let connection = Connection::open(dir.path(model)).unwrap();
    connection.query_row("SELECT settings FROM model", [], |row| row.get(0)).unwrap()
}

#[test]
fn every_command_works_and_the_networks_count() {
    let (dir, mut scene) = (Dir::new().with_networks(1), table(500, 300));
    dir.run(&format!("{LEARN} --preset deep --model m")).exits(0);
    dir.run("learn @assets/learn/rocket --model m").exits(0);
    assert!(settings(&dir, "m").contains(&Digest::of(&tiny::dinov2(1)).to_string()));
    paste(&mut scene, &sample("mug"), [130.0, 150.0], 0.0, 1.0);
    paste(&mut scene, &sample("truck"), [370.0, 150.0], 0.0, 1.0);
    dir.save("scene.png", &scene);
    dir.write("clip", jpeg(&scene).repeat(4));
    dir.save("clutter.png", &amid_clutter(&sample("rocket"), 3));
    let ran = dir.run(&format!("classify {PHOTOS} clutter.png --model m --json")).exits(0);
    assert_eq!(ran.column("label"), ["mug", "truck", "rocket"]);
    for line in ["locate scene.png", "watch --all --input clip"] {
        let found = dir.run(&format!("{line} --model m --json")).exits(0).stdout;
        assert!(found.contains("\"mug\"") && found.contains("\"truck\""), "{line}: {found}");
    }
    dir.run("explain clutter.png --model m --output why.html").exits(0);
    assert!(dir.text("why.html").contains("rocket"));

    let other = Dir::new().with_networks(2);
    other.run(&format!("{LEARN} @assets/learn/rocket --preset deep --model m")).exits(0);
    assert_ne!(answers(&dir, "m"), answers(&other, "m"));
}

#[test]
fn tuning_leaves_an_object_out_once_however_many_boxes_it_has() {
    let (dir, mut scene) = (Dir::new().with_networks(1), table(500, 300));
    dir.run(&format!("{LEARN} --preset deep --model m")).exits(0);
    let mugs = [90.0, 250.0, 410.0].map(|x| ("mug", paste(&mut scene, &sample("mug"), [x, 150.0], 0.0, 0.8)));
    dir.save("in/desk.png", &scene);
    dir.write("in/desk.xml", voc("desk.png", &mugs));
    let ran = dir.run("evaluate in --boxes in --model m --tune --json").exits(0).says("show no strangers");
    assert_eq!(ran.column("boxes"), ["3"]);
    assert_eq!(ran.rows()[0]["after"]["refused"], 1.0);
    dir.run("model remove truck --model m").exits(0);
    dir.run("evaluate in --boxes in --model m --tune").exits(2).says("that the model does not know");
}

#[test]
fn rebuilding_gives_what_learning_would_have_in_both_directions() {
    let dir = Dir::new().with_networks(1);
    for preset in ["standard", "deep"] {
        dir.run(&format!("{LEARN} --preset {preset} --model {preset}")).exits(0);
    }
    assert_ne!(answers(&dir, "standard"), answers(&dir, "deep"));
    dir.write("m", dir.read("standard"));
    dir.run("evaluate @assets/test --model m --tune").exits(0);
    for preset in ["deep", "standard"] {
        let ran = dir.run(&format!("model rebuild --preset {preset} --model m --json")).exits(0);
        assert!(ran.column("label") == ["mug", "truck"] && ran.column("added") == ["8", "8"]);
        assert_eq!(answers(&dir, "m"), answers(&dir, preset));
        assert!(!dir.run("model list --model m").exits(0).stdout.contains("threshold"));
    }
    dir.run("learn @assets/learn/ball --preset deep --model m").exits(2).says("model rebuild --preset deep");
}

#[test]
fn released_models_are_converted() {
    let dir = Dir::new().with_networks(1);
    for fixture in ["format-1.model", "format-2.model"] {
        dir.copy(&format!("tests/fixtures/{fixture}"), "m");
        dir.run("model rebuild --preset deep --model m").exits(0);
        assert!(dir.objects("m") == ["mug 3", "rocket 3"] && settings(&dir, "m").contains("deep"));
        let ran = dir.run("classify @assets/test/mug/01.jpg @assets/test/rocket/01.jpg --model m --json");
        assert_eq!(ran.exits(0).column("label"), ["mug", "rocket"]);
    }
}

#[test]
fn released_standard_models_are_offline_ones_and_stay_so() {
    let dir = Dir::new().with_networks(1);
    dir.copy("tests/fixtures/format-3.model", "m");
    dir.run("learn @assets/learn/truck --model m").exits(0);
    assert!(dir.run("model list --model m").exits(0).stdout.contains("preset offline"));
    dir.copy("tests/fixtures/format-1.toml", "c.toml");
    dir.run("learn @assets/learn/ball --calibration c.toml --model new").exits(0);
    dir.run("model merge m --model new").exits(0).says("m: its objects now have the merged model's preset");
    let listed = dir.run("model list --model new").exits(0).stdout;
    assert!(listed.contains("4 objects") && listed.contains("preset standard") && !listed.contains("threshold"));
    assert_eq!(dir.run(&format!("classify {PHOTOS} --model new --json")).column("label"), ["mug", "truck"]);
}

/// Its pictures need no backbone. The ignored test below opens it as it is.
#[test]
fn a_released_deep_model_is_converted_without_the_weights() {
    let dir = Dir::new();
    dir.copy("tests/fixtures/format-3-deep.model", "m");
    dir.run(&format!("classify {PHOTOS} --model m")).exits(2).says("facebook/dinov2-small");
    dir.run("model rebuild --preset offline --model m").exits(0);
    assert_eq!(dir.objects("m"), ["mug 3", "rocket 3"]);
}

#[test]
fn adding_removing_and_merging_give_what_learning_at_once_does() {
    let dir = Dir::new().with_networks(1);
    dir.run(&format!("{LEARN} @assets/learn/ball --model whole")).exits(0);
    dir.run("learn @assets/learn/truck @assets/learn/rocket --model steps").exits(0);
    let before = answers(&dir, "steps");
    dir.run("learn @assets/learn/ball --model ball").exits(0);
    dir.run("model merge ball --model steps").exits(0);
    dir.run("learn @assets/learn/mug --model steps").exits(0);
    // Removing needs neither the photos nor the network.
    let bare = Dir::new();
    bare.write("m", dir.read("steps"));
    bare.run("model remove rocket --model m").exits(0);
    dir.write("steps", bare.read("m"));
    assert!(answers(&dir, "steps") == answers(&dir, "whole") && answers(&dir, "steps") != before);
}

#[test]
fn a_kill_during_a_rebuild_leaves_the_old_model_or_the_new_one() {
    let dir = Dir::new().with_networks(1);
    let whole = ["standard", "deep"].map(|preset| {
        dir.run(&format!("{LEARN} --preset {preset} --model {preset}")).exits(0);
        answers(&dir, preset)
    });
    for delay in [0, 30, 100, 250, 500] {
        dir.write("m", dir.read("standard"));
        let mut child = dir.command("model rebuild --preset deep --model m").spawn().unwrap();
        std::thread::sleep(Duration::from_millis(delay));
        child.kill().and_then(|()| child.wait()).unwrap();
        assert!(whole.contains(&answers(&dir, "m")), "after {delay} ms");
    }
}

#[test]
fn without_the_weights_a_named_preset_is_refused_and_the_default_becomes_offline() {
    let (dir, equipped) = (Dir::new(), Dir::new().with_networks(1));
    dir.run(&format!("{LEARN} --model m")).exits(0).says("has the offline preset").says("rebuild --preset standard");
    assert!(dir.run("learn @assets/learn/mug --model m").exits(0).stderr.find("offline").is_none());
    let before = dir.read("m");
    for line in [&format!("{LEARN} --preset standard --model new"), "model rebuild --preset deep --model m"] {
        dir.run(line).exits(2).says("timm/mobilenetv4").says("huggingface.co").says("TURNSIGHT_MOBILENET");
    }
    assert!(dir.read("m") == before && dir.list(".") == ["m"]);

    // A deep model can still be listed, and converted.
    equipped.run(&format!("{LEARN} --preset deep --model m")).exits(0);
    dir.write("deep", equipped.read("m"));
    dir.run(&format!("classify {PHOTOS} --model deep")).exits(2).says("learned with other weights");
    assert_eq!(dir.objects("deep"), ["mug 8", "truck 8"]);
    dir.run("model rebuild --preset offline --model deep").exits(0);
    assert_eq!(answers(&dir, "deep"), answers(&dir, "m"));
}

#[test]
fn a_preset_that_this_release_does_not_know_is_refused() {
    let dir = Dir::with_model();
    let rename = "UPDATE model SET settings = replace(settings, 'offline', 'deeper')";
    Connection::open(dir.path("m")).unwrap().execute_batch(rename).unwrap();
    dir.run("model list --model m").exits(2).says("m: the model has a newer");
}

#[test]
fn evaluate_suggests_a_better_one_for_a_weak_model_alone() {
    let dir = Dir::with_model();
    dir.copy("assets/stranger.jpg", "hard/mug/1.jpg");
    dir.run("evaluate hard --model m").says("--preset standard");
    assert!(!dir.run("evaluate @assets/test --model m").exits(0).stderr.contains("--preset"));
}

#[test]
#[ignore = "downloads the weights"]
fn the_real_networks_name_the_samples_also_blurred_in_clutter_and_refuse_a_stranger() {
    let dir = Dir::online();
    for (number, object) in OBJECTS.into_iter().enumerate() {
        dir.save(&format!("plain/{object}.png"), &sample(object));
        dir.save(&format!("blurred/{object}.png"), &imageops::blur(&amid_clutter(&sample(object), number), 1.5));
    }
    for preset in ["standard", "deep"] {
        dir.run(&format!("learn @assets/learn --preset {preset} --model {preset}")).exits(0);
        for folder in ["plain", "blurred"] {
            assert_eq!(dir.run(&format!("classify {folder} --model {preset} --json")).column("label"), OBJECTS);
        }
        assert_eq!(dir.run(&format!("classify @assets/stranger.jpg --model {preset} --json")).column("label"), ["-"]);
    }
}

#[test]
#[ignore = "downloads the weights"]
fn a_released_deep_model_needs_no_other_network_than_it_had() {
    let mut dir = Dir::online();
    dir.set("TURNSIGHT_MOBILENET", "nowhere");
    dir.set("TURNSIGHT_SAM", "nowhere");
    dir.copy("tests/fixtures/format-3-deep.model", "m");
    dir.run("learn @assets/learn/truck --model m").exits(0);
    let ran = dir.run(&format!("classify {PHOTOS} @assets/test/rocket/01.jpg --model m --json"));
    assert_eq!(ran.column("label"), ["mug", "truck", "rocket"]);
    dir.save("clutter.png", &amid_clutter(&sample("mug"), 1));
    assert!(dir.run("locate clutter.png --model m").exits(0).stdout.contains("mug"));
    assert!(dir.run("model list --model m").stdout.contains("preset deep"));
}
