use std::io::IsTerminal;
use std::path::PathBuf;
use std::sync::mpsc::{self, Receiver};

use anyhow::{Result, bail, ensure};
use serde_json::json;
use turnsight_camera::quality::{Gate, Look, Reel};
use turnsight_camera::{Feed, Frame};
use turnsight_datasets::check_label;
use turnsight_files::Writer;
use turnsight_recognize::{Model, when_waiting};
use turnsight_workflows::learn::Learn;
use turnsight_workflows::names::folder_for;
use turnsight_workflows::text::{counted, path_text};
use turnsight_workflows::{Group, Input, terminal};

use super::learn::teach;
use crate::flags::SourceFlags;
use crate::flags::{count, not_negative};
use crate::output::Output;
use crate::signals::was_interrupted;

/// The seconds between views when nobody can press a key.
const INTERVAL: f64 = 2.0;
/// Where the empty scene is saved, within the object's folder. Being hidden, it is not learned as a view.
const EMPTY_FOLDER: &str = ".background";
/// The seconds to wait for a usable frame before saying what is wrong with the frames.
const PATIENCE: f64 = 3.0;

#[derive(clap::Args)]
#[command(after_help = "With a camera, each press of Enter takes a view, unless --interval is given.
From a video or a pipe, the views are spread evenly over the whole stream, unless --interval is given.

Examples:
  turnsight capture --label mug --views 8 --model things.model
  turnsight capture --label mug --views 12 --interval 1.5 --camera 1 --resolution 1280x720
  turnsight capture --label mug --input mug.mov --model things.model")]
pub struct Args {
    /// What to call the object
    #[arg(long)]
    label: String,
    /// How many views to take
    #[arg(long, value_name = "N", default_value = "8", value_parser = count)]
    views: usize,
    /// Take a view every so many seconds
    #[arg(long, value_name = "SECONDS", value_parser = not_negative)]
    interval: Option<f64>,
    /// The folder for the photos [default: one named after the label]
    #[arg(long, value_name = "DIR")]
    output: Option<PathBuf>,
    /// Also learn the views into this model
    #[arg(long, value_name = "FILE")]
    model: Option<PathBuf>,
    /// First take a photo of the empty scene; in a terminal, that is offered anyway
    #[arg(long)]
    background: bool,
    #[command(flatten)]
    source: SourceFlags,
}

/// The photos saved so far.
struct Album {
    folder: PathBuf,
    saved: Vec<PathBuf>,
    number: usize,
}

impl Album {
    fn new(folder: PathBuf) -> Self {
        Self { folder, saved: Vec::new(), number: 0 }
    }

    /// Saves a frame under the first free number.
    fn save(&mut self, frame: &Frame, output: &Output) -> Result<()> {
        loop {
            self.number += 1;
            let path = self.folder.join(format!("{:03}.jpg", self.number));
            if path.symlink_metadata().is_ok() {
                continue;
            }
            Writer::default().write(&path, &frame.to_jpeg())?;
            self.saved.push(path.clone());
            output.record(json!({ "path": path_text(&path) }))?;
            return output.text(format_args!("saved {}", path.display()));
        }
    }
}

pub fn run(args: Args, output: &Output) -> Result<()> {
    check_label(&args.label)?;
    // Find a bad model before the views are taken.
    args.model.as_deref().filter(|path| path.exists()).map(Model::open).transpose()?;
    let mut album = Album::new(args.output.clone().unwrap_or_else(|| folder_for(&args.label)));
    let mut backgrounds = Album::new(album.folder.join(EMPTY_FOLDER));
    let mut feed = args.source.open()?;
    let keys = (!args.source.source().is_stream() && args.interval.is_none() && std::io::stdin().is_terminal())
        .then(lines_typed);
    let empty = empty_scene(&mut feed, args.background, keys.as_ref(), &mut backgrounds, output)?;
    let taken = if args.source.source().is_stream() && args.interval.is_none() {
        spread(&mut feed, args.views, empty.as_ref(), &mut album, output)
    } else {
        live(&mut feed, &args, keys.as_ref(), empty.as_ref(), &mut album, output)
    };
    let (interrupted, saved) = (was_interrupted(), album.saved.len());
    drop(feed);
    if let Some(model) = args.model.as_deref().filter(|_| saved > 0) {
        let [inputs, background] =
            [&album, &backgrounds].map(|album| album.saved.iter().cloned().map(Input::Path).collect());
        // Ctrl-C ends the taking of views, and then any waiting for another program.
        let was = was_interrupted();
        let options =
            Learn { groups: vec![Group { label: Some(args.label.clone()), inputs }], background, ..Learn::default() };
        when_waiting(terminal::waiting(move || was || !was_interrupted()), || teach(model, options, output))?;
    }
    let kept = format!("{} of {} kept in {}", counted(saved, "view"), args.views, album.folder.display());
    match taken {
        Err(error) if saved > 0 => bail!("{error:#}; {kept}"),
        Ok(()) if interrupted => output.note(format_args!("stopped; {kept}")),
        Ok(()) => ensure!(saved == args.views, "the stream has too few sharp frames that differ; {kept}"),
        Err(error) => return Err(error),
    }
    Ok(())
}

