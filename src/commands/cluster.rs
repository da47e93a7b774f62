use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use serde_json::json;
use turnsight_datasets::find_files;
use turnsight_fdg::{Cluster, Densities, Linkage, Matcher, cluster_hierarchically, cluster_incrementally};
use turnsight_files::has_extension;
use turnsight_graphs::labelling::{Match, Search};
use turnsight_graphs::{AttributedGraph, edit_distance};
use turnsight_recognize::{Photo, Preset};
use turnsight_workflows::batch::{expand, process};
use turnsight_workflows::text::{counted, path_text};

use crate::flags::{SynthesisName, Treatment, not_negative};
use crate::graph_files::{self, FileDensities};
use crate::output::Output;

/// Linkage compares every pair.
const MOST_FOR_LINKAGE: usize = 1000;
/// The search nodes for each comparison of two graph files.
const BUDGET: u64 = 5000;
/// The default thresholds of each method, as [`group`] takes them, for each preset.
const STANDARD_SHARES: [f64; 3] = [0.4, 0.93, 1.28];
const THESIS_SHARES: [f64; 3] = [0.58, 0.93, 1.1];

#[derive(clap::Args)]
#[command(after_help = "Examples:
  turnsight cluster unsorted/
  turnsight cluster graphs/*.json --method complete --threshold 6 --json")]
pub struct Args {
    /// Photos, or graph files (.json, .gxl), or folders of either
    #[arg(value_name = "PATH", required = true)]
    paths: Vec<PathBuf>,
    /// How groups are formed
    #[arg(long, visible_alias = "synthesis", default_value = "incremental")]
    method: SynthesisName,
    /// Graphs within this distance are grouped: that to the FDG for incremental, and the edit distance otherwise
    /// [default: a share of the graphs' mean size, which is printed]
    #[arg(long, value_name = "D", value_parser = not_negative)]
    threshold: Option<f64>,
    #[command(flatten)]
    treatment: Treatment,
}

fn is_graph(path: &Path) -> bool {
    has_extension(path, &["json", "gxl"])
}

pub fn run(args: Args, output: &Output) -> Result<()> {
    let holds_graphs = |path: &PathBuf| match path.is_dir() {
        true => turnsight_datasets::find_photos(path).next().is_none() && find_files(path, is_graph).next().is_some(),
        false => is_graph(path),
    };
    let of_graphs = args.paths.iter().filter(|path| holds_graphs(path)).count();
    ensure!(of_graphs == 0 || of_graphs == args.paths.len(), "photos and graph files cannot be grouped together");
    if of_graphs > 0 {
        let (mut names, mut graphs, mut directed) = (Vec::new(), Vec::new(), false);
        for path in args.paths.iter().flat_map(|path| find_files(path, is_graph)) {
            match path
                .map_err(Into::into)
                .and_then(|path| Ok::<_, anyhow::Error>((graph_files::open(&path, output)?, path)))
            {
                Ok((file, path)) => {
                    directed |= file.is_directed();
                    graphs.push(file.graph().clone());
                    names.push(path);
                }
                Err(error) => output.error(format_args!("{error:#}")),
            }
        }
        let (costs, mut matcher) =
            (turnsight_workflows::graphs::edit_costs([1.0; 6], None, directed), Matcher::default());
        matcher.search = Search::default().with_budget(BUDGET);
        let compare = |a: &_, b: &_| edit_distance(a, b, &costs, &matcher.search);
        let clusters = group(&args, &graphs, (&matcher, &FileDensities(None)), compare, [0.5; 3], output)?;
        return print(&clusters, &names, output);
    }
    let (settings, photos) = (args.treatment.settings()?, expand(args.paths.clone(), output));
    let (mut names, mut graphs) = (Vec::new(), Vec::new());
    let analyse = |number: usize, photo| {
        Ok(settings
            .analyse(&photo)
            .with_context(|| format!("{}: seems to hold no object", photos[number].display()))?
            .graph)
    };
    process(&photos, Photo::WORKING_SIDE, output, analyse, |number, graph| {
        names.push(photos[number].clone());
        graphs.push(graph);
        Ok(())
    })?;
    let shares = if settings.preset == Preset::Thesis { THESIS_SHARES } else { STANDARD_SHARES };
    let compare = |a: &_, b: &_| settings.edit_distance(a, b);
    let clusters = group(&args, &graphs, (&settings.matcher(), &settings.densities()), compare, shares, output)?;
    print(&clusters, &names, output)
}

/// `shares` are the default thresholds, as shares of what it costs to insert an average graph: for incremental
/// clustering, single linkage and complete linkage.
fn group<V: Clone, A: Clone>(
    args: &Args,
    graphs: &[AttributedGraph<V, A>],
    (matcher, densities): (&Matcher, &impl Densities<V, A>),
    compare: impl Fn(&AttributedGraph<V, A>, &AttributedGraph<V, A>) -> Match,
    shares: [f64; 3],
    output: &Output,
) -> Result<Vec<Cluster<V, A>>> {
    let threshold = |share: f64, size: &dyn Fn(&AttributedGraph<V, A>) -> f64| {
        args.threshold.unwrap_or_else(|| {
            let threshold = share * graphs.iter().map(size).sum::<f64>() / graphs.len().max(1) as f64;
            output.note(format_args!("using --threshold {threshold:.2}; a lower one gives more groups"));
            threshold
        })
    };
    let (linkage, share) = match args.method {
        SynthesisName::Single => (Linkage::Single, shares[1]),
        SynthesisName::Complete => (Linkage::Complete, shares[2]),
        SynthesisName::Incremental => {
            let threshold =
                threshold(shares[0], &|graph| matcher.distance(graph, &Default::default(), densities).distance);
            return Ok(cluster_incrementally(graphs, matcher, densities, threshold));
        }
    };
    ensure!(
        graphs.len() <= MOST_FOR_LINKAGE,
        "linkage takes at most {MOST_FOR_LINKAGE} files; use --method incremental"
    );
    let threshold = threshold(share, &|graph| compare(graph, &Default::default()).distance);
    Ok(cluster_hierarchically(graphs, compare, linkage, threshold)?)
}

fn print<V, A>(clusters: &[Cluster<V, A>], names: &[PathBuf], output: &Output) -> Result<()> {
    for (cluster, number) in clusters.iter().zip(1..) {
        let mut members = cluster.members.clone();
        members.sort_unstable();
        output.text(format_args!("group {number}: {}", counted(members.len(), "file")))?;
        for path in members.into_iter().map(|member| &names[member]) {
            output.text(format_args!("  {}", path.display()))?;
            output.record(json!({"path": path_text(path), "cluster": number}))?;
        }
    }
    Ok(())
}
