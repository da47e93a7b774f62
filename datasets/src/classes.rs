//! What YOLO's class numbers mean: a YAML file or a list of names, in the folder of the boxes or above.

use std::collections::{BTreeMap, HashMap};
use std::path::{Path, PathBuf};
use std::rc::Rc;

use turnsight_files::has_extension;
use yaml_rust2::parser::{Event, Parser};
use yaml_rust2::{Yaml, YamlLoader};

use super::files::{lines, read_text};
use super::limits;
use super::splits::Split;
use crate::error::Error;

/// What Ultralytics and Roboflow call the YAML file.
const YAML_FILES: [&str; 3] = ["data.yaml", "data.yml", "dataset.yaml"];
/// What labelImg, CVAT and Roboflow call the plain list.
const PLAIN_LISTS: [&str; 4] = ["classes.txt", "obj.names", "classes.names", "_darknet.labels"];
/// How many folders up either is looked for, which is enough for `labels/train/`.
const LEVELS: usize = 4;
/// The most bytes of either.
const MOST_BYTES: usize = 2 << 20;

/// What a list of classes or a YAML file says.
#[derive(Default)]
pub(super) struct Index {
    pub names: BTreeMap<i64, String>,
    /// Whether rows go on with keypoints after the box.
    pub has_keypoints: bool,
    /// The folders that hold each split's photos, or the files that list them.
    pub splits: Vec<(Split, PathBuf)>,
}

fn is_yaml(path: &Path) -> bool {
    has_extension(path, &["yaml", "yml"])
}

pub(super) fn is_class_list(path: &Path) -> bool {
    is_yaml(path)
        || path.file_name().is_some_and(|name| PLAIN_LISTS.iter().any(|known| name.eq_ignore_ascii_case(known)))
}

/// The loader recurses once for each level, and aliases can make a small file expand without bound.
fn check_yaml(text: &str) -> Result<(), String> {
    let (mut parser, mut depth) = (Parser::new_from_str(text), 0);
    loop {
        match parser.next_token().map_err(|error| format!("not valid YAML: {error}"))?.0 {
            Event::StreamEnd => return Ok(()),
            Event::Alias(_) => return Err("YAML aliases are not supported; write the names out".into()),
            Event::SequenceStart(..) | Event::MappingStart(..) => depth += 1,
            Event::SequenceEnd | Event::MappingEnd => depth -= 1,
            _ => {}
        }
        if depth > limits::YAML_DEPTH {
            return Err(format!("it is nested more than {} deep", limits::YAML_DEPTH));
        }
    }
}

/// Where the splits are. Paths start at the file's folder, or at its `path` there; Roboflow writes `../` before them.
fn splits(file: &Path, document: &Yaml) -> Vec<(Split, PathBuf)> {
    let roots = [file.with_file_name(document["path"].as_str().unwrap_or_default()), file.with_file_name("")];
    let resolved = |name: &str| {
        let name = name.replace('\\', "/");
        let places = roots.iter().flat_map(|root| [root.join(name.trim_start_matches("../")), root.join(&name)]);
        places.filter_map(|place| place.canonicalize().ok()).next()
    };
    let mut splits = Vec::new();
    for key in ["train", "val", "test"] {
        let entries = document[key].as_vec().map_or(std::slice::from_ref(&document[key]), Vec::as_slice);
        let places = entries.iter().filter_map(Yaml::as_str).filter_map(resolved);
        splits.extend(places.filter_map(|place| Some((Split::named(key.as_ref())?, place))));
    }
    // A set that trains and tests on the same folder is not divided.
    if splits.len() > 1 && splits.iter().all(|split| split.1 == splits[0].1) { Vec::new() } else { splits }
}

