//! Data sets as labelling tools write them: splits, and boxes in three formats.

use serde_json::json;

use crate::support::{Dir, paste, sample};

#[test]
fn only_the_train_split_is_learned_and_only_the_test_split_scored() {
    let dir = Dir::new();
    for object in ["mug", "truck"] {
        dir.copy(&format!("assets/learn/{object}/00.jpg"), format!("data/train/{object}/1.jpg"));
        dir.copy(&format!("assets/test/{object}/01.jpg"), format!("data/Test/{object}/1.jpg"));
    }
    dir.copy("assets/stranger.jpg", "data/valid/hut/1.jpg");
    dir.run("learn data --model m").exits(0).says("learning train only");
    assert_eq!(dir.objects("m"), ["mug 1", "truck 1"]);
    assert_eq!(dir.run("evaluate data --model m --json").exits(0).says("on Test only").column("photos"), ["2"]);
    dir.copy("assets/learn/truck/00.jpg", "toys/train/1.jpg");
    dir.run("learn toys --model toys.model").exits(0);
    assert_eq!(dir.objects("toys.model"), ["train 1"]);
}

/// A folder with a photo of a mug and a rocket on a table, and their boxes.
pub fn table(photo: &str) -> (Dir, [[u32; 4]; 2]) {
    let (dir, mut scene) = (Dir::new(), crate::support::table(500, 300));
    let boxes = [("mug", 130.0), ("rocket", 360.0)].map(|(it, x)| paste(&mut scene, &sample(it), [x, 150.0], 0.0, 1.0));
    dir.save(photo, &scene);
    (dir, boxes)
}

pub fn voc(name: &str, objects: &[(&str, [u32; 4])]) -> String {
    let object = |(label, [left, top, right, bottom]): &(&str, [u32; 4])| {
        format!(
            "<object><name>{label}</name><bndbox><xmin>{left}.5</xmin><ymin>{top}</ymin><xmax>{right}</xmax>\
             <ymax>{bottom}</ymax></bndbox></object>\n"
        )
    };
    let objects: String = objects.iter().map(object).collect();
    format!(
        "<annotation><filename>{name}</filename><size><width>500</width><height>300</height></size>{objects}</annotation>"
    )
}

pub fn yolo(boxes: [[u32; 4]; 2]) -> String {
    let line = |(class, bounds): (usize, [u32; 4])| {
        let [left, top, right, bottom] = bounds.map(f64::from);
        format!(
            "{class} {} {} {} {}\r\n",
            (left + right) / 1000.0,
            (top + bottom) / 600.0,
            (right - left) / 500.0,
            (bottom - top) / 300.0
        )
    };
    boxes.into_iter().enumerate().map(line).collect()
}

#[track_caller]
pub fn assert_learned(dir: &Dir, arguments: &str) {
    dir.run(&format!("learn {arguments} --model m")).exits(0);
    assert_eq!(dir.objects("m"), ["mug 1", "rocket 1"]);
    let ran = dir.run("classify @assets/test/mug/01.jpg @assets/test/rocket/01.jpg --model m --json").exits(0);
    assert_eq!(ran.column("label"), ["mug", "rocket"]);
    assert_eq!(dir.run(&format!("evaluate {arguments} --model m --json")).exits(0).column("f1"), ["1.0"]);
}

#[test]
fn pascal_voc_beside_its_photo_with_a_stale_name() {
    let (dir, [mug, rocket]) = table("in/desk.png");
    dir.write("in/desk.xml", voc("IMG_0001.png", &[("mug", mug), ("rocket", rocket)]));
    assert_learned(&dir, "in --boxes in");
}

#[test]
fn yolo_with_each_kind_of_class_list() {
    for (list, names) in [
        ("set/train/labels/classes.txt", "\u{feff}mug\r\nrocket\r\n"),
        ("set/data.yaml", "nc: 2\nnames: ['mug', 'rocket']\n"),
        ("set/data.yaml", "names:\n  1: rocket\n  0: mug\n"),
        ("set/obj.names", "mug\nrocket"),
    ] {
        let (dir, boxes) = table("set/train/images/a_jpg.rf.1f.png");
        dir.write("set/train/labels/a_jpg.rf.1f.txt", yolo(boxes));
        dir.write("set/README.txt", "Exported in 2026\n");
        dir.write(list, names);
        assert_learned(&dir, "set --boxes set");
    }
}

#[test]
fn coco_of_photos_that_were_scaled_afterwards() {
    let (dir, boxes) = table("set/images/default/desk.png");
    let annotation = |(bounds, category): ([u32; 4], u32)| {
        let [left, top, right, bottom] = bounds.map(|side| 2 * side);
        json!({"image_id": 7, "category_id": category, "bbox": [left, top, right - left, bottom - top], "iscrowd": 0})
    };
    let file = json!({
        "images": [{"id": 7, "file_name": "desk.png", "width": 1000, "height": 600}],
        "categories": [{"id": 0, "name": "things"}, {"id": 1, "name": "mug"}, {"id": 2, "name": "rocket"}],
        "annotations": boxes.into_iter().zip(1..).map(annotation).collect::<Vec<_>>(),
    });
    dir.write("set/annotations/instances_default.json", file.to_string());
    assert_learned(&dir, "set --boxes set/annotations/instances_default.json");
}

#[test]
fn bad_boxes_and_missing_photos_are_named_and_the_rest_is_learned() {
    let (dir, [mug, _]) = table("in/desk.png");
    dir.write("boxes/desk.xml", voc("desk.png", &[("mug", mug), ("far", [600, 10, 700, 90]), ("flat", [9, 9, 90, 9])]));
    dir.write("boxes/gone.xml", voc("gone.png", &[("mug", mug)]));
    dir.write("boxes/torn.xml", "<annotation><object>");
    dir.write("boxes/other.txt", "0 0.5 0.5 0.1 0.1");
    dir.run("learn in --boxes boxes --model m")
        .exits(2)
        .says("desk.png: the box of \"far\" lies outside")
        .says("the box of \"flat\" is empty")
        .says("gone.xml: there is no photo \"gone.png\"")
        .says("torn.xml: line 1: not valid XML")
        .says("need the names of their classes");
    assert_eq!(dir.objects("m"), ["mug 1"]);
    dir.write("none/notes.txt", "nothing");
    dir.run("learn in --boxes none --model m").exits(2).says("none: no boxes");
}

#[test]
fn a_missed_box_and_a_box_in_the_wrong_place_lower_the_score() {
    let (dir, [mug, rocket]) = table("in/desk.png");
    dir.run("learn @assets/learn/mug @assets/learn/rocket --model m").exits(0);
    dir.write("in/desk.xml", voc("desk.png", &[("mug", mug), ("rocket", [1, 1, 40, 40]), ("hut", rocket)]));
    let row = dir.run("evaluate in --boxes in --model m --json --report r.html").exits(0).rows().remove(0);
    assert!(dir.text("r.html").contains("1 of 3 boxes found") && dir.text("r.html").matches("<figure>").count() == 1);
    assert_eq!(
        [&row["boxes"], &row["found"], &row["correct"], &row["f1"]],
        [&json!(3), &json!(2), &json!(1), &json!(0.4)]
    );
}
