//! SAM's decoder: a prompt's tokens and the picture's attend to each other, and each mask's token then reads the picture.

use std::f32::consts::TAU;

use rten_simd::SimdUnaryOp;
use rten_vecmath::Gelu;
use serde::{Deserialize, Serialize};

use crate::attention::{Norm, attend, normalise};
use crate::linear::{Linear, add, rectify, transposed};
use crate::tensors::Tensors;

const HEADS: usize = 8;
const MASKS: usize = 4;
/// A prompt's tokens follow one that says whether there is an object, one for the trust, and those of the masks.
const TRUST_TOKEN: usize = 1;
const FIRST_MASK: usize = 2;

/// What is asked for, in shares of the picture's width and height.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Prompt {
    /// What is at this point.
    Point([f32; 2]),
    /// What fills this box: left, top, right and bottom.
    Box([f32; 4]),
}

/// An outline.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Mask {
    /// The log-odds of being inside, on a square grid with a cell for every 4 × 4 pixels.
    pub odds: Vec<f32>,
    /// The IoU with the true outline that the network expects.
    pub trust: f32,
}

/// The layers to queries, keys and values, the one from the attention, and the normalisation after that is added.
#[derive(Serialize, Deserialize)]
struct Attention([Linear; 4], Norm);

/// Layers with a rectifier between each two.
#[derive(Serialize, Deserialize)]
struct Perceptron(Vec<Linear>);

#[derive(Serialize, Deserialize)]
struct Layer {
    among_prompt: Attention,
    to_picture: Attention,
    perceptron: (Perceptron, Norm),
    to_prompt: Attention,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Decoder {
    /// From each of the encoder's stages, and for the first two of those a further one.
    necks: Vec<Vec<Linear>>,
    /// What is added to each of the picture's tokens.
    offset: Vec<f32>,
    /// The waves that stand for a place: a row for x, and one for y.
    waves: Vec<f32>,
    /// The tokens that each prompt starts with, and the one that it ends with.
    first_tokens: Vec<f32>,
    last_token: Vec<f32>,
    /// What is added to a point outside, to one inside, and to the two corners of a box.
    kinds: Vec<f32>,
    layers: Vec<Layer>,
    last: Attention,
    /// Each makes four tokens of one.
    enlargers: [Linear; 2],
    enlarged_norm: Norm,
    readers: Vec<Perceptron>,
    trust: Perceptron,
}

/// What all prompts for one picture share.
pub(super) struct Features {
    /// Those of the first three stages.
    levels: [Vec<f32>; 3],
    /// The place of each token of the last of those.
    places: Vec<f32>,
}

fn sum(first: &[f32], second: &[f32]) -> Vec<f32> {
    first.iter().zip(second).map(|(a, b)| a + b).collect()
}

impl Attention {
    fn parse(tensors: &Tensors, name: &str, norm: &str, [width, inner]: [usize; 2]) -> Result<Self, String> {
        let [query, key, value] =
            ["q", "k", "v"].map(|part| tensors.linear(&format!("{name}.{part}_proj"), [width, inner]));
        let output = tensors.linear(&format!("{name}.o_proj"), [inner, width])?;
        Ok(Self([query?, key?, value?, output], tensors.pair(norm, [1, width])?))
    }

    /// The answers to the queries, added to `kept` and normalised.
    fn apply(&self, inputs: [&[f32]; 3], kept: &[f32]) -> Vec<f32> {
        let (inner, projected) = (self.0[0].outputs(), [0, 1, 2].map(|part| self.0[part].of_rows(inputs[part])));
        let mut mixed = vec![0.0; projected[0].len()];
        attend(projected.each_ref().map(|part| (&part[..], inner)), inner, HEADS, &mut mixed);
        let mut answers = self.0[3].of_rows(&mixed);
        add(&mut answers, kept);
        normalise(&answers, &self.1, &mut mixed);
        mixed
    }
}

impl Perceptron {
    /// `widths` are those of its input, of one or two hidden layers and of its output.
    fn parse(tensors: &Tensors, name: &str, widths: &[usize]) -> Result<Self, String> {
        let parts: &[&str] =
            if widths.len() == 3 { &["proj_in", "proj_out"] } else { &["proj_in", "layers.0", "proj_out"] };
        let linear = |(part, shape): (&&str, &[usize])| tensors.linear(&format!("{name}.{part}"), [shape[0], shape[1]]);
        parts.iter().zip(widths.windows(2)).map(linear).collect::<Result<_, _>>().map(Self)
    }

