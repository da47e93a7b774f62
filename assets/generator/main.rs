//! Renders the sample photos.
//!
//! `cargo run --release --example render -- DIR` writes the samples that `assets/` holds.
//! `cargo run --release --example render -- DIR OBJECTS VIEWS` writes that many made-up objects for benchmarks.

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

/// A photo to take: where it goes, of what, and how far round the turntable is, from 0 to 1.
type Shot<'a> = (PathBuf, &'a [Solid], f32);

fn take(shots: Vec<Shot>, side: u32, samples: u32) -> Result<()> {
    shots.into_par_iter().enumerate().try_for_each(|(seed, (path, object, turn))| {
        fs::create_dir_all(path.parent().context("a photo needs a folder")?)?;
        let mut jpeg = Vec::new();
        JpegEncoder::new_with_quality(&mut jpeg, 88).encode_image(&render::photo(
            object,
            turn,
            side,
            samples,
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
    take(shots, 224, 2)
}

/// `learn/` gets the views, evenly spaced, and `test/` one more of each object.
fn made_up(root: &Path, count: u64, views: usize) -> Result<()> {
    let objects: Vec<_> = (0..count).map(objects::random).collect();
    let mut shots = Vec::new();
    for (number, object) in objects.iter().enumerate() {
        let path = |folder: &str, view: usize| root.join(format!("{folder}/object{number}/{view}.jpg"));
        shots.extend((0..views).map(|view| (path("learn", view), &object[..], view as f32 / views as f32)));
        shots.push((path("test", 0), object, 0.04));
    }
    take(shots, 160, 1)
}

fn main() -> Result<()> {
    match &std::env::args().skip(1).collect::<Vec<_>>()[..] {
        [root] => samples(root.as_ref()),
        [root, count, views] => made_up(root.as_ref(), count.parse()?, views.parse()?),
        _ => bail!("usage: render DIR [OBJECTS VIEWS]"),
    }
}
