//! Reading all the files of a data set, and choosing its split.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use serde::Deserialize;
use serde::de::IgnoredAny;
use turnsight_files::has_extension;

use super::classes::{Classes, is_class_list, read_index};
use super::files::{find_files, find_photos, lines, read_text};
use super::mark::{Entry, Mark, Role};
use super::photo_index::{Miss, PhotoIndex, steps};
use super::splits::{Purpose, Split};
use super::{MarkedPhoto, MarkedPhotos, coco, edge_impulse, labelme, limits, upright, voc, yolo};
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
        (Some(first), _) if first == '{' || first != '[' && has_extension(path, &["json"]) => {
            match serde_json::from_str(&text) {
                Err(error) => Err(format!("not valid JSON: {error}")),
                Ok(Keys { images: Some(_), .. }) => coco::parse(&text).map(Content::Many),
                Ok(Keys { shapes: Some(_), .. }) => labelme::parse(&text).map(Content::One),
                Ok(Keys { bounding_boxes, files, .. })
                    if bounding_boxes.is_some() || files.is_some() && has_extension(path, &["labels"]) =>
                {
                    edge_impulse::parse(&text).map(Content::Many)
                }
                Ok(_) => Ok(Content::Many(Vec::new())),
            }
        }
        (_, Some(split)) if has_extension(path, &["txt"]) && is_list() => Ok(Content::List(split, text)),
        (None, _) if has_extension(path, &["txt"]) => Ok(Content::One(vec![Entry { name: None, marks: Vec::new() }])),
        (Some(_), _) if yolo::is_boxes(path, &text) => yolo::parse(&text, &*classes.of(path)?).map(Content::One),
        _ => Ok(Content::Many(Vec::new())),
    };
    parsed.map_err(|cause| Error::BadBoxes(path.to_owned(), cause))
}

/// Whether a picture lies in a folder of masks, below the one that was given.
fn is_mask(picture: &Path, folder: &Path) -> bool {
    let name = picture.parent().filter(|parent| *parent != folder).and_then(Path::file_name).unwrap_or_default();
    let name = name.to_string_lossy().to_lowercase();
    let has_photos_beside = || picture.parent().is_some_and(|masks| masks.with_file_name("images").is_dir());
    name.starts_with("segmentation") || name == "masks" && has_photos_beside()
}

fn may_hold_boxes(path: &Path) -> bool {
    has_extension(path, &["xml", "json", "txt", "labels"])
}

/// Whether the first few files in a folder that might have boxes do. YOLO's count even if their classes cannot be read.
pub fn has_boxes(folder: impl AsRef<Path>) -> bool {
    let mut classes = Classes::default();
    let mut files = find_files(folder, may_hold_boxes).flatten().filter(|file| may_hold_boxes(file)).take(GLANCED);
    files.any(|file| match parse(&file, &mut classes) {
        Ok(Content::One(all) | Content::Many(all)) => all.iter().any(|entry| entry.marks.iter().any(Result::is_ok)),
        Ok(Content::List(..)) => false,
        Err(Error::BadBoxes(faulty, _)) => is_class_list(&faulty),
        Err(_) => false,
    })
}

/// Where the boxes of the photos in a folder are, if they have any: in it, or beside its `images` or `JPEGImages`.
pub fn boxes_beside(folder: &Path) -> Option<PathBuf> {
    if folder.is_dir() && has_boxes(folder) {
        return Some(folder.to_owned());
    }
    let real = folder.canonicalize().ok().filter(|real| real.is_dir())?;
    let photos = real.ancestors().take(2).find(|it| it.ends_with("images") || it.ends_with("JPEGImages"))?;
    let below = real.strip_prefix(photos).ok()?;
    let beside = ["labels", "Annotations"].map(|name| photos.with_file_name(name).join(below));
    beside.into_iter().find(|boxes| boxes.is_dir() && has_boxes(boxes))
}

/// The errors of a data set: the first few, and how many more there were.
#[derive(Default)]
struct Errors {
    kept: Vec<Error>,
    more: usize,
}

