//! What the Python package takes from the command, so that both give the same answers. It is no public interface.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, mpsc};

use anyhow::Result;
use clap::Parser;
use serde_json::Value;
use turnsight_datasets::Unpacked;
use turnsight_recognize::{Error, Lesson, Model, Options, Photo};

use crate::cli::Cli;
pub use crate::current::Current;
pub use crate::download::{prepare, prepare_for};
use crate::drawing::boxes::{self, Marking};
pub use crate::graph_files::{edit_costs, search};
pub use crate::lessons::Layout;
use crate::output::{Output, Said};
pub use crate::pages::views::listed;
pub use crate::records::{OTHER_CAMERA, sighting, view_id};
use crate::{lessons, pages, records};

/// What `learn` finds at a path, without the files in `empty`. What it would print is added to `remarks`, and the
/// archives that the lessons are in to `archives`.
pub fn lessons(
    path: &Path,
    layout: Layout,
    empty: &[PathBuf],
    remarks: &mut Vec<String>,
    archives: &mut Vec<Unpacked>,
) -> Result<Vec<Lesson>> {
    let (listener, said) = mpsc::channel();
    let mut output = Output::sending(listener, Arc::default());
    let found = lessons::at(path, layout, &lessons::Apart::at(empty)?, &mut output);
    archives.extend(output.archives.drain(..).map(|archive| archive.1));
    drop(output);
    remarks.extend(
        said.into_iter()
            .filter_map(|it| if let Said::Warning(text) | Said::Note(text) = it { Some(text) } else { None }),
    );
    found
}

/// Runs a command in this process, and returns its records. Its warnings are added to `remarks`, and `stop` ends it early.
pub fn command(words: Vec<OsString>, stop: Arc<AtomicBool>, remarks: &mut Vec<String>) -> Result<Value> {
    let ((listener, said), mut records) = (mpsc::channel(), Vec::new());
    let cli = Cli::try_parse_from(["turnsight".into()].into_iter().chain(words))?;
    let outcome = cli.command.run(&mut Output::sending(listener, stop));
    for said in said {
        match said {
            Said::Warning(text) => remarks.push(text),
            Said::Record(record) => records.push(record),
            Said::Note(_) => {}
        }
    }
    outcome.map(|()| records.into())
}

/// Writes a file as `--output` does.
pub fn write(path: &Path, bytes: &[u8]) -> Result<()> {
    Ok(turnsight_files::Writer::default().write(path, bytes)?)
}

/// The JSON of `model list`.
pub fn objects(model: &Model) -> Value {
    model.objects().iter().map(records::object).collect()
}

/// The JSON of `classify`.
pub fn classify(model: &Model, photo: &Photo, options: &Options) -> Result<Value, Error> {
    Ok(records::classification(&model.classify(photo, options)?))
}

/// The JSON of `locate`.
pub fn locate(model: &Model, photo: &Photo, options: &Options) -> Result<Value, Error> {
    Ok(records::scene(&model.scene(photo, options)?))
}

/// The JSON of `explain`, with its page as `html`.
pub fn explain(model: &Model, name: &Path, photo: &Photo, options: &Options) -> Result<Value, Error> {
    let (explanation, page) = pages::explanation::of(model, name, photo, options)?;
    Ok(records::joined(records::explanation(&explanation), serde_json::json!({ "html": page })))
}

/// A photo with the boxes of some objects, as a `data:` address for a notebook.
pub fn picture(photo: &Photo, objects: &[(String, f32, [f32; 4])]) -> String {
    let markings = Vec::from_iter(objects.iter().zip(1..).map(|((label, confidence, bounds), number)| Marking {
        bounds: *bounds,
        label,
        number,
        remark: format!("{confidence:.2}"),
        colour: boxes::colour_of(number),
    }));
    pages::data_url(boxes::draw(photo, &markings).0, image::ImageFormat::Jpeg)
}

/// What a change is given while it waits for another: it says so on stderr, and goes on while `proceed` says yes.
pub fn waiting(proceed: impl Fn() -> bool + 'static) -> impl Fn(&Path, std::time::Duration) -> bool + 'static {
    Output::new(true).waiting(proceed)
}
