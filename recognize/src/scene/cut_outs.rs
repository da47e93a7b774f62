//! Matching the places that the cut-out proposes: its things, their pieces, and small things.

use rayon::prelude::*;
use turnsight_segment::{Backdrop, Silhouette};

use super::owners::{may_be_several, settled, taken};
use super::{CLEAR_HIT, Inquiry, MOST_PLACES, SURE, Scope, least_distance};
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
/// For the most prominent object, this many pieces of a thing are tried, unless its own match leaves no doubt.
const PROMINENT_PIECES: usize = 4;
/// A thing is explained once clear hits cover this share of it.
const EXPLAINED: f32 = 0.8;

fn piece(plain: bool) -> &'static [Measure] {
    if plain { &[Measure::Piece] } else { &[Measure::Piece, Measure::Guessed] }
}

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
        let rank = |rough| self.rank(Backdrop::look_closer(self.photo, rough).as_ref().unwrap_or(rough), piece(plain));
        Ok(roughs.par_iter().map(rank).collect::<Result<Vec<_>, _>>()?.into_iter().flatten().collect())
    }

    /// Matches a thing and its pieces. For the most prominent object, those are left out if the whole is sure.
    pub(super) fn look_at(&self, backdrop: &Backdrop, number: usize, plain: bool, scope: Scope) -> Result<Look, Error> {
        let thing = &backdrop.objects()[number];
        let mut findings = self.rank(thing, if plain { &[] } else { &[Measure::Guessed] })?;
        let best = least_distance(&findings);
        let in_full_view = plain && backdrop.is_one_surface() && thing.is_clear_of_frame(self.pyramid.size());
        let most = match scope {
            _ if !self.model.settings.recipe().aligns => 0,
            Scope::Prominent if best < if in_full_view { SURE } else { CLEAR_HIT } => 0,
            Scope::Prominent => PROMINENT_PIECES,
            Scope::All => MOST_PLACES / (number + 1),
        };
        let pieces: Vec<_> =
            if most > 0 { backdrop.pieces(number).into_iter().take(most).collect() } else { Vec::new() };
        findings.extend(self.rank_roughs(&pieces, plain)?);
        let explained: f32 = (if scope == Scope::All { settled(&findings) } else { taken(&findings, CLEAR_HIT) })
            .iter()
            .map(|outline| outline.area())
            .sum();
        let is_one = findings.iter().any(|it| {
            it.distance == least_distance(&findings)
                && it.evidence[Measure::Piece] == 0.0
                && (scope == Scope::Prominent || !may_be_several(it))
        });
        let is_final = in_full_view && is_one && best < NEAR_MISS || explained > EXPLAINED * thing.area();
        Ok(Look { findings, is_final, pieces })
    }
}