impl Errors {
    fn push(&mut self, error: Error) {
        if self.kept.len() == limits::ERRORS {
            self.more += 1;
        } else if self.kept.last().is_none_or(|last| last.to_string() != error.to_string()) {
            self.kept.push(error);
        }
    }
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
    errors: Errors,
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
            let name = || {
                name.as_ref().map_or_else(
                    || "of this name".into(),
                    |name| format!("{:?}", name.chars().take(300).collect::<String>()),
                )
            };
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
            if !marks.is_empty() {
                self.errors.push(Error::BadBoxes(file.to_owned(), cause));
            }
        }
    }

    fn mark(&mut self, photo: usize, file: &Path, marks: Vec<Result<Mark, String>>) {
        let kept = self.told[photo].marks.get_or_insert_default();
        let key = |mark: &Mark| (mark.label.clone(), mark.bounds.sides().map(f32::to_bits));
        let mut known: HashSet<_> = kept.iter().map(key).collect();
        for mark in marks {
            match mark {
                Ok(mark) => kept.extend(known.insert(key(&mark)).then_some(mark)),
                Err(cause) => self.errors.push(Error::BadBoxes(file.to_owned(), cause)),
            }
        }
    }

    /// YOLO's lines are paths, and VOC's are names without the extension.
    fn list(&mut self, split: &Split, within: &Path, text: &str) {
        for line in lines(text).map(str::trim).filter(|line| !line.is_empty()) {
            let named = PathBuf::from(line.replace('\\', "/"));
            let steps = steps(&within.with_file_name("").join(&named), turnsight_images::is_photo(&named));
            if let Ok(photo) = self.photo_index.find(&steps, Some(split), &named) {
                self.put_in(split, photo);
            }
        }
    }

    /// Puts the photos below a folder into a split.
    fn hold(&mut self, split: &Split, folder: &Path, real_folder: &Path) {
        for photo in 0..self.told.len() {
            let below = self.photo_index.photos[photo].0.strip_prefix(self.folder);
            if below.is_ok_and(|below| real_folder.join(below).starts_with(folder)) {
                self.put_in(split, photo);
            }
        }
    }

    /// Of two splits that have a photo, the one that serves better counts.
    fn put_in(&mut self, split: &Split, photo: usize) {
        let listed = &mut self.told[photo].listed;
        *listed = listed.take().into_iter().chain([split.clone()]).min_by_key(|it| it.rank(self.purpose));
    }

    /// The photos of the split that serves best.
    fn chosen(self) -> MarkedPhotos {
        let Self { folder, purpose, photo_index, told, errors: Errors { kept: mut errors, more } } = self;
        errors.extend(
            (more > 0).then(|| Error::BadBoxes(folder.to_owned(), format!("{more} more errors are not shown"))),
        );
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
            if split == best || is_told && best.is_none() {
                untold += usize::from(!is_told);
                if is_told || purpose == Purpose::Testing {
                    let marks = photo.1.marks.unwrap_or_default();
                    photos.push(MarkedPhoto { path: photo.0.0, marks, ignored: Vec::new(), is_told });
                }
            }
        }
        upright::settle(&mut photos, &mut errors);
        for photo in &mut photos {
            photo.ignored = photo.marks.extract_if(.., |mark| mark.role != Role::Object).collect();
        }
        MarkedPhotos { photos, untold, split: best.map(|best| best.name), errors }
    }
}

/// The photos in `folder` that `boxes` tells of, and for testing also the others.
///
/// `boxes` is a file or a folder of files in the format of Pascal VOC, YOLO, COCO, LabelMe or Edge Impulse, which is told by
/// the content. If folders or lists divide the photos into `train`, `val` and `test`, only the split that serves the
/// `purpose` best is taken.
pub fn find_boxes(folder: impl AsRef<Path>, boxes: impl AsRef<Path>, purpose: Purpose) -> Result<MarkedPhotos, Error> {
    let (folder, boxes, mut errors, mut classes) =
        (folder.as_ref(), boxes.as_ref(), Errors::default(), Classes::default());
    // A list of classes stands for the data set around it.
    classes.given = (boxes.is_file() && is_class_list(boxes)).then(|| read_index(boxes)).transpose()?.map(Rc::new);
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
    for found in find_photos(folder).filter(|found| !found.as_ref().is_ok_and(|photo| is_mask(photo, folder))) {
        found
            .map_or_else(|error| errors.push(error), |it| photos.push((it.clone(), within(&it, folder, &real_folder))));
    }
    if photos.is_empty() {
        return Err(errors.kept.into_iter().next().unwrap_or_else(|| Error::NoPhotos(folder.to_owned())));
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
    for (split, list) in index.iter().flat_map(|index| index.splits.clone()).chain(beside.flatten()) {
        if list.is_dir() {
            reading.hold(&split, &list, &real_folder);
        } else if list.is_file() {
            reading.list(&split, list.strip_prefix(base).unwrap_or(&list), &read_text(&list)?);
        }
    }
    let mut found = reading.chosen();
    if found.photos.iter().all(|photo| photo.marks.is_empty()) {
        let none = "no boxes in the format of Pascal VOC, YOLO, COCO, LabelMe or Edge Impulse were found";
        return Err(found.errors.drain(..).next().unwrap_or_else(|| Error::BadBoxes(boxes.to_owned(), none.into())));
    }
    Ok(found)
}
