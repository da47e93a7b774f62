//! `capture` and `watch` on MJPEG streams. `.ci/camera-test` covers real devices.

use std::io::{BufRead, BufReader, Write};

use image::RgbImage;

use crate::support::{Dir, Ran, clutter, jpeg, paste, repository, sample, table, view};

fn frame(path: &str) -> Vec<u8> {
    std::fs::read(repository(&format!("assets/{path}.jpg"))).unwrap()
}

/// A dark start, then eight views, each held for a while and followed by a blurred frame.
fn video() -> (Vec<u8>, Vec<Vec<u8>>) {
    let views: Vec<_> = (0..8).map(|view| frame(&format!("learn/truck/{:02}", 2 * view))).collect();
    let mut dim = sample("truck");
    dim.iter_mut().for_each(|value| *value /= 3);
    let mut stream = [jpeg(&RgbImage::new(224, 224)), jpeg(&dim)].concat();
    for (number, view) in views.iter().enumerate() {
        let between = image::load_from_memory(&frame(&format!("test/truck/{:02}", 2 * number + 1))).unwrap();
        stream.extend([view.repeat(4), jpeg(&between.blur(3.0).into_rgb8())].concat());
    }
    (stream, views)
}

#[test]
fn capture_takes_the_sharp_distinct_views_and_overwrites_nothing() {
    let (dir, (stream, views)) = (Dir::new(), video());
    dir.write("truck/002.jpg", "mine");
    let saved = dir.feed("capture --label truck --views 8 --input - --model m --json", &stream).exits(0).column("path");
    assert!(saved[..8].iter().map(|path| dir.read(path)).eq(views));
    assert!(dir.text("truck/002.jpg") == "mine" && dir.objects("m") == ["truck 8"]);
}

#[test]
fn a_short_stream_keeps_its_views() {
    let dir = Dir::new();
    dir.write("clip", video().0);
    dir.run("capture --label ../truck --views 12 --input clip").exits(2).says("8 views of 12 kept");
    assert_eq!(dir.list("_._truck").len(), 8);
    dir.run("capture --label timed --views 7 --input clip --interval 0").exits(0);
    assert_eq!(dir.list("timed").len(), 7);
    dir.feed("capture --label none --input -", b"not a video").exits(2).says("no JPEG frames");
}

#[test]
fn watch_prints_only_steady_changes() {
    let dir = Dir::with_model();
    let (mug, rocket) = (frame("test/mug/01"), frame("test/rocket/01"));
    dir.write(
        "clip",
        [mug.repeat(4), rocket.clone(), mug.repeat(3), frame("stranger").repeat(3), rocket.repeat(3)].concat(),
    );
    let ran = dir.run("watch --model m --input clip --json").exits(0);
    assert!(
        ran.column("label") == ["mug", "-", "rocket"]
            && ran.column("frame") == ["2", "10", "13"]
            && ran.rows()[0]["box"].is_array()
    );
}

#[test]
fn watch_follows_every_object_under_its_own_number() {
    let dir = Dir::with_model();
    let frame = |step: u8| {
        let (mut scene, shift) = (table(640, 360), 25.0 * f32::from(step));
        paste(&mut scene, &sample("mug"), [90.0 + shift, 90.0], 0.0, 0.8);
        paste(&mut scene, &sample("mug"), [550.0 - shift, 270.0], 0.0, 0.8);
        if (3..6).contains(&step) {
            paste(&mut scene, &sample("rocket"), [80.0, 270.0], 0.0, 0.8);
        }
        jpeg(&scene)
    };
    dir.write("clip", (0..9).flat_map(frame).collect::<Vec<_>>());
    let rows = dir.run("watch --all --steady 2 --model m --input clip --json").exits(0).rows();
    let seen = |row: &serde_json::Value| {
        let objects = row["objects"].as_array().unwrap().iter();
        objects
            .map(|it| (it["id"].as_u64().unwrap(), it["label"] == "mug", it["box"][1].as_u64() < Some(150)))
            .collect::<Vec<_>>()
    };
    let mut states: Vec<_> = rows.iter().map(seen).collect();
    states.dedup();
    assert!(
        states.len() == 3 && states[0] == states[2] && states[1] == [&states[0][..], &[(3, false, false)]].concat(),
        "{states:?}"
    );
    assert!(rows.len() > 3 && rows[0]["frame"] == 1);
}

#[test]
fn capture_takes_the_empty_scene_first_if_asked() {
    let (dir, empty) = (Dir::new(), clutter(360, 300, 5));
    let with_mug = |number: usize| {
        let mut scene = empty.clone();
        paste(&mut scene, &view("mug", number), [180.0, 150.0], 0.0, 1.0);
        jpeg(&scene)
    };
    dir.write("clip", [jpeg(&empty).repeat(6), (0..8).flat_map(with_mug).collect()].concat());
    dir.run("capture --label mug --views 4 --background --input clip --model m")
        .exits(0)
        .says("1 photo of the empty scene");
    assert!(dir.read("mug/.background/001.jpg") == jpeg(&empty) && dir.objects("m") == ["mug 4"]);
    assert_eq!(
        dir.run("classify mug/.background @assets/test/mug/01.jpg --model m --json").column("label"),
        ["-", "mug"]
    );
}

#[cfg(unix)]
#[test]
fn ctrl_c_ends_watching_cleanly_while_the_stream_is_silent() {
    let dir = Dir::with_model();
    let mut child = dir.command("watch --model m --input - --steady 1").spawn().unwrap();
    let mut input = child.stdin.take().unwrap();
    input.write_all(&frame("test/mug/01")).unwrap();
    let line = BufReader::new(child.stdout.take().unwrap()).lines().next().unwrap().unwrap();
    assert!(line.starts_with("mug "), "{line}");
    assert!(
        std::process::Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap().success()
    );
    Ran::of(child.wait_with_output().unwrap()).exits(0);
}

#[cfg(not(feature = "camera"))]
#[test]
fn a_build_without_cameras_says_how_to_get_them() {
    for command in ["cameras", "capture --label mug", "watch --model m"] {
        Dir::with_model().run(command).exits(2).says("--features camera");
    }
}
