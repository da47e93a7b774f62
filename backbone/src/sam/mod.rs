//! SAM 2.1 tiny (Ravi et al., 2024), for still pictures: it outlines what a point or a box means.

mod decoder;
mod hiera;

use serde::{Deserialize, Serialize};

use self::decoder::{Decoder, Features};
pub use self::decoder::{Mask, Prompt};
use self::hiera::Hiera;
use crate::interface::{Pretrained, Published};
use crate::tensors::Tensors;

/// The Segment Anything Model.
#[derive(Serialize, Deserialize)]
pub struct Sam {
    encoder: Hiera,
    decoder: Decoder,
}

impl std::fmt::Debug for Sam {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.write_str(Self::PUBLISHED.name)
    }
}

impl Pretrained for Sam {
    const PUBLISHED: &'static Published = &Published {
        name: "facebook/sam2.1-hiera-tiny",
        revision: "de431c4043854a71d8101e17995dfe596bf101a5",
        sha256: "48c14467e5cf9e51870511feb72c89688e82dd74523142c0538b663e193ac2a7",
        bytes: 155_908_064,
        variable: "TURNSIGHT_SAM",
    };

    fn parse(tensors: &Tensors) -> Result<Self, String> {
        let encoder = Hiera::parse(tensors)?;
        Ok(Self { decoder: Decoder::parse(tensors, encoder.width())?, encoder })
    }
}

impl Sam {
    /// Looks at a square sRGB picture, whose side is a multiple of 32. It was trained at 1,024, and does well at 512. This takes
    /// as long as some thirty prompts.
    ///
    /// # Panics
    ///
    /// If the pixels make no such square.
    pub fn look(&self, pixels: &[[u8; 3]]) -> Sight<'_> {
        let side = pixels.len().isqrt();
        assert!(side > 0 && side * side == pixels.len() && side.is_multiple_of(32));
        Sight { features: self.decoder.features(self.encoder.stages(pixels, side)), decoder: &self.decoder }
    }
}

/// A picture that [`Sam`] has looked at.
pub struct Sight<'a> {
    decoder: &'a Decoder,
    features: Features,
}

impl std::fmt::Debug for Sight<'_> {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.debug_struct("Sight").finish_non_exhaustive()
    }
}

impl Sight<'_> {
    /// What a prompt may mean. The first is for a prompt that is plain, as a box is. The others are a thing, a part of it and a
    /// part of that, in any order.
    pub fn masks(&self, prompt: Prompt) -> Vec<Mask> {
        self.decoder.masks(&self.features, prompt)
    }
}
