//! The model file: what it holds, its versions, and damage.

use rusqlite::Connection;

use crate::support::{Dir, amid_clutter, clutter, repository, sample};

#[test]
fn learning_adds_to_a_model_and_leaves_one_file() {
    let dir = Dir::new();
    dir.run("learn @assets/learn/mug --model m").exits(0);
    dir.run("learn @assets/test/mug @assets/learn/truck --model m").exits(0);
    assert!(dir.objects("m") == ["mug 16", "truck 8"] && dir.list(".") == ["m"]);
}

#[test]
fn renaming_removing_and_merging() {
    let dir = Dir::with_model();
    dir.run("model rename mug blue~mug --model m").exits(0);
    dir.run("model rename ball truck --model m").exits(2).says("already an object");
    dir.run("model remove ball nothing --model m").exits(2).says("no object \"nothing\"");
    dir.run("model remove ball carton rocket toadstool tower-a tower-b --model m").exits(0);
    dir.run("learn @assets/learn/truck @assets/test/truck @assets/learn/rocket --model other").exits(0);
    dir.run("model merge m other --model all").exits(0);
    assert_eq!(dir.objects("all"), ["blue mug 8", "rocket 8", "truck 16"]);
    let ran = dir.run("classify @assets/test/mug/01.jpg @assets/test/rocket/01.jpg --model all --json").exits(0);
    assert_eq!(ran.column("label"), ["blue mug", "rocket"]);
    dir.run("learn @assets/learn/mug --model thesis --preset thesis").exits(0);
    dir.run("model merge thesis --model all").exits(2).says("presets cannot be mixed");
}

#[test]
fn the_search_in_clutter_follows_every_change() {
    let dir = Dir::new();
    dir.save("scene.png", &amid_clutter(&sample("rocket"), 3));
    for (change, label) in [
        ("learn @assets/learn/mug", "-"),
        ("learn @assets/learn/rocket @assets/learn/carton", "rocket"),
        ("model rename rocket ariane", "ariane"),
        ("model rename ariane vega", "vega"),
        ("model remove carton", "vega"),
        ("model remove vega", "-"),
    ] {
        dir.run(&format!("{change} --model m")).exits(0);
        assert_eq!(dir.run("classify scene.png --model m --json").column("label"), [label], "{change}");
    }
}

/// Past 128 views, a change leaves the index of the other objects as it is.
#[test]
fn the_search_follows_changes_to_a_large_model() {
    let dir = Dir::new();
    dir.save("scene.png", &amid_clutter(&sample("rocket"), 3));
    for (copy, view) in (0..24).flat_map(|copy| (0..8).map(move |view| (copy, 2 * view))) {
        let object = if copy == 0 { "rocket" } else { ["mug", "truck", "carton"][copy % 3] };
        dir.copy(&format!("assets/learn/{object}/{view:02}.jpg"), format!("in/{object}{copy}/{view}.jpg"));
    }
    let shelves = || {
        let query = "SELECT group_concat(id) FROM shelves";
        Connection::open(dir.path("m")).unwrap().query_row(query, [], |row| row.get::<_, String>(0)).unwrap()
    };
    for (change, label, kept) in [
        ("learn in", "rocket0", "1"),
        ("model rename rocket0 ariane", "ariane", "1"),
        ("model remove ariane", "-", "1"),
        ("learn @assets/learn/rocket", "rocket", "1,2"),
        ("learn @assets/learn/ball", "rocket", "1,3"),
        ("model remove rocket ball", "-", "1"),
    ] {
        dir.run(&format!("{change} --model m")).exits(0);
        assert_eq!(dir.run("classify scene.png --model m --json").column("label"), [label], "{change}");
        assert_eq!(shelves(), kept, "{change}");
    }
}

