//! Learns the rendered samples and classifies another view: `cargo run --release --example quickstart`.
use turnsight_recognize::{LearnOptions, Model, Options, Photo, find_lessons, learn};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let (folder, (lessons, _)) = (tempfile::tempdir()?, find_lessons("assets/learn", None)?);
    let path = folder.path().join("samples.model");
    learn(&path, &lessons, &LearnOptions::default(), &|| {})?;
    let answer = Model::open(&path)?.classify(&Photo::open("assets/test/mug/03.jpg")?, &Options::default())?;
    println!("{} ({:.2})", answer.label.as_deref().unwrap_or("unknown"), answer.confidence);
    Ok(())
}
