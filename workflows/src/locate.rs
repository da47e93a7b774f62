//! Locating in many photos, and what is written besides: pictures, a data set, a page for review.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use turnsight_datasets::{BoxFormat, Export, Exported};
use turnsight_files::Writer;
use turnsight_images::Photo;
use turnsight_recognize::{Detection, Model, Options, Scene};

use crate::answer::{limit, other_camera};
use crate::batch::process;
use crate::drawing::{self, contours, scenes};
use crate::error::Error;
use crate::filing;
use crate::kit::Kit;
use crate::names::picture_targets;
use crate::observer::Observer;
use crate::pages::review;
use crate::session::Session;
use crate::text::{counted, number};

/// What is in a photo. The things that are none of the objects take time to choose, and are left out unless they are wanted.
///
/// # Errors
///
/// If the model cannot be read.
pub fn scene(
    model: &Model,
    photo: &Photo,
    options: &Options,
    with_unknown: bool,
) -> Result<Scene, turnsight_recognize::Error> {
    if with_unknown { model.scene(photo, options) } else { model.scene_at(photo, &[], options) }
}

/// A data set to write.
#[derive(Clone, Debug)]
pub struct DataSet {
    /// Where.
    pub folder: PathBuf,
    /// In which format.
    pub format: BoxFormat,
    /// Whether the folder may hold an earlier batch. Its photos and class numbers then stay.
    pub overwrite: bool,
}

/// What to look at, and what to write.
#[derive(Clone, Debug, Default)]
pub struct Locate {
    /// The files, as [`expand`](crate::batch::expand) lists them.
    pub photos: Vec<PathBuf>,
    /// Where to draw the boxes: a PNG for one photo, or a folder.
    pub pictures: Option<PathBuf>,
    /// Whether unknown things are listed too, and the pictures show them and the ties.
    pub unknown: bool,
    /// What each photo should show. The pictures then show how it differs.
    pub kit: Option<Kit>,
    /// Where to save each find and each unknown thing, in a folder for its label.
    pub crops: Option<PathBuf>,
    /// The photos and what was found in them.
    pub export: Option<DataSet>,
    /// A page of the photos with their boxes, the doubtful ones first.
    pub report: Option<PathBuf>,
}

impl Locate {
    fn finds_unknown(&self) -> bool {
        self.unknown || self.kit.is_some() || self.crops.is_some()
    }

    /// Whether it writes any file.
    pub fn writes(&self) -> bool {
        self.pictures.is_some() || self.crops.is_some() || self.export.is_some() || self.report.is_some()
    }
}

/// The innermost folder that holds all the photos.
fn common_folder(photos: &[PathBuf]) -> &Path {
    let mut folders = photos.first().into_iter().flat_map(|first| first.ancestors().skip(1));
    folders.find(|folder| photos.iter().all(|photo| photo.starts_with(folder))).unwrap_or("".as_ref())
}

fn exported(found: &Detection) -> Exported<'_> {
    (
        &found.label,
        number(found.confidence).as_f64().unwrap_or(0.0),
        found.bounds,
        contours::around(&found.thing(), false),
    )
}

/// Locates in parallel, and hands the scenes to `take` in order. A photo that cannot be read gets a remark.
///
/// # Errors
///
/// Those of the model and of `take`, or if a file cannot be written.
pub fn locate(
    model: &Model,
    job: &Locate,
    options: &Options,
    observer: &dyn Observer,
    take: impl FnMut(&Path, &Scene) -> Result<()>,
) -> Result<(), Error> {
    Session::run(observer, |session| run(model, job, *options, session, take))
}

fn run(
    model: &Model,
    job: &Locate,
    mut options: Options,
    session: &Session,
    mut take: impl FnMut(&Path, &Scene) -> Result<()>,
) -> Result<()> {
    let (photos, threshold) = (&job.photos, options.min_confidence);
    let targets = job.pictures.as_ref().map(|path| picture_targets(path, photos)).transpose()?;
    let writer = Writer::sparing(photos.iter().filter(|_| targets.is_some() || job.report.is_some()));
    job.report.iter().try_for_each(|page| writer.check(page))?;
    let has_files = photos.iter().all(|photo| photo != Path::new("-"));
    ensure!(
        has_files || job.export.is_none() && job.report.is_none(),
        "an export and a report need files, and not stdin"
    );
    let labels = || model.objects().iter().map(|object| object.label.clone()).collect();
    let mut export =
        job.export.as_ref().map(|it| Export::new(&it.folder, it.format, labels(), it.overwrite)).transpose()?;
    options.min_confidence *= if job.report.is_some() { review::NEAR_MISS } else { 1.0 };
    let work = |number: usize, photo: Photo| {
        let mut scene = scene(model, &photo, &options, job.finds_unknown())?;
        let missed: Vec<_> = scene.objects.extract_if(.., |it| it.confidence < threshold).collect();
        let mut legend = BTreeMap::new();
        if let Some(targets) = &targets {
            let picture;
            let check = job.kit.as_ref().map(|kit| kit.check(&scene));
            (picture, legend) = scenes::draw(model, &photo, &scene, job.unknown, check.as_ref());
            writer.write(&targets[number], &drawing::noted_png(picture, drawing::DRAWN))?;
        }
        let crops = if job.crops.is_some() { filing::crops(&photo, &scene) } else { Vec::new() };
        Ok((scene, missed, legend, crops, photo.size(), other_camera(model, &photos[number], &photo)))
    };
    let (folder, mut reviewed) = (common_folder(photos), Vec::new());
    process(photos, Photo::WORKING_SIDE, session, work, |index, (scene, missed, legend, crops, size, remark)| {
        let path = &photos[index];
        remark.into_iter().chain(scene.is_limited.then(|| limit(path))).for_each(|remark| session.remark(remark));
        legend
            .iter()
            .for_each(|(number, label)| session.note(format_args!("{}: #{number} is {label}", path.display())));
        let name = path.strip_prefix(folder).unwrap_or(path);
        export.iter_mut().try_for_each(|it| it.add(path, name, size, scene.objects.iter().map(exported).collect()))?;
        job.crops.iter().try_for_each(|folder| filing::save_crops(path, &crops, folder))?;
        take(path, &scene)?;
        reviewed.extend(job.report.is_some().then(|| review::Reviewed { path, found: scene.objects, missed }));
        Ok(())
    })?;
    if let Some((export, wanted)) = export.zip(job.export.as_ref()) {
        session.note(format_args!("exported {} to {}", counted(export.finish()?, "photo"), wanted.folder.display()));
    }
    if let Some(page) = &job.report {
        writer.write(page, review::page(model, &mut reviewed, threshold).as_bytes())?;
    }
    Ok(())
}
