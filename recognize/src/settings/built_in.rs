//! The backbone that needs no download: the early layers of the cut-out network.

use turnsight_backbone::{Backbone, Map};

/// The layer that describes places best, with a cell for every 8 × 8 pixels.
const PLACES: usize = 4;

pub(super) struct BuiltIn;

impl Backbone for BuiltIn {
    fn side(&self) -> usize {
        128
    }

    fn grain(&self) -> usize {
        16
    }

    fn maps(&self, pixels: &[[u8; 3]], width: usize) -> Vec<Map> {
        let in_floats = |map: &turnsight_network::Map| Map {
            columns: map.size()[0],
            channels: map.channels(),
            values: map.values().iter().map(|&value| f32::from(value)).collect(),
            is_rectified: true,
        };
        let mut maps: Vec<Map> =
            turnsight_segment::early_layers(pixels, width, |maps| maps.iter().map(in_floats).collect());
        maps.swap(0, PLACES);
        maps
    }
}
