//! Folders, pipes and odd files.

use image::{Rgb, RgbImage};

use crate::support::{Dir, Ran, clutter, repository, sample};

const MUG: &str = "assets/test/mug/01.jpg";

#[test]
fn every_format_gets_the_same_label_whatever_it_is_called() {
    let dir = Dir::with_model();
    for extension in ["jpg", "png", "webp", "bmp", "tiff", "gif", "ppm"] {
        dir.save(&format!("in/a.{extension}"), &sample("rocket"));
    }
    dir.write("in/png.JPG", dir.read("in/a.png"));
    dir.write("in/no extension", dir.read("in/a.webp"));
    assert_eq!(dir.run("classify in --model m --json").exits(0).column("label"), ["rocket"; 9]);
}

#[test]
fn folders_are_read_in_natural_order_without_their_litter() {
    let dir = Dir::with_model();
    for name in ["in/10.jpg", "in/2.jpg", "in/été x/1.jpg", "in/.hidden/1.jpg"] {
        dir.copy(MUG, name);
    }
    for name in ["in/.DS_Store", "in/Thumbs.db", "in/._2.jpg", "in/notes.txt", "in/clip.mov"] {
        dir.write(name, "P1 is not a picture");
    }
    assert_eq!(
        dir.run("classify in --model m --json").exits(0).column("path"),
        ["in/2.jpg", "in/10.jpg", "in/été x/1.jpg"]
    );
}

#[cfg(target_os = "linux")]
#[test]
fn links_loops_and_names_that_are_not_text() {
    use std::os::unix::{ffi::OsStrExt, fs::symlink};
    let dir = Dir::new();
    dir.copy(MUG, std::ffi::OsStr::from_bytes(b"in/caf\xe9/\xff.jpg"));
    symlink(repository("assets/learn/rocket"), dir.path("in/linked")).unwrap();
    symlink(".", dir.path("in/loop")).unwrap();
    symlink("itself", dir.path("in/itself")).unwrap();
    dir.run("learn in --model m").exits(0);
    assert_eq!(dir.objects("m"), ["caf%E9 1", "linked 8"]);
    assert_eq!(
        dir.feed("classify --files-from - --model m --json", b"in/caf\xe9/\xff.jpg\0").exits(0).column("label"),
        ["caf%E9"]
    );
}

#[test]
fn a_bad_photo_is_named_and_the_batch_goes_on() {
    let dir = Dir::with_model();
    dir.copy(MUG, "in/3.jpg");
    dir.write("in/1.jpg", &dir.read("in/3.jpg")[..3000]);
    dir.write("in/2.png", "");
    let ran = dir
        .run("classify in missing.jpg --model m --json")
        .exits(2)
        .says("1.jpg: the photo is damaged")
        .says("2.png: the file is empty");
    assert_eq!(ran.says("missing.jpg: ").column("label"), ["mug"]);
    dir.run("learn in --model new").exits(2).says("1.jpg");
    assert_eq!(dir.objects("new"), ["in 1"]);
}

#[test]
fn photos_of_any_size_and_content_can_be_given_to_every_command() {
    let dir = Dir::with_model();
    for (number, (width, height)) in [(1, 1), (2, 3), (1, 900), (3000, 2), (9, 9), (40, 700)].into_iter().enumerate() {
        dir.save(&format!("odd/{number}-flat.png"), &RgbImage::from_pixel(width, height, Rgb([200, 30, 30])));
        dir.save(
            &format!("odd/{number}-busy.png"),
            &RgbImage::from_fn(width, height, |x, y| {
                Rgb([(x * 97 + y * 57) as u8, (x * y * 31) as u8, (y * 201) as u8])
            }),
        );
    }
    dir.save(
        "odd/line.png",
        &RgbImage::from_fn(
            600,
            600,
            |x, y| Rgb([if x.abs_diff(y) < 5 && (50..550).contains(&x) { 0 } else { 200 }; 3]),
        ),
    );
    assert_eq!(dir.run("classify odd --model m --json").exits(1).column("label"), ["-"; 13]);
    assert_eq!(dir.run("segment odd --json --labels labels --output drawn").exits(0).rows().len(), 13);
    assert_eq!(dir.run("segment odd --json --plain").exits(0).rows().len(), 13);
    dir.run("learn odd --model m").exits(0).says("seems to hold no object");
    assert_eq!(dir.run("locate odd --model m --json --min-confidence 0 --output boxes").exits(0).rows().len(), 13);
    for name in dir.list("odd") {
        assert!(
            matches!(dir.run(&format!("explain odd/{name} --model m --output e.html")).code, Some(0 | 1)),
            "{name}"
        );
    }
}

