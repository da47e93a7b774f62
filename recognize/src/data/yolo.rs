//! YOLO: a text file for each photo, and a list of classes in its folder or above.

use std::collections::{BTreeMap, HashMap};
use std::path::{Path, PathBuf};
use std::rc::Rc;

use yaml_rust2::parser::{Event, Parser};
use yaml_rust2::{Yaml, YamlLoader};

use super::files::{has_extension, read_text};
use super::found::Labelled;
use super::mark::{Entry, Mark, SHARES};
use super::splits::Split;
use crate::error::Error;

/// What Ultralytics, labelImg, CVAT and Roboflow call the list of classes.
const CLASS_LISTS: [&str; 7] =
    ["classes.txt", "data.yaml", "data.yml", "dataset.yaml", "obj.names", "classes.names", "_darknet.labels"];
/// How many folders up it is looked for, which is enough for `labels/train/`.
const LEVELS: usize = 4;

/// What a list of classes or a YAML file says.
#[derive(Default)]
pub(super) struct Index {
    names: BTreeMap<i64, String>,
    /// Whether rows go on with keypoints after the box.
    has_keypoints: bool,
    /// The files that it names as the lists of a split's photos.
    pub lists: Vec<(Split, PathBuf)>,
}

pub(super) fn is_class_list(path: &Path) -> bool {
    has_extension(path, &["yaml", "yml"])
        || path.file_name().is_some_and(|name| CLASS_LISTS.iter().any(|known| name.eq_ignore_ascii_case(known)))
}

/// Whether a text is empty or has a line of numbers, and so is no README or list of paths.
pub(super) fn is_boxes(path: &Path, text: &str) -> bool {
    let numeric = |line: &str| {
        let numbers = line.split_whitespace().take_while(|word| word.replace(',', ".").parse::<f32>().is_ok());
        numbers.count() >= 3
    };
    !is_class_list(path) && (text.trim().is_empty() || text.lines().any(numeric))
}

fn index_in_yaml(path: &Path, text: &str) -> Result<Index, String> {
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
    let document = documents.first();
    let names: Option<_> = match document.map(|document| &document["names"]) {
        Some(Yaml::Array(list)) => (0..).zip(list).map(|(number, value)| Some((number, name(value)?))).collect(),
        Some(Yaml::Hash(map)) => map.iter().map(|(key, value)| number(key).zip(name(value))).collect(),
        _ => None,
    };
    let list = |key: &str| {
        let file = document?[key].as_str().filter(|file| has_extension(file.as_ref(), &["txt"]))?;
        Some((Split::named(key.as_ref())?, path.with_file_name(file)))
    };
    Ok(Index {
        names: names.ok_or("it has no list of \"names\"")?,
        has_keypoints: document.is_some_and(|document| document["kpt_shape"].is_array()),
        lists: ["train", "val", "test"].into_iter().filter_map(list).collect(),
    })
}

pub(super) fn read_index(list: &Path) -> Result<Index, Error> {
    let text = read_text(list)?;
    match has_extension(list, &["yaml", "yml"]) {
        true => index_in_yaml(list, &text).map_err(|cause| Error::BadBoxes(list.to_owned(), cause)),
        false => {
            Ok(Index { names: (0..).zip(text.lines().map(|it| it.trim().to_owned())).collect(), ..Index::default() })
        }
    }
}

/// The lists of classes that were read, by the folder that they serve.
#[derive(Default)]
pub(super) struct Classes {
    /// The one that the user named, which serves all.
    pub given: Option<Rc<Index>>,
    found: HashMap<PathBuf, Option<Rc<Index>>>,
}

impl Classes {
    /// The list in a folder itself: one with a usual name, or else any YAML file that has names.
    fn within(folder: &Path) -> Option<Result<Index, Error>> {
        let usual = CLASS_LISTS.iter().map(|name| folder.join(name)).find(|list| list.is_file());
        usual.map(|list| read_index(&list)).or_else(|| {
            let files = folder.read_dir().ok()?.flatten().map(|file| file.path());
            let mut files = Vec::from_iter(files.filter(|file| has_extension(file, &["yaml", "yml"])));
            files.sort();
            files.iter().map(|file| read_index(file)).find(Result::is_ok)
        })
    }

