//! The many ways in which tools lay a data set out, and damaged files.

use std::io::Write;

use image::imageops;
use serde_json::json;
use turnsight_datasets::{Purpose, find_boxes};
use turnsight_recognize::Model;

use crate::data_sets::{assert_learned, table, voc, yolo};
use crate::support::{Dir, jpeg, sample};

pub fn zipped(files: &[(&str, Vec<u8>)]) -> Vec<u8> {
    let mut zip = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    for (name, bytes) in files {
        zip.start_file(*name, zip::write::SimpleFileOptions::default()).unwrap();
        zip.write_all(bytes).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

/// Each photo that is found, with its labels.
fn read(dir: &Dir, folder: &str, boxes: &str, purpose: Purpose) -> Vec<String> {
    let found = find_boxes(dir.path(folder), dir.path(boxes), purpose).unwrap();
    assert!(found.errors.is_empty(), "{:?}", found.errors);
    let text = |it: &turnsight_datasets::MarkedPhoto| {
        let labels = String::from_iter(it.marks.iter().map(|mark| format!(" {}", mark.label)));
        format!("{}{labels}", it.path.strip_prefix(dir.path(folder)).unwrap().display())
    };
    found.photos.iter().map(text).collect()
}

#[test]
fn boxes_stay_in_their_split_when_names_repeat_below_a_folder_called_test() {
    let dir = Dir::new();
    for (split, class) in [("train", 0), ("val", 1)] {
        dir.copy("assets/stranger.jpg", format!("test/set/images/{split}/1.jpg"));
        dir.write(format!("test/set/labels/{split}/1.txt"), format!("{class} 0.5 0.5 0.2 0.2"));
        let row = json!({"image_id": "1", "category_id": 4, "bbox": [1, "2", "30.0", 40]});
        let file = json!({"images": [{"id": 1, "file_name": "1.jpg"}], "categories": [{"id": "4", "name": split}], "annotations": [row]});
        dir.write(format!("test/coco/instances_{split}2017.json"), file.to_string());
    }
    dir.write("test/set/mine.yml", "names: [a, b]");
    dir.copy("assets/stranger.jpg", "test/set/images/val/empty.jpg");
    assert_eq!(read(&dir, "test/set/images/train", "test/set/mine.yml", Purpose::Learning), ["1.jpg a"]);
    assert_eq!(read(&dir, "test/set/images", "test/set/labels", Purpose::Testing), ["val/1.jpg b", "val/empty.jpg"]);
    assert_eq!(read(&dir, "test/set/images/train", "test/coco", Purpose::Testing), ["1.jpg train"]);
    assert_eq!(read(&dir, "test/set/images", "test/coco", Purpose::Learning), ["train/1.jpg train"]);
}

#[test]
fn lists_give_the_splits_and_an_empty_one_is_no_fault() {
    let dir = Dir::new();
    for (name, class) in [("a.1", 0), ("b", 1)] {
        ["yolo/images", "voc/JPEGImages"]
            .iter()
            .for_each(|it| dir.copy("assets/stranger.jpg", format!("{it}/{name}.jpg")));
        dir.write(format!("yolo/labels/{name}.txt"), format!("{class} 0.5 0.5 0.2 0.2"));
        dir.write(format!("voc/Annotations/{name}.xml"), voc("", &[(["x", "y"][class], [1, 1, 50, 50])]));
    }
    let lists = [
        ("voc/ImageSets/Main/train.txt", "a.1\r\n"),
        ("voc/ImageSets/Main/val.txt", "b"),
        ("voc/ImageSets/Main/test.txt", ""),
    ];
    let more = [
        ("yolo/data.yaml", "train: mine.txt\nnames: [x, y]"),
        ("yolo/mine.txt", "./images/a.1.jpg"),
        ("yolo/val.txt", "data/images/b.jpg"),
    ];
    lists.iter().chain(&more).for_each(|(name, text)| dir.write(name, text));
    for (folder, boxes) in [("voc/JPEGImages", "voc"), ("voc/JPEGImages", "voc/Annotations"), ("yolo/images", "yolo")] {
        assert_eq!(read(&dir, folder, boxes, Purpose::Learning), ["a.1.jpg x"], "{boxes}");
        assert_eq!(read(&dir, folder, boxes, Purpose::Testing), ["b.jpg y"], "{boxes}");
    }
}

#[test]
fn keypoints_are_not_an_outline() {
    for (yaml, keypoints) in [("kpt_shape: [2, 2]\n", " 0.1 0.1 0.9 0.9"), ("", " 0.1 0.1 2 0.9 0.9 0")] {
        let (dir, boxes) = table("set/images/a.png");
        dir.write("set/labels/a.txt", yolo(boxes).replace('\r', keypoints));
        dir.write("set/pose.yaml", format!("{yaml}names: [mug, rocket]"));
        assert_learned(&dir, "set --boxes set");
    }
}

#[test]
fn labelme_and_edge_impulse_are_read_and_suggested() {
    let (dir, boxes) = table("in/desk.png");
    let labelled = || ["mug", "rocket"].into_iter().zip(boxes);
    let shape = |(label, [left, top, right, bottom]): (_, [u32; 4])| json!({"label": label, "shape_type": "rectangle", "points": [[right, bottom], [left, top]]});
    dir.write(
        "in/desk.json",
        json!({"imagePath": "desk.png", "shapes": Vec::from_iter(labelled().map(shape))}).to_string(),
    );
    assert_learned(&dir, "in --boxes in");
    assert_learned(&dir, "in");
    assert_eq!(dir.run("learn in --no-boxes --model whole --json").exits(0).column("label"), ["in"]);
    let row = |(label, [x, y, right, bottom]): (_, [u32; 4])| json!({"label": label, "x": x, "y": y, "width": right - x, "height": bottom - y});
    let (dir, _) = table("in/desk.png");
    dir.write(
        "in/bounding_boxes.labels",
        json!({"boundingBoxes": {"desk.png": Vec::from_iter(labelled().map(row))}}).to_string(),
    );
    assert_learned(&dir, "in --boxes in");
}

/// A file in each format with a triangle that has its right angle at the top left, of the box from 100, 50 to 300, 250.
fn triangles() -> [(&'static str, String); 5] {
    let coco = |segmentation| {
        let row = json!({"image_id": 1, "category_id": 1, "bbox": [100, 50, 200, 200], "segmentation": segmentation});
        json!({"images": [{"id": 1, "file_name": "a.png"}], "categories": [{"id": 1, "name": "it"}], "annotations": [row]}).to_string()
    };
    let runs = Vec::from_iter([100 * 300 + 50].into_iter().chain((0..200).flat_map(|x| [200 - x, 100 + x])));
    let polygon = "<polygon><x1>100</x1><y1>50</y1><x2>300</x2><y2>50</y2><x3>100</x3><y3>250</y3></polygon></object>";
    [
        ("a.json", coco(json!([[100, 50, 300, 50, 100, 250]]))),
        ("a.json", coco(json!({"size": [300, 500], "counts": runs}))),
        ("a.json", json!({"shapes": [{"label": "it", "points": [[100, 50], [300, 50], [100, 250]]}]}).to_string()),
        ("a.txt", "0 0.2 0.1667 0.6 0.1667 0.2 0.8333".into()),
        ("a.xml", voc("a.png", &[("it", [100, 50, 300, 250])]).replace("</object>", polygon)),
    ]
}

#[test]
fn polygons_and_masks_become_the_outline() {
    for (name, text) in triangles() {
        let (dir, _) = table("in/a.png");
        dir.write("in/classes.txt", "it");
        dir.write(format!("in/{name}"), &text);
        dir.run("learn in --boxes in --model m").exits(0);
        let mask = Model::open(dir.path("m")).unwrap().views("it").unwrap().remove(0).mask;
        let at = |share: usize| mask[(mask.width() * share / 10, mask.height() * share / 10)];
        assert!(at(3) && !at(6) && !at(1), "{text}");
    }
}

#[test]
fn damaged_files_give_errors_and_never_a_panic() {
    let ((dir, _), mut rng, mut outcomes) = (table("in/a.png"), fastrand::Rng::with_seed(1), [0; 2]);
    let labels =
        json!({"boundingBoxes": {"a.png": [{"label": "it", "x": 9, "y": 9, "width": 90, "height": 90}]}}).to_string();
    let others = [("a.labels", labels), ("data.yaml", "kpt_shape: [1, 2]\ntrain: a.txt\nnames: {0: it}".into())];
    for (name, text) in triangles().into_iter().chain(others) {
        dir.write("boxes/classes.txt", "it");
        for _ in 0..400 {
            let mut bytes = text.clone().into_bytes();
            for _ in 0..rng.usize(1..4) {
                let (at, junk) = (
                    rng.usize(..bytes.len()),
                    rng.choice(["", "-", "1e99", "\"", "null", "[", "\n", "\0", "é"]).unwrap(),
                );
                bytes.splice(at..bytes.len().min(at + rng.usize(..3)), junk.bytes());
            }
            dir.write(format!("boxes/{name}"), bytes);
            let boxes = if name == "data.yaml" { "boxes/data.yaml" } else { "boxes" };
            let found = find_boxes(dir.path("in"), dir.path(boxes), Purpose::Testing);
            found
                .iter()
                .flat_map(|it| &it.photos[0].marks)
                .for_each(|mark| drop(mark.bounds_in("a".as_ref(), [500, 300])));
            outcomes[usize::from(found.is_ok())] += 1;
        }
        std::fs::remove_file(dir.path(format!("boxes/{name}"))).unwrap();
    }
    assert!(outcomes[0] > 100 && outcomes[1] > 100, "{outcomes:?}");
}

/// A JPEG that is stored turned back, with the EXIF that turns it upright.
pub fn turned(upright: &image::RgbImage) -> Vec<u8> {
    let exif = b"\xff\xe1\0\x22Exif\0\0MM\0\x2a\0\0\0\x08\0\x01\x01\x12\0\x03\0\0\0\x01\0\x06\0\0\0\0\0\0";
    let stored = jpeg(&imageops::rotate270(upright));
    [&stored[..2], exif, &stored[2..]].concat()
}

#[test]
fn the_photo_tells_whether_its_exif_turn_was_heeded() {
    let (plain, boxes) = table("desk.png");
    let photo = turned(&image::open(plain.path("desk.png")).unwrap().into_rgb8());
    let stored_size = |xml: String| xml.replace("<width>500</width><height>300", "<width>300</width><height>500");
    for [mug, rocket] in [boxes, boxes.map(|[left, top, right, bottom]| [top, 500 - right, bottom, 500 - left])] {
        let dir = Dir::new();
        dir.write("in/desk.jpg", &photo);
        dir.write("in/desk.xml", stored_size(voc("desk.jpg", &[("mug", mug), ("rocket", rocket)])));
        assert_learned(&dir, "in --boxes in");
        dir.write("in/desk.xml", stored_size(voc("desk.jpg", &[("mug", [5, 5, 30, 30])])));
        dir.run("learn in --boxes in --model m").exits(2).says("EXIF");
    }
}

#[test]
fn archives_are_read_and_stay_in_their_folder() {
    let (dir, boxes) = table("desk.png");
    dir.write(
        "set.zip",
        zipped(&[
            ("set/images/a.png", dir.read("desk.png")),
            ("set/labels/a.txt", yolo(boxes).into()),
            ("set/classes.txt", "mug\nrocket".into()),
        ]),
    );
    assert_learned(&dir, "set.zip --boxes set.zip");
    let [mug, truck] = ["mug", "truck"].map(|it| jpeg(&sample(it)));
    let files = [
        ("manifest.json", "{}".into()),
        ("my mug-!-0.jpg", mug.clone()),
        ("../t-!-0.jpg", truck),
        ("bad-!-1.jpg", "no".into()),
    ];
    dir.write("project.tm", zipped(&files));
    dir.run("learn project.tm --model tm").exits(2).says("project.tm/bad/1.jpg: not a photo");
    assert_eq!(dir.objects("tm"), ["_t 1", "my mug 1"]);
    dir.write("out.zip", zipped(&[("../out/1.jpg", mug)]));
    dir.run("learn out.zip --model none").exits(2).says("out.zip: \"../out/1.jpg\" would lie outside");
    dir.write("torn.zip", &dir.read("set.zip")[..900]);
    dir.run("learn torn.zip --model none").exits(2).says("torn.zip: cannot unpack it");
    let refusal = turnsight_datasets::Unpacked::open(&dir.path("set.zip"), 99).unwrap_err();
    assert!(refusal.to_string().contains("larger than the limit"));
}

#[test]
fn a_yaml_file_names_the_folders_of_the_splits_and_comes_before_a_plain_list() {
    let dir = Dir::new();
    for (folder, class) in [("day", 0), ("night", 1)] {
        dir.copy("assets/stranger.jpg", format!("set/images/{folder}/{class}.jpg"));
        dir.write(format!("set/labels/{folder}/{class}.txt"), format!("{class} 0.5 0.5 0.2 0.2"));
    }
    dir.write("set/labels/day/classes.txt", b"cl\xe9\r\nb\r\n");
    assert_eq!(read(&dir, "set/images/day", "set/labels/day", Purpose::Learning), ["0.jpg clé"]);
    dir.write("set/data.yaml", "train: [images/day]\nval: ../images/night\nnames: [sun, moon]");
    assert_eq!(read(&dir, "set", "set", Purpose::Learning), ["images/day/0.jpg sun"]);
    assert_eq!(read(&dir, "set", "set", Purpose::Testing), ["images/night/1.jpg moon"]);
}

#[test]
fn pieces_are_one_object_and_what_is_not_to_be_scored_is_neither_missed_nor_wrong() {
    let (dir, [mug @ [left, top, right, bottom], rocket]) = table("desk.png");
    dir.write("m", Dir::with_model().read("m"));
    let shape = |label: &str, group: Option<u8>, [left, top, right, bottom]: [u32; 4]| json!({"label": label, "group_id": group, "shape_type": "rectangle", "points": [[left, top], [right, bottom]]});
    let halves = [[left, top, left + 10, bottom], [right - 10, top, right, bottom]].map(|it| shape("mug", Some(1), it));
    let labelme = json!({"shapes": [halves[0], halves[1], shape("__ignore__", None, rocket)]});
    let row = |category: u8, [left, top, right, bottom]: [u32; 4]| json!({"image_id": 1, "category_id": category, "bbox": [left, top, right - left, bottom - top], "iscrowd": category - 1});
    let crowd = [rocket[0] - 60, 0, rocket[2] + 60, rocket[3]];
    let categories = json!([{"id": 1, "name": "mug"}, {"id": 2, "name": "rocket"}]);
    let coco = json!({"images": [{"id": 1, "file_name": "desk.png"}], "categories": categories, "annotations": [row(1, mug), row(2, crowd)]});
    let difficult = voc("", &[("mug", mug), ("rocket", rocket), ("rocket", [1, 1, 20, 20])])
        .replace("<name>rocket</name>", "<name>rocket</name><difficult>1</difficult>");
    for (set, name, text) in
        [("a", "desk.json", labelme.to_string()), ("b", "all.json", coco.to_string()), ("c", "desk.xml", difficult)]
    {
        dir.write(format!("{set}/desk.png"), dir.read("desk.png"));
        dir.write(format!("{set}/{name}"), text);
        let row = dir.run(&format!("evaluate {set} --model m --json")).exits(0).rows().remove(0);
        assert_eq!(json!([row["boxes"], row["found"], row["f1"], row["map50"]]), json!([1, 1, 1.0, 1.0]), "{name}");
    }
}

#[test]
fn each_object_of_a_voc_file_has_its_own_index_in_the_mask() {
    let dir = Dir::new();
    let index = |x: u32, y: u32| if x.abs_diff(y) < 15 && (60..140).contains(&x) { 2 } else { 1 };
    dir.save(
        "set/JPEGImages/a.png",
        &image::RgbImage::from_fn(200, 200, |x, y| image::Rgb([100 * index(x, y), 90, 30])),
    );
    dir.write(
        "set/Annotations/a.xml",
        voc("", &[("tray", [1, 1, 200, 200]), ("pen", [60, 46, 140, 154])]).replace("500", "200").replace("300", "200"),
    );
    std::fs::create_dir(dir.path("set/SegmentationObject")).unwrap();
    let mask = image::GrayImage::from_fn(200, 200, |x, y| image::Luma([index(x, y)]));
    mask.save(dir.path("set/SegmentationObject/a.png")).unwrap();
    dir.run("learn set --model m").exits(0);
    let pen = Model::open(dir.path("m")).unwrap().views("pen").unwrap().remove(0);
    assert!((2100..2500).contains(&pen.mask.cells().iter().filter(|&&inside| inside).count()));
}

#[test]
fn names_in_an_archive_stay_apart_whatever_their_encoding() {
    let (dir, [mug, truck]) = (Dir::new(), ["mug", "truck"].map(|it| jpeg(&sample(it))));
    let renamed = |from: &[u8], to: &[u8]| {
        let mut bytes = zipped(&[("T@r/1.jpg", mug.clone()), ("T~r/1.jpg", truck.clone())]);
        for (from, to) in [(&b"T@r/"[..], &b"T\x81r/"[..]), (from, to)] {
            while let Some(at) = bytes.windows(4).position(|name| name == from) {
                bytes[at..at + 4].copy_from_slice(to);
            }
        }
        dir.write("set.zip", bytes);
        dir.run("learn set.zip --model m")
    };
    renamed(b"T~r/", b"T\x81r/").exits(2).says("have one name");
    renamed(b"T~r/", b"T\x94r/").exits(0);
    assert_eq!(dir.objects("m"), ["Tör 1", "Tür 1"]);
}
