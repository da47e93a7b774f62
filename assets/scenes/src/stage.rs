//! Whole photos: what is put where, and how it is framed.

use std::f32::consts::{FRAC_PI_2, PI};

use glam::{Affine2, Affine3A, Vec2, Vec3, Vec3Swizzles};

use crate::dice::Dice;
use crate::light::Lighting;
use crate::part::bounds;
use crate::plane::Plane;
use crate::print::jumble;
use crate::raster::{Camera, Mesh};
use crate::render::{Pixel, Scene};
use crate::sensor::{Exposure, develop};
use crate::setting::{Ground, Mat, Setting};
use crate::surface::{Surface, Top};
use crate::things::{Rest, Thing, hand};

/// What surrounds the things.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Surroundings {
    /// The table alone.
    Bare,
    /// A sheet whose edges show.
    Sheet,
    /// A turntable's plate.
    Plate,
    /// A jumble of shapes behind, or all around.
    Clutter,
    /// One even colour, mostly white or black, and no shadows.
    Catalogue,
}

/// What kind of thing the main one is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// Anything.
    Any,
    /// A package or a bottle.
    Product,
    /// A thick ring or a roll of tape, which is easily taken for a plate with something on it.
    Ring,
}

/// The choices that make a kind of photo. The seed decides the rest.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Plan {
    /// The seed of the main thing; `None` for an empty scene.
    pub thing: Option<u64>,
    /// What kind of thing it is.
    pub kind: Kind,
    /// How many other things lie around it.
    pub neighbours: usize,
    /// Its longer side, as a share of the picture's shorter one.
    pub extent: f32,
    /// The table top.
    pub top: Top,
    /// What else there is.
    pub surroundings: Surroundings,
    /// Whether a hand reaches in.
    pub hand: bool,
    /// Whether a card in front hides one side.
    pub covered: bool,
    /// Whether one small lamp throws hard shadows.
    pub harsh: bool,
    /// How the photo is exposed.
    pub exposure: Exposure,
    /// Its width and height.
    pub size: [usize; 2],
}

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
    let (from, middle) = (dice.direction(), mesh.points.iter().sum::<Vec3>() / mesh.points.len().max(1) as f32);
    let facing = camera.facing(middle);
    let to_camera = facing.inverse();
    let own = || mesh.points.iter().map(|&point| to_camera.transform_point3(point));
    let edge = own().max_by(|a, b| a.xy().dot(from).total_cmp(&b.xy().dot(from))).unwrap_or_default();
    let front = own().map(|point| point.z).fold(0.0, f32::max);
    let place = Affine3A::from_translation((edge.xy() * dice.range(0.6, 0.95)).extend(front * dice.range(0.3, 1.0)))
        * Affine3A::from_rotation_z(from.to_angle())
        * Affine3A::from_scale(Vec3::splat(dice.range(0.6, 1.4)));
    mesh.add(&hand(dice), facing * place, None);
}

