//! Choosing which frames make good views.

use std::collections::VecDeque;

use turnsight_images::Photo;
use turnsight_images::encode::{image_of, reduced};

use super::Frame;

/// A frame with less than this share of the usual sharpness is blurred.
const BLURRED: f32 = 0.6;
/// A frame has changed once this many cells of its thumbnail differ by this much.
const CHANGED_CELLS: usize = 6;
const CHANGE: f32 = 14.0;
/// The longer side of that thumbnail, and of the picture whose sharpness is judged.
const THUMBNAIL: u32 = 48;
const JUDGED_SIDE: u32 = 320;

/// What is measured on a frame.
pub struct Look {
    thumbnail: Vec<[f32; 3]>,
    brightness: f32,
    /// How steep its steepest edges are, relative to their height. Blur in any one direction lowers it.
    sharpness: f32,
}

impl Look {
    /// That of a frame.
    pub fn of(photo: &Photo) -> Self {
        let image = image_of(photo.pixels());
        let thumbnail: Vec<[f32; 3]> =
            reduced(&image, THUMBNAIL).pixels().map(|pixel| pixel.0.map(f32::from)).collect();
        let brightness = thumbnail.as_flattened().iter().sum::<f32>() / (3 * thumbnail.len()) as f32;
        let pixels = reduced(&image, JUDGED_SIDE);
        // Fourth powers leave the say to edges, and none to noise.
        let energy = |offset: usize| {
            let (values, offset) = (pixels.as_raw(), 3 * offset);
            values.iter().zip(values.iter().skip(offset)).map(|(&a, &b)| u64::from(a.abs_diff(b)).pow(4)).sum::<u64>()
                as f32
        };
        let steepness = |offset: usize| (energy(offset) / (energy(4 * offset) + 1.0)).powf(0.25);
        Self { thumbnail, brightness, sharpness: steepness(1).min(steepness(pixels.width() as usize)) }
    }

    fn is_blank(&self) -> bool {
        let unlike_first = |cell: &&[f32; 3]| cell.iter().zip(self.thumbnail[0]).any(|(a, b)| (a - b).abs() > CHANGE);
        self.thumbnail.iter().filter(unlike_first).count() < CHANGED_CELLS
    }

    /// Whether it shows something else, and not merely the same in another exposure.
    pub fn differs_from(&self, other: &Self) -> bool {
        let gain = (self.brightness + 1.0) / (other.brightness + 1.0);
        let differs =
            |(own, other): &(&[f32; 3], &[f32; 3])| own.iter().zip(*other).any(|(a, b)| (a - gain * b).abs() > CHANGE);
        self.thumbnail.len() != other.thumbnail.len()
            || self.thumbnail.iter().zip(&other.thumbnail).filter(differs).count() >= CHANGED_CELLS
    }
}

/// Judges live frames, against the last few and against the last view taken.
#[derive(Default)]
pub struct Gate {
    /// The brightness and sharpness of the latest frames.
    recent: VecDeque<(f32, f32)>,
    taken: Option<Look>,
}

impl Gate {
    /// Whether a frame is about as sharp as the best of the last few. Every frame must be shown to this or to `objection`.
    pub fn is_sharp(&mut self, look: &Look) -> bool {
        self.recent.truncate(29);
        self.recent.push_front((look.brightness, look.sharpness));
        let taken = self.taken.as_ref().map_or(0.0, |view| view.sharpness);
        look.sharpness >= BLURRED * self.recent.iter().map(|frame| frame.1).fold(taken, f32::max)
    }

    /// Why this frame should not be taken, if it should not.
    pub fn objection(&mut self, look: &Look) -> Option<&'static str> {
        let is_sharp = self.is_sharp(look);
        match () {
            () if look.is_blank() => Some("the picture is blank; is the lens covered?"),
            () if self.taken.is_none() && !self.is_settled() => Some("the exposure has not settled"),
            () if !is_sharp => Some("the picture is blurred; hold the object still"),
            () if self.taken.as_ref().is_some_and(|view| !look.differs_from(view)) => {
                Some("nothing has changed; turn the object")
            }
            () => None,
        }
    }

    /// Whether the last few frames are about equally bright.
    pub fn is_settled(&self) -> bool {
        let is_like_last = |frame: &(f32, f32)| (frame.0 - self.recent[0].0).abs() < 0.04 * self.recent[0].0 + 1.0;
        self.recent.len() >= 3 && self.recent.iter().take(3).all(is_like_last)
    }

    /// Notes that a frame was taken.
    pub fn take(&mut self, look: Look) {
        self.taken = Some(look);
    }
}

/// Collects a whole stream in bounded memory, to choose views from at its end.
pub struct Reel {
    views: usize,
    /// The sharpest of every `stride` frames that showed something new.
    frames: Vec<(Frame, Look)>,
    stride: usize,
    filled: usize,
}

impl Reel {
    /// One that is to give so many views.
    pub fn new(views: usize) -> Self {
        Self { views, frames: Vec::new(), stride: 1, filled: 1 }
    }

    /// Offers it a frame.
    pub fn add(&mut self, frame: Frame, look: Look) {
        if look.is_blank() {
            return;
        }
        if let Some(last) = self.frames.last_mut() {
            let changed = look.differs_from(&last.1);
            if !changed || self.filled < self.stride {
                self.filled += usize::from(changed);
                if look.sharpness * look.brightness > last.1.sharpness * last.1.brightness {
                    *last = (frame, look);
                }
                return;
            }
        }
        if self.frames.len() >= self.views.saturating_mul(16) {
            let mut frames = std::mem::take(&mut self.frames).into_iter();
            while let (Some(a), Some(b)) = (frames.next(), frames.next()) {
                self.frames.push(if a.1.sharpness >= b.1.sharpness { a } else { b });
            }
            self.stride *= 2;
        }
        self.frames.push((frame, look));
        self.filled = 1;
    }

    /// Evenly spaced frames that are past the warm-up, sharp, and unlike each other.
    pub fn choose(mut self) -> Vec<Frame> {
        let usual = |measure: fn(&Look) -> f32, quarter: usize| {
            let mut values: Vec<f32> = self.frames.iter().map(|frame| measure(&frame.1)).collect();
            values.sort_by(f32::total_cmp);
            values.get(values.len() * quarter / 4).copied().unwrap_or(0.0)
        };
        let (brightness, sharpness) = (usual(|look| look.brightness, 2), usual(|look| look.sharpness, 3));
        let warm_up =
            self.frames.iter().take_while(|frame| !(0.7..1.4).contains(&(frame.1.brightness / brightness))).count();
        self.frames.drain(..warm_up);
        self.frames.retain(|frame| frame.1.sharpness >= BLURRED * sharpness);
        let mut distinct: Vec<(Frame, Look)> = Vec::new();
        for frame in self.frames {
            if distinct.iter().all(|other| frame.1.differs_from(&other.1)) {
                distinct.push(frame);
            }
        }
        let (count, views) = (distinct.len(), self.views.min(distinct.len()));
        let places: Vec<usize> = (0..views).map(|view| view * count / views).collect();
        distinct.into_iter().enumerate().filter(|(place, _)| places.contains(place)).map(|(_, frame)| frame.0).collect()
    }
}
