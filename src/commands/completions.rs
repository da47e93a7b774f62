use anyhow::Result;

use crate::output::Output;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  turnsight completions bash > ~/.local/share/bash-completion/completions/turnsight
  turnsight completions fish > ~/.config/fish/completions/turnsight.fish")]
pub struct Args {
    /// The shell
    shell: clap_complete::Shell,
}

pub fn run(args: Args, mut commands: clap::Command, output: &Output) -> Result<()> {
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut commands, "turnsight", &mut script);
    output.bytes(&script)
}
