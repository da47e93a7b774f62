//! Whole photos: what is put where, and how it is framed.

use std::f32::consts::{FRAC_PI_2, PI};

use glam::{Affine2, Affine3A, Vec2, Vec3, Vec3Swizzles};

use crate::dice::Dice;
use crate::light::Lighting;
use crate::part::bounds;
use crate::plan::{Kind, Plan, Surroundings};
use crate::plane::Plane;
use crate::print::jumble;
use crate::raster::{Camera, Mesh};
use crate::render::{Pixel, Scene};
use crate::sensor::{Exposure, develop};
use crate::setting::{Ground, Mat, Setting};
use crate::surface::{Surface, Top};
use crate::things::{Rest, Thing, hand};

/// A photo, and the truth about each pixel, row by row.
#[derive(Clone, Debug, PartialEq)]
pub struct Drawing {
    /// The sRGB pixels.
    pub pixels: Vec<[u8; 3]>,
    /// How much of each is covered by things, from 0 to 255.
    pub coverage: Vec<u8>,
    /// Which thing each shows, from 0 for the main one.
    pub things: Vec<Option<u8>>,
    /// Whether each shows a hand.
    pub hands: Vec<bool>,
    /// What lies behind the things.
    pub grounds: Vec<Ground>,
}

/// How a thing is turned on the table, and how high the camera is.
#[derive(Clone, Copy)]
pub(crate) struct Viewpoint {
    roll: f32,
    turn: f32,
    pub elevation: f32,
}

impl Viewpoint {
    pub fn any(dice: &mut Dice, thing: &Thing) -> Self {
        let elevation =
            if thing.rest == Rest::Lying { FRAC_PI_2 - dice.normal(0.4).abs() } else { dice.scale(0.12, 0.9) };
        Self { roll: 0.0, turn: dice.angle(), elevation: elevation.max(0.6 * f32::from(thing.rest == Rest::Lying)) }
    }

    /// Another photo of about the same side.
    pub fn nearby(&self, dice: &mut Dice, thing: &Thing) -> Self {
        if thing.rest == Rest::Lying {
            let size = thing.bounds()[1] - thing.bounds()[0];
            let rolls = size.z > 0.8 * size.y && size.x > 1.5 * size.y;
            let roll = if rolls { dice.normal(0.6) } else { PI * f32::from(size.y < 0.3 * size.x && dice.chance(0.2)) };
            return Self { roll, ..Self::any(dice, thing) };
        }
        let elevation = self.elevation + dice.normal(0.1) + dice.sometimes(0.12, 0.2, 0.8);
        Self {
            roll: 0.0,
            turn: self.turn + dice.pick(&[1.0, 1.0, 2.0]) * dice.normal(0.27),
            elevation: elevation.clamp(0.1, 1.5),
        }
    }

    /// The thing on a table, and a camera that looks at it.
    pub fn stage(&self, dice: &mut Dice, thing: &Thing) -> (Mesh, Camera) {
        let mut mesh = Mesh::default();
        mesh.add(thing, thing.placed(self.roll, self.turn), Some(0));
        let [low, high] = bounds(mesh.points.iter().copied());
        (mesh, Camera::new(0.5 * (low + high), self.elevation, dice.scale(4.5, 14.0)))
    }
}

/// A table that now and then has the colour of one of the thing's parts.
pub(crate) fn table(dice: &mut Dice, top: Top, thing: &Thing, camouflage: f32) -> Surface {
    let mut table = Surface::new(dice, top);
    if dice.chance(camouflage) {
        let like = thing.parts[dice.count(0, thing.parts.len() - 1)].material.colour;
        table.colour = (like * dice.scale(0.6, 1.6) * dice.normal3(0.1).exp()).min(Vec3::splat(0.9));
    }
    table
}

pub(crate) fn catalogue(dice: &mut Dice) -> Setting {
    let level = if dice.chance(0.55) { 6.0 } else { dice.scale(0.001, 0.025) };
    let colour = if dice.chance(0.2) { dice.colour() } else { Vec3::splat(level) };
    Setting::bare(Surface::even(dice, colour), 1.0)
}

/// Adds a hand that holds the main thing by its edge.
pub(crate) fn hold(dice: &mut Dice, mesh: &mut Mesh, camera: &Camera) {
    let level = Vec2::from_angle(FRAC_PI_2 * dice.count(0, 3) as f32 + dice.normal(0.15));
    let (from, middle) = (
        if dice.chance(0.4) { level } else { dice.direction() },
        mesh.points.iter().sum::<Vec3>() / mesh.points.len().max(1) as f32,
    );
    let facing = camera.facing(middle);
    let to_camera = facing.inverse();
    let own = || mesh.points.iter().map(|&point| to_camera.transform_point3(point));
    let edge = own().max_by(|a, b| a.xy().dot(from).total_cmp(&b.xy().dot(from))).unwrap_or_default();
    let front = own().map(|point| point.z).fold(0.0, f32::max);
    let place = Affine3A::from_translation((edge.xy() * dice.range(0.35, 0.95)).extend(front * dice.range(0.3, 1.0)))
        * Affine3A::from_rotation_z(from.to_angle())
        * Affine3A::from_scale(Vec3::splat(dice.scale(0.6, 1.9)));
    mesh.add(&hand(dice), facing * place, None);
}

