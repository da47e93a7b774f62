//! The landmarks of all objects, indexed.

use std::ops::Range;

use super::glance::Glance;
use super::groups;
use super::index::Index;
use super::landmarks::Landmarks;
use crate::Error;
use crate::patches::Descriptor;
use crate::pose::Frame;

/// An object and one of its views.
pub(super) type ViewId = (u32, u32);

pub(crate) struct Atlas {
    /// `[object][view]`.
    pub(super) glances: Vec<Vec<Glance>>,
    pub(super) groups: Index<{ groups::BYTES }, (ViewId, Frame)>,
    /// Each patch vertex, with its range of `sightings`.
    pub(super) patches: Index<128, Range<u32>>,
    sightings: Vec<(ViewId, Frame)>,
    /// `[object]`: where its patch vertices are in the index.
    places: Vec<Vec<u32>>,
}

impl Atlas {
    /// `bytes` is the stored size of all the landmarks.
    pub fn new(all: impl Iterator<Item = Result<Landmarks, Error>>, bytes: usize) -> Result<Self, Error> {
        let (mut patches, mut sightings, mut groups, mut glances) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        // Growing by doubling would hold the largest table up to three times. If there is no room, it is left to grow.
        let _ = patches.try_reserve_exact(bytes / size_of::<Descriptor>());
        for (landmarks, object) in all.zip(0..) {
            let landmarks = landmarks?;
            for (vertex, descriptor) in landmarks.patches.vertices().iter().zip(landmarks.descriptors) {
                let first = sightings.len() as u32;
                sightings.extend(vertex.sightings().map(|(view, frame)| ((object, view as u32), *frame)));
                patches.push((descriptor.into_array(), first..sightings.len() as u32));
            }
            for (own, view) in landmarks.groups.iter().zip(0..) {
                groups.extend(own.iter().map(|group| (group.descriptor, ((object, view), group.frame))));
            }
            glances.push(landmarks.glances);
        }
        let (patches, mut places) = (Index::new(patches), vec![Vec::new(); glances.len()]);
        for ((_, range), place) in patches.entries().iter().zip(0..).filter(|(entry, _)| !entry.1.is_empty()) {
            let ((object, _), _) = sightings[range.start as usize];
            places[object as usize].push(place);
        }
        Ok(Self { glances, groups: Index::new(groups), patches, sightings, places })
    }

    /// The views that have a patch vertex, and its frame in each.
    pub(super) fn sightings(&self, range: &Range<u32>) -> &[(ViewId, Frame)] {
        &self.sightings[range.start as usize..range.end as usize]
    }

    /// The patches of one view.
    pub(super) fn patches_of(&self, object: usize, view: usize) -> Vec<(Frame, &Descriptor)> {
        let in_view = |&place: &u32| {
            let (descriptor, range) = &self.patches.entries()[place as usize];
            self.sightings(range)
                .iter()
                .find(|sighting| sighting.0.1 as usize == view)
                .map(|sighting| (sighting.1, descriptor))
        };
        self.places[object].iter().filter_map(in_view).collect()
    }
}