fn index_in_yaml(path: &Path, text: &str) -> Result<Index, String> {
    check_yaml(text)?;
    let documents = YamlLoader::load_from_str(text).map_err(|error| format!("not valid YAML: {error}"))?;
    let name = |value: &Yaml| match value {
        Yaml::String(text) | Yaml::Real(text) => Some(text.clone()),
        Yaml::Integer(number) => Some(number.to_string()),
        Yaml::Boolean(value) => Some(value.to_string()),
        _ => None,
    };
    let number = |key: &Yaml| key.as_i64().or_else(|| key.as_str()?.parse().ok());
    let document = documents.first().unwrap_or(&Yaml::Null);
    let names: Option<_> = match &document["names"] {
        Yaml::Array(list) => (0..).zip(list).map(|(number, value)| Some((number, name(value)?))).collect(),
        Yaml::Hash(map) => map.iter().map(|(key, value)| number(key).zip(name(value))).collect(),
        _ => None,
    };
    Ok(Index {
        names: names.ok_or("it has no list of \"names\"")?,
        has_keypoints: document["kpt_shape"].is_array(),
        splits: splits(path, document),
    })
}

pub(super) fn read_index(list: &Path) -> Result<Index, Error> {
    let text = read_text(list)?;
    let index = if text.len() > MOST_BYTES {
        Err(format!("larger than the limit of {} MB", MOST_BYTES >> 20))
    } else if is_yaml(list) {
        index_in_yaml(list, &text)
    } else {
        let names = lines(text.trim_end()).map(|name| name.trim().to_owned());
        Ok(Index { names: (0..).zip(names).collect(), ..Index::default() })
    };
    index.map_err(|cause| Error::BadBoxes(list.to_owned(), cause))
}

/// The index in a folder itself: a YAML file with a usual name, any other that has names, or else a plain list.
pub(super) fn index_within(folder: &Path) -> Option<Result<Index, Error>> {
    let usual = |names: &[&str]| names.iter().map(|name| folder.join(name)).find(|list| list.is_file());
    let any_yaml = || {
        let mut files: Vec<_> =
            folder.read_dir().ok()?.flatten().map(|it| it.path()).filter(|it| is_yaml(it)).collect();
        files.sort();
        files.iter().map(|file| read_index(file)).find(Result::is_ok)
    };
    let read = |list: PathBuf| read_index(&list);
    usual(&YAML_FILES).map(read).or_else(any_yaml).or_else(|| usual(&PLAIN_LISTS).map(read))
}

/// An index, or the file that is at fault and the cause.
type Read = Result<Rc<Index>, (PathBuf, String)>;

/// The indices that were read, by the folder that they are in.
#[derive(Default)]
pub(super) struct Classes {
    /// The one that the user named, which serves all.
    pub given: Option<Rc<Index>>,
    found: HashMap<PathBuf, Option<Read>>,
}

impl Classes {
    /// The index for a file of boxes: the nearest YAML file that says where its splits are, or else the nearest of any kind.
    pub fn of(&mut self, file: &Path) -> Result<Rc<Index>, Error> {
        if let Some(given) = &self.given {
            return Ok(Rc::clone(given));
        }
        let file = std::path::absolute(file).map_err(|error| Error::Io(file.to_owned(), error))?;
        let folder = file.parent().unwrap_or(&file);
        // Folders below `labels` only sort the files, and do not count.
        let inner = folder.iter().rev().position(|name| name == "labels").unwrap_or(0);
        let read = |folder: &Path| {
            Some(index_within(folder)?.map(Rc::new).map_err(|error| match error {
                Error::BadBoxes(path, cause) => (path, cause),
                Error::Io(path, cause) => (path, cause.to_string()),
                other => (folder.to_owned(), other.to_string()),
            }))
        };
        let above = folder.ancestors().take(LEVELS.max(inner + 2));
        let found: Vec<_> =
            above.filter_map(|it| self.found.entry(it.to_owned()).or_insert_with(|| read(it)).clone()).collect();
        let with_splits = found.iter().find(|index| index.as_ref().is_ok_and(|index| !index.splits.is_empty()));
        let missing = "YOLO boxes need the names of their classes, in a classes.txt or data.yaml here or above";
        let index = with_splits.or(found.first()).cloned().unwrap_or_else(|| Err((folder.to_owned(), missing.into())));
        index.map_err(|(path, cause)| Error::BadBoxes(path, cause))
    }
}
