//! Reruns the thesis's experiments and prints their tables as Markdown.
//!
//! `cargo run --release --example experiments -- [--seed N] [--photos DIR] [SECTION...]`

mod photos;
mod polyhedra;
mod random_graphs;
mod solids;
mod trial;

use std::path::PathBuf;

use anyhow::Result;
use clap::Parser;

const SECTIONS: [&str; 9] = ["4.6", "6.5", "bound", "7.8", "8.3", "9.2", "9.3", "9.4", "10"];

#[derive(Parser)]
struct Args {
    /// The sections to run [default: all]
    #[arg(value_parser = SECTIONS)]
    sections: Vec<String>,
    /// The same seed gives the same tables, but for their times
    #[arg(long, default_value = "1")]
    seed: u64,
    /// How often each random experiment is repeated
    #[arg(long, default_value = "4", value_parser = clap::value_parser!(u64).range(1..))]
    runs: u64,
    /// For section 10: a folder of folders of turntable photos [default: the rendered samples]
    #[arg(long, value_name = "DIR")]
    photos: Option<PathBuf>,
}

fn main() -> Result<()> {
    let args = Args::parse();
    let seeds: Vec<u64> = (0..args.runs).map(|run| args.seed.wrapping_mul(1000).wrapping_add(run)).collect();
    for section in SECTIONS
        .into_iter()
        .filter(|section| args.sections.is_empty() || args.sections.iter().any(|one| one == section))
    {
        match section {
            "4.6" => random_graphs::structure(&seeds),
            "6.5" => random_graphs::antagonism(&seeds),
            "bound" => random_graphs::bounds(seeds[0]),
            "7.8" => random_graphs::pruning(&seeds),
            "8.3" => random_graphs::synthesis(&seeds),
            "9.2" => polyhedra::relations(&seeds),
            "9.3" => polyhedra::thresholds(&seeds),
            "9.4" => polyhedra::clustering(&seeds),
            _ => photos::run(args.photos.as_deref())?,
        }
    }
    Ok(())
}
