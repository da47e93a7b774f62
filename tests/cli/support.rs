//! A scratch folder to run the binary in, and photos to give it.

use std::ffi::{OsStr, OsString};
use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::LazyLock;

use image::{Rgb, RgbImage};
use imageproc::rect::Rect;
use serde_json::Value;
use turnsight_backbone::Digest;
use turnsight_images::pose::Point;

use crate::tiny;

pub const OBJECTS: [&str; 8] = ["ball", "carton", "mug", "rocket", "toadstool", "tower-a", "tower-b", "truck"];

/// A path in the repository.
pub fn repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// A view that is not learned.
pub fn sample(object: &str) -> RgbImage {
    image::open(repository(&format!("assets/test/{object}/01.jpg"))).unwrap().into_rgb8()
}

/// One of the eight views that are learned, which are 45 degrees apart.
pub fn view(object: &str, number: usize) -> RgbImage {
    image::open(repository(&format!("assets/learn/{object}/{:02}.jpg", 2 * number))).unwrap().into_rgb8()
}

pub fn jpeg(image: &RgbImage) -> Vec<u8> {
    let mut bytes = std::io::Cursor::new(Vec::new());
    image.write_to(&mut bytes, image::ImageFormat::Jpeg).unwrap();
    bytes.into_inner()
}

/// An even table.
pub fn table(width: u32, height: u32) -> RgbImage {
    RgbImage::from_pixel(width, height, Rgb([190, 185, 175]))
}

/// Pastes a sample without its grey sheet, turned by `angle` and scaled, and returns its box.
pub fn paste(canvas: &mut RgbImage, object: &RgbImage, centre: Point, angle: f32, scale: f32) -> [u32; 4] {
    let (mut bounds, (sin, cos)) = ([u32::MAX, u32::MAX, 0, 0], angle.sin_cos());
    let near = |axis: usize, length: u32| {
        (centre[axis] - 160.0 * scale) as u32..length.min((centre[axis] + 160.0 * scale) as u32)
    };
    let (columns, rows) = (near(0, canvas.width()), near(1, canvas.height()));
    for (x, y) in rows.flat_map(|y| columns.clone().map(move |x| (x, y))) {
        let (dx, dy) = ((x as f32 - centre[0]) / scale, (y as f32 - centre[1]) / scale);
        let source =
            image::imageops::interpolate_bilinear(object, 112.0 + cos * dx + sin * dy, 112.0 + cos * dy - sin * dx);
        let is_object = |Rgb(colour): &Rgb<u8>| {
            colour.iter().max().unwrap() - colour.iter().min().unwrap() > 24 || !(90..195).contains(&colour[1])
        };
        if let Some(colour) = source.filter(is_object) {
            canvas[(x, y)] = colour;
            bounds = [bounds[0].min(x), bounds[1].min(y), bounds[2].max(x + 1), bounds[3].max(y + 1)];
        }
    }
    bounds
}

/// A sample with a large sticker on it, which is so alike that it gets the sample's label.
pub fn with_sticker(mut sample: RgbImage) -> RgbImage {
    imageproc::drawing::draw_filled_rect_mut(&mut sample, Rect::at(86, 86).of_size(52, 52), Rgb([90, 60, 110]));
    sample
}

/// Overlapping discs and boxes in random colours.
pub fn clutter(width: u32, height: u32, seed: u64) -> RgbImage {
    let (mut rng, mut canvas) = (fastrand::Rng::with_seed(seed), RgbImage::new(width, height));
    for _ in 0..width * height / 250 {
        let (x, y, size, colour) = (
            rng.i32(0..width as i32),
            rng.i32(0..height as i32),
            rng.u32(6..40),
            Rgb([rng.u8(..), rng.u8(..), rng.u8(..)]),
        );
        match rng.bool() {
            true => imageproc::drawing::draw_filled_circle_mut(&mut canvas, (x, y), size as i32 / 2, colour),
            false => imageproc::drawing::draw_filled_rect_mut(
                &mut canvas,
                Rect::at(x - 9, y - 9).of_size(size, rng.u32(4..40)),
                colour,
            ),
        }
    }
    canvas
}

/// A sample pasted on clutter, each `number` in its own way.
pub fn amid_clutter(photo: &RgbImage, number: usize) -> RgbImage {
    let mut scene = clutter(360, 300, number as u64);
    paste(&mut scene, photo, [200.0, 140.0], 0.1 * number as f32, 1.0);
    scene
}

