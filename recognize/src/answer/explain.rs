//! Why a photo got its answer.

use turnsight_images::boxes::Bounds;
use turnsight_images::pose::{Affine, Point, distance};
use turnsight_images::{Photo, Raster, Rgb};

use super::recognise::thing;
use crate::answer::{Classification, Model, Options};
use crate::decide::owners::winners;
use crate::decide::verdict::Verdict;
use crate::describe::analysis::Analysis;
use crate::error::Error;
use crate::score::term::Term;
use crate::search::Matches;
use crate::settings::Task;
use crate::verify::hypothesis::Hypothesis;

/// A point within so many pixels of a centre is that centre, rounded.
const AT_CENTRE: f32 = 2.0;

/// A place in the photo, and the place in a learned view that it was matched to.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Correspondence {
    /// In [`Photo::pixels`].
    pub seen: [f32; 2],
    /// In [`Reasons::picture`].
    pub learned: [f32; 2],
}

/// The match of one candidate.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Reasons {
    /// The candidate's label.
    pub label: String,
    /// How well it fits, 0 to 1.
    pub confidence: f32,
    /// What each term that the preset uses adds to the distance.
    pub terms: Vec<(Term, f32)>,
    /// Whether the search proved its labelling of the regions to be the best.
    pub optimal: bool,
    /// Whether the object was searched for in clutter, and not cut from a backdrop.
    pub in_clutter: bool,
    /// The part of the photo that was matched.
    pub subject: Analysis,
    /// The learned view that fits best.
    pub picture: Raster<Rgb>,
    /// That view's regions.
    pub learned: Analysis,
    /// The regions that were matched to a vertex which this view has.
    pub regions: Vec<Correspondence>,
    /// The patches of this view that were found again.
    pub patches: Vec<Correspondence>,
}

/// An answer and its reasons.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Explanation {
    /// What [`Model::classify`] answers.
    pub classification: Classification,
    /// The match of each candidate, best first.
    pub candidates: Vec<Reasons>,
    /// If the best two nearly tied, the box in [`Photo::pixels`] where they differ most.
    pub decisive: Option<Bounds>,
}

impl Model {
    /// Classifies a photo, and keeps what the answer rests on.
    pub fn explain(&self, photo: &Photo, options: &Options) -> Result<Explanation, Error> {
        let found = self.search(photo, Task::Classify, options)?;
        self.explanation(&self.ranking(&found, options.top.max(2)), &found, photo, options)
    }

    /// The same for what [`locate`](Self::locate) finds at a point, in pixels of the photo at its full size. That may be the
    /// [centre](crate::Shape::centre) of a find.
    pub fn explain_at(&self, photo: &Photo, point: Point, options: &Options) -> Result<Explanation, Error> {
        let found = self.search(photo, Task::Locate, options)?;
        let mut verdicts =
            Vec::from_iter(winners(&found.hypotheses).into_iter().map(|it| Verdict::new(it, &found.hypotheses)));
        verdicts.retain(|it| {
            Bounds::from(thing(it.best.outline(), it.best.bounds, &[], &found, photo).bounds).contains(point)
        });
        let obscurity = |verdict: &Verdict| {
            let own = thing(verdict.best.outline(), verdict.best.bounds, &[], &found, photo);
            let is_meant = own.contains(point) || distance(own.shape().centre, point) < AT_CENTRE;
            (verdict.joint_confidence() < options.min_confidence, !is_meant, verdict.best.outline().area() as u64)
        };
        let meant = verdicts.iter().min_by_key(|it| obscurity(it));
        let ranking =
            meant.into_iter().flat_map(|it| std::iter::once((it.best, it.confidence)).chain(it.others.iter().copied()));
        self.explanation(&Vec::from_iter(ranking), &found, photo, options)
    }

    fn explanation(
        &self,
        ranking: &[(&Hypothesis, f32)],
        found: &Matches,
        photo: &Photo,
        options: &Options,
    ) -> Result<Explanation, Error> {
        let scale = photo.pixels().width() as f32 / found.whole[0] as f32;
        let shrink = Affine::grid(found.corner.map(|place| scale * place as f32), scale);
        let reasons = |&(hypothesis, confidence): &(&Hypothesis, f32)| {
            let to_photo =
                if hypothesis.is_mirrored() { shrink.after(&Affine::mirror(found.size[0] as f32)) } else { shrink };
            self.reasons(hypothesis, confidence, &to_photo).transpose()
        };
        let candidates = ranking.iter().take(options.top.max(1)).filter_map(reasons).collect::<Result<_, _>>()?;
        let decisive = match *ranking {
            [(best, _), (second, _), ..] => best.differences.iter().find(|it| it.0 == second.object),
            _ => None,
        };
        let decisive = decisive.map(|it| shrink.apply_to_bounds(it.1));
        Ok(Explanation { classification: self.classification(ranking, found, photo, options)?, candidates, decisive })
    }

    /// `from_matched` leads from the picture that was matched to the photo at its working size.
    fn reasons(
        &self,
        hypothesis: &Hypothesis,
        confidence: f32,
        from_matched: &Affine,
    ) -> Result<Option<Reasons>, Error> {
        let Some(subject) = hypothesis.subject.as_ref().map(|it| &it.description) else { return Ok(None) };
        let (object, settings) = (self.parts.object(hypothesis.object)?, self.settings());
        let (view, aspects) = (&object.views[hypothesis.view], self.parts.aspects(hypothesis.object)?);
        let picture = self.parts.picture(hypothesis.object, &view.picture)?;
        let (to_photo, to_picture) = (from_matched.after(&subject.cut.pose()), view.frame.pose());
        let regions = subject.graph.vertices().zip(&hypothesis.labelling).filter_map(|(part, label)| {
            let learned = aspects[view.aspect].vertices()[(*label)?].value_in(view.number)?;
            Some(Correspondence { seen: to_photo.apply(part.position), learned: to_picture.apply(learned.position) })
        });
        let patches = hypothesis.confirmations.iter().map(|patch| Correspondence {
            seen: from_matched.apply(patch.seen),
            learned: to_picture.apply(patch.learned),
        });
        Ok(Some(Reasons {
            label: self.objects()[hypothesis.object].label.clone(),
            confidence,
            terms: self.weights.score.terms(&hypothesis.evidence)?,
            optimal: hypothesis.optimal,
            in_clutter: hypothesis.is_searched(),
            subject: Analysis::of(subject.cut.clone(), from_matched, &settings),
            learned: Analysis::of_picture(&picture, &settings),
            picture: picture.pixels,
            regions: regions.collect(),
            patches: patches.collect(),
        }))
    }
}
