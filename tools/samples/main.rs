//! Renders the sample photos.
//!
//! `cargo run --release --example render -- DIR` writes the samples that `assets/` holds.

mod objects;
mod render;
mod solid;

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use image::codecs::jpeg::JpegEncoder;
use rayon::prelude::*;

use self::solid::Solid;

const VIEWS: usize = 16;
/// The side of a photo, and the rays along the side of a pixel.
const SIDE: u32 = 224;
const SAMPLES: u32 = 2;

/// A photo to take: where it goes, of what, and how far round the turntable is, from 0 to 1.
type Shot<'a> = (PathBuf, &'a [Solid], f32);

fn take(shots: Vec<Shot>) -> Result<()> {
    shots.into_par_iter().enumerate().try_for_each(|(seed, (path, object, turn))| {
        fs::create_dir_all(path.parent().context("a photo needs a folder")?)?;
        let mut jpeg = Vec::new();
        JpegEncoder::new_with_quality(&mut jpeg, 88).encode_image(&render::photo(
            object,
            turn,
            SIDE,
            SAMPLES,
            seed as u64,
        ))?;
        fs::write(&path, jpeg).with_context(|| path.display().to_string())
    })
}

fn samples(root: &Path) -> Result<()> {
    let (coloured, monochrome, stranger) = (objects::coloured(), objects::monochrome(), objects::stranger());
    let mut shots = vec![(root.join("stranger.jpg"), &stranger[..], 0.1)];
    for view in 0..VIEWS {
        let sets = [(["learn", "test"][view % 2], &coloured), ("monochrome", &monochrome)];
        for (folder, (name, object)) in
            sets.iter().flat_map(|(folder, set)| set.iter().map(move |entry| (folder, entry)))
        {
            shots.push((
                root.join(folder).join(name).join(format!("{view:02}.jpg")),
                object,
                view as f32 / VIEWS as f32,
            ));
        }
    }
    take(shots)
}

fn main() -> Result<()> {
    match &std::env::args().skip(1).collect::<Vec<_>>()[..] {
        [root] => samples(root.as_ref()),
        _ => bail!("usage: render DIR"),
    }
}
