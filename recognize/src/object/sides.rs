//! Which side of an object a view shows, in degrees about the turntable's axis.

use serde::{Deserialize, Serialize};

use crate::describe::signature::Signature;
use crate::object::{Object, View};

/// Fewer views than this have no order to speak of.
const SMALLEST_RING: usize = 4;
/// Views form a ring if neighbours are closer than this share of the distance between views two or three apart. An object
/// that looks much the same from several sides is hard to tell from a shuffle, and this trades the two mistakes.
const NEIGHBOURLY: f32 = 0.75;
/// And if the last is no further from the first than this many times the longest other step.
const CLOSED: f32 = 1.15;
/// And if their backdrops are no further apart than this.
const SAME_PLACE: f32 = 0.9;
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

/// Whether views go once round an object, in order.
fn is_ring(views: &[Signature]) -> bool {
    let count = views.len();
    let steps = |apart: usize| -> Vec<f32> {
        let step = |(a, b): (&Signature, &Signature)| a.turned_distance(b, 0.0).sqrt() * a.distance(b);
        views.iter().zip(views.iter().cycle().skip(apart)).map(step).collect()
    };
    if count < SMALLEST_RING || views.iter().any(|view| view.backdrop_change(&views[0]) > SAME_PLACE) {
        return false;
    }
    let (near, far) = (steps(1), (2..=(count / 2).min(3)).map(|apart| steps(apart).iter().sum()).fold(0.0, f32::max));
    near.iter().sum::<f32>() < NEIGHBOURLY * far
        && near[count - 1] < CLOSED * near[..count - 1].iter().copied().fold(0.0, f32::max)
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
