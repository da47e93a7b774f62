//! Running `ffmpeg` and `ffprobe`: directly, with no shell, and never outliving their use.

use std::collections::VecDeque;
use std::io::{BufRead, BufReader, ErrorKind, Read};
use std::process::{Child, Command, Stdio};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::JoinHandle;

use anyhow::{Result, anyhow};

const MISSING: &str = "reading a video needs ffmpeg and ffprobe, which were not found; install them with \
                       `apt install ffmpeg`, `brew install ffmpeg` or `winget install ffmpeg`";
/// So many of a tool's last lines are kept.
const LINES: usize = 64;

pub fn command(name: &str) -> Command {
    let mut command = Command::new(name);
    command.args(["-v", "error"]).env_remove("FFREPORT").env("AV_LOG_FORCE_NOCOLOR", "1");
    command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
    // Ctrl-C is for this program, which then ends the tool.
    #[cfg(unix)]
    std::os::unix::process::CommandExt::process_group(&mut command, 0);
    command
}

pub fn start(command: &mut Command) -> Result<Child> {
    command.spawn().map_err(|error| if error.kind() == ErrorKind::NotFound { anyhow!(MISSING) } else { error.into() })
}

/// Whether ffmpeg's help on a topic has a word.
pub fn knows(topic: &str, word: &str) -> bool {
    command("ffmpeg")
        .args(["-h", topic])
        .output()
        .is_ok_and(|help| String::from_utf8_lossy(&help.stdout).contains(word))
}

/// The cause in the last line that a tool said.
pub fn cause(said: &str) -> &str {
    let last = said.lines().rfind(|line| !line.trim().is_empty()).unwrap_or("it gave no reason");
    last.rsplit(": ").next().unwrap_or(last)
}

/// A running tool, as any thread can end it.
#[derive(Clone)]
pub struct Process(Arc<Mutex<Child>>);

impl Process {
    pub fn lock(&self) -> MutexGuard<'_, Child> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn end(&self) {
        let mut child = self.lock();
        let _ = child.kill().and_then(|()| child.wait());
    }
}

/// A running tool. Dropping it ends it.
pub struct Tool {
    pub process: Process,
    listener: Option<JoinHandle<String>>,
}

impl Tool {
    /// What the tool says is a complaint, unless `takes` takes it.
    pub fn start(command: &mut Command, takes: impl Fn(&str) -> bool + Send + 'static) -> Result<Self> {
        let mut child = start(command)?;
        let said = BufReader::new(child.stderr.take().expect("it is piped"));
        let listen = move || {
            let mut last = VecDeque::new();
            for line in said.split(b'\n').map_while(Result::ok) {
                last.extend(Some(String::from_utf8_lossy(&line).into_owned()).filter(|line| !takes(line)));
                last.drain(..last.len().saturating_sub(LINES));
            }
            Vec::from(last).join("\n")
        };
        Ok(Self { process: Process(Arc::new(Mutex::new(child))), listener: Some(std::thread::spawn(listen)) })
    }

    /// Waits for its end. Returns whether it succeeded, and its last complaints.
    pub fn finish(&mut self) -> (bool, String) {
        let said = self.listener.take().and_then(|listener| listener.join().ok()).unwrap_or_default();
        (self.process.lock().wait().is_ok_and(|status| status.success()), said)
    }

    /// Gives it all that a reader has, on a thread of its own.
    pub fn feed(&self, mut reader: impl Read + Send + 'static) {
        let input = self.process.lock().stdin.take();
        // A stream that breaks off ends the tool's input, and a tool that has ended needs no more.
        std::thread::spawn(move || input.map(|mut input| std::io::copy(&mut reader, &mut input)));
    }
}

impl Drop for Tool {
    fn drop(&mut self) {
        self.process.end();
    }
}
