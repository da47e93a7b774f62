//! `capture` and `watch` on MJPEG streams. `.ci/camera-test` covers real devices.

use std::io::{BufRead, BufReader, Write};

use image::{ImageFormat, RgbImage};

use crate::support::{Dir, Ran, repository, sample};

fn frame(path: &str) -> Vec<u8> {
    std::fs::read(repository(&format!("assets/{path}.jpg"))).unwrap()
}

fn jpeg(image: &RgbImage) -> Vec<u8> {
    let mut bytes = std::io::Cursor::new(Vec::new());
    image.write_to(&mut bytes, ImageFormat::Jpeg).unwrap();
    bytes.into_inner()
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
