//! MobileNetV4-small (Qin et al., 2024), without its last stage, which knows kinds of things and does not help to
//! tell two of a kind apart.
//!
//! It runs in 16-bit integers, since bytes leave errors of a tenth in its maps. Its channels differ a hundredfold in size, so each is kept in a unit of its own, which its batch
//! normalisation gives (Nagel et al., 2019).

use std::sync::OnceLock;

use serde::{Deserialize, Serialize};
use turnsight_network::{self as network, Network, Shape, Writer};

use crate::interface::{Backbone, Map, Pretrained, Published, standardised};
use crate::linear::transposed;
use crate::tensors::Tensors;

/// What batch normalisation adds to a variance.
const EPSILON: f32 = 1e-5;
/// The layers that are given as maps. The first has a cell for every 8 × 8 pixels.
const MAPS: [&str; 3] = ["blocks.2.0.pw_exp", "blocks.2.2.pw_exp", "blocks.3.0.pw_exp"];
/// The layers that halve the map.
const STRIDED: [&str; 4] = ["stem", "blocks.0.0", "blocks.1.0", "blocks.2.0.dw_mid"];
/// The plain convolutions that it starts with.
const PLAIN: [&str; 5] = ["stem", "blocks.0.0", "blocks.0.1", "blocks.1.0", "blocks.1.1"];
/// The parts that an inverted bottleneck may have: their names, and whether they are rectified.
const PARTS: [(&str, bool); 4] = [("dw_start", false), ("pw_exp", true), ("dw_mid", true), ("pw_proj", false)];
/// The bottlenecks of a stage. All but the first add to the map before them.
const BOTTLENECKS: usize = 6;
/// A channel's unit is the value that it has at so many deviations from its mean, over that.
const DEVIATIONS: f32 = 4.0;
const UNITS: f32 = 3.0;
/// No unit is under this share of its layer's mean one.
const LEAST_UNIT: f32 = 0.1;
/// A pixel has a fourth channel of zeros, since channels are read in pairs.
const INPUTS: usize = 4;
/// The pixels along a cell of its coarsest map.
const GRAIN: usize = 16;

/// MobileNetV4-small. Its maps are three wide layers from its middle, which know colour, print and parts.
#[derive(Serialize, Deserialize)]
pub struct MobileNet {
    #[serde(with = "serde_bytes")]
    file: Vec<u8>,
    maps: Vec<Output>,
    #[serde(skip)]
    network: OnceLock<Network>,
}

/// One of the network's maps.
#[derive(Serialize, Deserialize)]
struct Output {
    number: usize,
    /// What a step of each channel is worth.
    steps: Vec<f32>,
}

impl std::fmt::Debug for MobileNet {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.write_str(Self::PUBLISHED.name)
    }
}

/// A convolution with its batch normalisation taken in.
struct Layer {
    name: String,
    shape: Shape,
    /// `[output][y][x][input]`.
    weights: Vec<f32>,
    biases: Vec<f32>,
    /// The mean and the standard deviation of each output before any rectifier, as they were in training.
    usual: Vec<[f32; 2]>,
}

impl Layer {
    /// Reads one whose source has so many channels.
    fn parse(tensors: &Tensors, name: String, is_rectified: bool, channels: usize) -> Result<Self, String> {
        let (filters, norm) = match &*name {
            "stem" => ("conv_stem".to_owned(), "bn1".to_owned()),
            _ => (format!("{name}.conv"), format!("{name}.{}", if PLAIN.contains(&&*name) { "bn1" } else { "bn" })),
        };
        let is_depthwise = name.contains("dw_");
        let shifts =
            tensors.values(&format!("{norm}.bias"), |count| count > 1 && (!is_depthwise || count == channels))?;
        let (inputs, outputs) = (if is_depthwise { 1 } else { channels }, shifts.len());
        let kernel_of = |count: usize| [1, 3, 5].into_iter().find(|side| side * side * inputs * outputs == count);
        let filters = tensors.values(&format!("{filters}.weight"), |count| kernel_of(count).is_some())?;
        let kernel = kernel_of(filters.len()).expect("it was checked");
        let part = |part: &str| tensors.values(&format!("{norm}.{part}"), |count| count == outputs);
        let (scales, means, variances) = (part("weight")?, part("running_mean")?, part("running_var")?);
        let (stride, padded) =
            (if STRIDED.contains(&&*name) { 2 } else { 1 }, if name == "stem" { INPUTS } else { inputs });
        let shape = Shape { inputs: padded, kernel, stride, add: None, is_rectified };
        let mut layer = Self { name, shape, weights: Vec::new(), biases: Vec::new(), usual: Vec::new() };
        for (output, filter) in filters.chunks(kernel * kernel * inputs).enumerate() {
            let gain = scales[output] / (variances[output] + EPSILON).sqrt();
            for tap in transposed(filter, inputs).chunks(inputs) {
                layer.weights.extend((0..padded).map(|input| tap.get(input).map_or(0.0, |weight| weight * gain)));
            }
            layer.biases.push(shifts[output] - gain * means[output]);
            layer.usual.push([shifts[output], gain.abs() * variances[output].sqrt()]);
        }
        Ok(layer)
    }

    /// Makes it read values in the units `before`, and write them in those `after`.
    fn convert(&mut self, before: &[f32], after: &[f32]) {
        let filters = self.weights.chunks_mut(self.shape.kernel.pow(2) * self.shape.inputs);
        for (output, (filter, bias)) in filters.zip(&mut self.biases).enumerate() {
            let read = if self.shape.inputs == 1 { &before[output..=output] } else { before };
            filter.iter_mut().zip(read.iter().cycle()).for_each(|(weight, unit)| *weight *= unit / after[output]);
            *bias /= after[output];
        }
    }
}

