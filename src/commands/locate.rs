use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use serde_json::json;
use turnsight_datasets::{BoxFormat, Export, Exported};
use turnsight_files::Writer;
use turnsight_recognize::{Detection, Photo, Scene, Task};

use crate::batch::{Photos, process};
use crate::drawing::{self, boxes, contours};
use crate::files::picture_targets;
use crate::flags::Recognition;
use crate::output::{Output, counted, number, path_text};
use crate::pages::review;
use crate::records;

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    Yolo,
    /// With scores and outlines
    Coco,
    Voc,
}

#[derive(clap::Args)]
#[command(after_help = "Examples:
  turnsight locate shelf.jpg --model things.model --output boxes.png
  turnsight locate scenes/ --model things.model --json
  turnsight locate scenes/ --model things.model --export labelled/ --format yolo --report review.html")]
pub struct Args {
    #[command(flatten)]
    photos: Photos,
    #[command(flatten)]
    recognition: Recognition,
    /// Draw the boxes: a .png file for one photo, or a folder
    #[arg(long, value_name = "PATH")]
    output: Option<PathBuf>,
    /// Write the photos and what was found as a data set in this folder
    #[arg(long, value_name = "DIR")]
    export: Option<PathBuf>,
    /// The data set's format
    #[arg(long, value_name = "NAME", default_value = "yolo", requires = "export")]
    format: Format,
    /// Export even into a folder that is not empty: its photos and class numbers stay, and these photos' boxes are replaced
    #[arg(long, requires = "export")]
    overwrite: bool,
    /// Write a page of the photos with their boxes, the doubtful ones first
    #[arg(long, value_name = "FILE.html")]
    report: Option<PathBuf>,
}

/// The innermost folder that holds all the photos.
fn common_folder(photos: &[PathBuf]) -> &Path {
    let mut folders = photos.first().into_iter().flat_map(|first| first.ancestors().skip(1));
    folders.find(|folder| photos.iter().all(|photo| photo.starts_with(folder))).unwrap_or("".as_ref())
}

fn exported(found: &Detection) -> Exported<'_> {
    (&found.label, number(found.confidence).as_f64().unwrap_or(0.0), found.bounds, contours::around(found))
}

fn print(path: &Path, scene: &Scene, output: &mut Output) -> Result<()> {
    output.tried(!scene.objects.is_empty());
    if scene.is_limited {
        output.warn(format_args!(
            "{}: the limit of {} places was reached, or that of the search in clutter, so objects may be missing; take the photo in parts",
            path.display(),
            Scene::MOST_PLACES
        ));
    }
    output.record(records::joined(json!({"path": path_text(path)}), records::scene(scene)))?;
    if scene.objects.is_empty() {
        output.text(format_args!("{}: no known object", path.display()))?;
    }
    scene
        .objects
        .iter()
        .try_for_each(|it| output.text(format_args!("{}: {}", path.display(), records::detection_text(it))))
}

pub fn run(args: Args, output: &mut Output) -> Result<()> {
    let (model, mut options) = args.recognition.open(Task::Locate)?;
    let (photos, threshold) = (args.photos.list(output)?, options.min_confidence);
    let targets = args.output.map(|path| picture_targets(&path, &photos)).transpose()?;
    let writer = Writer::sparing(photos.iter().filter(|_| targets.is_some() || args.report.is_some()));
    output.only_prints = targets.is_none() && args.export.is_none() && args.report.is_none();
    args.report.iter().try_for_each(|page| writer.check(page))?;
    let has_files = photos.iter().all(|photo| photo != Path::new("-"));
    ensure!(
        has_files || args.export.is_none() && args.report.is_none(),
        "--export and --report need files, and not stdin"
    );
    let format = [BoxFormat::Yolo, BoxFormat::Coco, BoxFormat::Voc][args.format as usize];
    let labels = || model.objects().iter().map(|object| object.label.clone()).collect();
    let mut export = args.export.as_ref().map(|it| Export::new(it, format, labels(), args.overwrite)).transpose()?;
    options.min_confidence *= if args.report.is_some() { review::NEAR_MISS } else { 1.0 };
    let locate = |number: usize, photo: Photo| {
        let (mut scene, mut legend) = (model.scene(&photo, &options)?, std::collections::BTreeMap::new());
        let missed: Vec<_> = scene.objects.extract_if(.., |it| it.confidence < threshold).collect();
        if let Some(targets) = &targets {
            let picture;
            (picture, legend) = boxes::draw(&photo, &boxes::markings(&model, &scene.objects));
            writer.write(&targets[number], &drawing::noted_png(picture, drawing::DRAWN))?;
        }
        Ok((scene, missed, legend, photo.size(), model.is_other_camera(&photo)))
    };
    let (folder, mut reviewed) = (common_folder(&photos), Vec::new());
    process(&photos, Photo::WORKING_SIDE, output, locate, |output, index, (scene, missed, legend, size, is_other)| {
        let path = &photos[index];
        is_other.then(|| output.warn(format_args!("{}: {}", path.display(), records::OTHER_CAMERA)));
        legend.iter().for_each(|(number, label)| output.note(format_args!("{}: #{number} is {label}", path.display())));
        let name = path.strip_prefix(folder).unwrap_or(path);
        export.iter_mut().try_for_each(|it| it.add(path, name, size, scene.objects.iter().map(exported).collect()))?;
        print(path, &scene, output)?;
        reviewed.extend(args.report.is_some().then(|| review::Reviewed { path, found: scene.objects, missed }));
        Ok(())
    })?;
    if let Some((export, folder)) = export.zip(args.export) {
        output.note(format_args!("exported {} to {}", counted(export.finish()?, "photo"), folder.display()));
    }
    for page in args.report.iter() {
        writer.write(page, review::page(&model, &mut reviewed, threshold).as_bytes())?;
    }
    Ok(())
}
