//! Learns folders of photos: `cargo run --release --example learn -- MODEL DIR...`.

use turnsight_workflows::learn::{Learn, learn};
use turnsight_workflows::{Group, Observer, Remark};

struct Printer;

impl Observer for Printer {
    fn remark(&self, remark: Remark) {
        eprintln!("{:?}: {}", remark.level, remark.text);
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut arguments = std::env::args_os().skip(1);
    let model = arguments.next().ok_or("usage: learn MODEL DIR...")?;
    let options = Learn { groups: arguments.map(Group::at).collect(), ..Learn::default() };
    for (label, views) in learn(model.as_ref(), options, &Printer)?.added {
        println!("{label}: {views} new views");
    }
    Ok(())
}