/// The unit of each channel of the sum of some layers.
fn units(layers: &[&Layer]) -> Vec<f32> {
    let unit = |channel: usize| {
        let mean: f32 = layers.iter().map(|it| it.usual[channel][0]).sum();
        let reach = DEVIATIONS * layers.iter().map(|it| it.usual[channel][1].powi(2)).sum::<f32>().sqrt();
        (reach + if layers[0].shape.is_rectified { mean.max(-0.5 * reach) } else { mean.abs() }) / UNITS
    };
    let units = Vec::from_iter((0..layers[0].biases.len()).map(unit));
    let least = LEAST_UNIT * units.iter().sum::<f32>() / units.len() as f32 + f32::MIN_POSITIVE;
    units.into_iter().map(|unit| unit.max(least)).collect()
}

fn layers(tensors: &Tensors) -> Result<Vec<Layer>, String> {
    let parts = (0..=BOTTLENECKS).flat_map(|number| {
        let block = format!("blocks.{}.{}", 2 + number / BOTTLENECKS, number % BOTTLENECKS);
        PARTS.map(|(part, is_rectified)| (format!("{block}.{part}"), is_rectified))
    });
    let parts = parts.filter(|(name, _)| name.contains("pw_") || tensors.has(&format!("{name}.bn.bias")));
    let mut layers: Vec<Layer> = Vec::new();
    for (name, is_rectified) in PLAIN.map(|name| (name.to_owned(), true)).into_iter().chain(parts) {
        let is_last = name == MAPS[MAPS.len() - 1];
        layers.push(Layer::parse(tensors, name, is_rectified, layers.last().map_or(3, |last| last.biases.len()))?);
        if is_last {
            break;
        }
    }
    Ok(layers)
}

impl Pretrained for MobileNet {
    const PUBLISHED: &'static Published = &Published {
        name: "timm/mobilenetv4_conv_small.e2400_r224_in1k",
        revision: "331fb803779522b685cf942e15f914fb6741c1eb",
        sha256: "7a7102ec18f62bbfb555b6fe829bbb5af749516b84174926c29ffdfdfc03aec4",
        bytes: 15_223_016,
        variable: "TURNSIGHT_MOBILENET",
    };

    fn parse(tensors: &Tensors) -> Result<Self, String> {
        const MISFIT: &str = "its layers do not fit together";
        let mut layers = layers(tensors)?;
        let mut all_units = Vec::from_iter(layers.iter().map(|layer| units(&[layer])));
        let projections = Vec::from_iter((0..layers.len()).filter(|&it| layers[it].name.ends_with("pw_proj")));
        // Maps that are added must have the same units.
        let added = Vec::from_iter(projections.iter().map(|&it| &layers[it]));
        if added.iter().any(|it| it.biases.len() != added[0].biases.len()) {
            return Err(MISFIT.into());
        }
        let shared = units(&added);
        projections.iter().for_each(|&it| all_units[it].clone_from(&shared));
        projections.windows(2).for_each(|pair| layers[pair[1]].shape.add = Some(pair[0] + 1));
        let (mut writer, mut before, mut maps) = (Writer::default(), &[1.0; INPUTS][..], Vec::new());
        for (layer, after) in layers.iter_mut().zip(&all_units) {
            layer.convert(std::mem::replace(&mut before, after), after);
            let number = writer.add(layer.shape, &layer.weights, &layer.biases);
            if MAPS.contains(&&*layer.name) {
                maps.push(Output { number, steps: after.iter().map(|unit| unit / network::Map::ONE).collect() });
            }
        }
        let file = writer.finish();
        let network = Network::parse(&file).ok_or(MISFIT)?.into();
        Ok(Self { file, maps, network })
    }
}

impl Backbone for MobileNet {
    fn grain(&self) -> usize {
        GRAIN
    }

    fn maps(&self, pixels: &[[u8; 3]], width: usize) -> Vec<Map> {
        self.run(pixels, width, &self.maps)
    }

    fn first_map(&self, pixels: &[[u8; 3]], width: usize) -> Map {
        self.run(pixels, width, &self.maps[..1]).swap_remove(0)
    }
}

impl MobileNet {
    /// Runs until it has the maps that are wanted. Linear in the pixels.
    fn run(&self, pixels: &[[u8; 3]], width: usize, wanted: &[Output]) -> Vec<Map> {
        assert!(width.is_multiple_of(GRAIN) && !pixels.is_empty() && pixels.len().is_multiple_of(GRAIN * width));
        let network = self.network.get_or_init(|| Network::parse(&self.file).expect("it was checked"));
        let levels: [_; 256] = std::array::from_fn(|level| standardised([level as u8; 3]).map(network::Map::fixed));
        let fill = |values: &mut [i16]| {
            for (cell, pixel) in values.as_chunks_mut::<INPUTS>().0.iter_mut().zip(pixels) {
                let value = |channel: usize| levels[usize::from(pixel[channel])][channel];
                *cell = [value(0), value(1), value(2), 0];
            }
        };
        let read = |maps: &[network::Map]| {
            wanted.iter().map(|it| Map::of_fixed(&maps[it.number - 1], &it.steps, true)).collect()
        };
        let count = wanted[wanted.len() - 1].number;
        network.run_first(count, [width, pixels.len() / width], fill, read)
    }
}

#[cfg(test)]
mod tests;