    fn apply(&self, input: &[f32]) -> Vec<f32> {
        self.0[1..].iter().fold(self.0[0].of_rows(input), |mut hidden, linear| {
            rectify(&mut hidden);
            linear.of_rows(&hidden)
        })
    }
}

/// A transposed convolution of 2 × 2, as a layer whose outputs are the four new tokens in a row.
fn enlarger(tensors: &Tensors, name: &str, [inputs, outputs]: [usize; 2]) -> Result<Linear, String> {
    let [weights, biases] = tensors.pair(name, [4 * inputs, outputs])?;
    let by_corner = Vec::from_iter(weights.chunks(4 * outputs).flat_map(|of_input| transposed(of_input, outputs)));
    Ok(Linear::in_floats(&transposed(&by_corner, inputs), biases.repeat(4)))
}

/// Adds to a square grid of tokens of this width the `corners` of one half as fine: four new tokens for each, or one for all.
fn add_enlarged(fine: &mut [f32], width: usize, coarse: &[f32], corners: usize) {
    let side = (fine.len() / width).isqrt();
    for (number, token) in fine.chunks_mut(width).enumerate() {
        let (x, y) = (number % side, number / side);
        add(token, &coarse[((y / 2 * (side / 2) + x / 2) * corners + (y % 2 * 2 + x % 2) % corners) * width..]);
    }
}

impl Decoder {
    /// `first_width` is that of the encoder's first stage.
    pub fn parse(tensors: &Tensors, first_width: usize) -> Result<Self, String> {
        let is_width = |count: usize| count > 0 && count.is_multiple_of(2 * HEADS);
        let width = tensors.values("mask_decoder.iou_token.weight", is_width)?.len();
        let rows = |name: &str, rows: usize| tensors.values(name, |count| count == rows * width);
        let neck = |stage: usize| {
            let first =
                tensors.linear(&format!("vision_encoder.neck.convs.{}", 3 - stage), [first_width << stage, width]);
            let second = || tensors.linear(&format!("mask_decoder.conv_s{stage}"), [width, (width / 8) << stage]);
            [first].into_iter().chain((stage < 2).then(second)).collect::<Result<Vec<_>, _>>()
        };
        let attention = |name: &str, norm: &str, inner: usize| {
            let [name, norm] = [name, norm].map(|part| format!("mask_decoder.transformer.{part}"));
            Attention::parse(tensors, &name, &norm, [width, inner])
        };
        let layer = |number: usize| {
            let own = |part: &str, norm: usize, inner| {
                attention(&format!("layers.{number}.{part}"), &format!("layers.{number}.layer_norm{norm}"), inner)
            };
            let name = format!("mask_decoder.transformer.layers.{number}");
            let perceptron = Perceptron::parse(tensors, &format!("{name}.mlp"), &[width, 8 * width, width])?;
            Ok::<_, String>(Layer {
                among_prompt: own("self_attn", 1, width)?,
                to_picture: own("cross_attn_token_to_image", 2, width / 2)?,
                perceptron: (perceptron, tensors.pair(&format!("{name}.layer_norm3"), [1, width])?),
                to_prompt: own("cross_attn_image_to_token", 4, width / 2)?,
            })
        };
        let head = |name: &str, outputs| {
            Perceptron::parse(tensors, &format!("mask_decoder.{name}"), &[width, width, width, outputs])
        };
        let token = |(name, count): (&str, usize)| rows(&format!("mask_decoder.{name}.weight"), count);
        let first_tokens = [("obj_score_token", 1), ("iou_token", 1), ("mask_tokens", MASKS)].map(token);
        Ok(Self {
            necks: (0..4).map(neck).collect::<Result<_, _>>()?,
            offset: sum(&rows("no_memory_embedding", 1)?, &rows("prompt_encoder.no_mask_embed.weight", 1)?),
            waves: rows("shared_image_embedding.positional_embedding", 1)?,
            first_tokens: first_tokens.into_iter().collect::<Result<Vec<_>, _>>()?.concat(),
            last_token: rows("prompt_encoder.not_a_point_embed.weight", 1)?,
            kinds: rows("prompt_encoder.point_embed.weight", 4)?,
            layers: (0..2).map(layer).collect::<Result<_, _>>()?,
            last: attention("final_attn_token_to_image", "layer_norm_final_attn", width / 2)?,
            enlargers: [
                enlarger(tensors, "mask_decoder.upscale_conv1", [width, width / 4])?,
                enlarger(tensors, "mask_decoder.upscale_conv2", [width / 4, width / 8])?,
            ],
            enlarged_norm: tensors.pair("mask_decoder.upscale_layer_norm", [1, width / 4])?,
            readers: (0..MASKS)
                .map(|it| head(&format!("output_hypernetworks_mlps.{it}"), width / 8))
                .collect::<Result<_, _>>()?,
            trust: head("iou_prediction_head", MASKS)?,
        })
    }

