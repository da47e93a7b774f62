//! Learning lessons into a model that is being changed.

use std::ops::Range;

use rayon::prelude::*;

use super::examine::{Networks, NewView, Outcome, examine};
use super::subject::{Context, NEIGHBOURS};
use super::{Lesson, Source, catalogue, doubt};
use crate::describe::picture::Digest;
use crate::describe::scenery::Scenery;
use crate::error::{Error, LearnReport, Warning};
use crate::object::synthesis::{Learned, Synthesis};
use crate::store::Database;

/// All that one call is to learn.
pub(super) struct Learner<'a> {
    pub database: &'a Database,
    pub backgrounds: Vec<Scenery>,
    pub lessons: &'a [&'a Lesson],
    pub synthesis: Synthesis,
    pub progress: &'a (dyn Fn() + Sync),
    pub proceed: &'a (dyn Fn() -> bool + Sync),
}

impl Learner<'_> {
    /// The new views of the lesson with this number, each with its source. The rest goes into the report.
    fn views(
        &self,
        number: usize,
        known: &(Learned, Vec<Digest>),
        report: &mut LearnReport,
    ) -> Result<Vec<(&Source, NewView)>, Error> {
        let (lesson, settings) = (self.lessons[number], self.database.settings);
        let others =
            self.lessons[number..].iter().chain(&self.lessons[..number]).filter(|other| other.label != lesson.label);
        let beside: Vec<_> = others.filter_map(|other| other.views.first()).take(NEIGHBOURS / 2).collect();
        let earlier = self.database.scenes_of_others(&lesson.label, NEIGHBOURS - beside.len())?;
        let describe = |source: &&Source| Some(Scenery::of(&source.load().ok()?, &settings));
        let others = || earlier.iter().cloned().chain(beside.iter().filter_map(describe)).collect();
        let context = Context { settings, backgrounds: &self.backgrounds, known: &known.0.signatures, others: &others };
        let mut views: Vec<(&Source, NewView)> = Vec::new();
        let networks = Networks { backbones: settings.backbones()?, segmenter: settings.segmenter()? };
        let outcomes = examine(&lesson.views, &known.1, (&context, &networks), self.progress, self.proceed);
        let outcomes = outcomes.ok_or_else(|| Error::Stopped(self.database.path.clone()))?;
        for (source, outcome) in lesson.views.iter().zip(outcomes) {
            let path = source.path().to_owned();
            match outcome {
                Outcome::New(view) if views.iter().any(|other| other.1.shot.digest == view.shot.digest) => {
                    report.repeated += 1
                }
                Outcome::New(view) => {
                    report.warnings.extend(view.is_guess.then(|| Warning::BusyBackdrop(path.clone())));
                    report.has_sizes |= view.has_size;
                    report.sources.insert(view.shot.digest, path);
                    views.push((source, *view));
                }
                Outcome::Repeated(digest) => {
                    report.repeated += 1;
                    report.sources.insert(digest, path);
                }
                Outcome::Empty => report.warnings.push(Warning::NoObject(path)),
                Outcome::Unreadable(error) => report.unreadable.push((path, error)),
                Outcome::BadBox(error) => report.bad_boxes.push(error),
            }
        }
        let signatures: Vec<_> =
            views.iter().map(|view| view.1.measured.signature()).chain(&known.0.signatures).collect();
        // Whoever gives several folders has one for each object.
        if let Some(folder) = lesson.flat_folder.as_ref().filter(|_| known.1.is_empty() && self.lessons.len() == 1) {
            let names: Vec<_> = views.iter().map(|view| view.0.path()).collect();
            if catalogue::is_catalogue(&names, &signatures) {
                return Err(Error::ManyThings(folder.clone()));
            }
        }
        let odd = views.iter().zip(doubt::oddness(&signatures)).filter(|view| view.1 >= 1.0);
        let odd: Vec<_> = odd.map(|((source, _), _)| source.path().to_owned()).collect();
        report.warnings.extend((!odd.is_empty()).then(|| Warning::OutlinesDisagree(lesson.label.clone(), odd)));
        report.added.push((lesson.label.clone(), views.len()));
        Ok(views)
    }

    /// Learns some lessons, whose labels differ, side by side.
    pub fn learn(&self, numbers: Range<usize>, report: &mut LearnReport) -> Result<(), Error> {
        let (database, settings, synthesis) = (self.database, self.database.settings, self.synthesis);
        let mut objects = Vec::new();
        for number in numbers {
            let label = &self.lessons[number].label;
            let known = database.known(label)?;
            let views = self.views(number, &known, report)?;
            let scene = views.iter().find(|view| view.1.has_company).map(|view| view.0);
            let (pictures, measured): (Vec<_>, Vec<_>) =
                views.into_iter().map(|(_, it)| ((it.shot, it.encoded), it.measured)).unzip();
            objects.extend((!pictures.is_empty()).then_some((label, scene, pictures, measured, known.0)));
        }
        objects
            .par_iter_mut()
            .for_each(|(.., measured, learned)| learned.add(measured.drain(..), &settings, synthesis));
        for (label, scene, pictures, _, learned) in objects {
            database.save(label, synthesis, &pictures, &learned)?;
            if let Some(photo) = scene.and_then(|source| source.load().ok()) {
                database.add_scene(database.find(label)?, &photo)?;
            }
        }
        Ok(())
    }
}
