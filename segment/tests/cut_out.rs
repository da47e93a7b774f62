//! The cut-out on drawn scenes that it was not trained on, against their true masks.

use turnsight_images::boxes::Bounds;
use turnsight_scenes::{Exposure, Kind, Plan, Surroundings, Top};
use turnsight_segment::{Backdrop, Photo, Raster};

const SIZE: [usize; 2] = [256, 192];
/// Training takes its seeds from 0 up, and comes nowhere near these.
const SEEDS: std::ops::Range<u64> = 1 << 40..(1 << 40) + 15;

/// The found objects' overlap with the true ones, as a share of their union; 1 if both are empty.
fn overlap(plan: &Plan, seed: u64) -> f32 {
    let drawing = plan.draw(seed);
    let backdrop = Backdrop::find(&Photo::from_raster(Raster::new(SIZE[0], SIZE[1], drawing.pixels).unwrap()));
    let masks: Vec<_> = backdrop.objects().iter().map(|object| object.resample([0.0; 2], 1.0, SIZE)).collect();
    let (mut both, mut either) = (1.0, 1.0);
    for (at, coverage) in drawing.coverage.into_iter().enumerate() {
        let found = masks.iter().any(|mask| mask.cells()[at]);
        both += f32::from(found && coverage > 127);
        either += f32::from(found || coverage > 127);
    }
    both / either
}

#[track_caller]
fn assert_median_overlap(least: f32, change: impl Fn(Plan) -> Plan) {
    let mut overlaps: Vec<f32> =
        SEEDS.map(|seed| overlap(&change(Plan::simple(seed, Top::Paper, SIZE)), seed)).collect();
    overlaps.sort_by(f32::total_cmp);
    assert!(overlaps[overlaps.len() / 2] > least, "{overlaps:?}");
}

#[test]
fn grain_creases_and_cracks_are_not_objects() {
    for top in [Top::Paper, Top::Wood, Top::Stone, Top::Cloth] {
        assert_median_overlap(0.8, |plan| Plan { top, ..plan });
        assert_median_overlap(0.99, |plan| Plan { top, thing: None, ..plan });
    }
}

#[test]
fn hard_shadows_and_dim_light_leave_the_outline_alone() {
    assert_median_overlap(0.85, |plan| Plan { harsh: true, ..plan });
    assert_median_overlap(0.85, |plan| Plan { exposure: Exposure::Dim, ..plan });
}

#[test]
fn plates_sheets_and_hands_are_left_out() {
    for surroundings in [Surroundings::Plate, Surroundings::Sheet] {
        assert_median_overlap(0.8, |plan| Plan { surroundings, kind: Kind::Product, extent: 0.45, ..plan });
    }
    assert_median_overlap(0.8, |plan| Plan { kind: Kind::Product, hand: true, ..plan });
}

#[test]
fn a_blank_picture_has_no_object() {
    for level in (0..=255).step_by(51) {
        assert!(Backdrop::find(&Photo::from_raster(Raster::from_fn(90, 70, |_, _| [level; 3]))).objects().is_empty());
    }
}

#[test]
fn holes_are_open_and_a_ring_is_no_plate() {
    assert_median_overlap(0.9, |plan| Plan { kind: Kind::Ring, ..plan });
    let radius = |x: usize, y: usize| (x as f32 - 80.0).hypot(y as f32 - 60.0);
    let pixels =
        Raster::from_fn(160, 120, |x, y| if (30.0..40.0).contains(&radius(x, y)) { [180, 50, 40] } else { [225; 3] });
    let mask = Backdrop::find(&Photo::from_raster(pixels)).objects()[0].resample([0.0; 2], 1.0, [160, 120]);
    assert!(mask[(115, 60)] && mask[(80, 25)] && !mask[(80, 60)] && !mask[(100, 60)]);
}

#[test]
fn photos_of_any_shape_are_looked_at() {
    for (width, height) in [(1, 1), (1, 800), (800, 1), (2, 3), (799, 7)] {
        let photo =
            Photo::from_raster(Raster::from_fn(width, height, |x, y| [(x * 37 + y * 91) as u8, (x / 9) as u8, 99]));
        for object in Backdrop::find(&photo).objects() {
            let Bounds { left, top, right, bottom } = object.bounds();
            assert!(
                left >= 0.0 && top >= 0.0 && right <= width as f32 && bottom <= height as f32,
                "{width} by {height}"
            );
        }
    }
}

#[test]
fn a_thing_that_runs_out_of_the_frame_is_cut_out_in_haste_as_it_was_learned() {
    let bar = |x: usize| [7, 6, 3, 2, 5, 4, 1, 0][x / 40];
    let photo =
        Photo::from_raster(Raster::from_fn(320, 180, |x, _| [4, 2, 1].map(|bit| 190 * u8::from(bar(x) & bit > 0))));
    let [careful, hasty] = [Backdrop::find(&photo), Backdrop::find_prominent(&photo, None)];
    let [careful, hasty] = [&careful.objects()[0], &hasty.objects()[0]];
    assert_eq!((hasty.bounds(), hasty.area()), (careful.bounds(), careful.area()));
}
