//! A labelled box or outline on a photo.

use std::path::Path;

use turnsight_images::boxes::Bounds;
use turnsight_images::pose::{Affine, Point};
use turnsight_images::{FullSize, Raster};
use turnsight_segment::Silhouette;

use super::limits::{self, excerpt};
use super::shape::Shape;
use super::turn::Turn;
use crate::error::Error;

/// A box may stick out of its photo by this share of its own side, as rounding and a hasty hand make it.
const OVERHANG: f32 = 0.25;
/// An outline is drawn on a grid of at most this many cells a side.
const FINEST: f32 = 400.0;

/// The most letters of a label, which is as long as a folder's name can be.
const LONGEST_LABEL: usize = 255;

/// Checks that a label has some text, no control characters, and at most 255 letters.
pub fn check_label(label: &str) -> Result<(), Error> {
    if label.trim().is_empty() || label.contains(char::is_control) || label.chars().nth(LONGEST_LABEL).is_some() {
        Err(Error::BadLabel(excerpt(label)))
    } else {
        Ok(())
    }
}

/// What a box stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Role {
    /// One object.
    Object,
    /// One that is too hard to count: missing it is no mistake, and finding it is none either.
    Difficult,
    /// A heap of objects with its label, any of which may be found.
    Crowd,
    /// A part of the photo in which nothing is scored.
    Void,
}

/// A labelled box on a photo.
#[derive(Clone, Debug, PartialEq)]
pub struct Mark {
    /// What is in it.
    pub label: String,
    /// Only an [object](Role::Object) is learned and scored.
    pub role: Role,
    /// Left, top, right and bottom.
    pub(super) bounds: Bounds,
    /// The width and height of the photo in those units, if the file says them.
    pub(super) canvas: Option<[f32; 2]>,
    pub(super) shape: Option<Shape>,
    /// What turns it upright, if it was drawn with the photo's EXIF turn ignored.
    pub(super) turn: Turn,
}

/// The canvas of boxes that are given in shares of any photo.
pub(super) const SHARES: [Option<f32>; 2] = [Some(1.0); 2];

impl Mark {
    /// A box in pixels of the upright photo: left, top, right and bottom.
    pub fn new(label: impl Into<String>, bounds: Bounds) -> Self {
        Self { label: label.into(), role: Role::Object, bounds, canvas: None, shape: None, turn: Turn::NONE }
    }

    /// A box in pixels of a photo that was this large. Some tools write a size of 0.
    pub(super) fn within(label: &str, bounds: Bounds, size: [Option<f32>; 2]) -> Self {
        let size = size[0].zip(size[1]).filter(|&(width, height)| width > 0.0 && height > 0.0);
        Self { canvas: size.map(Into::into), ..Self::new(label, bounds) }
    }

    /// The same for the box around some points. Three or more are its outline.
    pub(super) fn around(label: &str, points: Vec<Point>, size: [Option<f32>; 2]) -> Self {
        let bounds = Bounds::around(points.iter().copied()).unwrap_or_default();
        Self { shape: (points.len() > 2).then(|| Shape::Polygons(vec![points])), ..Self::within(label, bounds, size) }
    }

    /// It, unless its label or its outline is beyond the limits.
    pub(super) fn checked(self) -> Result<Self, String> {
        check_label(&self.label).map_err(|error| error.to_string())?;
        match &self.shape {
            Some(Shape::Polygons(all)) if all.iter().map(Vec::len).sum::<usize>() > limits::OUTLINE_POINTS => Err(
                format!("an outline of {:?} has more than the limit of {} points", self.label, limits::OUTLINE_POINTS),
            ),
            _ => Ok(self),
        }
    }

    /// Takes in another piece of the same object.
    pub(super) fn join(&mut self, other: Self) {
        let polygons = |mark: &Self| match (&mark.shape, mark.bounds) {
            (Some(Shape::Polygons(all)), _) => all.clone(),
            (_, Bounds { left, top, right, bottom }) => {
                vec![vec![[left, top], [right, top], [right, bottom], [left, bottom]]]
            }
        };
        let mut all = match self.shape.take_if(|shape| matches!(shape, Shape::Polygons(_))) {
            Some(Shape::Polygons(all)) => all,
            _ => polygons(self),
        };
        all.extend(polygons(&other));
        self.shape = Some(Shape::Polygons(all));
        self.bounds = self.bounds.union(other.bounds);
    }

    /// From its own units to pixels of the upright photo; an error if it was drawn on one of another shape.
    fn to_photo(&self, size: FullSize) -> Result<Affine, String> {
        let [width, height] = self.turn.stored(size).map(|side| side as f32);
        let [across, down] = self.canvas.unwrap_or([width, height]);
        if [across, down] != [1.0; 2] && (width * down / (height * across) - 1.0).abs() > 0.03 {
            return Err(format!(
                "was drawn on {across} by {down} pixels, but the upright photo has {} by {}",
                size[0], size[1]
            ));
        }
        Ok(self.turn.upright([width, height]).after(&Affine([[width / across, 0.0, 0.0], [0.0, height / down, 0.0]])))
    }

    /// Left, top, right and bottom in the photo at `path`, whose [size](turnsight_images::Photo::size) this is. A photo that was
    /// scaled after the box was drawn is allowed for.
    pub fn bounds_in(&self, path: &Path, size: FullSize) -> Result<Bounds, Error> {
        let fault = |what: String| Error::BadBoxes(path.to_owned(), format!("the box of {:?} {what}", self.label));
        let [width, height] = size.map(|side| side as f32);
        let whole = self.to_photo(size).map_err(fault)?.apply_to_bounds(self.bounds);
        let inside =
            Bounds::from(std::array::from_fn(|side| whole.sides()[side].max(0.0).min([width, height][side % 2])));
        if !(0..2).all(|axis| whole.extent()[axis] >= 2.0 && self.bounds.extent()[axis] > 0.0) {
            return Err(fault("is empty".into()));
        }
        if (0..2).any(|axis| inside.extent()[axis] < (1.0 - OVERHANG) * whole.extent()[axis]) {
            return Err(fault(format!("lies outside the photo of {width} by {height} pixels")));
        }
        Ok(inside)
    }

    /// The outline that was drawn, if any, in a picture that has the box `drawn` of a photo of this size at `within`.
    pub fn outline(&self, size: FullSize, drawn: Bounds, within: Bounds) -> Option<Silhouette> {
        let sides = within.extent();
        let zoom = sides[0] / drawn.extent()[0];
        let step = (sides[0].max(sides[1]) / FINEST).max(1.0);
        let to_own = self.to_photo(size).ok()?.inverse().after(&Affine::grid(drawn.low(), step / zoom));
        let [width, height] = sides.map(|side| (side / step).round() as usize);
        let points = Raster::from_fn(width, height, |x, y| to_own.apply([x as f32 + 0.5, y as f32 + 0.5]));
        Silhouette::new(&self.shape.as_ref()?.covers(&points, self.bounds)?, within.low(), step)
    }
}

/// What a file says of one photo.
pub(super) struct Entry {
    /// Its name, where the file gives one, perhaps with folders.
    pub name: Option<String>,
    /// Each box, or what is wrong with it.
    pub marks: Vec<Result<Mark, String>>,
}
