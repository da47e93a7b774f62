//! What came of learning.

use std::collections::HashMap;
use std::fmt;
use std::path::PathBuf;

use turnsight_images::boxes::RelativeBounds;

/// Tells an object's views apart: a digest of the pixels of the photo.
pub type ViewId = [u8; 32];

/// Something that will make recognition worse. Its text says what to do.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Warning {
    /// The photo shows only a backdrop, and was left out.
    NoObject(PathBuf),
    /// The photo's backdrop is not plain, so some of it may have been learned as part of the object.
    BusyBackdrop(PathBuf),
    /// Views of the first object also fit the second.
    Confusable(String, String),
    /// What was cut from these photos is unlike the object's other views.
    OutlinesDisagree(String, Vec<PathBuf>),
    /// The pictures were exported from a model with a fixed camera, and this one has other objects and none.
    SizesIgnored,
    /// The new model has the offline preset, since the weights of the standard one could not be had for this cause.
    Offline(String),
}

impl fmt::Display for Warning {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::NoObject(path) => write!(
                formatter,
                "{}: seems to hold no object, so it was left out; put the object on a backdrop of another colour, with some room around it",
                path.display()
            ),
            Self::BusyBackdrop(path) => write!(
                formatter,
                "{}: the backdrop is not plain and may be learned with the object; use a plain sheet, or teach the empty scene",
                path.display()
            ),
            Self::OutlinesDisagree(label, paths) => {
                let named: Vec<_> = paths.iter().take(3).map(|path| path.display().to_string()).collect();
                let more = if paths.len() > 3 { format!(" and {} more", paths.len() - 3) } else { String::new() };
                write!(
                    formatter,
                    "the outlines of {label:?} disagree: what was cut from {}{more} is unlike its other views. If they are wrong, correct them, or learn the object again on a plainer backdrop or with the empty scene",
                    named.join(", ")
                )
            }
            Self::SizesIgnored => formatter.write_str(
                "these pictures are from a model with a fixed camera, but in this one their sizes do not count; if all its objects are from that camera, give it a fixed camera too",
            ),
            Self::Offline(cause) => write!(
                formatter,
                "the model has the offline preset, which is right less often: the standard one needs 15 MB of weights, and {cause}. With access to huggingface.co, rebuild it with the standard preset"
            ),
            Self::Confusable(first, second) => write!(
                formatter,
                "{first:?} and {second:?} look alike and may be confused; add views of the sides where they differ, or learn them under one label"
            ),
        }
    }
}

/// Two objects that would be taken for each other, and what tells them apart. Its text says so, and what would help.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Lookalike {
    /// Their labels.
    pub labels: [String; 2],
    /// A view of each that shows the same side.
    pub views: [ViewId; 2],
    /// Where those differ most in each; `None` if they hardly do.
    pub places: Option<[RelativeBounds; 2]>,
    /// Whether each has a size of its own in its photos, which only counts with a fixed camera.
    pub differs_in_size: bool,
}

impl fmt::Display for Lookalike {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let [first, second] = &self.labels;
        write!(formatter, "{first:?} and {second:?} look alike and may be confused; ")?;
        let third = |from: f32, to: f32| ((1.5 * (from + to)) as usize).min(2);
        match self.places {
            _ if self.differs_in_size => {
                formatter.write_str("their sizes differ, so if the camera stays where it is, give the model a fixed camera")
            }
            Some([RelativeBounds { left, top, right, bottom }, _]) => write!(
                formatter,
                "they differ most at the {}{} of the first, so keep that part sharp and in view",
                ["upper ", "", "lower "][third(top, bottom)],
                ["left", "middle", "right"][third(left, right)]
            ),
            None => formatter.write_str(
                "nothing in these views tells them apart, so add views of the sides where they differ, or learn them under one label",
            ),
        }
    }
}

/// What came of learning.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct LearnReport {
    /// Each object's label, and how many views it gained.
    pub added: Vec<(String, usize)>,
    /// How many photos their objects had already been learned from.
    pub repeated: usize,
    /// What deserves attention.
    pub warnings: Vec<Warning>,
    /// The photos that could not be read, and why.
    pub unreadable: Vec<(PathBuf, turnsight_images::Error)>,
    /// The boxes that do not fit their photos.
    pub bad_boxes: Vec<super::Error>,
    /// How many photos of the empty scene the model gained.
    pub backgrounds: usize,
    /// How many photos of strangers the model gained.
    pub strangers: usize,
    /// More about each [`Warning::Confusable`].
    pub lookalikes: Vec<Lookalike>,
    /// The objects that were learned before, and whose outlines were mended by what the new ones share with them.
    pub mended: Vec<String>,
    /// The photo of each view that was learned, now or before, by its [id](crate::LearnedView::id).
    pub sources: HashMap<ViewId, PathBuf>,
    /// Whether any picture was exported from a model with a fixed camera.
    pub(crate) has_sizes: bool,
}

impl LearnReport {
    /// The text of one of its warnings, with all that it knows about that.
    pub fn text_of(&self, warning: &Warning) -> String {
        let is_meant = |it: &&Lookalike| matches!(warning, Warning::Confusable(a, b) if it.labels.each_ref() == [a, b]);
        self.lookalikes.iter().find(is_meant).map_or_else(|| warning.to_string(), Lookalike::to_string)
    }
}
