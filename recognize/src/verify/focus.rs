//! The places that a search is kept to, such as those of a video frame that have changed.

use turnsight_images::Size;
use turnsight_images::boxes::Bounds;
use turnsight_images::pose::Point;
use turnsight_segment::Silhouette;

/// A change may show only a part of a thing. The rest lies within this share of the changes' extent.
const AROUND: f32 = 0.5;

/// Some points of the picture. Without any, all of it is looked at.
pub(crate) struct Focus(pub Vec<Point>);

impl Focus {
    pub fn touches(&self, outline: &Silhouette) -> bool {
        self.0.is_empty() || self.0.iter().any(|&point| outline.contains(point))
    }

    /// Whether it has points, and each lies in one of some boxes.
    pub fn lies_within(&self, boxes: &[Bounds]) -> bool {
        !self.0.is_empty() && self.0.iter().all(|&point| boxes.iter().any(|&bounds| bounds.contains(point)))
    }

    /// The part of a picture of this size in which things that touch it may lie.
    pub fn bounds(&self, size: Size) -> Bounds {
        let whole = Bounds::whole(size);
        let points = Bounds::around(self.0.iter().copied());
        points.map_or(whole, |points| points.widened((AROUND * points.length()).ceil() + 1.0, size))
    }
}
