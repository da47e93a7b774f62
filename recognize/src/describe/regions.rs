//! The region adjacency graph and its attributes.

use serde::{Deserialize, Serialize};
use turnsight_graphs::AttributedGraph;
use turnsight_images::colour::{hue, opponent, saturation};
use turnsight_images::pose::{Point, distance};
use turnsight_segment::{Region, Segmentation};

use super::cut::Cut;
use super::features::{self, Features, Field};
use crate::settings::Settings;

/// Hues lie on a circle of this length, as in the thesis.
pub(crate) const HUE_CIRCLE: f32 = 256.0;

/// One view of an object: a vertex per region, and an arc each way between neighbours, in clockwise order.
pub type RegionGraph = AttributedGraph<Part, Link>;

/// The attributes of a region. All but its position are unchanged by turning and scaling the object.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Part {
    pub(crate) colour: [f32; 3],
    pub(crate) hue: Option<f32>,
    /// The spread of its lightness, relative to the mean.
    pub(crate) contrast: f32,
    /// The square root of its share of the area.
    pub(crate) size: f32,
    /// 0 for a disc, up to 1 for a line.
    pub(crate) elongation: f32,
    /// How much of its perimeter is the object's outline.
    pub(crate) outline: f32,
    /// Its distance from the object's centre.
    pub(crate) radius: f32,
    pub(crate) position: Point,
    /// What the attribute network makes of it.
    #[serde(default)]
    pub(crate) features: Features,
    /// How far those stray in disturbed copies of a learned view.
    #[serde(default)]
    pub(crate) spread: f32,
    /// Its number in its own view, which is also that of its embedding.
    #[serde(default)]
    pub(crate) region: u8,
}

impl Part {
    /// Its mean sRGB colour, 0 to 255.
    pub fn colour(&self) -> [f32; 3] {
        self.colour
    }

    /// Its mean hue on a circle of 256, or `None` if it is unsaturated.
    pub fn hue(&self) -> Option<f32> {
        self.hue
    }

    /// Its share of the object's area.
    pub fn share(&self) -> f32 {
        self.size * self.size
    }
}

/// The attributes of an arc from a region to a neighbour.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(from = "StoredLink")]
pub struct Link {
    /// How far round the circle the neighbour's hue is; `None` if either is unsaturated.
    pub(crate) hue_difference: Option<f32>,
    /// For each channel, `(b - a) / (b + a)`: a colour ratio that the light leaves alone.
    pub(crate) ratio: [f32; 3],
    /// Which way lightness and the two colour axes change, but hardly by how much. Shading and a camera's tone curve
    /// stretch a contrast, and seldom turn it round.
    #[serde(skip)]
    pub(crate) direction: [f32; 3],
    /// The share of the region's perimeter that they have in common.
    pub(crate) border: f32,
    /// The distance between their centres.
    pub(crate) length: f32,
    /// Its share of the object's inner borders.
    pub(crate) weight: f32,
}

/// A link without what follows from the rest.
#[derive(Deserialize)]
struct StoredLink {
    hue_difference: Option<f32>,
    ratio: [f32; 3],
    border: f32,
    length: f32,
    weight: f32,
}

impl From<StoredLink> for Link {
    fn from(StoredLink { hue_difference, ratio, border, length, weight }: StoredLink) -> Self {
        Self { hue_difference, ratio, direction: direction(ratio), border, length, weight }
    }
}

/// A colour ratio this far from none counts half as much as the greatest.
const FAINT_CONTRAST: f32 = 0.15;
/// Added to a lightness before dividing by it, since dark ones are mostly noise.
const DARK: f32 = 30.0;
/// The same for a sum of two values.
const DARK_PAIR: f32 = 40.0;

fn direction(ratio: [f32; 3]) -> [f32; 3] {
    let step = opponent(ratio);
    let length = step.iter().map(|value| value * value).sum::<f32>().sqrt();
    step.map(|value| value / (length + FAINT_CONTRAST))
}

