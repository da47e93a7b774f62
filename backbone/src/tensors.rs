//! Reading `model.safetensors`.

use safetensors::{Dtype, SafeTensors};

use crate::linear::Linear;

/// The tensors of a file, by name.
#[derive(Debug)]
pub struct Tensors<'a>(SafeTensors<'a>);

impl<'a> Tensors<'a> {
    pub(crate) fn parse(bytes: &'a [u8]) -> Result<Self, String> {
        SafeTensors::deserialize(bytes).map(Self).map_err(|_| "it is no safetensors file".into())
    }

    pub(crate) fn has(&self, name: &str) -> bool {
        self.0.tensor(name).is_ok()
    }

    /// A tensor of floats, if their number `fits`.
    pub(crate) fn values(&self, name: &str, fits: impl Fn(usize) -> bool) -> Result<Vec<f32>, String> {
        let tensor = self.0.tensor(name).ok().filter(|it| it.dtype() == Dtype::F32 && fits(it.data().len() / 4));
        let tensor = tensor.ok_or_else(|| format!("its {name} is missing or has another shape"))?;
        Ok(tensor.data().as_chunks().0.iter().map(|&bytes| f32::from_le_bytes(bytes)).collect())
    }

    /// The weights and the biases of a layer with so many inputs and outputs.
    pub(crate) fn pair(&self, name: &str, [inputs, outputs]: [usize; 2]) -> Result<[Vec<f32>; 2], String> {
        let part = |part: &str, count: usize| self.values(&format!("{name}.{part}"), |length| length == count);
        Ok([part("weight", inputs * outputs)?, part("bias", outputs)?])
    }

    /// Such a layer, in floats.
    pub(crate) fn linear(&self, name: &str, shape: [usize; 2]) -> Result<Linear, String> {
        self.pair(name, shape).map(|[weights, biases]| Linear::in_floats(&weights, biases))
    }
}
