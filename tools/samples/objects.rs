//! The objects that are rendered.

use crate::solid::Shape::{Ball, Block, Cone, Ring, Wheel};
use crate::solid::{Colour, Paint, Shape, Solid, Vector};

const RED: Colour = [215, 45, 40];
const ORANGE: Colour = [240, 135, 35];
const YELLOW: Colour = [240, 205, 50];
const GREEN: Colour = [50, 160, 70];
const TEAL: Colour = [30, 160, 165];
const BLUE: Colour = [45, 85, 205];
const PURPLE: Colour = [135, 60, 175];
const PINK: Colour = [240, 130, 175];
const BROWN: Colour = [125, 80, 45];
const WHITE: Colour = [248, 246, 240];
const BLACK: Colour = [38, 38, 42];

type Named = (&'static str, Vec<Solid>);

fn plain(shape: Shape, centre: Vector, colour: Colour) -> Solid {
    Solid { shape, centre, paint: Paint::Plain(colour) }
}

fn tower(colours: [Colour; 4]) -> Vec<Solid> {
    let block = |level: usize| plain(Block([0.36, 0.19, 0.28]), [0.0, 0.18 + 0.34 * level as f32, 0.0], colours[level]);
    (0..colours.len()).map(block).collect()
}

/// The two towers have the same colours in the same amounts; only their order differs.
pub fn coloured() -> Vec<Named> {
    let ball = Solid {
        shape: Ball(0.62),
        centre: [0.0, 0.62, 0.0],
        paint: Paint::Segments(&[RED, WHITE, BLUE, YELLOW, GREEN, ORANGE]),
    };
    let carton = vec![
        Solid {
            shape: Block([0.44, 0.5, 0.3]),
            centre: [0.0, 0.72, 0.0],
            paint: Paint::Print([30, 45, 120], [250, 228, 160]),
        },
        plain(Block([0.45, 0.12, 0.31]), [0.0, 0.12, 0.0], GREEN),
        plain(Block([0.45, 0.07, 0.31]), [0.0, 1.26, 0.0], RED),
        plain(Cone(0.11, 0.11, 0.06), [0.2, 1.38, 0.0], BLUE),
    ];
    let mug = vec![
        plain(Cone(0.42, 0.48, 0.5), [-0.1, 0.5, 0.0], TEAL),
        plain(Cone(0.46, 0.48, 0.12), [-0.1, 0.6, 0.0], YELLOW),
        plain(Cone(0.41, 0.41, 0.03), [-0.1, 0.985, 0.0], BROWN),
        plain(Ring(0.27, 0.07), [0.45, 0.55, 0.0], ORANGE),
    ];
    let rocket = vec![
        plain(Cone(0.28, 0.28, 0.42), [0.0, 0.6, 0.0], PURPLE),
        plain(Cone(0.3, 0.02, 0.24), [0.0, 1.25, 0.0], RED),
        plain(Block([0.55, 0.2, 0.04]), [0.0, 0.2, 0.0], ORANGE),
        plain(Block([0.04, 0.2, 0.55]), [0.0, 0.2, 0.0], ORANGE),
        plain(Wheel(0.13, 0.3), [0.0, 0.78, 0.0], YELLOW),
    ];
    let mut truck = vec![
        plain(Block([0.45, 0.33, 0.32]), [-0.25, 0.6, 0.0], ORANGE),
        plain(Block([0.24, 0.26, 0.3]), [0.46, 0.5, 0.0], BLUE),
        plain(Block([0.15, 0.08, 0.31]), [0.57, 0.62, 0.0], WHITE),
    ];
    truck.extend([-0.42, 0.42].map(|x| plain(Wheel(0.19, 0.35), [x, 0.19, 0.0], BLACK)));
    let toadstool = vec![
        plain(Cone(0.5, 0.5, 0.06), [0.0, 0.06, 0.0], GREEN),
        plain(Cone(0.24, 0.17, 0.3), [0.0, 0.4, 0.0], YELLOW),
        plain(Cone(0.62, 0.16, 0.22), [0.0, 0.9, 0.0], PINK),
        plain(Ball(0.13), [0.3, 0.93, 0.18], PURPLE),
        plain(Ball(0.13), [-0.28, 0.92, -0.22], BLUE),
    ];
    vec![
        ("ball", vec![ball]),
        ("carton", carton),
        ("mug", mug),
        ("rocket", rocket),
        ("toadstool", toadstool),
        ("tower-a", tower([BLUE, YELLOW, GREEN, RED])),
        ("tower-b", tower([GREEN, BLUE, YELLOW, RED])),
        ("truck", truck),
    ]
}

pub fn monochrome() -> Vec<Named> {
    vec![
        ("blue", vec![plain(Ring(0.42, 0.22), [0.0, 0.64, 0.0], BLUE)]),
        ("green", vec![plain(Block([0.5, 0.4, 0.32]), [0.0, 0.4, 0.0], GREEN)]),
        ("red", vec![plain(Cone(0.55, 0.15, 0.55), [0.0, 0.55, 0.0], RED)]),
        ("yellow", vec![plain(Ball(0.48), [0.0, 0.48, 0.0], YELLOW), plain(Ball(0.3), [0.22, 0.95, 0.0], YELLOW)]),
    ]
}

/// An object that is never learned.
pub fn stranger() -> Vec<Solid> {
    vec![
        plain(Block([0.5, 0.32, 0.4]), [0.0, 0.32, 0.0], BROWN),
        plain(Cone(0.62, 0.02, 0.28), [0.0, 0.92, 0.0], GREEN),
        plain(Block([0.12, 0.2, 0.42]), [0.1, 0.2, 0.0], PINK),
    ]
}
