//! Scores a model on a folder of folders: `cargo run --release --example evaluate -- MODEL DIR`.

use turnsight_workflows::Quiet;
use turnsight_workflows::evaluation::{Evaluate, Figures, boxes, evaluate};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let [model, folder] = &Vec::from_iter(std::env::args_os().skip(1))[..] else {
        return Err("usage: evaluate MODEL DIR".into());
    };
    let wanted = Evaluate { folder: folder.into(), ..Evaluate::default() };
    match evaluate(model.as_ref(), &wanted, &Quiet)?.figures {
        Figures::Labels(scores) => println!("{}", scores.summary()),
        Figures::Parts(parts) => println!("AUROC {:.3}", parts.auroc()),
        Figures::Boxes { all, .. } => println!("{}", boxes::summary(&all)),
    }
    Ok(())
}
