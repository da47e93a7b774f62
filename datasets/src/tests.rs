//! The readers give a result or an error for any bytes, and refuse what is beyond their limits.

use std::fs;

use super::{MarkedPhotos, Purpose, find_boxes};
use crate::error::Error;

const YOLO: [(&str, &str); 2] =
    [("data.yaml", "train: .\nnames: {0: mug, 1: [a]}\n"), ("a.txt", "0 0.5 0.5 0.4 0.4\n0 0.1 0.1 0.9 0.1 0.5 0.9\n")];
const OTHERS: [(&str, &str); 5] = [
    ("classes.txt", "mug\ncup\n"),
    (
        "a.xml",
        "<annotation><size><width>8</width><height>8</height></size><object><name>mug</name><difficult>0</difficult>\
         <bndbox><xmin>1</xmin><ymin>1</ymin><xmax>7</xmax><ymax>7</ymax></bndbox></object></annotation>",
    ),
    (
        "a.json",
        r#"{"imageWidth":8,"shapes":[{"label":"mug","group_id":1,"shape_type":"circle","points":[[4,4],[4,7]]}]}"#,
    ),
    (
        "coco.json",
        r#"{"images":[{"id":1,"file_name":"a.png"}],"categories":[{"id":1,"name":"mug"}],"annotations":
           [{"image_id":1,"category_id":1,"bbox":[1,1,6,6],"segmentation":{"size":[8,8],"counts":"X13420N"}}]}"#,
    ),
    ("bounding_boxes.labels", r#"{"boundingBoxes":{"a.png":[{"label":"mug","x":1,"y":1,"width":6,"height":6}]}}"#),
];

fn read(files: &[(&str, &[u8])]) -> Result<MarkedPhotos, Error> {
    let folder = tempfile::tempdir().unwrap();
    image::RgbImage::new(8, 8).save(folder.path().join("a.png")).unwrap();
    files.iter().for_each(|(name, bytes)| fs::write(folder.path().join(name), bytes).unwrap());
    find_boxes(folder.path(), folder.path(), Purpose::Learning)
}

#[test]
fn any_bytes_give_a_result_or_an_error() {
    const PIECES: [&str; 10] = ["1e39", "-", "NaN", "[", "\"", "<", "\n", "\u{e9}", "99999999999999999999", "null"];
    let (mut rng, mut marks) = (fastrand::Rng::with_seed(7), 0);
    for (name, text) in YOLO.iter().chain(&OTHERS).cycle().take(1400) {
        let mut bytes = text.as_bytes().to_vec();
        for _ in 0..rng.usize(..4) {
            let start = rng.usize(..bytes.len());
            let piece = if rng.bool() { vec![rng.u8(..)] } else { rng.choice(PIECES).unwrap().into() };
            bytes.splice(start..bytes.len().min(start + rng.usize(..4)), piece);
        }
        let around = [("classes.txt", &b"mug"[..]), ("a.txt", YOLO[1].1.as_bytes()), (name, &bytes)];
        for mark in read(&around).iter().flat_map(|found| &found.photos).flat_map(|photo| &photo.marks) {
            if let Ok(bounds) = mark.bounds_in("a.png".as_ref(), [8, 8]) {
                assert!(bounds.sides().iter().all(|side| (0.0..=8.0).contains(side)), "{bounds:?} from {bytes:?}");
                mark.outline([8, 8], bounds, bounds);
                marks += 1;
            }
        }
    }
    assert!(marks > 1400);
}

#[test]
fn what_is_beyond_a_limit_is_refused_with_that_limit() {
    let long_label = OTHERS[1].1.replace("mug", &"m".repeat(1 << 20));
    let files = [
        ("data.yaml", format!("names: [a]\nx:\n{}a", "- ".repeat(100_000)), "nested more than 32"),
        ("a.txt", "7 0.5 0.5 0.4 0.4\n".repeat(100_000), "limit of 1000 bad rows"),
        ("a.txt", "0 0.5 0.5 0.4 0.4\n".repeat(10_001), "limit of 10000 boxes"),
        ("a.txt", format!("0{}", " 0.1 0.9 0.5 0.2".repeat(5001)), "limit of 10000 points"),
        ("a.xml", format!("<annotation>{}</annotation>", "<object/>".repeat(200_000)), "limit of 1000 bad rows"),
        ("a.xml", "<annotation>".repeat(100_000), "nested more than 64"),
        ("a.xml", long_label, "at most 255 letters"),
    ];
    for (name, text, cause) in files {
        let yolo = if name == "data.yaml" { YOLO[1].1 } else { "" };
        let error = read(&[("classes.txt", b"mug"), ("a.txt", yolo.as_bytes()), (name, text.as_bytes())]).unwrap_err();
        let error = error.to_string();
        assert!(error.contains(name) && error.contains(cause) && error.len() < 400, "{error}");
    }
}