pub struct Ran {
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Ran {
    pub fn of(output: std::process::Output) -> Self {
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        Self { code: output.status.code(), stdout: text(&output.stdout), stderr: text(&output.stderr) }
    }

    #[track_caller]
    pub fn exits(self, code: i32) -> Self {
        assert!(
            self.code == Some(code) && !self.stderr.contains("panicked"),
            "exit {:?}\n{}{}",
            self.code,
            self.stdout,
            self.stderr
        );
        self
    }

    #[track_caller]
    pub fn says(self, text: &str) -> Self {
        assert!(self.stderr.contains(text), "no {text:?} in: {}", self.stderr);
        self
    }

    pub fn rows(&self) -> Vec<Value> {
        self.stdout.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }

    /// One field of every row, as text; null is "-".
    pub fn column(&self, field: &str) -> Vec<String> {
        let text = |value: &Value| {
            if value.is_null() { "-".into() } else { value.as_str().map_or_else(|| value.to_string(), str::to_owned) }
        };
        self.rows().iter().map(|row| text(&row[field])).collect()
    }
}

/// It has the environment variables that its commands get.
pub struct Dir(tempfile::TempDir, Vec<(&'static str, OsString)>);

impl Dir {
    /// Its commands have a cache of their own and download nothing, so a new model gets the offline preset.
    pub fn new() -> Self {
        let mut dir = Self::online();
        dir.set("HF_HUB_CACHE", dir.path("cache"));
        dir.set("HF_HUB_OFFLINE", "1");
        dir
    }

    /// Its commands download what they need.
    pub fn online() -> Self {
        Self(tempfile::tempdir().unwrap(), Vec::new())
    }

    pub fn set(&mut self, variable: &'static str, value: impl Into<OsString>) {
        self.1.push((variable, value.into()));
    }

    /// Gives its commands tiny networks of random weights in place of the pretrained ones.
    pub fn with_networks(mut self, seed: u64) -> Self {
        for ([folder, digest], weights) in [
            (["TURNSIGHT_BACKBONE", "TURNSIGHT_BACKBONE_SHA256"], tiny::dinov2(seed)),
            (["TURNSIGHT_MOBILENET", "TURNSIGHT_MOBILENET_SHA256"], tiny::mobilenet(seed)),
            (["TURNSIGHT_SAM", "TURNSIGHT_SAM_SHA256"], tiny::sam(seed)),
        ] {
            self.set(folder, folder);
            self.set(digest, Digest::of(&weights).to_string());
            self.write(format!("{folder}/model.safetensors"), weights);
        }
        self
    }

    /// With the model `m` of all the samples.
    pub fn with_model() -> Self {
        static MODEL: LazyLock<Vec<u8>> = LazyLock::new(|| {
            let dir = Dir::new();
            dir.run("learn @assets/learn --model m").exits(0);
            dir.read("m")
        });
        let dir = Self::new();
        dir.write("m", &*MODEL);
        dir
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    /// Splits at spaces. A word that starts with `@` is a path in the repository, and `~` stands for a space.
    pub fn command(&self, line: &str) -> Command {
        let word = |word: &str| word.strip_prefix('@').map_or_else(|| word.replace('~', " ").into(), repository);
        let mut command = Command::new(env!("CARGO_BIN_EXE_turnsight"));
        command.current_dir(self.0.path()).args(line.split(' ').map(word)).envs(self.1.clone());
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    pub fn run(&self, line: &str) -> Ran {
        self.feed(line, b"")
    }

    pub fn feed(&self, line: &str, input: &[u8]) -> Ran {
        let mut child = self.command(line).spawn().unwrap();
        child.stdin.take().unwrap().write_all(input).unwrap();
        Ran::of(child.wait_with_output().unwrap())
    }

    fn prepared(&self, name: impl AsRef<Path>) -> PathBuf {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        path
    }

    pub fn write(&self, name: impl AsRef<Path>, bytes: impl AsRef<[u8]>) {
        fs::write(self.prepared(name), bytes).unwrap();
    }

    /// Copies a file of the repository.
    pub fn copy(&self, source: &str, name: impl AsRef<OsStr>) {
        self.write(name.as_ref(), fs::read(repository(source)).unwrap());
    }

    pub fn save(&self, name: &str, image: &RgbImage) {
        image.save(self.prepared(name)).unwrap();
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    pub fn text(&self, name: &str) -> String {
        String::from_utf8(self.read(name)).unwrap()
    }

    /// The names in a folder, sorted.
    pub fn list(&self, folder: &str) -> Vec<String> {
        let mut names: Vec<_> = fs::read_dir(self.path(folder))
            .unwrap()
            .map(|entry| entry.unwrap().file_name().into_string().unwrap())
            .collect();
        names.sort();
        names
    }

    /// Each object of a model as "label views".
    pub fn objects(&self, model: &str) -> Vec<String> {
        let listed = self.run(&format!("model list --model {model} --json")).exits(0);
        listed
            .column("label")
            .iter()
            .zip(listed.column("views"))
            .map(|(label, views)| format!("{label} {views}"))
            .collect()
    }
}
