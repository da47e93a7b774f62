//! Reading a photo at any scale without aliasing.

use std::sync::Arc;

use multiversion::multiversion;

use crate::lanes::{less, more, whole};
use crate::pose::Point;
use crate::{Raster, Rgb, Size};

/// The points of a grid are interpolated this many at a time.
const BATCH: usize = 64;
/// Pixels are turned into words this many at a time.
const PACKED: usize = 2048;
/// The first and third byte of a word. Two channels fit in one multiplication this way.
const ALTERNATE: u32 = 0x00ff_00ff;

/// The shares of red, green and blue in a grey.
const LUMA: [f32; 3] = [0.3, 0.55, 0.15];
/// The next level is read this much before its pixels are as far apart as the samples, trading sharpness for aliasing.
const EARLY: f32 = 1.2;

/// Pixels as words, followed by one more row and one more pixel, so that every pixel has four neighbours to mix.
#[derive(Clone, Debug)]
struct Plane {
    width: usize,
    height: usize,
    words: Vec<u32>,
}

impl Plane {
    fn new(width: usize, height: usize, fill: impl FnOnce(&mut Vec<u32>)) -> Self {
        let mut words = Vec::with_capacity(width * (height + 1) + 1);
        fill(&mut words);
        words.resize(width * (height + 1) + 1, 0);
        Self { width, height, words }
    }
}

/// A picture at its own size, and halved again and again.
#[derive(Clone, Debug)]
pub struct Pyramid {
    levels: Arc<[Plane]>,
    mirrored: bool,
}

/// One level of a [`Pyramid`], addressed in the coordinates of the full picture.
#[derive(Clone, Copy, Debug)]
pub struct Level<'a> {
    plane: &'a Plane,
    /// For each axis, the factor and the offset that lead to the plane's pixel centres.
    axes: [[f32; 2]; 2],
}

#[multiversion(targets("x86_64+avx512f", "x86_64+avx+avx2"))]
fn pack(pixels: &[Rgb], words: &mut Vec<u32>) {
    // A batch is zeroed and filled while it is in the cache.
    for pixels in pixels.chunks(PACKED) {
        let start = words.len();
        words.resize(start + pixels.len(), 0);
        for (word, &[red, green, blue]) in words[start..].iter_mut().zip(pixels) {
            *word = u32::from(red) | u32::from(green) << 8 | u32::from(blue) << 16;
        }
    }
}

#[multiversion(targets("x86_64+avx512f", "x86_64+avx+avx2"))]
fn halve(plane: &Plane, words: &mut Vec<u32>) {
    words.resize(plane.width / 2 * (plane.height / 2), 0);
    for (words, rows) in words.chunks_exact_mut(plane.width / 2).zip(plane.words.chunks_exact(2 * plane.width)) {
        let (upper, lower) = rows.split_at(plane.width);
        for ((word, [a, b]), [c, d]) in words.iter_mut().zip(upper.as_chunks::<2>().0).zip(lower.as_chunks::<2>().0) {
            let mean = |shift: u32| {
                let sum = (a >> shift & ALTERNATE)
                    + (b >> shift & ALTERNATE)
                    + (c >> shift & ALTERNATE)
                    + (d >> shift & ALTERNATE);
                ((sum + 0x0002_0002) >> 2 & ALTERNATE) << shift
            };
            *word = mean(0) | mean(8);
        }
    }
}

impl Pyramid {
    /// Builds all levels.
    pub fn new(pixels: &Raster<Rgb>) -> Self {
        let mut levels = vec![Plane::new(pixels.width(), pixels.height(), |words| pack(pixels.cells(), words))];
        while let Some(last) = levels.last().filter(|last| last.width.min(last.height) >= 4) {
            levels.push(Plane::new(last.width / 2, last.height / 2, |words| halve(last, words)));
        }
        Self { levels: levels.into(), mirrored: false }
    }

