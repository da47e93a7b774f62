//! Results to stdout, everything else to stderr, and the exit code that follows from them.

use std::cell::Cell;
use std::fmt::Display;
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::Sender;
use std::time::Duration;

use anyhow::{Context, Result};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use serde_json::Value;
use turnsight_datasets::{Unpacked, is_archive};

pub struct Output {
    pub json: bool,
    failed: bool,
    /// Whether whoever was reading the results has stopped, as `head` does. That is no failure.
    is_closed: AtomicBool,
    /// Whether printing is all that the command has to do. Any other goes on without a reader, to finish its files.
    pub only_prints: bool,
    /// Whether anything was recognised, for a command that tried.
    recognised: Option<bool>,
    bar: ProgressBar,
    /// Where messages go in place of stderr.
    listener: Option<Sender<Said>>,
    /// Set by a program that runs a command and wants it to stop.
    stop: Arc<AtomicBool>,
    /// The archives that the command has unpacked, each with its own path, which messages give for the folder.
    pub archives: Vec<(PathBuf, Unpacked)>,
}

/// What a command gives to a program that runs it.
pub enum Said {
    /// A warning, or an error that did not stop it.
    Warning(String),
    Note(String),
    Record(Value),
}

/// Text with its control characters written out, so that a file name cannot steer the terminal or split a line.
pub fn printable(text: impl Display) -> String {
    let mut plain = String::new();
    for letter in text.to_string().chars() {
        if letter.is_control() { plain.extend(letter.escape_default()) } else { plain.push(letter) }
    }
    plain
}

pub fn path_text(path: &Path) -> String {
    path.to_string_lossy().into_owned()
}

/// A number for JSON, without the digits that widening it would invent.
pub fn number(value: f32) -> Value {
    value.to_string().parse::<f64>().map_or(Value::Null, Value::from)
}

/// "1 view", "2 views".
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

impl Output {
    pub fn new(json: bool) -> Self {
        let (failed, recognised, listener, stop, archives) = Default::default();
        let is_closed = AtomicBool::new(false);
        Self {
            json,
            failed,
            is_closed,
            only_prints: false,
            recognised,
            bar: ProgressBar::hidden(),
            listener,
            stop,
            archives,
        }
    }

    /// One that sends its records, notes, warnings and errors, and prints nothing.
    pub fn sending(listener: Sender<Said>, stop: Arc<AtomicBool>) -> Self {
        Self { listener: Some(listener), stop, ..Self::new(true) }
    }

    /// Whether the work is still wanted.
    pub fn may_proceed(&self) -> impl Fn() -> bool + Sync + use<> {
        let stop = Arc::clone(&self.stop);
        move || !stop.load(Ordering::Relaxed)
    }

    /// What a change is given while it waits for another: it says so once, and goes on while `proceed` says yes.
    pub fn waiting<F: Fn() -> bool>(&self, proceed: F) -> impl Fn(&Path, Duration) -> bool + use<F> {
        let has_said = Cell::new(false);
        move |model, waited| {
            if waited > Duration::from_millis(500) && !has_said.replace(true) {
                let _ = writeln!(
                    io::stderr(),
                    "{}: waiting for another program that is changing it",
                    printable(model.display())
                );
            }
            proceed()
        }
    }

    /// The folder that stands for a path: an archive's is a temporary one.
    pub fn unpacked(&mut self, path: &Path) -> Result<PathBuf> {
        if is_archive(path) && self.archives.iter().all(|it| it.0 != path) {
            self.archives.push((path.to_owned(), Unpacked::open(path, Unpacked::MOST_BYTES)?));
        }
        Ok(self.archives.iter().find(|it| it.0 == path).map_or(path, |it| it.1.path()).to_owned())
    }

    pub fn bytes(&self, bytes: &[u8]) -> Result<()> {
        let mut stdout = io::stdout().lock();
        match self.bar.suspend(|| stdout.write_all(bytes).and_then(|()| stdout.flush())) {
            Err(error) if error.kind() == ErrorKind::BrokenPipe => {
                self.is_closed.store(true, Ordering::Relaxed);
                Ok(())
            }
            written => written.context("cannot write the results"),
        }
    }

    /// Whether nobody reads on, and nothing else is left to do.
    pub fn is_done(&self) -> bool {
        self.only_prints && self.is_closed.load(Ordering::Relaxed)
    }

    /// A line for people; nothing with `--json`.
    pub fn text(&self, line: impl Display) -> Result<()> {
        if self.json { Ok(()) } else { self.bytes(format!("{}\n", printable(line)).as_bytes()) }
    }

    /// A line for programs; nothing without `--json`.
    pub fn record(&self, value: Value) -> Result<()> {
        match &self.listener {
            Some(listener) => listener.send(Said::Record(value)).ok().context("nobody takes the results"),
            None if self.json => self.bytes(format!("{value}\n").as_bytes()),
            None => Ok(()),
        }
    }

    /// Columns for people: the first is flush left, and the others flush right.
    pub fn table<const N: usize>(
        &self,
        headings: [&str; N],
        rows: impl IntoIterator<Item = [String; N]>,
    ) -> Result<()> {
        let rows: Vec<[String; N]> = std::iter::once(headings.map(str::to_owned)).chain(rows).collect();
        let widths: [usize; N] =
            std::array::from_fn(|column| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0));
        let padded = |cell: &str, width: usize, first: bool| {
            let padding = " ".repeat(width - cell.chars().count());
            if first { format!("{cell}{padding}") } else { format!("  {padding}{cell}") }
        };
        rows.iter().try_for_each(|row| {
            self.text((0..N).map(|column| padded(&row[column], widths[column], column == 0)).collect::<String>())
        })
    }

    /// With stderr closed, or the listener gone, there is nobody left to tell.
    fn say(&self, heading: &str, message: impl Display) {
        let named = |text: String, it: &(PathBuf, Unpacked)| text.replace(&path_text(it.1.path()), &path_text(&it.0));
        let message = self.archives.iter().fold(message.to_string(), named);
        match &self.listener {
            Some(listener) if heading.is_empty() => drop(listener.send(Said::Note(printable(message)))),
            Some(listener) => drop(listener.send(Said::Warning(printable(message)))),
            None => drop(self.bar.suspend(|| writeln!(io::stderr(), "{heading}{}", printable(message)))),
        }
    }

    pub fn note(&self, message: impl Display) {
        self.say("", message);
    }

    pub fn warn(&self, message: impl Display) {
        self.say("warning: ", message);
    }

    /// Reports an error that does not stop the command, but sets its exit code.
    pub fn error(&mut self, message: impl Display) {
        self.failed = true;
        self.say("error: ", message);
    }

    pub fn tried(&mut self, recognised: bool) {
        self.recognised = Some(recognised || self.recognised == Some(true));
    }

    /// Runs `work` under a progress bar, which shows only on a terminal.
    pub fn with_progress<T>(&mut self, photos: usize, work: impl FnOnce(&mut Self, &ProgressBar) -> T) -> T {
        let style =
            ProgressStyle::with_template("{wide_bar} {pos}/{len} photos, {eta} left").expect("the template is valid");
        let bar = if photos > 16 && self.listener.is_none() {
            ProgressBar::new(photos as u64)
        } else {
            ProgressBar::hidden()
        };
        let bar = bar.with_style(style).with_finish(ProgressFinish::AndClear);
        self.bar = bar.clone();
        let result = work(self, &bar);
        self.bar = ProgressBar::hidden();
        result
    }

    pub fn exit_code(&self) -> u8 {
        if self.failed { 2 } else { u8::from(self.recognised == Some(false) && !self.is_done()) }
    }
}
