//! Writing a model's pictures as a folder that can be learned again.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use image::{Rgba, RgbaImage};
use turnsight_files::{Writer, numbered};
use turnsight_recognize::{LearnedView, Model, Preset, Task};

use crate::catalogue;
use crate::drawing::noted_png;
use crate::error::Error;
use crate::names::folder_for;
use crate::observer::{Level, Observer, Remark, Topic};
use crate::session::Session;
use crate::text::path_text;

/// The object alone. A transparent pixel has no colour, or it would show the room to whoever drops the alpha channel.
fn picture(view: &LearnedView) -> RgbaImage {
    RgbaImage::from_fn(view.mask.width() as u32, view.mask.height() as u32, |x, y| {
        let at = (x as usize, y as usize);
        let [red, green, blue] = view.pixels[at];
        Rgba(if view.mask[at] { [red, green, blue, u8::MAX] } else { [0; 4] })
    })
}

/// What a model holds that pictures cannot.
fn left_out(model: &Model) -> Vec<String> {
    let settings = model.settings();
    let is_tuned = [Task::Classify, Task::Locate].into_iter().any(|task| model.threshold(task).is_some());
    let parts = [
        (settings.preset != Preset::default(), format!("the preset {}", settings.preset)),
        (settings.calibration.is_some(), "the calibration".into()),
        (is_tuned, "the tuned thresholds".into()),
        (model.backgrounds() > 0, "the photos of the empty scene".into()),
        (model.strangers() > 0, "the photos of strangers".into()),
    ];
    parts.into_iter().filter(|part| part.0).map(|part| part.1).collect()
}

/// An object that was written.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Written {
    /// Its label.
    pub label: String,
    /// How many pictures it has.
    pub views: usize,
    /// Where they are.
    pub folder: PathBuf,
}

/// Writes each view as a PNG with its mask as alpha, in a folder for each object.
///
/// # Errors
///
/// If the model cannot be read, or the folder is not empty or cannot be written. Nothing has then appeared.
pub fn pictures(model: &Path, folder: &Path, observer: &dyn Observer) -> Result<Vec<Written>, Error> {
    Session::run(observer, |session| write(model, folder, session))
}

fn write(path: &Path, folder: &Path, session: &Session) -> Result<Vec<Written>> {
    let model = Model::open(path)?;
    let is_empty = !folder.read_dir().is_ok_and(|mut files| files.next().is_some());
    ensure!(is_empty, "{}: it is not empty; choose another folder", folder.display());
    let mut staged = Writer::default().as_private_as(path).stage(folder)?;
    let (mut taken, mut places) = (HashSet::new(), Vec::new());
    for object in model.objects() {
        let mut names = numbered(&folder.join(folder_for(&object.label)));
        let own = names.find(|name| taken.insert(path_text(name).to_lowercase())).unwrap_or_default();
        if own.file_name() != Some(object.label.as_ref()) {
            session.warn(format_args!("{:?} cannot be a folder's name, so it is in {}", object.label, own.display()));
        }
        for (view, number) in model.views(&object.label)?.iter().zip(1..) {
            let angle = view.angle.map(|degrees| format!("__{degrees:.0}")).unwrap_or_default();
            staged.add(&own.join(format!("{number:03}{angle}.png")), &noted_png(picture(view), &view.note))?;
        }
        places.push(Written { label: object.label.clone(), views: object.views, folder: own });
    }
    catalogue::exported(&model).iter().try_for_each(|file| staged.add(&folder.join(catalogue::DATA_FILE), file))?;
    staged.publish()?;
    let left_out = left_out(&model);
    if !left_out.is_empty() {
        session.remark(Remark::new(
            Level::Warning,
            Topic::NotExported,
            format_args!("the pictures lack {}", left_out.join(", ")),
        ));
    }
    Ok(places)
}