fn lines_typed() -> Receiver<String> {
    let (typed, lines) = mpsc::channel();
    std::thread::spawn(move || std::io::stdin().lines().map_while(Result::ok).try_for_each(|line| typed.send(line)));
    lines
}

/// Saves the first frame with a settled exposure, if that is wanted or if the user says so when asked.
fn empty_scene(
    feed: &mut Feed,
    mut wanted: bool,
    keys: Option<&Receiver<String>>,
    album: &mut Album,
    output: &Output,
) -> Result<Option<Look>> {
    let (mut gate, mut asked, mut waiting) = (Gate::default(), false, keys);
    while wanted || waiting.is_some() {
        let Some((frame, photo)) = feed.next(&|warning| output.warn(warning))? else { break };
        let look = Look::of(&photo);
        gate.objection(&look);
        if let Some(keys) = waiting {
            if !std::mem::replace(&mut asked, true) {
                output.note(match wanted {
                    true => "Take the object away, and press Enter.",
                    false => "A photo of the empty scene helps on a busy desk. To take one, take the object away and type y. Then press Enter.",
                });
            }
            if let Ok(line) = keys.try_recv() {
                (wanted, waiting) = (wanted || line.trim().to_lowercase().starts_with('y'), None);
            }
        } else if gate.is_settled() {
            return album.save(&frame, output).map(|()| Some(look));
        }
    }
    Ok(None)
}

/// Reads the whole stream, and takes views evenly over it. If it breaks off, those from before count.
fn spread(feed: &mut Feed, views: usize, empty: Option<&Look>, album: &mut Album, output: &Output) -> Result<()> {
    let mut reel = Reel::new(views);
    let ended = loop {
        match feed.next(&|warning| output.warn(warning)) {
            Ok(Some((frame, photo))) => {
                let look = Look::of(&photo);
                if empty.is_none_or(|empty| look.differs_from(empty)) {
                    reel.add(frame, look);
                }
            }
            other => break other.map(drop),
        }
    };
    reel.choose().iter().try_for_each(|frame| album.save(frame, output))?;
    ended
}

/// Takes the first usable frame after each key press or interval.
fn live(
    feed: &mut Feed,
    args: &Args,
    keys: Option<&Receiver<String>>,
    empty: Option<&Look>,
    album: &mut Album,
    output: &Output,
) -> Result<()> {
    let by_key = keys.is_some();
    if by_key {
        output.note("Press Enter for each view, turning the object in between. Ctrl-C stops.");
    }
    let interval = args.interval.unwrap_or(INTERVAL);
    let (mut gate, mut due) = (Gate::default(), (!by_key).then_some(0.0));
    while album.saved.len() < args.views {
        let Some((frame, photo)) = feed.next(&|warning| output.warn(warning))? else { break };
        due = due.or_else(|| keys?.try_recv().ok().map(|_| frame.time));
        let look = Look::of(&photo);
        let is_empty = empty.is_some_and(|empty| !look.differs_from(empty));
        let objection = gate.objection(&look).or(is_empty.then_some("the scene is still empty; put the object in"));
        match (due.filter(|&due| due <= frame.time), objection) {
            (None, _) => {}
            (Some(_), None) => {
                album.save(&frame, output)?;
                gate.take(look);
                due = (!by_key).then_some(frame.time + interval);
            }
            (Some(since), Some(objection)) if frame.time - since > PATIENCE => {
                output.note(format_args!("waiting: {objection}"));
                due = Some(frame.time);
            }
            (Some(_), Some(_)) => {}
        }
    }
    Ok(())
}
