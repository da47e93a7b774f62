//! Splitting what touches, along the edges that the network saw within it.
//!
//! The edges cut a thing into many small parts. Joining those again across the faintest edge first gives a tree, and
//! whatever in it ends at a clear edge is a piece.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};

use crate::mask::{Component, components, dilate};
use crate::{Raster, Silhouette};

/// Log-odds of an edge above the first divide a thing, and a piece ends at edges whose mean is above the second. A piece too
/// many only costs a match.
const DIVIDING: f32 = -1.0;
const CLEAR: f32 = -0.3;
/// Edges are flooded in this many levels for each unit of log-odds.
const LEVELS: f32 = 16.0;
/// What a gap counts as, and the most that an edge does.
const GAP: f32 = 2.0;
/// A part has at least this many of the network's pixels away from every edge.
const LEAST_CORE: f32 = 10.0;
/// A piece that is more of the thing than this is no other outline to speak of.
const NEARLY_ALL: f32 = 0.94;
/// What has log-odds above this is sure. Such a part is a piece if it has a share of the thing in that range.
const SURE: f32 = 3.0;
const SURE_SHARE: std::ops::Range<f32> = 0.05..0.85;

/// What is left of a thing without a doubtful fringe, which is often a shadow or some of the clutter behind it. `odds` are on
/// its own grid.
pub(super) fn sure_parts(thing: &Silhouette, odds: &Raster<f32>) -> Vec<Silhouette> {
    let (mask, origin, step) = thing.grid();
    let sure =
        mask.with_cells(mask.cells().iter().zip(odds.cells()).map(|(&inside, &odds)| inside && odds > SURE).collect());
    // The odds fall off towards any edge, so a cell is given back all round.
    let mut parts: Vec<_> = components(&dilate(&sure, 1))
        .iter()
        .filter_map(|it| Silhouette::of_component(it, mask, origin, step))
        .collect();
    parts.retain(|part| SURE_SHARE.contains(&(part.area() / thing.area())));
    parts.sort_by(|a, b| b.area().total_cmp(&a.area()));
    parts
}

/// In place of a core's number: a cell that is not of the thing, and one that no core has reached.
const OUTSIDE: u32 = u32::MAX;
const OPEN: u32 = u32::MAX - 1;

/// Grows the cores over the mask, the faintest edges first, and returns each cell's core.
fn flood(cores: &mut [Component], mask: &Raster<bool>, edges: &Raster<f32>) -> Raster<u32> {
    let (mut owners, [width, height]) = (mask.map(|&it| if it { OPEN } else { OUTSIDE }), mask.size());
    for (core, number) in cores.iter().zip(0..) {
        core.0.iter().for_each(|(y, xs)| owners.cells_mut()[y * width..][xs.clone()].fill(number));
    }
    let around = |(x, y): (usize, usize)| {
        [(x.saturating_sub(1), y), ((x + 1).min(width - 1), y), (x, y.saturating_sub(1)), (x, (y + 1).min(height - 1))]
    };
    // The level, the column and the row, in 20 bits each.
    let entry = |(x, y): (usize, usize)| {
        let level = ((LEVELS * edges[(x, y)]) as i16).cast_unsigned() ^ 0x8000;
        Reverse(u64::from(level) << 40 | (x as u64) << 20 | y as u64)
    };
    let mut shore = Vec::new();
    for (y, row) in owners.cells().chunks(width).enumerate() {
        let open = row.iter().enumerate().filter(|it| *it.1 == OPEN);
        shore.extend(open.flat_map(|(x, _)| around((x, y))).filter(|&cell| owners[cell] < OPEN).map(entry));
    }
    let mut queue = BinaryHeap::from(shore);
    while let Some(Reverse(key)) = queue.pop() {
        let from = ((key >> 20 & 0xf_ffff) as usize, (key & 0xf_ffff) as usize);
        for cell in around(from) {
            if owners[cell] == OPEN {
                owners[cell] = owners[from];
                queue.push(entry(cell));
            }
        }
    }
    cores.iter_mut().for_each(|core| core.0.clear());
    for (y, row) in owners.cells().chunks(width).enumerate() {
        let mut start = 0;
        for run in row.chunk_by(|a, b| a == b) {
            if let Some(core) = cores.get_mut(run[0] as usize) {
                core.0.push((y, start..start + run.len()));
            }
            start += run.len();
        }
    }
    owners
}

