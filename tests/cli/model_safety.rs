//! What was removed is gone, waiting can be seen and stopped, and a journal never damages a model.

use std::io::{BufRead, BufReader};

use rusqlite::Connection;
use turnsight_recognize::{Error, Model, rename, when_waiting};

use crate::support::{Dir, Ran};

/// The ends of the JPEGs of an object's pictures.
fn traces(dir: &Dir, label: &str) -> Vec<Vec<u8>> {
    let connection = Connection::open(dir.path("m")).unwrap();
    let query = "SELECT substr(jpeg, -40) FROM pictures JOIN objects ON object = objects.id WHERE label = ?";
    connection.prepare(query).unwrap().query_map([label], |row| row.get(0)).unwrap().map(Result::unwrap).collect()
}

#[test]
fn what_is_removed_stays_only_while_this_very_model_is_open_and_is_in_no_copy() {
    let dir = Dir::with_model();
    dir.write("other", dir.read("m"));
    let [ball, mug] = ["ball", "mug"].map(|label| traces(&dir, label));
    let holds = |file: &str, traces: &[Vec<u8>]| {
        traces.iter().any(|it| dir.read(file).windows(it.len()).any(|bytes| bytes == it))
    };
    let _other = Model::open(dir.path("other")).unwrap();
    dir.run("model remove ball --model m").exits(0);
    assert!(holds("other", &ball) && !holds("m", &ball));
    let open = Model::open(dir.path("m")).unwrap();
    dir.run("model remove mug --model m").exits(0);
    dir.run("model backup copy --model m").exits(0);
    assert!(holds("m", &mug) && !holds("copy", &mug) && dir.objects("copy").len() == 6);
    dir.run("model backup other --model m").exits(2).says("the file exists");
    drop(open);
    assert!(!holds("m", &mug) && dir.list(".") == ["copy", "m", "other"]);
}

#[test]
fn waiting_for_another_writer_is_said_and_can_be_given_up() {
    let dir = Dir::with_model();
    let writer = Connection::open(dir.path("m")).unwrap();
    writer.execute_batch("BEGIN IMMEDIATE").unwrap();
    assert!(matches!(when_waiting(|_, _| false, || rename(dir.path("m"), "mug", "cup")), Err(Error::Busy(_))));
    let mut child = dir.command("model remove ball --model m").spawn().unwrap();
    let said = BufReader::new(child.stderr.take().unwrap()).lines().next().unwrap().unwrap();
    assert_eq!(said, "m: waiting for another program that is changing it");
    drop(writer);
    Ran::of(child.wait_with_output().unwrap()).exits(0);
    assert_eq!(dir.objects("m").len(), 7);
}

/// Leaves `cut` and its journal as a kill in the middle of a change to `m` would.
fn cut_short(dir: &Dir) {
    let connection = Connection::open(dir.path("m")).unwrap();
    connection.execute_batch("BEGIN; DELETE FROM objects; DELETE FROM graphs").unwrap();
    connection.cache_flush().unwrap();
    dir.write("cut-journal", dir.read("m-journal"));
    dir.write("cut", dir.read("m"));
}

#[test]
fn a_backup_beside_a_leftover_journal_is_refused_and_left_whole() {
    let dir = Dir::with_model();
    dir.run("model backup made --model m").exits(0);
    dir.write("copied", dir.read("m"));
    ["ball", "mug"].iter().for_each(|it| _ = dir.run(&format!("model remove {it} --model m")).exits(0));
    for backup in ["made", "copied"] {
        cut_short(&dir);
        dir.write("cut", dir.read(backup));
        dir.run("model list --model cut").exits(2).says("cut-journal is of another state");
        std::fs::remove_file(dir.path("cut-journal")).unwrap();
        assert!(dir.read("cut") == dir.read(backup) && dir.objects("cut").len() == 8);
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_hard_link_undoes_a_change_that_was_cut_short_under_another_name() {
    let dir = Dir::with_model();
    dir.write("cut", dir.read("m"));
    std::fs::hard_link(dir.path("cut"), dir.path("link")).unwrap();
    // The writer notes its name, and then cannot commit while this reads.
    let reader = Connection::open(dir.path("cut")).unwrap();
    reader.execute_batch("BEGIN; SELECT count(*) FROM objects").unwrap();
    let mut child = dir.command("model remove mug --model cut").spawn().unwrap();
    while !dir.path("cut-journal").exists() {
        std::thread::sleep(std::time::Duration::from_millis(10));
    }
    child.kill().and_then(|()| child.wait()).unwrap();
    drop(reader);
    cut_short(&dir);
    assert!(dir.read("link") != dir.read("m") && dir.objects("link").len() == 8 && dir.read("link") == dir.read("m"));
}
