//! Following and counting on belts.

use std::io::{BufRead, BufReader, Read, Write};
use std::process::Command;

use image::Rgb;
use imageproc::drawing::draw_filled_rect_mut;
use imageproc::rect::Rect;
use serde_json::{Value, json};

use crate::support::{Dir, Ran, jpeg, paste, sample, table};

/// A frame with objects at these places, behind a post if there is one.
pub fn belt(objects: &[(&str, [f32; 2])], post: Option<i32>) -> Vec<u8> {
    let mut scene = table(640, 300);
    objects.iter().for_each(|&(object, place)| _ = paste(&mut scene, &sample(object), place, 0.0, 0.6));
    post.iter().for_each(|&x| draw_filled_rect_mut(&mut scene, Rect::at(x, 0).of_size(100, 300), Rgb([60; 3])));
    jpeg(&scene)
}

fn counted(frames: impl Iterator<Item = Vec<u8>>, line: &str) -> (Value, Vec<Value>, u64) {
    let dir = Dir::with_model();
    dir.write("belt", frames.flatten().collect::<Vec<_>>());
    let rows = dir.run(&format!("watch --model m --input belt --json --line {line}")).exits(0).rows();
    let ids = rows.iter().flat_map(|row| row["objects"].as_array()).flatten().filter_map(|it| it["id"].as_u64()).max();
    let crossings = rows.iter().map(|row| row["crossing"].clone()).filter(|it| !it.is_null()).collect();
    (rows.last().unwrap()["counts"].clone(), crossings, ids.unwrap())
}

#[test]
fn twins_that_pass_each_other_count_once_each_way_and_only_on_the_line() {
    let frames = || {
        (0..40u8)
            .map(|it| 11.0 * f32::from(it))
            .map(|x| belt(&[("mug", [100.0 + x, 90.0]), ("mug", [540.0 - x, 200.0])], None))
    };
    let (counts, crossings, ids) = counted(frames(), "400,0,400,300");
    assert_eq!((counts, crossings.len(), ids), (json!({"mug": {"forward": 1, "backward": 1}}), 2, 2));
    assert_eq!(counted(frames(), "400,140,400,0").0, json!({"mug": {"forward": 0, "backward": 1}}));
}

#[test]
fn a_thing_that_stops_and_wavers_on_the_line_counts_once() {
    let places = (0..12)
        .map(|it| 200 + 10 * it)
        .chain([326, 314, 327, 313, 325, 320, 320, 320])
        .chain((0..12).map(|it| 330 + 10 * it));
    let (counts, crossings, _) = counted(places.map(|x| belt(&[("truck", [x as f32, 150.0])], None)), "320,0,320,300");
    assert_eq!(counts, json!({"truck": {"forward": 1, "backward": 0}}));
    assert_eq!(crossings, [json!({"id": 1, "label": "truck", "direction": "forward"})]);
}

#[test]
fn a_thing_keeps_its_number_behind_a_post_that_hides_the_line() {
    let frames = (0..44u8).map(|it| belt(&[("rocket", [80.0 + 11.0 * f32::from(it), 150.0])], Some(270)));
    let (counts, _, ids) = counted(frames, "320,0,320,300");
    assert_eq!((counts, ids), (json!({"rocket": {"forward": 1, "backward": 0}}), 1));
}

#[test]
fn snapshots_overwrite_nothing_and_a_line_needs_two_points() {
    let dir = Dir::with_model();
    dir.write("belt", belt(&[("mug", [200.0, 150.0])], None).repeat(5));
    dir.write("seen/000001-mug.jpg", "mine");
    assert_eq!(dir.run("watch --model m --input belt --snapshots seen --json").exits(0).column("time"), ["0.08"]);
    assert!(dir.list("seen") == ["000001-mug-2.jpg", "000001-mug.jpg"] && dir.text("seen/000001-mug.jpg") == "mine");
    for line in ["1,2,3", "5,5,5,5", "a,b,c,d", "0,0,NaN,9"] {
        dir.run(&format!("watch --model m --input belt --line {line}")).exits(2).says("two different points");
    }
}

#[cfg(unix)]
#[test]
#[ignore = "needs ffmpeg"]
fn sigterm_leaves_the_totals_and_a_whole_video() {
    let dir = Dir::with_model();
    let mut child =
        dir.command("watch --model m --input - --steady 1 --line 320,0,320,300 --output o.mp4 --json").spawn().unwrap();
    let (mut input, mut printed) = (child.stdin.take().unwrap(), BufReader::new(child.stdout.take().unwrap()));
    for x in [250.0, 310.0, 370.0] {
        input.write_all(&belt(&[("mug", [x, 150.0])], None)).unwrap();
        printed.read_line(&mut String::new()).unwrap();
    }
    assert!(Command::new("sh").args(["-c", &format!("kill -TERM {}", child.id())]).status().unwrap().success());
    let mut rest = String::new();
    printed.read_to_string(&mut rest).unwrap();
    Ran::of(child.wait_with_output().unwrap()).exits(0);
    assert!(rest.ends_with("\"counts\":{\"mug\":{\"forward\":1,\"backward\":0}}}\n"), "{rest}");
    let probe = "-v error -show_entries stream=codec_name,pix_fmt -of csv=p=0";
    let probed = Command::new("ffprobe").args(probe.split(' ')).arg(dir.path("o.mp4")).output().unwrap();
    assert!(Ran::of(probed).exits(0).stdout.trim() == "h264,yuv420p" && dir.list(".") == ["m", "o.mp4"]);
}
