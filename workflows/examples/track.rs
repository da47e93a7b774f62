//! Counts what crosses a line in a video: `cargo run --release --example track -- MODEL VIDEO X0,Y0,X1,Y1`.

use turnsight_camera::{Feed, Source};
use turnsight_recognize::Task;
use turnsight_workflows::answer::{self, Question};
use turnsight_workflows::track::{STEADY, Watcher};
use turnsight_workflows::{Quiet, records};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let [model, video, line] = &Vec::from_iter(std::env::args().skip(1))[..] else {
        return Err("usage: track MODEL VIDEO X0,Y0,X1,Y1".into());
    };
    let (model, options) = answer::open(model.as_ref(), Task::Locate, &Question::default(), &Quiet)?;
    let mut feed = Feed::open(&Source { input: Some(video.into()), ..Source::default() }, || false)?;
    let mut watcher = Watcher::new(STEADY, Some(records::line(line)?));
    while let Some((frame, photo)) = feed.next(&|warning| eprintln!("{warning}"))? {
        watcher.look(&model, &photo, &options, Some(frame.time), &Quiet)?;
    }
    for (label, count) in watcher.counts() {
        println!("{label}: {} forward, {} backward", count.forward, count.backward);
    }
    Ok(())
}
