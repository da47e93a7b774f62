//! What each route does.

use image::imageops;
use serde_json::{Value, json};
use turnsight_recognize::Model;

use super::{Server, request};
use crate::support::{Dir, jpeg, paste, sample, table, view};

#[test]
fn answers_are_those_of_the_commands() {
    let (dir, mut scene) = (Dir::with_model(), table(640, 480));
    paste(&mut scene, &sample("mug"), [170.0, 240.0], 0.0, 1.3);
    paste(&mut scene, &sample("rocket"), [460.0, 240.0], 0.0, 1.0);
    dir.write("scene.jpg", jpeg(&scene));
    let server = Server::start(&dir, "");
    for verb in ["classify", "locate"] {
        let mut row = dir.run(&format!("{verb} scene.jpg --model m --json")).exits(0).rows().remove(0);
        row.as_object_mut().unwrap().remove("path");
        assert_eq!(server.ask(&format!("POST {verb}"), &jpeg(&scene)).json(), row);
    }
    assert_eq!(server.ask("GET objects", b"").json(), json!(dir.run("model list --model m --json").rows()));
    let stranger = std::fs::read(crate::support::repository("assets/stranger.jpg")).unwrap();
    let [usual, lenient] =
        ["", "?min_confidence=0"].map(|it| server.ask(&format!("POST classify{it}"), &stranger).json());
    assert!(usual["label"].is_null() && usual["box"].is_null());
    assert!(lenient["box"].is_array() && (lenient["label"].is_string() || lenient["rivals"][1].is_string()));
    let mut negative = sample("mug");
    imageops::invert(&mut negative);
    assert!(server.ask("POST classify", &jpeg(&negative)).json()["label"].is_null());
    assert_eq!(server.ask("POST classify?min_confidence=0", &jpeg(&negative)).json()["label"], "mug");
    let page = String::from_utf8(server.ask("POST explain", &jpeg(&sample("truck"))).ok()).unwrap();
    assert!(page.contains("<h1>truck</h1>") && page.contains("The costs"));
}

