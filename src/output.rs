//! Results to stdout, everything else to stderr, and the exit code that follows from them.

use std::fmt::Display;
use std::io::{self, ErrorKind, Write};
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use anyhow::{Context, Result};
use serde_json::Value;
use turnsight_workflows::terminal::Bars;
use turnsight_workflows::text::printable;
use turnsight_workflows::{Level, Observer, Remark, Stage};

use crate::advice;

#[derive(Default)]
pub struct Output {
    pub json: bool,
    has_failed: AtomicBool,
    /// Whether whoever was reading the results has stopped, as `head` does. That is no failure.
    is_closed: AtomicBool,
    /// Whether printing is all that the command has to do. Any other goes on without a reader, to finish its files.
    only_prints: AtomicBool,
    /// Whether the command tried to recognise anything, and whether it did.
    has_tried: AtomicBool,
    has_recognised: AtomicBool,
    /// Whether a photo failed a check.
    has_rejected: AtomicBool,
    bars: Bars,
}

impl Observer for Output {
    fn advance(&self, stage: Stage, done: u64, total: u64) {
        self.bars.advance(stage, done, total);
    }

    fn remark(&self, remark: Remark) {
        let text = advice::on_remark(&remark);
        match remark.level {
            Level::Note => self.note(text),
            Level::Warning => self.warn(text),
            Level::Error => self.error(text),
        }
    }

    /// It is not once nobody reads on, if nothing else is left to do.
    fn is_wanted(&self) -> bool {
        !(self.only_prints.load(Relaxed) && self.is_closed.load(Relaxed))
    }
}

impl Output {
    pub fn new(json: bool) -> Self {
        Self { json, ..Self::default() }
    }

    pub fn set_only_prints(&self, only_prints: bool) {
        self.only_prints.store(only_prints, Relaxed);
    }

    pub fn bytes(&self, bytes: &[u8]) -> Result<()> {
        let mut stdout = io::stdout().lock();
        match self.bars.suspend(|| stdout.write_all(bytes).and_then(|()| stdout.flush())) {
            Err(error) if error.kind() == ErrorKind::BrokenPipe => {
                self.is_closed.store(true, Relaxed);
                Ok(())
            }
            written => written.context("cannot write the results"),
        }
    }

    /// A line for people; nothing with `--json`.
    pub fn text(&self, line: impl Display) -> Result<()> {
        if self.json { Ok(()) } else { self.bytes(format!("{}\n", printable(line)).as_bytes()) }
    }

    /// A line for programs; nothing without `--json`.
    pub fn record(&self, value: Value) -> Result<()> {
        if self.json { self.bytes(format!("{value}\n").as_bytes()) } else { Ok(()) }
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

    /// With stderr closed, there is nobody left to tell.
    fn say(&self, heading: &str, message: impl Display) {
        let _ = self.bars.suspend(|| writeln!(io::stderr(), "{heading}{}", printable(message)));
    }

    pub fn note(&self, message: impl Display) {
        self.say("", message);
    }

    pub fn warn(&self, message: impl Display) {
        self.say("warning: ", message);
    }

    /// Reports an error that does not stop the command, but sets its exit code.
    pub fn error(&self, message: impl Display) {
        self.has_failed.store(true, Relaxed);
        self.say("error: ", message);
    }

    pub fn tried(&self, has_recognised: bool) {
        self.has_tried.store(true, Relaxed);
        self.has_recognised.fetch_or(has_recognised, Relaxed);
    }

    pub fn judged(&self, has_passed: bool) {
        self.has_rejected.fetch_or(!has_passed, Relaxed);
    }

    pub fn exit_code(&self) -> u8 {
        let is_in_vain = self.has_tried.load(Relaxed) && !self.has_recognised.load(Relaxed) && self.is_wanted();
        if self.has_failed.load(Relaxed) { 2 } else { u8::from(is_in_vain || self.has_rejected.load(Relaxed)) }
    }
}
