use anyhow::{Context, Result};
use rayon::prelude::*;
use turnsight_recognize::{LearnOptions, Model, Options, Photo, Preset, Source, learn};
use turnsight_workflows::records;

use crate::output::Output;
use crate::samples::{LEARN, STRANGER, TEST, lessons};

pub fn run(output: &Output) -> Result<()> {
    let folder = turnsight_files::Scratch::new().context("cannot make a temporary folder for the model")?;
    let (path, learned) = (folder.path().join("demo.model"), lessons(&LEARN)?);
    let mut options = LearnOptions::default();
    options.preset = Some(Preset::Offline);
    learn(&path, &learned, &options, &|| {})?;
    let model = Model::open(&path)?;
    let photos: usize = learned.iter().map(|lesson| lesson.views.len()).sum();
    output.text(format_args!(
        "Learned {} objects from {photos} rendered photos. Classifying the views in between:",
        learned.len()
    ))?;
    output.text("")?;

    let (mut rows, mut right, mut unsure, mut all) = (Vec::new(), 0, 0, 0);
    for lesson in lessons(&TEST)? {
        let answer = |view: &Source| Ok(model.classify(&view.load()?, &Options::default())?);
        let answers: Vec<_> = lesson.views.par_iter().map(answer).collect::<Result<_>>()?;
        for (view, answer) in lesson.views.iter().zip(&answers) {
            output.record(records::at(view.path(), records::classification(answer)))?;
        }
        let hits = answers.iter().filter(|answer| answer.label.as_ref() == Some(&lesson.label)).count();
        unsure += answers.iter().filter(|answer| answer.label.is_none()).count();
        let least = answers.iter().map(|answer| answer.confidence).fold(1.0, f32::min);
        rows.push([lesson.label, format!("{hits}/{}", answers.len()), format!("{least:.2}")]);
        (right, all) = (right + hits, all + answers.len());
    }
    output.table(["object", "right", "lowest confidence"], rows)?;
    output.tried(right > 0);

    let stranger = model.classify(&Photo::read(STRANGER)?, &Options::default())?;
    output.record(records::at("stranger.jpg".as_ref(), records::classification(&stranger)))?;
    output.text("")?;
    output.text(format_args!("{right} of {all} right, {unsure} \"unknown\" and {} wrong.", all - right - unsure))?;
    output.text("The two towers differ only in the order of their colours.")?;
    output.text(format_args!("An object that was never learned: {}", records::verdict(&stranger)))?;
    output.text("")?;
    output.text("Next, with a folder of photos for each of your objects in photos/:")?;
    output.text("  turnsight learn photos --model things.model")?;
    output.text("  turnsight classify new.jpg --model things.model")
}