#[test]
fn wrong_files_are_refused_and_left_as_they_are() {
    let dir = Dir::with_model();
    let model = dir.read("m");
    dir.write("empty", "");
    dir.write("text", "a shopping list\n".repeat(20));
    dir.write("short", &model[..model.len() / 2]);
    dir.write("newer", &model);
    Connection::open(dir.path("newer")).unwrap().execute_batch("PRAGMA user_version = 5").unwrap();
    Connection::open(dir.path("foreign"))
        .unwrap()
        .execute_batch("PRAGMA journal_mode = WAL; CREATE TABLE objects (id)")
        .unwrap();
    let files = dir.list(".");
    for (name, cause) in [
        ("empty", "not a Turnsight"),
        ("text", "not a Turnsight"),
        ("foreign", "not a Turnsight"),
        ("short", "the model is damaged"),
        ("newer", "the model has a newer"),
    ] {
        let before = dir.read(name);
        for command in ["learn @assets/test/mug", "classify @assets/stranger.jpg", "model remove mug"] {
            dir.run(&format!("{command} --model {name}")).exits(2).says(&format!("{name}: {cause}"));
        }
        assert!(dir.read(name) == before && dir.list(".") == files, "{name}");
    }
}

#[test]
fn a_lost_table_is_damage_and_is_not_copied_as_an_empty_one() {
    let dir = Dir::new();
    dir.run("learn @assets/learn/mug --model m").exits(0);
    for table in ["angles", "placements", "scenes"] {
        dir.write(table, dir.read("m"));
        Connection::open(dir.path(table)).unwrap().execute_batch(&format!("DROP TABLE {table}")).unwrap();
        dir.run(&format!("model merge {table} --model all")).exits(2).says(&format!("{table}: the model is damaged"));
        assert!(!dir.path("all").exists());
    }
}

#[test]
fn failing_makes_no_model() {
    let dir = Dir::new();
    dir.write("in/notes.txt", "nothing");
    dir.run("classify @assets/stranger.jpg --model m").exits(2).says("m: there is no such model");
    dir.run("learn in --model m").exits(2).says("in: no photos");
    dir.write("in/1.jpg", "nothing");
    dir.run("learn in --model m").exits(2).says("1.jpg: not a photo").says("nothing was changed");
    dir.run("learn @assets/learn/mug --model nowhere/m").exits(2).says("cannot save");
    assert_eq!(dir.list("."), ["in"]);
}

#[test]
fn older_attributes_are_rebuilt_from_the_pictures() {
    let dir = Dir::with_model();
    dir.save("scene.png", &amid_clutter(&sample("rocket"), 3));
    let answers =
        |model: &str| dir.run(&format!("classify @assets/test/truck scene.png --model {model} --json")).exits(0).stdout;
    let version = |model: &str| {
        Connection::open(dir.path(model))
            .unwrap()
            .query_row("SELECT attributes FROM model", [], |row| row.get::<_, i64>(0))
            .unwrap()
    };
    dir.write("old", dir.read("m"));
    let outdate =
        "UPDATE model SET attributes = 0; UPDATE graphs SET data = x'00'; DROP TABLE summaries; DROP TABLE landmarks";
    Connection::open(dir.path("old")).unwrap().execute_batch(outdate).unwrap();
    dir.write("locked", dir.read("old"));
    let mut permissions = dir.path("locked").metadata().unwrap().permissions();
    permissions.set_readonly(true);
    std::fs::set_permissions(dir.path("locked"), permissions).unwrap();
    assert!(answers("old") == answers("m") && answers("locked") == answers("m"));
    assert_eq!((version("old"), version("locked")), (version("m"), 0));
}

fn pictures(model: &std::path::Path) -> Vec<Vec<u8>> {
    let connection = Connection::open_with_flags(model, rusqlite::OpenFlags::SQLITE_OPEN_READ_ONLY).unwrap();
    let mut query = connection.prepare("SELECT png FROM pictures ORDER BY id").unwrap();
    query.query_map([], |row| row.get(0)).unwrap().map(Result::unwrap).collect()
}

