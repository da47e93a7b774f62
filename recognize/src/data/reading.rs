//! Reading all the files of a data set, and choosing its split.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use serde::Deserialize;
use serde::de::IgnoredAny;

use super::files::{find_files, find_photos, has_extension, read_text};
use super::mark::{Entry, Mark, check_label};
use super::photo_index::{Miss, PhotoIndex, steps};
use super::splits::{Purpose, Split};
use super::yolo::Classes;
use super::{MarkedPhoto, MarkedPhotos, coco, edge_impulse, labelme, upright, voc, yolo};
use crate::error::Error;

/// So many files are looked at to tell whether a folder has boxes.
const GLANCED: usize = 30;

/// What a file turns out to be.
enum Content {
    /// The boxes of the one photo that it is named after.
    One(Vec<Entry>),
    Many(Vec<Entry>),
    /// The photos of a split, one on each line.
    List(Split, String),
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Keys {
    images: Option<IgnoredAny>,
    shapes: Option<IgnoredAny>,
    bounding_boxes: Option<IgnoredAny>,
    files: Option<IgnoredAny>,
}

fn parse(path: &Path, classes: &mut Classes) -> Result<Content, Error> {
    let (text, split) = (read_text(path)?, path.file_stem().and_then(Split::named));
    let is_list = || text.trim().is_empty() || !yolo::is_boxes(path, &text);
    let parsed = match (text.trim_start().chars().next(), split) {
        // A list of classes may begin with any sign.
        (Some('<' | '{'), _) if has_extension(path, &["txt"]) => Ok(Content::Many(Vec::new())),
        (Some('<'), _) => voc::parse(path, &text).map(Content::One),
        (Some('{'), _) => match serde_json::from_str(&text) {
            Err(error) => Err(format!("not valid JSON: {error}")),
            Ok(Keys { images: Some(_), .. }) => coco::parse(&text).map(Content::Many),
            Ok(Keys { shapes: Some(_), .. }) => labelme::parse(&text).map(Content::One),
            Ok(Keys { bounding_boxes, files, .. })
                if bounding_boxes.is_some() || files.is_some() && has_extension(path, &["labels"]) =>
            {
                edge_impulse::parse(&text).map(Content::Many)
            }
            Ok(_) => Ok(Content::Many(Vec::new())),
        },
        (_, Some(split)) if has_extension(path, &["txt"]) && is_list() => Ok(Content::List(split, text)),
        (None, _) if has_extension(path, &["txt"]) => Ok(Content::One(vec![Entry { name: None, marks: Vec::new() }])),
        (Some(_), _) if yolo::is_boxes(path, &text) => Ok(Content::One(vec![yolo::parse(&text, &*classes.of(path)?)])),
        _ => Ok(Content::Many(Vec::new())),
    };
    parsed.map_err(|cause| Error::BadBoxes(path.to_owned(), cause))
}

fn may_hold_boxes(path: &Path) -> bool {
    has_extension(path, &["xml", "json", "txt", "labels"])
}

/// Whether the first few files in a folder that might have boxes do.
pub fn has_boxes(folder: impl AsRef<Path>) -> bool {
    let mut classes = Classes::default();
    find_files(folder, may_hold_boxes).flatten().filter(|file| may_hold_boxes(file)).take(GLANCED).any(|file| {
        matches!(parse(&file, &mut classes), Ok(Content::One(all) | Content::Many(all)) if all.iter().any(|it| it.marks.iter().any(Result::is_ok)))
    })
}

/// What the files say of one photo.
#[derive(Clone, Default)]
struct Told {
    marks: Option<Vec<Mark>>,
    /// The split that a list puts it in, and that which its file of boxes is of.
    listed: Option<Split>,
    filed: Option<Split>,
}

struct Reading<'a> {
    folder: &'a Path,
    purpose: Purpose,
    photo_index: PhotoIndex,
    told: Vec<Told>,
    errors: Vec<Error>,
}

