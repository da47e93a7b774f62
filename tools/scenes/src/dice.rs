//! Seeded random choices, and smooth noise.

use std::f32::consts::TAU;
use std::sync::LazyLock;

use glam::{Vec2, Vec3};

pub(crate) struct Dice(fastrand::Rng);

impl Dice {
    /// The `stream` keeps apart the things that are drawn from one seed.
    pub fn new(seed: u64, stream: u64) -> Self {
        Self(fastrand::Rng::with_seed(fastrand::Rng::with_seed(seed).u64(..) ^ stream.rotate_left(32)))
    }

    pub fn range(&mut self, low: f32, high: f32) -> f32 {
        low + (high - low) * self.0.f32()
    }

    /// As likely to be doubled as halved.
    pub fn scale(&mut self, low: f32, high: f32) -> f32 {
        self.range(low.ln(), high.ln()).exp()
    }

    pub fn chance(&mut self, probability: f32) -> bool {
        self.0.f32() < probability
    }

    /// With this probability a value in the range, and otherwise 0.
    pub fn sometimes(&mut self, probability: f32, low: f32, high: f32) -> f32 {
        if self.chance(probability) { self.range(low, high) } else { 0.0 }
    }

    pub fn count(&mut self, least: usize, most: usize) -> usize {
        self.0.u32(least as u32..=most as u32) as usize
    }

    pub fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.count(0, choices.len() - 1)].clone()
    }

    /// Bell-shaped, with this standard deviation.
    pub fn normal(&mut self, deviation: f32) -> f32 {
        2.0 * deviation * (self.0.f32() + self.0.f32() + self.0.f32() - 1.5)
    }

    pub fn normal2(&mut self, deviation: f32) -> Vec2 {
        Vec2::new(self.normal(deviation), self.normal(deviation))
    }

    pub fn normal3(&mut self, deviation: f32) -> Vec3 {
        self.normal2(deviation).extend(self.normal(deviation))
    }

    pub fn angle(&mut self) -> f32 {
        self.range(0.0, TAU)
    }

    pub fn direction(&mut self) -> Vec2 {
        Vec2::from_angle(self.angle())
    }

    /// A place in the field of [`noise`].
    pub fn offset(&mut self) -> Vec2 {
        Vec2::new(self.range(0.0, SIDE as f32), self.range(0.0, SIDE as f32))
    }

    /// A linear reflectance from hue (in turns), saturation and value as a display shows them.
    pub fn shade(hue: f32, saturation: f32, value: f32) -> Vec3 {
        let channel = |start: f32| (((hue + start).rem_euclid(1.0) * 6.0 - 3.0).abs() - 1.0).clamp(0.0, 1.0);
        let pure = Vec3::new(channel(0.0), channel(2.0 / 3.0), channel(1.0 / 3.0));
        (Vec3::ONE.lerp(pure, saturation) * value).powf(2.2) * 0.88 + 0.006
    }

    /// A colour of the kind that things have: often black, white, grey or brown.
    pub fn colour(&mut self) -> Vec3 {
        let any = self.range(0.0, 1.0);
        match self.count(0, 19) {
            0..=2 => Self::shade(any, self.range(0.0, 0.2), self.range(0.03, 0.22)),
            3..=5 => Self::shade(any, self.range(0.0, 0.08), self.range(0.8, 1.0)),
            6 => Self::shade(any, self.range(0.0, 0.15), self.range(0.3, 0.8)),
            7..=9 => Self::shade(self.range(0.04, 0.14), self.range(0.2, 0.75), self.range(0.35, 0.95)),
            10..=11 => Self::shade(any, self.range(0.15, 0.5), self.range(0.6, 1.0)),
            12..=13 => Self::shade(any, self.range(0.4, 0.95), self.range(0.18, 0.55)),
            14..=15 => Self::shade(self.range(-0.04, 0.17), self.range(0.65, 1.0), self.range(0.6, 1.0)),
            _ => Self::shade(any, self.range(0.5, 1.0), self.range(0.5, 1.0)),
        }
    }
}

const SIDE: usize = 256;

static LATTICE: LazyLock<Vec<f32>> = LazyLock::new(|| {
    let mut dice = Dice::new(0, 0);
    (0..SIDE * SIDE).map(|_| dice.normal(1.25)).collect()
});

/// Smooth noise with a deviation of about 1, which changes over a distance of 1.
pub(crate) fn noise(point: Vec2) -> f32 {
    let point = point + 16.0 * SIDE as f32;
    let cell = point.as_uvec2();
    let within = (point - cell.as_vec2()).clamp(Vec2::ZERO, Vec2::ONE);
    let ease = within * within * (3.0 - 2.0 * within);
    let (lattice, x, y) = (&*LATTICE, cell.x as usize % SIDE, cell.y as usize % SIDE);
    let row = |y: usize| mix(lattice[y * SIDE + x], lattice[y * SIDE + (x + 1) % SIDE], ease.x);
    mix(row(y), row((y + 1) % SIDE), ease.y)
}

/// Noise at several scales, each finer one `roughness` times as strong.
pub(crate) fn fractal(mut point: Vec2, octaves: usize, roughness: f32) -> f32 {
    let (mut sum, mut strength, mut energy) = (0.0, 1.0, 0.0);
    for _ in 0..octaves {
        sum += strength * noise(point);
        energy += strength * strength;
        (point, strength) = (Vec2::new(1.7, 1.3).rotate(point) + 7.3, strength * roughness);
    }
    sum / energy.sqrt()
}

pub(crate) fn mix(from: f32, to: f32, share: f32) -> f32 {
    from + (to - from) * share
}

/// 0 well below zero and 1 well above, with a slope `width` wide between.
pub(crate) fn step(value: f32, width: f32) -> f32 {
    (0.5 + value / width).clamp(0.0, 1.0)
}
