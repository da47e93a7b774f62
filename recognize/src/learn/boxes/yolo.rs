//! YOLO: a text file for each photo, and a list of classes in its folder or above.

use std::collections::{BTreeMap, HashMap};
use std::path::{Path, PathBuf};
use std::rc::Rc;

use yaml_rust2::parser::{Event, Parser};
use yaml_rust2::{Yaml, YamlLoader};

use super::{Entry, Mark, Unit, read_text};
use crate::error::Error;

/// What Ultralytics, labelImg, CVAT and Roboflow call the list of classes.
const CLASS_LISTS: [&str; 7] =
    ["classes.txt", "data.yaml", "data.yml", "dataset.yaml", "obj.names", "classes.names", "_darknet.labels"];
/// How many folders up it is looked for, which is enough for `labels/train/`.
const LEVELS: usize = 4;

type Names = Rc<BTreeMap<i64, String>>;

pub(super) fn is_class_list(path: &Path) -> bool {
    path.file_name().is_some_and(|name| CLASS_LISTS.iter().any(|known| name.eq_ignore_ascii_case(known)))
}

/// Whether a text is empty or has a line of numbers, and so is no README or list of paths.
pub(super) fn is_boxes(path: &Path, text: &str) -> bool {
    let numeric = |line: &str| {
        let numbers = line.split_whitespace().take_while(|word| word.replace(',', ".").parse::<f32>().is_ok());
        numbers.count() >= 3
    };
    !is_class_list(path) && (text.trim().is_empty() || text.lines().any(numeric))
}

fn names_in_yaml(text: &str) -> Result<BTreeMap<i64, String>, String> {
    // Aliases can make a small file expand without bound, and a list of classes needs none.
    let mut parser = Parser::new_from_str(text);
    let mut events = std::iter::from_fn(|| parser.next_token().ok()).take_while(|event| event.0 != Event::StreamEnd);
    if events.any(|event| matches!(event.0, Event::Alias(_))) {
        return Err("YAML aliases are not supported; write the names out".into());
    }
    let documents = YamlLoader::load_from_str(text).map_err(|error| format!("not valid YAML: {error}"))?;
    let name = |value: &Yaml| match value {
        Yaml::String(text) | Yaml::Real(text) => Some(text.clone()),
        Yaml::Integer(number) => Some(number.to_string()),
        Yaml::Boolean(value) => Some(value.to_string()),
        _ => None,
    };
    let number = |key: &Yaml| key.as_i64().or_else(|| key.as_str()?.parse().ok());
    let names: Option<_> = match documents.first().map(|document| &document["names"]) {
        Some(Yaml::Array(list)) => (0..).zip(list).map(|(number, value)| Some((number, name(value)?))).collect(),
        Some(Yaml::Hash(map)) => map.iter().map(|(key, value)| number(key).zip(name(value))).collect(),
        _ => None,
    };
    names.ok_or_else(|| "it has no list of \"names\"".into())
}

/// The lists of classes that were read, by the folder that they serve.
#[derive(Default)]
pub(super) struct Classes(HashMap<PathBuf, Option<Names>>);

impl Classes {
    /// The nearest list to a file of boxes.
    pub fn of(&mut self, file: &Path) -> Result<Names, Error> {
        let file = std::path::absolute(file).map_err(|error| Error::Io(file.to_owned(), error))?;
        let folder = file.parent().unwrap_or(&file);
        if !self.0.contains_key(folder) {
            let mut lists =
                folder.ancestors().take(LEVELS).flat_map(|folder| CLASS_LISTS.map(|name| folder.join(name)));
            let names = lists.find(|list| list.is_file()).map(|list| {
                let text = read_text(&list)?;
                match list.extension().is_some_and(|it| it == "yaml" || it == "yml") {
                    true => names_in_yaml(&text).map_err(|cause| Error::BadBoxes(list, cause)),
                    false => Ok((0..).zip(text.lines().map(|line| line.trim().to_owned())).collect()),
                }
            });
            self.0.insert(folder.to_owned(), names.transpose()?.map(Rc::new));
        }
        let missing = "YOLO boxes need the names of their classes, in a classes.txt or data.yaml here or above";
        self.0[folder].clone().ok_or_else(|| Error::BadBoxes(folder.to_owned(), missing.into()))
    }
}

/// A line has a class and then a centre and a size, perhaps with a confidence, or else the corners of an outline.
fn mark(line: &str, names: &Names) -> Result<Mark, String> {
    let number = |word: &str| {
        word.parse().ok().filter(|value: &f32| value.is_finite()).ok_or(format!("{word:?} is not a number"))
    };
    let numbers: Vec<f32> = line.split_whitespace().map(number).collect::<Result<_, _>>()?;
    let bounds = match numbers[1..] {
        [x, y, width, height] | [x, y, width, height, _] => {
            [x - width / 2.0, y - height / 2.0, x + width / 2.0, y + height / 2.0]
        }
        ref corners if corners.len() >= 6 && corners.len().is_multiple_of(2) => {
            let widen = |[left, top, right, bottom]: [f32; 4], &[x, y]: &[f32; 2]| {
                [left.min(x), top.min(y), right.max(x), bottom.max(y)]
            };
            corners.as_chunks().0.iter().fold([f32::MAX, f32::MAX, f32::MIN, f32::MIN], widen)
        }
        _ => return Err("expected a class, a centre and a size".into()),
    };
    let label = names.get(&(numbers[0] as i64)).filter(|_| numbers[0].fract() == 0.0);
    let label = label.ok_or_else(|| format!("there is no class {} in the list of {}", numbers[0], names.len()))?;
    Ok(Mark { label: label.clone(), bounds, unit: Unit::Shares })
}

pub(super) fn parse(text: &str, names: &Names) -> Entry {
    let lines = text.lines().zip(1..).filter(|(line, _)| !line.trim().is_empty());
    let marks = lines.map(|(line, number)| mark(line, names).map_err(|cause| format!("line {number}: {cause}")));
    Entry { name: None, marks: marks.collect() }
}
