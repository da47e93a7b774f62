//! The `turnsight` command line: arguments in, results out. The work is done by the library crates.

mod batch;
mod box_scores;
mod camera;
mod cli;
mod commands;
mod drawing;
mod files;
mod flags;
mod graph_files;
mod lessons;
mod output;
mod pages;
mod records;
mod samples;
mod scores;
mod server;

use std::process::ExitCode;

use clap::Parser;

use crate::output::{Closed, Output};

/// It keeps freed memory for the next photo, where the system's allocator gives it back and faults it in again.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> ExitCode {
    let cli = cli::Cli::parse();
    let mut output = Output::new(cli.json);
    let pool = rayon::ThreadPoolBuilder::new().num_threads(cli.threads.map_or(0, usize::from)).use_current_thread();
    let ran = pool.build_global().map_err(Into::into).and_then(|()| cli.command.run(&mut output));
    match ran {
        Err(error) if error.is::<Closed>() => return ExitCode::SUCCESS,
        Err(error) => output.error(format_args!("{error:#}")),
        Ok(()) => {}
    }
    output.exit_code()
}
