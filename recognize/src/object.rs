//! What is learned about one object, and how a view is added to it.

use std::sync::OnceLock;

use serde::{Deserialize, Serialize};
use turnsight_fdg::{Fdg, Linkage, cluster_hierarchically};
use turnsight_graphs::AttributedGraph;
use turnsight_segment::Pyramid;

use crate::describe::Description;
use crate::describe::histogram::{Histogram, Texture};
use crate::describe::signature::Signature;
use crate::describe::surface::Surface;
use crate::matching::densities::Viewing;
use crate::matching::template::Template;
use crate::patches::{self, LENGTH, Patch};
use crate::picture::{Digest, Picture};
use crate::pose::Frame;
use crate::scene::glance::Glance;
use crate::scene::groups::{self, Group};
use crate::scene::index::squared_distance;
use crate::{Link, Part, RegionGraph, Settings};

/// The side of a tile, in cells of the coarse grid.
const COARSE_TILE: usize = 5;
/// The same on the fine grid.
const FINE_TILE: usize = 8;
/// Descriptors closer than this share of their length are one patch.
const SAME_PATCH: f32 = 0.25;

/// How the views of one object become FDGs (chapter 8).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Synthesis {
    /// One after the other, in the order given (algorithm 4).
    #[default]
    Incremental,
    /// The closest first, by single linkage (algorithm 5).
    Single,
    /// The closest first, by complete linkage (algorithm 5).
    Complete,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct View {
    pub picture: Digest,
    /// The object's own coordinates within the picture.
    pub frame: Frame,
    /// The FDG that has its regions, and its number there.
    pub aspect: usize,
    pub number: usize,
    pub surface: Surface,
    pub texture: Texture,
    #[serde(skip)]
    coarse: OnceLock<Template>,
    #[serde(skip)]
    fine: OnceLock<Template>,
    #[serde(skip)]
    colours: OnceLock<Histogram>,
}

impl View {
    pub fn coarse(&self) -> &Template {
        self.coarse.get_or_init(|| Template::new(&self.surface.halved(), COARSE_TILE, false))
    }

    pub fn fine(&self) -> &Template {
        self.fine.get_or_init(|| Template::new(&self.surface, FINE_TILE, true))
    }

    pub fn colours(&self) -> &Histogram {
        self.colours.get_or_init(|| Histogram::of_colours(self.surface.colours()))
    }
}

/// The distributions over all of an object's views, which suit a view from a side that was never learned.
pub(crate) struct Pooled {
    pub colours: Histogram,
    pub texture: Texture,
}

/// An object's region vertices and views.
#[derive(Default, Serialize, Deserialize)]
pub(crate) struct Object {
    /// One FDG for each group of like views.
    pub aspects: Vec<Fdg<Part, Link>>,
    pub views: Vec<View>,
    #[serde(skip)]
    pooled: OnceLock<Pooled>,
}

impl Object {
    pub fn pooled(&self) -> &Pooled {
        self.pooled.get_or_init(|| Pooled {
            colours: Histogram::pooled(self.views.iter().map(View::colours)),
            texture: Histogram::pooled(self.views.iter().map(|view| &view.texture)),
        })
    }

    /// Whether it can be used as an object of so many views, as it can unless the file was damaged.
    pub fn is_sound(&self, views: usize) -> bool {
        let fits = |view: &View| {
            view.surface.is_sound() && self.aspects.get(view.aspect).is_some_and(|fdg| view.number < fdg.views())
        };
        let sizes = |fdg: &Fdg<Part, Link>| {
            fdg.views() <= views && fdg.vertices().iter().all(|vertex| !vertex.views().is_empty())
        };
        self.views.len() == views && self.views.iter().all(fits) && self.aspects.iter().all(sizes)
    }
}

/// What finds an object in clutter, in each view's own coordinates. Views have the numbers they have in [`Object`].
#[derive(Default, Serialize, Deserialize)]
pub(crate) struct Landmarks {
    /// The patch vertices. Their frames tie them together, so they need no arcs.
    pub patches: Fdg<Patch, ()>,
    pub groups: Vec<Vec<Group>>,
    pub glances: Vec<Glance>,
}

impl Landmarks {
    pub fn is_sound(&self, views: usize) -> bool {
        self.patches.views() == views && self.groups.len() == views && self.glances.len() == views
    }

    /// Adds a view. A patch that looks the same as one of the view before joins its vertex.
    fn add(&mut self, patches: Vec<Patch>, groups: Vec<Group>, glance: Glance) {
        let before = self.patches.views().wrapping_sub(1);
        let vertices = self.patches.vertices().iter().enumerate().filter(|entry| entry.1.views().contains(before));
        let mut free: Vec<(usize, &Patch)> = vertices.map(|(number, vertex)| (number, &vertex.values()[0])).collect();
        let same = (SAME_PATCH * LENGTH).powi(2) as u32;
        let label = |patch: &Patch| {
            let distances = free.iter().map(|(_, other)| squared_distance(&patch.descriptor, &other.descriptor));
            let (_, place) = distances.zip(0..).min().filter(|nearest| nearest.0 < same)?;
            Some(free.swap_remove(place).0)
        };
        let labelling: Vec<_> = patches.iter().map(label).collect();
        self.patches
            .add_graph(&AttributedGraph::from_parts(patches, []), &labelling)
            .expect("each vertex is taken once");
        self.groups.push(groups);
        self.glances.push(glance);
    }
}