/// Puts other things on the table, some of them touching.
fn add_neighbours(dice: &mut Dice, mesh: &mut Mesh, main: &Thing, plan: &Plan) {
    let gaps = if plan.touching { [-0.3, -0.1, 0.0, 0.04, 0.12] } else { [0.0, 0.02, 0.15, 0.5, 1.0] };
    let (copies, gap) = (dice.chance(0.3), dice.pick(&gaps));
    // Where the things are tiny, they also lie further apart.
    let gap = gap * (0.16 / plan.extent).max(1.0).powi(2);
    let (mut taken, row) = (vec![bounds(mesh.points.iter().copied())], dice.pick(&[Vec2::X, Vec2::Y]));
    for number in 1..=plan.neighbours {
        let thing = if copies { main.clone() } else { Thing::any(dice) };
        let scale = Affine3A::from_scale(Vec3::splat(if copies { 1.0 } else { dice.scale(0.5, 1.2) }));
        let turn = if dice.chance(0.5) { dice.angle() } else { dice.pick(&[0.0, FRAC_PI_2]) };
        let place = scale * thing.placed(0.0, turn);
        let [low, high] =
            bounds(thing.parts.iter().flat_map(|part| &part.points).map(|&at| place.transform_point3(at)));
        let away = if dice.chance(0.5) { row * dice.pick(&[-1.0, 1.0]) } else { dice.direction() }.extend(0.0);
        let is_free = |shift: &Vec3| {
            let apart = |other: &[Vec3; 2]| (low + shift - other[1]).max(other[0] - high - shift).xy().max_element();
            taken.iter().all(|other| apart(other) > gap - 0.05)
        };
        let shift = (0..).map(|steps| away * 0.04 * steps as f32).find(is_free).unwrap_or_default();
        taken.push([low + shift, high + shift]);
        mesh.add(&thing, Affine3A::from_translation(shift) * place, Some(number as u8));
    }
}

/// Lays a card of one colour over one side of something `length` pixels long.
fn cover(dice: &mut Dice, seen: &mut Plane<Pixel>, centre: Vec2, length: f32) {
    let (towards, edge, colour) = (dice.direction(), dice.range(0.08, 0.3) * length, dice.colour());
    let card = Pixel { light: colour, ground: Ground::Other, pieces: [None; 4], shadow: 0.0 };
    *seen =
        Plane::from_fn(seen.size(), |pixel| if (pixel - centre).dot(towards) > edge { card } else { seen.at(pixel) });
}

impl Plan {
    fn setting(&self, dice: &mut Dice, thing: &Thing, mesh: &Mesh, elevation: f32, reach: f32) -> Setting {
        let mut setting = Setting::bare(table(dice, self.top, thing, 0.15), 2.0 / reach);
        if self.exposure == Exposure::Dim && dice.chance(0.5) {
            setting.table.colour = Vec3::splat(dice.scale(0.015, 0.08)) * dice.normal3(0.12).exp();
        } else if self.harsh && dice.chance(0.35) {
            setting.table.colour = Vec3::splat(dice.range(0.5, 0.85));
        }
        let back = bounds(mesh.points.iter().copied())[1].y.max(0.0);
        if elevation < 0.3 || elevation < 0.9 && dice.chance(0.4) {
            let mut wall = Surface::any(dice);
            wall.colour = if dice.chance(0.5) { setting.table.colour * dice.scale(0.5, 1.4) } else { wall.colour };
            setting.wall = Some((back + dice.scale(0.3, 5.0), wall));
        }
        if self.harsh && elevation < 0.8 && dice.chance(0.7) {
            setting.wall = Some((back + dice.range(0.0, 0.5), setting.table.clone()));
        }
        match self.surroundings {
            Surroundings::Bare => {}
            Surroundings::Sheet => {
                let around = std::mem::replace(&mut setting.table, Surface::new(dice, Top::Paper));
                setting.mat = Some((Setting::sheet(dice, (0.75 * reach).max(1.4)), around));
            }
            Surroundings::Plate => {
                let footprint = mesh.points.iter().map(|point| point.xy().length()).fold(0.5, f32::max);
                let plate = Mat::Plate { radius: footprint * dice.range(1.15, 2.2), thickness: dice.range(0.02, 0.25) };
                let top = dice.pick(&[Top::Paper, Top::Paper, Top::Paper, Top::Wood]);
                setting.mat = Some((plate, std::mem::replace(&mut setting.table, Surface::new(dice, top))));
                setting.wall.iter_mut().for_each(|wall| wall.0 += 2.2 * footprint);
            }
            Surroundings::Clutter => {
                setting.clutter = Some(jumble(dice, self.size));
                setting.wall = setting.wall.filter(|_| dice.chance(0.6));
            }
            Surroundings::Outdoors => {
                let top = dice.pick(&[Top::Laid, Top::Laid, Top::Laid, Top::Grown]);
                setting.wall = Some((back + dice.scale(0.05, 3.0), Surface::new(dice, top)));
                setting.clutter = dice.chance(0.3).then(|| jumble(dice, self.size));
            }
            Surroundings::Room => {
                let round = Mat::Plate { radius: (reach * dice.range(0.9, 1.8)).max(2.0), thickness: 0.1 };
                let mat = if dice.chance(0.25) { round } else { Setting::sheet(dice, (0.95 * reach).max(1.8)) };
                (setting.mat, setting.wall) = (Some((mat, Surface::any(dice))), None);
                setting.clutter = dice.chance(0.75).then(|| jumble(dice, self.size));
            }
            Surroundings::Catalogue => setting = catalogue(dice),
        }
        setting
    }

