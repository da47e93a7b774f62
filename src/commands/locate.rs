use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use serde_json::Value;
use turnsight_datasets::BoxFormat;
use turnsight_recognize::{Scene, Task};
use turnsight_workflows::kit::{self, Kit};
use turnsight_workflows::locate::{DataSet, Locate, locate};
use turnsight_workflows::records;
use turnsight_workflows::table::{self, inert};
use turnsight_workflows::text::path_text;

use crate::flags::Recognition;
use crate::output::Output;
use crate::photos::Photos;

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    Yolo,
    /// With outlines in the place of boxes
    YoloMasks,
    /// With scores and outlines
    Coco,
    Voc,
}

#[derive(clap::Args)]
#[command(after_help = "Examples:
  turnsight locate shelf.jpg --model things.model --output boxes.png
  turnsight locate scenes/ --model things.model --json
  turnsight locate box.jpg --model things.model --expect kit.csv --output why.png
  turnsight locate scenes/ --model things.model --export labelled/ --format yolo --report review.html")]
pub struct Args {
    #[command(flatten)]
    photos: Photos,
    #[command(flatten)]
    recognition: Recognition,
    /// Also list what is none of the objects, and what may be either of several
    #[arg(long)]
    unknown: bool,
    /// Print how many there are of each object
    #[arg(long, conflicts_with_all = ["csv", "expect"])]
    count: bool,
    /// Print CSV, with a row for each find
    #[arg(long, conflicts_with = "expect")]
    csv: bool,
    /// Say what is missing, extra or unsure, by rows of label,count or by a photo of a right kit; exit with 1 unless all pass
    #[arg(long, value_name = "FILE")]
    expect: Option<PathBuf>,
    /// Save each find, unknown ones too, in a folder for its label that `learn` reads
    #[arg(long, value_name = "DIR")]
    crops: Option<PathBuf>,
    /// Draw the boxes and outlines: a .png file for one photo, or a folder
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

const COLUMNS: [&str; 13] =
    ["path", "label", "confidence", "left", "top", "right", "bottom", "x", "y", "axis", "length", "width", "rivals"];

/// How the scenes are printed.
struct Printer<'a> {
    output: &'a Output,
    with_unknown: bool,
    counts: bool,
    /// With CSV, the columns of the objects' data.
    columns: Option<Vec<String>>,
    kit: Option<&'a Kit>,
}

impl Printer<'_> {
    fn rows(&self, path: &Path, record: &Value, columns: &[String]) -> Result<()> {
        let text = |value: &Value| value.as_str().map(inert).unwrap_or_default();
        for found in record["objects"].as_array().into_iter().flatten() {
            let places = ["box", "centre"].into_iter().flat_map(|field| found[field].as_array().into_iter().flatten());
            let numbers = [&found["confidence"]]
                .into_iter()
                .chain(places)
                .chain(["axis", "length", "width"].map(|field| &found[field]));
            let rivals =
                Vec::from_iter(found["rivals"].as_array().into_iter().flatten().filter_map(Value::as_str)).join(" or ");
            let cells =
                [inert(&path_text(path)), text(&found["label"])].into_iter().chain(numbers.map(Value::to_string));
            self.output.bytes(&table::line(
                cells.chain([inert(&rivals)]).chain(columns.iter().map(|name| text(&found["data"][name]))),
            ))?;
        }
        Ok(())
    }

    fn lines(&self, scene: &Scene) -> Vec<String> {
        if let Some(kit) = self.kit {
            return vec![kit.check(scene).text()];
        }
        let mut lines = match self.counts {
            true => Vec::from_iter(kit::counts(scene).iter().map(|(label, count)| format!("{count} {label}"))),
            false => Vec::from_iter(scene.objects.iter().map(records::detection_text)),
        };
        if self.with_unknown {
            lines.extend(
                scene
                    .ties
                    .iter()
                    .map(|tie| format!("unsure ({}) {}", tie.rivals.join(" or "), records::box_text(tie.bounds))),
            );
            lines.extend(scene.unknown.iter().map(|thing| format!("unknown {}", records::box_text(thing.bounds))));
        }
        if lines.is_empty() { vec!["no known object".into()] } else { lines }
    }

    fn print(&self, path: &Path, scene: &Scene) -> Result<()> {
        match self.kit {
            Some(kit) => self.output.judged(kit.check(scene).has_passed()),
            None => self.output.tried(!scene.objects.is_empty()),
        }
        let record = || records::at(path, records::scene(scene, self.with_unknown, self.kit));
        match &self.columns {
            Some(columns) => self.rows(path, &record(), columns),
            None if self.output.json => self.output.record(record()),
            None => self
                .lines(scene)
                .iter()
                .try_for_each(|line| self.output.text(format_args!("{}: {line}", path.display()))),
        }
    }
}

pub fn run(args: Args, output: &Output) -> Result<()> {
    ensure!(!(args.csv && output.json), "choose one of --csv and --json");
    let (model, options) = args.recognition.open(Task::Locate, output)?;
    let format = match args.format {
        Format::Yolo => BoxFormat::Yolo,
        Format::YoloMasks => BoxFormat::YoloMasks,
        Format::Coco => BoxFormat::Coco,
        Format::Voc => BoxFormat::Voc,
    };
    let job = Locate {
        photos: args.photos.list(output)?,
        pictures: args.output,
        unknown: args.unknown,
        kit: args.expect.map(|path| Kit::open(&model, &path, &options)).transpose()?,
        crops: args.crops,
        export: args.export.map(|folder| DataSet { folder, format, overwrite: args.overwrite }),
        report: args.report,
    };
    output.set_only_prints(!job.writes() && job.kit.is_none());
    let names = model.objects().iter().flat_map(|object| model.data(&object.label)).map(|column| column.0.clone());
    let columns = args.csv.then(|| Vec::from_iter(BTreeSet::from_iter(names)));
    if let Some(columns) = &columns {
        output.bytes(&table::line(COLUMNS.into_iter().chain(columns.iter().map(String::as_str)).map(inert)))?;
    }
    let printer = Printer { output, with_unknown: args.unknown, counts: args.count, columns, kit: job.kit.as_ref() };
    Ok(locate(&model, &job, &options, output, |path, scene| printer.print(path, scene))?)
}
