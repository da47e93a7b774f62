//! What a robot, a packing station and a shop do with the answers.

use image::{Rgb, RgbImage};
use imageproc::drawing::draw_filled_ellipse_mut;
use serde_json::{Value, json};

use crate::support::{Dir, jpeg, paste, repository, sample, table};

/// Where [`bench`] puts a thing that is none of the samples.
pub const STRANGER: [f32; 2] = [330.0, 390.0];

/// A table with a row of samples, and perhaps a stranger below it.
pub fn bench(objects: &[&str], has_stranger: bool) -> RgbImage {
    let mut scene = table(640, 480);
    for (object, x) in objects.iter().zip([130.0, 330.0, 520.0]) {
        paste(&mut scene, &sample(object), [x, 170.0], 0.0, 1.0);
    }
    if has_stranger {
        let centre = (STRANGER[0] as i32, STRANGER[1] as i32);
        draw_filled_ellipse_mut(&mut scene, centre, 80, 26, Rgb([110, 30, 140]));
        draw_filled_ellipse_mut(&mut scene, centre, 30, 12, Rgb([20, 20, 20]));
    }
    scene
}

fn point(value: &Value) -> [f32; 2] {
    [0, 1].map(|axis| value[axis].as_f64().unwrap() as f32)
}

#[test]
fn a_find_has_the_centre_axis_and_length_of_what_was_pasted_and_is_the_one_explained() {
    let (dir, mut scene) = (Dir::with_model(), table(640, 480));
    let upright = paste(&mut table(640, 480), &sample("rocket"), [400.0, 250.0], 0.0, 1.4);
    paste(&mut scene, &sample("rocket"), [400.0, 250.0], 30f32.to_radians(), 1.4);
    paste(&mut scene, &sample("mug"), [130.0, 250.0], 0.0, 1.0);
    dir.save("s.png", &scene);
    let rows = dir.run("locate s.png --model m --json").exits(0).rows();
    let finds = rows[0]["objects"].as_array().unwrap();
    let rocket = finds.iter().find(|it| it["label"] == "rocket").unwrap();
    let ([x, y], number) = (point(&rocket["centre"]), |field: &str| rocket[field].as_f64().unwrap());
    assert!((x - 400.0).hypot(y - 250.0) < 25.0 && (number("axis") + 60.0).abs() < 5.0, "{rocket}");
    assert!((number("length") / f64::from(upright[3] - upright[1]) - 1.0).abs() < 0.1, "{rocket}");
    assert_eq!(finds.len(), 2);
    for found in finds {
        let [x, y] = point(&found["centre"]);
        let why = dir.run(&format!("explain s.png --model m --at {x},{y} --output why.html --json")).exits(0).rows();
        assert_eq!([&why[0]["label"], &why[0]["confidence"]], [&found["label"], &found["confidence"]]);
    }
}

#[test]
fn an_unknown_thing_is_listed_on_request_and_its_crop_can_be_learned_but_a_bare_table_is_nothing() {
    let dir = Dir::with_model();
    dir.save("s.png", &bench(&["mug"], true));
    dir.save("bare.png", &table(640, 480));
    let finds = |line: &str| dir.run(line).rows()[0]["objects"].as_array().unwrap().clone();
    assert_eq!(finds("locate s.png --model m --json").len(), 1);
    assert_eq!(finds("locate bare.png --model m --json --unknown").len(), 0);
    let all = finds("locate s.png --model m --json --unknown --crops crops");
    let [x, y] = point(&all[1]["centre"]);
    assert!(all.len() == 2 && all[1]["label"].is_null() && (x - STRANGER[0]).hypot(y - STRANGER[1]) < 6.0, "{all:?}");
    assert_eq!(dir.list("crops"), ["_unknown", "mug"]);
    dir.run("learn crops/_unknown --label eye --model m").exits(0);
    assert_eq!(dir.run("locate s.png --model m --json").rows()[0]["counts"], json!({"eye": 1, "mug": 1}));
}

#[test]
fn a_kit_passes_only_with_all_of_its_parts_and_nothing_else() {
    let dir = Dir::with_model();
    dir.save("right.png", &bench(&["mug", "truck", "mug"], false));
    dir.save("wrong.png", &bench(&["mug", "truck", "rocket"], true));
    dir.write("kit.csv", "Label;Count\r\nmug;2.0\r\nTruck;1\r\n");
    for kit in ["kit.csv", "right.png"] {
        let ran = dir.run(&format!("locate right.png wrong.png --model m --expect {kit} --json")).exits(1);
        assert_eq!(ran.column("passed"), ["true", "false"]);
        assert_eq!([&ran.rows()[1]["missing"], &ran.rows()[1]["extra"]], [&json!(["mug"]), &json!(["rocket", null])]);
    }
    assert_eq!(dir.run("locate right.png --model m --expect kit.csv").exits(0).stdout, "right.png: complete\n");
    dir.run("locate right.png --model m --expect wrong.png").exits(2).says("wrong.png: not all that it shows is known");
    dir.write("typo.csv", "mgu,1\n");
    dir.run("locate right.png --model m --expect typo.csv").exits(2).says("typo.csv: the model has no object \"mgu\"");

    let frames = [(&["mug"][..], 4), (&["mug", "rocket"], 1), (&["mug", "truck", "mug"], 4)];
    dir.write("film", frames.map(|(objects, count)| jpeg(&bench(objects, false)).repeat(count)).concat());
    assert_eq!(
        dir.run("watch --input film --model m --expect kit.csv").exits(0).stdout,
        "missing: mug, truck\ncomplete\n"
    );
}

