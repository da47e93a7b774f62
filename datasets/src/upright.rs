//! Telling from the photos whether their boxes heed the EXIF turn. The sizes in a file do not tell, since Label Studio
//! writes those of the stored photo beside boxes on the upright one.

use rayon::prelude::*;
use turnsight_images::{FullSize, Photo};
use turnsight_segment::Backdrop;

use super::MarkedPhoto;
use super::mark::Mark;
use super::turn::Turn;
use crate::error::Error;

/// So many turned photos are looked at. One reading is right if its boxes overlap things by that much more than the other's.
const LOOKED_AT: usize = 12;
const CLEARLY: f32 = 0.15;

/// Whether a mark's file gives the size of the photo as it is stored, where that is not the upright one's.
fn has_stored_size(mark: &Mark, turn: Turn, size: FullSize) -> bool {
    let is_wide = |[width, height]: [f32; 2]| width.total_cmp(&height);
    let [upright, stored] = [size, turn.stored(size)].map(|size| is_wide(size.map(|side| side as f32)));
    upright != stored && mark.canvas.is_some_and(|canvas| is_wide(canvas) == stored)
}

fn read_as(mark: &Mark, turn: Turn, heeds: bool, swaps: bool) -> Mark {
    let canvas = mark.canvas.map(|[width, height]| if heeds && swaps { [height, width] } else { [width, height] });
    Mark { canvas, turn: if heeds { Turn::NONE } else { turn }, ..mark.clone() }
}

/// For one photo: how well each reading fits, the one that ignores the turn first; and whether its sizes are the stored ones.
fn evidence(marked: &MarkedPhoto, turn: Turn) -> Option<([f32; 2], bool)> {
    let photo = Photo::open(&marked.path).ok()?;
    let (backdrop, zoom) = (Backdrop::find(&photo), photo.size()[0] as f32 / photo.pixels().width() as f32);
    let swaps = marked.marks.iter().any(|mark| has_stored_size(mark, turn, photo.size()));
    let fit = |mark: &Mark, heeds| {
        let things = backdrop.objects().iter().map(|thing| thing.bounds().scaled(zoom));
        let bounds = read_as(mark, turn, heeds, swaps).bounds_in(&marked.path, photo.size());
        bounds.map_or(-1.0, |bounds| things.map(|thing| thing.iou(bounds)).fold(0.0, f32::max))
    };
    Some((
        [false, true]
            .map(|heeds| marked.marks.iter().map(|it| fit(it, heeds)).sum::<f32>() / marked.marks.len() as f32),
        swaps,
    ))
}

/// Makes the boxes of turned photos upright. Those that cannot be told lose them, with an error.
pub(super) fn settle(photos: &mut Vec<MarkedPhoto>, errors: &mut Vec<Error>) {
    let turn = |photo: &MarkedPhoto| if photo.marks.is_empty() { Turn::NONE } else { Turn::of(&photo.path) };
    let turns: Vec<Turn> = photos.par_iter().map(turn).collect();
    let turned: Vec<_> = photos.iter().zip(&turns).filter(|it| *it.1 != Turn::NONE).collect();
    let some = turned.par_iter().step_by(turned.len().div_ceil(LOOKED_AT).max(1));
    let seen: Vec<_> = some.filter_map(|&(photo, &turn)| evidence(photo, turn)).collect();
    let lead = seen.iter().map(|([ignores, heeds], _)| heeds - ignores).sum::<f32>() / seen.len().max(1) as f32;
    let (swaps, mut turns) = (seen.iter().any(|it| it.1), turns.into_iter());
    photos.retain_mut(|photo| {
        let turn = turns.next().unwrap_or(Turn::NONE);
        let swaps = swaps && turn.stored([1, 2]) != [1, 2];
        if swaps && lead.abs() < CLEARLY {
            let cause = "its boxes give the size that it has without its EXIF turn, and it is not clear which way up they were \
                         drawn; save the photos upright, and draw or export the boxes again";
            errors.push(Error::BadBoxes(photo.path.clone(), cause.into()));
            return false;
        }
        photo.marks.iter_mut().for_each(|mark| *mark = read_as(mark, turn, lead > -CLEARLY, swaps));
        true
    });
}