/// For each two of the grown parts that meet, the sum of the edge along their border and its length.
fn borders(parts: &[Component], owners: &Raster<u32>, edges: &Raster<f32>) -> BTreeMap<[usize; 2], [f32; 2]> {
    let mut borders = BTreeMap::<_, [f32; 2]>::new();
    let mut add = |own: (usize, usize), before: (usize, usize)| {
        let (a, b) = (owners[own], owners[before]);
        if a != b && b < OPEN {
            let [sum, length] = borders.entry([a.min(b) as usize, a.max(b) as usize]).or_default();
            (*sum, *length) = (*sum + edges[own].max(edges[before]), *length + 1.0);
        }
    };
    for (y, xs) in parts.iter().flat_map(|part| &part.0) {
        add((xs.start, *y), (xs.start.saturating_sub(1), *y));
        let [own, above] = [*y, y.saturating_sub(1)].map(|y| &owners.row(y)[xs.clone()]);
        if own != above {
            xs.clone().for_each(|x| add((x, *y), (x, y - 1)));
        }
    }
    borders
}

/// `edges` are log-odds on the thing's own grid, and `pixel` is the side of one of the network's pixels in the photo.
pub(super) fn of(thing: &Silhouette, edges: &Raster<f32>, pixel: f32) -> Vec<Silhouette> {
    let (mask, origin, step) = thing.grid();
    let mut parts = components(&mask.with_cells(
        mask.cells().iter().zip(edges.cells()).map(|(&inside, &edge)| inside && edge < DIVIDING).collect(),
    ));
    parts.retain(|core| core.area() as f32 * step * step >= LEAST_CORE * pixel * pixel);
    if parts.len() < 2 {
        return Vec::new();
    }
    let owners = flood(&mut parts, mask, edges);
    let (mut borders, mut pieces) = (borders(&parts, &owners, edges), Vec::new());
    let mut offer = |part: &Component, edge: f32| {
        let piece = (edge > CLEAR).then(|| Silhouette::of_component(part, mask, origin, step)).flatten();
        pieces.extend(
            piece.filter(|it| it.area() < NEARLY_ALL * thing.area()).map(|it| (edge.min(GAP) + it.area().ln(), it)),
        );
    };
    let mean = |[sum, length]: [f32; 2]| sum / length;
    while let Some((&[kept, gone], &border)) = borders.iter().min_by(|a, b| mean(*a.1).total_cmp(&mean(*b.1))) {
        [kept, gone].into_iter().for_each(|part| offer(&parts[part], mean(border)));
        let runs = std::mem::take(&mut parts[gone].0);
        parts[kept].0.extend(runs);
        for (ends, [sum, length]) in std::mem::take(&mut borders).into_iter().filter(|border| border.0 != [kept, gone])
        {
            let [a, b] = ends.map(|part| if part == gone { kept } else { part });
            let joined = borders.entry([a.min(b), a.max(b)]).or_default();
            *joined = [joined[0] + sum, joined[1] + length];
        }
    }
    parts.iter().for_each(|part| offer(part, GAP));
    pieces.sort_by(|a, b| b.0.total_cmp(&a.0));
    pieces.into_iter().map(|piece| piece.1).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The left and right of each piece of a strip, in which a digit is an edge of those log-odds less one and a dot a gap.
    fn pieces(row: &str) -> Vec<[f32; 2]> {
        let letters = Raster::from_fn(row.len(), 4, |x, _| row.as_bytes()[x]);
        let thing = Silhouette::new(&letters.map(|&letter| letter != b'.'), [0.0; 2], 1.0).unwrap();
        let edges = letters.map(|&letter| if letter.is_ascii_digit() { f32::from(letter - b'0') - 1.0 } else { -5.0 });
        of(&thing, &edges, 1.0).iter().map(|piece| [piece.bounds().left, piece.bounds().right]).collect()
    }

    #[test]
    fn clear_edges_and_gaps_divide_a_thing_and_faint_ones_do_not() {
        assert!(pieces("#####0####").is_empty());
        assert_eq!(pieces("#####0####3####"), [[0.0, 11.0], [11.0, 15.0]]);
        assert_eq!(pieces("#####2###.###"), [[0.0, 9.0], [10.0, 13.0], [0.0, 6.0], [6.0, 9.0]]);
    }
}
