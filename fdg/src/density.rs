//! How an element's stored values become a probability.

use crate::Element;

/// The distributions of vertex and arc values.
pub trait Densities<V, A> {
    /// The probability of `value`, 0 to 1, given that the vertex is present.
    fn vertex(&self, value: &V, vertex: &Element<V>) -> f64;

    /// Sets `logs` to the natural logarithm of that for each of `values`. Some densities know those more cheaply together.
    fn log_vertices(&self, values: &[&V], vertex: &Element<V>, logs: &mut [f64]) {
        logs.iter_mut().zip(values).for_each(|(log, value)| *log = self.vertex(value, vertex).ln());
    }

    /// The probability of `value`, 0 to 1, given that the arc is present.
    fn arc(&self, value: &A, arc: &Element<A>) -> f64;

    /// A factor on the first-order cost of a graph's vertex, for parts that matter more than others.
    fn vertex_importance(&self, _value: &V) -> f64 {
        1.0
    }

    /// The same for an arc.
    fn arc_importance(&self, _value: &A) -> f64 {
        1.0
    }
}

/// Plain frequencies of equal values (eq. 36 and 37).
#[derive(Clone, Copy, Debug, Default)]
pub struct Symbols;

impl<V: PartialEq, A: PartialEq> Densities<V, A> for Symbols {
    fn vertex(&self, value: &V, vertex: &Element<V>) -> f64 {
        vertex.mean(|seen| f64::from(seen == value))
    }

    fn arc(&self, value: &A, arc: &Element<A>) -> f64 {
        arc.mean(|seen| f64::from(seen == value))
    }
}

/// A histogram over numbers, smoothed by eq. 150: half the weight stays in a bin and a quarter goes to each side.
///
/// ```
/// use turnsight_fdg::Bins;
///
/// let hue = Bins::circular(10.0, 360.0);
/// assert_eq!([5.0, 15.0, 355.0, 25.0].map(|other| hue.weight(2.0, other)), [0.5, 0.25, 0.25, 0.0]);
/// assert_eq!(Bins::linear(10.0).weight(2.0, 355.0), 0.0);
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bins {
    width: f64,
    around: Option<f64>,
}

impl Bins {
    /// Bins of this width along a line.
    pub fn linear(width: f64) -> Self {
        Self { width, around: None }
    }

    /// Bins around a circle. The width is adjusted so that a whole number of them, at least three, fits.
    pub fn circular(width: f64, period: f64) -> Self {
        let count = (period / width).round().max(3.0);
        Self { width: period / count, around: Some(count) }
    }

    /// What one observation of `seen` adds to the bin of `value`.
    pub fn weight(&self, value: f64, seen: f64) -> f64 {
        let apart = ((value / self.width).floor() - (seen / self.width).floor()).abs();
        match self.around.map_or(apart, |count| (apart % count).min(count - apart % count)) {
            0.0 => 0.5,
            1.0 => 0.25,
            _ => 0.0,
        }
    }
}

impl Densities<f64, f64> for Bins {
    fn vertex(&self, value: &f64, vertex: &Element<f64>) -> f64 {
        vertex.mean(|seen| self.weight(*value, *seen))
    }

    fn arc(&self, value: &f64, arc: &Element<f64>) -> f64 {
        self.vertex(value, arc)
    }
}
