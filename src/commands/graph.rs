use std::path::PathBuf;

use anyhow::{Result, bail, ensure};
use serde_json::{Value, json};
use turnsight_fdg::{Bins, Fdg, Matcher, Weights};
use turnsight_files::{Writer, has_extension};
use turnsight_graphs::edit_distance;
use turnsight_graphs::file::{GraphFile, MAX_VERTICES};
use turnsight_graphs::labelling::Match;
use turnsight_workflows::graphs::{edit_costs, search};

use crate::flags::{fraction, not_negative};
use crate::graph_files::{FileDensities, open};
use crate::output::Output;

#[derive(clap::Subcommand)]
#[command(after_help = "Graph files are NetworkX node-link JSON or GXL, of at most 128 vertices.

Examples:
  turnsight graph distance q.json --to a.json b.json --weights 1,1,1,0,0,0,0,0 --floor 0.01
  turnsight graph edit-distance a.json b.gxl
  turnsight graph convert a.gxl --output a.dot")]
pub enum Command {
    /// The distance (eq. 103) from a graph to the FDG of some others
    Distance(Distance),
    /// The Sanfeliu-Fu edit distance between two graphs
    EditDistance(EditDistance),
    /// Write a graph in another format
    Convert {
        /// The graph
        input: PathBuf,
        /// The file to write: .json, .gxl or .dot
        #[arg(long, value_name = "FILE")]
        output: PathBuf,
    },
}

#[derive(clap::Args)]
pub struct Distance {
    /// The graph to label
    query: PathBuf,
    /// The graphs of the FDG; nodes with the same id are the same vertex
    #[arg(long, value_name = "GRAPH", num_args = 1.., required = true)]
    to: Vec<PathBuf>,
    /// Vertices, arcs, then antagonism, occurrence and existence, each for vertices and for arcs; inf forbids
    #[arg(long, value_name = "K1,...,K8", default_value = "1,1,1,0,0,0,0,0", value_parser = weights)]
    weights: Weights,
    /// The probability at and below which an element costs 1
    #[arg(long, value_name = "P", default_value = "0.01", value_parser = fraction)]
    floor: f64,
    /// Put numbers in smoothed bins of this width (eq. 150) [default: only equal numbers match]
    #[arg(long, value_name = "W", value_parser = not_negative)]
    bin_width: Option<f64>,
    /// The most search nodes [default: a few seconds' worth for the size of the graphs]
    #[arg(long, value_name = "NODES")]
    budget: Option<u64>,
}

#[derive(clap::Args)]
pub struct EditDistance {
    /// The graph to edit
    from: PathBuf,
    /// The graph to reach
    to: PathBuf,
    /// Inserting, deleting and substituting a vertex, then the same for an edge
    #[arg(long, value_name = "VI,VD,VS,EI,ED,ES", default_value = "1,1,1,1,1,1", value_parser = |text: &str| list::<6>(text, not_negative))]
    costs: [f64; 6],
    /// Substituting numbers is free under NEAR apart, and half price up to FAR (eq. 151) [default: only if equal]
    #[arg(long, value_name = "NEAR,FAR", value_parser = |text: &str| list::<2>(text, not_negative))]
    steps: Option<[f64; 2]>,
    /// The most search nodes [default: a few seconds' worth for the size of the graphs]
    #[arg(long, value_name = "NODES")]
    budget: Option<u64>,
}

fn list<const N: usize>(text: &str, parse: impl Fn(&str) -> Result<f64, String>) -> Result<[f64; N], String> {
    let values: Vec<f64> = text.split(',').map(|item| parse(item.trim())).collect::<Result<_, _>>()?;
    values.try_into().map_err(|_| format!("expected {N} numbers, separated by commas"))
}

fn weights(text: &str) -> Result<Weights, String> {
    let values =
        list(text, |item| if item.parse() == Ok(f64::INFINITY) { Ok(f64::INFINITY) } else { not_negative(item) })?;
    if (values[0] + values[1]).is_finite() { Ok(Weights::new(values)) } else { Err("K1 and K2 must be finite".into()) }
}