impl Reading<'_> {
    /// `within` is the file's path from the folder that holds both the photos and the boxes.
    fn take(&mut self, file: &Path, within: &Path, content: Content) {
        let (is_own, entries) = match content {
            Content::One(entries) => (true, entries),
            Content::Many(entries) => (false, entries),
            Content::List(split, text) => return self.list(&split, within, &text),
        };
        let words = within.file_stem().filter(|_| !is_own).and_then(|stem| stem.to_str()).unwrap_or_default();
        let split =
            words.split(['_', '-', '.']).find_map(|word| Split::named(word.as_ref())).or_else(|| Split::around(within));
        for Entry { name, marks } in entries {
            let named = PathBuf::from(name.as_deref().unwrap_or_default().replace('\\', "/"));
            let by_name =
                || self.photo_index.find(&steps(&within.with_file_name("").join(&named), true), split.as_ref(), &named);
            // A photo and its file are often renamed together, and the name inside is then stale.
            let by_file = is_own.then(|| self.photo_index.find(&steps(within, true), split.as_ref(), &named));
            let photo = match by_file {
                Some(found) if found.is_ok() || name.is_none() => found,
                _ => by_name(),
            };
            let name = || name.as_ref().map_or_else(|| "of this name".into(), |name| format!("{name:?}"));
            let cause = match photo {
                Ok(photo) => {
                    self.mark(photo, file, marks);
                    self.told[photo].filed = self.told[photo]
                        .filed
                        .take()
                        .into_iter()
                        .chain(split.clone())
                        .min_by_key(|it| it.rank(self.purpose));
                    continue;
                }
                Err(Miss::Elsewhere) => continue,
                Err(Miss::Missing) => format!("there is no photo {} in {}", name(), self.folder.display()),
                Err(Miss::Several) => format!(
                    "there are several photos {} in {}; give only their own folder",
                    name(),
                    self.folder.display()
                ),
            };
            self.errors.extend((!marks.is_empty()).then(|| Error::BadBoxes(file.to_owned(), cause)));
        }
    }

    fn mark(&mut self, photo: usize, file: &Path, marks: Vec<Result<Mark, String>>) {
        let kept = self.told[photo].marks.get_or_insert_default();
        let key = |mark: &Mark| (mark.label.clone(), mark.bounds.map(f32::to_bits));
        let mut known: HashSet<_> = kept.iter().map(key).collect();
        for mark in marks {
            match mark.and_then(|mark| check_label(&mark.label).map(|()| mark).map_err(|error| error.to_string())) {
                Ok(mark) => kept.extend(known.insert(key(&mark)).then_some(mark)),
                Err(cause) => self.errors.push(Error::BadBoxes(file.to_owned(), cause)),
            }
        }
    }

    /// YOLO's lines are paths, and VOC's are names without the extension.
    fn list(&mut self, split: &Split, within: &Path, text: &str) {
        for line in text.lines().map(str::trim).filter(|line| !line.is_empty()) {
            let named = PathBuf::from(line.replace('\\', "/"));
            let steps = steps(&within.with_file_name("").join(&named), turnsight_segment::is_photo(&named));
            if let Ok(photo) = self.photo_index.find(&steps, Some(split), &named) {
                let listed = &mut self.told[photo].listed;
                *listed = listed.take().into_iter().chain([split.clone()]).min_by_key(|it| it.rank(self.purpose));
            }
        }
    }

    /// The photos of the split that serves best.
    fn chosen(self) -> MarkedPhotos {
        let Self { folder, purpose, photo_index, told, mut errors } = self;
        let has_lists = told.iter().any(|it| it.listed.is_some());
        let split_of = |((path, around), told): &((PathBuf, Option<Split>), Told)| match has_lists {
            true => told.listed.clone(),
            false if around.is_some() => Split::around(path.strip_prefix(folder).ok()?),
            false => told.filed.clone(),
        };
        let all: Vec<_> = photo_index.photos.into_iter().zip(told).collect();
        let splits = all.iter().filter(|it| it.1.marks.is_some()).map(split_of).filter(|it| it.is_some() || !has_lists);
        let splits: Option<Vec<_>> = splits.collect();
        let best = splits.and_then(|all| all.into_iter().min_by_key(|it| (it.rank(purpose), it.name.clone())));
        let (mut photos, mut untold) = (Vec::new(), 0);
        for photo in all {
            let (is_told, split) = (photo.1.marks.is_some(), split_of(&photo));
            let is_mask = photo.0.0.parent().and_then(Path::file_name).is_some_and(|name| {
                let name = name.to_string_lossy().to_lowercase();
                name.starts_with("segmentation") || name == "masks"
            });
            if (split == best || is_told && best.is_none()) && (is_told || purpose == Purpose::Testing && !is_mask) {
                photos.push(MarkedPhoto { path: photo.0.0, marks: photo.1.marks.unwrap_or_default() });
                untold += usize::from(!is_told);
            }
        }
        upright::settle(&mut photos, &mut errors);
        MarkedPhotos { photos, untold, split: best.map(|best| best.name), errors }
    }
}

