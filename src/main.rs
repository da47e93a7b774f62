//! The `turnsight` command.

use std::process::ExitCode;

/// It keeps freed memory for the next photo, where the system's allocator gives it back and faults it in again.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> ExitCode {
    turnsight::run(std::env::args_os()).into()
}
