//! The `turnsight` command line: arguments in, results out. To recognise objects from Rust, use `turnsight-workflows`.

mod advice;
mod cli;
mod commands;
mod flags;
mod graph_files;
mod output;
mod photos;
mod samples;
mod server;
mod signals;

use std::ffi::OsString;

use clap::Parser;

use crate::output::Output;

/// Runs a command, whose first argument is the program's name, and returns its exit code. It is meant to be all that a
/// process does: it sets up the global threads, and exits at a wrong flag.
pub fn run(arguments: impl IntoIterator<Item = OsString>) -> u8 {
    let cli = cli::Cli::parse_from(arguments);
    let output = Output::new(cli.json);
    let pool = rayon::ThreadPoolBuilder::new().num_threads(cli.threads.map_or(0, usize::from)).use_current_thread();
    let ready = pool.build_global().map_err(Into::into).and_then(|()| signals::listen());
    if let Some(text) = ready.and_then(|()| cli.command.run(&output)).err().as_ref().and_then(advice::on_error) {
        output.error(text);
    }
    output.exit_code()
}
