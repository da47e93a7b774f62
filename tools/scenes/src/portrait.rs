//! Close pictures of a thing and of its look-alike, each on several tables, for training the attributes.

use glam::{Affine2, Vec2, Vec3, Vec3Swizzles};

use crate::dice::Dice;
use crate::light::{Lighting, is_opaque};
use crate::raster::{Camera, Mesh};
use crate::render::Scene;
use crate::sensor::{Exposure, develop};
use crate::setting::Setting;
use crate::stage::{Viewpoint, catalogue, hold, table};
use crate::surface::Surface;
use crate::things::Thing;

/// The width and height of a portrait.
pub const PORTRAIT: [usize; 2] = [96, 64];
/// How many portraits there are of each of the two things of a family.
pub const SITTINGS: usize = 3;
/// How many standard deviations of the outline a portrait spans.
const SPAN: f32 = 5.6;

/// A thing along its main axis, stretched across if it is thin.
#[derive(Clone, Debug, PartialEq)]
pub struct Portrait {
    /// The sRGB pixels, and a mask with the kinds of flaw that a cut-out makes.
    pub pixels: Vec<[u8; 4]>,
    /// How many times as wide as high a pixel is on the thing.
    pub stretch: f32,
}

/// The map from the image plane that lays the thing along a portrait, and its stretch.
fn framing(mesh: &Mesh, camera: &Camera) -> (Affine2, f32) {
    const SIDE: usize = 96;
    let zoom = SIDE as f32 / 3.6 / camera.project(Vec3::ZERO).z;
    let rough: Vec<Vec3> =
        mesh.points.iter().map(|&at| (camera.project(at).xy() * zoom + SIDE as f32 / 2.0).extend(0.0)).collect();
    let hits = mesh.draw(&rough, [SIDE; 2], |_| true);
    let inside = hits.cells.iter().enumerate().filter(|cell| cell.1.is_some());
    let points: Vec<Vec2> =
        inside.map(|(at, _)| Vec2::new((at % SIDE) as f32, (at / SIDE) as f32) + 0.5 - SIDE as f32 / 2.0).collect();
    let count = points.len().max(1) as f32;
    let centre = points.iter().sum::<Vec2>() / count;
    let moments = points.iter().map(|&point| point - centre).map(|at| Vec3::new(at.x * at.x, at.x * at.y, at.y * at.y));
    let [xx, xy, yy] = (moments.sum::<Vec3>() / count).to_array();
    let skew = Vec2::new(xx - yy, 2.0 * xy);
    let [long, short] = [1.0, -1.0].map(|sign| (0.5 * (xx + yy + sign * skew.length()) + 0.1).sqrt());
    let frame = Vec2::new(PORTRAIT[0] as f32, PORTRAIT[1] as f32);
    let scale = frame / SPAN / Vec2::new(long, long.powf(0.3) * short.powf(0.7));
    let film = Affine2::from_scale_angle_translation(scale, 0.0, 0.5 * frame)
        * Affine2::from_angle(-0.5 * skew.to_angle())
        * Affine2::from_scale_angle_translation(Vec2::splat(zoom), 0.0, -centre);
    (film, scale.y / scale.x)
}

fn sitting(dice: &mut Dice, thing: &Thing, viewpoint: &Viewpoint) -> Portrait {
    let (mut mesh, mut camera) = viewpoint.nearby(dice, thing).stage(dice, thing);
    let stretch;
    (camera.film, stretch) = framing(&mesh, &camera);
    let (studio, top) = (dice.chance(0.12), Surface::any_top(dice));
    let setting = if studio { catalogue(dice) } else { Setting::bare(table(dice, top, thing, 0.0), 1.0) };
    let (pieces, held) = (mesh.pieces.len(), !studio && dice.chance(0.06));
    if held {
        hold(dice, &mut mesh, &camera);
    }
    let lighting = Lighting::any(dice, camera.eye.normalize());
    let scene = Scene { mesh, camera, setting, lighting, shadows: f32::from(!studio), size: PORTRAIT };
    let seen = scene.render(dice);
    let exposure = if dice.chance(0.13) { Exposure::Dim } else { Exposure::Automatic };
    let blur = Vec2::new(1.0 / stretch.max(1.0).sqrt(), stretch.sqrt())
        * (dice.range(0.0, 0.6) + dice.sometimes(0.25, 0.0, 1.6));
    let colours = develop(dice, &seen.map(|pixel| pixel.light), if studio { Exposure::Studio } else { exposure }, blur);

    // A cut-out loses parts that are clear or like the table, and takes in shadows that touch the thing.
    let lost = (pieces > 1 && dice.chance(0.08)).then(|| dice.count(0, pieces - 1));
    let (loses_glass, shadow) =
        (dice.chance(0.15), if !studio && dice.chance(0.1) { dice.range(0.6, 0.95) } else { 2.0 });
    let kept =
        |piece: usize| piece < pieces && Some(piece) != lost && (!loses_glass || is_opaque(&scene.mesh.pieces[piece]));
    let share = |wanted: &dyn Fn(usize) -> bool| {
        seen.map(|pixel| pixel.pieces.into_iter().flatten().filter(|&piece| wanted(piece)).count()).cells
    };
    let (whole, mut mask) = (share(&|piece| piece < pieces), share(&kept));
    mask.iter_mut()
        .zip(&seen.cells)
        .filter(|(_, pixel)| pixel.shadow > shadow && !held)
        .for_each(|(mask, _)| *mask = 4);
    let (area, flawed): (usize, usize) = (whole.iter().sum(), mask.iter().sum());
    let mask = if (7 * area..14 * area).contains(&(10 * flawed)) { mask } else { whole };
    let pixel = |([red, green, blue], samples): ([u8; 3], usize)| [red, green, blue, (255 * samples / 4) as u8];
    Portrait { pixels: colours.into_iter().zip(mask).map(pixel).collect(), stretch }
}

/// [`SITTINGS`] portraits of a thing, and then as many of a look-alike.
pub fn family(seed: u64) -> Vec<Portrait> {
    let dice = &mut Dice::new(seed, 4);
    let thing = Thing::any(dice);
    let (other, viewpoint) = (thing.look_alike(dice), Viewpoint::any(dice, &thing));
    [&thing, &other]
        .into_iter()
        .flat_map(|thing| [thing; SITTINGS])
        .map(|thing| sitting(dice, thing, &viewpoint))
        .collect()
}
