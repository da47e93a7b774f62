//! What a command is to learn: folders of photos and videos, or boxes on photos.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use turnsight_datasets::{MarkedPhoto, MarkedPhotos, Purpose, boxes_beside, find_boxes, find_split};
use turnsight_images::is_photo;
use turnsight_recognize::{Lesson, Naming, Photo, Source, find_lessons_among};

use crate::camera::quality::{Look, Reel};
use crate::camera::video::{Video, is_live_photo, is_video};
use crate::camera::{Content, Frame};
use crate::output::{Output, counted, path_text};

/// The most views that are taken from one video. A full turn then has one every 22 degrees.
const VIEWS_PER_VIDEO: usize = 16;
/// Its frames are reduced to this many pixels a side.
const FRAME_SIDE: u32 = 1920;

/// How a folder's photos become objects.
#[derive(Clone, Copy)]
pub enum Layout<'a> {
    /// By the boxes beside them if there are any, and otherwise by their folders.
    Found,
    /// By the boxes at this path.
    Boxes(&'a Path),
    /// As whole photos.
    Whole(Naming<'a>),
}

impl<'a> Layout<'a> {
    /// From the options of `learn`, the strongest first.
    pub fn chosen(label: Option<&'a str>, boxes: Option<&'a Path>, no_boxes: bool, one_per_photo: bool) -> Self {
        match (label, boxes) {
            (Some(label), _) => Self::Whole(Naming::One(label)),
            (_, Some(boxes)) => Self::Boxes(boxes),
            _ if one_per_photo => Self::Whole(Naming::ByFile),
            _ if no_boxes => Self::Whole(Naming::ByFolder),
            _ => Self::Found,
        }
    }
}

fn say_split(folder: &Path, split: impl AsRef<Path>, purpose: Purpose, output: &Output) {
    let verb = if purpose == Purpose::Learning { "learning" } else { "testing on" };
    output.note(format_args!("{} is a divided data set: {verb} {} only", folder.display(), split.as_ref().display()));
}

/// The objects in a folder, or in the split of it that serves the purpose. What cannot be listed is reported.
pub fn in_folder(
    folder: &Path,
    naming: Naming,
    purpose: Purpose,
    is_wanted: fn(&Path) -> bool,
    output: &mut Output,
) -> Result<Vec<Lesson>> {
    let folder = &output.unpacked(folder)?;
    let split = find_split(folder, purpose);
    split.iter().filter_map(|split| split.file_name()).for_each(|split| say_split(folder, split, purpose, output));
    let (lessons, errors) = find_lessons_among(split.as_deref().unwrap_or(folder), naming, is_wanted)?;
    errors.into_iter().for_each(|error| output.error(error));
    Ok(lessons)
}

/// Adds sharp and different frames of a video to `views`, under a name. If it breaks off, those from before count.
pub fn add_frames(path: &Path, name: &Path, views: &mut Vec<Source>, output: &Output) -> Result<()> {
    let mut reel = Reel::new(VIEWS_PER_VIDEO);
    let video = Video::open(path, Some(FRAME_SIDE))?;
    video.warning.iter().for_each(|warning| output.warn(format_args!("{}: {warning}", name.display())));
    let ended = video.enumerate().try_for_each(|(number, frame)| {
        let frame = frame.map(|(time, jpeg)| Frame { number, time, content: Content::Jpeg(jpeg) })?;
        let look = Look::of(&frame.photo()?);
        reel.add(frame, look);
        anyhow::Ok(())
    });
    let chosen = reel.choose();
    for frame in &chosen {
        views.push(Source::Photo(
            format!("{}, frame {}", name.display(), frame.number).into(),
            frame.photo()?.without_detail(),
        ));
    }
    ended?;
    ensure!(!chosen.is_empty(), "every frame of the video is blank");
    Ok(())
}

/// The files and folders that show the empty scene or strangers, and so are no object's.
#[derive(Default)]
pub struct Apart(Vec<PathBuf>);

impl Apart {
    pub fn at(paths: &[PathBuf]) -> Result<Self> {
        paths.iter().map(|path| path.canonicalize().with_context(|| path_text(path))).collect::<Result<_>>().map(Self)
    }

    fn holds(&self, file: &Path) -> bool {
        !self.0.is_empty() && file.canonicalize().is_ok_and(|file| self.0.iter().any(|apart| file.starts_with(apart)))
    }
}

/// The photos and the frames at each of some paths.
pub fn unlabelled(paths: &[PathBuf], output: &mut Output) -> Result<Vec<Vec<Source>>> {
    let mut all = Vec::new();
    for path in paths {
        all.extend(
            to_learn(path, Naming::One("none"), &Apart::default(), output)?.into_iter().map(|lesson| lesson.views),
        );
    }
    Ok(all)
}

/// The objects to learn from a folder, with each video replaced by some of its frames. The empty scene may be in it too.
fn to_learn(folder: &Path, naming: Naming, apart: &Apart, output: &mut Output) -> Result<Vec<Lesson>> {
    let mut lessons = in_folder(folder, naming, Purpose::Learning, |path| is_video(path) || is_photo(path), output)?;
    lessons.iter_mut().for_each(|lesson| lesson.views.retain(|view| !apart.holds(view.path())));
    ensure!(
        lessons.iter().any(|lesson| !lesson.views.is_empty()),
        "{}: all its photos are given as --background or --strangers",
        folder.display()
    );
    for lesson in &mut lessons {
        let (files, mut views) = (std::mem::take(&mut lesson.views), Vec::new());
        let stills = files.iter().map(Source::path).filter(|path| !is_video(path));
        let stills: HashMap<_, _> = stills.map(|path| (path.with_extension(""), path.to_owned())).collect();
        let is_part_of_still = |video: &Path| {
            let still = stills.get(&video.with_extension("")).and_then(|still| Photo::open(still).ok());
            still.is_some_and(|still| is_live_photo(video, still.size()))
        };
        for file in files {
            if !is_video(file.path()) {
                views.push(file);
            } else if !is_part_of_still(file.path())
                && let Err(error) = add_frames(file.path(), file.path(), &mut views, output)
            {
                output.error(format_args!("{}: {error:#}", file.path().display()));
            }
        }
        lesson.views = views;
    }
    lessons.retain(|lesson| !lesson.views.is_empty());
    Ok(lessons)
}

/// What there is to learn at a path.
pub fn at(path: &Path, layout: Layout, apart: &Apart, output: &mut Output) -> Result<Vec<Lesson>> {
    let (boxes, is_named) = match layout {
        Layout::Whole(naming) => return to_learn(path, naming, apart, output),
        Layout::Boxes(boxes) => (boxes.to_owned(), true),
        Layout::Found => match boxes_beside(&output.unpacked(path)?) {
            Some(boxes) => (boxes, false),
            None => return to_learn(path, Naming::ByFolder, apart, output),
        },
    };
    let found = find_boxes(output.unpacked(path)?, output.unpacked(&boxes)?, Purpose::Learning)?;
    if !is_named {
        ensure!(
            found.untold <= found.photos.len(),
            "{}: only some of its photos have boxes; to learn just those, add --boxes {}, or to learn whole photos, add --no-boxes",
            path.display(),
            boxes.display()
        );
        output.note(format_args!("{}: learning what is in its boxes; --no-boxes learns whole photos", path.display()));
    }
    let mut photos = reported(path, found, Purpose::Learning, output);
    photos.retain(|photo| !apart.holds(&photo.path));
    Ok(Lesson::from_boxes(&photos))
}

fn reported(folder: &Path, found: MarkedPhotos, purpose: Purpose, output: &mut Output) -> Vec<MarkedPhoto> {
    found.split.iter().for_each(|split| say_split(folder, split, purpose, output));
    found.errors.into_iter().for_each(|error| output.error(error));
    if found.untold > 0 && purpose == Purpose::Learning {
        output.note(format_args!("no file of boxes tells of {}, which is not learned", counted(found.untold, "photo")));
    }
    found.photos
}

/// The photos in a folder to test on, with their boxes. What cannot be used is reported.
pub fn marked(folder: &Path, boxes: &Path, output: &mut Output) -> Result<Vec<MarkedPhoto>> {
    let found = find_boxes(output.unpacked(folder)?, output.unpacked(boxes)?, Purpose::Testing)?;
    Ok(reported(folder, found, Purpose::Testing, output))
}
