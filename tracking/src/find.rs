//! What the tracker needs of a detector.

/// An object in one frame.
pub trait Find: Clone {
    /// What it was taken for.
    fn label(&self) -> &str;

    /// The chance that this is right, 0 to 1.
    fn confidence(&self) -> f32;

    /// Left, top, right and bottom, in pixels.
    fn bounds(&self) -> [u32; 4];

    /// It under another label.
    fn with_label(self, label: String) -> Self;
}
