//! Runs small convolutional networks in integers.
//!
//! A [`Network`] is a list of convolutions, each of which reads an earlier [`Map`] and makes a new one. Weights have 8
//! or 16 bits, and so have the values while they are read. Sums are exact, so every processor gives the same result, whether
//! it has AVX-512, AVX2 or neither. `tools/training/network.py` writes the built-in files, and [`Writer`] others.

mod convolve;
mod depthwise;
mod instructions;
mod layer;
mod map;
mod writer;

use std::cell::Cell;

use self::convolve::{Convolution, Scratch};
use self::layer::Layer;
pub use self::map::Map;
pub use self::writer::{Shape, Writer};

const MAGIC: &[u8] = b"TSN1";

thread_local! {
    /// What a run writes, kept for the next.
    static BUFFERS: Cell<(Vec<Map>, Map, Scratch)> = Cell::default();
}

/// A list of layers with their weights.
#[derive(Debug)]
pub struct Network {
    layers: Vec<Layer>,
}

impl Network {
    /// Reads a network's file; `None` if it is not one, or if its layers do not fit together.
    pub fn parse(bytes: &[u8]) -> Option<Self> {
        let (mut rest, mut layers) = (bytes.strip_prefix(MAGIC)?, Vec::<Layer>::new());
        while !rest.is_empty() {
            let is_rectified = |map: usize| layers.get(map.wrapping_sub(1)).is_some_and(|layer| !layer.linear);
            layers.push(Layer::parse(&mut rest, is_rectified)?);
        }
        let widths: Vec<usize> = [layers.first()?.inputs].into_iter().chain(layers.iter().map(|it| it.width)).collect();
        let fits = |(number, layer): (usize, &Layer)| {
            let width = |map: usize| widths[..=number].get(map).copied();
            width(layer.source) == Some(layer.inputs) && layer.add.is_none_or(|add| width(add) == Some(layer.width))
        };
        layers.iter().enumerate().all(fits).then_some(Self { layers })
    }

    /// Lets `fill` write all values of an input of this width and height, and gives the last layer's map to `read`.
    /// Linear in the number of cells. Once a thread has run on as large an input, it allocates nothing.
    pub fn run<T>(&self, size: [usize; 2], fill: impl FnOnce(&mut [i16]), read: impl FnOnce(&Map) -> T) -> T {
        self.run_first(self.layers.len(), size, fill, |maps| read(&maps[maps.len() - 1]))
    }

    /// The same for its first `count` layers, whose maps are all given to `read`.
    pub fn run_first<T>(
        &self,
        count: usize,
        size: [usize; 2],
        fill: impl FnOnce(&mut [i16]),
        read: impl FnOnce(&[Map]) -> T,
    ) -> T {
        let (mut maps, mut mean, mut scratch) = BUFFERS.take();
        maps.resize_with(maps.len().max(self.layers.len() + 1), Map::default);
        maps[0].reshape(size, self.layers[0].inputs);
        fill(maps[0].values_mut());
        for (number, layer) in self.layers[..count].iter().enumerate() {
            let (earlier, later) = maps.split_at_mut(number + 1);
            if layer.pooled {
                mean.average(&earlier[layer.source]);
            }
            let (source, added) =
                (if layer.pooled { &mean } else { &earlier[layer.source] }, layer.add.map(|it| &earlier[it]));
            instructions::fastest(Convolution { layer, source, added, scratch: &mut scratch, result: &mut later[0] });
        }
        let outcome = read(&maps[1..=count]);
        BUFFERS.set((maps, mean, scratch));
        outcome
    }
}