/// Puts other things on the table, some touching and none inside another.
fn add_neighbours(dice: &mut Dice, mesh: &mut Mesh, main: &Thing, count: usize) {
    let (copies, gap) = (dice.chance(0.3), dice.pick(&[0.0, 0.02, 0.15, 0.5, 1.0]));
    let (mut taken, row) = (vec![bounds(mesh.points.iter().copied())], dice.pick(&[Vec2::X, Vec2::Y]));
    for number in 1..=count {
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
    /// One thing in the middle of a bare table.
    pub fn simple(thing: u64, top: Top, size: [usize; 2]) -> Self {
        let (surroundings, exposure) = (Surroundings::Bare, Exposure::Automatic);
        Self {
            thing: Some(thing),
            kind: Kind::Any,
            covered: false,
            harsh: false,
            neighbours: 0,
            extent: 0.6,
            top,
            surroundings,
            hand: false,
            exposure,
            size,
        }
    }

    /// Any kind of photo, in the proportions that the cut-out is trained on.
    pub fn any(seed: u64, size: [usize; 2]) -> Self {
        let dice = &mut Dice::new(seed, 1);
        let surroundings = match dice.count(0, 99) {
            0..=6 => Surroundings::Sheet,
            7..=13 => Surroundings::Plate,
            14..=27 => Surroundings::Clutter,
            28..=41 => Surroundings::Catalogue,
            _ => Surroundings::Bare,
        };
        let studio = surroundings == Surroundings::Catalogue;
        let neighbours =
            if dice.chance(0.2) && !studio && surroundings != Surroundings::Plate { dice.count(1, 5) } else { 0 };
        let extent = match surroundings {
            Surroundings::Catalogue if dice.chance(0.75) => dice.range(0.85, 1.04),
            _ if neighbours > 0 => dice.scale(0.16, 0.6),
            Surroundings::Bare if dice.chance(0.35) => dice.scale(0.11, 0.5),
            Surroundings::Bare if dice.chance(0.15) => dice.range(0.85, 1.15),
            Surroundings::Sheet | Surroundings::Plate => dice.range(0.25, 0.7),
            _ => dice.range(0.4, 0.88),
        };
        let exposure = if dice.chance(0.14) { Exposure::Dim } else { Exposure::Automatic };
        Self {
            thing: (studio || dice.chance(0.95)).then_some(seed),
            kind: Kind::Any,
            covered: false,
            harsh: false,
            neighbours,
            extent,
            top: Surface::any_top(dice),
            surroundings,
            hand: !studio && dice.chance(0.08),
            exposure: if studio { Exposure::Studio } else { exposure },
            size,
        }
    }

    /// A thing that nearly fills the picture, or more than fills it: in a catalogue, in a shop or half hidden.
    pub fn close(seed: u64, size: [usize; 2]) -> Self {
        let dice = &mut Dice::new(seed, 5);
        let surroundings = dice.pick(&[Surroundings::Catalogue, Surroundings::Clutter, Surroundings::Bare]);
        let product = |dice: &mut Dice, chance: f32| if dice.chance(chance) { Kind::Product } else { Kind::Any };
        let (kind, plan) = (product(dice, 0.7), Self::simple(seed, Surface::any_top(dice), size));
        let plan = Self { kind, surroundings, extent: dice.range(0.85, 1.03), ..plan };
        match surroundings {
            Surroundings::Catalogue => Self {
                exposure: Exposure::Studio,
                extent: plan.extent - dice.sometimes(0.25, 0.0, 0.5),
                covered: dice.chance(0.15),
                ..plan
            },
            Surroundings::Bare => {
                Self { kind: product(dice, 0.3), extent: dice.range(0.5, 1.0), covered: dice.chance(0.25), ..plan }
            }
            _ if dice.chance(0.5) => Self { extent: dice.range(0.55, 1.0), hand: dice.chance(0.5), ..plan },
            _ => Self {
                kind: Kind::Product,
                extent: dice.range(0.95, 1.25),
                exposure: dice.pick(&[Exposure::Dim, Exposure::Automatic]),
                ..plan
            },
        }
    }

    /// A photo in poor light, hard or dim, or of a thing on a plate or in a hand.
    pub fn awkward(seed: u64, size: [usize; 2]) -> Self {
        let dice = &mut Dice::new(seed, 6);
        let top = if dice.chance(0.5) { Top::Paper } else { Surface::any_top(dice) };
        let plan = Self { extent: dice.range(0.3, 0.85), ..Self::simple(seed, top, size) };
        match dice.count(0, 19) {
            0..=9 => Self { harsh: true, ..plan },
            10..=13 => Self { exposure: Exposure::Dim, harsh: dice.chance(0.3), ..plan },
            14..=15 => Self { surroundings: Surroundings::Plate, extent: dice.range(0.25, 0.6), ..plan },
            16 => Self { hand: true, thing: dice.chance(0.8).then_some(seed), ..plan },
            _ => Self { surroundings: Surroundings::Clutter, extent: dice.range(0.5, 0.9), ..plan },
        }
    }

    /// A ring on a bare table.
    pub fn ring(seed: u64, size: [usize; 2]) -> Self {
        let dice = &mut Dice::new(seed, 7);
        let top = if dice.chance(0.6) { Top::Paper } else { Surface::any_top(dice) };
        Self { kind: Kind::Ring, extent: dice.range(0.4, 0.9), ..Self::simple(seed, top, size) }
    }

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
            _ if self.harsh && own.chance(0.65) => Thing::standing(own),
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
            add_neighbours(dice, &mut mesh, &thing, self.neighbours);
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
