//! Pascal VOC: an XML file for each photo.

use roxmltree::{Document, Node};

use super::{Entry, Mark};

fn child<'a, 'i>(node: Node<'a, 'i>, name: &str) -> Option<Node<'a, 'i>> {
    node.children().find(|child| child.has_tag_name(name))
}

fn text<'a>(node: Node<'a, '_>, name: &str) -> Option<&'a str> {
    child(node, name)?.text().map(str::trim)
}

fn number(node: Option<Node>, name: &str) -> Option<f32> {
    text(node?, name)?.parse().ok().filter(|value: &f32| value.is_finite())
}

pub(super) fn parse(xml: &str) -> Result<Vec<Entry>, String> {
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
        let line = document.text_pos_at(object.range().start).row;
        let label = text(object, "name").ok_or_else(|| format!("line {line}: an object has no <name>"))?;
        let mut bounds = [0.0; 4];
        for (bound, side) in bounds.iter_mut().zip(["xmin", "ymin", "xmax", "ymax"]) {
            let missing = || format!("line {line}: the <bndbox> of {label:?} has no number in <{side}>");
            *bound = number(child(object, "bndbox"), side).ok_or_else(missing)?;
        }
        Ok(Mark::within(label, bounds, size))
    };
    let marks = root.children().filter(|node| node.has_tag_name("object")).map(mark).collect();
    Ok(vec![Entry { name: text(root, "filename").map(str::to_owned), marks }])
}