    /// The picture as a mirror shows it. Nothing is copied.
    pub fn mirrored(&self) -> Self {
        Self { levels: Arc::clone(&self.levels), mirrored: !self.mirrored }
    }

    /// The size of the full picture.
    pub fn size(&self) -> Size {
        [self.levels[0].width, self.levels[0].height]
    }

    /// The level to read when samples lie `step` pixels apart.
    #[inline]
    pub fn level(&self, step: f32) -> Level<'_> {
        let index = ((step * EARLY) as usize).max(1).ilog2().min(self.levels.len() as u32 - 1);
        let scale = 1.0 / (1 << index) as f32;
        let across = if self.mirrored { [-scale, self.size()[0] as f32 * scale - 0.5] } else { [scale, -0.5] };
        Level { plane: &self.levels[index as usize], axes: [across, [scale, -0.5]] }
    }

    /// A picture whose pixel `(x, y)` covers the square of side `step` at `origin + step · (x, y)`.
    pub fn resample(&self, origin: Point, step: f32, [width, height]: Size) -> Raster<Rgb> {
        let (size, mut planes) = ([width.max(1), height.max(1)], Default::default());
        let start = |y: f32| [origin[0] + 0.5 * step, origin[1] + step * (y + 0.5)];
        self.level(step).sample_grid(start, [step, 0.0], size, &mut planes);
        let [red, green, blue] = &planes;
        let pixels = red.iter().zip(green).zip(blue).take(size[0] * size[1]);
        let pixels = pixels.map(|((&red, &green), &blue)| [whole(red) as u8, whole(green) as u8, whole(blue) as u8]);
        Raster::new(size[0], size[1], pixels.collect()).expect("the planes hold the whole grid")
    }
}

impl Level<'_> {
    /// A coordinate in `parts` of a pixel from the first pixel's centre, kept within the picture.
    #[inline(always)]
    fn place(&self, axis: usize, value: f32, length: usize, parts: f32) -> u32 {
        let (value, last) =
            ((value * self.axes[axis][0] + self.axes[axis][1]) * parts, (length as i32 - 1) as f32 * parts);
        whole(less(more(value, 0.0), last))
    }

    /// Interpolated colours at some points, as a row for each channel; beyond the edge, those of the edge.
    #[inline(always)]
    pub fn sample<const N: usize>(&self, xs: &[f32; N], ys: &[f32; N]) -> [[f32; N]; 3] {
        let Plane { width, height, words } = self.plane;
        let (mut firsts, mut rights, mut downs) = ([0; N], [0; N], [0; N]);
        for point in 0..N {
            let (x, y) = (self.place(0, xs[point], *width, 16.0), self.place(1, ys[point], *height, 16.0));
            (firsts[point], rights[point], downs[point]) = (y / 16 * *width as u32 + x / 16, x % 16, y % 16);
        }
        let (mut upper, mut lower) = ([[0; 2]; N], [[0; 2]; N]);
        for point in 0..N {
            let block = &words[firsts[point] as usize..][..width + 2];
            upper[point].copy_from_slice(&block[..2]);
            lower[point].copy_from_slice(&block[*width..]);
        }
        let mut colours = [[0.0; N]; 3];
        for point in 0..N {
            let (right, down) = (rights[point], downs[point]);
            let weights = [(16 - right) * (16 - down), right * (16 - down), (16 - right) * down, right * down];
            let (mut outer, mut middle) = (0, 0);
            let corners = [upper[point][0], upper[point][1], lower[point][0], lower[point][1]];
            for (corner, weight) in corners.into_iter().zip(weights) {
                outer += (corner & ALTERNATE) * weight;
                middle += (corner >> 8 & 0xff) * weight;
            }
            for (colour, sum) in colours.iter_mut().zip([outer & 0xffff, middle, outer >> 16]) {
                colour[point] = sum as i32 as f32 * (1.0 / 256.0);
            }
        }
        colours
    }

    /// Fills a plane for each channel with a grid whose row `y` has the colours at `start(y)`, `start(y) + step`, and
    /// so on. At least eight values of no meaning follow the last row.
    pub fn sample_grid(&self, start: impl Fn(f32) -> Point, step: Point, size: Size, planes: &mut [Vec<f32>; 3]) {
        sample_grid(self, start, step, size, planes);
    }

    /// The colours at any points, as a plane for each channel.
    pub fn sample_points(&self, points: &[Point]) -> [Vec<f32>; 3] {
        let mut planes = [(); 3].map(|()| vec![0.0; points.len().next_multiple_of(BATCH)]);
        for (axis, plane) in planes[..2].iter_mut().enumerate() {
            plane.iter_mut().zip(points).for_each(|(place, point)| *place = point[axis]);
        }
        replace_with_colours(self, &mut planes);
        planes.iter_mut().for_each(|plane| plane.truncate(points.len()));
        planes
    }

    /// The lightness on an upright grid, as [`Pyramid::resample`] takes it, in so many `parts` of a grey level; `None` if the
    /// grid is empty.
    pub fn greys(&self, origin: Point, step: f32, size: Size, parts: f32) -> Option<Raster<u16>> {
        Raster::new(size[0], size[1], greys(self, origin, step, size, parts))
    }

    /// The colours of the pixels that hold some points, as a row for each channel.
    #[inline(always)]
    pub fn nearest<const N: usize>(&self, xs: &[f32; N], ys: &[f32; N]) -> [[f32; N]; 3] {
        let Plane { width, height, words } = self.plane;
        let mut found = [0; N];
        for point in 0..N {
            found[point] =
                self.place(1, ys[point], *height, 1.0) * *width as u32 + self.place(0, xs[point], *width, 1.0);
        }
        found.iter_mut().for_each(|word| *word = words[*word as usize]);
        let mut colours = [[0.0; N]; 3];
        for (colour, shift) in colours.iter_mut().zip([0, 8, 16]) {
            colour.iter_mut().zip(&found).for_each(|(value, word)| *value = (word >> shift & 0xff) as i32 as f32);
        }
        colours
    }
}

