//! Matching the places that the cut-out proposes: its things, their pieces, and small things.

use rayon::prelude::*;
use turnsight_segment::{Backdrop, Silhouette};

use super::owners::taken;
use super::{CLEAR_HIT, Inquiry, least_distance};
use crate::error::Error;
use crate::matching::evidence::Measure;
use crate::matching::finding::Finding;
use crate::matching::isolated;
use crate::matching::weights::EVEN;

/// For an object in full view on one even surface, a near miss is final. A wider one may be a bad cut-out, or two
/// objects that touch.
const NEAR_MISS: f32 = EVEN + 6.0;
/// A match in this range might be better in a mirror. The features do not change there, so a worse one cannot be.
const MIRRORABLE: std::ops::Range<f32> = EVEN - 3.0..EVEN + 6.0;
/// A thing is explained once clear hits cover this share of it.
const EXPLAINED: f32 = 0.8;

/// What came of one thing.
pub(super) struct Look {
    pub findings: Vec<Finding>,
    /// Whether a search could add nothing.
    pub is_final: bool,
    /// Its pieces, if they were matched too.
    pub pieces: Vec<Silhouette>,
}

impl Inquiry<'_> {
    pub(super) fn rank(&self, outline: &Silhouette, priors: &[Measure]) -> Result<Vec<Finding>, Error> {
        let mut findings = isolated::rank(self.model, &self.pyramid, outline, priors, self.top, self.pruning)?;
        if self.model.settings.recipe().aligns && MIRRORABLE.contains(&least_distance(&findings)) {
            let (outline, priors) =
                (outline.mirrored(self.pyramid.size()[0] as f32), [priors, &[Measure::Mirrored]].concat());
            findings.extend(isolated::rank(
                self.model,
                &self.pyramid.mirrored(),
                &outline,
                &priors,
                self.top,
                self.pruning,
            )?);
        }
        let is_background = findings
            .iter()
            .min_by(|a, b| a.distance.total_cmp(&b.distance))
            .is_some_and(|best| self.is_background(best));
        Ok(if is_background { Vec::new() } else { findings })
    }

    /// Matches what each rough outline turns out to be from closer by.
    pub(super) fn rank_roughs(&self, roughs: &[Silhouette], plain: bool) -> Result<Vec<Finding>, Error> {
        let priors: &[Measure] = if plain { &[Measure::Piece] } else { &[Measure::Piece, Measure::Guessed] };
        let rank = |rough| self.rank(Backdrop::look_closer(self.photo, rough).as_ref().unwrap_or(rough), priors);
        Ok(roughs.par_iter().map(rank).collect::<Result<Vec<_>, _>>()?.into_iter().flatten().collect())
    }

    /// Matches a thing, and up to `most_pieces` of its pieces if that leaves doubt.
    pub(super) fn look_at(
        &self,
        backdrop: &Backdrop,
        number: usize,
        plain: bool,
        most_pieces: usize,
    ) -> Result<Look, Error> {
        let thing = &backdrop.objects()[number];
        let mut findings = self.rank(thing, if plain { &[] } else { &[Measure::Guessed] })?;
        let best = least_distance(&findings);
        let in_full_view = plain && backdrop.is_one_surface() && thing.is_clear_of_frame(self.pyramid.size());
        let is_doubtful = best > if in_full_view { EVEN - 2.0 } else { CLEAR_HIT };
        let mut pieces =
            if is_doubtful && self.model.settings.recipe().aligns { backdrop.pieces(number) } else { Vec::new() };
        pieces.truncate(most_pieces);
        findings.extend(self.rank_roughs(&pieces, plain)?);
        let explained: f32 = taken(&findings, CLEAR_HIT).iter().map(|outline| outline.area()).sum();
        let is_one = least_distance(&findings) == best;
        Ok(Look {
            findings,
            is_final: in_full_view && is_one && best < NEAR_MISS || explained > EXPLAINED * thing.area(),
            pieces,
        })
    }
}
