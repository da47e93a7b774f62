//! Checking that a photo shows a given set of objects, and nothing else.

use std::collections::BTreeMap;
use std::path::Path;

use serde_json::{Value, json};
use turnsight_files::{decode_text, read_small};
use turnsight_images::boxes::PixelBox;
use turnsight_images::change::Thumbnail;
use turnsight_images::pyramid::Pyramid;
use turnsight_images::{Photo, is_photo};
use turnsight_recognize::{Model, Options, Scene};

use crate::error::Error;
use crate::evaluation::names::Names;
use crate::table::{self, as_it_was};
use crate::text::path_text;

/// A frame is still if this share of it is as in the one before.
const STILL: f32 = 0.99;

/// How many of each object a photo has.
pub fn counts(scene: &Scene) -> BTreeMap<String, usize> {
    let mut counts = BTreeMap::new();
    scene.objects.iter().for_each(|found| *counts.entry(found.label.clone()).or_default() += 1);
    counts
}

/// How many of each object there should be.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Kit(BTreeMap<String, usize>);

/// How a scene differs from a kit. Each list has an entry for each thing.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Check {
    /// What is not there.
    pub missing: Vec<String>,
    /// What should not be there, with its box. An unknown thing has no label.
    pub extra: Vec<(Option<String>, PixelBox)>,
    /// What may be either of several objects, under the likeliest, with its box.
    pub unsure: Vec<(String, PixelBox)>,
    /// Whether the photo has more things than can be looked at.
    pub is_limited: bool,
}

impl Kit {
    /// From labels and their numbers.
    ///
    /// # Errors
    ///
    /// If the model lacks one of the objects, or a number is more than a photo can show.
    pub fn new<'a>(model: &Model, wanted: impl IntoIterator<Item = (&'a str, usize)>) -> Result<Self, Error> {
        let (names, mut kit) = (Names::of(model), Self::default());
        for (label, count) in wanted {
            let own = names.find(label).ok_or_else(|| Error::Invalid(format!("the model has no object {label:?}")))?;
            if count > Scene::MOST_PLACES {
                return Err(Error::Invalid(format!("no more than {} of {label:?} can be found", Scene::MOST_PLACES)));
            }
            *kit.0.entry(own.to_owned()).or_default() += count;
        }
        Ok(kit)
    }

    /// From CSV with rows of a label and a count, which is 1 if it is left out. The first row may have the headings `label` and `count`.
    ///
    /// # Errors
    ///
    /// As [`new`](Self::new), or if it has no rows, or a count is no whole number.
    pub fn parse(model: &Model, text: &str) -> Result<Self, Error> {
        let mut rows = table::rows(text)?;
        let headings = rows.first().and_then(|first| Some((first.column("label")?, first.column("count"))));
        let (label, count) =
            headings.map_or((0, 1), |(label, count)| (label, count.unwrap_or(usize::from(label == 0))));
        rows.drain(..usize::from(headings.is_some()));
        if rows.is_empty() {
            return Err(Error::Invalid("the list names no object".into()));
        }
        let wanted = rows.iter().map(|row| {
            let number = if row.cell(count).is_empty() { Some(1.0) } else { row.cell(count).parse::<f64>().ok() };
            let number = number.filter(|it| it.fract() == 0.0 && *it >= 0.0).map(|it| it as usize);
            let wrong =
                || Error::Invalid(format!("line {}: the count {:?} is no whole number", row.line, row.cell(count)));
            Ok((as_it_was(row.cell(label)), number.ok_or_else(wrong)?))
        });
        Self::new(model, wanted.collect::<Result<Vec<_>, Error>>()?)
    }

    /// From such a list, or from a photo of a right kit.
    ///
    /// # Errors
    ///
    /// If it cannot be read, or the photo would not pass itself.
    pub fn open(model: &Model, path: &Path, options: &Options) -> Result<Self, Error> {
        let read = || -> anyhow::Result<Self> {
            if !is_photo(path) {
                return Ok(Self::parse(model, &decode_text(&read_small(path, 1)?))?);
            }
            let scene = model.scene(&Photo::open(path)?, options)?;
            let kit = Self(counts(&scene));
            anyhow::ensure!(!kit.0.is_empty(), "it shows no known object");
            let check = kit.check(&scene);
            anyhow::ensure!(
                check.has_passed(),
                "not all that it shows is known ({}); teach that, or give a list",
                check.text()
            );
            Ok(kit)
        };
        read().map_err(|error| Error::Invalid(format!("{}: {error:#}", path_text(path))))
    }

    /// Where there are too many of an object, the least confident are the extra ones.
    pub fn check(&self, scene: &Scene) -> Check {
        let (mut left, mut check) = (self.0.clone(), Check { is_limited: scene.is_limited, ..Check::default() });
        let mut take =
            |label: &String| left.get_mut(label).filter(|count| **count > 0).map(|count| *count -= 1).is_some();
        for found in scene.objects.iter().filter(|found| !take(&found.label)) {
            check.extra.push((Some(found.label.clone()), found.bounds));
        }
        for tie in &scene.ties {
            check.unsure.push((tie.rivals.iter().find(|rival| take(rival)).unwrap_or(&tie.label).clone(), tie.bounds));
        }
        check.extra.extend(scene.unknown.iter().map(|thing| (None, thing.bounds)));
        check.missing = left.into_iter().flat_map(|(label, count)| std::iter::repeat_n(label, count)).collect();
        check
    }
}

impl Check {
    /// Whether all is there, nothing else is, and nothing is in doubt.
    pub fn has_passed(&self) -> bool {
        self.missing.is_empty() && self.extra.is_empty() && self.unsure.is_empty() && !self.is_limited
    }

    /// As JSON.
    pub fn record(&self) -> Value {
        let (extra, unsure) =
            (Vec::from_iter(self.extra.iter().map(|it| &it.0)), Vec::from_iter(self.unsure.iter().map(|it| &it.0)));
        json!({"passed": self.has_passed(), "missing": self.missing, "extra": extra, "unsure": unsure})
    }

    /// "complete", or "missing: mug; extra: something unknown".
    pub fn text(&self) -> String {
        let extra =
            Vec::from_iter(self.extra.iter().map(|it| it.0.clone().unwrap_or_else(|| "something unknown".into())));
        let unsure = Vec::from_iter(self.unsure.iter().map(|it| it.0.clone()));
        let lists = [("missing", &self.missing), ("extra", &extra), ("unsure", &unsure)]
            .into_iter()
            .filter(|it| !it.1.is_empty());
        let mut parts = Vec::from_iter(lists.map(|(name, labels)| format!("{name}: {}", labels.join(", "))));
        parts.extend(self.is_limited.then(|| "too many things to be sure".into()));
        if parts.is_empty() { "complete".into() } else { parts.join("; ") }
    }
}

/// Tells when a video has come to rest, which is when a kit is worth a look.
pub struct Stillness {
    steady: usize,
    /// The first frame since something last moved, and how many there have been.
    rest: Option<(Thumbnail, usize)>,
}

impl Stillness {
    /// It has once `steady` frames in a row are alike.
    pub fn new(steady: usize) -> Self {
        Self { steady, rest: None }
    }

    /// Takes the next frame, and says whether it has just come to rest.
    pub fn has_settled(&mut self, frame: &Photo) -> bool {
        let seen = Thumbnail::of(&Pyramid::new(frame.pixels()));
        self.rest.take_if(|rest| !seen.is_in_place(&rest.0, STILL));
        let (_, count) = self.rest.get_or_insert((seen, 0));
        *count += 1;
        *count == self.steady
    }
}
