//! How time and memory grow: `cargo bench --bench scaling` prints one row for each question.
//!
//! It renders made-up objects into `target/`, times the real binary on one thread, and reads its peak memory
//! from GNU time (`/usr/bin/time`). Each time is the least of a few runs.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use image::{Rgb, RgbImage, imageops};
use turnsight_recognize::Model;

#[derive(Clone, Copy)]
struct Cost {
    seconds: f64,
    megabytes: f64,
}

/// Runs the binary in `root`, after deleting the file `fresh` if one is named.
fn cost(root: &Path, runs: usize, fresh: Option<&str>, arguments: &[&str]) -> Result<Cost> {
    let mut least = Cost { seconds: f64::INFINITY, megabytes: 0.0 };
    for _ in 0..runs {
        fresh.map(|name| root.join(name)).filter(|path| path.exists()).map(fs::remove_file).transpose()?;
        let (mut command, start) = (Command::new("/usr/bin/time"), Instant::now());
        command.current_dir(root).args(["-f", "%M", env!("CARGO_BIN_EXE_turnsight"), "--threads", "1"]).args(arguments);
        let output = command.output().context("this benchmark needs GNU time")?;
        let (seconds, errors) = (start.elapsed().as_secs_f64(), String::from_utf8_lossy(&output.stderr));
        ensure!(matches!(output.status.code(), Some(0 | 1)), "{arguments:?}: {errors}");
        let kilobytes: f64 = errors.lines().last().unwrap_or_default().parse()?;
        least = Cost { seconds: least.seconds.min(seconds), megabytes: least.megabytes.max(kilobytes / 1024.0) };
    }
    Ok(least)
}

fn render(root: &Path, objects: usize, views: usize) -> Result<String> {
    let name = format!("{objects}x{views}");
    if !root.join(&name).exists() {
        let arguments = ["run", "--quiet", "--release", "--example", "render", "--"];
        let status = Command::new(env!("CARGO"))
            .args(arguments)
            .arg(root.join(&name))
            .args([objects, views].map(|count| count.to_string()))
            .status()?;
        ensure!(status.success(), "rendering failed");
    }
    Ok(name)
}

fn learn(root: &Path, objects: usize, views: usize) -> Result<(String, Cost)> {
    let name = render(root, objects, views)?;
    let model = format!("{name}.model");
    let cost = cost(
        root,
        if objects > 1 { 1 } else { 5 },
        Some(&model),
        &["learn", &format!("{name}/learn"), "--model", &model],
    )?;
    Ok((model, cost))
}

fn row(what: &str, small: Cost, large: Cost) {
    let ratios = [large.seconds / small.seconds, large.megabytes / small.megabytes];
    println!(
        "| {what} | {:.3} s, {:.0} MB | {:.3} s, {:.0} MB | {:.2} | {:.2} |",
        small.seconds, small.megabytes, large.seconds, large.megabytes, ratios[0], ratios[1]
    );
}

/// The middles of 48 objects, side by side in a photo of 640 by 480.
fn crowd(root: &Path, first: i64) -> Result<RgbImage> {
    let mut crowd = RgbImage::new(640, 480);
    for place in 0..48 {
        let path = root.join(format!("1000x8/test/object{}/0.jpg", (first + place) % 1000));
        let object = image::open(path)?.crop_imm(40, 40, 80, 80);
        imageops::replace(&mut crowd, &object.into_rgb8(), place % 8 * 80, place / 8 * 80);
    }
    Ok(crowd)
}

/// A folder of 100 crowds that between them show every object, so that all of the large model is needed.
fn crowds(root: &Path) -> Result<&'static str> {
    fs::create_dir_all(root.join("crowds"))?;
    for number in 0..100 {
        crowd(root, 10 * number)?.save(root.join(format!("crowds/{number}.jpg")))?;
    }
    Ok("crowds")
}

/// An ordinary cluttered photo, then those meant to be the worst, all of 640 by 480.
fn awkward_photos(root: &Path) -> Result<Vec<&'static str>> {
    let mut rng = fastrand::Rng::with_seed(1);
    let drawn = |colour: &mut dyn FnMut(u32, u32) -> [u8; 3]| RgbImage::from_fn(640, 480, |x, y| Rgb(colour(x, y)));
    let photos = [
        ("crowd.png", crowd(root, 0)?),
        ("noise.png", drawn(&mut |_, _| [rng.u8(..), rng.u8(..), rng.u8(..)])),
        ("checkerboard.png", drawn(&mut |x, y| [255 * ((x / 8 + y / 8) % 2) as u8; 3])),
        (
            "equal-regions.png",
            drawn(&mut |x, y| {
                if x % 40 > 15 && x % 40 < 36 && y % 40 > 15 && y % 40 < 36 { [200, 40, 40] } else { [128; 3] }
            }),
        ),
    ];
    photos.into_iter().map(|(name, photo)| Ok(photo.save(root.join(name)).map(|()| name)?)).collect()
}

fn main() -> Result<()> {
    let root = &PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join("scaling");
    fs::create_dir_all(root)?;
    let [(hundred, few), (thousand, many)] = [learn(root, 100, 8)?, learn(root, 1000, 8)?];
    println!("| Work | Small | Large | Time ratio | Memory ratio |\n|---|---|---|--:|--:|");
    row("Learn 100 and 1,000 objects of 8 views", few, many);
    let [(short, few), (long, many)] = [learn(root, 1, 36)?, learn(root, 1, 360)?];
    let vertices = |model: &str| anyhow::Ok(Model::open(root.join(model))?.objects()[0].vertices);
    row(
        &format!("Learn 36 and 360 views of one object ({} and {} vertices)", vertices(&short)?, vertices(&long)?),
        few,
        many,
    );

    let classify = |model: &str, photos: &[&str], runs| {
        cost(root, runs, None, &[&["classify", "--model", model], photos].concat())
    };
    let batch = ["100x8/test"; 10];
    row(
        "Classify 1,000 photos, each model's own objects, against 100 and 1,000",
        classify(&hundred, &batch, 3)?,
        classify(&thousand, &["1000x8/test"], 3)?,
    );
    let one = ["100x8/test/object0/0.jpg"];
    row("Classify one photo against 100 and 1,000", classify(&hundred, &one, 20)?, classify(&thousand, &one, 20)?);
    row("Classify 1,000 and 10,000 photos", classify(&hundred, &batch, 1)?, classify(&hundred, &batch.repeat(10), 1)?);

    let photos = awkward_photos(root)?;
    for photo in &photos[..2] {
        let what = format!("Classify one photo that needs a search ({photo}) against 100 and 1,000");
        row(&what, classify(&hundred, &[photo], 5)?, classify(&thousand, &[photo], 5)?);
    }
    let crowds = crowds(root)?;
    row(
        "Classify 100 crowds against 100 and 1,000",
        classify(&hundred, &[crowds], 1)?,
        classify(&thousand, &[crowds], 1)?,
    );
    let ten_times =
        |verb: &str, photo: &str| cost(root, 2, None, &[&[verb, "--model", &hundred], &[photo; 10][..]].concat());
    let ordinary = ten_times("locate", photos[0])?;
    photos[1..].iter().try_for_each(|photo| {
        ten_times("locate", photo)
            .map(|worst| row(&format!("Locate in a crowd and in {photo}, ten times"), ordinary, worst))
    })
}
