//! What is measured on every match of some photos, for fitting the weights of the score:
//! `cargo run --release --example measures -- MODEL classify|locate PATH...` prints a line of JSON for each photo.

use anyhow::{Result, bail};
use rayon::prelude::*;
use turnsight_recognize::{Model, Options, Photo, find_photos};

fn main() -> Result<()> {
    let [model, verb, paths @ ..] = &std::env::args().skip(1).collect::<Vec<_>>()[..] else {
        bail!("usage: measures MODEL classify|locate PATH...")
    };
    let (model, mut options) = (Model::open(model)?, Options::default());
    (options.top, options.min_confidence) = (6, 0.001);
    let photos: Vec<_> = paths.iter().flat_map(find_photos).collect::<Result<_, _>>()?;
    photos.par_iter().try_for_each(|path| {
        let matches = model.measures(&Photo::open(path)?, &options, verb == "locate")?;
        println!("{}", serde_json::json!({"path": path, "matches": matches}));
        Ok(())
    })
}
