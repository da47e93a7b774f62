//! Flags that several commands share.

use std::path::PathBuf;

use anyhow::{Context, Result, bail};
use clap::ValueEnum;
use turnsight_camera::{Feed, Source};
use turnsight_fdg::{Initialisation, Pruning};
use turnsight_files::read_small;
use turnsight_recognize::{Calibration, LearnOptions, Model, Options, Preset, Settings, Synthesis, Task};
use turnsight_workflows::answer::{self, Question};

use crate::output::Output;
use crate::signals;

pub fn fraction(text: &str) -> Result<f64, String> {
    text.parse().ok().filter(|value| (0.0..=1.0).contains(value)).ok_or_else(|| "expected a number from 0 to 1".into())
}

pub fn not_negative(text: &str) -> Result<f64, String> {
    text.parse()
        .ok()
        .filter(|value| (0.0..=1e9).contains(value))
        .ok_or_else(|| "expected a number from 0 to 1000000000".into())
}

pub fn tolerance(text: &str) -> Result<f32, turnsight_recognize::Error> {
    turnsight_recognize::checked_tolerance(text.parse().unwrap_or(f32::NAN))
}

pub fn count(text: &str) -> Result<usize, String> {
    text.parse().ok().filter(|&value| value > 0).ok_or_else(|| "expected a whole number, 1 or more".into())
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum SearchMethod {
    /// Branch and bound over all vertex matches
    Exact,
    /// Only over matches whose expanded vertices are within the threshold (default 0.8; 1 keeps all)
    Expanded,
    /// Only over matches whose probability after relaxation reaches the threshold (default 0.005; 0 keeps all)
    Relaxation,
}

/// A model, and how to answer with it.
#[derive(clap::Args)]
pub struct Recognition {
    /// The model file
    #[arg(long, value_name = "FILE")]
    pub model: PathBuf,
    /// Answer "unknown" below this confidence, 0 to 1 [default: the model's tuned one, or 0.5]
    #[arg(long, value_name = "C", value_parser = fraction)]
    min_confidence: Option<f64>,
    /// How to search for the labelling of the regions
    #[arg(long, value_name = "METHOD", default_value = "exact")]
    search: SearchMethod,
    /// The threshold of --search expanded or relaxation, 0 to 1
    #[arg(long, value_name = "T", visible_alias = "tau", value_parser = fraction)]
    threshold: Option<f64>,
}

impl Recognition {
    pub fn open(&self, task: Task, output: &Output) -> Result<(Model, Options)> {
        Ok(answer::open(&self.model, task, &self.question()?, output)?)
    }

    pub fn question(&self) -> Result<Question> {
        let pruning = match (self.search, self.threshold) {
            (SearchMethod::Exact, None) => Pruning::None,
            (SearchMethod::Exact, Some(_)) => {
                bail!("--threshold belongs to --search expanded or relaxation; for \"unknown\", use --min-confidence")
            }
            (SearchMethod::Expanded, tau) => Pruning::Expanded(tau.unwrap_or(0.8)),
            (SearchMethod::Relaxation, least) => {
                Pruning::Relaxation(Initialisation::ExpandedVertices, least.unwrap_or(0.005))
            }
        };
        Ok(Question { min_confidence: self.min_confidence.map(|least| least as f32), pruning, ..Question::default() })
    }
}

#[derive(clap::Args)]
pub struct SourceFlags {
    /// The camera: its index, part of its name, or on Linux its device file [default: the first]
    #[arg(long, value_name = "CAMERA", conflicts_with = "input")]
    camera: Option<String>,
    /// The resolution, such as 1280x720 [default: the nearest to 640x480]
    #[arg(long, value_name = "WxH", conflicts_with = "input", value_parser = resolution)]
    resolution: Option<[u32; 2]>,
    /// Read this in place of a camera: an http, https or rtsp address, a video, or an MJPEG stream from a file or from
    /// stdin (-) [default: $TURNSIGHT_INPUT]
    #[arg(long, value_name = "SOURCE")]
    input: Option<PathBuf>,
    /// The input is a live camera behind a pipe or a stream, so take its newest frame and skip the rest
    #[arg(long)]
    live: bool,
    /// Trust this certificate alone for an https input: the camera's own, as PEM
    #[arg(long, value_name = "FILE", env = "TURNSIGHT_CERTIFICATE")]
    certificate: Option<PathBuf>,
}

fn resolution(text: &str) -> Result<[u32; 2], String> {
    let sides =
        text.split_once(['x', 'X']).and_then(|(width, height)| Some([width.parse().ok()?, height.parse().ok()?]));
    sides.ok_or_else(|| "expected a width and a height, such as 1280x720".into())
}

impl SourceFlags {
    pub fn source(&self) -> Source {
        let is_open = self.camera.is_none() && self.resolution.is_none();
        let variable = || std::env::var_os("TURNSIGHT_INPUT").filter(|it| is_open && !it.is_empty());
        Source {
            camera: self.camera.clone(),
            resolution: self.resolution,
            input: self.input.clone().or_else(|| variable().map(Into::into)),
            is_live: self.live,
            certificate: self.certificate.clone(),
        }
    }

    /// From now on, Ctrl-C ends its frames and not the program.
    pub fn open(&self) -> Result<Feed> {
        signals::end_by_itself();
        Feed::open(&self.source(), signals::was_interrupted)
    }
}

#[derive(Clone, Copy, ValueEnum)]
pub enum PresetName {
    /// Learns what tells the objects apart, from a pretrained network. It downloads 15 MB on first use
    Standard,
    /// With larger networks too: right more often, and several times slower. It downloads 244 MB more
    Deep,
    /// With built-in networks alone: no download, and worse at look-alikes
    Offline,
    /// Hue alone, as in the thesis
    Thesis,
}

impl From<PresetName> for Preset {
    fn from(name: PresetName) -> Self {
        match name {
            PresetName::Standard => Self::Standard,
            PresetName::Deep => Self::Deep,
            PresetName::Offline => Self::Offline,
            PresetName::Thesis => Self::Thesis,
        }
    }
}

#[derive(Clone, Copy, ValueEnum)]
pub enum SynthesisName {
    /// One after the other, in the order given
    Incremental,
    /// The closest first, by single linkage
    Single,
    /// The closest first, by complete linkage
    Complete,
}

/// How photos become graphs.
#[derive(clap::Args)]
pub struct Treatment {
    /// Which attributes to use [default: an existing model's, or standard, or offline if its weights cannot be had]
    #[arg(long, value_name = "NAME")]
    preset: Option<PresetName>,
    /// Thresholds from `turnsight calibrate`
    #[arg(long, value_name = "FILE")]
    calibration: Option<PathBuf>,
}

impl Treatment {
    fn preset(&self) -> Option<Preset> {
        self.preset.map(Preset::from)
    }

    fn calibration(&self) -> Result<Option<Calibration>> {
        let read = |path: &PathBuf| Ok::<_, anyhow::Error>(turnsight_calibration::from_toml(&read_small(path, 1)?)?);
        self.calibration.as_ref().map(|path| read(path).with_context(|| path.display().to_string())).transpose()
    }

    pub fn settings(&self) -> Result<Settings> {
        Ok(Settings::new(self.preset().unwrap_or_default(), self.calibration()?))
    }

    pub fn learn_options(&self, synthesis: SynthesisName) -> Result<LearnOptions> {
        let mut options = LearnOptions::default();
        (options.preset, options.calibration) = (self.preset(), self.calibration()?);
        options.synthesis = match synthesis {
            SynthesisName::Incremental => Synthesis::Incremental,
            SynthesisName::Single => Synthesis::Single,
            SynthesisName::Complete => Synthesis::Complete,
        };
        Ok(options)
    }
}