/// The photos in `folder` that `boxes` tells of, and for testing also the others.
///
/// `boxes` is a file or a folder of files in the format of Pascal VOC, YOLO, COCO, LabelMe or Edge Impulse, which is told by
/// the content. If folders or lists divide the photos into `train`, `val` and `test`, only the split that serves the
/// `purpose` best is taken.
pub fn find_boxes(folder: impl AsRef<Path>, boxes: impl AsRef<Path>, purpose: Purpose) -> Result<MarkedPhotos, Error> {
    let (folder, boxes, mut errors, mut classes) = (folder.as_ref(), boxes.as_ref(), Vec::new(), Classes::default());
    // A list of classes stands for the data set around it.
    classes.given =
        (boxes.is_file() && yolo::is_class_list(boxes)).then(|| yolo::read_index(boxes)).transpose()?.map(Rc::new);
    let root = boxes.parent().filter(|_| classes.given.is_some()).unwrap_or(boxes);
    let root = if root.as_os_str().is_empty() { ".".as_ref() } else { root };
    let real = |path: &Path| path.canonicalize().map_err(|error| Error::Io(path.to_owned(), error));
    let (real_folder, real_root) = (real(folder)?, real(root)?);
    let is_above = |it: &&Path| it.is_dir() && real_root.starts_with(it);
    let base = real_folder.ancestors().find(is_above).unwrap_or(Path::new(""));
    let within = |path: &Path, given: &Path, real: &Path| {
        let whole = PathBuf::from_iter(real.iter().chain(path.strip_prefix(given).unwrap_or(path)));
        whole.strip_prefix(base).unwrap_or(&whole).to_owned()
    };
    let mut photos = Vec::new();
    for found in find_photos(folder) {
        found
            .map_or_else(|error| errors.push(error), |it| photos.push((it.clone(), within(&it, folder, &real_folder))));
    }
    if photos.is_empty() {
        return Err(errors.into_iter().next().unwrap_or_else(|| Error::NoPhotos(folder.to_owned())));
    }
    let mut reading = Reading {
        folder,
        purpose,
        told: vec![Told::default(); photos.len()],
        photo_index: PhotoIndex::new(photos),
        errors,
    };
    for file in find_files(root, may_hold_boxes) {
        match file.and_then(|file| Ok((parse(&file, &mut classes)?, file))) {
            Ok((content, file)) => reading.take(&file, &within(&file, root, &real_root), content),
            Err(error) => reading.errors.push(error),
        }
    }
    // Lists may have any name in a YAML file, and VOC keeps its own beside the folder of its boxes.
    let index = classes.of(&real_root.join("_")).ok();
    let beside = ["train", "val", "test"]
        .into_iter()
        .filter(|_| real_root.ends_with("Annotations") || real_root.ends_with("labels"));
    let beside = beside.flat_map(|name| {
        ["ImageSets/Main", ""].map(|lists| {
            Some((Split::named(name.as_ref())?, real_root.parent()?.join(lists).join(format!("{name}.txt"))))
        })
    });
    for (split, list) in index.iter().flat_map(|index| index.lists.clone()).chain(beside.flatten()) {
        reading.list(&split, list.strip_prefix(base).unwrap_or(&list), &read_text(&list).unwrap_or_default());
    }
    reading.errors.dedup_by_key(|error| error.to_string());
    let mut found = reading.chosen();
    if found.photos.iter().all(|photo| photo.marks.is_empty()) {
        let none = "no boxes in the format of Pascal VOC, YOLO, COCO, LabelMe or Edge Impulse were found";
        return Err(found.errors.drain(..).next().unwrap_or_else(|| Error::BadBoxes(boxes.to_owned(), none.into())));
    }
    Ok(found)
}
