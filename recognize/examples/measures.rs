//! The product as `tools/training/score.py` runs it, with the weights of any fit. It reads one request from stdin:
//! `{"model": FILE, "settings": {...}, "learn": [DIR...], "weights": {...}, "photos": [FILE...], "locate": BOOL, "trace": BOOL}`.
//! It learns the model unless that exists, and prints a line of JSON for each photo: its answers, or all its measures.

use std::error::Error;
use std::path::PathBuf;

use rayon::prelude::*;
use serde::Deserialize;
use serde_json::{Value, json};
use turnsight_recognize::{LearnOptions, Model, Options, Photo, Settings, create, find_lessons, learn, remove};

type Result<T> = std::result::Result<T, Box<dyn Error + Send + Sync>>;

#[derive(Deserialize)]
struct Request {
    /// The model of all the objects in `learn`.
    model: PathBuf,
    settings: Settings,
    learn: Vec<PathBuf>,
    /// The labels of those to remove from a copy of it.
    #[serde(default)]
    without: Vec<String>,
    weights: Value,
    photos: Vec<PathBuf>,
    locate: bool,
    trace: bool,
}

fn answers(model: &Model, photo: &Photo, request: &Request) -> Result<Value> {
    let mut options = Options::default();
    options.min_confidence = 0.02;
    Ok(if request.trace {
        model.trace(photo, &options, request.locate)?
    } else if request.locate {
        let found = model.locate(photo, &options)?.into_iter();
        found.map(|it| json!([it.label, it.confidence, it.confidence, it.bounds])).collect()
    } else {
        let it = model.classify(photo, &options)?;
        it.candidates
            .iter()
            .take(1)
            .map(|best| json!([best.label, it.confidence, it.labelled_up_to().unwrap_or(0.0), it.bounds]))
            .collect()
    })
}

fn main() -> Result<()> {
    let request: Request = serde_json::from_reader(std::io::stdin().lock())?;
    if !request.model.exists() {
        let (mut lessons, unfinished) = (Vec::new(), request.model.with_extension("new"));
        for folder in &request.learn {
            lessons.extend(find_lessons(folder, folder.file_name().and_then(|name| name.to_str()))?.0);
        }
        create(&unfinished, request.settings)?;
        learn(&unfinished, &lessons, &LearnOptions::default(), &|| {})?;
        std::fs::rename(unfinished, &request.model)?;
    }
    let copied = request.model.with_extension("copy");
    if !request.without.is_empty() {
        std::fs::copy(&request.model, &copied)?;
        remove(&copied, &request.without)?;
    }
    let model = Model::open(if request.without.is_empty() { &request.model } else { &copied })?
        .with_weights(&request.weights.to_string())?;
    let line = |path: &PathBuf| {
        let photo = Photo::open(path).map_err(|error| format!("{}: {error}", path.display()))?;
        Ok(answers(&model, &photo, &request)?.to_string())
    };
    let lines: Vec<String> = request.photos.par_iter().with_max_len(1).map(line).collect::<Result<_>>()?;
    lines.iter().for_each(|line| println!("{line}"));
    Ok(())
}
