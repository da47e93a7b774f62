//! What SAM outlines where the cheaper proposers pointed, and where the photo is still unexplained.

use rayon::prelude::*;
use turnsight_images::boxes::Bounds;
use turnsight_images::pose::Point;
use turnsight_segment::Silhouette;

use super::pieces::{CLEAR, REPEAT};
use super::proposer::{Call, Proposer};
use crate::decide::owners::winners;
use crate::describe::segmenter::{Segmenter, heart};
use crate::error::Error;
use crate::score::weights::EVEN;
use crate::verify::proposal::Proposal;
use crate::verify::subject::Origin;

/// The side of the square in which SAM sees the photo.
const SIDE: usize = 512;
/// The most prompts of each kind. Points are tried a few at a time, since an outline makes those within it needless.
const BOXES: usize = 10;
const POINTS: usize = 28;
const AT_A_TIME: usize = 4;
const MOST_DOUBT: f32 = 0.4;
/// What covers more of the photo is the table or the wall.
const LARGEST: f32 = 0.5;

pub(super) struct Segments;

/// The places to ask about, the likeliest first: the hearts of what was tried, and then the peaks of saliency.
fn points(Call { query, progress, .. }: Call) -> Result<Vec<Point>, Error> {
    let (hearts, peaks) = (progress.tried.iter().map(heart), query.saliency()?.peaks(2 * POINTS));
    let mut points = Vec::from_iter(hearts.zip(0..).chain(peaks.into_iter().zip(0..)));
    points.retain(|it| progress.is_free(it.0, 0));
    points.sort_by_key(|it| it.1);
    Ok(points.into_iter().map(|it| it.0).collect())
}

impl Proposer for Segments {
    fn propose(&mut self, call @ Call { query, progress, room, .. }: Call) -> Result<Vec<Proposal>, Error> {
        let Some(sam) = query.request.model.settings.segmenter()?.filter(|_| !progress.parts.is_empty()) else {
            return Ok(Vec::new());
        };
        let [width, height] = query.size().map(|side| side as f32);
        let segmenter = Segmenter::new(sam, &query.pyramid, Bounds::whole(query.size()), SIDE);
        let is_thing = |it: &Silhouette| it.doubt() < MOST_DOUBT && it.area() < LARGEST * width * height;
        let mut rough =
            winners(progress.hypotheses.iter().filter(|it| it.distance < EVEN + query.request.weights.beam));
        rough.retain(|it| it.distance > query.request.settled() || it.is_searched() || it.outline().doubt() > CLEAR);
        let boxed = rough.par_iter().take(BOXES).flat_map_iter(|it| segmenter.within(it.bounds));
        let (mut drawn, mut points): (Vec<_>, _) = (boxed.filter(is_thing).collect(), points(call)?);
        for _ in 0..POINTS / AT_A_TIME {
            let asked = points.par_drain(..AT_A_TIME.min(points.len()));
            let answers: Vec<Vec<_>> =
                asked.map(|point| segmenter.at(point).into_iter().filter(is_thing).collect()).collect();
            for smallest in answers.iter().filter_map(|all| all.iter().min_by(|a, b| a.area().total_cmp(&b.area()))) {
                points.retain(|&point| !smallest.contains(point));
            }
            drawn.extend(answers.into_iter().flatten());
        }
        drawn.sort_by(|a, b| a.doubt().total_cmp(&b.doubt()));
        let mut outlines: Vec<Silhouette> = Vec::new();
        for outline in drawn {
            if progress.tried.iter().chain(&outlines).all(|other| other.iou(&outline) < REPEAT) {
                outlines.push(outline);
            }
        }
        Ok(outlines.into_iter().take(room).map(|outline| Proposal::Outline(outline, Origin::Segmented)).collect())
    }
}
