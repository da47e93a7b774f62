//! The random graph generator of section 4.6.
//!
//! ```
//! use turnsight_fdg::random::Generator;
//!
//! let mut generator = Generator::new(1);
//! let model = generator.model(27, 108);
//! let (view, labels) = generator.view(&model, 21, 2);
//! assert_eq!((model.arcs().len(), view.order()), (108, 6));
//! let kept = view.vertices().zip(&labels).filter(|(value, label)| *value == model.vertex(**label));
//! assert_eq!(kept.count(), 4);
//! ```

use turnsight_graphs::AttributedGraph;

/// Values are whole numbers below this.
const VALUES: u32 = 1000;

/// A seeded source of model graphs and of damaged views of them.
#[derive(Clone, Debug)]
pub struct Generator(fastrand::Rng);

impl Generator {
    /// The same seed gives the same graphs.
    pub fn new(seed: u64) -> Self {
        Self(fastrand::Rng::with_seed(seed))
    }

    /// A graph with `vertices` vertices and `arcs` arcs (or all there can be), with values from 0 to 999.
    pub fn model(&mut self, vertices: usize, arcs: usize) -> AttributedGraph<u32, u32> {
        let mut graph = AttributedGraph::from_parts((0..vertices).map(|_| self.0.u32(..VALUES)), []);
        let pairs = (0..vertices).flat_map(|from| (0..vertices).map(move |to| (from, to)));
        let mut pairs: Vec<_> = pairs.filter(|(from, to)| from != to).collect();
        self.0.shuffle(&mut pairs);
        for (from, to) in pairs.into_iter().take(arcs) {
            graph.add_arc(from, to, self.0.u32(..VALUES));
        }
        graph
    }

    /// The model without `deleted` of its vertices, and with other values on `distorted` of the rest, in random
    /// order. Also returns which vertex of the model each one is.
    pub fn view(
        &mut self,
        model: &AttributedGraph<u32, u32>,
        deleted: usize,
        distorted: usize,
    ) -> (AttributedGraph<u32, u32>, Vec<usize>) {
        let mut kept: Vec<_> = model.vertices().copied().enumerate().collect();
        self.0.shuffle(&mut kept);
        kept.truncate(model.order().saturating_sub(deleted));
        for (_, value) in kept.iter_mut().take(distorted) {
            *value = (*value % VALUES + self.0.u32(1..VALUES)) % VALUES;
        }
        self.0.shuffle(&mut kept);
        let (labels, values): (Vec<usize>, Vec<u32>) = kept.into_iter().unzip();
        let place = |vertex| labels.iter().position(|&label| label == vertex);
        let arcs = model.arcs().filter_map(|(from, to, &value)| Some((place(from)?, place(to)?, value)));
        (AttributedGraph::from_parts(values, arcs), labels)
    }
}