fn print(found: &Match, query: &GraphFile, id: impl Fn(usize) -> Value, output: &Output) -> Result<()> {
    let labelling = || {
        found.labelling.iter().enumerate().map(|(vertex, label)| (query.name(vertex), label.map_or(Value::Null, &id)))
    };
    if !found.optimal {
        output.warn(format_args!(
            "the search stopped after {} nodes, so the distance is only an upper bound; raise --budget",
            found.nodes
        ));
    }
    let exists = found.distance.is_finite();
    output.tried(exists);
    let pairs = exists.then(|| Value::from_iter(labelling()));
    output.record(
        json!({"distance": found.distance, "labelling": pairs, "optimal": found.optimal, "nodes": found.nodes}),
    )?;
    if !exists {
        return output.text("no labelling was found that keeps the restrictions");
    }
    output.text(format_args!(
        "distance {}{}",
        if found.optimal { "" } else { "at most " },
        (found.distance * 1e9).round() / 1e9
    ))?;
    labelling().try_for_each(|(name, target)| output.text(format_args!("  {name} -> {target}")))
}

fn distance(args: Distance, output: &Output) -> Result<()> {
    ensure!(args.floor > 0.0 && args.floor < 1.0, "--floor must be above 0 and below 1");
    ensure!(args.bin_width != Some(0.0), "--bin-width must be above 0");
    let query = open(&args.query, output)?;
    let (mut fdg, mut vertices) = (Fdg::default(), Vec::<(String, Value)>::new());
    for path in &args.to {
        let file = open(path, output)?;
        let known = |vertex| vertices.iter().position(|(name, _)| *name == file.name(vertex));
        let labelling: Vec<_> = (0..file.graph().order()).map(known).collect();
        let new = (0..labelling.len()).filter(|&vertex| labelling[vertex].is_none());
        vertices.extend(new.map(|vertex| (file.name(vertex), file.id(vertex).clone())));
        ensure!(
            vertices.len() <= MAX_VERTICES,
            "{}: too large: with it the FDG has more than the limit of {MAX_VERTICES} vertices",
            path.display()
        );
        fdg.add_graph(file.graph(), &labelling)?;
    }
    let mut matcher = Matcher::default();
    (matcher.costs.weights, matcher.costs.floor) = (args.weights, args.floor);
    let relates_arcs = args.weights.arc_antagonism + args.weights.arc_occurrence + args.weights.arc_existence > 0.0;
    matcher.search = search(
        args.budget,
        query.graph().order(),
        fdg.order(),
        usize::from(relates_arcs) * 4 * fdg.arcs().len().pow(2),
    );
    let found = matcher.distance(query.graph(), &fdg, &FileDensities(args.bin_width.map(Bins::linear)));
    print(&found, &query, |vertex| vertices[vertex].1.clone(), output)
}

pub fn run(command: Command, output: &Output) -> Result<()> {
    match command {
        Command::Distance(args) => distance(args, output),
        Command::EditDistance(args) => {
            let (from, to) = (open(&args.from, output)?, open(&args.to, output)?);
            let costs = edit_costs(args.costs, args.steps, from.is_directed() || to.is_directed());
            let search = search(args.budget, from.graph().order(), to.graph().order(), 0);
            print(
                &edit_distance(from.graph(), to.graph(), &costs, &search),
                &from,
                |vertex| to.id(vertex).clone(),
                output,
            )
        }
        Command::Convert { input, output: target } => {
            let file = open(&input, output)?;
            let text = match () {
                () if has_extension(&target, &["json"]) => file.to_node_link(),
                () if has_extension(&target, &["gxl"]) => file.to_gxl(),
                () if has_extension(&target, &["dot", "gv"]) => file.to_dot(),
                () => bail!("{}: end the name in .json, .gxl or .dot", target.display()),
            };
            Ok(Writer::sparing([&input]).write(&target, text.as_bytes())?)
        }
    }
}
