//! Runs the small convolutional networks that are built into Turnsight.
//!
//! A [`Network`] is a list of convolutions, each of which reads an earlier [`Map`] and makes a new one. Weights are
//! bytes and values are 16-bit integers, so sums are exact and every processor gives the same result. AVX2 is used
//! where there is any. `assets/training/network.py` writes the files.

mod convolve;
mod lanes;
mod layer;
mod map;

use self::layer::Layer;
pub use self::map::Map;

/// A list of layers with their weights.
#[derive(Debug)]
pub struct Network {
    layers: Vec<Layer>,
}

impl Network {
    /// Reads a network's file; `None` if it is not one, or if its layers do not fit together.
    pub fn parse(bytes: &[u8]) -> Option<Self> {
        let (mut rest, mut layers) = (bytes.strip_prefix(b"TSN1")?, Vec::<Layer>::new());
        while !rest.is_empty() {
            layers.push(Layer::parse(&mut rest)?);
        }
        let widths: Vec<usize> = [layers.first()?.inputs].into_iter().chain(layers.iter().map(|it| it.width)).collect();
        let fits = |(number, layer): (usize, &Layer)| {
            let width = |map: usize| widths[..=number].get(map).copied();
            width(layer.source) == Some(layer.inputs) && layer.add.is_none_or(|add| width(add) == Some(layer.width))
        };
        layers.iter().enumerate().all(fits).then_some(Self { layers })
    }

    /// The last layer's map. Linear in the number of cells.
    ///
    /// # Panics
    /// If the input has another number of channels than the network takes.
    pub fn run(&self, input: Map) -> Map {
        assert_eq!(input.channels(), self.layers[0].inputs, "the input must fit the network");
        let mut maps = vec![input];
        for layer in &self.layers {
            let pooled = layer.pooled.then(|| maps[layer.source].mean());
            let source = pooled.as_ref().unwrap_or(&maps[layer.source]);
            maps.push(convolve::fastest(layer, source, layer.add.map(|add| &maps[add])));
        }
        maps.swap_remove(self.layers.len())
    }
}