/// Never replace the fixtures: they stand for the files that users have. Those with older attributes are rebuilt.
#[test]
fn the_files_of_every_format_open() {
    let dir = Dir::new();
    dir.save("scene.png", &amid_clutter(&sample("rocket"), 3));
    for fixture in ["format-1.model", "format-1-attributes-2.model", "format-2.model", "format-3.model"] {
        dir.copy(&format!("tests/fixtures/{fixture}"), "m");
        assert_eq!(dir.objects("m"), ["mug 3", "rocket 3"]);
        let is_tuned = dir.run("model list --model m").stdout.contains("threshold 0.5 for classify");
        assert_eq!(is_tuned, fixture == "format-3.model");
        let ran = dir.run("classify @assets/test/mug/01.jpg @assets/test/rocket/01.jpg scene.png --model m --json");
        assert_eq!(ran.exits(0).column("label"), ["mug", "rocket", "rocket"]);
        dir.run("learn @assets/learn/truck --model m --calibration @tests/fixtures/format-1.toml").exits(0);
        assert_eq!(pictures(&dir.path("m"))[..6], pictures(&repository(&format!("tests/fixtures/{fixture}"))));
        // Pictures of both formats are merged, and the file that they come from is not migrated.
        dir.copy(&format!("tests/fixtures/{fixture}"), "old");
        dir.run(&format!("model merge old m --model all-{fixture}")).exits(0);
        assert_eq!(dir.objects(&format!("all-{fixture}")), ["mug 3", "rocket 3", "truck 8"]);
        assert!(dir.read("old") == std::fs::read(repository(&format!("tests/fixtures/{fixture}"))).unwrap());
    }
}

/// The checksum is made right again, so that the damage reaches the parser and the matcher.
#[test]
fn mutated_contents_never_panic() {
    let (dir, mut rng) = (Dir::new(), fastrand::Rng::with_seed(1));
    dir.run("learn @assets/learn/mug/00.jpg @assets/learn/mug/02.jpg --label mug --model whole").exits(0);
    dir.save("clutter.png", &clutter(60, 60, 1));
    let (mut refused, mut survived) = (0, 0);
    for round in 0..270 {
        dir.write("m", dir.read("whole"));
        let table =
            ["summaries", "graphs", "surfaces", "landmarks", "shelves", "patches", "groups", "embeddings", "metrics"]
                [round % 9];
        let context = if table == "summaries" { "mug" } else { "" };
        let connection = Connection::open(dir.path("m")).unwrap();
        let mut data: Vec<u8> =
            connection.query_row(&format!("SELECT data FROM {table}"), [], |row| row.get(0)).unwrap();
        data.truncate(data.len() - 4);
        for _ in 0..rng.usize(1..12) {
            let at = rng.usize(..data.len());
            data[at] = *rng.choice(&[0, 1, 0x7f, 0x80, 0xff, 0x40]).unwrap();
        }
        data.extend(crc32fast::hash(&[context.as_bytes(), &data].concat()).to_le_bytes());
        connection.execute(&format!("UPDATE {table} SET data = ?"), [data]).unwrap();
        let ran = dir.run("classify @assets/test/mug/01.jpg clutter.png --model m");
        match ran.code {
            Some(0 | 1) => survived += 1,
            _ => refused += ran.exits(2).says("damaged").stderr.lines().count(),
        }
    }
    assert!(refused > 10 && survived > 10, "{refused} refused, {survived} survived");
}

#[test]
fn a_flipped_bit_is_noticed_before_anything_is_built_on_it() {
    let dir = Dir::with_model();
    let connection = Connection::open(dir.path("m")).unwrap();
    let mut data: Vec<u8> = connection.query_row("SELECT data FROM graphs WHERE id = 3", [], |row| row.get(0)).unwrap();
    data[500] ^= 1;
    connection.execute("UPDATE graphs SET data = ? WHERE id = 3", [data]).unwrap();
    let before = dir.read("m");
    dir.run("classify @assets/test/mug --model m").exits(2).says("damaged");
    dir.run("learn @assets/test/truck --model m").exits(2).says("damaged");
    assert!(dir.read("m") == before);
}
