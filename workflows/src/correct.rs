//! Correcting an answer, so that the same photo is then answered as the user said.

use std::path::Path;

use turnsight_images::Photo;
use turnsight_images::boxes::Bounds;
use turnsight_recognize::{self as recognize, Detection, LearnOptions, Lesson, Model, Scene, Source, Task, Thing};

use crate::answer::Question;
use crate::error::Error;
use crate::observer::{Level, Observer, Remark, Topic};
use crate::weights;

/// A wrong find that is ruled out may make way for another, so the photo is looked at again up to so many times.
const ROUNDS: usize = 4;
/// Two boxes are of one place if this share of the smaller is common to both, and of one outline from that IoU.
const SAME_PLACE: f32 = 0.6;
const SAME_OUTLINE: f32 = 0.7;

/// What the user says of a place in a photo.
#[derive(Clone, Debug)]
pub struct Relabel {
    /// A point or a box, in pixels of the photo at its full size. A point has no size.
    pub place: Bounds,
    /// What is there; `None` for "none of the objects".
    pub label: Option<String>,
    /// How the photo is answered.
    pub question: Question,
}

fn is_at(found: &Detection, thing: &Thing) -> bool {
    let [own, other] = [found.bounds, thing.bounds].map(Bounds::from);
    let (smaller, larger) = (own.area().min(other.area()), own.area().max(other.area()));
    own.shared_area(other) > SAME_PLACE * larger.min(2.0 * smaller)
}

/// Nothing is known in a model without objects.
fn scene(model: &Path, photo: &Photo, question: &Question) -> Result<Scene, Error> {
    let model = Model::open_transient(model)?;
    if model.objects().is_empty() {
        return Ok(Scene::default());
    }
    Ok(model.scene(photo, &question.options(&model, Task::Locate)?)?)
}

/// The find that is pointed at, or else whatever stands out there.
fn meant(scene: &Scene, photo: &Photo, place: Bounds) -> Option<Thing> {
    let point = [place.left, place.top];
    let all = scene.objects.iter().chain(&scene.ties).map(Detection::thing).chain(scene.unknown.iter().cloned());
    let off_centre = |thing: &Thing| turnsight_images::pose::distance(thing.shape().centre, point);
    let here = all.filter(|it| {
        place.length() == 0.0 && Bounds::from(it.bounds).contains(point) && (it.contains(point) || off_centre(it) < 2.0)
    });
    here.min_by(|a, b| off_centre(a).total_cmp(&off_centre(b))).or_else(|| Thing::within(photo, place))
}

/// Takes back what was said of that place before, and then learns it as a view of its object, or as a stranger. Returns whether the
/// photo is now answered so. If not, a remark says it.
///
/// # Errors
///
/// If nothing stands out at a point, or the model cannot be changed.
pub fn answer(model: &Path, photo: &Photo, said: &Relabel, observer: &dyn Observer) -> Result<bool, Error> {
    said.label.iter().try_for_each(|label| turnsight_datasets::check_label(label))?;
    weights::prepare(recognize::settings_of(model)?, observer)?;
    let thing = meant(&scene(model, photo, &said.question)?, photo, said.place);
    let thing =
        thing.ok_or_else(|| Error::Invalid("nothing stands out at that point; draw a box around the thing".into()))?;
    recognize::forget_part(model, photo, &thing)?;
    match &said.label {
        Some(label) => {
            let lesson = Lesson::new(label, [Source::Outlined("the photo".into(), photo.clone(), thing.clone())]);
            recognize::learn(model, &[lesson], &LearnOptions::default(), &|| {})?;
        }
        None => recognize::mark_stranger(model, photo, &thing)?,
    }
    for _ in 0..ROUNDS {
        let now = scene(model, photo, &said.question)?;
        let here = Vec::from_iter(now.objects.iter().chain(&now.ties).filter(|found| is_at(found, &thing)));
        let is_right = |found: &&Detection| found.rivals.is_empty() && said.label.as_ref() == Some(&found.label);
        if here.iter().all(is_right) && here.is_empty() == said.label.is_none() {
            return Ok(true);
        }
        // To rule out the outline that was just learned would rule out its object too.
        let is_other = |found: &&Detection| {
            said.label.is_none() || Bounds::from(found.bounds).iou(Bounds::from(thing.bounds)) < SAME_OUTLINE
        };
        let Some(wrong) = here.into_iter().filter(|found| !is_right(found)).find(is_other) else { break };
        recognize::mark_stranger(model, photo, &wrong.thing())?;
    }
    let text =
        "that was learned, but this photo is still not answered so; the objects may look too much alike from this side";
    observer.remark(Remark::new(Level::Warning, Topic::Other, text));
    Ok(false)
}
