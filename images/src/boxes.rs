//! Upright boxes.

use crate::Size;
use crate::pose::Point;

/// A box as answers give it: left, top, right and bottom, in whole pixels of the upright photo at its full size.
pub type PixelBox = [u32; 4];

/// A box in the pixels of some picture.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Bounds {
    /// Its least x.
    pub left: f32,
    /// Its least y.
    pub top: f32,
    /// The x at which it ends.
    pub right: f32,
    /// The y at which it ends.
    pub bottom: f32,
}

impl From<[f32; 4]> for Bounds {
    #[inline]
    fn from([left, top, right, bottom]: [f32; 4]) -> Self {
        Self { left, top, right, bottom }
    }
}

impl From<PixelBox> for Bounds {
    fn from(sides: PixelBox) -> Self {
        sides.map(|side| side as f32).into()
    }
}

impl Bounds {
    /// From its sides.
    #[inline]
    pub const fn new(left: f32, top: f32, right: f32, bottom: f32) -> Self {
        Self { left, top, right, bottom }
    }

    /// All of a picture.
    pub fn whole([width, height]: Size) -> Self {
        Self::new(0.0, 0.0, width as f32, height as f32)
    }

    /// That of one point.
    #[inline]
    pub fn at([x, y]: Point) -> Self {
        Self::new(x, y, x, y)
    }

    /// The smallest around some points; `None` without any.
    #[inline]
    pub fn around(points: impl IntoIterator<Item = Point>) -> Option<Self> {
        points.into_iter().map(Self::at).reduce(Self::union)
    }

    /// Left, top, right and bottom.
    #[inline]
    pub fn sides(self) -> [f32; 4] {
        [self.left, self.top, self.right, self.bottom]
    }

    /// Those sides, rounded down to whole pixels.
    pub fn whole_sides(self) -> [usize; 4] {
        self.sides().map(|side| side as usize)
    }

    /// Its top left corner.
    #[inline]
    pub fn low(self) -> Point {
        [self.left, self.top]
    }

    /// Its bottom right corner.
    #[inline]
    pub fn high(self) -> Point {
        [self.right, self.bottom]
    }

    /// Its middle.
    #[inline]
    pub fn centre(self) -> Point {
        [self.left.midpoint(self.right), self.top.midpoint(self.bottom)]
    }

    /// Its width and height.
    #[inline]
    pub fn extent(self) -> [f32; 2] {
        [self.right - self.left, self.bottom - self.top]
    }

    /// Its longer side.
    #[inline]
    pub fn length(self) -> f32 {
        (self.right - self.left).max(self.bottom - self.top)
    }

    /// Its area; 0 if it is inside out.
    #[inline]
    pub fn area(self) -> f32 {
        (self.right - self.left).max(0.0) * (self.bottom - self.top).max(0.0)
    }

    /// The area that it has in common with another.
    #[inline]
    pub fn shared_area(self, other: Self) -> f32 {
        let (left, top) = (self.left.max(other.left), self.top.max(other.top));
        Self::new(left, top, self.right.min(other.right), self.bottom.min(other.bottom)).area()
    }

    /// That area as a share of their union.
    #[inline]
    pub fn iou(self, other: Self) -> f32 {
        let shared = self.shared_area(other);
        shared / (self.area() + other.area() - shared).max(1.0)
    }

    /// Whether a point lies in it.
    #[inline]
    pub fn contains(self, [x, y]: Point) -> bool {
        (self.left..self.right).contains(&x) && (self.top..self.bottom).contains(&y)
    }

    /// The smallest box around it and another.
    #[inline]
    pub fn union(self, other: Self) -> Self {
        let (left, top) = (self.left.min(other.left), self.top.min(other.top));
        Self::new(left, top, self.right.max(other.right), self.bottom.max(other.bottom))
    }

    /// It in a picture that is so many times as large.
    pub fn scaled(self, zoom: f32) -> Self {
        self.sides().map(|side| side * zoom).into()
    }

    /// It moved to the right and down.
    pub fn shifted(self, [x, y]: Point) -> Self {
        Self::new(self.left + x, self.top + y, self.right + x, self.bottom + y)
    }

    /// It with a margin, within a picture of this size.
    pub fn widened(self, margin: f32, [width, height]: Size) -> Self {
        let (left, top) = ((self.left - margin).max(0.0), (self.top - margin).max(0.0));
        Self::new(left, top, (self.right + margin).min(width as f32), (self.bottom + margin).min(height as f32))
    }

    /// How far it stays from the frame of a picture of this size.
    pub fn clearance(self, [width, height]: Size) -> f32 {
        self.left.min(self.top).min(width as f32 - self.right).min(height as f32 - self.bottom)
    }

    /// The squared distance of its middle from that of a picture of this size: 1 at the middle of an edge.
    pub fn off_centre(self, [width, height]: Size) -> f32 {
        ((self.left + self.right) / width as f32 - 1.0).powi(2)
            + ((self.top + self.bottom) / height as f32 - 1.0).powi(2)
    }
}

/// A box in shares of a picture's width and height, which holds at any resolution.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct RelativeBounds {
    /// From 0 at the left edge.
    pub left: f32,
    /// From 0 at the top edge.
    pub top: f32,
    /// Up to 1 at the right edge.
    pub right: f32,
    /// Up to 1 at the bottom edge.
    pub bottom: f32,
}

impl From<[f32; 4]> for RelativeBounds {
    fn from([left, top, right, bottom]: [f32; 4]) -> Self {
        Self { left, top, right, bottom }
    }
}

impl RelativeBounds {
    /// Whether it lies within the picture, and its sides are in order.
    pub fn is_valid(&self) -> bool {
        [0.0, self.left, self.right, 1.0].is_sorted() && [0.0, self.top, self.bottom, 1.0].is_sorted()
    }

    /// In the pixels of a picture of this width and height.
    pub fn in_pixels(&self, size: Size) -> Bounds {
        let [width, height] = size.map(|side| side as f32);
        Bounds::new(self.left * width, self.top * height, self.right * width, self.bottom * height)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn boxes_share_what_lies_in_both_and_stay_within_their_picture() {
        let (square, beside) = (Bounds::new(0.0, 0.0, 4.0, 4.0), Bounds::new(2.0, 0.0, 8.0, 4.0));
        assert_eq!([square.shared_area(beside), square.iou(beside)], [8.0, 0.25]);
        assert_eq!(square.iou(beside.shifted([3.0, 5.0])), 0.0);
        assert_eq!(beside.widened(1.0, [20, 4]), Bounds::new(1.0, 0.0, 9.0, 4.0));
        assert_eq!(Bounds::around([[3.0, 1.0], [2.0, 5.0]]), Some(Bounds::new(2.0, 1.0, 3.0, 5.0)));
    }
}
