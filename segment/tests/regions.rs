//! Backdrops and the five thresholds, on pictures drawn here.

use turnsight_segment::{Backdrop, Photo, Raster, Rgb, Segmentation, Thresholds, felzenszwalb};

const RED: Rgb = [200, 40, 40];

/// The bounds of the objects found in a picture of 100 by 100.
fn objects(pixel: impl Fn(usize, usize) -> Rgb) -> Vec<[f32; 4]> {
    let backdrop = Backdrop::find(&Photo::from_raster(Raster::from_fn(100, 100, pixel)));
    assert!(backdrop.is_plain());
    backdrop.objects().iter().map(|object| object.bounds().sides()).collect()
}

#[track_caller]
fn assert_square_on(backdrop: impl Fn(usize, usize) -> Rgb, colour: Rgb) {
    let found = objects(|x, y| if (30..70).contains(&x) && (30..70).contains(&y) { colour } else { backdrop(x, y) });
    assert!(
        found.len() == 1 && found[0].iter().zip([30.0, 30.0, 70.0, 70.0]).all(|(a, b)| (a - b).abs() <= 1.0),
        "{found:?}"
    );
}

#[test]
fn the_cut_out_survives_uneven_light_shadows_and_a_horizon() {
    assert_square_on(|x, y| [(110 + x / 2 + y / 3) as u8; 3], RED);
    let shadow =
        |x: usize, y: usize| 1.0 - 0.3 * (-((x as f32 - 62.0).powi(2) + (y as f32 - 68.0).powi(2)) / 300.0).exp();
    assert_square_on(|x, y| [180.0, 170.0, 150.0].map(|value: f32| (value * shadow(x, y)) as u8), RED);
    assert_square_on(|_, y| if y < 55 { [225, 225, 215] } else { [130, 95, 60] }, RED);
    assert_square_on(|_, _| [150; 3], [120; 3]);
}

#[test]
fn an_object_may_touch_the_frame_and_there_may_be_several_or_none() {
    assert_eq!(objects(|x, _| if (30..70).contains(&x) { RED } else { [20; 3] }), [[30.0, 0.0, 70.0, 100.0]]);
    assert_eq!(
        objects(|x, y| if (10..40).contains(&(x % 50)) && (30..70).contains(&y) { RED } else { [200; 3] }).len(),
        2
    );
    assert!(objects(|_, _| RED).is_empty());
}

fn count(pixel: impl Fn(usize, usize) -> Rgb, change: impl Fn(&mut Thresholds)) -> usize {
    let mut thresholds = Thresholds::THESIS;
    change(&mut thresholds);
    let pixels = Raster::from_fn(200, 40, pixel);
    Segmentation::new(&pixels, &pixels.map(|_| true), &thresholds, 99).regions.len()
}

#[test]
fn each_threshold_joins_what_it_should() {
    let halves = |left: Rgb, right: Rgb| move |x: usize, _| if x < 100 { left } else { right };
    let shades = halves(RED, [200, 60, 40]);
    assert_eq!((count(shades, |_| {}), count(shades, |it| it.colour_difference = 40.0)), (2, 1));
    assert_eq!(count(shades, |it| it.average_size = 100_000.0), 1);
    let greys = halves([100, 90, 90], [190, 190, 200]);
    assert_eq!((count(greys, |_| {}), count(greys, |it| it.saturation = 5.0)), (1, 2));
    let spot = |x: usize, y: usize| if (20..28).contains(&x) && (20..28).contains(&y) { [40, 40, 200] } else { RED };
    assert_eq!((count(spot, |_| {}), count(spot, |it| it.pixel_count = 34)), (1, 2));
    let sliver = |_, y: usize| if y < 3 { [40, 40, 200] } else { RED };
    assert!(count(sliver, |_| {}) == 1 && count(sliver, |it| it.compactness = 0.01) > 1);
}

#[test]
fn regions_are_measured_exactly() {
    let pixels = Raster::from_fn(30, 10, |x, _| if x < 20 { RED } else { [40, 40, 200] });
    let found = Segmentation::new(&pixels, &pixels.map(|_| true), &Thresholds::FINE, 2);
    let large = found.regions[0];
    assert_eq!(
        (large.pixels(), large.perimeter(), large.centre(), large.colour()),
        (200, 60, [10.0, 5.0], [200.0, 40.0, 40.0])
    );
    assert!((large.covariance()[0] - 400.0 / 12.0).abs() < 1e-3 && large.contrast() < 1e-3);
    assert_eq!((found.borders.len(), found.borders[0].length), (1, 10));
}

#[test]
fn pictures_of_any_shape_are_segmented() {
    for (width, height) in [(1, 1), (1, 9), (9, 1), (2, 2)] {
        let pixels = Raster::from_fn(width, height, |_, _| RED);
        assert_eq!(felzenszwalb(&pixels, 0.8, 300.0, 1).1, 1);
        assert_eq!(Segmentation::new(&pixels, &pixels.map(|_| true), &Thresholds::THESIS, 8).regions.len(), 1);
    }
}

/// The published algorithm with exact weights and no tricks, as each pixel's first pixel.
fn plainly(pixels: &Raster<Rgb>, scale: f32) -> Vec<usize> {
    let (width, cells) = (pixels.width(), pixels.cells());
    let mut edges = Vec::new();
    for (a, (dx, dy)) in (0..cells.len()).flat_map(|a| [(1, 0), (0, 1), (1, 1), (-1, 1)].map(|step| (a, step))) {
        let (x, y) = ((a % width).wrapping_add_signed(dx), a / width + dy);
        if x < width && y < pixels.height() {
            let squares = cells[a].iter().zip(pixels[(x, y)]).map(|(a, b)| f32::from(a.abs_diff(b)).powi(2));
            edges.push((squares.sum::<f32>().sqrt(), a, y * width + x));
        }
    }
    edges.sort_by(|a, b| a.0.total_cmp(&b.0));
    let (mut first, mut inner): (Vec<usize>, _) = ((0..cells.len()).collect(), vec![(0.0, 1.0); cells.len()]);
    for (weight, a, b) in edges {
        let (a, b) = (first[a].min(first[b]), first[a].max(first[b]));
        if a != b && [a, b].iter().all(|&part| weight <= inner[part].0 + scale / inner[part].1) {
            inner[a] = (weight, inner[a].1 + inner[b].1);
            first.iter_mut().filter(|part| **part == b).for_each(|part| *part = a);
        }
    }
    first
}

#[test]
fn the_fast_segmentation_is_the_published_one() {
    let mut rng = fastrand::Rng::with_seed(1);
    for scale in [31.7, 103.3, 307.9] {
        let pixels = Raster::from_fn(60, 50, |x, y| {
            [rng.u8(..40) + 2 * x as u8, rng.u8(..40), rng.u8(..40) + 80 * (y / 20) as u8]
        });
        let (labels, _) = felzenszwalb(&pixels, 0.0, scale, 0);
        let first = labels.map(|label| labels.cells().iter().position(|other| other == label).unwrap());
        assert!(first.cells() == plainly(&pixels, scale), "scale {scale}");
    }
}