#[multiversion(targets("x86_64+avx512f", "x86_64+avx+avx2"))]
fn greys(level: &Level, origin: Point, step: f32, size: Size, parts: f32) -> Vec<u16> {
    let Plane { width, height, words } = level.plane;
    let between = |axis: usize, cell: usize, length: usize| {
        let place = level.place(axis, origin[axis] + step * (cell as f32 + 0.5), length, 256.0);
        (place as usize / 256, (place % 256) as f32 / 256.0)
    };
    let columns: Vec<_> = (0..size[0]).map(|x| between(0, x, *width)).collect();
    let [left, right] = columns.iter().fold([*width, 0], |[left, right], it| [left.min(it.0), right.max(it.0 + 2)]);
    let (mut row, mut cells) = (vec![0.0; right.saturating_sub(left)], vec![0; size[0] * size[1]]);
    // The last two rows that were interpolated across, the even one first.
    let mut lines = [(); 2].map(|()| (usize::MAX, vec![0.0; size[0]]));
    for (y, cells) in cells.chunks_mut(size[0].max(1)).enumerate() {
        let (above, down) = between(1, y, *height);
        for y in [above, above + 1] {
            let (known, line) = &mut lines[y % 2];
            if std::mem::replace(known, y) != y {
                for (grey, word) in row.iter_mut().zip(&words[y * width + left..]) {
                    let channel = |number: usize| LUMA[number] * (word >> (8 * number) & 0xff) as i32 as f32;
                    *grey = channel(0) + channel(1) + channel(2);
                }
                for (value, &(x, across)) in line.iter_mut().zip(&columns) {
                    *value = row[x - left] + across * (row[x - left + 1] - row[x - left]);
                }
            }
        }
        for ((cell, upper), lower) in cells.iter_mut().zip(&lines[above % 2].1).zip(&lines[1 - above % 2].1) {
            *cell = whole((upper + down * (lower - upper)) * parts) as u16;
        }
    }
    cells
}

