//! Reading an address: a film to its end, and a camera for good, by connecting again whenever it ends.

use std::io::{Cursor, Read};
use std::time::Duration;

use anyhow::{Context, Result, anyhow, bail};
use turnsight_files::Scratch;
use turnsight_images::JpegStream;
use turnsight_web::Pinned;

use super::address::Address;
use super::http::{self, Kind};
use super::queue::{Pace, Shared};
use super::trouble::{self, Trouble};
use super::video::{CONTAINERS, Video};
use super::{Content, recording};

/// A camera that sends nothing for this long is connected to again.
pub const PATIENCE: Duration = Duration::from_secs(10);
const FIRST_PAUSE: Duration = Duration::from_millis(250);
/// The pause before connecting again doubles up to this, while no frame comes.
const LONGEST_PAUSE: Duration = Duration::from_secs(30);

struct Connection<'a> {
    address: &'a Address,
    shared: &'a Shared,
    agent: ureq::Agent,
    is_pinned: bool,
    /// Whether the user says that it is live, whatever it seems.
    is_live: bool,
    pause: Duration,
    was_lost: bool,
}

impl Connection<'_> {
    fn has_frame(&mut self) {
        self.pause = FIRST_PAUSE;
        if std::mem::take(&mut self.was_lost) {
            self.shared.lock().warnings.push(format!("{}: connected again", self.address));
        }
    }

    fn jpegs(&mut self, reader: impl Read) -> Result<Option<Trouble>> {
        let (shared, mut trouble) = (self.shared, trouble::LOST);
        let frames =
            JpegStream::new(reader).map_while(|jpeg| jpeg.map_err(|it| trouble = ureq::Error::from(it).into()).ok());
        shared.fill(frames.inspect(|_| self.has_frame()).map(|jpeg| Ok((None, Content::Jpeg(jpeg)))), Pace::Live)?;
        Ok(Some(trouble))
    }

    fn video(&mut self, mut video: Video, pace: Pace) -> Result<Option<Trouble>> {
        let shared = self.shared;
        shared.reading(&video.tool.process, true);
        let frames = std::iter::from_fn(|| video.frame()?.ok()).inspect(|_| self.has_frame());
        let timed = frames.map(|(time, jpeg)| Ok(((pace == Pace::Recorded).then_some(time), Content::Jpeg(jpeg))));
        shared.fill(timed, pace)?;
        let (has_succeeded, said) = video.tool.finish();
        Ok(match shared.lock().tool.take() {
            None => Some(trouble::STALLED),
            Some(_) if has_succeeded && pace == Pace::Recorded => None,
            Some(_) => Some(Trouble::in_words_of_ffmpeg(&said)),
        })
    }

    fn scripted(&self, protocols: &str, formats: &str, options: &[&str]) -> Result<Video> {
        let input = ["-f", "concat", "-safe", "0", "-protocol_whitelist", protocols, "-format_whitelist", formats];
        Video::piped(&input, Cursor::new(self.address.script(options)))
    }

    /// Saves a film first, since many must be read out of order. If that breaks off, what came is still read.
    fn film(&self, mut reader: impl Read) -> Result<()> {
        let scratch = Scratch::new()?;
        let saved = std::io::copy(&mut reader, &mut scratch.create("film")?);
        let read = recording::read(&scratch.path().join("film"), self.shared, Pace::Recorded);
        saved.map_err(|_| anyhow!("the film's download broke off, or the temporary folder is full")).and(read)
    }

    /// Connects once. Returns what ended that, unless it was the end of a film.
    fn read(&mut self) -> Result<Option<Trouble>> {
        if self.address.is_rtsp() {
            let video =
                self.scripted("pipe,rtsp,rtp,tcp", "concat,rtsp", &["rtsp_transport tcp", "analyzeduration 500000"])?;
            return self.video(video, Pace::Live);
        }
        let (kind, reader) = match http::get(&self.agent, self.address) {
            Ok(answer) => answer,
            Err(trouble) => return Ok(Some(trouble)),
        };
        let pace = if self.is_live { Pace::Live } else { Pace::Recorded };
        let piped = ["-protocol_whitelist", "pipe", "-format_whitelist", CONTAINERS];
        match kind {
            Kind::Jpegs => self.jpegs(reader),
            Kind::File => self.film(reader).map(|()| None),
            Kind::Stream if self.address.names_a_film() && !self.is_live => {
                recording::read_video(Video::piped(&piped, reader)?, self.shared, pace).map(|()| None)
            }
            Kind::Stream => self.video(Video::piped(&piped, reader)?, Pace::Live),
            Kind::Playlist if self.is_pinned || self.address.guards_a_secret() => Ok(Some(trouble::UNCHECKED)),
            Kind::Playlist => self.video(self.scripted("pipe,http,https,tls,tcp", "concat,hls,mpegts,mov", &[])?, pace),
        }
    }
}

pub fn read(address: &Address, pinned: Option<Pinned>, is_live: bool, shared: &Shared) -> Result<()> {
    let is_pinned = pinned.is_some();
    let agent = turnsight_web::agent(PATIENCE, pinned).map_err(anyhow::Error::msg)?;
    let mut connection = Connection { address, shared, agent, is_pinned, is_live, pause: FIRST_PAUSE, was_lost: false };
    while !shared.lock().is_closed {
        let Some(Trouble { cause, may_pass }) = connection.read().with_context(|| address.to_string())? else { break };
        if !may_pass || address.names_a_film() && !is_live && !shared.lock().is_live {
            bail!("{address}: {cause}");
        }
        let pause = connection.pause;
        shared.lock().warnings.push(format!("{address}: {cause}; trying again in {:.2} s", pause.as_secs_f32()));
        std::thread::sleep(pause);
        connection.pause = (2 * pause).min(LONGEST_PAUSE);
        connection.was_lost = true;
    }
    Ok(())
}