/// One picture, measured and ready to be added to an object.
pub(crate) struct Study {
    view: View,
    graph: RegionGraph,
    signature: Signature,
    patches: Vec<Patch>,
    groups: Vec<Group>,
}

impl Study {
    pub fn new(picture: &Picture, digest: Digest, settings: &Settings) -> Self {
        let pyramid = Pyramid::new(&picture.pixels);
        let Description { cut, graph, surface, texture, .. } =
            Description::new(&pyramid, &picture.silhouette, settings);
        let (pose, mut patches, mut groups) = (cut.pose(), Vec::new(), Vec::new());
        if settings.recipe().cluttered.is_some() {
            patches = patches::of_object(&pyramid, &picture.silhouette);
            groups = groups::learn(&pyramid, &cut);
            let frames =
                patches.iter_mut().map(|patch| &mut patch.frame).chain(groups.iter_mut().map(|group| &mut group.frame));
            frames.for_each(|frame| *frame = pose.inverse().apply_to_frame(frame));
        }
        let signature = Signature::of(&surface);
        let frame = Frame::new(pose.centre(), pose.size(), 0.0);
        let (coarse, fine, colours) = Default::default();
        let view = View { picture: digest, frame, aspect: 0, number: 0, surface, texture, coarse, fine, colours };
        Self { view, graph, signature, patches, groups }
    }
}

/// Everything that a model derives from an object's pictures.
#[derive(Default)]
pub(crate) struct Learned {
    pub signatures: Vec<Signature>,
    pub object: Object,
    pub landmarks: Landmarks,
}

impl Learned {
    /// Adds views in the order given. Hierarchical synthesis then redoes the FDGs from all views.
    pub fn add(&mut self, studies: impl IntoIterator<Item = Study>, settings: &Settings, synthesis: Synthesis) {
        studies.into_iter().for_each(|study| self.add_view(study, settings));
        match synthesis {
            Synthesis::Incremental => {}
            Synthesis::Single => self.resynthesise(settings, Linkage::Single),
            Synthesis::Complete => self.resynthesise(settings, Linkage::Complete),
        }
    }

    /// Algorithm 4. Only the FDG of the most alike view is tried, which keeps the time per view constant.
    fn add_view(&mut self, Study { mut view, graph, signature, patches, groups }: Study, settings: &Settings) {
        let recipe = settings.recipe();
        let Object { aspects, views, .. } = &mut self.object;
        let apart: Vec<f32> = self.signatures.iter().map(|known| known.upright_distance(&signature)).collect();
        if apart.iter().zip(&*views).any(|(&apart, known)| {
            apart < recipe.repeat && known.colours().distance(view.colours()) < 2.0 * recipe.repeat
        }) {
            return;
        }
        let open = (0..views.len()).filter(|&known| aspects[views[known].aspect].views() < recipe.aspect_views);
        let joined = open.min_by(|&a, &b| apart[a].total_cmp(&apart[b])).and_then(|nearest| {
            let (aspect, attributes) = (
                views[nearest].aspect,
                settings.attributes(Viewing { view: Some(views[nearest].number), ..Viewing::upright() }),
            );
            let found = recipe.matcher.for_learning().distance(&graph, &aspects[aspect], &attributes);
            let labelling = attributes.worth_merging(&graph, &aspects[aspect], found.labelling);
            (found.distance <= recipe.new_aspect).then_some((aspect, labelling))
        });
        let (aspect, labelling) = joined.unwrap_or_else(|| {
            aspects.push(Fdg::default());
            (aspects.len() - 1, vec![None; graph.order()])
        });
        (view.aspect, view.number) = (aspect, aspects[aspect].views());
        aspects[aspect].add_graph(&graph, &labelling).expect("the learning matcher is one-to-one");
        self.landmarks.add(patches, groups, Glance::new(view.coarse()));
        views.push(view);
        self.signatures.push(signature);
    }

    /// Algorithm 5, within each group of like views.
    fn resynthesise(&mut self, settings: &Settings, linkage: Linkage) {
        for (aspect, fdg) in self.object.aspects.iter_mut().enumerate() {
            let graphs: Vec<RegionGraph> = (0..fdg.views()).map(|view| fdg.view(view).0).collect();
            let clusters = cluster_hierarchically(&graphs, |a, b| settings.edit_distance(a, b), linkage, f64::INFINITY);
            if let Some(cluster) = clusters.expect("edit labellings are one-to-one").pop() {
                for view in self.object.views.iter_mut().filter(|view| view.aspect == aspect) {
                    view.number = cluster.members.iter().position(|&member| member == view.number).unwrap_or_default();
                }
                *fdg = cluster.fdg;
            }
        }
    }
}
