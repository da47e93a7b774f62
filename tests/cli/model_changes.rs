//! Changing a model never loses it, and disturbs nobody who has it open.

use std::time::Duration;

use turnsight_recognize::{Model, Options, Photo};

use crate::support::{Dir, Ran, amid_clutter, sample};

#[test]
fn a_kill_leaves_the_old_model_or_the_new_one() {
    let dir = Dir::new();
    dir.run("learn @assets/learn/mug --model old").exits(0);
    for delay in [0, 10, 40, 100, 200, 400] {
        dir.write("m", dir.read("old"));
        let mut child = dir.command("learn @assets/test --model m").spawn().unwrap();
        std::thread::sleep(Duration::from_millis(delay));
        child.kill().and_then(|()| child.wait()).unwrap();
        let objects = dir.objects("m");
        assert!(objects == ["mug 8"] || objects.len() == 8 && objects[2] == "mug 16", "{objects:?}");
    }
    dir.run("learn @assets/learn/ball --model m").exits(0);
    assert_eq!(dir.list("."), ["m", "old"]);
}

#[cfg(unix)]
#[test]
fn a_full_disk_or_a_read_only_model_changes_nothing() {
    let dir = Dir::new();
    dir.run("learn @assets/learn/mug --model m").exits(0);
    let before = dir.read("m");
    // A limit on file size fails a write as a full disk does: at first in the journal, then in the model.
    for blocks in [8, before.len() / 512 + 8] {
        let script = format!("trap '' XFSZ; ulimit -f {blocks}; exec \"$0\" learn \"$1\" --model m");
        let mut shell = std::process::Command::new("sh");
        shell
            .current_dir(dir.path("."))
            .args(["-c", &script, env!("CARGO_BIN_EXE_turnsight")])
            .arg(crate::support::repository("assets/test"));
        Ran::of(shell.output().unwrap()).exits(2).says("nothing was changed");
    }
    std::fs::set_permissions(dir.path("m"), std::os::unix::fs::PermissionsExt::from_mode(0o444)).unwrap();
    dir.run("learn @assets/test/mug --model m").exits(2).says("read-only");
    assert!(dir.read("m") == before && dir.list(".") == ["m"]);
}

#[test]
fn learners_and_readers_work_at_once() {
    let dir = Dir::new();
    dir.run("learn @assets/learn/mug --model m").exits(0);
    let start = |object| dir.command(&format!("learn @assets/learn/{object} --model m")).spawn().unwrap();
    let learners = ["ball", "carton", "rocket", "truck"].map(start);
    for _ in 0..5 {
        assert_eq!(dir.run("classify @assets/test/mug/01.jpg --model m --json").exits(0).column("label"), ["mug"]);
    }
    for learner in learners {
        Ran::of(learner.wait_with_output().unwrap()).exits(0);
    }
    assert!(dir.objects("m") == ["ball 8", "carton 8", "mug 8", "rocket 8", "truck 8"] && dir.list(".") == ["m"]);
}

#[test]
fn an_open_model_answers_as_it_was_and_what_it_kept_goes_with_the_next_change() {
    let dir = Dir::with_model();
    dir.save("scene.png", &amid_clutter(&sample("rocket"), 3));
    let (model, scene) = (Model::open(dir.path("m")).unwrap(), Photo::open(dir.path("scene.png")).unwrap());
    for change in
        ["model remove rocket ball tower-a tower-b", "learn @assets/test/mug --label rocket", "model rename mug cup"]
    {
        dir.run(&format!("{change} --model m")).exits(0);
    }
    // The file alone is the whole model.
    dir.write("copy", dir.read("m"));
    assert!(
        dir.objects("copy") == ["carton 8", "cup 8", "rocket 8", "toadstool 8", "truck 8"]
            && dir.list(".") == ["copy", "m", "scene.png"]
    );
    assert_eq!(model.explain(&scene, &Options::default()).unwrap().classification.label.as_deref(), Some("rocket"));
    assert_eq!(model.views("ball").unwrap().len(), 8);
    drop(model);
    dir.run("model rename cup mug --model m").exits(0);
    assert!(dir.read("m").len() < dir.read("copy").len() * 2 / 3);
}

#[test]
fn the_first_learners_of_a_new_model_all_keep_their_objects() {
    let dir = Dir::new();
    let start = |object| dir.command(&format!("learn @assets/learn/{object} --model m")).spawn().unwrap();
    for learner in ["ball", "carton", "rocket"].map(start) {
        Ran::of(learner.wait_with_output().unwrap()).exits(0);
    }
    assert!(dir.objects("m") == ["ball 8", "carton 8", "rocket 8"] && dir.list(".") == ["m"]);
}

#[test]
fn a_change_that_was_cut_short_while_it_was_written_is_undone_by_the_next_reader() {
    let dir = Dir::with_model();
    let connection = rusqlite::Connection::open(dir.path("m")).unwrap();
    connection.execute_batch("BEGIN; DELETE FROM objects; DELETE FROM graphs").unwrap();
    connection.cache_flush().unwrap();
    for name in ["cut", "deleted"] {
        dir.write(format!("{name}-journal"), dir.read("m-journal"));
    }
    dir.write("cut", dir.read("m"));
    drop(connection);
    assert!(dir.read("cut") != dir.read("m") && dir.objects("cut").len() == 8 && dir.read("cut") == dir.read("m"));
    dir.run("learn @assets/learn/mug --model deleted").exits(0);
    assert!(dir.objects("deleted") == ["mug 8"] && dir.list(".") == ["cut", "deleted", "m"]);
}

#[cfg(unix)]
#[test]
fn models_and_outputs_keep_their_mode_and_owner() {
    use std::os::unix::fs::{MetadataExt, PermissionsExt, chown};
    let dir = Dir::with_model();
    dir.write("page.html", "old");
    std::fs::hard_link(dir.path("m"), dir.path("link")).unwrap();
    let state = |name: &str| dir.path(name).metadata().map(|file| (file.mode(), file.uid(), file.gid())).unwrap();
    for (name, command) in [("m", "model remove mug"), ("page.html", "model show --output page.html")] {
        std::fs::set_permissions(dir.path(name), PermissionsExt::from_mode(0o640)).unwrap();
        // Only root may give a file away. For others, the mode is what is tested.
        let _ = chown(dir.path(name), Some(1234), Some(5678));
        let before = (state(name), dir.read(name));
        dir.run(&format!("{command} --model m")).exits(0);
        assert!(state(name) == before.0 && dir.read(name) != before.1, "{name}");
    }
    assert_eq!(dir.objects("link").len(), 7);
}
