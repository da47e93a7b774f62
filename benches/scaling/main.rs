//! How time and memory grow: `cargo bench --bench scaling [-- view|learn|catalogue|shop|answer|change|worst|deep]` prints a row for each question.
//!
//! It draws made-up objects into `target/`, times the real binary on one thread, and reads its peak memory from GNU time
//! (`/usr/bin/time`). Each time is the least of a few runs. Models that the other rows need are learned once and kept.

mod photos;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use image::RgbImage;
use rayon::prelude::*;
use serde_json::Value;

const VIEWS: usize = 8;

struct Run {
    seconds: f64,
    megabytes: f64,
    rows: Vec<Value>,
}

/// Runs the binary in the current folder, after `prepare` each time.
fn run(runs: usize, line: &str, prepare: impl Fn() -> Result<()>) -> Result<Run> {
    let mut least = Run { seconds: f64::INFINITY, megabytes: 0.0, rows: Vec::new() };
    for _ in 0..runs {
        prepare()?;
        let (mut command, start) = (Command::new("/usr/bin/time"), Instant::now());
        command.args(["-f", "%M", env!("CARGO_BIN_EXE_turnsight"), "--json"]).args(line.split(' '));
        let output = command.env("RAYON_NUM_THREADS", "1").output().context("this benchmark needs GNU time")?;
        let (seconds, errors) = (start.elapsed().as_secs_f64(), String::from_utf8_lossy(&output.stderr));
        ensure!(matches!(output.status.code(), Some(0 | 1)), "{line}: {errors}");
        let kilobytes: f64 = errors.lines().last().unwrap_or_default().parse()?;
        let rows = serde_json::Deserializer::from_slice(&output.stdout).into_iter().collect::<Result<_, _>>()?;
        least = Run { seconds: least.seconds.min(seconds), megabytes: least.megabytes.max(kilobytes / 1024.0), rows };
    }
    Ok(least)
}

fn row(what: &str, runs: [Run; 2], remark: impl Fn(&Run) -> String) {
    let [small, large] =
        runs.each_ref().map(|run| format!("{:.3} s, {:.0} MB{}", run.seconds, run.megabytes, remark(run)));
    println!("| {what} | {small} | {large} | {:.2} |", runs[1].seconds / runs[0].seconds);
}

fn compare<T>(
    what: &str,
    cases: [T; 2],
    work: impl Fn(T) -> Result<Run>,
    remark: impl Fn(&Run) -> String,
) -> Result<()> {
    let [small, large] = cases.map(work);
    row(what, [small?, large?], remark);
    Ok(())
}

/// A folder of photos with their names, which is drawn unless it is there.
fn folder(name: &str, count: usize, photo: impl Fn(usize) -> (String, RgbImage) + Sync) -> Result<String> {
    if !Path::new(name).exists() {
        (0..count).into_par_iter().map(&photo).try_for_each(|(file, image)| {
            let path = PathBuf::from(format!("unfinished-{name}/{file}.jpg"));
            fs::create_dir_all(path.parent().context("a photo needs a folder")?)?;
            let jpeg = std::io::BufWriter::new(fs::File::create(path)?);
            anyhow::Ok(image::codecs::jpeg::JpegEncoder::new_with_quality(jpeg, 88).encode_image(&image)?)
        })?;
        fs::rename(format!("unfinished-{name}"), name)?;
    }
    Ok(name.to_owned())
}

fn lessons(objects: usize, views: usize) -> Result<String> {
    let photo = |it: usize| {
        (format!("{}/{}", it / views, it % views), photos::portrait(it / views, (it % views) as f32 / views as f32))
    };
    folder(&format!("{objects}x{views}"), objects * views, photo)
}

fn model(objects: usize) -> Result<String> {
    model_of(objects, VIEWS)
}

fn model_of(objects: usize, views: usize) -> Result<String> {
    let name = format!("{objects}x{views}.model");
    if !Path::new(&name).exists() {
        let threads = rayon::current_num_threads();
        let learned =
            run(1, &format!("learn {} --model {name} --threads {threads}", lessons(objects, views)?), || Ok(()))?;
        let size = fs::metadata(&name)?.len() / 1_000_000;
        eprintln!("{name}, {size} MB: {:.0} s and {:.0} MB on {threads} threads", learned.seconds, learned.megabytes);
    }
    Ok(name)
}

/// What one view costs to learn under each preset. The measure, of which a model has one, is shared by 400.
fn per_view() -> Result<()> {
    let (photos, count) = (lessons(50, VIEWS)?, (50 * VIEWS) as f64);
    for preset in ["offline", "standard", "deep"] {
        let learned = run(1, &format!("learn {photos} --preset {preset} --model new.model"), without_new_model)?;
        let (seconds, size) = (learned.seconds / count, fs::metadata("new.model")?.len() as f64 / count / 1e3);
        println!("| Learn a view, {preset} | {seconds:.3} s, {size:.1} KB, {:.0} MB | | |", learned.megabytes);
    }
    Ok(())
}