    /// Draws the photo. One plan and seed always give the same one, and one thing keeps about the same side
    /// towards the camera.
    pub fn draw(&self, seed: u64) -> Drawing {
        let (own, dice) = (&mut Dice::new(self.thing.unwrap_or(seed), 2), &mut Dice::new(seed, 3));
        let studio = self.surroundings == Surroundings::Catalogue;
        // A package seen square on and cropped tight fills the picture.
        let square_on = (studio || self.kind == Kind::Product) && self.extent > 0.97 && dice.chance(0.6);
        let thing = match (square_on, self.kind) {
            (true, _) => Thing::cover(own),
            (_, Kind::Product) => Thing::product(own),
            (_, Kind::Ring) => Thing::ring(own),
            _ if (self.harsh || self.surroundings == Surroundings::Outdoors) && own.chance(0.65) => {
                Thing::standing(own)
            }
            _ => Thing::any(own),
        };
        let mut viewpoint = Viewpoint::any(own, &thing).nearby(dice, &thing);
        if square_on {
            viewpoint = Viewpoint { roll: 0.0, turn: FRAC_PI_2, elevation: FRAC_PI_2 };
        } else if self.surroundings == Surroundings::Plate {
            viewpoint.elevation = viewpoint.elevation.min(dice.range(0.4, 1.1));
        }
        let (mut mesh, mut camera) = viewpoint.stage(dice, &thing);
        let roll = Affine2::from_angle(if studio {
            0.0
        } else if dice.chance(0.15) {
            dice.angle()
        } else {
            dice.normal(0.05)
        });
        let [low, high] =
            bounds(mesh.points.iter().map(|&at| roll.transform_point2(camera.project(at).xy()).extend(0.0)));
        let (frame, seen) = (Vec2::new(self.size[0] as f32, self.size[1] as f32), (high - low).xy());
        let mut zoom = Vec2::splat(self.extent * frame.min_element() / seen.max_element());
        // Photos are cropped to their objects, so a square picture stands for a long one, squeezed.
        if square_on || studio && dice.chance(0.4) {
            zoom = (self.extent * frame / seen).min(zoom * if square_on { 9.0 } else { 2.0 });
        }
        let slack = (frame - seen * zoom).max(Vec2::ZERO) * if self.extent < 0.4 { 0.2 } else { 0.12 };
        let centre = 0.5 * frame + dice.normal2(1.0) * slack;
        camera.film = Affine2::from_scale_angle_translation(zoom, 0.0, centre - 0.5 * (low + high).xy() * zoom) * roll;
        let reach = 0.5 * frame.min_element() / (zoom.x * camera.project(Vec3::ZERO).z);
        if self.thing.is_some() {
            add_neighbours(dice, &mut mesh, &thing, self);
        }
        let setting = self.setting(dice, &thing, &mesh, viewpoint.elevation, reach);
        if self.thing.is_none() {
            mesh = Mesh::default();
        }
        if self.hand {
            hold(dice, &mut mesh, &camera);
        }
        let lighting = if self.harsh { Lighting::harsh(dice) } else { Lighting::any(dice, camera.eye.normalize()) };
        let scene = Scene { mesh, camera, setting, lighting, shadows: f32::from(!studio), size: self.size };
        let mut seen = scene.render(dice);
        if self.covered {
            cover(dice, &mut seen, centre, self.extent * frame.min_element());
        }
        let blur = Vec2::splat(dice.range(0.0, 0.5) + dice.sometimes(0.15, 0.0, 1.0));
        let owners =
            seen.map(|pixel| pixel.pieces.map(|piece| piece.map(|piece| scene.mesh.pieces[piece].thing))).cells;
        let covered = |owners: &[Option<Option<u8>>; 4]| owners.iter().flatten().flatten().count();
        Drawing {
            pixels: develop(dice, &seen.map(|pixel| pixel.light), self.exposure, blur),
            coverage: owners.iter().map(|owners| (255 * covered(owners) / 4) as u8).collect(),
            things: owners.iter().map(|owners| owners.iter().flatten().flatten().next().copied()).collect(),
            hands: owners.iter().map(|owners| owners.contains(&Some(None))).collect(),
            grounds: seen.map(|pixel| pixel.ground).cells,
        }
    }
}
