//! Fetching a file over HTTP, through the environment's proxy and with the system's certificates.

use std::fs::File;
use std::io::{Read, Write};
use std::time::Duration;

/// A server that says nothing for this long has stalled.
const PATIENCE: Duration = Duration::from_secs(15);
const LARGEST: u64 = 512 << 20;
/// A download that breaks is taken up again while it gains at least this many bytes each time.
const LEAST_GAIN: u64 = 64 << 10;

pub(crate) enum Failure {
    Stopped,
    Failed(String),
}

impl<E: std::error::Error> From<E> for Failure {
    fn from(error: E) -> Self {
        Self::Failed(error.to_string())
    }
}

pub(crate) struct Download<'a> {
    /// The second is tried if the server refuses the first.
    pub addresses: [String; 2],
    /// It goes to the server of those addresses, and to none that a redirection names.
    pub token: Option<&'a str>,
    /// It is given the bytes so far and in all, if that is known, and says whether to go on.
    pub progress: &'a dyn Fn(u64, Option<u64>) -> bool,
}

impl Download<'_> {
    fn attempt(&self, file: &mut File) -> Result<(), Failure> {
        let (agent, mut done) =
            (turnsight_web::agent(PATIENCE, None).map_err(Failure::Failed)?, file.metadata()?.len());
        let ask = |address: &str| {
            let range = (done > 0).then(|| ("range", format!("bytes={done}-")));
            let headers = range.into_iter().chain(self.token.map(|token| ("authorization", format!("Bearer {token}"))));
            headers.fold(agent.get(address), |request, (name, value)| request.header(name, value)).call()
        };
        let response = match ask(&self.addresses[0])? {
            refusal if !refusal.status().is_success() && refusal.status() != 416 => ask(&self.addresses[1])?,
            answer => answer,
        };
        match response.status().as_u16() {
            // The rest follows, or the file is whole already.
            206 => {}
            416 if done > 0 => return Ok(()),
            200 => {
                file.set_len(0)?;
                done = 0;
            }
            _ => return Err(Failure::Failed(format!("the server answers {}", response.status()))),
        }
        let total = response.body().content_length().map(|rest| done + rest);
        let (mut reader, mut chunk) =
            (response.into_body().into_with_config().limit(LARGEST).reader(), vec![0; 64 << 10]);
        while (self.progress)(done, total) {
            match reader.read(&mut chunk)? {
                0 => return Ok(file.sync_all()?),
                count => {
                    file.write_all(&chunk[..count])?;
                    done += count as u64;
                }
            }
        }
        Err(Failure::Stopped)
    }

    /// Completes a file that is open for appending, and that may hold the start of an earlier download.
    pub fn complete(&self, file: &mut File) -> Result<(), Failure> {
        loop {
            let before = file.metadata()?.len();
            match self.attempt(file) {
                Err(Failure::Failed(_)) if (before + LEAST_GAIN..LARGEST).contains(&file.metadata()?.len()) => {}
                outcome => return outcome,
            }
        }
    }
}
