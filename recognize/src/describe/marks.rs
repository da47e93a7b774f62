//! Marks that do not touch, but may be one object: a row of stars, or the letters of a logo.

use turnsight_images::Raster;
use turnsight_images::boxes::Bounds;
use turnsight_images::pyramid::Pyramid;
use turnsight_segment::{Backdrop, Silhouette};

use super::ground::standing_out;
use super::hint::mean_within;

/// Of two neighbouring marks, the smaller has at least this share of the larger's area.
const LEAST_SHARE: f32 = 0.15;
/// The gap between them is at most this share of the smaller's length.
const MOST_GAP: f32 = 0.8;
/// A thing is the ground itself if it comes within this share of the frame, and less than that share of it stands out.
const NEAR_FRAME: f32 = 0.04;
const MARKED: f32 = 0.4;
/// Marks on such a ground are looked for in about so many pixels.
const PIXELS: f32 = 50_000.0;

/// What may be marks in a photo: the things that were cut out. A row that spans the photo can make the cut-out take the ground
/// for a sheet with holes, and then they are what stands out from that.
pub(crate) fn find(backdrop: &Backdrop, pyramid: &Pyramid) -> Vec<Silhouette> {
    let size = pyramid.size();
    let nears_frame = |thing: &&Silhouette| {
        let Bounds { left, top, right, bottom } =
            thing.bounds().widened(NEAR_FRAME * size[0].max(size[1]) as f32, size);
        left.min(top) <= 0.0 || right >= size[0] as f32 || bottom >= size[1] as f32
    };
    if let Some(thing) = backdrop.objects().first().filter(nears_frame) {
        let step = ((size[0] * size[1]) as f32 / PIXELS).sqrt().max(1.0);
        let pixels = pyramid.resample([0.0; 2], step, size.map(|side| (side as f32 / step) as usize));
        let stands_out = standing_out(&pixels);
        let mask = Raster::from_fn(pixels.width(), pixels.height(), |x, y| stands_out((x, y)));
        let marks = Silhouette::split(&mask, [0.0; 2], step);
        if mean_within(&mask.map(|&is| f32::from(is)), thing, size[0]) < MARKED
            && marks.iter().all(|it| it.is_clear_of_frame(size))
        {
            return marks;
        }
    }
    if backdrop.is_plain() { backdrop.objects().to_vec() } else { Vec::new() }
}

fn are_neighbours(a: &Silhouette, b: &Silhouette) -> bool {
    let (first, second) = (a.bounds(), b.bounds());
    let [across, down] = [0, 1]
        .map(|axis| (first.low()[axis] - second.high()[axis]).max(second.low()[axis] - first.high()[axis]).max(0.0));
    a.area().min(b.area()) > LEAST_SHARE * a.area().max(b.area())
        && across.hypot(down) < MOST_GAP * first.length().min(second.length())
}

/// The sets of two or more things that are joined by neighbours, in the order of their first things.
pub(crate) fn clusters(things: &[Silhouette]) -> Vec<Vec<&Silhouette>> {
    let (mut rest, mut clusters) = (Vec::from_iter(things.iter().rev()), Vec::new());
    while let Some(first) = rest.pop() {
        let (mut cluster, mut next) = (vec![first], 0);
        while let Some(&mark) = cluster.get(next) {
            cluster.extend(rest.extract_if(.., |other| are_neighbours(mark, other)));
            next += 1;
        }
        clusters.extend((cluster.len() > 1).then_some(cluster));
    }
    clusters
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_row_is_one_cluster_without_specks_and_far_things() {
        let square =
            |left: f32, side: f32| Silhouette::new(&Raster::from_fn(1, 1, |_, _| true), [left, 0.0], side).unwrap();
        let things = [square(0.0, 10.0), square(30.0, 10.0), square(15.0, 10.0), square(41.0, 2.0), square(70.0, 10.0)];
        assert_eq!(clusters(&things), [[&things[0], &things[2], &things[1]]]);
    }
}