    /// The nearest list to a file of boxes.
    pub fn of(&mut self, file: &Path) -> Result<Rc<Index>, Error> {
        let file = std::path::absolute(file).map_err(|error| Error::Io(file.to_owned(), error))?;
        let folder = file.parent().unwrap_or(&file);
        // Folders below `labels` only sort the files, and do not count.
        let inner = folder.iter().rev().position(|name| name == "labels").unwrap_or(0);
        for folder in folder.ancestors().take(LEVELS.max(inner + 2)).filter(|_| self.given.is_none()) {
            if !self.found.contains_key(folder) {
                self.found.insert(folder.to_owned(), Self::within(folder).transpose()?.map(Rc::new));
            }
            if let Some(index) = &self.found[folder] {
                return Ok(Rc::clone(index));
            }
        }
        let missing = "YOLO boxes need the names of their classes, in a classes.txt or data.yaml here or above";
        self.given.clone().ok_or_else(|| Error::BadBoxes(folder.to_owned(), missing.into()))
    }
}

/// A line has a class and then a centre and a size, perhaps with a confidence or keypoints, or else the corners of an outline.
fn mark(line: &str, Index { names, has_keypoints, .. }: &Index) -> Result<Mark, String> {
    let number = |word: &str| {
        word.parse().ok().filter(|value: &f32| value.is_finite()).ok_or_else(|| format!("{word:?} is not a number"))
    };
    let numbers: Vec<f32> = line.split_whitespace().map(number).collect::<Result<_, _>>()?;
    let label = names.get(&(numbers[0] as i64)).filter(|_| numbers[0].fract() == 0.0);
    let label = label.ok_or_else(|| format!("there is no class {} in the list of {}", numbers[0], names.len()))?;
    // The third number of a keypoint says how visible it is, and no share of a photo is 2.
    let are_keypoints = |rest: &[f32]| {
        *has_keypoints || rest.chunks(3).all(|it| matches!(it, [_, _, 0.0 | 1.0 | 2.0])) && rest.contains(&2.0)
    };
    match numbers[1..] {
        [x, y, width, height, ref rest @ ..] if rest.len() < 2 || are_keypoints(rest) => {
            Ok(Mark::within(label, [x - width / 2.0, y - height / 2.0, x + width / 2.0, y + height / 2.0], SHARES))
        }
        ref corners if corners.len() >= 6 => Ok(Mark::around(label, corners.as_chunks().0.to_vec(), SHARES)),
        _ => Err("expected a class, a centre and a size".into()),
    }
}

pub(super) fn parse(text: &str, index: &Index) -> Entry {
    let lines = text.lines().zip(1..).filter(|(line, _)| !line.trim().is_empty());
    let marks = lines.map(|(line, number)| mark(line, index).map_err(|cause| format!("line {number}: {cause}")));
    Entry { name: None, marks: marks.collect() }
}

/// The files of a data set, each with its path.
pub(super) fn write(labels: &[String], photos: &[Labelled]) -> Vec<(String, String)> {
    let of_photo = |photo: &Labelled| {
        let lines = photo.objects.iter().map(|found| {
            let [left, top, right, bottom] =
                [0, 1, 2, 3].map(|it| f64::from(found.bounds[it]) / f64::from(photo.size[it % 2]));
            let (x, y) = (left.midpoint(right), top.midpoint(bottom));
            format!("{} {x:.6} {y:.6} {:.6} {:.6}\n", found.class, right - left, bottom - top)
        });
        (format!("labels/{}.txt", photo.stem()), lines.collect())
    };
    // JSON's strings are YAML's too.
    let yaml = format!("train: images\nval: images\nnc: {}\nnames: {}\n", labels.len(), serde_json::json!(labels));
    let lists = [("data.yaml".into(), yaml), ("classes.txt".into(), labels.join("\n") + "\n")];
    photos.iter().map(of_photo).chain(lists).collect()
}
