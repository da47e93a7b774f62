//! Pascal VOC: an XML file for each photo.

use std::collections::HashMap;
use std::path::Path;
use turnsight_images::boxes::Bounds;

use roxmltree::Node;

use super::found::Labelled;
use super::limits::{self, Budget, excerpt};
use super::mark::{Entry, Mark, Role};
use super::shape::Shape;

fn child<'a, 'i>(node: Node<'a, 'i>, name: &str) -> Option<Node<'a, 'i>> {
    node.children().find(|child| child.has_tag_name(name))
}

fn text<'a>(node: Node<'a, '_>, name: &str) -> Option<&'a str> {
    child(node, name)?.text().map(str::trim)
}

fn number(node: Option<Node>, name: &str) -> Option<f32> {
    text(node?, name)?.parse().ok().filter(|value: &f32| value.is_finite())
}

/// The `<polygon>` that Roboflow and others add.
fn polygon(object: Node) -> Option<Shape> {
    let fields: HashMap<&str, f32> = child(object, "polygon")?
        .children()
        .filter_map(|node| Some((node.tag_name().name(), node.text()?.trim().parse().ok()?)))
        .collect();
    let corner = |number: usize| Some([*fields.get(&*format!("x{number}"))?, *fields.get(&*format!("y{number}"))?]);
    let corners: Vec<_> = (1..).map_while(corner).collect();
    (corners.len() > 2).then(|| Shape::Polygons(vec![corners]))
}

pub(super) fn parse(file: &Path, xml: &str) -> Result<Vec<Entry>, String> {
    let xml = xml.trim_start();
    if xml.matches("<object>").nth(limits::BOXES_PER_PHOTO).is_some() {
        return Err(format!("it has more than the limit of {} boxes on one photo", limits::BOXES_PER_PHOTO));
    }
    let document = turnsight_files::xml::parse(xml).map_err(|(line, cause)| format!("line {line}: {cause}"))?;
    let root = document.root_element();
    if root.has_tag_name("annotations") {
        return Err("this is CVAT's own format; export the boxes as Pascal VOC, YOLO or COCO".into());
    }
    if !root.has_tag_name("annotation") {
        return Ok(Vec::new());
    }
    let size = ["width", "height"].map(|side| number(child(root, "size"), side));
    let masks = file.parent().map(|folder| folder.with_file_name("SegmentationObject"));
    let mask = masks.zip(file.file_name()).map(|(masks, name)| masks.join(name).with_extension("png"));
    let mask = mask.filter(|mask| mask.is_file());
    let (mut line, mut counted) = (1, 0);
    let mark = |(object, index): (Node, usize)| {
        let start = object.range().start.max(counted);
        line += memchr::memchr_iter(b'\n', &xml.as_bytes()[counted..start]).count();
        counted = start;
        let label = text(object, "name").ok_or_else(|| format!("line {line}: an object has no <name>"))?;
        let mut bounds = [0.0; 4];
        for (bound, side) in bounds.iter_mut().zip(["xmin", "ymin", "xmax", "ymax"]) {
            let missing = || format!("line {line}: the <bndbox> of {:?} has no number in <{side}>", excerpt(label));
            *bound = number(child(object, "bndbox"), side).ok_or_else(missing)?;
        }
        let is_difficult = matches!(text(object, "difficult"), Some("1" | "true" | "True"));
        Ok(Mark {
            role: if is_difficult { Role::Difficult } else { Role::Object },
            shape: polygon(object).or_else(|| Some(Shape::Instance(mask.clone()?, index))),
            ..Mark::within(label, Bounds::from(bounds), size)
        })
    };
    let objects = root.children().filter(|node| node.has_tag_name("object"));
    let marks = Budget::default().collect(objects.zip(1..).map(mark))?;
    Ok(vec![Entry { name: text(root, "filename").map(str::to_owned), marks }])
}

fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}

/// The file of each photo, with its path. Pixels count from 1, and a box has its last one.
pub(super) fn write(labels: &[String], photos: &[Labelled]) -> Vec<(String, String)> {
    let of_photo = |photo: &Labelled| {
        let ([width, height], name) = (photo.size, escaped(photo.name.rsplit('/').next().unwrap_or_default()));
        let mut xml = format!(
            "<annotation>\n  <filename>{name}</filename>\n  \
             <size><width>{width}</width><height>{height}</height><depth>3</depth></size>\n"
        );
        for found in &photo.objects {
            let (label, [left, top, right, bottom]) = (escaped(&labels[found.class]), found.bounds);
            xml += &format!(
                "  <object>\n    <name>{label}</name><truncated>0</truncated><difficult>0</difficult>\n    \
                 <bndbox><xmin>{}</xmin><ymin>{}</ymin><xmax>{right}</xmax><ymax>{bottom}</ymax></bndbox>\n  </object>\n",
                left + 1,
                top + 1
            );
        }
        (format!("Annotations/{}.xml", photo.stem()), xml + "</annotation>\n")
    };
    photos.iter().map(of_photo).collect()
}
