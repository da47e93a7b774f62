//! From inputs to lessons: folders of photos and videos, or boxes on photos.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, ensure};
use turnsight_camera::quality::{Look, Reel};
use turnsight_camera::video::{Video, is_live_photo, is_named_as_video, is_video, is_video_content};
use turnsight_camera::{Content, Frame};
use turnsight_datasets::{MarkedPhoto, MarkedPhotos, Purpose, Unpacked, boxes_beside, find_boxes, find_split};
use turnsight_files::{Scratch, has_extension};
use turnsight_images::is_photo;
use turnsight_recognize::{Lesson, Naming, Photo, Source, find_lessons_among};

use crate::catalogue;
use crate::error::Error;
use crate::input::{Group, Input, Layout};
use crate::names::folder_for;
use crate::observer::{Level, Observer, Remark, Topic};
use crate::session::Session;
use crate::text::{counted, path_text};

/// The most views that are taken from one video. A full turn then has one every 22 degrees.
const VIEWS_PER_VIDEO: usize = 16;
/// Its frames are reduced to this many pixels a side.
const FRAME_SIDE: u32 = 1920;

/// The most that an archive which came as bytes may hold once it is unpacked.
const MOST_UNPACKED: u64 = 1 << 30;

fn say_split(folder: &Path, split: impl AsRef<Path>, purpose: Purpose, session: &Session) {
    let verb = if purpose == Purpose::Learning { "learning" } else { "testing on" };
    session.note(format_args!("{} is a divided data set: {verb} {} only", folder.display(), split.as_ref().display()));
}

/// The objects in a folder, or in the split of it that serves the purpose. What cannot be listed is reported.
pub fn in_folder(
    folder: &Path,
    naming: Naming,
    purpose: Purpose,
    is_wanted: fn(&Path) -> bool,
    session: &mut Session,
) -> Result<Vec<Lesson>> {
    let folder = &session.unpacked(folder)?;
    let split = find_split(folder, purpose);
    split.iter().filter_map(|split| split.file_name()).for_each(|split| say_split(folder, split, purpose, session));
    let (lessons, errors) = find_lessons_among(split.as_deref().unwrap_or(folder), naming, is_wanted)?;
    errors.into_iter().for_each(|error| session.error(error));
    Ok(lessons)
}

/// Adds sharp and different frames of a video to `views`, under a name. If it breaks off, those from before count.
fn add_frames(path: &Path, name: &Path, views: &mut Vec<Source>, session: &Session) -> Result<()> {
    let mut reel = Reel::new(VIEWS_PER_VIDEO);
    let video = Video::open(path, Some(FRAME_SIDE))?;
    video.warning.iter().for_each(|warning| session.warn(format_args!("{}: {warning}", name.display())));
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
    pub fn of<'a>(inputs: impl Iterator<Item = &'a Input>) -> Result<Self> {
        let paths = inputs.filter_map(|input| if let Input::Path(path) = input { Some(path) } else { None });
        paths.map(|path| path.canonicalize().with_context(|| path_text(path))).collect::<Result<_>>().map(Self)
    }

    fn holds(&self, file: &Path) -> bool {
        !self.0.is_empty() && file.canonicalize().is_ok_and(|file| self.0.iter().any(|apart| file.starts_with(apart)))
    }
}

/// The objects to learn from a folder, with each video replaced by some of its frames. The empty scene may be in it too.
fn to_learn(folder: &Path, naming: Naming, apart: &Apart, session: &mut Session) -> Result<Vec<Lesson>> {
    let mut lessons = in_folder(folder, naming, Purpose::Learning, |path| is_video(path) || is_photo(path), session)?;
    lessons.iter_mut().for_each(|lesson| lesson.views.retain(|view| !apart.holds(view.path())));
    ensure!(
        lessons.iter().any(|lesson| !lesson.views.is_empty()),
        "{}: all its photos are given as the empty scene or as strangers",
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
                && let Err(error) = add_frames(file.path(), file.path(), &mut views, session)
            {
                session.error(format_args!("{}: {error:#}", file.path().display()));
            }
        }
        lesson.views = views;
    }
    lessons.retain(|lesson| !lesson.views.is_empty());
    if matches!(naming, Naming::ByFolder) {
        catalogue::add_exported(&session.unpacked(folder)?, &mut lessons)?;
    }
    Ok(lessons)
}

