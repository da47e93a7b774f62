//! The k-means tree beside `hnsw_rs`, on one thread and on the patches of some photos:
//! `cargo bench -p turnsight-recognize --features index-bench --bench index [-- LEARN_DIR QUERY_DIR]`.
//!
//! Recall is how often the truly nearest patch is among the ten that are found. Both use the same routine for distances.

use std::error::Error;
use std::path::Path;
use std::time::Instant;

use hnsw_rs::prelude::{AnnT, Distance, Hnsw};
use turnsight_datasets::find_photos;
use turnsight_recognize::Photo;
use turnsight_recognize::index_bench::{Index, descriptors, squared_distance};

type Vector = [u8; 128];

const FOUND: usize = 10;
const QUERIES: usize = 2000;

struct Euclidean;

impl Distance<u8> for Euclidean {
    fn eval(&self, a: &[u8], b: &[u8]) -> f32 {
        squared_distance(a, b) as f32
    }
}

fn patches(folder: &Path) -> Result<Vec<Vector>, Box<dyn Error>> {
    let mut all = Vec::new();
    for path in find_photos(folder) {
        all.extend(descriptors(&Photo::open(path?)?));
    }
    Ok(all)
}

fn timed<T>(work: impl FnOnce() -> T) -> (T, f64) {
    let start = Instant::now();
    (work(), start.elapsed().as_secs_f64())
}

fn main() -> Result<(), Box<dyn Error>> {
    rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread().build_global()?;
    let mut folders = std::env::args().skip(1).filter(|word| !word.starts_with('-'));
    let mut next = |default: &str| patches(folders.next().as_deref().unwrap_or(default).as_ref());
    let (learned, seen) = (next("../assets/learn")?, next("../assets/test")?);
    let nearest = |query: &Vector| (0..learned.len()).min_by_key(|&it| squared_distance(&learned[it], query));
    let queries: Vec<_> = seen.iter().step_by(seen.len().div_ceil(QUERIES)).map(|it| (it, nearest(it))).collect();
    let row = |name: String, build: f64, bytes: usize, search: &dyn Fn(&Vector) -> Vec<usize>| {
        let is_hit = |(query, truth): &&(&Vector, Option<usize>)| truth.is_some_and(|it| search(query).contains(&it));
        let (hits, seconds) = timed(|| queries.iter().filter(is_hit).count());
        let [recall, time] = [100.0 * hits as f64, 1e6 * seconds].map(|total| total / queries.len() as f64);
        println!("| {name} | {build:.2} | {} | {time:.1} | {recall:.1} |", bytes / learned.len());
    };
    println!("| Index of {} patches | Building, s | Bytes a patch | A search, µs | Recall, % |", learned.len());
    println!("|---|--:|--:|--:|--:|");
    let (tree, build) = timed(|| Index::new(&learned));
    for checks in [256, 640, 2000] {
        row(format!("Tree, {checks} checks"), build, tree.bytes(), &|query| tree.nearest(query, FOUND, checks));
    }
    let (graph, folder) = (Hnsw::new(12, learned.len(), 16, 64, Euclidean), tempfile::tempdir()?);
    let ((), build) = timed(|| learned.iter().zip(0..).for_each(|(vector, number)| graph.insert((vector, number))));
    graph.file_dump(folder.path(), "graph")?;
    let bytes = folder.path().read_dir()?.map(|file| Ok(file?.metadata()?.len())).sum::<std::io::Result<u64>>()?;
    for width in [10, 32] {
        let search = |query: &Vector| graph.search(query, FOUND, width).iter().map(|found| found.d_id).collect();
        row(format!("`hnsw_rs`, ef {width}"), build, bytes as usize, &search);
    }
    Ok(())
}
