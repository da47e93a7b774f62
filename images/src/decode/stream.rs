//! Splitting an MJPEG stream into frames.

use std::io::{self, ErrorKind, Read};

use super::markers::{self, Fault};

/// A frame that grows beyond this is taken to be garbage.
const MAX_FRAME_BYTES: usize = 32 << 20;
const START: [u8; 3] = [0xff, 0xd8, 0xff];

/// The JPEGs in a stream, one after the other. Anything between them, such as HTTP part headers, is skipped,
/// and so is a frame that is cut short. A thumbnail inside a frame stays inside it.
#[derive(Debug)]
pub struct JpegStream<R> {
    reader: R,
    pending: Vec<u8>,
    ended: bool,
    is_cut: bool,
}

impl<R: Read> JpegStream<R> {
    /// Reads frames from `reader` as they arrive.
    pub fn new(reader: R) -> Self {
        Self { reader, pending: Vec::new(), ended: false, is_cut: false }
    }

    /// Whether the stream has ended in the middle of a frame.
    pub fn is_cut(&self) -> bool {
        self.is_cut
    }

    /// Takes the first whole frame out of the pending bytes.
    fn take_frame(&mut self) -> Option<Vec<u8>> {
        let mut start = 0;
        let frame = loop {
            let Some(offset) = memchr::memmem::find(&self.pending[start..], &START) else {
                start = start.max(self.pending.len().saturating_sub(START.len() - 1));
                break None;
            };
            start += offset;
            match markers::layout(&self.pending[start..]) {
                Ok(layout) => {
                    start += layout.length;
                    self.is_cut = false;
                    break Some(self.pending[start - layout.length..start].to_vec());
                }
                Err(Fault::BrokenAt(place)) => start += place,
                Err(Fault::Incomplete) if self.pending.len() - start > MAX_FRAME_BYTES => start = self.pending.len(),
                // A damaged length can reach past the end of the stream, over good frames.
                Err(Fault::Incomplete) if self.ended => {
                    self.is_cut = true;
                    start += 2;
                }
                Err(Fault::Incomplete) => break None,
            }
        };
        self.pending.drain(..start);
        frame
    }
}

impl<R: Read> Iterator for JpegStream<R> {
    type Item = io::Result<Vec<u8>>;

    fn next(&mut self) -> Option<Self::Item> {
        loop {
            let frame = self.take_frame();
            if frame.is_some() || self.ended {
                return frame.map(Ok);
            }
            let known = self.pending.len();
            self.pending.resize(known + known.max(1 << 16), 0);
            let read = self.reader.read(&mut self.pending[known..]);
            self.pending.truncate(known + read.as_ref().map_or(0, |count| *count));
            match read {
                Ok(count) => self.ended = count == 0,
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) => {
                    self.ended = true;
                    return Some(Err(error));
                }
            }
        }
    }
}
