//! Nothing is lost or leaked on the way out: in exports, copies, merges and drawn pictures.

use image::imageops::{FilterType, overlay, resize};
use turnsight_recognize::{Model, Task, remove_view, save_threshold};

use crate::data_set_layouts::zipped;
use crate::support::{Dir, Ran, jpeg, paste, sample, table, view};

#[test]
fn a_second_batch_keeps_the_photos_and_the_class_numbers_of_the_first() {
    for (format, photos) in [("yolo", "images"), ("coco", "images"), ("voc", "JPEGImages")] {
        let dir = Dir::new();
        for object in ["truck", "ball"] {
            dir.run(&format!("learn @assets/learn/{object} --model m")).exits(0);
            dir.run(&format!(
                "locate @assets/test/{object}/01.jpg --model m --export set --format {format} --overwrite"
            ))
            .exits(0);
        }
        dir.run(&format!("locate set/{photos} --model m --export set --format {format} --overwrite")).exits(0);
        assert_eq!(dir.list(&format!("set/{photos}")), ["01-2.jpg", "01.jpg"]);
        let scored = dir.run("evaluate set --model m --json").exits(0);
        assert_eq!([scored.column("boxes"), scored.column("f1")], [["2"], ["1.0"]], "{format}");
    }
}

#[test]
fn no_output_replaces_a_photo() {
    let dir = Dir::with_model();
    dir.copy("assets/test/mug/01.jpg", "in/a.jpg");
    dir.save("mine/a.png", &sample("truck"));
    let before = dir.read("mine/a.png");
    dir.run("locate in --model m --output mine").exits(2).says("did not draw");
    dir.run("explain in/a.jpg --model m --output mine/a.png").exits(2).says("another kind");
    assert!(dir.read("mine/a.png") == before && dir.list("mine") == ["a.png"]);
    (0..2).for_each(|_| drop(dir.run("locate in --model m --output drawn").exits(0)));
}

