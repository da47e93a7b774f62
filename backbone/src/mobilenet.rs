//! MobileNetV4-small (Qin et al., 2024), without its last layers, which only serve to name ImageNet's classes.

use std::cell::Cell;

use serde::{Deserialize, Serialize};

use crate::convolution::{Convolution, LANES, Shape};
use crate::interface::{Backbone, Map, Pretrained, Published, standardised};
use crate::linear::add;
use crate::tensors::Tensors;

/// What batch normalisation adds to a variance.
const EPSILON: f32 = 1e-5;
/// The layers that are given as maps. The first has a cell for every 8 × 8 pixels.
const MAPS: [&str; 4] = ["blocks.2.0.pw_exp", "blocks.1.0", "blocks.3.0.pw_exp", "blocks.3.5.pw_proj"];
/// The layers that halve the map.
const STRIDED: [&str; 5] = ["stem", "blocks.0.0", "blocks.1.0", "blocks.2.0.dw_mid", "blocks.3.0.dw_mid"];
/// The plain convolutions that it starts with.
const PLAIN: [&str; 5] = ["stem", "blocks.0.0", "blocks.0.1", "blocks.1.0", "blocks.1.1"];
/// The parts that an inverted bottleneck may have: their names, and whether they are rectified.
const PARTS: [(&str, bool); 4] = [("dw_start", false), ("pw_exp", true), ("dw_mid", true), ("pw_proj", false)];

thread_local! {
    /// What a run writes, kept for the next.
    static BUFFERS: Cell<([Map; 2], [Vec<f32>; 2])> = Cell::default();
}

/// MobileNetV4-small. Its maps are two early layers, which know colour and print, and two late ones.
#[derive(Serialize, Deserialize)]
pub struct MobileNet(Vec<Block>);

impl std::fmt::Debug for MobileNet {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.write_str(Self::PUBLISHED.name)
    }
}

/// Convolutions in a row, each with the number of the map that it gives, if any.
#[derive(Serialize, Deserialize)]
struct Block {
    layers: Vec<(Convolution, Option<usize>)>,
    /// Whether its input is added to its output.
    is_residual: bool,
}

/// Reads a convolution of so many `channels` with its batch normalisation, and leaves there the number that it puts out.
fn layer(tensors: &Tensors, name: &str, is_rectified: bool, channels: &mut usize) -> Result<Convolution, String> {
    let (filters, norm) = match name {
        "stem" => ("conv_stem".to_owned(), "bn1".to_owned()),
        _ => (format!("{name}.conv"), format!("{name}.{}", if PLAIN.contains(&name) { "bn1" } else { "bn" })),
    };
    let is_depthwise = name.contains("dw_");
    let fits = |count: usize| count > 1 && (!is_depthwise || count == *channels && count.is_multiple_of(LANES));
    let mut biases = tensors.values(&format!("{norm}.bias"), fits)?;
    let (inputs, outputs) = (if is_depthwise { 1 } else { *channels }, biases.len());
    let kernel_of = |count: usize| [1, 3, 5].into_iter().find(|side| side * side * inputs * outputs == count);
    let mut weights = tensors.values(&format!("{filters}.weight"), |count| kernel_of(count).is_some())?;
    let kernel = kernel_of(weights.len()).expect("it was checked");
    let part = |part: &str| tensors.values(&format!("{norm}.{part}"), |count| count == outputs);
    let (scales, means, variances) = (part("weight")?, part("running_mean")?, part("running_var")?);
    for (output, filter) in weights.chunks_mut(kernel * kernel * inputs).enumerate() {
        let gain = scales[output] / (variances[output] + EPSILON).sqrt();
        filter.iter_mut().for_each(|weight| *weight *= gain);
        biases[output] -= gain * means[output];
    }
    *channels = outputs;
    let stride = if STRIDED.contains(&name) { 2 } else { 1 };
    Ok(Convolution::new(&weights, biases, Shape { inputs, kernel, stride, is_rectified }))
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
        let bottleneck = |number: usize| {
            let parts = PARTS
                .map(|(part, is_rectified)| (format!("blocks.{}.{}.{part}", 2 + number / 6, number % 6), is_rectified));
            parts
                .into_iter()
                .filter(|(name, _)| name.contains("pw_") || tensors.has(&format!("{name}.bn.bias")))
                .collect()
        };
        let plain = PLAIN.map(|name| (name.to_owned(), true)).to_vec();
        let (mut channels, mut blocks) = (3, Vec::new());
        for names in [plain].into_iter().chain((0..12).map(bottleneck)) {
            let (before, mut layers) = (channels, Vec::new());
            for (name, is_rectified) in &names {
                layers
                    .push((layer(tensors, name, *is_rectified, &mut channels)?, MAPS.iter().position(|it| it == name)));
            }
            let is_strided = names.iter().any(|(name, _)| STRIDED.contains(&name.as_str()));
            blocks.push(Block { layers, is_residual: channels == before && !is_strided });
        }
        Ok(Self(blocks))
    }
}

impl Backbone for MobileNet {
    fn side(&self) -> usize {
        128
    }

    fn grain(&self) -> usize {
        32
    }

    fn maps(&self, pixels: &[[u8; 3]], width: usize) -> Vec<Map> {
        self.run(pixels, width, MAPS.len())
    }

    fn first_map(&self, pixels: &[[u8; 3]], width: usize) -> Map {
        self.run(pixels, width, 1).swap_remove(0)
    }
}

impl MobileNet {
    /// Runs until it has the first `wanted` maps. Linear in the pixels.
    fn run(&self, pixels: &[[u8; 3]], width: usize, wanted: usize) -> Vec<Map> {
        assert!(width.is_multiple_of(32) && !pixels.is_empty() && pixels.len().is_multiple_of(32 * width));
        let ([mut input, mut output], mut scratch) = BUFFERS.take();
        (input.columns, input.channels) = (width, 3);
        input.values.resize(3 * pixels.len(), 0.0);
        input.values.as_chunks_mut().0.iter_mut().zip(pixels).for_each(|(cell, &pixel)| *cell = standardised(pixel));
        let mut maps = vec![Map::default(); MAPS.len()];
        for Block { layers, is_residual } in &self.0 {
            if maps[..wanted].iter().all(|map| !map.values.is_empty()) {
                break;
            }
            let skipped = is_residual.then(|| input.values.clone());
            for (number, (layer, map)) in layers.iter().enumerate() {
                layer.apply(&input, &mut output, &mut scratch);
                std::mem::swap(&mut input, &mut output);
                if let Some(skipped) = skipped.as_ref().filter(|_| number + 1 == layers.len()) {
                    add(&mut input.values, skipped);
                }
                if let Some(map) = *map {
                    maps[map] = input.clone();
                }
            }
        }
        BUFFERS.set(([input, output], scratch));
        maps
    }
}
