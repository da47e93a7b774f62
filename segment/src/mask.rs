//! Operations on masks.

use std::ops::Range;

use turnsight_images::Size;

use crate::Raster;

/// Sets every cell that has a set one within `radius` cells, across or diagonally.
pub(crate) fn dilate(mask: &Raster<bool>, radius: usize) -> Raster<bool> {
    let width = mask.width();
    let merge =
        |cells: &mut [bool], others: &[bool]| cells.iter_mut().zip(others).for_each(|(cell, &other)| *cell |= other);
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

/// A connected part of a mask, as runs `(y, xs)`.
pub(crate) struct Component(pub Vec<(usize, Range<usize>)>);

impl Component {
    pub fn area(&self) -> usize {
        self.0.iter().map(|run| run.1.len()).sum()
    }

    /// Whether it touches the frame of a mask of this size.
    pub fn reaches_a_side(&self, [width, height]: Size) -> bool {
        self.0.iter().any(|(y, xs)| *y == 0 || y + 1 == height || xs.start == 0 || xs.end == width)
    }

    pub fn cells(&self) -> impl Iterator<Item = (usize, usize)> {
        self.0.iter().flat_map(|(y, xs)| xs.clone().map(|x| (x, *y)))
    }
}

/// How many cells from the start have this value.
#[inline]
fn run_length(cells: &[bool], value: bool) -> usize {
    let bytes: &[u8] = bytemuck::cast_slice(cells);
    memchr::memchr(u8::from(!value), bytes).unwrap_or(bytes.len())
}

/// The runs of set cells in a row.
#[inline]
pub(crate) fn runs(row: &[bool]) -> impl Iterator<Item = Range<usize>> {
    let mut end = 0;
    std::iter::from_fn(move || {
        let start = end + run_length(&row[end..], false);
        end = start + run_length(&row[start..], true);
        (start < end).then_some(start..end)
    })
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
    let mut all: Vec<(usize, Range<usize>)> = Vec::new();
    let mut parents = Vec::new();
    let mut above = 0..0;
    for y in 0..mask.height() {
        let first = all.len();
        for xs in runs(mask.row(y)) {
            parents.push(all.len());
            above.start += all[above.clone()].iter().take_while(|run| run.1.end <= xs.start).count();
            for other in above.clone().take_while(|&other| all[other].1.start < xs.end) {
                let (a, b) = (root(&mut parents, other), root(&mut parents, all.len()));
                parents[a.max(b)] = a.min(b);
            }
            all.push((y, xs));
        }
        above = first..all.len();
    }
    let mut parts: Vec<Component> = Vec::new();
    let mut numbers = vec![0; all.len()];
    for (index, run) in all.into_iter().enumerate() {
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
    }
}
