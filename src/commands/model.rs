use std::path::{Path, PathBuf};

use anyhow::Result;
use serde_json::json;
use turnsight_files::{Writer, has_extension};
use turnsight_recognize::{
    Model, Preset, Task, copy, forget_backgrounds, forget_strangers, remove, rename, save_threshold, save_tolerance,
    set_data, set_fixed_camera,
};
use turnsight_workflows::pages::fdg;
use turnsight_workflows::text::{counted, path_text};
use turnsight_workflows::{export, manage, records};

use super::learn;
use crate::flags::PresetName;
use crate::output::Output;

const TASKS: [Task; 2] = [Task::Classify, Task::Locate];

#[derive(clap::Args)]
pub struct File {
    /// The model file
    #[arg(long, value_name = "FILE")]
    model: PathBuf,
}

#[derive(clap::Subcommand)]
#[command(after_help = "Examples:
  turnsight model list --model things.model
  turnsight model show mug --model things.model --output mug.html
  turnsight model rename mug 'blue mug' --model things.model
  turnsight model rebuild --preset deep --model things.model
  turnsight model merge laptop.model lab.model --model all.model")]
pub enum Command {
    /// List the objects
    List(File),
    /// Draw an object's FDGs with their relations
    Show {
        /// The objects [default: all]
        #[arg(value_name = "LABEL")]
        labels: Vec<String>,
        #[command(flatten)]
        file: File,
        /// Write a page (.html) or a Graphviz file (.dot) [default: Graphviz on stdout]
        #[arg(long, value_name = "FILE")]
        output: Option<PathBuf>,
    },
    /// Give an object another label
    Rename {
        /// Its label
        old: String,
        /// Its new label
        new: String,
        #[command(flatten)]
        file: File,
    },
    /// Set what is stored with an object, and comes back as `data` with each answer
    Set {
        /// The object
        label: String,
        /// A column and its text; without text, the column is removed
        #[arg(value_name = "COLUMN=TEXT", required = true, value_parser = column)]
        data: Vec<(String, String)>,
        #[command(flatten)]
        file: File,
    },
    /// Remove objects, the photos of the empty scene or of strangers, or a setting
    Remove {
        /// The objects
        #[arg(value_name = "LABEL", required_unless_present_any = ["background", "thresholds", "strangers", "fixed_camera"])]
        labels: Vec<String>,
        /// Remove the photos of the empty scene
        #[arg(long, conflicts_with = "labels")]
        background: bool,
        /// Remove the thresholds that `evaluate --tune` saved
        #[arg(long, conflicts_with_all = ["labels", "background"])]
        thresholds: bool,
        /// Remove the photos of strangers
        #[arg(long, conflicts_with_all = ["labels", "background", "thresholds"])]
        strangers: bool,
        /// Stop counting size in the picture
        #[arg(long, conflicts_with_all = ["labels", "background", "thresholds", "strangers"])]
        fixed_camera: bool,
        #[command(flatten)]
        file: File,
    },
    /// Learn the model's own pictures again, under another preset
    Rebuild {
        /// Which attributes to use [default: the model's own]
        #[arg(long, value_name = "NAME")]
        preset: Option<PresetName>,
        #[command(flatten)]
        file: File,
    },
    /// Copy the model to a new file; that is safe while it is in use or being changed
    Backup {
        /// The copy
        #[arg(value_name = "COPY")]
        target: PathBuf,
        #[command(flatten)]
        file: File,
    },
    /// Write the model's pictures, with their masks as alpha, as a folder that `learn` reads
    Export {
        /// A new or empty folder
        #[arg(value_name = "DIR")]
        folder: PathBuf,
        #[command(flatten)]
        file: File,
    },
    /// Add the objects of other models to this one, which is made if it does not exist
    Merge {
        /// The other models
        #[arg(value_name = "OTHER", required = true)]
        others: Vec<PathBuf>,
        #[command(flatten)]
        file: File,
    },
}

fn column(text: &str) -> Result<(String, String), &'static str> {
    text.split_once('=')
        .map(|(name, text)| (name.to_owned(), text.to_owned()))
        .ok_or("expected a column and its text, such as price=2.50")
}

