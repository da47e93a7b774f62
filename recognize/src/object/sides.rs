//! Which side of an object a view shows, in degrees about the turntable's axis.

use serde::{Deserialize, Serialize};

use crate::describe::cut::Axis;
use crate::describe::signature::Signature;
use crate::object::{Object, View};

/// Fewer views than this have no order to speak of.
const SMALLEST_RING: usize = 4;
/// Views form a ring if neighbours are closer than this share of the distance between views two or three apart. An object
/// that looks much the same from several sides is hard to tell from a shuffle, and this trades the two mistakes.
const NEIGHBOURLY: f32 = 0.75;
/// A turn is closed if its last view is no further from its first than this many times the longest other step, and that many times
/// the median one.
const CLOSED_BY_LONGEST: f32 = 1.15;
const CLOSED_BY_MEDIAN: f32 = 2.0;
/// And if no step is this many times the mean, as when a thing is only waved about.
const UNEVEN: f32 = 2.5;
/// And if the later views are not the earlier ones in reverse, to within this share of a step.
const RETRACED: f32 = 0.2;
/// And if their backdrops are no further apart than this.
const SAME_PLACE: f32 = 0.9;
/// Seen from behind, anything has about its own outline, mirrored. So in a whole turn, opposite views differ in the logarithm of
/// their width for their height by less than this, and by less than that share of what views at right angles do.
const OPPOSITE_SHAPE: f32 = 0.08;
const OPPOSITE_SHARE: f32 = 0.4;
/// Nothing can be said of what lies between views that are more degrees apart than this.
const WIDEST_GAP: f32 = 100.0;

#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub(crate) struct Side {
    /// The place of its photo among all of the object's.
    pub order: usize,
    pub degrees: Option<f32>,
    /// Whether the photo's name gave them.
    pub is_named: bool,
}

/// How much the logarithm of width for height changes between views that are this share of their number apart.
fn change_of_shape(views: &[Signature], share: f32) -> f32 {
    let shape = |view: usize| {
        let Axis { angle, deviations: [along, across] } = views[view % views.len()].axis;
        let (sin, cos) = angle.sin_cos();
        ((along * cos).hypot(across * sin) / (along * sin).hypot(across * cos)).ln()
    };
    let (apart, count) = (share * views.len() as f32, views.len());
    let later = |view: usize| (1.0 - apart.fract()) * shape(view) + apart.fract() * shape(view + 1);
    (0..count).map(|view| (shape(view) - later(view + apart as usize)).abs()).sum::<f32>() / count as f32
}

/// Whether views go once round an object, in one direction and in about even steps.
fn is_ring(views: &[Signature]) -> bool {
    let count = views.len();
    if count < SMALLEST_RING || views.iter().any(|view| view.backdrop_change(&views[0]) > SAME_PLACE) {
        return false;
    }
    let step = |a: usize, b: usize| {
        views[a].turned_distance(&views[b % count], 0.0).sqrt() * views[a].distance(&views[b % count])
    };
    let mean_over = |apart: usize| (0..count).map(|view| step(view, view + apart)).sum::<f32>() / count as f32;
    let (near, far) = (mean_over(1), (2..=(count / 2).min(3)).map(mean_over).fold(0.0, f32::max));
    let (closing, mut others) = (step(count - 1, 0), Vec::from_iter((1..count).map(|view| step(view - 1, view))));
    others.sort_by(f32::total_cmp);
    let (median, longest) = (others[others.len() / 2], others[others.len() - 1]);
    // On the way there and back again, the views lie in pairs about the turning point.
    let retraces = |pivot: usize| {
        let pairs = (0..count).filter(|view| (2..count - 1).contains(&((2 * view + count - pivot) % count)));
        let pairs = Vec::from_iter(pairs.map(|view| (view, (pivot + count - view) % count)));
        let mean =
            |of: &dyn Fn(usize, usize) -> f32| pairs.iter().map(|it| of(it.0, it.1)).sum::<f32>() / pairs.len() as f32;
        let (apart, direct) = (mean(&step) / near, mean(&|a, b| views[a].upright_distance(&views[b])));
        let mirrored = mean(&|a, b| views[a].mirrored().upright_distance(&views[b]));
        // A symmetric object's ring has such pairs too, but they are mirror images.
        apart < RETRACED || apart < NEIGHBOURLY && direct < NEIGHBOURLY * mirrored
    };
    near < NEIGHBOURLY * far
        && closing < (CLOSED_BY_LONGEST * longest).min(CLOSED_BY_MEDIAN * median)
        && longest < UNEVEN * near
        && !(0..count).any(retraces)
        && change_of_shape(views, 0.5) < OPPOSITE_SHAPE + OPPOSITE_SHARE * change_of_shape(views, 0.25)
}

impl Object {
    /// Spaces the views evenly if they form a ring and none has a named angle. Otherwise each keeps what it has.
    pub(super) fn place_views(&mut self, signatures: &[Signature]) {
        if self.views.iter().all(|view| !view.side.is_named) && is_ring(signatures) {
            for View { side, .. } in &mut self.views {
                side.degrees = Some(360.0 * side.order as f32 / self.photos as f32);
            }
        }
    }

    /// The side that a photo shows, which fits `view` when that is turned by `turn` radians in the picture. It lies between
    /// that view and the neighbour towards which the photo differs from it. `signatures` are the views'.
    pub fn side_seen(&self, signatures: &[Signature], view: usize, seen: &Signature, turn: f32) -> Option<f32> {
        let placed = || self.views.iter().zip(signatures).filter_map(|(view, it)| Some((view.side.degrees?, it)));
        let apart = |view: &Signature| view.turned_distance(seen, turn);
        let nearest = || placed().min_by(|a, b| apart(a.1).total_cmp(&apart(b.1)));
        let (start, own) =
            self.views[view].side.degrees.map(|degrees| (degrees, &signatures[view])).or_else(nearest)?;
        let towards = |direction: f32| {
            let gaps = placed().map(|(degrees, other)| ((direction * (degrees - start)).rem_euclid(360.0), other));
            let (gap, other) = gaps.filter(|it| it.0 > 0.0 && it.0 < WIDEST_GAP).min_by(|a, b| a.0.total_cmp(&b.0))?;
            // The photo's projection on the line between the two, in which a change of light cancels.
            let between = own.turned_distance(other, 0.0) + 1e-6;
            let share = (0.5 + 0.5 * (apart(own) - apart(other)) / between).clamp(0.0, 1.0);
            Some((share * share * between, direction * share * gap))
        };
        let best = [1.0, -1.0].into_iter().filter_map(towards).max_by(|a, b| a.0.total_cmp(&b.0));
        Some((start + best.map_or(0.0, |best| best.1)).rem_euclid(360.0)).filter(|degrees| degrees.is_finite())
    }
}