#[cfg(unix)]
#[test]
fn an_export_is_finished_without_a_reader_and_absent_on_a_full_disk() {
    let dir = Dir::with_model();
    let shell = |script: &str| {
        let mut command = std::process::Command::new("bash");
        command.current_dir(dir.path("")).args(["-c", script, env!("CARGO_BIN_EXE_turnsight")]);
        Ran::of(command.arg(crate::support::repository("assets/test/mug")).output().unwrap())
    };
    shell(r#"set -o pipefail; "$0" locate "$1" --model m --export set --report set.html | true"#).exits(0);
    assert!(dir.list("set/labels").len() == 8 && dir.text("set.html").contains("mug"));
    shell(r#"trap "" XFSZ; ulimit -f 2; "$0" locate "$1" --model m --export full"#).exits(2).says("cannot write");
    assert!(dir.list("full").is_empty());
}

/// One ball in two sizes, before a camera that stays where it is.
fn sizes(dir: &Dir) {
    for (label, side) in [("large", 224), ("small", 150)] {
        for (number, folder) in [(0, "learn"), (1, "learn"), (2, "learn"), (1, "test")] {
            let mut photo = image::RgbImage::from_pixel(400, 300, view("ball", 0)[(2, 2)]);
            overlay(
                &mut photo,
                &resize(&view("ball", number), side, side, FilterType::Triangle),
                90 + folder.len() as i64,
                40,
            );
            dir.save(&format!("{folder}/{label}/{number}.png"), &photo);
        }
    }
    dir.run("learn learn --fixed-camera --model sizes").exits(0);
}

#[test]
fn sizes_and_thresholds_survive_an_export_and_a_merge_or_the_user_is_told() {
    let dir = Dir::with_model();
    sizes(&dir);
    save_threshold(dir.path("sizes"), Task::Classify, Some(0.6)).unwrap();
    dir.run("model export out --model sizes").exits(0).says("lack the preset offline, the tuned thresholds");
    dir.run("learn out --model again").exits(0);
    dir.run("model merge sizes --model merged").exits(0);
    for model in ["again", "merged"] {
        let answers = dir.run(&format!("classify test --model {model} --json")).exits(0);
        assert_eq!([answers.column("label"), answers.column("rivals")], [["large", "small"], ["[]", "[]"]]);
    }
    save_threshold(dir.path("again"), Task::Classify, Some(0.4)).unwrap();
    dir.run("model merge again --model merged").exits(0).says("the strictest, 0.6");
    assert_eq!(Model::open(dir.path("merged")).unwrap().threshold(Task::Classify), Some(0.6));
    dir.run("model merge sizes --model m").exits(2).says("only one of them has a fixed camera");
    dir.run("learn out --model m").exits(0).says("sizes do not count");
    let picture = image::open(dir.path("out/large").read_dir().unwrap().next().unwrap().unwrap().path()).unwrap();
    assert!(picture.into_rgba8().pixels().all(|pixel| pixel[3] == 255 || pixel.0 == [0; 4]));
}

#[cfg(unix)]
#[test]
fn copies_of_a_private_model_are_private() {
    use std::os::unix::fs::PermissionsExt;
    let dir = Dir::new();
    dir.run("learn @assets/learn/mug/00.jpg --label mug --model m").exits(0);
    std::fs::set_permissions(dir.path("m"), std::fs::Permissions::from_mode(0o600)).unwrap();
    for command in ["backup copy --model m", "merge m --model merged", "export out --model m"] {
        dir.run(&format!("model {command}")).exits(0);
    }
    let modes =
        ["copy", "merged", "out/mug/001.png"].map(|it| dir.path(it).metadata().unwrap().permissions().mode() & 0o777);
    assert_eq!(modes, [0o600; 3]);
}

#[test]
fn the_scene_around_a_view_goes_with_that_view() {
    let dir = Dir::new();
    dir.save("mug/1.png", &view("mug", 0));
    let mut desk = table(500, 300);
    paste(&mut desk, &view("mug", 1), [250.0, 150.0], 0.0, 1.0);
    paste(&mut desk, &view("ball", 1), [60.0, 60.0], 0.0, 0.5);
    dir.save("mug/2.png", &desk);
    dir.run("learn mug --model m").exits(0);
    let scenes = || -> Vec<[u8; 32]> {
        let file = rusqlite::Connection::open(dir.path("m")).unwrap();
        let mut query = file.prepare("SELECT digest FROM scenes").unwrap();
        query.query_map([], |row| row.get(0)).unwrap().map(Result::unwrap).collect()
    };
    remove_view(dir.path("m"), "mug", scenes()[0]).unwrap();
    assert!(scenes().is_empty() && dir.objects("m") == ["mug 1"]);
}

#[cfg(unix)]
#[test]
fn an_archive_is_unpacked_in_private_and_removed_at_ctrl_c() {
    use std::os::unix::fs::PermissionsExt;
    let mut dir = Dir::with_model();
    dir.write("set.zip", zipped(&[("cup/1.jpg", jpeg(&sample("mug")))]));
    dir.write("tmp/keep", "");
    dir.set("TMPDIR", dir.path("tmp"));
    // It waits for this change to end, with the archive unpacked.
    let other = rusqlite::Connection::open(dir.path("m")).unwrap();
    other.execute_batch("BEGIN IMMEDIATE").unwrap();
    let mut child = dir.command("learn set.zip --model m").spawn().unwrap();
    std::io::Read::read_exact(child.stderr.as_mut().unwrap(), &mut [0; 10]).unwrap();
    let unpacked = dir.path("tmp").join(&dir.list("tmp")[1]);
    assert_eq!(unpacked.metadata().unwrap().permissions().mode() & 0o777, 0o700);
    std::process::Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap();
    assert!(!child.wait().unwrap().success() && dir.list("tmp") == ["keep"]);
}
