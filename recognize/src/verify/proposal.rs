//! A place that is worth a look, and the way to its matches.

use std::sync::Arc;

use turnsight_segment::Silhouette;

use super::hypothesis::Hypothesis;
use super::outlines::rank;
use super::query::Query;
use super::searched::verify_poses;
use super::subject::{Origin, Subject};
use super::triage::{GLANCED, glance};
use crate::describe::Sketch;
use crate::error::Error;
use crate::score::weights::EVEN;

/// A place that is worth a look.
pub(crate) enum Proposal {
    /// Something that was cut out.
    Outline(Silhouette, Origin),
    /// The mirror image of something that was cut out.
    Mirror(Arc<Subject>),
    /// Views at poses, all in the photo or all in its mirror image, of which so many are to be compared in full.
    Poses(Vec<Hypothesis>, usize),
}

impl Proposal {
    /// How many places it takes of the search's budget.
    pub fn places(&self) -> usize {
        if let Self::Poses(_, places) = self { *places } else { 1 }
    }

    pub fn outline(&self) -> Option<&Silhouette> {
        if let Self::Outline(outline, _) = self { Some(outline) } else { None }
    }
}

/// The matches at a proposed place. `known` are those so far. Any that cannot come under `bar` may be left out.
pub(crate) fn verify(
    query: &Query,
    proposal: Proposal,
    known: &[Hypothesis],
    bar: f32,
) -> Result<Vec<Hypothesis>, Error> {
    let Query { request, pyramid, .. } = query;
    let (subject, glance) = match proposal {
        Proposal::Outline(outline, origin) => {
            let (settings, triage) = (&request.model.settings, request.weights.triage.as_ref());
            let sketch = Sketch::new(pyramid, &outline, settings);
            // A fit learns the triage from the glances.
            let is_glanced = origin != Origin::Whole && (triage.is_some() || request.trace.is_some());
            let glance = is_glanced.then(|| glance(query, (&outline, origin), &sketch, known));
            if let Some((triage, glance)) = triage.zip(glance.as_ref())
                && triage.distance(glance)? > EVEN
            {
                return Ok(Vec::new());
            }
            (Subject::of(sketch, outline, settings, origin), glance)
        }
        Proposal::Mirror(subject) => (subject.mirrored(pyramid.size()[0] as f32), None),
        Proposal::Poses(hypotheses, most) => return verify_poses(query, hypotheses, most, (known, bar)),
    };
    let mut ranked = rank(request, pyramid, subject, (known, bar), |it, outline| it.compare_place(query, outline))?;
    if let Some(glance) = glance {
        ranked.iter_mut().for_each(|it| GLANCED.into_iter().for_each(|name| it.evidence[name] = glance[name]));
    }
    Ok(if ranked.first().is_some_and(|best| query.is_background(best)) { Vec::new() } else { ranked })
}