#[test]
fn a_list_is_learned_as_spreadsheets_save_it_and_its_data_stays_with_the_object() {
    let dir = Dir::new();
    ["mug", "truck"].iter().for_each(|it| dir.copy(&format!("assets/learn/{it}/00.jpg"), format!("shop/{it}.jpg")));
    let list =
        "File;Label;Price;Note\r\nmug.jpg;Tasse grün;4,50 €;=1+1\r\ngone.jpg;x;;\r\n;;;\r\ntruck.jpg;truck;9;\r\n";
    let tabbed = list.replace(';', "\t");
    let utf16 = [0xfeff].into_iter().chain(tabbed.encode_utf16()).flat_map(u16::to_le_bytes);
    let data = json!({"Price": "4,50 €", "Note": "=1+1"});
    let data_in =
        |model: &str| dir.run(&format!("classify shop/mug.jpg --model {model} --json")).rows()[0]["data"].take();
    for (model, bytes) in [("a", format!("\u{feff}{list}").into_bytes()), ("b", utf16.collect()), ("a", list.into())] {
        dir.write("shop/items.csv", bytes);
        dir.run(&format!("learn shop/items.csv --model {model}"))
            .exits(2)
            .says("line 3: there is no photo \"gone.jpg\"");
        assert_eq!((dir.objects(model), data_in(model)), (vec!["Tasse grün 1".into(), "truck 1".into()], data.clone()));
    }
    for line in ["rename Tasse~grün cup", "rebuild", "export out"] {
        dir.run(&format!("model {line} --model a")).exits(0);
    }
    dir.run("learn out --model c").exits(0);
    dir.run("learn @assets/learn/ball --model d").exits(0);
    dir.run("model merge a --model d").exits(0);
    assert_eq!(["a", "c", "d"].map(data_in), [(); 3].map(|()| data.clone()));
    assert!(dir.run("locate shop/mug.jpg --model a --csv").exits(0).stdout.trim_end().ends_with(",'=1+1,\"4,50 €\""));
    dir.run("model set cup Note= Price=5 --model a").exits(0);
    assert_eq!(data_in("a"), json!({"Price": "5"}));
}

#[test]
fn sorting_copies_each_photo_once_and_no_label_leads_out_of_the_folder() {
    let dir = Dir::with_model();
    dir.run("model rename truck ../../up --model m").exits(0);
    for (source, name) in
        [("test/mug/01", "a/1"), ("test/mug/03", "b/1"), ("test/truck/01", "a/2"), ("stranger", "a/3")]
    {
        dir.copy(&format!("assets/{source}.jpg"), format!("in/{name}.jpg"));
    }
    for _ in 0..2 {
        dir.run("classify in --model m --sort-into deep/down/out").exits(0);
        let counts = dir.list("deep/down/out").into_iter().map(|it| dir.list(&format!("deep/down/out/{it}")).len());
        assert_eq!((counts.clone().count(), counts.sum::<usize>()), (3, 4));
    }
    assert_eq!((dir.list("deep/down/out/mug").len(), dir.list("deep/down/out/_unknown")), (2, vec!["3.jpg".into()]));
    assert_eq!((dir.list("deep"), dir.list("in/a").len()), (vec!["down".into()], 3));
}

#[test]
fn the_recipes_of_the_manual_run() {
    let (dir, manual) = (Dir::new(), std::fs::read_to_string(repository("docs/recipes.md")).unwrap());
    for (object, view) in ["mug", "truck"].into_iter().flat_map(|it| (0..8).map(move |view| (it, 2 * view))) {
        dir.copy(&format!("assets/learn/{object}/{view:02}.jpg"), format!("photos/{object}/{view:02}.jpg"));
    }
    dir.copy("assets/test/mug/01.jpg", "inbox/new.jpg");
    dir.write("table.jpg", jpeg(&bench(&["mug", "truck"], false)));
    dir.write("bench.mjpeg", dir.read("table.jpg").repeat(5));
    let lists = manual.split("```csv\n").skip(1).map(|rest| rest.split_once("```").unwrap().0);
    lists.zip(["kit.csv", "items.csv"]).for_each(|(list, name)| dir.write(name, list));
    let commands = manual.lines().filter_map(|line| line.strip_prefix("turnsight "));
    let printed = String::from_iter(commands.map(|line| dir.run(line).exits(0).stdout));
    for text in ["\"axis\":", "table.jpg: complete", "1 truck", "\"price\":\"3.90\""] {
        assert!(printed.contains(text), "no {text} in {printed}");
    }
    assert_eq!(
        (dir.list("finds"), dir.list("sorted/mug")),
        (vec!["mug".into(), "truck".into()], vec!["new.jpg".into()])
    );
}
