//! The reduced photo on which the backdrop is found.

use multiversion::multiversion;

use crate::colour::opponent;
use crate::{Photo, Raster};

/// Added to lightness before dividing by it, so that noise in dark pixels does not pass for colour.
pub(super) const DARK: f32 = 40.0;

/// The reduced photo: lightness, the two axes of colour divided by lightness, and the slope of the colour.
pub(super) struct Planes {
    pub(super) light: Raster<f32>,
    pub(super) tint: [Raster<f32>; 2],
    pub(super) slope: Raster<f32>,
}

impl Planes {
    pub(super) fn new(photo: &Photo, step: usize) -> Self {
        let [light, mut red, mut yellow] = reduce(photo, step);
        let slope = light.with_cells(slopes([&light, &red, &yellow]));
        for plane in [&mut red, &mut yellow] {
            plane.cells_mut().iter_mut().zip(light.cells()).for_each(|(colour, light)| *colour /= light + DARK);
        }
        Self { light, tint: [red, yellow], slope }
    }

    pub(super) fn at(&self, cell: (usize, usize)) -> [f32; 3] {
        [self.light[cell], self.tint[0][cell], self.tint[1][cell]]
    }
}

/// The opponent colours of blocks of `step` pixels a side.
#[multiversion(targets("x86_64+avx+avx2"))]
fn reduce(photo: &Photo, step: usize) -> [Raster<f32>; 3] {
    let pixels = photo.pixels();
    let (width, height) = (pixels.width() / step, pixels.height() / step);
    let mut planes = [(); 3].map(|()| Raster::from_fn(width, height, |_, _| 0.0));
    let [mut sums, mut across] = [(); 2].map(|()| vec![0u16; 3 * pixels.width()]);
    let (mut blocks, share) = (vec![[0; 3]; width], 1.0 / (step * step) as f32);
    for y in 0..height {
        sums.fill(0);
        for row in y * step..(y + 1) * step {
            sums.iter_mut().zip(pixels.row(row).as_flattened()).for_each(|(sum, &value)| *sum += u16::from(value));
        }
        // Summing at every pixel is more work than at every block, but it vectorises.
        across.copy_from_slice(&sums);
        for column in 1..step {
            across.iter_mut().zip(&sums[3 * column..]).for_each(|(sum, value)| *sum += value);
        }
        blocks.iter_mut().zip(across.as_chunks::<3>().0.iter().step_by(step)).for_each(|(block, sums)| *block = *sums);
        let [light, red, yellow] = planes.each_mut().map(|plane| &mut plane.cells_mut()[y * width..][..width]);
        for (((light, red), yellow), block) in light.iter_mut().zip(red).zip(yellow).zip(&blocks) {
            [*light, *red, *yellow] =
                opponent([f32::from(block[0]) * share, f32::from(block[1]) * share, f32::from(block[2]) * share]);
        }
    }
    planes
}

/// The change of colour per cell, by central differences; along the frame, that of the next cell inwards.
#[multiversion(targets("x86_64+avx+avx2"))]
fn slopes(planes: [&Raster<f32>; 3]) -> Vec<f32> {
    let (width, height) = (planes[0].width(), planes[0].height());
    let mut result = vec![0.0; width * height];
    if width < 3 || height < 3 {
        return result;
    }
    for (y, row) in result.chunks_mut(width).enumerate() {
        let y = y.clamp(1, height - 2);
        for plane in planes {
            let across = plane.row(y).iter().zip(&plane.row(y)[2..]);
            let down = plane.row(y - 1)[1..].iter().zip(&plane.row(y + 1)[1..]);
            for ((sum, (left, right)), (above, below)) in row[1..].iter_mut().zip(across).zip(down) {
                *sum += (right - left) * (right - left) + (below - above) * (below - above);
            }
        }
        (row[0], row[width - 1]) = (row[1], row[width - 2]);
        row.iter_mut().for_each(|sum| *sum = 0.5 * sum.sqrt());
    }
    result
}
