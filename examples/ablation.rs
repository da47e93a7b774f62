//! What each term adds: `cargo run --release --example ablation -- MODEL DIR`.
//!
//! `DIR` is a folder of folders of test photos. The five best candidates of each photo are ranked again with
//! some terms left out, and the share of photos whose first candidate is then right is printed. The shortlist
//! and the alignment stay as they are.

use anyhow::{Result, bail};
use rayon::prelude::*;
use turnsight_recognize::{Model, Options, Source, Term, find_lessons};

type Counts = fn(Term) -> bool;

const VARIANTS: [(&str, Counts); 11] = [
    ("all terms", |_| true),
    ("without arcs", |term| term != Term::Arcs),
    ("without relations", |term| term != Term::Relations),
    ("without the region graph", |term| !matches!(term, Term::Regions | Term::Arcs | Term::Relations)),
    ("without the learned measure", |term| term != Term::Appearance),
    ("without patches", |term| term != Term::Patches),
    ("regions alone", |term| term == Term::Regions),
    ("regions and arcs", |term| matches!(term, Term::Regions | Term::Arcs)),
    ("regions, arcs and relations", |term| matches!(term, Term::Regions | Term::Arcs | Term::Relations)),
    ("the learned measure alone", |term| term == Term::Appearance),
    ("colours alone", |term| term == Term::Colours),
];

fn main() -> Result<()> {
    let [model, folder] = &std::env::args().skip(1).collect::<Vec<_>>()[..] else { bail!("usage: ablation MODEL DIR") };
    let (model, (lessons, _), mut options) = (Model::open(model)?, find_lessons(folder, None)?, Options::default());
    options.top = 5;
    let judge = |label: &str, view: &Source| {
        let candidates = model.explain(&view.load()?, &options)?.candidates;
        anyhow::Ok(VARIANTS.map(|(_, counts)| {
            let distance =
                |terms: &[(Term, f32)]| terms.iter().filter(|entry| counts(entry.0)).map(|entry| entry.1).sum::<f32>();
            // A match found by searching has other weights than one cut from a backdrop, so only like is compared.
            let alike = candidates.iter().filter(|one| one.in_clutter == candidates[0].in_clutter);
            alike
                .min_by(|a, b| distance(&a.terms).total_cmp(&distance(&b.terms)))
                .is_some_and(|best| best.label == label)
        }))
    };
    let photos = lessons.par_iter().flat_map(|lesson| lesson.views.par_iter().map(|view| judge(&lesson.label, view)));
    let hits: Vec<_> = photos.collect::<Result<_>>()?;
    for (variant, (name, _)) in VARIANTS.iter().enumerate() {
        println!(
            "{name}: {:.1}",
            100.0 * hits.iter().filter(|photo| photo[variant]).count() as f64 / hits.len() as f64
        );
    }
    Ok(())
}