    /// The token for a point of the unit square.
    fn place(&self, [x, y]: [f32; 2]) -> Vec<f32> {
        let (across, down) = self.waves.split_at(self.waves.len() / 2);
        let angles =
            across.iter().zip(down).map(|(across, down)| TAU * ((2.0 * x - 1.0) * across + (2.0 * y - 1.0) * down));
        angles.clone().map(f32::sin).chain(angles.map(f32::cos)).collect()
    }

    pub fn features(&self, stages: Vec<Vec<f32>>) -> Features {
        let narrowed =
            |stage: usize| self.necks[stage].iter().fold(stages[stage].clone(), |it, linear| linear.of_rows(&it));
        let (width, mut levels) = (self.offset.len(), [0, 1, 2].map(narrowed));
        add_enlarged(&mut levels[2], width, &narrowed(3), 1);
        levels[2].chunks_mut(width).for_each(|token| add(token, &self.offset));
        let side = (levels[2].len() / width).isqrt();
        let centre = |cell: usize| [cell % side, cell / side].map(|place| (place as f32 + 0.5) / side as f32);
        Features { levels, places: (0..side * side).flat_map(|cell| self.place(centre(cell))).collect() }
    }

    pub fn masks(&self, Features { levels, places }: &Features, prompt: Prompt) -> Vec<Mask> {
        let width = self.offset.len();
        let token = |point: [f32; 2], kind: usize| sum(&self.place(point), &self.kinds[kind * width..]);
        let asked = match prompt {
            Prompt::Point(point) => token(point, 1),
            Prompt::Box([left, top, right, bottom]) => [token([left, top], 2), token([right, bottom], 3)].concat(),
        };
        let start = [&self.first_tokens[..], &asked, &self.last_token].concat();
        let (mut tokens, mut picture) = (start.clone(), levels[2].clone());
        for (number, Layer { among_prompt, to_picture, perceptron, to_prompt }) in self.layers.iter().enumerate() {
            let (placed, kept) =
                if number == 0 { (start.clone(), &[][..]) } else { (sum(&tokens, &start), &tokens[..]) };
            tokens = among_prompt.apply([&placed, &placed, &tokens], kept);
            let seen = sum(&picture, places);
            tokens = to_picture.apply([&sum(&tokens, &start), &seen, &picture], &tokens);
            normalise(&sum(&tokens, &perceptron.0.apply(&tokens)), &perceptron.1, &mut tokens);
            picture = to_prompt.apply([&seen, &sum(&tokens, &start), &tokens], &picture);
        }
        tokens = self.last.apply([&sum(&tokens, &start), &sum(&picture, places), &picture], &tokens);

        let [mut fine, mut middle] = [levels[0].clone(), levels[1].clone()];
        add_enlarged(&mut middle, width / 4, &self.enlargers[0].of_rows(&picture), 4);
        normalise(&middle, &self.enlarged_norm, &mut picture);
        Gelu {}.map_mut(&mut picture);
        add_enlarged(&mut fine, width / 8, &self.enlargers[1].of_rows(&picture), 4);
        Gelu {}.map_mut(&mut fine);
        let readers =
            self.readers.iter().zip(tokens.chunks(width).skip(FIRST_MASK)).flat_map(|(it, token)| it.apply(token));
        let odds = Linear::in_floats(&Vec::from_iter(readers), vec![0.0; MASKS]).of_rows(&fine);
        let mask = |(number, trust): (usize, f32)| Mask {
            odds: odds[number..].iter().step_by(MASKS).copied().collect(),
            trust: 1.0 / (1.0 + (-trust).exp()),
        };
        self.trust.apply(&tokens[TRUST_TOKEN * width..][..width]).into_iter().enumerate().map(mask).collect()
    }
}
