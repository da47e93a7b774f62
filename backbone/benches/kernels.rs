//! `cargo bench -p turnsight-backbone`: the 8-bit kernels of `rten-gemm` beside those of `turnsight-network`, on a layer of the
//! backbone and on some of the built-in networks; and each pretrained network as a whole.
//!
//! `rten-gemm` is given a convolution's inputs already unfolded and leaves its sums unscaled, so its times are lower bounds.

use std::hint::black_box;
use std::time::Instant;

use rten_gemm::{GemmExecutor, GemmInputA, GemmInputB, GemmOptions};
use rten_tensor::Matrix;
use turnsight_backbone::{Backbone, Dinov2, MobileNet, Pretrained, Prompt, Sam, Source};
use turnsight_network::Network;

/// The name, the cells across and down, the kernel's side, the inputs and the outputs.
type Shape = (&'static str, [usize; 2], u8, u16, u16);

const SHAPES: [Shape; 4] = [
    ("Backbone, 384 to 1,536 for 72 tokens", [72, 1], 1, 384, 1536),
    ("3 × 3, 16 channels on 64 × 64", [64, 64], 3, 16, 16),
    ("3 × 3, 32 channels on 32 × 32", [32, 32], 3, 32, 32),
    ("3 × 3, 64 channels on 8 × 8", [8, 8], 3, 64, 64),
];

fn least_microseconds(mut work: impl FnMut()) -> f64 {
    let time = |_| {
        let start = Instant::now();
        work();
        1e6 * start.elapsed().as_secs_f64()
    };
    (0..500).map(time).fold(f64::INFINITY, f64::min)
}

/// One layer of a network's file.
fn layer(source: u8, kernel: u8, inputs: u16, outputs: u16) -> Vec<u8> {
    let mut bytes = [&[source, 255, kernel, 1, 0, 0][..], &inputs.to_le_bytes(), &outputs.to_le_bytes()].concat();
    bytes.extend(0.01f32.to_le_bytes().repeat(2 * usize::from(outputs)));
    bytes.extend([1].repeat(usize::from(kernel).pow(2) * usize::from(inputs) * usize::from(outputs)));
    bytes
}

/// Only a rectified map is read as bytes, so a first layer makes one, and its time is taken off.
fn own((_, size, kernel, inputs, outputs): Shape) -> f64 {
    let first = [&b"TSN1"[..], &layer(0, 1, 2, inputs)].concat();
    let [before, after] = [first.clone(), [first, layer(1, kernel, inputs, outputs)].concat()].map(|file| {
        let network = Network::parse(&file).expect("the layers fit");
        least_microseconds(|| network.run(size, |input| input.fill(50), |map| _ = black_box(map)))
    });
    after - before
}

fn rten((_, [across, down], kernel, inputs, outputs): Shape) -> f64 {
    let [rows, depth, columns] = [across * down, usize::from(kernel).pow(2) * usize::from(inputs), outputs.into()];
    let (gemm, values, mut sums) =
        (GemmExecutor::<u8, i8, i32>::new(), vec![50; rows * depth], vec![0; rows * columns]);
    let weights = gemm.prepack_b(Matrix::from_data([depth, columns], &vec![1; depth * columns][..]));
    least_microseconds(|| {
        let input = GemmInputA::Unpacked(Matrix::from_data([rows, depth], &values[..]));
        gemm.gemm(&mut sums, input, GemmInputB::Packed(&weights), GemmOptions::default()).expect("the shapes agree");
    })
}

fn whole<N: Pretrained + Backbone>(side: usize) -> Result<(), turnsight_backbone::Error> {
    let source = Source::from_env(N::PUBLISHED)?;
    let (network, start) = (source.load::<N>(&|_, _| true)?, Instant::now());
    source.load::<N>(&|_, _| true)?;
    let loading = start.elapsed();
    let pixels = Vec::from_iter((0..side * side).map(|at| [at as u8, (at / side) as u8, 90]));
    let time = least_microseconds(|| _ = black_box(network.maps(&pixels, side)));
    println!("{}: {loading:.0?} to load, and {time:.0} µs for {side} × {side} pixels", N::PUBLISHED.name);
    Ok(())
}

fn sam() -> Result<(), turnsight_backbone::Error> {
    let network: Sam = Source::from_env(Sam::PUBLISHED)?.load(&|_, _| true)?;
    let pixels = Vec::from_iter((0..512 * 512).map(|at: usize| [at as u8, (at / 512) as u8, 90]));
    let (sight, start) = (network.look(&pixels), Instant::now());
    black_box(network.look(&pixels));
    let (looking, prompt) =
        (start.elapsed(), least_microseconds(|| _ = black_box(sight.masks(Prompt::Point([0.5; 2])))));
    println!("{}: {looking:.0?} for 512 × 512 pixels, and {prompt:.0} µs for a prompt", Sam::PUBLISHED.name);
    Ok(())
}

fn main() -> Result<(), turnsight_backbone::Error> {
    println!("| Layer | `rten-gemm`, µs | `network`, µs |\n|---|--:|--:|");
    let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build().expect("a thread can be started");
    pool.install(|| SHAPES.into_iter().for_each(|it| println!("| {} | {:.0} | {:.0} |", it.0, rten(it), own(it))));
    pool.install(|| whole::<MobileNet>(128).and_then(|()| whole::<Dinov2>(126)).and_then(|()| sam()))
}
