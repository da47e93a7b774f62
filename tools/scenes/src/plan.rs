//! The kinds of photo, and how often each is drawn.

use crate::dice::Dice;
use crate::sensor::Exposure;
use crate::surface::{Surface, Top};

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
    /// Something rough behind: bricks, slats, grass or a garden.
    Outdoors,
    /// The table ends, and a jumble lies beyond it.
    Room,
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
    /// Whether they are pushed against it.
    pub touching: bool,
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
            touching: false,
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
            touching: false,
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

    /// A thing on grass, gravel, paving or a bench.
    pub fn outdoors(seed: u64, size: [usize; 2]) -> Self {
        let dice = &mut Dice::new(seed, 8);
        let top = dice.pick(&[Top::Laid, Top::Laid, Top::Laid, Top::Grown, Top::Grown, Top::Stone, Top::Stone]);
        Self {
            thing: dice.chance(0.95).then_some(seed),
            extent: dice.range(0.25, 0.85),
            surroundings: dice.pick(&[Surroundings::Outdoors, Surroundings::Outdoors, Surroundings::Bare]),
            ..Self::simple(seed, top, size)
        }
    }

    /// Several things that touch and hide each other.
    pub fn crowded(seed: u64, size: [usize; 2]) -> Self {
        let dice = &mut Dice::new(seed, 9);
        Self {
            kind: dice.pick(&[Kind::Any, Kind::Product]),
            neighbours: dice.count(1, 6),
            touching: true,
            extent: dice.scale(0.2, 0.75),
            surroundings: dice.pick(&[Surroundings::Bare, Surroundings::Room]),
            ..Self::simple(seed, Surface::any_top(dice), size)
        }
    }

    /// A hand, mostly with a thing in it.
    pub fn held(seed: u64, size: [usize; 2]) -> Self {
        let dice = &mut Dice::new(seed, 10);
        let top = if dice.chance(0.6) { Top::Paper } else { Surface::any_top(dice) };
        let surroundings = dice.pick(&[Surroundings::Bare, Surroundings::Bare, Surroundings::Clutter]);
        Self {
            thing: dice.chance(0.88).then_some(seed),
            hand: true,
            extent: dice.scale(0.22, 0.85),
            surroundings,
            ..Self::simple(seed, top, size)
        }
    }

    /// Small things far apart, or none.
    pub fn distant(seed: u64, size: [usize; 2]) -> Self {
        let dice = &mut Dice::new(seed, 11);
        let top = if dice.chance(0.5) { Top::Paper } else { Surface::any_top(dice) };
        Self {
            thing: dice.chance(0.8).then_some(seed),
            neighbours: dice.count(0, 4),
            extent: dice.scale(0.05, 0.25),
            surroundings: dice.pick(&[Surroundings::Bare, Surroundings::Room]),
            ..Self::simple(seed, top, size)
        }
    }
}
