//! Reading a camera on the network, and connecting again whenever that ends.

use std::time::Duration;

use anyhow::{Result, bail};

use super::Content;
use super::address::Address;
use super::queue::Shared;

/// The first pause before connecting again, which doubles up to the second while no frame comes.
const PAUSES: [Duration; 2] = [Duration::from_millis(250), Duration::from_secs(30)];

pub fn read(address: &Address, shared: &Shared) -> Result<()> {
    let (mut pause, mut was_lost) = (PAUSES[0], false);
    while !shared.lock().is_closed {
        let mut video = address.open()?;
        shared.reading(&video.tool.process);
        let frames = std::iter::from_fn(|| video.frame()?.ok()).inspect(|_| {
            pause = PAUSES[0];
            shared.lock().warnings.extend(std::mem::take(&mut was_lost).then(|| format!("{address}: connected again")));
        });
        shared.fill(frames.map(|(_, jpeg)| Ok((None, Content::Jpeg(jpeg)))), true)?;
        let outcome = video.tool.finish();
        let is_stalled = shared.lock().tool.take().is_none();
        let (cause, may_pass) = address.diagnosis(outcome.as_ref().err().map_or("", |said| said));
        if !may_pass {
            bail!("{address}: {cause}");
        } else if outcome.is_ok() && address.is_film() {
            break;
        }
        let cause = if is_stalled { "no frames are coming" } else { cause };
        shared.lock().warnings.push(format!("{address}: {cause}; trying again in {:.2} s", pause.as_secs_f32()));
        std::thread::sleep(pause);
        (pause, was_lost) = ((2 * pause).min(PAUSES[1]), true);
    }
    Ok(())
}
