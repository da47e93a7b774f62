//! What a labelling costs (chapter 5).

/// The weights of the eight terms of eq. 103. An infinite second-order weight makes its relation a hard
/// restriction (R3 and R4).
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Weights {
    /// K1.
    pub vertex: f64,
    /// K2.
    pub arc: f64,
    /// K3.
    pub vertex_antagonism: f64,
    /// K4.
    pub arc_antagonism: f64,
    /// K5.
    pub vertex_occurrence: f64,
    /// K6.
    pub arc_occurrence: f64,
    /// K7.
    pub vertex_existence: f64,
    /// K8.
    pub arc_existence: f64,
}

impl Weights {
    /// Vertices and arcs alone, as used for learning (section 8.1).
    pub const FIRST_ORDER: Self = Self::new([1.0, 1.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0]);

    /// The distance with restrictions (eq. 80): no relation may be broken.
    pub const RESTRICTED: Self = {
        const HARD: f64 = f64::INFINITY;
        Self::new([1.0, 1.0, HARD, HARD, HARD, HARD, HARD, HARD])
    };

    /// K1 to K8, none negative, the first two finite.
    pub const fn new(weights: [f64; 8]) -> Self {
        Self {
            vertex: weights[0],
            arc: weights[1],
            vertex_antagonism: weights[2],
            arc_antagonism: weights[3],
            vertex_occurrence: weights[4],
            arc_occurrence: weights[5],
            vertex_existence: weights[6],
            arc_existence: weights[7],
        }
    }
}

impl Default for Weights {
    /// Vertices, arcs and vertex antagonism, the best setting of section 6.5.
    fn default() -> Self {
        Self { vertex_antagonism: 1.0, ..Self::FIRST_ORDER }
    }
}

/// The definition of a distance. The default is eq. 103 as it stands.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Costs {
    /// The weight of each term.
    pub weights: Weights,
    /// `K_Pr` of eq. 76, between 0 and 1: this probability, or any lower, costs 1.
    pub floor: f64,
    /// Whether a vertex of the FDG that the graph lacks costs. Off for recognising from one view (9.2.1).
    pub charge_deletions: bool,
    /// Whether being seen rarely makes an element dearer to match, and a usual arc dearer to lack. Off, only
    /// the values count.
    pub charge_rarity: bool,
    /// Whether second-order terms cost one minus the joint probability (eq. 91-96) in place of 0 or 1.
    pub joint_probabilities: bool,
    /// Restriction R1. Off, several vertices may match one, as the pieces of a split region do; the arcs
    /// between such pieces are free.
    pub one_to_one: bool,
    /// Restriction R5: arcs must keep their [cyclic order](crate::Fdg::allows_order).
    pub cyclic_order: bool,
}

impl Default for Costs {
    fn default() -> Self {
        Self {
            weights: Weights::default(),
            floor: 0.01,
            charge_deletions: true,
            charge_rarity: true,
            joint_probabilities: false,
            one_to_one: true,
            cyclic_order: false,
        }
    }
}

/// Turns probabilities into costs (eq. 76).
pub(crate) struct Price {
    floor: f64,
    scale: f64,
}

impl Price {
    pub fn new(floor: f64) -> Self {
        Self { floor, scale: 1.0 / floor.ln() }
    }

    /// The cost, 0 to 1, of an outcome with this probability.
    #[inline]
    pub fn of(&self, probability: f64) -> f64 {
        if probability > self.floor { (probability.ln() * self.scale).max(0.0) } else { 1.0 }
    }

    /// The same from the probability's natural logarithm.
    #[inline]
    pub fn of_log(&self, logarithm: f64) -> f64 {
        let cost = logarithm * self.scale;
        if cost < 1.0 { cost.max(0.0) } else { 1.0 }
    }
}

impl Costs {
    /// The weighted cost of a state of two elements that was seen in `seen` of `views` views (eq. 91-102).
    #[inline]
    pub(crate) fn of_joint(&self, weight: f64, seen: usize, views: usize) -> f64 {
        let cost = if self.joint_probabilities { 1.0 - seen as f64 / views as f64 } else { f64::from(seen == 0) };
        if cost > 0.0 { weight * cost } else { 0.0 }
    }
}

/// The cost of one labelling, term by term, weights applied.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Terms {
    /// Substituted, inserted and deleted vertices.
    pub vertices: f64,
    /// Substituted, inserted and deleted arcs.
    pub arcs: f64,
    /// All six second-order terms; infinite if a restriction is broken.
    pub relations: f64,
}

impl Terms {
    /// Their sum.
    pub fn total(&self) -> f64 {
        self.vertices + self.arcs + self.relations
    }
}
