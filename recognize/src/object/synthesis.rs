//! Adding views to what is known of an object.

use turnsight_backbone::Backbone;
use turnsight_fdg::{Fdg, Linkage, cluster_hierarchically};
use turnsight_images::pose::Anchor;
use turnsight_images::pyramid::Pyramid;

use crate::describe::Description;
use crate::describe::groups::{self, Group};
use crate::describe::patches::{self, Patch};
use crate::describe::picture::{Picture, Shot};
use crate::describe::regions::RegionGraph;
use crate::describe::signature::Signature;
use crate::object::densities::{Attributes, Viewing};
use crate::object::embeddings::ViewEmbeddings;
use crate::object::landmarks::Landmarks;
use crate::object::sparse::SparseTemplate;
use crate::object::{Aspects, Object, View};
use crate::settings::{Embedder, Settings};

/// Beyond this many views, a new one must differ more and more from them, so that an object stops growing.
const MANY_VIEWS: f32 = 32.0;

/// How many disturbed copies of a view its regions learn from. With the view, each mirroring comes twice.
const COPIES: usize = 7;

/// How the views of one object become FDGs (chapter 8).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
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

/// One picture, measured and ready to be added to an object.
pub(crate) struct MeasuredView {
    view: View,
    graph: RegionGraph,
    signature: Signature,
    patches: Vec<Patch>,
    groups: Vec<Group>,
    /// One for each backbone.
    embeddings: Vec<ViewEmbeddings>,
}

impl MeasuredView {
    /// `backbones` are those of the settings.
    pub fn new(picture: &Picture, shot: &Shot, settings: &Settings, backbones: &[&dyn Backbone]) -> Self {
        let pyramid = Pyramid::new(&picture.pixels);
        let description = Description::new(&pyramid, &picture.silhouette, settings, COPIES);
        let embed = |(&backbone, embedder): (&&dyn Backbone, &Embedder)| {
            ViewEmbeddings::new(backbone, embedder, (&pyramid, &picture.silhouette, &description), shot.digest)
        };
        let mut embeddings: Vec<_> = backbones.iter().zip(settings.recipe().backbones).map(embed).collect();
        embeddings.iter_mut().skip(1).for_each(|it| it.regions.clear());
        let Description { cut, graph, surface, texture, signature, .. } = description;
        let (pose, mut patches, mut groups) = (cut.pose(), Vec::new(), Vec::new());
        if settings.recipe().aligns {
            patches = patches::of_object(&pyramid, &picture.silhouette, 1.0, 1.0);
            groups = groups::learn(&pyramid, &cut);
            let frames =
                patches.iter_mut().map(|patch| &mut patch.frame).chain(groups.iter_mut().map(|group| &mut group.frame));
            frames.for_each(|frame| *frame = pose.inverse().apply_to_anchor(frame));
        }
        let frame = Anchor::new(pose.centre(), pose.size(), 0.0);
        let mut view = View::new(shot.digest, frame, surface, texture);
        view.size = shot.placement.map(|it| it.step * pose.size());
        (view.side.degrees, view.side.is_named) = (shot.degrees, shot.degrees.is_some());
        Self { view, graph, signature, patches, groups, embeddings }
    }

    pub fn signature(&self) -> &Signature {
        &self.signature
    }
}

/// Everything that a model derives from an object's pictures.
#[derive(Default)]
pub(crate) struct Learned {
    pub signatures: Vec<Signature>,
    pub object: Object,
    pub aspects: Aspects,
    pub landmarks: Landmarks,
    /// `[backbone][view]`.
    pub embeddings: Vec<Vec<ViewEmbeddings>>,
}

impl Learned {
    /// Adds views in the order given. Hierarchical synthesis then redoes the FDGs from all views.
    pub fn add(&mut self, measured: impl IntoIterator<Item = MeasuredView>, settings: &Settings, synthesis: Synthesis) {
        measured.into_iter().for_each(|measured| self.add_view(measured, settings));
        self.object.place_views(&self.signatures);
        match synthesis {
            Synthesis::Incremental => {}
            Synthesis::Single => self.resynthesise(settings, Linkage::Single),
            Synthesis::Complete => self.resynthesise(settings, Linkage::Complete),
        }
    }

    /// Algorithm 4. Only the FDG of the most alike view is tried, which keeps the time per view constant.
    fn add_view(
        &mut self,
        MeasuredView { mut view, graph, signature, patches, groups, embeddings }: MeasuredView,
        settings: &Settings,
    ) {
        let recipe = settings.recipe();
        let (Object { views, photos, sizes, .. }, aspects) = (&mut self.object, &mut self.aspects);
        view.size.into_iter().for_each(|size| sizes.add(size));
        (view.side.order, *photos) = (*photos, photos.saturating_add(1));
        let repeat = recipe.repeat * (views.len() as f32 / MANY_VIEWS).powi(2).max(1.0);
        let apart: Vec<f32> = self.signatures.iter().map(|known| known.upright_distance(&signature)).collect();
        if apart
            .iter()
            .zip(&*views)
            .any(|(&apart, known)| apart < repeat && known.colours().distance(view.colours()) < 2.0 * repeat)
        {
            return;
        }
        let open = (0..views.len()).filter(|&known| aspects[views[known].aspect].views() < recipe.aspect_views);
        let joined = open.min_by(|&a, &b| apart[a].total_cmp(&apart[b])).and_then(|nearest| {
            let (aspect, attributes) = (
                views[nearest].aspect,
                settings.attributes(Viewing { view: Some(views[nearest].number), ..Viewing::upright() }),
            );
            let found = recipe.matcher().for_learning().distance(&graph, &aspects[aspect], &attributes);
            let labelling = attributes.worth_merging(&graph, &aspects[aspect], found.labelling);
            (found.distance <= recipe.new_aspect).then_some((aspect, labelling))
        });
        let (aspect, labelling) = joined.unwrap_or_else(|| {
            aspects.push(Fdg::default());
            (aspects.len() - 1, vec![None; graph.order()])
        });
        (view.aspect, view.number) = (aspect, aspects[aspect].views());
        let graph = Attributes::widened(&graph, &aspects[aspect], &labelling);
        aspects[aspect].add_graph(&graph, &labelling).expect("the learning matcher is one-to-one");
        self.landmarks.add(patches, groups, SparseTemplate::new(view.coarse()));
        views.push(view);
        self.embeddings.resize_with(embeddings.len(), Vec::new);
        self.embeddings.iter_mut().zip(embeddings).for_each(|(all, own)| all.push(own));
        self.signatures.push(signature);
    }

    /// Algorithm 5, within each group of like views.
    fn resynthesise(&mut self, settings: &Settings, linkage: Linkage) {
        for (aspect, fdg) in self.aspects.iter_mut().enumerate() {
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
