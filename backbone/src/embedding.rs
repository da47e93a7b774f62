//! From pixels to the transformer's first tokens.

use crate::linear::Linear;

/// The side of the square of pixels that one token stands for.
pub const PATCH: usize = 14;
/// Those of ImageNet's channels, which the backbone was trained to expect.
const MEANS: [f32; 3] = [123.675, 116.28, 103.53];
const DEVIATIONS: [f32; 3] = [58.395, 57.12, 57.375];

pub(crate) struct Embedding {
    pub projection: Linear,
    pub class: Vec<f32>,
    /// What is added to the class token, and then to each token of a square grid.
    pub positions: Vec<f32>,
}

/// The cells and weights that give cell `place` of `count` from a row of `known`: bicubic, as PyTorch does it.
fn taps(place: usize, count: usize, known: usize) -> [(usize, f32); 4] {
    const A: f32 = -0.75;
    let centre = (place as f32 + 0.5) * known as f32 / count as f32 - 0.5;
    [-1.0, 0.0, 1.0, 2.0].map(|offset| {
        let cell = centre.floor() + offset;
        let weight = match (cell - centre).abs() {
            near @ ..=1.0 => ((A + 2.0) * near - (A + 3.0)) * near * near + 1.0,
            far => A * (((far - 5.0) * far + 8.0) * far - 4.0),
        };
        (cell.clamp(0.0, known as f32 - 1.0) as usize, weight)
    })
}

impl Embedding {
    /// The class token, and then the others row by row.
    pub fn tokens(&self, pixels: &[[u8; 3]], columns: usize) -> Vec<f32> {
        let (width, rows) = (self.class.len(), pixels.len() / (columns * PATCH * PATCH));
        let (mut patches, mut tokens) = (Vec::with_capacity(3 * pixels.len()), Vec::new());
        for (band, column) in
            pixels.chunks(columns * PATCH * PATCH).flat_map(|band| (0..columns).map(move |it| (band, it)))
        {
            for channel in 0..3 {
                let normal = |pixel: &[u8; 3]| (f32::from(pixel[channel]) - MEANS[channel]) / DEVIATIONS[channel];
                band.chunks(columns * PATCH)
                    .for_each(|line| patches.extend(line[column * PATCH..][..PATCH].iter().map(normal)));
            }
        }
        self.projection.apply(&mut patches, &mut tokens);
        let (first, grid) = self.positions.split_at(width);
        let side = (grid.len() / width).isqrt();
        for (number, token) in tokens.chunks_mut(width).enumerate() {
            for (y, down) in taps(number / columns, rows, side) {
                for (x, across) in taps(number % columns, columns, side) {
                    let known = &grid[(y * side + x) * width..][..width];
                    token.iter_mut().zip(known).for_each(|(sum, value)| *sum += down * across * value);
                }
            }
        }
        tokens.splice(..0, self.class.iter().zip(first).map(|(class, position)| class + position));
        tokens
    }
}
