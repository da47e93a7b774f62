//! Joining neighbouring regions, most alike first.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use turnsight_images::colour::opponent;

use crate::{Border, Raster, Region, Rgb};

/// The label of pixels that belong to no region.
pub(crate) const OUTSIDE: u32 = u32::MAX;

/// How much lightness counts beside colour. Shading changes it within one surface, so it counts less.
pub(crate) const LIGHTNESS_WEIGHT: f32 = 0.8;

/// A region adjacency graph whose regions can be joined.
pub(crate) struct Merging {
    regions: Vec<Region>,
    colours: Vec<[f32; 3]>,
    /// Each region's neighbours, with the length of the shared border.
    neighbours: Vec<Vec<(u32, u32)>>,
    /// The region that each one went into; itself while it lives.
    heirs: Vec<u32>,
    alive: usize,
}

fn lengthen(neighbours: &mut Vec<(u32, u32)>, other: u32, length: u32) {
    match neighbours.iter_mut().rev().find(|entry| entry.0 == other) {
        Some(entry) => entry.1 += length,
        None => neighbours.push((other, length)),
    }
}

fn weighted(region: &Region) -> [f32; 3] {
    let [lightness, red, yellow] = opponent(region.colour());
    [LIGHTNESS_WEIGHT * lightness, red, yellow]
}

impl Merging {
    pub fn new(pixels: &Raster<Rgb>, labels: &Raster<u32>, count: usize) -> Self {
        let mut regions = vec![Region::default(); count];
        let mut neighbours: Vec<_> = (0..count).map(|_| Vec::with_capacity(8)).collect();
        let mut touch = |a: u32, b: u32, length: usize| {
            if a != b && a.max(b) != OUTSIDE {
                lengthen(&mut neighbours[a.max(b) as usize], a.min(b), length as u32);
            }
        };
        for y in 0..labels.height() {
            let (row, mut x) = (labels.row(y), 0);
            for run in row.chunk_by(|a, b| a == b) {
                if let Some(region) = regions.get_mut(run[0] as usize) {
                    region.add_run(x, y, &pixels.row(y)[x..x + run.len()]);
                    touch(run[0], row.get(x + run.len()).copied().unwrap_or(OUTSIDE), 1);
                    let mut exposed = run.len();
                    let above = if y > 0 { &labels.row(y - 1)[x..x + run.len()] } else { &[] };
                    for piece in above.chunk_by(|a, b| a == b) {
                        touch(run[0], piece[0], piece.len());
                        exposed -= if piece[0] == run[0] { piece.len() } else { 0 };
                    }
                    // A region has as many sides that face down as up.
                    region.add_perimeter(2 + 2 * exposed as u32);
                }
                x += run.len();
            }
        }
        for later in 0..count {
            for place in 0..neighbours[later].len() {
                let (earlier, length) = neighbours[later][place];
                neighbours[earlier as usize].push((later as u32, length));
            }
        }
        let colours = regions.iter().map(weighted).collect();
        Self { regions, colours, neighbours, heirs: (0..count as u32).collect(), alive: count }
    }

    fn lives(&self, region: u32) -> bool {
        self.heirs[region as usize] == region
    }

    pub fn living(&self) -> impl Iterator<Item = &Region> {
        self.regions.iter().zip(0..).filter(|entry| self.lives(entry.1)).map(|entry| entry.0)
    }

    /// The squared distance between two mean colours.
    fn difference(&self, a: u32, b: u32) -> f32 {
        self.colours[a as usize].iter().zip(self.colours[b as usize]).map(|(a, b)| (a - b).powi(2)).sum()
    }

    /// Joins two neighbours and returns the one that lives on.
    fn join(&mut self, a: u32, b: u32) -> u32 {
        let (kept, gone) =
            if self.neighbours[a as usize].len() >= self.neighbours[b as usize].len() { (a, b) } else { (b, a) };
        let mut border = 0;
        for (other, length) in std::mem::take(&mut self.neighbours[gone as usize]) {
            self.neighbours[other as usize].retain(|entry| entry.0 != gone);
            if other == kept {
                border = length;
            } else {
                lengthen(&mut self.neighbours[other as usize], kept, length);
                lengthen(&mut self.neighbours[kept as usize], other, length);
            }
        }
        let absorbed = self.regions[gone as usize];
        self.regions[kept as usize].absorb(&absorbed, border);
        self.colours[kept as usize] = weighted(&self.regions[kept as usize]);
        self.heirs[gone as usize] = kept;
        self.alive -= 1;
        kept
    }

