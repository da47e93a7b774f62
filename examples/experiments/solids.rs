//! Five convex polyhedra, and the graphs of their views: faces with their areas, joined by edges with their lengths.

use std::f64::consts::TAU;

use turnsight_graphs::AttributedGraph;

use crate::trial::Labelled;

type Point = [f64; 3];
/// Corners, anticlockwise from outside.
type Face = Vec<Point>;

fn minus(a: Point, b: Point) -> Point {
    [0, 1, 2].map(|axis| a[axis] - b[axis])
}

fn dot(a: Point, b: Point) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

fn edges(face: &Face) -> impl Iterator<Item = (Point, Point)> {
    face.iter().copied().zip(face.iter().copied().cycle().skip(1))
}

/// The outward normal, as long as the face's area.
fn normal(face: &Face) -> Point {
    let cross =
        |a: Point, b: Point, axis: usize| a[(axis + 1) % 3] * b[(axis + 2) % 3] - a[(axis + 2) % 3] * b[(axis + 1) % 3];
    [0, 1, 2].map(|axis| edges(face).map(|(a, b)| cross(a, b, axis)).sum::<f64>() / 2.0)
}

/// A convex outline, stacked at each `(height, scale)`.
fn stacked(outline: &[[f64; 2]], levels: &[(f64, f64)]) -> Vec<Face> {
    let rings: Vec<Face> =
        levels.iter().map(|&(z, scale)| outline.iter().map(|[x, y]| [scale * x, scale * y, z]).collect()).collect();
    let sides =
        rings.windows(2).flat_map(|pair| edges(&pair[0]).zip(edges(&pair[1])).map(|((a, b), (d, c))| vec![a, b, c, d]));
    let ends = [rings[0].iter().rev().copied().collect(), rings[rings.len() - 1].clone()];
    sides.chain(ends).filter(|face| dot(normal(face), normal(face)) > 1e-9).collect()
}

/// They have 14, 14, 9, 10 and 9 faces, of about the areas that the thesis's had.
fn solids() -> [Vec<Face>; 5] {
    [
        stacked(
            &[[-2.5, -2.0], [2.5, -2.0], [3.0, 2.0], [-1.5, 2.5]],
            &[(0.0, 0.6), (1.5, 1.0), (4.5, 1.0), (6.5, 0.4)],
        ),
        stacked(
            &[[-2.0, -2.5], [1.5, -2.5], [3.5, 0.0], [2.0, 2.0], [-1.0, 3.0], [-3.0, 0.5]],
            &[(0.0, 1.0), (2.0, 1.0), (5.0, 0.5)],
        ),
        stacked(&[[-3.0, -1.5], [3.0, -1.5], [3.0, 1.5], [-3.0, 1.5]], &[(0.0, 1.0), (3.5, 1.0), (6.0, 0.0)]),
        stacked(
            &[[-1.0, -2.5], [1.5, -2.5], [3.0, -1.0], [3.0, 1.0], [1.0, 2.5], [-2.0, 2.5], [-3.0, 1.0], [-3.0, -0.5]],
            &[(0.0, 1.0), (4.0, 0.8)],
        ),
        stacked(&[[-2.5, -2.0], [3.5, -1.5], [-0.5, 3.0]], &[(0.0, 0.0), (2.5, 1.0), (5.5, 1.0), (9.0, 0.0)]),
    ]
}

/// The faces seen from a direction, with arcs in their order around each face.
fn view(faces: &[Face], towards: Point) -> Labelled<f64, f64> {
    let size = |vector: Point| dot(vector, vector).sqrt();
    let seen: Vec<usize> = (0..faces.len())
        .filter(|&face| dot(normal(&faces[face]), towards) > 0.1 * size(normal(&faces[face])))
        .collect();
    let mut graph = AttributedGraph::from_parts(seen.iter().map(|&face| size(normal(&faces[face]))), []);
    for (from, &face) in seen.iter().enumerate() {
        for (a, b) in edges(&faces[face]).filter(|(a, b)| a != b) {
            if let Some(to) = seen.iter().position(|&other| edges(&faces[other]).any(|edge| edge == (b, a))) {
                graph.add_arc(from, to, size(minus(a, b)));
            }
        }
    }
    (graph, seen)
}

/// The 101 views, as many of each solid as in the thesis, along a spiral from above to below.
pub fn views() -> Vec<Vec<Labelled<f64, f64>>> {
    let spiral = |(faces, count): (Vec<Face>, usize)| {
        let direction = |step: usize| {
            let along = (step as f64 + 0.5) / count as f64;
            let (height, (sin, cos)) = (1.0 - 2.0 * along, (3.0 * TAU * along).sin_cos());
            [cos * (1.0 - height * height).sqrt(), sin * (1.0 - height * height).sqrt(), height]
        };
        (0..count).map(|step| view(&faces, direction(step))).collect()
    };
    solids().into_iter().zip([21, 21, 12, 24, 23]).map(spiral).collect()
}
