//! Writes training pictures to standard output, as records of bytes: `turnsight-scenes scenes|families|lessons FIRST COUNT`.
//!
//! A scene is 128 by 128 pixels of red, green, blue, coverage and flags: 1 for a seam between two things, 2 for
//! clutter, 4 for a second surface and 8 for a hand. A family is six portraits, each 96 by 64 pixels of red, green,
//! blue and mask, followed by its stretch as a little-endian `f32`. A lesson is twelve photos of 240 by 200 pixels: five of a
//! thing in one kind of setting, three of it on other tables, and four of that setting without it.

use std::error::Error;
use std::io::Write;

use rayon::prelude::*;
use turnsight_scenes::{Ground, Plan, Surroundings, Top, family};

const SIDE: usize = 128;
/// How many records are drawn side by side before they are written.
const BATCH: usize = 256;

fn scene(seed: u64) -> Vec<u8> {
    let plan = match seed {
        ..50_000 => Plan::any,
        50_000..61_000 => Plan::close,
        61_000..79_000 => Plan::awkward,
        79_000..81_000 => Plan::ring,
        _ => {
            [Plan::outdoors, Plan::crowded, Plan::held, Plan::outdoors, Plan::crowded, Plan::distant][seed as usize % 6]
        }
    };
    let drawing = plan(seed, [SIDE; 2]).draw(seed);
    let pixel = |at: usize| {
        let (x, y) = (at % SIDE, at / SIDE);
        let near = |place: usize| place.saturating_sub(2)..(place + 3).min(SIDE);
        let differs =
            |own: u8| near(y).any(|y| near(x).any(|x| drawing.things[y * SIDE + x].is_some_and(|it| it != own)));
        let ground = drawing.grounds[at];
        let flags = [
            drawing.things[at].is_some_and(differs),
            ground == Ground::Clutter,
            ground == Ground::Other,
            drawing.hands[at],
        ];
        let [red, green, blue] = drawing.pixels[at];
        [red, green, blue, drawing.coverage[at], flags.iter().rev().fold(0, |bits, &flag| 2 * bits + u8::from(flag))]
    };
    (0..SIDE * SIDE).flat_map(pixel).collect()
}

fn portraits(seed: u64) -> Vec<u8> {
    family(seed)
        .iter()
        .flat_map(|portrait| [portrait.pixels.as_flattened(), &portrait.stretch.to_le_bytes()].concat())
        .collect()
}

fn lesson(seed: u64) -> Vec<u8> {
    let surroundings = [Surroundings::Bare, Surroundings::Plate, Surroundings::Bare, Surroundings::Sheet];
    let simple = |top| Plan { extent: 0.5, ..Plan::simple(seed, top, [240, 200]) };
    let own =
        Plan { surroundings: surroundings[seed as usize % 4], hand: seed.is_multiple_of(2), ..simple(Top::Paper) };
    let elsewhere = [own, simple(Top::Wood), Plan { surroundings: Surroundings::Clutter, ..simple(Top::Stone) }];
    let plans = [&[own; 5][..], &elsewhere, &[Plan { thing: None, ..own }; 4]].concat();
    plans.iter().zip(0..).flat_map(|(plan, number)| plan.draw(16 * seed + number).pixels.into_flattened()).collect()
}

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let (record, first, count): (fn(u64) -> Vec<u8>, u64, u64) = match &arguments[..] {
        [kind, first, count] if kind == "scenes" => (scene, first.parse()?, count.parse()?),
        [kind, first, count] if kind == "families" => (portraits, first.parse()?, count.parse()?),
        [kind, first, count] if kind == "lessons" => (lesson, first.parse()?, count.parse()?),
        _ => return Err("usage: turnsight-scenes scenes|families|lessons FIRST COUNT".into()),
    };
    for seeds in (first..first + count).collect::<Vec<_>>().chunks(BATCH) {
        let records: Vec<Vec<u8>> = seeds.par_iter().map(|&seed| record(seed)).collect();
        records.iter().try_for_each(|record| std::io::stdout().write_all(record))?;
    }
    Ok(())
}