fn without_new_model() -> Result<()> {
    Ok(fs::exists("new.model")?.then(|| fs::remove_file("new.model")).transpose().map(drop)?)
}

fn learning() -> Result<()> {
    let learn = |(objects, views)| {
        run(
            if objects > 1 { 1 } else { 3 },
            &format!("learn {} --model new.model", lessons(objects, views)?),
            without_new_model,
        )
    };
    compare("Learn 100 and 1,000 objects", [(100, VIEWS), (1000, VIEWS)], learn, |_| String::new())?;
    compare("Learn 36 and 360 views of one object", [(1, 36), (1, 360)], learn, |_| String::new())
}

/// A shop's list, with one picture of each thing; and what the additions to `locate` cost.
fn catalogue() -> Result<()> {
    let learn = |count: usize| {
        let photos = lessons(count, 1)?;
        let rows = String::from_iter((0..count).map(|it| format!("{photos}/{it}/0.jpg,{it},{it}.50\n")));
        fs::write("items.csv", format!("file,label,price\n{rows}"))?;
        run(1, "learn items.csv --model new.model", without_new_model)
    };
    compare("Learn lists of 500 and 5,000 pictures", [500, 5000], learn, |_| String::new())?;
    let scenes = folder("benches", 20, |scene| {
        (scene.to_string(), photos::scene(photos::clutter([640, 480], scene), [3, 2], |place| 6 * scene + place))
    })?;
    let locate = |flags: &str| run(3, &format!("locate {scenes} --model {}{flags}", model(100)?), || Ok(()));
    fs::write("kit.csv", "1,1\n2,1\n")?;
    compare("Locate, and also check a kit", ["", " --unknown --expect kit.csv"], locate, |_| String::new())
}

/// Photos against 100 and 10,000 things with one picture each.
fn shop() -> Result<()> {
    for (what, backdrop) in [("on a table", photos::table as fn(_, _) -> _), ("in clutter", photos::clutter)] {
        let classify = |objects: usize| {
            let scenes = folder(&format!("shop-{}-{objects}", what.replace(' ', "-")), 200, |scene| {
                let object = scene * 37 % objects;
                (format!("{object}/{scene}"), photos::scene(backdrop([640, 480], scene), [1, 1], |_| object))
            })?;
            run(2, &format!("classify {scenes} --model {}", model_of(objects, 1)?), || Ok(()))
        };
        compare(
            &format!("Classify 200 photos {what}, against 100 and 10,000 pictures"),
            [100, 10_000],
            classify,
            top1,
        )?;
    }
    Ok(())
}

/// The labels that a photo's folder names.
fn truth(row: &Value) -> Vec<&str> {
    row["path"].as_str().and_then(|path| path.rsplit(['/', '\\']).nth(1)).unwrap_or_default().split('+').collect()
}

fn top1(run: &Run) -> String {
    let right = run.rows.iter().filter(|row| row["candidates"][0]["label"] == truth(row)[0]).count();
    format!(", top-1 {:.1}%", 100.0 * right as f64 / run.rows.len() as f64)
}

fn f1(run: &Run) -> String {
    let (mut hits, mut all) = (0, 0);
    for row in &run.rows {
        let found = row["objects"].as_array().map_or(&[][..], Vec::as_slice);
        hits += truth(row).iter().filter(|&&label| found.iter().any(|object| object["label"] == label)).count();
        all += truth(row).len() + found.len();
    }
    format!(", F1 {:.1}%", 200.0 * hits as f64 / all as f64)
}

/// Each model is shown objects from all over itself, so that a large one gains nothing from what it has read before.
fn answering() -> Result<()> {
    let pick = |objects: usize, number: usize| number * 37 % objects;
    let singles = |objects: usize| {
        let photo = |it: usize| {
            (format!("{}/{it}", pick(objects, it)), photos::portrait(pick(objects, it), 0.0137 * it as f32))
        };
        folder(&format!("singles-{objects}"), 1000, photo)
    };
    let scenes = |objects: usize, name: &str, backdrop: fn([u32; 2], usize) -> RgbImage, grid: [usize; 2]| {
        folder(&format!("{name}-{objects}"), 40, |scene| {
            let object = |place: usize| pick(objects, scene * grid[0] * grid[1] + place);
            let labels: Vec<_> = (0..grid[0] * grid[1]).map(|place| object(place).to_string()).collect();
            (format!("{}/{scene}", labels.join("+")), photos::scene(backdrop([640, 480], scene), grid, object))
        })
    };
    let ask = |runs, verb: &str, photos: String, objects| {
        run(runs, &format!("{verb} {photos} --model {}", model(objects)?), || Ok(()))
    };
    let sizes = [100, 10_000];
    compare("Classify 1,000 photos", sizes, |it| ask(3, "classify", singles(it)?, it), top1)?;
    compare("Classify the small model's 1,000 photos", sizes, |it| ask(3, "classify", singles(100)?, it), top1)?;
    compare("Classify one photo", sizes, |it| ask(5, "classify", singles(it)? + "/0/0.jpg", it), |_| String::new())?;
    compare(
        "Classify 40 cluttered photos",
        sizes,
        |it| ask(3, "classify", scenes(it, "lone", photos::clutter, [1, 1])?, it),
        top1,
    )?;
    compare("Locate on 40 tables", sizes, |it| ask(2, "locate", scenes(it, "tables", photos::table, [3, 2])?, it), f1)?;
    compare(
        "Locate in 40 cluttered photos",
        sizes,
        |it| ask(2, "locate", scenes(it, "clutter", photos::clutter, [2, 2])?, it),
        f1,
    )?;
    let batch = |times: usize| ask(1, "classify", vec![singles(100)?; times].join(" "), 100);
    compare("Classify 1,000 and 10,000 photos against 100 objects", [1, 10], batch, |_| String::new())
}

