//! Learning marks that do not touch as one object, if they keep their places beside each other while they move in the photos.

use turnsight_images::pose::distance;
use turnsight_segment::Silhouette;

use crate::describe::marks::clusters;

/// The distances between marks, for their size, differ by at most this factor between photos.
const RIGID: f32 = 1.2;
/// A mark has stayed put if it overlaps one in another photo by this much.
const STILL: f32 = 0.85;

/// The distances between all pairs of marks, in rising order and as shares of the root of their area.
fn arrangement(marks: &[&Silhouette]) -> Vec<f32> {
    let size = marks.iter().map(|mark| mark.area()).sum::<f32>().sqrt();
    let pairs = marks.iter().enumerate().flat_map(|(number, a)| marks[..number].iter().map(move |b| (a, b)));
    let mut distances = Vec::from_iter(pairs.map(|(a, b)| distance(a.bounds().centre(), b.bounds().centre()) / size));
    distances.sort_by(f32::total_cmp);
    distances
}

/// For each photo, given as its things and the one that was chosen, the marks that belong with that one. `None` unless all
/// photos agree on them.
pub(super) fn marks<'a>(photos: &[(&'a [Silhouette], &Silhouette)]) -> Option<Vec<Vec<&'a Silhouette>>> {
    let around = |&(things, chosen): &(&'a [Silhouette], &Silhouette)| {
        clusters(things).into_iter().find(|marks| {
            marks.iter().any(|mark| {
                [mark, chosen].iter().any(|it| mark.shared_area(chosen) > 0.5 * it.area())
                    || marks.len() == things.len()
            })
        })
    };
    let all: Vec<_> = photos.iter().map(around).collect::<Option<_>>()?;
    let (first, rest) = all.split_first()?;
    let usual = arrangement(first);
    let is_alike = |marks: &Vec<&Silhouette>| {
        marks.len() == first.len() && arrangement(marks).iter().zip(&usual).all(|(a, b)| (a / b).max(b / a) < RIGID)
    };
    let moves = |mark: &&Silhouette| rest.iter().any(|marks| marks.iter().all(|other| other.iou(mark) < STILL));
    (rest.iter().all(is_alike) && first.iter().all(moves)).then_some(all)
}

#[cfg(test)]
mod tests {
    use turnsight_images::Raster;

    use super::*;

    fn are_one(photos: &[[f32; 2]]) -> bool {
        let square = |left: f32| Silhouette::new(&Raster::from_fn(10, 10, |_, _| true), [left, 0.0], 1.0).unwrap();
        let things = Vec::from_iter(photos.iter().map(|lefts| lefts.map(square)));
        marks(&Vec::from_iter(things.iter().map(|it| (&it[..], &it[0])))).is_some()
    }

    #[test]
    fn marks_are_one_object_only_if_they_move_together() {
        assert!(are_one(&[[0.0, 13.0], [5.0, 18.0], [9.0, 23.0]]));
        assert!(!are_one(&[[0.0, 13.0], [5.0, 22.0]]), "they drift apart");
        assert!(!are_one(&[[2.0, 16.0], [0.0, 16.0]]), "one stays put");
        assert!(!are_one(&[[0.0, 13.0]]), "one photo says nothing");
    }
}
