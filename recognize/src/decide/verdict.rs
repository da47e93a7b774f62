//! How sure a match is, beside the other objects that fit the same place.

use super::owners::winners;
use turnsight_images::Size;

use crate::score::weights::EVEN;
use crate::verify::hypothesis::Hypothesis;

/// Two matches are of one place if their boxes share this much of their union.
pub(super) const SAME_PLACE: f32 = 0.5;
/// Another object ties with the best if it is at least this share as likely.
const TIE: f32 = 0.25;
/// The log-odds against a photo being a mirror image.
const MIRROR_ODDS: f32 = 2.0;
/// What it costs an object to lie at the middle of an edge, beside the logarithm of its area.
const CENTRALITY: f32 = 3.0;

/// The answer for one place.
pub(crate) struct Verdict<'a> {
    pub best: &'a Hypothesis,
    /// The match that gives its pose. A symmetric object fits a mirror about as well, so that must be clearly better.
    pub posed: &'a Hypothesis,
    /// The chance that it is right, and neither another object nor a stranger.
    pub confidence: f32,
    /// The best match of each other object at that place, with its chance, best first.
    pub others: Vec<(&'a Hypothesis, f32)>,
}

impl<'a> Verdict<'a> {
    /// `all` are sorted. The chances are a softmax over the objects and "unknown".
    pub fn new(best: &'a Hypothesis, all: &'a [Hypothesis]) -> Self {
        let is_here = |it: &Hypothesis| it.bounds.iou(best.bounds) > SAME_PLACE;
        let mut others: Vec<(&Hypothesis, f32)> = Vec::new();
        for other in all.iter().filter(|it| it.object != best.object && is_here(it)) {
            if other.distance >= best.distance && others.iter().all(|known| known.0.object != other.object) {
                others.push((other, (best.distance - other.distance).exp()));
            }
        }
        let confidence = 1.0 / (1.0 + (best.distance - EVEN).exp() + others.iter().map(|it| it.1).sum::<f32>());
        others.iter_mut().for_each(|other| other.1 *= confidence);
        let is_direct = |it: &&Hypothesis| it.object == best.object && !it.is_mirrored() && is_here(it);
        let direct =
            all.iter().find(is_direct).filter(|it| best.is_mirrored() && it.distance < best.distance + MIRROR_ODDS);
        Self { best, posed: direct.unwrap_or(best), confidence, others }
    }

    /// The other objects that the photo cannot tell from the best.
    pub fn ties(&self) -> &[(&'a Hypothesis, f32)] {
        &self.others[..self.others.partition_point(|other| other.1 > TIE * self.confidence)]
    }

    /// The chance that it is the best or one that ties with it.
    pub fn joint_confidence(&self) -> f32 {
        self.confidence + self.ties().iter().map(|other| other.1).sum::<f32>()
    }
}

/// The most prominent of the matches that are likelier than not, or else the best. Log-odds beyond `sure` count half.
pub(crate) fn most_prominent(all: &[Hypothesis], size: Size, sure: f32) -> Option<&Hypothesis> {
    let cost = |it: &Hypothesis| {
        let obscurity = CENTRALITY * it.bounds.off_centre(size) - it.bounds.area().ln();
        it.distance.max(it.distance.midpoint(EVEN - sure)) + obscurity
    };
    let likely = winners(all.iter().filter(|it| it.distance < EVEN));
    likely.into_iter().min_by(|a, b| cost(a).total_cmp(&cost(b))).or(all.first())
}
