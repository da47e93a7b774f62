//! Operations on masks.

use std::ops::Range;

use crate::Raster;

/// Sets every cell that has `VALUE` within `radius` cells, across or diagonally, to `VALUE`.
fn spread<const VALUE: bool>(mask: &Raster<bool>, radius: usize) -> Raster<bool> {
    let width = mask.width();
    let merge = |cells: &mut [bool], others: &[bool]| {
        cells
            .iter_mut()
            .zip(others)
            .for_each(|(cell, &other)| *cell = if VALUE { *cell | other } else { *cell & other });
    };
    let mut wide = mask.cells().to_vec();
    for (cells, row) in wide.chunks_mut(width).zip(mask.cells().chunks(width)) {
        for step in 1..=radius.min(width) {
            merge(cells, &row[step..]);
            merge(&mut cells[step..], row);
        }
    }
    let mut result = wide.clone();
    for step in (1..=radius.min(mask.height())).map(|rows| rows * width) {
        merge(&mut result, &wide[step..]);
        merge(&mut result[step..], &wide);
    }
    mask.with_cells(result)
}

pub(crate) fn dilate(mask: &Raster<bool>, radius: usize) -> Raster<bool> {
    spread::<true>(mask, radius)
}

pub(crate) fn erode(mask: &Raster<bool>, radius: usize) -> Raster<bool> {
    spread::<false>(mask, radius)
}

pub(crate) fn combine(a: &Raster<bool>, b: &Raster<bool>, rule: impl Fn(bool, bool) -> bool) -> Raster<bool> {
    a.with_cells(a.cells().iter().zip(b.cells()).map(|(&a, &b)| rule(a, b)).collect())
}

/// Fills the cells that have set cells on both sides, no more than `gap` apart, both across and down.
pub(crate) fn bridge(mask: &Raster<bool>, gap: usize) -> Raster<bool> {
    let filled = |lines: usize, length: usize, cell: fn(usize, usize) -> (usize, usize)| {
        let mut result = mask.clone();
        for line in 0..lines {
            let set: Vec<usize> = (0..length).filter(|&place| mask[cell(line, place)]).collect();
            let short = set.windows(2).filter(|ends| ends[1] - ends[0] <= gap);
            short.flat_map(|ends| ends[0]..ends[1]).for_each(|place| result[cell(line, place)] = true);
        }
        result
    };
    let (width, height) = (mask.width(), mask.height());
    combine(&filled(height, width, |y, x| (x, y)), &filled(width, height, |x, y| (x, y)), |a, b| a & b)
}

/// A connected part of a mask, as runs `(y, xs)` in reading order.
pub(crate) struct Component(pub Vec<(usize, Range<usize>)>);

impl Component {
    pub fn area(&self) -> usize {
        self.0.iter().map(|run| run.1.len()).sum()
    }

    pub fn cells(&self) -> impl Iterator<Item = (usize, usize)> {
        self.0.iter().flat_map(|(y, xs)| xs.clone().map(|x| (x, *y)))
    }

    pub fn touches_frame(&self, mask: &Raster<bool>) -> bool {
        self.0.iter().any(|(y, xs)| *y == 0 || y + 1 == mask.height() || xs.start == 0 || xs.end == mask.width())
    }

    pub fn paint(&self, mask: &mut Raster<bool>, value: bool) {
        let width = mask.width();
        self.0.iter().for_each(|(y, xs)| mask.cells_mut()[y * width..][xs.clone()].fill(value));
    }
}

/// How many cells from the start are like the first.
fn run_length(cells: &[bool]) -> usize {
    let skipped = 8 * cells.as_chunks::<8>().0.iter().take_while(|&&eight| eight == [cells[0]; 8]).count();
    skipped + cells[skipped..].iter().take_while(|&&cell| cell == cells[0]).count()
}

/// The 4-connected parts of the set cells.
pub(crate) fn components(mask: &Raster<bool>) -> Vec<Component> {
    fn root(parents: &mut [usize], mut run: usize) -> usize {
        while parents[run] != run {
            parents[run] = parents[parents[run]];
            run = parents[run];
        }
        run
    }
    let mut runs: Vec<(usize, Range<usize>)> = Vec::new();
    let mut parents = Vec::new();
    let mut above = 0..0;
    for y in 0..mask.height() {
        let (first, mut x) = (runs.len(), 0);
        while x < mask.width() {
            let xs = x..x + run_length(&mask.row(y)[x..]);
            x = xs.end;
            if mask[(xs.start, y)] {
                parents.push(runs.len());
                above.start += runs[above.clone()].iter().take_while(|run| run.1.end <= xs.start).count();
                for other in above.clone().take_while(|&other| runs[other].1.start < xs.end) {
                    let (a, b) = (root(&mut parents, other), root(&mut parents, runs.len()));
                    parents[a.max(b)] = a.min(b);
                }
                runs.push((y, xs));
            }
        }
        above = first..runs.len();
    }
    let mut parts: Vec<Component> = Vec::new();
    let mut numbers = vec![0; runs.len()];
    for (index, run) in runs.into_iter().enumerate() {
        let first = root(&mut parents, index);
        if first == index {
            numbers[index] = parts.len();
            parts.push(Component(Vec::new()));
        }
        parts[numbers[first]].0.push(run);
    }
    parts
}

#[cfg(test)]
mod tests {
    use super::*;

    fn drawn(rows: &[&str]) -> Raster<bool> {
        Raster::from_fn(rows[0].len(), rows.len(), |x, y| rows[y].as_bytes()[x] == b'#')
    }

    #[test]
    fn arms_that_meet_lower_down_are_one_component() {
        let mask = drawn(&["#.#.#", "#.#..", "###.#"]);
        assert_eq!(components(&mask).iter().map(Component::area).collect::<Vec<_>>(), [7, 1, 1]);
    }

    #[test]
    fn long_runs_end_where_the_cells_change() {
        let mask = drawn(&["########........#################.", ".................................#"]);
        assert_eq!(components(&mask).iter().map(Component::area).collect::<Vec<_>>(), [8, 17, 1]);
    }

    #[test]
    fn dilation_does_not_wrap_around_rows() {
        let grown = dilate(&drawn(&["....", "...#", "....", "...."]), 1);
        assert_eq!(grown, drawn(&["..##", "..##", "..##", "...."]));
        assert_eq!(erode(&grown, 1), drawn(&["...#", "...#", "....", "...."]));
    }
}
