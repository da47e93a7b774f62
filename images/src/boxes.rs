//! Upright boxes.

/// Left, top, right and bottom.
pub type Bounds = [f32; 4];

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
    pub fn in_pixels(&self, size: [usize; 2]) -> Bounds {
        let [width, height] = size.map(|side| side as f32);
        [self.left * width, self.top * height, self.right * width, self.bottom * height]
    }
}

/// Its area; 0 if it is inside out.
#[inline]
pub fn area([left, top, right, bottom]: Bounds) -> f32 {
    (right - left).max(0.0) * (bottom - top).max(0.0)
}

/// The area that two have in common.
#[inline]
pub fn shared(a: Bounds, b: Bounds) -> f32 {
    area([a[0].max(b[0]), a[1].max(b[1]), a[2].min(b[2]), a[3].min(b[3])])
}

/// That area as a share of their union.
#[inline]
pub fn overlap(a: Bounds, b: Bounds) -> f32 {
    shared(a, b) / (area(a) + area(b) - shared(a, b)).max(1.0)
}

/// Whether a point lies in it.
#[inline]
pub fn contains([left, top, right, bottom]: Bounds, [x, y]: [f32; 2]) -> bool {
    (left..right).contains(&x) && (top..bottom).contains(&y)
}

/// The smallest box around two.
#[inline]
pub fn union(a: Bounds, b: Bounds) -> Bounds {
    [a[0].min(b[0]), a[1].min(b[1]), a[2].max(b[2]), a[3].max(b[3])]
}

/// The squared distance of its middle from that of a photo of this size: 1 at the middle of an edge.
pub fn off_centre([left, top, right, bottom]: Bounds, [width, height]: [usize; 2]) -> f32 {
    ((left + right) / width as f32 - 1.0).powi(2) + ((top + bottom) / height as f32 - 1.0).powi(2)
}

/// It with a margin, within a photo of this size.
pub fn widened([left, top, right, bottom]: Bounds, margin: f32, [width, height]: [usize; 2]) -> Bounds {
    [
        (left - margin).max(0.0),
        (top - margin).max(0.0),
        (right + margin).min(width as f32),
        (bottom + margin).min(height as f32),
    ]
}

/// Its longer side.
#[inline]
pub fn length([left, top, right, bottom]: Bounds) -> f32 {
    (right - left).max(bottom - top)
}
