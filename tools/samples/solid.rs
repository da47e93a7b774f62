//! Painted solids, as signed distances. The y axis points up, and the turntable is at y = 0.

pub type Vector = [f32; 3];
pub type Colour = [u8; 3];

#[derive(Clone, Copy)]
pub enum Shape {
    Ball(f32),
    /// Half its sides.
    Block(Vector),
    /// Upright: the radius at the bottom, that at the top, and half the height.
    Cone(f32, f32, f32),
    /// Along z: the radius and half the length.
    Wheel(f32, f32),
    /// Standing in the xy plane: the radius of the ring and that of its tube.
    Ring(f32, f32),
}

#[derive(Clone, Copy)]
pub enum Paint {
    Plain(Colour),
    /// Segments around the upright axis.
    Segments(&'static [Colour]),
    /// Rows of made-up letters, different on each side, in ink on paper.
    Print(Colour, Colour),
}

#[derive(Clone, Copy)]
pub struct Solid {
    pub shape: Shape,
    pub centre: Vector,
    pub paint: Paint,
}

pub fn length([x, y, z]: Vector) -> f32 {
    (x * x + y * y + z * z).sqrt()
}

/// The distance to a shape from how far a point is beyond each pair of its faces. Edges are slightly rounded.
fn beyond(excess: Vector) -> f32 {
    const ROUNDING: f32 = 0.02;
    let [a, b, c] = excess.map(|value| value + ROUNDING);
    length([a.max(0.0), b.max(0.0), c.max(0.0)]) + a.max(b).max(c).min(0.0) - ROUNDING
}

impl Solid {
    fn local(&self, point: Vector) -> Vector {
        [0, 1, 2].map(|axis| point[axis] - self.centre[axis])
    }

    pub fn distance(&self, point: Vector) -> f32 {
        let [x, y, z] = self.local(point);
        match self.shape {
            Shape::Ball(radius) => length([x, y, z]) - radius,
            Shape::Block([a, b, c]) => beyond([x.abs() - a, y.abs() - b, z.abs() - c]),
            Shape::Cone(bottom, top, half) => {
                let slope = (top - bottom) / (2.0 * half);
                let radius = bottom + slope * (y + half);
                beyond([(length([x, 0.0, z]) - radius) / length([1.0, slope, 0.0]), y.abs() - half, -1.0])
            }
            Shape::Wheel(radius, half) => beyond([length([x, y, 0.0]) - radius, z.abs() - half, -1.0]),
            Shape::Ring(radius, tube) => length([length([x, y, 0.0]) - radius, z, 0.0]) - tube,
        }
    }

    pub fn colour(&self, point: Vector, normal: Vector) -> Colour {
        let [x, y, z] = self.local(point);
        match self.paint {
            Paint::Plain(colour) => colour,
            Paint::Segments(colours) => {
                colours[((z.atan2(x) / std::f32::consts::TAU + 0.5) * colours.len() as f32) as usize % colours.len()]
            }
            Paint::Print(ink, paper) => {
                let (along, side) =
                    if normal[0].abs() > normal[2].abs() { (z, 2.0 * x.signum()) } else { (x, z.signum()) };
                // A letter is a random pattern of 3 by 4 dots, with a dot of space on two sides.
                let [column, row] = [along, y].map(|value| ((value + 5.0) / 0.042) as u64);
                let letter = fastrand::Rng::with_seed(column / 4 * 1009 + row / 5 * 31 + (side + 2.0) as u64).u16(..);
                let inked = normal[1].abs() < 0.5
                    && column % 4 < 3
                    && row % 5 < 4
                    && letter >> (column % 4 * 4 + row % 5) & 1 == 1;
                if inked { ink } else { paper }
            }
        }
    }
}