pub fn run(command: Command, output: &Output) -> Result<()> {
    match command {
        Command::List(file) => list(&Model::open(file.model)?, output),
        Command::Show { labels, file, output: target } => {
            show(&Model::open(file.model)?, labels, target.as_deref(), output)
        }
        Command::Rename { old, new, file } => {
            rename(file.model, &old, &new)?;
            output.record(json!({"old": old, "new": new}))?;
            output.text(format_args!("renamed {old} to {new}"))
        }
        Command::Set { label, data, file } => {
            set_data(&file.model, &label, &data)?;
            output.record(json!({"label": label, "data": records::data(Model::open(file.model)?.data(&label))}))?;
            output.text(format_args!("changed the data of {label}"))
        }
        Command::Remove { background: true, file, .. } => {
            forget_backgrounds(file.model)?;
            output.record(json!({ "removed": [] }))?;
            output.text("removed the photos of the empty scene")
        }
        Command::Remove { thresholds: true, file, .. } => {
            TASKS.into_iter().try_for_each(|task| save_threshold(&file.model, task, None))?;
            save_tolerance(&file.model, None)?;
            output.record(json!({ "removed": [] }))?;
            output.text("removed the tuned thresholds")
        }
        Command::Remove { strangers: true, file, .. } => {
            forget_strangers(file.model)?;
            output.record(json!({ "removed": [] }))?;
            output.text("removed the photos of strangers")
        }
        Command::Remove { fixed_camera: true, file, .. } => {
            set_fixed_camera(file.model, false)?;
            output.record(json!({ "removed": [] }))?;
            output.text("size in the picture no longer counts")
        }
        Command::Backup { target, file } => {
            copy(file.model, &target)?;
            output.record(json!({"path": path_text(&target)}))?;
            output.text(format_args!("saved {}", target.display()))
        }
        Command::Export { folder, file } => export::pictures(&file.model, &folder, output)?.iter().try_for_each(|it| {
            output.record(json!({"label": it.label, "views": it.views, "path": path_text(&it.folder)}))?;
            output.text(format_args!("{}: {}", it.folder.display(), counted(it.views, "view")))
        }),
        Command::Remove { labels, file, .. } => {
            remove(file.model, &labels)?;
            output.record(json!({ "removed": labels }))?;
            output.text(format_args!("removed {}", labels.join(", ")))
        }
        Command::Rebuild { preset, file } => {
            let rebuilt = manage::rebuild(&file.model, preset.map(Preset::from), output)?;
            learn::tell(&rebuilt.objects, output)?;
            output.note(format_args!("the model now has the preset {}", rebuilt.preset));
            Ok(())
        }
        Command::Merge { others, file } => {
            let added = manage::merge(&file.model, &others, output)?;
            output.record(json!({ "added": added }))?;
            output.text(format_args!("added {}", counted(added, "view")))
        }
    }
}

fn list(model: &Model, output: &Output) -> Result<()> {
    let (objects, settings) = (model.objects(), model.settings());
    objects.iter().try_for_each(|one| output.record(records::object(model, one)))?;
    output.table(
        ["object", "views", "vertices"],
        objects.iter().map(|one| [one.label.clone(), one.views.to_string(), one.vertices.to_string()]),
    )?;
    let calibrated = if settings.calibration.is_some() { ", calibrated" } else { "" };
    let empty =
        (model.backgrounds() > 0).then(|| format!(", {} of the empty scene", counted(model.backgrounds(), "photo")));
    let strangers = (model.strangers() > 0).then(|| format!(", {} of strangers", counted(model.strangers(), "photo")));
    let empty = String::from_iter(
        empty.into_iter().chain(strangers).chain(settings.fixed_camera.then(|| ", fixed camera".into())),
    );
    let tuned = |task| Some(format!(", threshold {} for {task}", model.threshold(task)?));
    let tolerance = model.tolerance().map(|it| format!(", tolerance {it} for inspect"));
    let tuned: String = TASKS.into_iter().filter_map(tuned).chain(tolerance).collect();
    output.text(format_args!(
        "{}{empty}, preset {}{calibrated}{tuned}",
        counted(objects.len(), "object"),
        settings.preset
    ))
}

fn show(model: &Model, mut labels: Vec<String>, target: Option<&Path>, output: &Output) -> Result<()> {
    if labels.is_empty() {
        labels = model.objects().iter().map(|object| object.label.clone()).collect();
    }
    let objects: Vec<_> =
        labels.iter().map(|label| Ok((label.as_str(), model.graphs(label)?))).collect::<Result<_>>()?;
    for (label, graph) in objects.iter().flat_map(|(label, graphs)| graphs.iter().map(move |graph| (*label, graph))) {
        let counts = graph.relation_counts();
        output.record(json!({
            "label": label,
            "views": graph.views(),
            "vertices": graph.order(),
            "arcs": graph.arcs().len(),
            "antagonisms": counts.antagonisms,
            "occurrences": counts.occurrences,
            "existences": counts.existences,
        }))?;
    }
    match target {
        Some(path) => {
            let text = if has_extension(path, &["dot", "gv"]) { fdg::dot(&objects) } else { fdg::page(&objects) };
            Ok(Writer::default().write(path, text.as_bytes())?)
        }
        None if output.json => Ok(()),
        None => output.bytes(fdg::dot(&objects).as_bytes()),
    }
}
