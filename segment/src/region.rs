//! What is measured on a region.

use crate::Rgb;

/// A set of pixels, kept as sums so that two regions add up to their union.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Region {
    pixels: u32,
    perimeter: u32,
    colour: [u32; 3],
    brightness_squares: u64,
    position: [u64; 2],
    /// x², xy and y².
    moments: [u64; 3],
}

impl Region {
    /// Adds a run of pixels that starts at `(x, y)`.
    pub(crate) fn add_run(&mut self, x: usize, y: usize, run: &[Rgb]) {
        let (x, y, count) = (x as u64, y as u64, run.len() as u64);
        for pixel in run {
            let [red, green, blue] = pixel.map(u32::from);
            self.colour = [self.colour[0] + red, self.colour[1] + green, self.colour[2] + blue];
            self.brightness_squares += u64::from((red + green + blue).pow(2));
        }
        let steps = count * (count - 1) / 2;
        let sum_x = count * x + steps;
        self.pixels += count as u32;
        self.position = [self.position[0] + sum_x, self.position[1] + count * y];
        self.moments[0] += count * x * x + 2 * x * steps + steps * (2 * count - 1) / 3;
        self.moments[1] += sum_x * y;
        self.moments[2] += count * y * y;
    }

    pub(crate) fn add_perimeter(&mut self, length: u32) {
        self.perimeter += length;
    }

    /// Takes in a region with which it shares `border` pixel sides.
    pub(crate) fn absorb(&mut self, other: &Self, border: u32) {
        self.pixels += other.pixels;
        self.perimeter = self.perimeter + other.perimeter - 2 * border;
        self.colour = std::array::from_fn(|channel| self.colour[channel] + other.colour[channel]);
        self.brightness_squares += other.brightness_squares;
        self.position = std::array::from_fn(|axis| self.position[axis] + other.position[axis]);
        self.moments = std::array::from_fn(|moment| self.moments[moment] + other.moments[moment]);
    }

    /// Its area.
    pub fn pixels(&self) -> usize {
        self.pixels as usize
    }

    /// The length of its outline, in pixel sides.
    pub fn perimeter(&self) -> usize {
        self.perimeter as usize
    }

    /// Its mean sRGB colour.
    pub fn colour(&self) -> [f32; 3] {
        let share = 1.0 / self.pixels as f32;
        self.colour.map(|sum| sum as f32 * share)
    }

    /// The standard deviation of its lightness.
    pub fn contrast(&self) -> f32 {
        let mean = self.colour.map(f64::from).iter().sum::<f64>() / f64::from(self.pixels);
        (self.brightness_squares as f64 / f64::from(self.pixels) - mean * mean).max(0.0).sqrt() as f32 / 3.0
    }

    /// Its centre of mass.
    pub fn centre(&self) -> [f32; 2] {
        self.position.map(|sum| sum as f32 / self.pixels as f32 + 0.5)
    }

    /// The covariance of its points: xx, xy and yy.
    pub fn covariance(&self) -> [f32; 3] {
        let mean = |sum: u64| sum as f64 / f64::from(self.pixels);
        let ([x, y], [xx, xy, yy]) = (self.position.map(mean), self.moments.map(mean));
        [xx - x * x + 1.0 / 12.0, xy - x * y, yy - y * y + 1.0 / 12.0].map(|value| value as f32)
    }

    /// `16 · area / perimeter²`: 1 for a square, and 0.1 for a strip 38 times as long as it is wide.
    pub fn compactness(&self) -> f32 {
        16.0 * self.pixels as f32 / (self.perimeter as f32).powi(2)
    }
}