    /// Joins every region that `unwanted` picks to its most alike neighbour, smallest first.
    pub fn dissolve(&mut self, unwanted: impl Fn(&Region) -> bool) {
        let entry = |region: &Region, number: u32| unwanted(region).then_some(Reverse((region.pixels(), number)));
        let mut queue: BinaryHeap<_> =
            self.regions.iter().zip(0..).filter_map(|(region, n)| entry(region, n)).collect();
        while let Some(Reverse((pixels, region))) = queue.pop() {
            let others = self.neighbours[region as usize].iter().map(|entry| entry.0);
            let nearest = others.min_by(|&a, &b| self.difference(region, a).total_cmp(&self.difference(region, b)));
            if let Some(other) = nearest.filter(|_| self.regions[region as usize].pixels() == pixels) {
                let kept = self.join(region, other);
                queue.extend(entry(&self.regions[kept as usize], kept));
            }
        }
    }

    /// Joins the cheapest pair of neighbours while `proceed(cost, regions alive)` holds, and reports each union.
    /// `cost` takes the squared colour difference and the two regions.
    pub fn agglomerate(
        &mut self,
        cost: impl Fn(f32, &Region, &Region) -> f32,
        proceed: impl Fn(f32, usize) -> bool,
        mut report: impl FnMut(&Region),
    ) {
        // Costs are not negative, so their bits sort as they do.
        let price = |this: &Self, a: u32, b: u32| {
            cost(this.difference(a, b), &this.regions[a as usize], &this.regions[b as usize]).to_bits()
        };
        let cheapest = |this: &Self, a: u32| {
            this.neighbours[a as usize].iter().map(|&(b, _)| (price(this, a, b), a, b)).min().map(Reverse)
        };
        let mut queue: BinaryHeap<_> = (0..self.regions.len() as u32).filter_map(|a| cheapest(self, a)).collect();
        while let Some(Reverse((bits, a, b))) = queue.pop() {
            if !self.lives(a) {
                continue;
            }
            if !self.lives(b) || price(self, a, b) != bits {
                queue.extend(cheapest(self, a));
                continue;
            }
            if !proceed(f32::from_bits(bits), self.alive) {
                return;
            }
            let kept = self.join(a, b);
            report(&self.regions[kept as usize]);
            queue.extend(cheapest(self, kept));
        }
    }

    /// The `most` largest living regions, largest first; their borders; and each first region's new number
    /// from 1, or 0 if it was dropped.
    pub fn finish(self, most: usize) -> (Vec<Region>, Vec<Border>, Vec<u16>) {
        let mut kept: Vec<usize> = (0..self.regions.len()).filter(|&region| self.lives(region as u32)).collect();
        kept.sort_by_key(|&region| Reverse(self.regions[region].pixels()));
        kept.truncate(most.min(usize::from(u16::MAX)));
        let mut numbers = vec![0; self.regions.len()];
        for (&region, number) in kept.iter().zip(1..) {
            numbers[region] = number;
        }
        for region in 0..numbers.len() {
            let mut heir = region as u32;
            while !self.lives(heir) {
                heir = self.heirs[heir as usize];
            }
            numbers[region] = numbers[heir as usize];
        }
        let mut borders = Vec::new();
        for (first, &region) in kept.iter().enumerate() {
            for &(other, length) in &self.neighbours[region] {
                if let Some(second) = usize::from(numbers[other as usize]).checked_sub(1).filter(|&other| other > first)
                {
                    borders.push(Border { between: [first, second], length: length as usize });
                }
            }
        }
        (kept.iter().map(|&region| self.regions[region]).collect(), borders, numbers)
    }
}