fn changing() -> Result<()> {
    let new =
        folder("another", VIEWS, |view| (format!("{view}"), photos::portrait(usize::MAX, view as f32 / VIEWS as f32)))?;
    for (what, line) in
        [("Add", &*format!("learn {new}")), ("Rename", "model rename 7 seven"), ("Remove", "model remove 7")]
    {
        let change = |objects| {
            let copy =
                || Ok(fs::copy(model(objects)?, "copy.model").and_then(|_| fs::File::open("copy.model")?.sync_all())?);
            run(5, &format!("{line} --model copy.model"), copy)
        };
        compare(&format!("{what} one object, of 100 and of 1,000"), [100, 1000], change, |_| String::new())?;
    }
    Ok(())
}

fn worst() -> Result<()> {
    for size @ [width, height] in [[640, 480], [4000, 3000]] {
        let locate = |name: &str, photo: &RgbImage| {
            let photos = folder(&format!("{name}-{width}"), 1, |_| ("photo".into(), photo.clone()))?;
            run(1, &format!("locate {photos} --model {}", model(100)?), || Ok(()))
        };
        let ordinary = photos::scene(photos::clutter(size, 0), [2, 2], |place| place);
        for (name, photo) in photos::awkward(size) {
            let found = |run: &Run| format!(", {} found", run.rows[0]["objects"].as_array().map_or(0, Vec::len));
            let what = format!("Locate in {width} × {height}: ordinary clutter, and {name}");
            row(&what, [locate("ordinary", &ordinary)?, locate(name, &photo)?], found);
        }
    }
    Ok(())
}

/// Its views are dear, so the two large models have only two of each object.
fn deep() -> Result<()> {
    let learn = |objects: usize, views: usize, threads: usize| {
        let (name, photos) = (format!("deep-{objects}x{views}.model"), lessons(objects, views)?);
        let fresh = || Ok(fs::exists(&name)?.then(|| fs::remove_file(&name)).transpose().map(drop)?);
        let learned = run(1, &format!("learn {photos} --preset deep --model {name} --threads {threads}"), fresh)?;
        let count = (objects * views) as f64;
        let (seconds, size) = (learned.seconds / count, fs::metadata(&name)?.len() as f64 / count / 1e3);
        eprintln!("{name}: {seconds:.2} s and {size:.0} KB a view on {threads} threads");
        anyhow::Ok(name)
    };
    let classify = |objects: usize| {
        let photo = |it: usize| (format!("{}/{it}", it * 37 % objects), photos::portrait(it * 37 % objects, 0.03));
        let (photos, model) =
            (folder(&format!("few-{objects}"), 100, photo)?, learn(objects, 2, rayon::current_num_threads())?);
        run(2, &format!("classify {photos} --model {model}"), || Ok(()))
    };
    let scenes = folder("crowds", 8, |scene| {
        (
            (0..6).map(|place| (6 * scene + place).to_string()).collect::<Vec<_>>().join("+") + "/0",
            photos::scene(photos::clutter([640, 480], scene), [3, 2], |place| 6 * scene + place),
        )
    })?;
    let found = run(1, &format!("locate {scenes} --model {}", learn(50, 4, rayon::current_num_threads())?), || Ok(()))?;
    println!(
        "| Deep: locate in a cluttered photo | {:.2} s, {:.0} MB{} | | |",
        found.seconds / 8.0,
        found.megabytes,
        f1(&found)
    );
    compare("Deep: classify 100 photos, against 100 and 1,000 objects", [100, 1000], classify, top1)
}

fn main() -> Result<()> {
    let root = PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join("scaling");
    fs::create_dir_all(&root)?;
    std::env::set_current_dir(root)?;
    let wanted: Vec<String> = std::env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    let is_wanted = |name: &str| wanted.is_empty() || wanted.iter().any(|word| word == name);
    println!("| Work | Small | Large | Time ratio |\n|---|---|---|--:|");
    let parts = [
        ("view", per_view as fn() -> _),
        ("learn", learning),
        ("catalogue", catalogue),
        ("shop", shop),
        ("answer", answering),
        ("change", changing),
        ("worst", worst),
        ("deep", deep),
    ];
    parts.into_iter().filter(|part| is_wanted(part.0)).try_for_each(|part| part.1())
}