#[test]
fn a_flat_folder_named_like_coil_is_many_objects_and_a_photo_counts_once() {
    let dir = Dir::new();
    for (source, name) in
        [("mug/00", "obj7__0"), ("mug/02", "obj7__45"), ("mug/02", "obj7__90"), ("truck/00", "obj10__0")]
    {
        dir.copy(&format!("assets/learn/{source}.jpg"), format!("coil/{name}.jpg"));
    }
    dir.run("learn coil --model m").exits(0);
    let before = dir.read("m");
    dir.run("learn coil --model m").exits(0).says("4 photos had been learned before");
    assert!(dir.objects("m") == ["obj7 2", "obj10 1"] && dir.read("m") == before);
}

#[test]
fn stdin_and_lists() {
    let dir = Dir::with_model();
    dir.copy(MUG, "é.jpg");
    assert_eq!(dir.feed("classify - --model m --json", &dir.read("é.jpg")).exits(0).column("label"), ["mug"]);
    dir.write("list", "\u{feff}é.jpg\r\n\r\né.jpg\r\n".encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
    assert_eq!(dir.run("classify --files-from list --model m --json").exits(0).column("path"), ["é.jpg"; 2]);
}

#[test]
fn formulas_stay_text_in_csv() {
    let dir = Dir::new();
    dir.run("learn @assets/learn/mug --model m --label =SUM(1,\"2\")").exits(0);
    dir.copy(MUG, "+1.jpg");
    let ran = dir.run("classify +1.jpg --model m --csv").exits(0);
    assert!(ran.stdout.starts_with("path,label,confidence,rivals\n'+1.jpg,\"'=SUM(1,\"\"2\"\")\","), "{}", ran.stdout);
}

#[test]
fn a_closed_pipe_is_success() {
    let dir = Dir::with_model();
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    assert_eq!(
        Ran::of(dir.command("classify @assets/test --model m").stdout(writer).output().unwrap()).exits(0).stderr,
        ""
    );
}

#[test]
fn help_has_examples_and_completions_have_the_flags() {
    let dir = Dir::new();
    assert!(dir.run("classify --help").exits(0).stdout.contains("Examples:"));
    assert!(dir.run("completions bash").exits(0).stdout.contains("--min-confidence"));
    let help = |no_colour: &str| {
        Ran::of(dir.command("--help").env("CLICOLOR_FORCE", "1").env("NO_COLOR", no_colour).output().unwrap()).stdout
    };
    assert!(help("").contains('\u{1b}') && !help("1").contains('\u{1b}'));
}

#[test]
fn label_pictures_have_sixteen_bits_and_overwrite_nothing() {
    let dir = Dir::new();
    dir.save("a/x.png", &clutter(200, 150, 1));
    dir.save("b/x.png", &sample("tower-a"));
    let counts = dir.run("segment a b --plain --scale 20 --min-size 5 --labels out --json").exits(0).column("regions");
    let labels = image::open(dir.path("out/x.png")).unwrap();
    assert_eq!((labels.as_luma16().unwrap().iter().max().unwrap() + 1).to_string(), counts[0]);
    assert_eq!(dir.list("out"), ["x-2.png", "x.png"]);
    let before = dir.read("a/x.png");
    dir.run("segment a --labels a").exits(2).says("would overwrite an input");
    assert_eq!(dir.read("a/x.png"), before);
}

#[cfg(unix)]
#[test]
fn spaces_after_a_listed_name_count_only_if_a_file_has_them() {
    let dir = Dir::with_model();
    dir.copy("assets/test/mug/01.jpg", "a.jpg");
    dir.copy("assets/test/mug/01.jpg", "b.jpg");
    dir.copy("assets/test/truck/01.jpg", "b.jpg ");
    let ran = dir.feed("classify --files-from - --model m --json", b"a.jpg \t\r\nb.jpg \n").exits(0);
    assert!(ran.column("path") == ["a.jpg", "b.jpg "] && ran.column("label") == ["mug", "truck"]);
}
