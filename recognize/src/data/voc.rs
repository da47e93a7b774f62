//! Pascal VOC: an XML file for each photo.

use std::path::Path;

use roxmltree::{Document, Node};

use super::found::Labelled;
use super::mark::{Entry, Mark};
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

/// The `<polygon>` that Roboflow and others add, or else the file's picture of its objects.
fn shape(object: Node, file: &Path) -> Option<Shape> {
    let polygon = child(object, "polygon");
    let corners =
        (1..).map_while(|it| Some([number(polygon, &format!("x{it}"))?, number(polygon, &format!("y{it}"))?]));
    let instances = || {
        let picture = file.parent()?.with_file_name("SegmentationObject").join(file.file_name()?).with_extension("png");
        picture.is_file().then_some(Shape::Instances(picture))
    };
    Some(Vec::from_iter(corners)).filter(|it| it.len() > 2).map(|it| Shape::Polygons(vec![it])).or_else(instances)
}

pub(super) fn parse(file: &Path, xml: &str) -> Result<Vec<Entry>, String> {
    let document = Document::parse(xml.trim_start()).map_err(|error| format!("not valid XML: {error}"))?;
    let root = document.root_element();
    if root.has_tag_name("annotations") {
        return Err("this is CVAT's own format; export the boxes as Pascal VOC, YOLO or COCO".into());
    }
    if !root.has_tag_name("annotation") {
        return Ok(Vec::new());
    }
    let size = ["width", "height"].map(|side| number(child(root, "size"), side));
    let mark = |object: Node| {
        let line = || document.text_pos_at(object.range().start).row;
        let label = text(object, "name").ok_or_else(|| format!("line {}: an object has no <name>", line()))?;
        let mut bounds = [0.0; 4];
        for (bound, side) in bounds.iter_mut().zip(["xmin", "ymin", "xmax", "ymax"]) {
            let missing = || format!("line {}: the <bndbox> of {label:?} has no number in <{side}>", line());
            *bound = number(child(object, "bndbox"), side).ok_or_else(missing)?;
        }
        Ok(Mark { shape: shape(object, file), ..Mark::within(label, bounds, size) })
    };
    let marks = root.children().filter(|node| node.has_tag_name("object")).map(mark).collect();
    Ok(vec![Entry { name: text(root, "filename").map(str::to_owned), marks }])
}

fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}

/// The files of a data set, each with its path. Pixels count from 1, and a box has its last one.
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
    let lists = [
        ("ImageSets/Main/default.txt".into(), photos.iter().map(|photo| format!("{}\n", photo.stem())).collect()),
        ("labels.txt".into(), labels.join("\n") + "\n"),
    ];
    photos.iter().map(of_photo).chain(lists).collect()
}