#[test]
fn an_acknowledged_view_survives_a_kill_and_a_label_stays_text() {
    let (dir, label, path) = (Dir::new(), "a/b <i>é?", "objects/a%2Fb%20%3Ci%3E%C3%A9%3F");
    let server = Server::start(&dir, "");
    server.ask("PUT settings", br#"{"preset": "offline"}"#).ok();
    assert_eq!(server.objects(), [""; 0]);
    for (number, added) in [(0, 1), (1, 1), (1, 0)] {
        let taught = server.ask(&format!("POST {path}/views"), &jpeg(&view("mug", number))).json();
        assert_eq!(taught, json!({"label": label, "added": added, "warnings": []}));
    }
    drop(server);
    assert_eq!((dir.objects("m"), dir.list("")), (vec![format!("{label} 2")], vec!["m".into()]));
    let server = Server::start(&dir, "");
    let page = String::from_utf8(server.ask("POST explain", &jpeg(&sample("mug"))).ok()).unwrap();
    assert!(page.contains("a/b &lt;i&gt;é?") && !page.contains("<i>"));
    assert_eq!(
        server.ask(&format!("PATCH {path}"), br#"{"label": "mug"}"#).json(),
        json!({"old": label, "new": "mug"})
    );
    assert_eq!(server.ask("POST classify", &jpeg(&sample("mug"))).json()["label"], "mug");
}

#[test]
fn a_learn_beside_it_is_picked_up_and_leaves_nothing_behind_in_the_file() {
    let (dir, alone) = (Dir::new(), Dir::new());
    let server = Server::start(&dir, "");
    for object in ["mug", "carton", "rocket"] {
        for dir in [&dir, &alone] {
            dir.run(&format!("learn @assets/learn/{object} --model m")).exits(0);
        }
        let photo = crate::support::amid_clutter(&sample(object), 1);
        assert_eq!(server.ask("POST classify", &jpeg(&photo)).json()["label"], object);
    }
    assert_eq!(dir.read("m").len(), alone.read("m").len());
}

#[test]
fn recognition_goes_on_while_objects_are_taught_and_removed() {
    let dir = Dir::with_model();
    let (server, photo) = (Server::start(&dir, ""), jpeg(&crate::support::amid_clutter(&sample("carton"), 1)));
    std::thread::scope(|scope| {
        let changes = scope.spawn(|| {
            for number in 0..3 {
                server.ask("POST objects/other/views", &jpeg(&view("rocket", number))).ok();
                server.ask("DELETE objects/other", b"").ok();
            }
        });
        while !changes.is_finished() {
            assert_eq!(server.ask("POST classify", &photo).json()["label"], "carton");
        }
    });
}

#[test]
fn a_form_teaches_several_files_and_names_those_that_it_cannot() {
    let dir = Dir::new();
    let (server, photo) = (Server::start(&dir, ""), |number| jpeg(&view("truck", number)));
    let files = [("t__0.jpg", photo(0)), ("../<b>.jpg", b"text".to_vec()), ("t__45.jpg", photo(1))];
    let taught = server.upload("objects/truck/views", &files).json();
    assert!(taught["added"] == 2 && taught["warnings"][0].as_str().unwrap().starts_with("../<b>.jpg: "), "{taught}");
    let views = server.ask("GET objects/truck/views", b"").json();
    assert_eq!([&views[0]["angle"], &views[1]["angle"]], [0.0, 45.0]);
    assert!(views[0]["picture"].as_str().unwrap().starts_with("data:image/jpeg;base64,/9j/"));
}

#[test]
#[ignore = "needs ffmpeg"]
fn a_video_is_taught_and_a_broken_one_is_named() {
    let dir = Dir::new();
    (0..8).for_each(|number| dir.save(&format!("{number}.png"), &view("truck", number)));
    let mut ffmpeg = std::process::Command::new("ffmpeg");
    assert!(
        ffmpeg.current_dir(dir.path("")).args(["-v", "error", "-i", "%d.png", "turn.mp4"]).status().unwrap().success()
    );
    let server = Server::start(&dir, "");
    server.upload("objects/truck/views", &[("bad.mp4", vec![0; 99])]).refused(400, "bad.mp4: not a video");
    assert_eq!(server.upload("objects/truck/views", &[("turn.mp4", dir.read("turn.mp4"))]).json()["added"], 8);
    assert_eq!(server.ask("POST classify", &jpeg(&sample("truck"))).json()["label"], "truck");
    assert_eq!(server.ask("POST objects/again/views", &dir.read("turn.mp4")).json()["added"], 8);
}

#[test]
fn a_bad_view_is_removed_and_an_open_model_still_has_it() {
    let dir = Dir::new();
    let (server, stray) = (Server::start(&dir, ""), jpeg(&sample("rocket")));
    dir.run("learn @assets/learn/mug --model m").exits(0);
    server.ask("POST objects/mug/views", &stray).ok();
    let (open, views) = (Model::open(dir.path("m")).unwrap(), server.ask("GET objects/mug/views", b"").json());
    let doubtful: Vec<&Value> = views.as_array().unwrap().iter().filter(|view| view["doubtful"] == true).collect();
    assert_eq!(doubtful, [&views[8]]);
    assert_eq!(server.ask("POST classify", &stray).json()["label"], "mug");
    let removal = format!("DELETE objects/mug/views/{}", views[8]["id"].as_str().unwrap());
    server.ask(&removal, b"").ok();
    server.ask(&removal, b"").refused(404, "no such view");
    assert_eq!(server.objects(), ["mug 8"]);
    assert!(server.ask("POST classify", &stray).json()["label"].is_null());
    assert_eq!(open.views("mug").unwrap().len(), 9);

    server.ask("POST objects/rocket/views", &stray).ok();
    server.ask(&removal.replace("mug", "rocket"), b"").ok();
    assert_eq!(server.objects(), ["mug 8"]);
}

#[test]
fn each_removal_can_be_undone_once() {
    let dir = Dir::with_model();
    let server = Server::start(&dir, "");
    let answer = || server.ask("POST classify", &jpeg(&sample("mug"))).json();
    server.ask("DELETE objects/truck", b"").ok();
    let before = answer();
    assert_eq!(server.ask("DELETE objects/mug", b"").json(), json!({"removed": ["mug"]}));
    assert!(answer()["label"].is_null());
    assert_eq!(server.ask("POST objects/mug/restore", b"").json(), json!({"label": "mug", "added": 8}));
    assert_eq!(answer()["candidates"][0], before["candidates"][0]);
    server.ask("POST objects/mug/restore", b"").refused(404, "removed last");
    assert_eq!(server.ask("POST objects/truck/restore", b"").json()["added"], 8);
}

#[test]
fn the_samples_are_taught_checked_for_lookalikes_and_downloaded() {
    let dir = Dir::new();
    let server = Server::start(&dir, "");
    assert_eq!(server.ask("POST samples", b"").json()[2], json!({"label": "mug", "added": 8}));
    assert_eq!(server.ask("POST classify", &server.ask("GET samples/1002", b"").ok()).json()["label"], "mug");
    let has_twins = || server.ask("GET lookalikes", b"").json().as_array().unwrap().contains(&json!(["mug", "twin"]));
    assert!(!has_twins());
    server.ask("POST objects/twin/views", &jpeg(&view("mug", 0))).ok();
    assert!(has_twins());
    dir.write("downloaded", server.ask("GET model", b"").ok());
    assert_eq!(dir.objects("downloaded"), server.objects());
    assert_eq!(dir.run("classify @assets/test/truck/01.jpg --model downloaded --json").column("label"), ["truck"]);
}

#[test]
fn the_empty_scene_is_left_out_of_the_outline_until_it_is_forgotten() {
    let (dir, mut desk) = (Dir::new(), table(640, 480));
    paste(&mut desk, &sample("carton"), [300.0, 260.0], 0.0, 1.7);
    let (server, mut scene) = (Server::start(&dir, ""), desk.clone());
    let [left, ..] = paste(&mut scene, &sample("mug"), [520.0, 300.0], 0.0, 1.0);
    let leftmost = || {
        let preview = server.ask("POST preview", &jpeg(&scene)).json();
        preview["outline"][0]
            .as_array()
            .unwrap()
            .iter()
            .map(|point| 640.0 * point[0].as_f64().unwrap())
            .fold(1e9, f64::min)
    };
    assert_eq!(server.ask("POST background", &jpeg(&desk)).json()["added"], 1);
    assert_eq!(server.ask("GET background", b"").json(), json!({"photos": 1}));
    assert!((leftmost() - f64::from(left)).abs() < 12.0);
    server.ask("DELETE background", b"").ok();
    assert_eq!(server.ask("GET background", b"").json(), json!({"photos": 0}));
    assert!(leftmost() < 300.0);
}

#[test]
fn a_frame_is_taken_only_if_it_is_steady_sharp_new_and_of_the_same_object() {
    let dir = Dir::new();
    let server = Server::start(&dir, "");
    let preview = |photo: &image::RgbImage| server.ask("POST preview?label=truck", &jpeg(photo)).json();
    let settled = |photo: &image::RgbImage| (0..3).map(|_| preview(photo)).collect::<Vec<_>>().remove(2);
    assert_eq!(preview(&table(224, 224))["advice"], "empty");
    assert_eq!(preview(&view("truck", 0))["advice"], "moving");
    for number in [0, 2] {
        assert_eq!(settled(&view("truck", number))["advice"], "take");
        server.ask("POST objects/truck/views", &jpeg(&view("truck", number))).ok();
    }
    let known = settled(&view("truck", 2));
    assert_eq!([&known["advice"], &known["nearest"], &known["views"]], [&json!("seen"), &json!(1), &json!(2)]);
    assert_eq!(settled(&imageops::blur(&view("truck", 1), 4.0))["advice"], "blurred");
    assert_eq!(settled(&sample("toadstool"))["advice"], "unlike");
}

#[test]
fn the_page_and_all_that_it_names_are_built_in() {
    let dir = Dir::new();
    let server = Server::start(&dir, "");
    let get = |name: &str| request("GET", &format!("{}/{name}", server.url), &[], b"");
    assert!(get("").headers["content-security-policy"].to_str().unwrap().contains("default-src 'none'"));
    for entry in std::fs::read_dir(crate::support::repository("src/server/page")).unwrap() {
        let (path, name) = entry.map(|entry| (entry.path(), entry.file_name().into_string().unwrap())).unwrap();
        assert!(name.ends_with(".json") || get(&name).ok() == std::fs::read(path).unwrap(), "{name}");
    }
}

#[test]
fn a_form_is_answered_as_a_body_is_and_health_needs_no_token() {
    let (dir, photo) = (Dir::with_model(), jpeg(&sample("mug")));
    let server = Server::start(&dir, "");
    for route in ["classify", "locate"] {
        assert_eq!(
            server.upload(route, &[("a.jpg", photo.clone())]).json(),
            server.ask(&format!("POST {route}"), &photo).json()
        );
        server.upload(route, &vec![("a.jpg", photo.clone()); 2]).refused(400, "one file");
    }
    let server = Server::start(&dir, "--token secret");
    assert_eq!(request("GET", &format!("{}/health", server.url), &[], b"").json(), json!({"status": "ok"}));
}

#[test]
fn a_change_gives_up_on_another_writer_and_all_reading_goes_on() {
    let dir = Dir::with_model();
    let (server, writer) = (Server::start(&dir, ""), rusqlite::Connection::open(dir.path("m")).unwrap());
    writer.execute_batch("BEGIN IMMEDIATE").unwrap();
    std::thread::scope(|scope| {
        scope.spawn(|| server.ask("DELETE objects/mug", b"").refused(503, "another program"));
        assert_eq!(server.ask("POST classify", &jpeg(&sample("mug"))).json()["label"], "mug");
        ["GET objects/mug/views", "GET model"].iter().for_each(|line| _ = server.ask(line, b"").ok());
    });
    assert_eq!(server.objects().len(), 8);
}

#[test]
fn a_stream_keeps_its_counts_among_many_until_it_is_ended() {
    let dir = Dir::with_model();
    let (server, empty) = (Server::start(&dir, ""), crate::counting::belt(&[], None));
    let track =
        |stream: &str, frame: &[u8]| server.ask(&format!("POST track?stream={stream}&line=320,0,320,300"), frame);
    for x in [200.0, 280.0, 360.0] {
        track("belt", &crate::counting::belt(&[("mug", [x, 150.0])], None)).ok();
    }
    (0..20).for_each(|other| drop(track(&other.to_string(), &empty).ok()));
    assert_eq!(track("belt", &empty).json()["counts"]["mug"]["forward"], 1);
    server.ask("DELETE track?stream=belt", b"").ok();
    assert_eq!(track("belt", &empty).json()["counts"], json!({}));
    server.ask("POST track?stream=a&line=900,0,900,300&time=1.5", &empty).refused(400, "outside the frame");
}
