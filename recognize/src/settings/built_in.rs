//! The backbone that needs no download: the early layers of the cut-out network.

use turnsight_backbone::{Backbone, Map};

/// The layer that describes places best, with a cell for every 8 × 8 pixels.
const PLACES: usize = 4;

pub(super) struct BuiltIn;

impl Backbone for BuiltIn {
    fn grain(&self) -> usize {
        16
    }

    fn maps(&self, pixels: &[[u8; 3]], width: usize) -> Vec<Map> {
        let in_floats = |map: &turnsight_network::Map| Map::of_fixed(map, &vec![1.0; map.channels()], true);
        let mut maps: Vec<Map> =
            turnsight_segment::early_layers(pixels, width, |maps| maps.iter().map(in_floats).collect());
        maps.swap(0, PLACES);
        maps
    }
}
