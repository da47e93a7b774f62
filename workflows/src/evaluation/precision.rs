//! Mean average precision, as COCO's own evaluation computes it for boxes of any size.

use std::collections::BTreeMap;

use super::boxes::Comparison;

/// So many finds of a label count in one photo, and precision is read at this many steps of recall.
const MOST_FINDS: usize = 100;
const STEPS: usize = 100;

/// In double precision, since an overlap can lie exactly on a threshold.
fn overlap(a: [f64; 4], b: [f64; 4]) -> f64 {
    let area = |[left, top, right, bottom]: [f64; 4]| (right - left).max(0.0) * (bottom - top).max(0.0);
    let shared = area([a[0].max(b[0]), a[1].max(b[1]), a[2].min(b[2]), a[3].min(b[3])]);
    shared / (area(a) + area(b) - shared)
}

/// `finds` are each a confidence and whether it is right.
fn average_precision(mut finds: Vec<(f32, bool)>, drawn: usize) -> f64 {
    finds.sort_by(|a, b| b.0.total_cmp(&a.0));
    let mut hits = 0.0;
    let point = |(find, count): (&(f32, bool), u32)| {
        hits += f64::from(find.1);
        (hits / drawn as f64, hits / f64::from(count))
    };
    let curve = Vec::from_iter(finds.iter().zip(1..).map(point));
    let best_from = |recall: f64| curve.iter().filter(|it| it.0 >= recall).map(|it| it.1).fold(0.0, f64::max);
    (0..=STEPS).map(|step| best_from(step as f64 * (1.0 / STEPS as f64))).sum::<f64>() / (STEPS + 1) as f64
}

fn mean_at(photos: &[Comparison], least: f64) -> Option<f64> {
    let mut labels = BTreeMap::<&str, (Vec<(f32, bool)>, usize)>::new();
    for Comparison { drawn, found, ignored, excused, .. } in photos {
        drawn.iter().for_each(|it| labels.entry(&it.0).or_default().1 += 1);
        let (mut free, mut counts) = (Vec::from_iter(drawn), BTreeMap::<&str, usize>::new());
        let mut finds: Vec<_> = found.iter().map(|it| &it.0).chain(excused).collect();
        finds.sort_by(|a, b| b.confidence.total_cmp(&a.confidence));
        for find in finds {
            if *counts.entry(&find.label).and_modify(|count| *count += 1).or_insert(1) <= MOST_FINDS {
                let own = free.iter().enumerate().filter(|it| it.1.0 == find.label);
                let overlaps =
                    own.map(|(place, it)| (overlap(it.1.sides().map(f64::from), find.bounds.map(f64::from)), place));
                let best = overlaps.filter(|it| it.0 >= least).max_by(|a, b| a.0.total_cmp(&b.0));
                if best.is_none() && ignored.iter().any(|it| it.excuses(find, least as f32)) {
                    continue;
                }
                labels
                    .entry(&find.label)
                    .or_default()
                    .0
                    .push((find.confidence, best.map(|it| free.remove(it.1)).is_some()));
            }
        }
    }
    let each = Vec::from_iter(labels.into_values().filter(|it| it.1 > 0).map(|it| average_precision(it.0, it.1)));
    (!each.is_empty()).then(|| each.iter().sum::<f64>() / each.len() as f64)
}

/// At an overlap of 0.5, and the mean over 0.5, 0.55 and so on to 0.95; `None` without any drawn box.
pub fn mean_average(photos: &[Comparison]) -> Option<[f64; 2]> {
    let all: Vec<f64> =
        (0..10).map(|step| mean_at(photos, 0.5 + f64::from(step) * ((0.95 - 0.5) / 9.0))).collect::<Option<_>>()?;
    Some([all[0], all.iter().sum::<f64>() / all.len() as f64])
}
