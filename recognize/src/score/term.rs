//! The parts of a distance, as users see them.

/// One part of the distance between a photo and an object.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Term {
    /// The region vertices: K1 of eq. 103.
    Regions,
    /// The measure that the model learned from its own views, over the whole object.
    Appearance,
    /// The arcs between regions: K2.
    Arcs,
    /// Broken antagonisms and occurrences: K3 and K5.
    Relations,
    /// The patch vertices that were not found again.
    Patches,
    /// The distribution of colours over the whole object.
    Colours,
    /// The distribution of texture over the whole object.
    Texture,
    /// Colour and shading, place by place.
    Surface,
    /// The outline.
    Outline,
    /// The change of light.
    Light,
    /// Stretching, turning, mirroring, and being small or outside the photo.
    Pose,
    /// The price of having searched many places.
    Search,
    /// How closely this photo must match: more so if it is bright, the object broad and the backdrop the learned one.
    Clarity,
    /// In a near tie, the places where the rivals differ.
    Differences,
    /// The size in the picture of a fixed camera.
    Size,
}

impl Term {
    fn words(self) -> (&'static str, &'static str) {
        match self {
            Self::Regions => ("regions", "each region against its vertex"),
            Self::Appearance => ("appearance", "what tells this model's objects apart, as it has learned that"),
            Self::Arcs => ("arcs", "each pair of neighbours against its arc"),
            Self::Relations => ("relations", "vertices that do not go together, or that are missing"),
            Self::Patches => ("patches", "distinctive patches that were not found again"),
            Self::Colours => ("colours", "how much there is of each colour"),
            Self::Texture => ("texture", "how smooth or busy it is"),
            Self::Surface => ("surface", "colour and shading, place by place"),
            Self::Outline => ("outline", "the shape of its edge"),
            Self::Light => ("light", "how much the light had to change"),
            Self::Pose => ("pose", "being stretched, turned, mirrored, small or cut off"),
            Self::Search => ("search", "chance matches are likelier when many places are tried"),
            Self::Clarity => ("clarity", "a clear view on a familiar backdrop, or a grey one, must match more closely"),
            Self::Differences => ("differences", "the places where it differs from its look-alikes"),
            Self::Size => ("size", "how large it is in the picture"),
        }
    }

    /// Its name, in lower case.
    pub fn name(self) -> &'static str {
        self.words().0
    }

    /// What it stands for, in a few words.
    pub fn meaning(self) -> &'static str {
        self.words().1
    }
}
