//! The time of each stage on the rendered samples: `cargo bench --bench stages`.

use std::hint::black_box;

use criterion::Criterion;
use turnsight_fdg::random::Generator;
use turnsight_fdg::{Fdg, Matcher, Symbols};
use turnsight_images::{Photo, Raster};
use turnsight_recognize::{LearnOptions, Model, Options, find_lessons, learn};
use turnsight_segment::{Backdrop, Segmentation, felzenszwalb};

fn main() -> anyhow::Result<()> {
    rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread().build_global()?;
    let mut criterion = Criterion::default().sample_size(20).configure_from_args();
    let mut time = |name: &str, work: &dyn Fn()| {
        criterion.bench_function(name, |bencher| bencher.iter(work));
    };
    let jpeg = std::fs::read("assets/test/carton/03.jpg")?;
    let photo = Photo::read(&jpeg[..])?;
    time("decode", &|| drop(black_box(Photo::read(&jpeg[..]))));
    time("backdrop", &|| drop(black_box(Backdrop::find(&photo))));

    time("felzenszwalb", &|| drop(black_box(felzenszwalb(photo.pixels(), 0.8, 300.0, 20))));

    let folder = tempfile::tempdir()?;
    let (path, (lessons, _)) = (folder.path().join("model"), find_lessons("assets/learn", None)?);
    learn(&path, &lessons, &LearnOptions::default(), &|| {})?;
    let (model, options) = (Model::open(&path)?, Options::default());
    let settings = model.settings();
    let analysis = settings.analyse(&photo).expect("the sample shows an object");
    time("regions", &|| {
        drop(black_box(Segmentation::new(&analysis.pixels, &analysis.mask, &settings.thresholds(), 16)))
    });
    let fdg = &model.graphs("carton")?[0];
    time("match one FDG", &|| {
        drop(black_box(settings.matcher().distance(&analysis.graph, fdg, &settings.densities())))
    });
    time("open", &|| drop(black_box(Model::open(&path))));
    time("classify", &|| drop(black_box(model.classify(&photo, &options))));
    let pixels = photo.pixels();
    let tiled = Photo::from_raster(Raster::from_fn(640, 480, |x, y| pixels[(60 + x % 110, 30 + y % 160)]));
    time("search clutter", &|| drop(black_box(model.locate(&tiled, &options))));
    time("learn 8 views", &|| {
        let folder = tempfile::tempdir().expect("a temporary folder");
        black_box(learn(folder.path().join("model"), &lessons[..1], &LearnOptions::default(), &|| {}))
            .expect("the samples can be learned");
    });

    let mut generator = Generator::new(1);
    let whole = generator.model(27, 108);
    let views: Vec<_> = (0..13).map(|_| generator.view(&whole, 21, 2)).collect();
    let random = Fdg::from_labelled(views[1..].iter().map(|(graph, labels)| (graph, &labels[..])))?;
    time("exact distance", &|| drop(black_box(Matcher::default().distance(&views[0].0, &random, &Symbols))));
    criterion.final_summary();
    Ok(())
}
