//! Judging look-alikes only where they differ. Each one's picture is laid on the photo, to the pixel.

use turnsight_segment::boxes::{Bounds, union};
use turnsight_segment::{Raster, blur};

use super::hypothesis::Hypothesis;
use crate::error::Error;
use crate::imaging::detail::{Detail, Flow};
use crate::imaging::pose::{Point, Pose, distance};
use crate::imaging::pyramid::Pyramid;
use crate::store::Reader;

/// The least and the most pixels that the root of the object's area is given.
pub(crate) const PIXELS: [f32; 2] = [56.0, 130.0];
/// No side of the grid has more.
const LONGEST: f32 = 480.0;
/// Print that is this far [apart](Detail::apart) is still the same, and from that far it plainly differs.
const SAME_PRINT: f32 = 0.3;
const OTHER_PRINT: f32 = 0.8;
/// The place of a difference reaches this share of the object's size from its peak.
const REACH: f32 = 0.2;

/// What the comparison says of one of the rivals.
#[derive(Clone, Default)]
pub(crate) struct Standing {
    /// How much better than it a rival fits, at most, where the two differ.
    pub outdone: f32,
    /// The rivals that it plainly differs from, each with the box in the photo where it does so most.
    pub differences: Vec<(usize, Bounds)>,
}

/// The colours at some points of a picture, as planes, and after them their mean.
fn planes(pyramid: &Pyramid, step: f32, points: &Raster<Point>) -> [Raster<f32>; 4] {
    let [red, green, blue] = pyramid.level(step).sample_points(points.cells());
    let grey = red.iter().zip(&green).zip(&blue).map(|((red, green), blue)| (red + green + blue) / 3.0).collect();
    [red, green, blue, grey]
        .map(|cells| Raster::new(points.width(), points.height(), cells).expect("it has each point"))
}

/// A rival's picture on the grid.
struct Laid {
    detail: Detail,
    /// How far it is from the photo at each pixel.
    errors: Raster<f32>,
    /// 1 well within its outline, and 0 elsewhere.
    inside: Raster<f32>,
}

/// The part of the photo that the rivals claim, along the axes of the first.
struct Stage {
    to_photo: Pose,
    detail: Detail,
    greys: Detail,
    in_photo: Raster<bool>,
}

impl Stage {
    /// `pose` leads from the view into the photo.
    fn lay(&self, model: &Reader, (object, view): (usize, usize), pose: Pose) -> Result<Laid, Error> {
        let view = &model.object(object)?.views[view];
        let picture = model.picture(object, &view.picture)?;
        let to_picture = view.frame.pose().after(&pose.inverse()).after(&self.to_photo);
        let (pyramid, step) =
            (Pyramid::new(&picture.pixels), distance(to_picture.apply([1.0, 0.0]), to_picture.centre()));
        let points = |moved: &dyn Fn(usize, usize) -> Point| {
            Raster::from_fn(self.in_photo.width(), self.in_photo.height(), |x, y| to_picture.apply(moved(x, y)))
        };
        let mask = |points: &Raster<Point>| {
            Raster::from_fn(points.width(), points.height(), |x, y| {
                self.in_photo[(x, y)] && picture.silhouette.contains(points[(x, y)])
            })
        };
        let rough = points(&|x, y| [x as f32, y as f32]);
        let flow = Flow::from(&self.greys, &Detail::of(&planes(&pyramid, step, &rough)[3..]), &mask(&rough));
        let exact = points(&|x, y| flow.moved(x, y));
        let detail = Detail::of(&planes(&pyramid, step, &exact)[..3]);
        let inside = blur(&mask(&exact).map(|&inside| f32::from(inside)), 2.0).map(|&share| f32::from(share > 0.97));
        Ok(Laid { errors: self.detail.apart(&detail), detail, inside })
    }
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
    near.map(|(at, _)| point(at)).map(|[x, y]| [x - 3.0, y - 3.0, x + 3.0, y + 3.0]).reduce(union)
}

/// Compares matches of different objects at one place, in a photo of this size. `pyramid` has that photo at any size.
pub(crate) fn compare(
    model: &Reader,
    pyramid: &Pyramid,
    size: [usize; 2],
    rivals: &[&Hypothesis],
) -> Result<Vec<Standing>, Error> {
    let (first, zoom) = (rivals[0], pyramid.size()[0] as f32 / size[0] as f32);
    let surface = &model.object(first.object)?.views[first.view].surface;
    let [left, top, right, bottom] =
        surface.to_object().apply_to_bounds([0.0, 0.0, surface.width as f32, surface.height() as f32]);
    let pixels = (zoom * first.pose.size()).clamp(PIXELS[0], PIXELS[1]).min(LONGEST / (right - left).max(bottom - top));
    let to_photo = first.to_photo(size[0]).after(&Pose::grid([left, top], 1.0 / pixels));
    let [width, height] = [right - left, bottom - top].map(|side| ((side * pixels) as usize).max(3));
    let points = Raster::from_fn(width, height, |x, y| to_photo.apply([x as f32, y as f32]));
    let in_photo = points.map(|point| (0..2).all(|axis| (0.0..size[axis] as f32).contains(&point[axis])));
    let seen = planes(pyramid, zoom * first.pose.size() / pixels, &points.map(|it| it.map(|place| zoom * place)));
    let stage = Stage { to_photo, detail: Detail::of(&seen[..3]), greys: Detail::of(&seen[3..]), in_photo };
    // Two sides of one object differ too. So a rival that has the first's very view is judged by that one.
    let lay = |rival: &&Hypothesis| {
        let apart = |view: usize| {
            model.signatures[rival.object][view].upright_distance(&model.signatures[first.object][first.view])
        };
        let views = 0..model.signatures[rival.object].len();
        let twin = views.min_by(|&a, &b| apart(a).total_cmp(&apart(b)));
        match twin.filter(|&view| apart(view) < model.settings.recipe().repeat) {
            Some(view) => stage.lay(model, (rival.object, view), first.to_photo(size[0])),
            None => stage.lay(model, (rival.object, rival.view), rival.to_photo(size[0])),
        }
    };
    let laid: Vec<Laid> = rivals.iter().map(lay).collect::<Result<_, _>>()?;

    let mut standings = vec![Standing::default(); rivals.len()];
    for (a, b) in (0..laid.len()).flat_map(|a| (0..a).map(move |b| (a, b))) {
        let apart = laid[a].detail.apart(&laid[b].detail);
        let weights = Raster::from_fn(width, height, |x, y| {
            apart[(x, y)].powi(2) * laid[a].inside[(x, y)] * laid[b].inside[(x, y)]
        });
        // Without a plain difference, the weights are noise, and the tie stands.
        let Some(place) = peak(&weights, REACH * pixels) else { continue };
        for (own, other) in [(a, b), (b, a)] {
            let [error, rivals_error] = [own, other].map(|it| weighted_mean(&laid[it].errors, &weights));
            // Glare or a turn makes a difference too, but then the photo is unlike both.
            let is_shown = (1.0 - rivals_error / (weighted_mean(&apart, &weights) + 1e-6)).max(0.0);
            let outdone = is_shown * (error - rivals_error) / (error + rivals_error + SAME_PRINT);
            standings[own].outdone = standings[own].outdone.max(outdone);
            standings[own].differences.push((rivals[other].object, to_photo.apply_to_bounds(place)));
        }
    }
    Ok(standings)
}
