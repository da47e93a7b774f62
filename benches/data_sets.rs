//! `cargo bench --bench data_sets`: the time and, on Linux, the memory for reading data sets of two sizes. Each is read in
//! a process of its own.

use std::fs;
use std::path::Path;
use std::process::Command;
use std::time::Instant;

use anyhow::{Result, ensure};
use serde_json::json;
use turnsight_datasets::{Purpose, find_boxes};

const BOXES_EACH: usize = 5;

fn write(folder: &Path, boxes: usize) -> Result<()> {
    ["images", "yolo", "voc"].iter().try_for_each(|it| fs::create_dir(folder.join(it)))?;
    fs::write(folder.join("yolo/classes.txt"), "it")?;
    for photo in 0..boxes / BOXES_EACH {
        let each = |row: fn(usize) -> String| String::from_iter((0..BOXES_EACH).map(row));
        let object = |x| {
            format!(
                "<object><name>it</name><bndbox><xmin>{x}</xmin><ymin>1</ymin><xmax>50</xmax><ymax>50</ymax></bndbox></object>"
            )
        };
        fs::write(folder.join(format!("images/{photo}.jpg")), "")?;
        fs::write(folder.join(format!("yolo/{photo}.txt")), each(|it| format!("0 0.{} 0.5 0.1 0.1\n", it + 1)))?;
        fs::write(folder.join(format!("voc/{photo}.xml")), format!("<annotation>{}</annotation>", each(object)))?;
    }
    let images = Vec::from_iter((0..boxes / BOXES_EACH).map(|id| json!({"id": id, "file_name": format!("{id}.jpg")})));
    let row = |it: usize| json!({"image_id": it / BOXES_EACH, "category_id": 1, "bbox": [it % BOXES_EACH, 1, 50, 50]});
    let file = json!({"images": images, "categories": [{"id": 1, "name": "it"}], "annotations": Vec::from_iter((0..boxes).map(row))});
    Ok(fs::write(folder.join("coco"), file.to_string())?)
}

fn read(boxes: &Path) -> Result<()> {
    let start = Instant::now();
    let found = find_boxes(boxes.with_file_name("images"), boxes, Purpose::Learning)?;
    let (seconds, count) = (start.elapsed().as_secs_f32(), found.photos.iter().map(|it| it.marks.len()).sum::<usize>());
    let status = fs::read_to_string("/proc/self/status").unwrap_or_default();
    let peak = status.lines().find_map(|line| line.strip_prefix("VmHWM:")).unwrap_or("?").trim();
    println!("{}: {count} boxes in {seconds:.2} s and {peak}", boxes.file_name().unwrap_or_default().display());
    Ok(())
}

fn main() -> Result<()> {
    if let Some(boxes) = std::env::var_os("BOXES") {
        return read(boxes.as_ref());
    }
    for boxes in [25_000, 100_000] {
        let folder = tempfile::tempdir()?;
        write(folder.path(), boxes)?;
        for format in ["coco", "yolo", "voc"] {
            ensure!(
                Command::new(std::env::current_exe()?).env("BOXES", folder.path().join(format)).status()?.success()
            );
        }
    }
    Ok(())
}
