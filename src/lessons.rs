//! What a command is to learn: folders of photos and videos, or boxes on photos.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use turnsight_recognize::{
    Lesson, MarkedPhoto, MarkedPhotos, Purpose, Source, find_boxes, find_lessons_among, find_split, has_boxes,
};
use turnsight_segment::is_photo;

use crate::camera::quality::{Look, Reel};
use crate::camera::video::{Video, is_video};
use crate::camera::{Content, Frame};
use crate::output::{Output, counted, path_text};

/// The most views that are taken from one video. A full turn then has one every 22 degrees.
const VIEWS_PER_VIDEO: usize = 16;

fn say_split(folder: &Path, split: impl AsRef<Path>, purpose: Purpose, output: &Output) {
    let verb = if purpose == Purpose::Learning { "learning" } else { "testing on" };
    output.note(format_args!("{} is a divided data set: {verb} {} only", folder.display(), split.as_ref().display()));
}

/// The objects in a folder, or in the split of it that serves the purpose. What cannot be listed is reported.
pub fn in_folder(
    folder: &Path,
    label: Option<&str>,
    purpose: Purpose,
    is_wanted: fn(&Path) -> bool,
    output: &mut Output,
) -> Result<Vec<Lesson>> {
    let folder = &output.unpacked(folder)?;
    let split = find_split(folder, purpose);
    split.iter().filter_map(|split| split.file_name()).for_each(|split| say_split(folder, split, purpose, output));
    let (lessons, errors) = find_lessons_among(split.as_deref().unwrap_or(folder), label, is_wanted)?;
    errors.into_iter().for_each(|error| output.error(error));
    Ok(lessons)
}

/// Adds sharp and different frames of a video to `views`, under a name. If it breaks off, those from before count.
pub fn add_frames(path: &Path, name: &Path, views: &mut Vec<Source>, output: &Output) -> Result<()> {
    let mut reel = Reel::new(VIEWS_PER_VIDEO);
    let video = Video::open(path)?;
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
        all.extend(to_learn(path, Some("none"), &Apart::default(), output)?.into_iter().map(|lesson| lesson.views));
    }
    Ok(all)
}

/// The objects to learn from a folder, with each video replaced by some of its frames. The empty scene may be in it too.
fn to_learn(folder: &Path, label: Option<&str>, apart: &Apart, output: &mut Output) -> Result<Vec<Lesson>> {
    let mut lessons = in_folder(folder, label, Purpose::Learning, |path| is_video(path) || is_photo(path), output)?;
    lessons.iter_mut().for_each(|lesson| lesson.views.retain(|view| !apart.holds(view.path())));
    ensure!(
        lessons.iter().any(|lesson| !lesson.views.is_empty()),
        "{}: all its photos are given as --background or --strangers",
        folder.display()
    );
    for lesson in &mut lessons {
        let (files, mut views) = (std::mem::take(&mut lesson.views), Vec::new());
        // A phone's "live" photo comes with a short video of the same name, which shows nothing new.
        let stills = files.iter().map(Source::path).filter(|path| !is_video(path));
        let stills: HashSet<_> = stills.map(|path| path.with_extension("")).collect();
        for file in files {
            if !is_video(file.path()) {
                views.push(file);
            } else if !stills.contains(&file.path().with_extension(""))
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

/// What there is to learn at a path: what is in the boxes if there are any, and otherwise whole photos and videos.
pub fn at(
    path: &Path,
    label: Option<&str>,
    boxes: Option<&Path>,
    apart: &Apart,
    output: &mut Output,
) -> Result<Vec<Lesson>> {
    match boxes {
        Some(boxes) => Ok(Lesson::from_boxes(&marked(path, boxes, Purpose::Learning, output)?)),
        None => {
            if has_boxes(output.unpacked(path)?) {
                output.warn(format_args!(
                    "{0} has files of boxes, but whole photos are learned; to learn the boxes, add --boxes {0}",
                    path.display()
                ));
            }
            to_learn(path, label, apart, output)
        }
    }
}

/// The photos in a folder that have boxes. What cannot be used is reported.
pub fn marked(folder: &Path, boxes: &Path, purpose: Purpose, output: &mut Output) -> Result<Vec<MarkedPhoto>> {
    let MarkedPhotos { photos, untold, split, errors, .. } =
        find_boxes(output.unpacked(folder)?, output.unpacked(boxes)?, purpose)?;
    if untold > 0 {
        output.note(format_args!(
            "no file of boxes tells of {}, so anything found there counts as wrong",
            counted(untold, "photo")
        ));
    }
    split.iter().for_each(|split| say_split(folder, split, purpose, output));
    errors.into_iter().for_each(|error| output.error(error));
    Ok(photos)
}
