//! Reading `model.safetensors`, and rounding most of it to bytes.

use safetensors::{Dtype, SafeTensors};
use serde::{Deserialize, Serialize};

use crate::embedding::PATCH;
use crate::linear::{BLOCK, Plain};

/// So many of the first layers stay in floats. Rounding them too takes the worst token's cosine from 0.997 to 0.97.
const EXACT_LAYERS: usize = 2;

/// The scales and the shifts of a layer normalisation.
pub(crate) type Norm = [Vec<f32>; 2];

#[derive(Serialize, Deserialize)]
pub(crate) struct Layer<L> {
    pub norms: [Norm; 2],
    /// To queries, keys and values; from the attention; into the perceptron; and out of it.
    pub linears: [L; 4],
}

#[derive(Serialize, Deserialize)]
pub(crate) struct Weights {
    pub projection: Plain,
    pub class: Vec<f32>,
    pub positions: Vec<f32>,
    pub layers: Vec<Layer<Plain>>,
    pub norm: Norm,
}

struct File<'a>(SafeTensors<'a>);

impl File<'_> {
    fn values(&self, name: &str, fits: impl Fn(usize) -> bool) -> Result<Vec<f32>, String> {
        let tensor = self.0.tensor(name).ok().filter(|it| it.dtype() == Dtype::F32 && fits(it.data().len() / 4));
        let tensor = tensor.ok_or_else(|| format!("its {name} is missing or has another shape"))?;
        Ok(tensor.data().as_chunks().0.iter().map(|&bytes| f32::from_le_bytes(bytes)).collect())
    }

    /// The weights and the biases of a layer with so many inputs and outputs.
    fn pair(&self, name: &str, [inputs, outputs]: [usize; 2]) -> Result<[Vec<f32>; 2], String> {
        let part = |part: &str, count: usize| self.values(&format!("{name}.{part}"), |length| length == count);
        Ok([part("weight", inputs * outputs)?, part("bias", outputs)?])
    }

    /// The same, with the factor that follows each output taken into them.
    fn scaled(&self, name: &str, shape: [usize; 2], scale: &str) -> Result<[Vec<f32>; 2], String> {
        let ([mut weights, mut biases], factors) = (self.pair(name, shape)?, self.values(scale, |it| it == shape[1])?);
        for ((row, bias), factor) in weights.chunks_mut(shape[0]).zip(&mut biases).zip(factors) {
            row.iter_mut().chain([bias]).for_each(|value| *value *= factor);
        }
        Ok([weights, biases])
    }

    fn layer(&self, number: usize, width: usize) -> Result<Layer<Plain>, String> {
        let name = |part: &str| format!("encoder.layer.{number}.{part}");
        let (hidden, mut triple) =
            (self.values(&name("mlp.fc1.bias"), fills_blocks)?.len(), <[Vec<f32>; 2]>::default());
        for part in ["query", "key", "value"] {
            let pair = self.pair(&name(&format!("attention.attention.{part}")), [width; 2])?;
            triple.iter_mut().zip(pair).for_each(|(all, own)| all.extend(own));
        }
        let pairs = [
            triple,
            self.scaled(&name("attention.output.dense"), [width; 2], &name("layer_scale1.lambda1"))?,
            self.pair(&name("mlp.fc1"), [width, hidden])?,
            self.scaled(&name("mlp.fc2"), [hidden, width], &name("layer_scale2.lambda1"))?,
        ];
        let plain = |[weights, biases]: [Vec<f32>; 2]| match number < EXACT_LAYERS {
            true => Plain::in_floats(&weights, biases),
            false => Plain::in_bytes(weights, biases),
        };
        let norms = [self.pair(&name("norm1"), [1, width])?, self.pair(&name("norm2"), [1, width])?];
        Ok(Layer { norms, linears: pairs.map(plain) })
    }
}

fn fills_blocks(count: usize) -> bool {
    count > 0 && count.is_multiple_of(BLOCK)
}

impl Weights {
    /// The sizes are taken from the file. The error says what is wrong with it.
    pub fn parse(bytes: &[u8]) -> Result<Self, String> {
        let file = File(SafeTensors::deserialize(bytes).map_err(|_| "it is no safetensors file")?);
        let class = file.values("embeddings.cls_token", fills_blocks)?;
        let width = class.len();
        let is_grid = |count: usize| count > width && (count / width - 1).isqrt().pow(2) * width + width == count;
        let [weights, biases] = file.pair("embeddings.patch_embeddings.projection", [3 * PATCH * PATCH, width])?;
        let layers = (0..).take_while(|number| file.0.tensor(&format!("encoder.layer.{number}.norm1.bias")).is_ok());
        Ok(Self {
            projection: Plain::in_floats(&weights, biases),
            class,
            positions: file.values("embeddings.position_embeddings", is_grid)?,
            layers: layers.map(|number| file.layer(number, width)).collect::<Result<_, _>>()?,
            norm: file.pair("layernorm", [1, width])?,
        })
    }
}
