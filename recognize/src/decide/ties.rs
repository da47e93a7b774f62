//! Settling near ties, and keeping what came of it for later matches at the same place.

use std::sync::OnceLock;

use turnsight_images::boxes::Bounds;
use turnsight_images::pyramid::Pyramid;

use super::owners::winners;
use super::verdict::{SAME_PLACE, Verdict};
use crate::error::Error;
use crate::score::measure::Measure;
use crate::score::weights::EVEN;
use crate::verify::differences::{NEAR_TIE, Standing, compare};
use crate::verify::hypothesis::Hypothesis;
use crate::verify::query::Query;
use crate::verify::select::sort;
use crate::verify::stage::MOST_PIXELS;

/// No more objects than this are compared.
const MOST_RIVALS: usize = 6;
const ROUNDS: usize = 3;
/// For more pixels, the photo is read again at up to this side.
const LARGER_SIDE: u32 = 2400;

#[derive(Default)]
pub(super) struct Ties {
    /// Each place, and the objects that were compared there.
    settled: Vec<(Bounds, Vec<(usize, Standing)>)>,
    larger: OnceLock<Option<Pyramid>>,
}

impl Ties {
    /// Gives the matches the measures of the comparisons at their places, and sorts them.
    fn apply(&self, query: &Query, hypotheses: &mut [Hypothesis]) -> Result<(), Error> {
        for (place, standings) in &self.settled {
            for it in hypotheses.iter_mut().filter(|it| it.bounds.iou(*place) > SAME_PLACE) {
                if let Some((_, standing)) = standings.iter().find(|standing| standing.0 == it.object) {
                    it.evidence[Measure::Outdone] = standing.outdone * it.confirmed().powi(2);
                    it.evidence[Measure::Unmatched] = standing.unmatched;
                    it.evidence[Measure::Misturned] = standing.misturned;
                    it.evidence[Measure::Misprinted] = standing.misprinted;
                    it.differences.clone_from(&standing.differences);
                    it.weigh(&query.request.weights.score)?;
                }
            }
        }
        sort(hypotheses);
        Ok(())
    }

    /// Compares the rivals of each likely match, unless that was done before. On a screen a match is compared even if it
    /// has no rival, since nothing there excuses another print. It leaves the matches sorted.
    pub fn settle(&mut self, query: &Query, hypotheses: &mut [Hypothesis]) -> Result<(), Error> {
        self.apply(query, hypotheses)?;
        // A match that loses by the comparison makes way for others.
        for _ in 0..ROUNDS {
            if !self.compare_winners(query, hypotheses)? {
                break;
            }
            self.apply(query, hypotheses)?;
        }
        Ok(())
    }

    /// Says whether there was anything new to compare.
    fn compare_winners(&mut self, query: &Query, hypotheses: &[Hypothesis]) -> Result<bool, Error> {
        let mut has_compared = false;
        let aligns = query.request.model.settings.recipe().aligns;
        for best in winners(hypotheses.iter().filter(|it| aligns && it.distance < EVEN)) {
            let earlier = self.settled.iter().position(|it| it.0.iou(best.bounds) > SAME_PLACE);
            let known = earlier.map_or(&[][..], |place| &self.settled[place].1);
            let is_known = |it: &Hypothesis| known.iter().any(|standing| standing.0 == it.object);
            let others = Verdict::new(best, hypotheses).others.into_iter().map(|other| other.0);
            let others = others.filter(|it| it.distance < best.distance + NEAR_TIE || is_known(it));
            let rivals: Vec<_> = std::iter::once(best).chain(others).take(MOST_RIVALS).collect();
            if known.len() >= MOST_RIVALS || rivals.iter().all(|it| is_known(it)) {
                continue;
            }
            let is_on_screen = query.is_on_screen(best.outline());
            if rivals.len() > 1 || is_on_screen {
                let larger = || query.photo.in_more_detail(LARGER_SIDE).map(|photo| Pyramid::new(photo.pixels()));
                let larger =
                    (best.pose.size() < MOST_PIXELS).then(|| self.larger.get_or_init(larger).as_ref()).flatten();
                let mut standings =
                    compare(query.request.model, larger.unwrap_or(&query.pyramid), query.size(), &rivals)?;
                standings.iter_mut().for_each(|it| it.misprinted *= f32::from(is_on_screen));
                earlier.map(|place| self.settled.swap_remove(place));
                self.settled.push((best.bounds, rivals.iter().map(|it| it.object).zip(standings).collect()));
                has_compared = true;
            }
        }
        Ok(has_compared)
    }
}
