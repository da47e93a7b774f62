//! Deciding among matches whose boxes and distances are given.

use std::sync::Arc;

use turnsight_images::Raster;
use turnsight_images::boxes::Bounds;
use turnsight_images::pose::Affine;
use turnsight_images::pyramid::Pyramid;
use turnsight_segment::Silhouette;

use super::context;
use super::owners::winners;
use super::verdict::{Verdict, most_prominent};
use crate::score::measure::Measure;
use crate::score::weights::{EVEN, Table};
use crate::settings::{Preset, Settings};
use crate::verify::hypothesis::Hypothesis;
use crate::verify::select::sort;
use crate::verify::subject::{Origin, Subject};

fn outline(Bounds { left, top, right, bottom }: Bounds) -> Silhouette {
    Silhouette::new(&Raster::from_fn((right - left) as usize, (bottom - top) as usize, |_, _| true), [left, top], 1.0)
        .unwrap()
}

/// A match that fills a box in a photo of 200 × 200, with these log-odds against "unknown".
fn matched(object: usize, bounds: Bounds, odds: f32) -> Hypothesis {
    let (photo, settings) =
        (Pyramid::new(&Raster::from_fn(200, 200, |_, _| [90; 3])), Settings::new(Preset::Thesis, None));
    let mut it = Hypothesis::new((object, 0), Affine::grid([0.0; 2], 1.0), EVEN - odds);
    it.subject = Some(Arc::new(Subject::new(&photo, outline(bounds), &settings, Origin::Whole)));
    it.bounds = bounds;
    it.evidence[Measure::Misfit] = 0.0;
    it
}

const LARGE: Bounds = Bounds::new(20.0, 20.0, 140.0, 140.0);
const WITHIN: Bounds = Bounds::new(40.0, 40.0, 70.0, 70.0);
const CORNER: Bounds = Bounds::new(160.0, 160.0, 195.0, 195.0);

fn owners(all: &[Hypothesis]) -> Vec<usize> {
    winners(all).iter().map(|it| it.object).collect()
}

#[test]
fn a_whole_beats_a_part_that_fits_a_little_better_and_a_thing_beside_it_stays() {
    assert_eq!(owners(&[matched(0, WITHIN, 5.0), matched(1, LARGE, 4.0), matched(2, CORNER, 1.0)]), [1, 2]);
}

#[test]
fn a_row_yields_to_copies_within_it_that_each_fit_better() {
    let other = Bounds::new(90.0, 90.0, 120.0, 120.0);
    let count = |odds| owners(&[matched(0, LARGE, 2.0), matched(0, WITHIN, odds), matched(0, other, odds)]).len();
    assert_eq!([count(1.5), count(2.5)], [1, 2]);
}

#[test]
fn an_outline_goes_to_its_best_match_even_if_another_view_covers_more_of_it() {
    let mut all = [matched(0, LARGE, 3.1), matched(1, LARGE, 3.0)];
    (all[0].evidence[Measure::Misfit], all[1].subject) = (0.2, all[0].subject.clone());
    assert_eq!(owners(&all), [0]);
    assert_eq!(Verdict::new(&all[0], &all).ties().len(), 1);
}

#[test]
fn a_small_thing_may_lie_where_a_large_one_is_hidden() {
    let all = [matched(0, LARGE, 6.0), matched(1, WITHIN, 3.0)];
    assert_eq!(owners(&all), [0]);
    all[0].covers.set(vec![outline(WITHIN)]).unwrap();
    assert_eq!(owners(&all), [0, 1]);
}

#[test]
fn a_part_of_a_sure_outline_pays_for_what_it_leaves_out_and_a_pose_for_agreeing_with_none() {
    let rows = r#"{"bias": 0, "rows": [["Part", [0, 1], [16, 16]], ["Unshared", [0, 1], [0, 1]]]}"#;
    let score: Table = serde_json::from_str(rows).unwrap();
    let cost = |bounds, is_searched: bool, doubt| {
        let mut it = matched(0, bounds, 0.0);
        [it.evidence[Measure::Searched], it.evidence[Measure::Unshared]] = [is_searched.into(); 2];
        context::compare(&mut it, &[outline(LARGE).with_doubt(doubt)], &score).unwrap();
        (it.distance - EVEN).round()
    };
    assert_eq!([cost(WITHIN, false, 0.0), cost(WITHIN, false, 0.5), cost(LARGE, false, 0.0)], [15.0, 0.0, 0.0]);
    assert_eq!([cost(LARGE, true, 0.0), cost(CORNER, true, 0.0)], [0.0, 1.0]);
}

#[test]
fn rivals_at_one_place_share_their_confidence_and_tie() {
    let all = [matched(0, LARGE, 9.0), matched(1, LARGE, 9.0), matched(2, CORNER, 9.0), matched(3, LARGE, 2.0)];
    let (shared, alone) = (Verdict::new(&all[0], &all), Verdict::new(&all[2], &all));
    assert!((shared.confidence - 0.5).abs() < 0.01 && shared.ties().len() == 1);
    assert!(alone.confidence > 0.99 && alone.ties().is_empty());
}

#[test]
fn the_large_central_thing_is_the_prominent_one_unless_it_is_unlikely() {
    let prominent =
        |odds| most_prominent(&[matched(0, CORNER, 5.0), matched(1, LARGE, odds)], [200; 2], 2.0).map(|it| it.object);
    assert_eq!([prominent(3.0), prominent(-1.0)], [Some(1), Some(0)]);
}

#[test]
fn whatever_the_matches_the_chances_at_a_place_add_up_to_at_most_one_and_their_order_does_not_count() {
    let mut dice = fastrand::Rng::with_seed(5);
    for _ in 0..20 {
        let mut random = |_| {
            let [x, y, side] = [dice.u8(..120), dice.u8(..120), dice.u8(20..80)].map(f32::from);
            matched(dice.usize(..4), Bounds::new(x, y, x + side, y + side), 60.0 * dice.f32() - 20.0)
        };
        let mut all = Vec::from_iter((0..8).map(&mut random));
        let before = owners(&all);
        sort(&mut all);
        assert_eq!(owners(&all), before);
        for verdict in all.iter().map(|it| Verdict::new(it, &all)) {
            let sum = verdict.confidence + verdict.others.iter().map(|other| other.1).sum::<f32>();
            assert!(verdict.confidence >= 0.0 && sum <= 1.0 + 1e-5, "{sum}");
        }
    }
}