#[multiversion(targets("x86_64+avx512f", "x86_64+avx+avx2"))]
fn sample_grid(level: &Level, start: impl Fn(f32) -> Point, step: Point, size: Size, planes: &mut [Vec<f32>; 3]) {
    let [width, height] = size;
    planes.iter_mut().for_each(|plane| plane.resize((width * height + 8).next_multiple_of(BATCH), 0.0));
    // Two planes first hold the coordinates. A row spills into the next, so that it is a whole number of lanes.
    for y in 0..height {
        for ((plane, start), step) in planes.iter_mut().zip(start(y as f32)).zip(step) {
            let mut steps = [0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0];
            for lanes in plane[y * width..][..width.next_multiple_of(8)].as_chunks_mut::<8>().0 {
                for lane in 0..8 {
                    lanes[lane] = start + steps[lane] * step;
                    steps[lane] += 8.0;
                }
            }
        }
    }
    replace_with_colours(level, planes);
}

/// The first two planes have the coordinates of some points, in whole batches.
#[multiversion(targets("x86_64+avx512f", "x86_64+avx+avx2"))]
fn replace_with_colours(level: &Level, planes: &mut [Vec<f32>; 3]) {
    let [red, green, blue] = planes.each_mut().map(|plane| plane.as_chunks_mut::<BATCH>().0);
    for ((red, green), blue) in red.iter_mut().zip(green).zip(blue) {
        [*red, *green, *blue] = level.sample(red, green);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn samples_mix_neighbours_and_stop_at_the_edge() {
        let pixels = Raster::new(2, 2, vec![[0, 10, 255], [100, 10, 255], [0, 30, 255], [100, 30, 255]]).unwrap();
        let pyramid = Pyramid::new(&pixels);
        let (xs, ys) = ([1.0, 0.75, 99.0, f32::NAN], [1.0, 0.5, 99.0, -5.0]);
        assert_eq!(
            pyramid.level(1.0).sample(&xs, &ys),
            [[50.0, 25.0, 100.0, 0.0], [20.0, 10.0, 30.0, 10.0], [255.0; 4]]
        );
        assert_eq!(pyramid.level(1.0).nearest(&[1.2], &[0.9]), [[100.0], [10.0], [255.0]]);
        assert_eq!(pyramid.resample([0.0; 2], 1.0, [2, 2]), pixels);
        assert_eq!(pyramid.mirrored().resample([0.0; 2], 1.0, [2, 1]).cells(), [[100, 10, 255], [0, 10, 255]]);
    }

    #[test]
    fn a_grid_of_any_size_has_the_colours_of_its_points_whatever_the_planes_held() {
        let pyramid = Pyramid::new(&Raster::from_fn(40, 30, |x, y| [6 * x as u8, 8 * y as u8, (x * y) as u8]));
        let (level, mut planes) = (pyramid.level(1.0), Default::default());
        for [width, height] in [[65, 3], [1, 1], [8, 8], [7, 9], [1, 64], [63, 1]] {
            level.sample_grid(|y| [2.0 - 0.25 * y, 0.5 * y], [0.5, 0.25], [width, height], &mut planes);
            for at in 0..width * height {
                let (x, y) = ((at % width) as f32, (at / width) as f32);
                let expected = level.sample(&[2.0 - 0.25 * y + 0.5 * x], &[0.5 * y + 0.25 * x]);
                assert_eq!(planes.each_ref().map(|plane| [plane[at]]), expected, "{at} of {width} by {height}");
            }
            assert!(planes.iter().all(|plane| plane.len() >= width * height + 8));
        }
    }

    #[test]
    fn reducing_a_checkerboard_gives_grey() {
        let board = Pyramid::new(&Raster::from_fn(33, 32, |x, y| [200 * ((x + y) % 2) as u8; 3]));
        assert!(board.resample([0.0; 2], 3.0, [10, 10]).cells().iter().all(|&pixel| pixel == [100; 3]));
    }
}
