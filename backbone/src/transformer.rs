//! The vision transformer.

use rten_simd::{SimdOp, SimdUnaryOp};
use rten_vecmath::{Gelu, Normalize, NormalizeOptions, Sum, SumSquareSub};

use crate::attention::attend;
use crate::embedding::{Embedding, PATCH};
use crate::linear::Linear;
use crate::weights::{Layer, Norm, Weights};

const EPSILON: f32 = 1e-6;

/// The network with its weights. It can be shared between threads.
pub struct Backbone {
    embedding: Embedding,
    layers: Vec<Layer<Linear>>,
    norm: Norm,
}

impl std::fmt::Debug for Backbone {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.debug_struct("Backbone").field("width", &self.width()).finish_non_exhaustive()
    }
}

fn normalise(tokens: &[f32], [scales, shifts]: &Norm, output: &mut Vec<f32>) {
    tokens.clone_into(output);
    for token in output.chunks_mut(scales.len()) {
        let mean = Sum::new(token).dispatch() / scales.len() as f32;
        let variance = SumSquareSub::new(token, mean).dispatch() / scales.len() as f32;
        let options = NormalizeOptions {
            pre_scale_bias: mean,
            scale: 1.0 / (variance + EPSILON).sqrt(),
            element_scale: Some(scales),
            bias: 0.0,
            element_bias: Some(shifts),
        };
        Normalize::new_mut(token, options).dispatch();
    }
}

fn add(sums: &mut [f32], values: &[f32]) {
    sums.iter_mut().zip(values).for_each(|(sum, value)| *sum += value);
}

impl Backbone {
    pub(crate) fn new(Weights { projection, class, positions, layers, norm }: Weights) -> Self {
        let packed = |Layer { norms, linears }| Layer { norms, linears: linears.map(Linear::new) };
        let embedding = Embedding { projection: Linear::new(projection), class, positions };
        Self { embedding, layers: layers.into_iter().map(packed).collect(), norm }
    }

    /// The length of a token.
    pub fn width(&self) -> usize {
        self.embedding.class.len()
    }

    /// The class token and then each patch's, row by row, of an sRGB picture that is `columns` patches wide. The time is about
    /// linear in the patches up to a few hundred, and then quadratic.
    ///
    /// # Panics
    ///
    /// If the pixels do not fill one or more whole rows of patches.
    pub fn tokens(&self, pixels: &[[u8; 3]], columns: usize) -> Vec<f32> {
        assert!(!pixels.is_empty() && pixels.len().is_multiple_of(columns * PATCH * PATCH), "expected whole patches");
        let mut tokens = self.embedding.tokens(pixels, columns);
        let (mut narrow, mut triples, mut hidden) = (Vec::new(), Vec::new(), Vec::new());
        let mut change = Vec::new();
        for Layer { norms, linears: [split, join, widen, shrink] } in &self.layers {
            normalise(&tokens, &norms[0], &mut narrow);
            split.apply(&mut narrow, &mut triples);
            attend(&triples, self.width(), &mut narrow);
            join.apply(&mut narrow, &mut change);
            add(&mut tokens, &change);
            normalise(&tokens, &norms[1], &mut narrow);
            widen.apply(&mut narrow, &mut hidden);
            Gelu {}.map_mut(&mut hidden);
            shrink.apply(&mut hidden, &mut change);
            add(&mut tokens, &change);
        }
        normalise(&tokens, &self.norm, &mut narrow);
        narrow
    }
}
