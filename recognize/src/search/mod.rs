//! The three steps of an answer in a loop: propose, verify, decide. Proposers run cheapest first, until the question is
//! answered beyond doubt or the budget is spent.

use std::time::{Duration, Instant};

use rayon::prelude::*;
use turnsight_images::light::brightened;
use turnsight_images::pose::Point;
use turnsight_images::pyramid::Pyramid;
use turnsight_images::{Photo, Size};
use turnsight_segment::Silhouette;

use crate::decide::boxes::widen;
use crate::decide::progress::Progress;
use crate::decide::reflections;
use crate::describe::picture::digest;
use crate::error::Error;
use crate::propose::proposer::Call;
use crate::propose::proposers;
use crate::settings::{Task, Way};
use crate::verify::focus::Focus;
use crate::verify::hypothesis::Hypothesis;
use crate::verify::proposal::{Proposal, verify};
use crate::verify::query::Query;
use crate::verify::request::Request;

/// A photo is never looked at with more pixels a side, which bounds the memory.
const LARGEST_SIDE: u32 = 6144;
/// A thing that is shorter than this at the working size may need the photo's other pixels.
const TOO_FEW_PIXELS: f32 = 80.0;

/// What might be in a photo.
pub(crate) struct Matches {
    /// Best first. An empty backdrop has none.
    pub hypotheses: Vec<Hypothesis>,
    /// The outlines that were tried, without those of the empty scene.
    pub tried: Vec<Silhouette>,
    /// The picture that was looked at.
    pub pyramid: Pyramid,
    /// The size of the picture that was looked at, and in whose pixels they are.
    pub size: Size,
    /// In the same pixels, its corner in the photo and the photo's size. They differ by the bars that may pad it.
    pub corner: [usize; 2],
    pub whole: Size,
    /// Whether there were more places than could be matched.
    pub is_limited: bool,
    /// Whether the largest thing is in doubt, and has so few pixels that more might settle it.
    needs_detail: bool,
    /// The proposers in their order, each with the time that it and its proposals took.
    pub times: Vec<(Way, Duration)>,
}

fn run(query: &Query) -> Result<Matches, Error> {
    let effort = query.request.task.effort();
    let mut progress = Progress::new(query);
    let (mut left, mut is_limited) = (effort.places, false);
    let mut times = Vec::new();
    for (number, (way, mut proposer)) in proposers(query).into_iter().enumerate() {
        let start = Instant::now();
        for round in 0.. {
            if progress.is_answered() || left == 0 || !progress.is_worth(way)? {
                break;
            }
            let (room, before, bar) = (left.min(effort.places_of_call), progress.found.len(), progress.bar());
            let mut proposals = proposer.propose(Call { query, progress: &progress, round, room })?;
            proposals.retain(|it| it.outline().is_none_or(|outline| query.focus.touches(outline)));
            let places: usize = proposals.iter().map(Proposal::places).sum();
            (left, is_limited) = (left - places, is_limited || places == room);
            progress.tried.extend(proposals.iter().filter_map(Proposal::outline).cloned());
            let verified: Vec<_> = proposals
                .into_par_iter()
                .map(|it| verify(query, it, &progress.hypotheses, bar))
                .collect::<Result<_, _>>()?;
            if places > 0 {
                progress
                    .add(verified.into_iter().flatten().map(|it| Hypothesis { proposer: number, ..it }).collect())?;
            }
            if !proposer.repeats() || query.request.task == Task::Classify || progress.found.len() <= before {
                break;
            }
        }
        times.push((way, start.elapsed()));
    }
    let is_small = query.backdrop.objects().first().is_some_and(|thing| thing.bounds().length() < TOO_FEW_PIXELS);
    let (needs_detail, mut hypotheses) = (is_small && !progress.is_answered(), progress.hypotheses);
    let mut tried = progress.tried;
    tried.retain(|outline| !query.is_empty_scene(outline));
    reflections::remove(&mut hypotheses, &query.pyramid);
    widen(&mut hypotheses);
    Ok(Matches {
        hypotheses,
        tried,
        pyramid: query.pyramid.clone(),
        size: query.size(),
        corner: [0; 2],
        whole: query.size(),
        is_limited,
        needs_detail,
        times,
    })
}

/// Searches the picture between any black bars.
fn look(request: Request, photo: &Photo) -> Result<Matches, Error> {
    let whole = photo.pixels().size();
    // The empty scene has the same bars, and is compared with them. So had the photos that sizes were learned from.
    let keeps_bars = request.model.empty_scenes().next().is_some() || request.model.settings.fixed_camera;
    let cropped = if keeps_bars { None } else { photo.without_bars() };
    let (photo, corner) = cropped.as_ref().map_or((photo, [0; 2]), |(photo, corner)| (photo, *corner));
    let in_pixels = |point: &Point| [0, 1].map(|axis| point[axis] * whole[axis] as f32 - corner[axis] as f32);
    let focus = Focus(request.places.iter().map(in_pixels).collect());
    let query = Query::new(request, photo, &focus);
    // What looks like an empty black backdrop may be a very dim photo.
    let matches = match query.seems_empty().then(|| brightened(photo.pixels())).flatten() {
        Some(pixels) => run(&Query::new(request, &photo.with_pixels(pixels), &focus))?,
        None => run(&query)?,
    };
    Ok(Matches { corner, whole, ..matches })
}

pub(crate) fn search(request: Request, photo: &Photo) -> Result<Matches, Error> {
    let mut matches = search_all(request, photo)?;
    // The user has said that this very photo shows none of the objects.
    if !request.model.stranger_photos.is_empty() && request.model.stranger_photos.contains(&digest(photo)) {
        matches.hypotheses.clear();
    }
    Ok(matches)
}

fn search_all(request: Request, photo: &Photo) -> Result<Matches, Error> {
    if request.task == Task::Locate {
        return look(request, photo.in_more_detail(LARGEST_SIDE).as_ref().unwrap_or(photo));
    }
    let matches = look(request, photo)?;
    match matches.needs_detail.then(|| photo.in_more_detail(LARGEST_SIDE)).flatten() {
        Some(detailed) => look(request, &detailed),
        None => Ok(matches),
    }
}
