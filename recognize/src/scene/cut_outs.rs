//! Matching the places that the cut-out proposes: its things, their pieces, and small things.

use rayon::prelude::*;
use turnsight_segment::boxes::Bounds;
use turnsight_segment::{Backdrop, Silhouette};

use super::owners::{may_be_several, settled, taken};
use super::{CLEAR_HIT, Inquiry, LIKELY, MOST_PLACES, SETTLED, Scope, least_distance};
use crate::error::Error;
use crate::matching::evidence::Measure;
use crate::matching::hypothesis::Hypothesis;
use crate::matching::isolated::Query;
use crate::matching::weights::EVEN;

/// For an object in full view on one even surface, a near miss is final. A wider one may be a bad cut-out, or two
/// objects that touch.
const NEAR_MISS: f32 = EVEN + 6.0;
/// For the most prominent object, this many pieces of a thing are tried, unless its own match leaves no doubt.
const PROMINENT_PIECES: usize = 3;
/// A thing whose outline misfits its view by less than this has no other object joined to it.
const ALONE: f32 = 0.25;
/// A thing is explained once sure matches cover this share of it.
const EXPLAINED: f32 = 0.8;

fn piece(plain: bool) -> &'static [Measure] {
    if plain { &[Measure::Piece] } else { &[Measure::Piece, Measure::Guessed] }
}

/// What came of one thing.
pub(super) struct Look {
    pub hypotheses: Vec<Hypothesis>,
    /// Its box, if a search might add something.
    pub unexplained: Option<Bounds>,
    /// Its pieces, if they were matched too.
    pub pieces: Vec<Silhouette>,
}

impl Inquiry<'_> {
    pub(super) fn rank(&self, outline: &Silhouette, priors: &[Measure]) -> Result<Vec<Hypothesis>, Error> {
        let Self { model, ask, .. } = *self;
        let hypotheses = Query { model, pyramid: &self.pyramid, silhouette: outline, priors, ask }.rank()?;
        let is_background = hypotheses
            .iter()
            .min_by(|a, b| a.distance.total_cmp(&b.distance))
            .is_some_and(|best| self.is_background(best));
        Ok(if is_background { Vec::new() } else { hypotheses })
    }

    /// Matches what each rough outline turns out to be from closer by.
    pub(super) fn rank_roughs(&self, roughs: &[Silhouette], plain: bool) -> Result<Vec<Hypothesis>, Error> {
        let rank = |rough| self.rank(Backdrop::look_closer(self.photo, rough).as_ref().unwrap_or(rough), piece(plain));
        Ok(roughs.par_iter().map(rank).collect::<Result<Vec<_>, _>>()?.into_iter().flatten().collect())
    }

    /// Matches a thing and its pieces. Those are left out if the whole is sure.
    pub(super) fn look_at(&self, backdrop: &Backdrop, number: usize, plain: bool, scope: Scope) -> Result<Look, Error> {
        let thing = &backdrop.objects()[number];
        let mut hypotheses = self.rank(thing, if plain { &[] } else { &[Measure::Guessed] })?;
        let best = least_distance(&hypotheses);
        let in_full_view = plain && backdrop.is_one_surface() && thing.is_clear_of_frame(self.pyramid.size());
        let is_alone = hypotheses.iter().any(|it| it.distance == best && it.evidence[Measure::Misfit] < ALONE);
        let is_sure = match scope {
            Scope::Prominent if in_full_view => best < self.ask.enough(),
            Scope::Prominent => best < self.ask.enough().min(if plain { LIKELY } else { CLEAR_HIT }),
            Scope::All => plain && is_alone && best < self.ask.enough().min(LIKELY),
        };
        let most = match scope {
            _ if is_sure || !self.model.settings.recipe().aligns => 0,
            Scope::Prominent => PROMINENT_PIECES,
            Scope::All => MOST_PLACES / (number + 1),
        };
        let pieces: Vec<_> =
            if most > 0 { backdrop.pieces(number).into_iter().take(most).collect() } else { Vec::new() };
        hypotheses.extend(self.rank_roughs(&pieces, plain)?);
        let owners = match scope {
            Scope::Prominent => taken(&hypotheses, if plain { SETTLED } else { CLEAR_HIT }),
            Scope::All => settled(&hypotheses),
        };
        let explained: f32 = owners.iter().map(|outline| outline.area()).sum();
        let least = least_distance(&hypotheses);
        let is_one = hypotheses.iter().any(|it| {
            it.distance == least
                && it.evidence[Measure::Piece] == 0.0
                && (scope == Scope::Prominent || !may_be_several(it))
        });
        let is_final = scope == Scope::All && is_sure
            || in_full_view && is_one && best < NEAR_MISS
            || explained > EXPLAINED * thing.area();
        Ok(Look { hypotheses, unexplained: (!is_final).then(|| thing.bounds()), pieces })
    }
}
