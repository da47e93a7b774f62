//! Showing a part of a photo to the backbone.

use std::f32::consts::TAU;

use turnsight_backbone::{Backbone, PATCH};
use turnsight_segment::Raster;

use super::cut::Cut;
use super::tokens::Token;
use crate::imaging::lanes::whole;
use crate::imaging::pose::{Frame, Point, Pose};
use crate::imaging::pyramid::Pyramid;

/// A thing is seen in about this many tokens, with this share of its size around it on each side.
const THING_TOKENS: f32 = 72.0;
const MARGIN: f32 = 0.08;

/// A token for each square of a grid that lies on a photo.
pub(crate) struct TokenGrid {
    pub class: Token,
    /// Row by row.
    pub tokens: Vec<Token>,
    pub columns: usize,
    /// From the grid, in which a token is a unit square, to the photo.
    pub to_photo: Pose,
}

impl TokenGrid {
    /// About `count` tokens over a rectangle with this centre and extent, whose first side points along `angle`.
    fn new(backbone: &Backbone, pyramid: &Pyramid, (centre, extent, angle): (Point, Point, f32), count: f32) -> Self {
        let side = (extent[0] * extent[1] / count).sqrt();
        let short = (extent[0].min(extent[1]) / side).round().max(2.0);
        let long = (extent[0].max(extent[1]) / side).round().min((count / 2.0).round());
        let [columns, rows] = if extent[0] < extent[1] { [short, long] } else { [long, short] };
        let middle = Frame::new(centre, (extent[0] / columns).max(extent[1] / rows), angle).pose();
        let to_photo = middle.after(&Pose::grid([-columns / 2.0, -rows / 2.0], 1.0));
        let from_pixels = to_photo.after(&Pose::grid([0.0; 2], 1.0 / PATCH as f32));
        let (size, mut planes) = ([columns, rows].map(|side| side as usize * PATCH), Default::default());
        let (start, step) = (|y: f32| from_pixels.apply([0.5, y + 0.5]), from_pixels.0.map(|row| row[0]));
        pyramid.level(from_pixels.size()).sample_grid(start, step, size, &mut planes);
        let pixel = |at: usize| [0, 1, 2].map(|channel| whole(planes[channel][at]) as u8);
        let values = backbone.tokens(&Vec::from_iter((0..size[0] * size[1]).map(pixel)), columns as usize);
        let (class, tokens) = values.split_at(backbone.width());
        let tokens = tokens.chunks(backbone.width()).map(Token::along).collect();
        Self { class: Token::along(class), tokens, columns: columns as usize, to_photo }
    }

    /// The whole photo, upright.
    pub fn of_photo(backbone: &Backbone, pyramid: &Pyramid, count: usize) -> Self {
        let extent = pyramid.size().map(|side| side as f32);
        Self::new(backbone, pyramid, (extent.map(|side| side / 2.0), extent, 0.0), count as f32)
    }

    /// A thing along its main axis, and then turned by a share of a full turn. Its surroundings stay in view.
    pub fn of_thing(backbone: &Backbone, pyramid: &Pyramid, cut: &Cut, turn: f32) -> Self {
        let angle = cut.axis.angle + TAU * turn;
        let to_cut = Frame::new(cut.centre, 1.0, angle).pose();
        let (to_axes, mut low, mut high) = (to_cut.inverse(), [0.0f32; 2], [0.0f32; 2]);
        for point in points(&cut.mask).filter(|it| *it.1).map(|it| to_axes.apply(it.0)) {
            (low, high) =
                ([0, 1].map(|axis| low[axis].min(point[axis])), [0, 1].map(|axis| high[axis].max(point[axis])));
        }
        let extent = [0, 1].map(|axis| (high[axis] - low[axis] + 1.0) * cut.to_photo.size());
        let extent = extent.map(|side| side + 2.0 * MARGIN * (extent[0] * extent[1]).sqrt());
        let centre = cut.to_photo.after(&to_cut).apply([0, 1].map(|axis| low[axis].midpoint(high[axis])));
        Self::new(backbone, pyramid, (centre, extent, angle), THING_TOKENS)
    }

    /// The mean token of each of so many regions, which `labels` numbers from 1. `to_photo` leads from there to the photo.
    pub fn pooled(&self, labels: &Raster<u16>, regions: usize, to_photo: &Pose) -> Vec<Token> {
        let (to_grid, rows) = (self.to_photo.inverse().after(to_photo), self.tokens.len() / self.columns);
        let mut areas = vec![vec![0.0; self.tokens.len()]; regions];
        for (point, &label) in points(labels).filter(|it| *it.1 > 0) {
            let [column, row] = to_grid.apply(point).map(|place| place as usize);
            areas[usize::from(label) - 1][row.min(rows - 1) * self.columns + column.min(self.columns - 1)] += 1.0;
        }
        areas.into_iter().map(|areas| Token::mean(self.tokens.iter().zip(areas).filter(|it| it.1 > 0.0))).collect()
    }
}

/// Each cell with its centre.
fn points<T>(raster: &Raster<T>) -> impl Iterator<Item = (Point, &T)> {
    let rows = raster.cells().chunks(raster.width()).zip(0u16..);
    rows.flat_map(|(row, y)| row.iter().zip(0u16..).map(move |(cell, x)| ([x, y].map(|it| f32::from(it) + 0.5), cell)))
}
