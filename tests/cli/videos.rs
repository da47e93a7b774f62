//! Video files. The tests that make one need `ffmpeg`, and are run by `cargo test -- --ignored`.

use std::process::Command;

use image::{Rgb, RgbImage};

use crate::support::{Dir, Ran};

pub fn ffmpeg(dir: &Dir, arguments: &str) {
    let mut command = Command::new("ffmpeg");
    Ran::of(command.current_dir(dir.path(".")).args(["-v", "error"]).args(arguments.split(' ')).output().unwrap())
        .exits(0);
}

#[test]
fn without_ffmpeg_a_video_is_named_and_the_photos_are_learned() {
    let dir = Dir::new();
    dir.copy("assets/learn/mug/00.jpg", "mug/1.jpg");
    dir.write("mug/1.MOV", "the moving part of a live photo");
    dir.write("mug/turn.mp4", "a video");
    let ran = Ran::of(dir.command("learn mug --model m").env("PATH", "").output().unwrap());
    assert!(!ran.exits(2).says("turn.mp4: reading a video needs ffmpeg").stderr.contains("1.MOV"));
    assert_eq!(dir.objects("m"), ["mug 1"]);
}

#[test]
#[ignore = "needs ffmpeg"]
fn a_turn_is_learned_and_watched_whatever_its_file_is_called() {
    let dir = Dir::new();
    (0..8).for_each(|view| dir.copy(&format!("assets/learn/truck/{:02}.jpg", 2 * view), format!("{view}.jpg")));
    ffmpeg(&dir, "-framerate 2 -i %d.jpg -r 8 -pix_fmt yuv420p -crf 12 turn.mp4");
    dir.write("in/truck/-i $(x); concat:a.mp4", dir.read("turn.mp4"));
    dir.write("in/broken/clip.webm", "#EXTM3U\n");
    dir.run("learn in --model m").exits(2).says("clip.webm: not a video");
    assert_eq!(dir.objects("m"), ["truck 8"]);
    assert_eq!(dir.run("classify @assets/test/truck/01.jpg --model m --json").exits(0).column("label"), ["truck"]);
    assert_eq!(dir.run("watch --input turn.mp4 --model m --json").exits(0).column("label"), ["truck"]);
}

#[test]
#[ignore = "needs ffmpeg"]
fn frames_are_upright_and_keep_their_colours() {
    const GREEN: [u8; 3] = [40, 170, 60];
    let dir = Dir::new();
    dir.save("card.png", &RgbImage::from_fn(1280, 720, |x, _| Rgb(if x < 640 { GREEN } else { [128; 3] })));
    let hd = "-i card.png -vf scale=out_color_matrix=bt709:out_range=tv -pix_fmt yuv420p";
    ffmpeg(&dir, &format!("{hd} -colorspace bt709 tagged.mp4"));
    ffmpeg(&dir, &format!("{hd} -c:v mpeg4 -q:v 2 untagged.avi"));
    let to_hlg =
        "format=gbrp,zscale=tin=bt709:pin=bt709:t=arib-std-b67:p=bt2020:m=bt2020nc:r=tv:npl=203,format=yuv420p10le";
    let tags = "-colorspace bt2020nc -color_primaries bt2020 -color_trc arib-std-b67";
    ffmpeg(&dir, &format!("-i card.png -vf {to_hlg} {tags} hdr.mov"));
    // The matrix of the track's header, which follows its flags, times and volume, says how to turn the picture.
    let mut turned = dir.read("tagged.mp4");
    let matrix = turned.windows(4).position(|name| name == b"tkhd").unwrap() + 44;
    turned[matrix..matrix + 20].copy_from_slice([0, 1 << 16, 0, -1 << 16, 0].map(i32::to_be_bytes).as_flattened());
    dir.write("turned.mp4", turned);
    for (video, size) in [
        ("tagged.mp4", (1280, 720)),
        ("untagged.avi", (1280, 720)),
        ("hdr.mov", (1280, 720)),
        ("turned.mp4", (720, 1280)),
    ] {
        dir.run(&format!("capture --label {video}.d --views 1 --input {video}")).exits(0);
        let frame = image::open(dir.path(format!("{video}.d/001.jpg"))).unwrap().into_rgb8();
        let seen = frame[(100, 100)].0;
        assert!(
            frame.dimensions() == size && seen.iter().zip(GREEN).all(|(a, b)| a.abs_diff(b) <= 6),
            "{video}: {seen:?}"
        );
    }
}

#[test]
#[ignore = "needs ffmpeg"]
fn uneven_frames_are_counted_and_timed_as_they_are() {
    let dir = Dir::with_model();
    (0..9).for_each(|it| {
        dir.copy(&format!("assets/test/{}/01.jpg", if it < 6 { "mug" } else { "truck" }), format!("{it}.jpg"))
    });
    ffmpeg(
        &dir,
        "-i %d.jpg -vf settb=1/1000,setpts=N*N*20 -vsync passthrough -enc_time_base 1/1000 -c:v mjpeg -q:v 2 uneven.mkv",
    );
    let ran = dir.run("watch --input uneven.mkv --model m --steady 1 --json").exits(0);
    assert_eq!([ran.column("frame"), ran.column("time")], [["0", "6"], ["0.0", "0.72"]]);
}

#[test]
#[ignore = "needs ffmpeg"]
fn hdr_of_an_odd_size_with_only_its_transfer_tagged_is_read() {
    let dir = Dir::new();
    dir.save("card.png", &RgbImage::from_fn(321, 241, |x, _| Rgb(if x < 160 { [40, 170, 60] } else { [128; 3] })));
    ffmpeg(&dir, "-i card.png -pix_fmt yuv420p10le -color_trc arib-std-b67 -c:v ffv1 odd.mkv");
    dir.run("capture --label odd --views 1 --input odd.mkv").exits(0);
    let Rgb([red, green, blue]) = image::open(dir.path("odd/001.jpg")).unwrap().into_rgb8()[(50, 50)];
    assert!(green / 2 > red.max(blue));
}
