//! What a model keeps of a backbone's answers, so that it can learn its measure again without the pictures.

use serde::{Deserialize, Serialize};
use turnsight_backbone::Backbone;
use turnsight_images::pyramid::Pyramid;
use turnsight_segment::Silhouette;

use crate::describe::feature_maps::FeatureMaps;
use crate::describe::picture::Digest;
use crate::describe::vectors::{Packed, mean};
use crate::describe::{Description, copies};
use crate::settings::Embedder;

/// New photos differ from an object by more than its learned views do, so those differences are taken this many times.
const OTHER_VIEWS: f32 = 1.5;

/// The embeddings of one view and of its copies.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct ViewEmbeddings {
    pub picture: Digest,
    /// Over the copies: the mean of each channel, and its standard deviation.
    pub mean: Packed,
    deviations: Packed,
    /// For each copy, a bit for each channel that is above its mean. Their covariance is nearly that of the values.
    #[serde(with = "serde_bytes")]
    signs: Box<[u8]>,
    /// Those of its regions, if the backbone is the first.
    pub regions: Vec<Packed>,
}

impl ViewEmbeddings {
    /// Describes a picture and further copies of it. They depend only on the picture and its digest.
    pub fn new(
        backbone: &dyn Backbone,
        &Embedder { side, copies: count, .. }: &Embedder,
        (pyramid, outline, description): (&Pyramid, &Silhouette, &Description),
        picture: Digest,
    ) -> Self {
        let (cut, seed) = (&description.cut, u64::from_le_bytes(picture.as_chunks().0[0]));
        let maps = FeatureMaps::of_thing(backbone, side, pyramid, cut);
        let others = (1..count).map(|number| copies::embed((backbone, side), pyramid, (outline, cut), seed, number));
        let all: Vec<_> = [maps.embedding(cut)].into_iter().chain(others).collect();
        Self::of_copies(picture, &all, &description.regions_in(&maps))
    }

    pub(super) fn of_copies(picture: Digest, copies: &[Vec<f32>], regions: &[Vec<f32>]) -> Self {
        let centre = mean(copies);
        let squares = copies.iter().map(|copy| Vec::from_iter(copy.iter().zip(&centre).map(|(a, b)| (a - b).powi(2))));
        let byte = |(own, centre): (&[f32], &[f32])| {
            own.iter().zip(centre).rev().fold(0, |bits: u8, (own, centre)| bits << 1 | u8::from(own > centre))
        };
        Self {
            picture,
            mean: Packed::new(&centre),
            deviations: Packed::new(&Vec::from_iter(mean(squares).into_iter().map(f32::sqrt))),
            signs: copies.iter().flat_map(|copy| copy.chunks(8).zip(centre.chunks(8)).map(byte)).collect(),
            regions: regions.iter().map(|region| Packed::new(region)).collect(),
        }
    }

    /// How each copy differs from `centre`, one after the other.
    pub fn residuals(&self, centre: &[f32]) -> Vec<f32> {
        let (mean, deviations) = (self.mean.values(), self.deviations.values());
        let residual = |signs: &[u8], channel: usize| {
            let sign = if signs[channel / 8] >> (channel % 8) & 1 == 1 { 1.0 } else { -1.0 };
            OTHER_VIEWS * (mean[channel] - centre[channel]) + sign * deviations[channel]
        };
        let copies = self.signs.chunks(mean.len().div_ceil(8));
        copies.flat_map(|signs| (0..mean.len()).map(move |channel| residual(signs, channel))).collect()
    }

    /// Whether it can be used with embeddings of this length, as it can unless the file was damaged.
    pub fn is_sound(&self, length: usize) -> bool {
        [self.mean.len(), self.deviations.len()] == [length; 2]
            && !self.signs.is_empty()
            && self.signs.len().is_multiple_of(length.div_ceil(8))
            && self.regions.iter().all(|region| region.len() <= length)
    }
}

/// The mean embedding of an object's views.
pub(crate) fn mean_of(views: &[ViewEmbeddings]) -> Vec<f32> {
    mean(views.iter().map(|view| view.mean.values()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn two_copies_are_regained_from_their_signs() {
        let copies = [[1.0, 4.0, -2.0].repeat(3), [3.0, 0.0, -2.0].repeat(3)];
        let residuals = ViewEmbeddings::of_copies([0; 32], &copies, &[]).residuals(&mean(&copies));
        assert_eq!(residuals.len(), 18);
        let exact = [[-1.0, 2.0, 0.0].repeat(3), [1.0, -2.0, 0.0].repeat(3)].concat();
        assert!(residuals.iter().zip(exact).all(|(own, exact)| (own - exact).abs() < 0.05), "{residuals:?}");
    }
}