/// 0 for a disc, up to 1 for a line, and the direction of the long axis.
pub(crate) fn elongation(region: &Region) -> (f32, f32) {
    let [xx, xy, yy] = region.covariance();
    (distance([xx - yy, 2.0 * xy], [0.0; 2]) / (xx + yy), 0.5 * (2.0 * xy).atan2(xx - yy))
}

/// What the attribute network makes of a cut, if the preset asks it.
pub(super) fn field(cut: &Cut, settings: &Settings) -> Option<Field> {
    settings.recipe().learned_attributes.then(|| Field::new(cut, 0))
}

/// A cut's regions, and their graph. Each learns its spread from `copies` disturbed copies.
pub(super) fn of(cut: &Cut, field: Option<Field>, settings: &Settings, copies: usize) -> (Segmentation, RegionGraph) {
    let (thresholds, recipe) = (settings.thresholds(), settings.recipe());
    let segmentation = Segmentation::new(&cut.pixels, &cut.mask, &thresholds, recipe.most_regions);
    let features = match field {
        Some(field) => features::of(cut, field, &segmentation, copies),
        None => vec![Default::default(); segmentation.regions.len()],
    };
    let graph = graph(&segmentation, cut, thresholds.saturation, features);
    (segmentation, graph)
}

/// A graph as a mirror shows it. The features are learned to be the same there.
pub(super) fn mirrored(graph: &RegionGraph) -> RegionGraph {
    let parts = graph.vertices().map(|part| Part { position: [-part.position[0], part.position[1]], ..*part });
    let arcs: Vec<_> = graph.arcs().map(|(from, to, link)| (from, to, *link)).collect();
    RegionGraph::from_parts(parts, arcs.into_iter().rev())
}

/// The features of a whole view.
pub(crate) fn whole(graph: &RegionGraph) -> Features {
    Features::mean(graph.vertices().map(|part| (&part.features, part.share())))
}

fn graph(segmentation: &Segmentation, cut: &Cut, least_saturation: f32, features: Vec<(Features, f32)>) -> RegionGraph {
    let Segmentation { regions, borders, .. } = segmentation;
    let area: usize = regions.iter().map(Region::pixels).sum();
    let mut inner = vec![0; regions.len()];
    for border in borders {
        border.between.iter().for_each(|&region| inner[region] += border.length);
    }
    let part = |(((region, &inner), (features, spread)), number): (((&Region, &usize), _), u8)| {
        let (colour, position) = (region.colour(), cut.to_object().apply(region.centre()));
        Part {
            colour,
            hue: (saturation(colour) >= least_saturation.max(1.0)).then(|| hue(colour)),
            contrast: region.contrast() / (colour.iter().sum::<f32>() / 3.0 + DARK),
            size: (region.pixels() as f32 / area as f32).sqrt(),
            elongation: elongation(region).0,
            outline: 1.0 - inner as f32 / region.perimeter() as f32,
            radius: distance(position, [0.0; 2]),
            position,
            features,
            spread,
            region: number,
        }
    };
    let parts: Vec<Part> = regions.iter().zip(&inner).zip(features).zip(0..).map(part).collect();
    let all_borders: usize = inner.iter().sum();
    let mut arcs = Vec::with_capacity(2 * borders.len());
    for border in borders {
        let [first, second] = border.between;
        for (from, to) in [(first, second), (second, first)] {
            let (a, b) = (&parts[from], &parts[to]);
            let ratio = [0, 1, 2].map(|c| (b.colour[c] - a.colour[c]) / (b.colour[c] + a.colour[c] + DARK_PAIR));
            let link = Link {
                hue_difference: a.hue.zip(b.hue).map(|(a, b)| (b - a).rem_euclid(HUE_CIRCLE)),
                ratio,
                direction: direction(ratio),
                border: border.length as f32 / regions[from].perimeter() as f32,
                length: distance(a.position, b.position),
                weight: border.length as f32 / all_borders as f32,
            };
            arcs.push(((b.position[1] - a.position[1]).atan2(b.position[0] - a.position[0]), (from, to, link)));
        }
    }
    arcs.sort_by(|a, b| a.0.total_cmp(&b.0));
    AttributedGraph::from_parts(parts, arcs.into_iter().map(|arc| arc.1))
}
