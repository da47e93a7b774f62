//! Judging look-alikes only where they differ.

use turnsight_images::boxes::Bounds;
use turnsight_images::pose::distance;
use turnsight_images::pyramid::Pyramid;
use turnsight_images::{Raster, Size};

use super::hypothesis::Hypothesis;
use super::stage::{Laid, Stage};
use crate::describe::signature::Signature;
use crate::error::Error;
use crate::score::measure::Measure;
use crate::store::Reader;

/// Objects within these log-odds of the best nearly tie with it, and are compared.
pub(crate) const NEAR_TIE: f32 = 3.0;
/// Print that is this far [apart](turnsight_images::detail::Detail::apart) is still the same, and from that far it plainly differs.
const SAME_PRINT: f32 = 0.3;
const OTHER_PRINT: f32 = 0.8;
/// The place of a difference reaches this share of the object's size from its peak.
const REACH: f32 = 0.2;
/// Views that are turned against each other by less than about 25 degrees, whose cosine this is, are the same way up.
const UPRIGHT: f32 = 0.9;

/// What the comparison says of one of the rivals. The numbers are those of the [measures](Measure) with the same names.
#[derive(Clone, Default)]
pub(crate) struct Standing {
    pub outdone: f32,
    pub unmatched: f32,
    pub misturned: f32,
    pub misprinted: f32,
    /// The rivals that it plainly differs from, each with the box in the photo where it does so most.
    pub differences: Vec<(usize, Bounds)>,
}

fn weighted_mean(values: &Raster<f32>, weights: &Raster<f32>) -> f32 {
    let add = |[sum, total]: [f32; 2], (value, weight): (&f32, &f32)| [sum + value * weight, total + weight];
    let [sum, total] = values.cells().iter().zip(weights.cells()).fold([0.0, 1e-6], add);
    sum / total
}

/// The box around the highest peak, down to a quarter of its height and within `reach`; `None` if that is too low.
fn peak(weights: &Raster<f32>, reach: f32) -> Option<Bounds> {
    let point = |at: usize| [(at % weights.width()) as f32, (at / weights.width()) as f32];
    let cells = || weights.cells().iter().enumerate();
    let (top, &height) = cells().max_by(|a, b| a.1.total_cmp(b.1)).filter(|it| *it.1 > OTHER_PRINT.powi(2))?;
    let near = cells().filter(|&(at, &weight)| weight > 0.25 * height && distance(point(at), point(top)) < reach);
    near.map(|(at, _)| point(at)).map(|[x, y]| Bounds::new(x - 3.0, y - 3.0, x + 3.0, y + 3.0)).reduce(Bounds::union)
}

/// How unlike the photo and a picture are at their worst place, although each may look for that part anywhere in the other. It
/// counts only as far as they agree elsewhere.
fn unmatched(stage: &Stage, Laid { detail, errors, inside }: &Laid) -> f32 {
    let (usual, width) = (weighted_mean(errors, inside), errors.width());
    let worst = errors.cells().iter().zip(inside.cells()).map(|(error, inside)| error * inside).zip(0..);
    match worst.max_by(|a, b| a.0.total_cmp(&b.0)) {
        Some((error, at)) if error > usual + SAME_PRINT && usual < SAME_PRINT => {
            let (centre, reach) = ([at % width, at / width], (0.5 * REACH * stage.pixels) as usize);
            let [seen, learned] = [(&stage.detail, detail), (detail, &stage.detail)];
            let [seen, learned] = [seen, learned].map(|(own, other)| own.least_apart(centre, reach, other, inside));
            (seen.max(learned) - usual).max(0.0)
        }
        _ => 0.0,
    }
}

/// Whether an object was shown the same way up in all its views.
fn is_upright(views: &[Signature]) -> bool {
    let first = views[0].turnable();
    views.iter().all(|view| view.turns(&first)[0].0.cos() > UPRIGHT)
}

/// Compares matches of different objects at one place, in a photo of this size. `pyramid` has that photo at any size.
pub(crate) fn compare(
    model: &Reader,
    pyramid: &Pyramid,
    size: Size,
    rivals: &[&Hypothesis],
) -> Result<Vec<Standing>, Error> {
    let first = rivals[0];
    let stage = Stage::new(model, pyramid, size, first)?;
    // Two sides of one object differ too. So a rival that has the first's very view is judged by that one.
    let posed = |rival: &&Hypothesis| {
        let apart = |view: usize| {
            model.signatures[rival.object][view].upright_distance(&model.signatures[first.object][first.view])
        };
        let twin = (0..model.signatures[rival.object].len()).min_by(|&a, &b| apart(a).total_cmp(&apart(b)));
        let twin = twin.filter(|&view| apart(view) < model.settings.recipe().repeat);
        let (view, like) = twin.map_or((rival.view, *rival), |view| (view, first));
        let turn = like.evidence.get(Measure::Turn).filter(|_| is_upright(&model.signatures[rival.object]));
        Ok((stage.lay(model, (rival.object, view), like.to_photo(size[0]))?, turn))
    };
    let (laid, turns): (Vec<Laid>, Vec<_>) = rivals.iter().map(posed).collect::<Result<_, Error>>()?;
    let alone = |laid: &Laid| Standing {
        unmatched: unmatched(&stage, laid),
        misprinted: weighted_mean(&laid.errors, &laid.inside),
        ..Standing::default()
    };
    let mut standings: Vec<Standing> = laid.iter().map(alone).collect();
    for (a, b) in (0..laid.len()).flat_map(|a| (0..a).map(move |b| (a, b))) {
        let apart = laid[a].detail.apart(&laid[b].detail);
        let weights = Raster::from_fn(apart.width(), apart.height(), |x, y| {
            apart[(x, y)].powi(2) * laid[a].inside[(x, y)] * laid[b].inside[(x, y)]
        });
        let place = peak(&weights, REACH * stage.pixels);
        for (own, other) in [(a, b), (b, a)] {
            let Some(place) = place else {
                // Without a plain difference the weights are noise. All that the user can have taught is which way is up.
                let further = turns[own].zip(turns[other]).map_or(0.0, |(own, other)| own - other);
                standings[own].misturned = standings[own].misturned.max(further);
                continue;
            };
            let [error, rivals_error] = [own, other].map(|it| weighted_mean(&laid[it].errors, &weights));
            // Glare or a turn makes a difference too, but then the photo is unlike both.
            let is_shown = (1.0 - rivals_error / (weighted_mean(&apart, &weights) + 1e-6)).max(0.0);
            // A rival that lacks more of the photo is no better for having another in place.
            let is_whole =
                (1.0 - (standings[other].unmatched - standings[own].unmatched).max(0.0) / SAME_PRINT).max(0.0);
            let outdone = is_shown * is_whole * (error - rivals_error) / (error + rivals_error + SAME_PRINT);
            standings[own].outdone = standings[own].outdone.max(outdone);
            standings[own].differences.push((rivals[other].object, stage.to_photo.apply_to_bounds(place)));
        }
    }
    Ok(standings)
}
