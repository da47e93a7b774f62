//! What is unlike the rest of the photo. It finds things on a patterned cloth, which the cut-out takes for one with it.

use rayon::prelude::*;
use turnsight_segment::{Backdrop, Silhouette};

use super::guided::TRUST;
use super::pieces::REPEAT;
use super::proposer::{Call, Proposer};
use crate::error::Error;
use crate::verify::proposal::Proposal;
use crate::verify::subject::Origin;

/// The levels of saliency at which regions are taken, in the order in which they are tried.
const LEVELS: [f32; 3] = [0.5, 0.35, 0.65];
/// The shares of the photo that a thing may cover.
const SHARES: std::ops::Range<f32> = 0.002..0.3;
const MOST_PLACES: usize = 10;
/// A region is left out if this share of it lies in a sure match, or if it overlaps another by that much.
const OWNED: f32 = 0.4;
const TRIED: f32 = 0.6;

pub(super) struct Salient;

impl Proposer for Salient {
    fn propose(&mut self, Call { query, progress, room, .. }: Call) -> Result<Vec<Proposal>, Error> {
        if progress.parts.is_empty() {
            return Ok(Vec::new());
        }
        let (saliency, whole) = (query.saliency()?, query.size().iter().product::<usize>() as f32);
        let mut roughs: Vec<Silhouette> = Vec::new();
        for rough in LEVELS.into_iter().flat_map(|level| saliency.regions(level)) {
            if SHARES.contains(&(rough.area() / whole))
                && progress.sure().all(|it| rough.shared_area(it.outline()) < OWNED * rough.area())
                && progress.tried.iter().chain(&roughs).all(|other| other.iou(&rough) < TRIED)
            {
                roughs.push(rough);
            }
        }
        roughs.truncate(room.min(MOST_PLACES));
        let refined = roughs.par_iter().filter_map(|rough| Backdrop::look_for(query.photo, &rough.filled(), TRUST));
        let new = refined.filter(|own| progress.tried.iter().all(|other| other.iou(own) < REPEAT));
        Ok(new.map(|outline| Proposal::Outline(outline, Origin::Salient)).collect())
    }
}
