//! Everything in a scene that is not a thing: the table, a sheet or a plate on it, and the room behind.

use glam::{Vec2, Vec3, Vec3Swizzles};

use crate::dice::{Dice, step};
use crate::print::Picture;
use crate::surface::Surface;

/// What a pixel of the backdrop shows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ground {
    /// The surface that the things stand on.
    Table,
    /// A second surface: a wall, or the table around a sheet or a plate.
    Other,
    /// A jumble of shapes.
    Clutter,
}

/// What lies on the table under the things.
#[derive(Clone)]
pub(crate) enum Mat {
    Sheet { centre: Vec2, half: Vec2, turn: Vec2 },
    Plate { radius: f32, thickness: f32 },
}

#[derive(Clone)]
pub(crate) struct Setting {
    pub table: Surface,
    /// With the surface that shows around it.
    pub mat: Option<(Mat, Surface)>,
    /// How far behind the origin the table ends, and the wall there.
    pub wall: Option<(f32, Surface)>,
    /// Shown in the place of the wall, or else of what is around the mat, or else of everything.
    pub clutter: Option<Picture>,
    /// The surfaces' units in one of the scene.
    pub scale: f32,
}

impl Setting {
    pub fn bare(table: Surface, scale: f32) -> Self {
        Self { table, mat: None, wall: None, clutter: None, scale }
    }

    /// A sheet whose edges are about `reach` from the origin.
    pub fn sheet(dice: &mut Dice, reach: f32) -> Mat {
        let half = Vec2::new(dice.range(0.8, 1.5), dice.range(0.8, 1.5)) * reach;
        Mat::Sheet { centre: dice.normal2(0.12 * reach), half, turn: Vec2::from_angle(dice.normal(0.2)) }
    }

    /// The colour that a ray meets, and what it is.
    pub fn look(&self, eye: Vec3, ray: Vec3, pixel: Vec2) -> (Vec3, Ground) {
        let level = |height: f32| (eye + ray * (height - eye.z) / ray.z.min(-1e-3)).xy();
        let point = level(0.0);
        let behind = self.wall.as_ref().filter(|wall| point.y > wall.0);
        if let Some(clutter) =
            self.clutter.as_ref().filter(|_| behind.is_some() || self.wall.is_none() && self.mat.is_none())
        {
            return (clutter.at(pixel), Ground::Clutter);
        }
        if let Some((distance, wall)) = behind {
            return (wall.albedo((eye + ray * (distance - eye.y) / ray.y).xz() * self.scale), Ground::Other);
        }
        let Some((mat, around)) = &self.mat else { return (self.table.albedo(point * self.scale), Ground::Table) };
        let beyond = match *mat {
            Mat::Sheet { centre, half, turn } => (turn.rotate(point - centre).abs() - half).max_element(),
            Mat::Plate { radius, .. } => point.length() - radius,
        };
        let (rim, gap) = match *mat {
            Mat::Plate { radius, thickness } => (0.6, level(-thickness).length() - radius),
            Mat::Sheet { .. } => (1.0, beyond),
        };
        if beyond < 0.0 {
            (self.table.albedo(point * self.scale), Ground::Table)
        } else if gap < 0.0 {
            (rim * self.table.colour, Ground::Other)
        } else if let Some(clutter) = &self.clutter {
            (clutter.at(pixel), Ground::Clutter)
        } else {
            (around.albedo(point * self.scale) * (0.4 + 0.6 * step(gap * self.scale, 0.15)), Ground::Other)
        }
    }
}