/// What there is to learn at a path.
fn at(path: &Path, layout: &Layout, apart: &Apart, session: &mut Session) -> Result<Vec<Lesson>> {
    if path.is_file() && has_extension(path, &["csv", "tsv"]) {
        return catalogue::lessons(path, session);
    }
    let (boxes, is_named) = match layout {
        Layout::Folders => return to_learn(path, Naming::ByFolder, apart, session),
        Layout::OnePerPhoto => return to_learn(path, Naming::ByFile, apart, session),
        Layout::Boxes(boxes) => (boxes.to_owned(), true),
        Layout::Found => match boxes_beside(&session.unpacked(path)?) {
            Some(boxes) => (boxes, false),
            None => return to_learn(path, Naming::ByFolder, apart, session),
        },
    };
    let found = find_boxes(session.unpacked(path)?, session.unpacked(&boxes)?, Purpose::Learning)?;
    if !is_named {
        ensure!(found.untold <= found.photos.len(), Error::SomeBoxes(path.to_owned(), boxes));
        let text = format!("{}: learning what is in its boxes", path.display());
        session.remark(Remark::new(Level::Note, Topic::BoxesFound, text));
    }
    let mut photos = reported(path, found, Purpose::Learning, session);
    photos.retain(|photo| !apart.holds(&photo.path));
    Ok(Lesson::from_boxes(&photos))
}

/// Unpacks the bytes of a ZIP file, and returns its folder.
fn unpack(name: &Path, bytes: &[u8], session: &mut Session) -> Result<PathBuf> {
    let (folder, stem) = (Scratch::new()?, folder_for(&name.file_stem().unwrap_or_default().to_string_lossy()));
    let file = folder.path().join(format!("{}.zip", stem.display()));
    std::fs::write(&file, bytes)?;
    let renamed =
        |error: turnsight_datasets::Error| anyhow!(error.to_string().replace(&path_text(&file), &path_text(name)));
    Ok(session.keep(name, Unpacked::open(&file, MOST_UNPACKED).map_err(renamed)?))
}

fn is_video_file(name: &Path, bytes: &[u8]) -> bool {
    is_named_as_video(name) || is_video_content(bytes)
}

/// Adds the bytes of a photo, or some frames of those of a video, unless that is only the motion of one of the `views`.
fn add_content(name: &Path, bytes: &[u8], views: &mut Vec<Source>, session: &Session) -> Result<()> {
    if !is_video_file(name, bytes) {
        views.push(Source::Photo(name.to_owned(), Photo::read(bytes)?.without_detail()));
        return Ok(());
    }
    let folder = Scratch::new()?;
    let video = folder.path().join("video");
    std::fs::write(&video, bytes)?;
    let is_its_still = |view: &Source| matches!(view, Source::Photo(own, still) if own.with_extension("") == name.with_extension("") && is_live_photo(&video, still.size()));
    if views.iter().any(is_its_still) { Ok(()) } else { add_frames(&video, name, views, session) }
}

/// The lessons of a group. With a label it is one, or none if nothing could be read.
pub fn of_group(mut group: Group, layout: &Layout, apart: &Apart, session: &mut Session) -> Result<Vec<Lesson>> {
    let (mut lessons, mut views) = (Vec::new(), Vec::new());
    group.inputs.sort_by_key(|input| matches!(input, Input::Content(name, bytes) if is_video_file(name, bytes)));
    for input in group.inputs {
        let path = match input {
            Input::Path(path) => path,
            Input::Content(name, bytes) if bytes.starts_with(b"PK") || has_extension(&name, &["zip", "tm"]) => {
                unpack(&name, &bytes, session)?
            }
            Input::Content(name, bytes) => {
                if let Err(error) = add_content(&name, &bytes, &mut views, session) {
                    session.error(format_args!("{}: {error:#}", name.display()));
                }
                continue;
            }
            Input::Photo(name, photo) => {
                views.push(Source::Photo(name, photo.without_detail()));
                continue;
            }
        };
        match &group.label {
            Some(label) => {
                views.extend(to_learn(&path, Naming::One(label), apart, session)?.into_iter().flat_map(|it| it.views))
            }
            None => lessons.extend(at(&path, layout, apart, session)?),
        }
    }
    if let Some(first) = views.first() {
        let label = group.label.with_context(|| format!("{}: it needs a label", first.path().display()))?;
        lessons.push(Lesson::new(label, views));
    }
    Ok(lessons)
}

fn reported(folder: &Path, found: MarkedPhotos, purpose: Purpose, session: &mut Session) -> Vec<MarkedPhoto> {
    found.split.iter().for_each(|split| say_split(folder, split, purpose, session));
    found.errors.into_iter().for_each(|error| session.error(error));
    if found.untold > 0 && purpose == Purpose::Learning {
        session
            .note(format_args!("no file of boxes tells of {}, which is not learned", counted(found.untold, "photo")));
    }
    found.photos
}

/// The photos in a folder to test on, with their boxes. What cannot be used is reported.
pub fn marked(folder: &Path, boxes: &Path, session: &mut Session) -> Result<Vec<MarkedPhoto>> {
    let found = find_boxes(session.unpacked(folder)?, session.unpacked(boxes)?, Purpose::Testing)?;
    Ok(reported(folder, found, Purpose::Testing, session))
}
