use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use image::{ImageBuffer, Luma};
use serde_json::json;
use turnsight_files::Writer;
use turnsight_images::FullSize;
use turnsight_recognize::{Photo, Settings};
use turnsight_segment::felzenszwalb;
use turnsight_workflows::batch::process;
use turnsight_workflows::drawing;
use turnsight_workflows::names::{picture_targets, pictures_in};
use turnsight_workflows::text::{counted, path_text};

use crate::flags::{Treatment, not_negative};
use crate::output::Output;
use crate::photos::Photos;

/// The published algorithm takes about 50 bytes a pixel.
const MOST_PLAIN_PIXELS: usize = 64_000_000;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  turnsight segment mug.jpg --output regions.png
  turnsight segment photos/ --plain --sigma 0.8 --scale 300 --min-size 20 --labels labels/")]
pub struct Args {
    #[command(flatten)]
    photos: Photos,
    #[command(flatten)]
    treatment: Treatment,
    /// Write each photo's region numbers to a 16-bit PNG of its name in DIR; without --plain, 0 is the backdrop
    #[arg(long, value_name = "DIR")]
    labels: Option<PathBuf>,
    /// Draw the regions and their graph: a .png file for one photo, or a folder
    #[arg(long, value_name = "PATH")]
    output: Option<PathBuf>,
    /// Run Felzenszwalb-Huttenlocher alone, on the whole photo at its full size
    #[arg(long, conflicts_with_all = ["preset", "calibration"])]
    plain: bool,
    /// The smoothing, in pixels
    #[arg(long, value_name = "S", default_value = "0.8", requires = "plain", value_parser = not_negative)]
    sigma: f64,
    /// The preference for large regions, for colours of 0 to 255
    #[arg(long, value_name = "K", default_value = "300", requires = "plain", value_parser = not_negative)]
    scale: f64,
    /// The smallest region, in pixels
    #[arg(long, value_name = "N", default_value = "20", requires = "plain")]
    min_size: usize,
}

/// How many regions a photo has, and whichever PNGs were asked for.
struct Segmented {
    regions: usize,
    labels: Option<Vec<u8>>,
    picture: Option<Vec<u8>>,
}

fn labels_png([width, height]: FullSize, label: impl Fn(u32, u32) -> u16) -> Vec<u8> {
    drawing::noted_png(ImageBuffer::from_fn(width, height, |x, y| Luma([label(x, y)])), drawing::DRAWN)
}

fn plain(
    photo: &Photo,
    (sigma, scale, min_size): (f32, f32, usize),
    [labelled, drawn]: [bool; 2],
) -> Result<Segmented> {
    let pixels = photo.pixels();
    ensure!(
        pixels.cells().len() <= MOST_PLAIN_PIXELS,
        "--plain takes at most {} megapixels",
        MOST_PLAIN_PIXELS / 1_000_000
    );
    let (labels, regions) = felzenszwalb(pixels, sigma, scale, min_size);
    ensure!(!labelled || regions <= 1 << 16, "{regions} regions do not fit in 16 bits; raise --scale or --min-size");
    Ok(Segmented {
        regions,
        labels: labelled.then(|| labels_png(photo.size(), |x, y| labels[(x as usize, y as usize)] as u16)),
        picture: drawn.then(|| drawing::noted_png(drawing::mean_colours(pixels, &labels, regions), drawing::DRAWN)),
    })
}

fn as_learned(photo: &Photo, settings: &Settings, [labelled, drawn]: [bool; 2]) -> Segmented {
    let (analysis, size) = (settings.analyse(photo), photo.size());
    let scale = photo.pixels().width() as f32 / size[0] as f32;
    let label = |x: u32, y: u32| {
        analysis.as_ref().map_or(0, |analysis| analysis.label_at([x, y].map(|value| (value as f32 + 0.5) * scale)))
    };
    let picture =
        || analysis.as_ref().map_or_else(|| turnsight_images::encode::image_of(photo.pixels()), drawing::regions);
    Segmented {
        regions: analysis.as_ref().map_or(0, |analysis| analysis.graph.order()),
        labels: labelled.then(|| labels_png(size, label)),
        picture: drawn.then(|| drawing::noted_png(picture(), drawing::DRAWN)),
    }
}

pub fn run(args: Args, output: &Output) -> Result<()> {
    ensure!(args.labels.is_none() || args.labels != args.output, "--labels and --output need different folders");
    ensure!(args.sigma <= 100.0, "--sigma must be 100 or less");
    let settings = args.treatment.settings()?;
    let photos = args.photos.list(output)?;
    let targets = [
        args.labels.map(|folder| pictures_in(&folder, &photos)).transpose()?,
        args.output.map(|path| picture_targets(&path, &photos)).transpose()?,
    ];
    let (wanted, writer) = (targets.each_ref().map(Option::is_some), Writer::sparing(&photos));
    output.set_only_prints(wanted == [false; 2]);
    let segment = |number: usize, photo: Photo| {
        let Segmented { regions, labels, picture } = match args.plain {
            true => plain(&photo, (args.sigma as f32, args.scale as f32, args.min_size), wanted)
                .with_context(|| path_text(&photos[number]))?,
            false => as_learned(&photo, &settings, wanted),
        };
        for (targets, png) in
            targets.iter().zip([labels, picture]).filter_map(|(targets, png)| targets.as_ref().zip(png))
        {
            writer.write(&targets[number], &png)?;
        }
        Ok(regions)
    };
    process(&photos, if args.plain { u32::MAX } else { Photo::WORKING_SIDE }, output, segment, |number, regions| {
        output.record(json!({"path": path_text(&photos[number]), "regions": regions}))?;
        output.text(format_args!("{}: {}", photos[number].display(), counted(regions, "region")))
    })
}
