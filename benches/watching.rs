//! `cargo bench --bench watching [-- standard|deep|memory]`: a frame of preview, a frame of `watch` beside `locate` under both presets, and on Linux
//! the memory of `watch` over many frames and many connections. It needs ffmpeg and the deep preset's weights.

use std::io::{BufRead, BufReader, Cursor, Write};
use std::net::TcpListener;
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use image::{ImageFormat, Rgb, RgbImage, imageops};
use turnsight_recognize::{LearnOptions, Model, Options, Photo, Preset, Preview, find_lessons, learn};
use turnsight_workflows::Remarks;
use turnsight_workflows::track::Watcher;

const ASSETS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/assets");
const OBJECTS: [&str; 5] = ["mug", "rocket", "carton", "truck", "toadstool"];

/// Five things on a table, moved by so many pixels, with a camera's noise. What leaves on the right comes back on the left.
fn frame(shift: u32, seed: u64) -> Result<RgbImage> {
    let (mut scene, mut rng) = (RgbImage::from_pixel(640, 480, Rgb([190, 185, 175])), fastrand::Rng::with_seed(seed));
    for (object, place) in OBJECTS.iter().zip(0..) {
        let thing = imageops::resize(
            &image::open(format!("{ASSETS}/test/{object}/01.jpg"))?.into_rgb8(),
            170,
            170,
            imageops::Triangle,
        );
        for (x, y, &Rgb([red, green, blue])) in thing.enumerate_pixels() {
            if red.max(green).max(blue) - red.min(green).min(blue) > 24 || !(90..195).contains(&green) {
                scene[((x + 165 * (place % 3) + shift) % 640, y + 40 + 220 * (place / 3))] = Rgb([red, green, blue]);
            }
        }
    }
    scene.iter_mut().for_each(|value| *value = value.saturating_add(rng.u8(..6)));
    Ok(scene)
}

fn jpeg(image: &RgbImage) -> Result<Vec<u8>> {
    let mut bytes = Cursor::new(Vec::new());
    image.write_to(&mut bytes, ImageFormat::Jpeg)?;
    Ok(bytes.into_inner())
}

fn milliseconds(photos: &[Photo], mut work: impl FnMut(&Photo) -> Result<()>) -> Result<f64> {
    let start = Instant::now();
    photos.iter().try_for_each(&mut work)?;
    Ok(1e3 * start.elapsed().as_secs_f64() / photos.len() as f64)
}

fn time_frames(path: &Path, preset: Preset) -> Result<()> {
    let mut options = LearnOptions::default();
    options.preset = Some(preset);
    learn(path, &find_lessons(format!("{ASSETS}/learn"), None)?.0, &options, &|| {})?;
    let (model, options) = (Model::open(path)?, Options::default());
    for (name, speed) in [("still", 0), ("moving", 3), ("coming and going", 16)] {
        let photos: Vec<_> =
            (0..48).map(|it| Ok(Photo::read(&jpeg(&frame(speed * it, it.into())?)?[..])?)).collect::<Result<_>>()?;
        let (mut watcher, mut found) = (Watcher::new(1, None), 0);
        let locate = milliseconds(&photos[..8], |photo| Ok(model.locate(photo, &options).map(drop)?))?;
        let watch = milliseconds(&photos, |photo| {
            Ok(watcher.look(&model, photo, &options, None, &Remarks::default()).map(|it| found = it.objects.len())?)
        })?;
        // In the last frames, all are wholly in view.
        ensure!(found == OBJECTS.len(), "it follows {found} objects");
        let preview = milliseconds(&photos[..8], |photo| Ok(Preview::of(photo, Some(&model), "mug").map(drop)?))?;
        println!("{preset}, {name}: locate {locate:.1} ms, watch {watch:.1} ms, preview {preview:.1} ms");
    }
    Ok(())
}

fn watch(model: &Path, input: &str) -> Result<Child> {
    let mut command = Command::new(env!("CARGO_BIN_EXE_turnsight"));
    command
        .args(["watch", "--line", "300,0,300,480", "--input", input, "--model"])
        .arg(model)
        .env("no_proxy", "127.0.0.1");
    Ok(command.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null()).spawn()?)
}

fn megabytes(child: &Child) -> Result<u64> {
    let status = std::fs::read_to_string(format!("/proc/{}/status", child.id()))?;
    let line = status.lines().find_map(|line| line.strip_prefix("VmRSS:")).context("no VmRSS")?;
    Ok(line.trim_end_matches("kB").trim().parse::<u64>()? / 1024)
}

/// From a file, of which no frame is skipped.
fn many_frames(model: &Path) -> Result<()> {
    let small =
        |shift| jpeg(&imageops::thumbnail(&imageops::crop_imm(&frame(shift, 0)?, 0, 40, 320, 170).to_image(), 128, 68));
    let cycle: Vec<_> = (0..100).map(small).collect::<Result<_>>()?;
    let (clip, mut memory) = (model.with_file_name("clip"), Vec::new());
    std::fs::write(&clip, cycle.concat().repeat(1000))?;
    let mut child = watch(model, &clip.to_string_lossy())?;
    while child.try_wait()?.is_none() {
        std::thread::sleep(Duration::from_secs(1));
        memory.extend(megabytes(&child));
    }
    println!("100,000 frames: MB from start to end {:?}", Vec::from_iter(memory.iter().step_by(memory.len() / 6 + 1)));
    Ok(())
}

fn many_connections(model: &Path) -> Result<()> {
    let (camera, picture, mut memory) = (TcpListener::bind("127.0.0.1:0")?, jpeg(&frame(0, 0)?)?, Vec::new());
    let address = format!("http://{}/", camera.local_addr()?);
    let (mut child, head) = (
        watch(model, &address)?,
        format!("--b\r\nContent-Type: image/jpeg\r\nContent-Length: {}\r\n\r\n", picture.len()),
    );
    for (stream, number) in camera.incoming().zip(1..=100) {
        let mut stream = stream?;
        BufReader::new(&stream).lines().map_while(Result::ok).find(String::is_empty);
        stream.write_all(b"HTTP/1.1 200 OK\r\nContent-Type: multipart/x-mixed-replace; boundary=b\r\n\r\n")?;
        stream.write_all(&[head.as_bytes(), &picture, b"\r\n"].concat().repeat(3))?;
        memory.extend((number % 20 == 0).then(|| megabytes(&child)).transpose()?);
    }
    Command::new("sh").args(["-c", &format!("kill {}", child.id())]).status().and_then(|_| child.wait())?;
    let lines =
        std::fs::read_dir("/proc")?.flatten().filter_map(|it| std::fs::read_to_string(it.path().join("cmdline")).ok());
    println!(
        "100 connections: MB after every 20 {memory:?}; {} ffmpeg left",
        lines.filter(|it| it.contains(&address)).count()
    );
    Ok(())
}

fn main() -> Result<()> {
    rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread().build_global()?;
    let folder = tempfile::tempdir()?;
    let standard = folder.path().join("standard");
    let wanted = Vec::from_iter(std::env::args().skip(1).filter(|word| !word.starts_with('-')));
    let is_wanted = |name: &str| wanted.is_empty() || wanted.iter().any(|word| word == name);
    if is_wanted("standard") || is_wanted("memory") {
        time_frames(&standard, Preset::Standard)?;
    }
    if is_wanted("deep") {
        time_frames(&folder.path().join("deep"), Preset::Deep)?;
    }
    if is_wanted("memory") {
        many_connections(&standard)?;
        many_frames(&standard)?;
    }
    Ok(())
}
