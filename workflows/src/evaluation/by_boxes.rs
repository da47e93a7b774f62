//! Scoring `locate` against boxes.

use std::path::Path;

use anyhow::Result;
use turnsight_datasets::MarkedPhoto;
use turnsight_files::Writer;
use turnsight_recognize::{Model, Photo, Task};

use super::job::Job;
use crate::batch::process;
use crate::evaluation::boxes::{Comparison, Ignored, tally};
use crate::evaluation::names::Names;
use crate::evaluation::precision::mean_average;
use crate::evaluation::result::{Evaluation, Figures};
use crate::evaluation::tuning::Trials;
use crate::lessons;
use crate::pages::{box_report, curve};
use crate::session::Session;
use crate::text::counted;

/// Finds are collected down to this confidence, so that any threshold can be tried on them.
const LOWEST: f32 = 0.01;

/// The confidences of the boxes that a photo would get without its own objects, or a single 0 if it would get none. A photo of
/// all the model's objects tries nothing that way.
fn stand_ins(model: &Model, own: &[&str], photo: &Photo) -> Result<Vec<f32>> {
    if model.objects().iter().all(|object| own.contains(&object.label.as_str())) {
        return Ok(Vec::new());
    }
    let mut confidences = model.confidences_without(own, photo, Task::Locate)?;
    confidences.retain(|&it| it >= LOWEST);
    Ok(if confidences.is_empty() { vec![0.0] } else { confidences })
}

pub fn run(job: &Job, boxes: &Path, session: &mut Session) -> Result<Evaluation> {
    let (mut marked, model, mut options) = (lessons::marked(job.folder, boxes, session)?, job.model, job.options);
    let untold = counted(marked.iter().filter(|photo| !photo.is_told).count(), "photo");
    if marked.iter().any(|photo| !photo.is_told) {
        let fate =
            if job.tuned.is_some() { "so tuning leaves that out" } else { "so anything found there counts as wrong" };
        session.note(format_args!("no file of boxes tells of {untold}, {fate}"));
        marked.retain(|photo| photo.is_told || job.tuned.is_none());
    }
    let names = Names::of(model);
    for mark in marked.iter_mut().flat_map(|photo| photo.marks.iter_mut().chain(&mut photo.ignored)) {
        mark.label = names.find(&mark.label).unwrap_or(&mark.label).to_owned();
    }
    options.min_confidence = options.min_confidence.min(LOWEST);
    let is_known = |label: &str| names.find(label).is_some();
    let is_strange = |photo: &MarkedPhoto| photo.marks.is_empty() || photo.marks.iter().any(|it| !is_known(&it.label));
    let needs_stand_ins = job.tuned.is_some() && !marked.iter().any(is_strange);
    let locate = |number: usize, photo: Photo| {
        let own: Vec<&str> = marked[number].marks.iter().map(|mark| mark.label.as_str()).collect();
        let stand_ins = if needs_stand_ins { stand_ins(model, &own, &photo)? } else { Vec::new() };
        Ok((photo.size(), model.locate(&photo, &options)?, stand_ins))
    };
    let paths: Vec<_> = marked.iter().map(|photo| photo.path.clone()).collect();
    let (mut everything, mut trials) = (Vec::new(), Trials::default());
    process(&paths, Photo::WORKING_SIDE, session, locate, |number, (size, found, stand_ins)| {
        let drawn = marked[number].marks.iter().filter_map(|mark| {
            let bounds = mark.bounds_in(&paths[number], size).map_err(|error| session.error(error)).ok()?;
            Some((mark.label.clone(), bounds))
        });
        let ignored = marked[number].ignored.iter().filter_map(|mark| {
            Some(Ignored {
                label: mark.label.clone(),
                role: mark.role,
                bounds: mark.bounds_in(&paths[number], size).ok()?,
            })
        });
        let compared = Comparison::new(paths[number].clone(), drawn, found, ignored.collect());
        trials.known += compared.drawn.iter().filter(|it| is_known(&it.0)).count();
        for (found, is_hit) in &compared.found {
            if *is_hit { &mut trials.right } else { &mut trials.false_alarms }.push(found.confidence);
        }
        // A stranger that gets no box at all is refused at any threshold.
        trials
            .false_alarms
            .extend((is_strange(&marked[number]) && compared.found.iter().all(|it| it.1)).then_some(0.0));
        trials.stand_ins.extend(stand_ins);
        everything.push(compared);
        Ok(())
    })?;
    let chosen = job.threshold(Task::Locate, &trials, session)?;
    let threshold = chosen.min_confidence;
    let compared: Vec<_> = everything.iter().map(|photo| photo.at(threshold)).collect();
    if let Some(path) = job.report {
        let page = box_report::page(&compared, curve::values(&trials, threshold));
        Writer::sparing(paths.iter().map(AsRef::as_ref).chain([boxes])).write(path, page.as_bytes())?;
    }
    let (labels, all) = tally(compared.iter());
    trials.at(threshold).answered.into_iter().for_each(|answered| job.advise(answered, session));
    let objects = labels.into_iter().map(|(label, counts)| (label.to_owned(), counts)).collect();
    let figures = Figures::Boxes { photos: compared.len(), objects, all, mean_precision: mean_average(&everything) };
    Ok(Evaluation { figures, threshold: chosen })
}
