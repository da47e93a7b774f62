//! Measures how the embedding of one drawn thing changes from photo to photo, under each backbone:
//! `cargo run --release -p turnsight-recognize --example scatters`. It replaces the files `weights/*.scatter`.

use std::error::Error;
use std::path::Path;

use rayon::prelude::*;
use turnsight_recognize::{Preset, Raster, Rgb, drawn_scatter};
use turnsight_scenes::{Kind, Plan};

/// No network was trained on these seeds, and no test draws them.
const FIRST: u64 = 1 << 44;
const THINGS: u64 = 1200;
/// The photos of each thing, and their side.
const PHOTOS: u64 = 4;
const SIDE: usize = 192;

fn photos(thing: u64) -> Vec<(Raster<Rgb>, Raster<bool>)> {
    let kind = if thing.is_multiple_of(3) { Kind::Product } else { Kind::Any };
    let photo = |seed: u64| {
        let plan = Plan { thing: Some(thing), kind, neighbours: 0, extent: 0.7, ..Plan::any(seed, [SIDE; 2]) };
        let drawing = plan.draw(seed);
        let pixels = Raster::new(SIDE, SIDE, drawing.pixels).expect("it has that size");
        let mask = pixels.with_cells(drawing.coverage.iter().map(|&share| share > 127).collect());
        (pixels, mask)
    };
    (PHOTOS * thing..PHOTOS * (thing + 1)).map(photo).collect()
}

fn main() -> Result<(), Box<dyn Error>> {
    let things: Vec<_> = (FIRST..FIRST + THINGS).into_par_iter().map(photos).collect();
    for (preset, name) in [(Preset::Offline, "built-in"), (Preset::Standard, "mobilenet"), (Preset::Deep, "dinov2")] {
        let path = Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("weights/{name}.scatter"));
        std::fs::write(&path, drawn_scatter(preset, &things)?.ok_or("the embeddings are no numbers")?)?;
        println!("wrote {}", path.display());
    }
    Ok(())
}
