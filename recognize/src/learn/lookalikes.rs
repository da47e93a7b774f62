//! Finding objects that would be taken for each other, and where they differ.

use rayon::prelude::*;
use turnsight_images::Size;
use turnsight_images::boxes::Bounds;
use turnsight_images::pyramid::Pyramid;

use crate::error::{Error, Lookalike};
use crate::object::{Object, View};
use crate::score::measure::Measure;
use crate::score::weights::{EVEN, Weights};
use crate::settings::Task;
use crate::store::Reader;
use crate::verify::differences::compare;
use crate::verify::hypothesis::Hypothesis;
use crate::verify::outlines::rank;
use crate::verify::request::Request;
use crate::verify::subject::{Origin, Subject};

/// The log-odds at which a view passes for another object.
const CONFUSABLE: f32 = 2.2;

/// `rival` lies on the picture of one of `object`'s views, which `pyramid` has.
fn described(
    model: &Reader,
    object: usize,
    view: usize,
    pyramid: &Pyramid,
    rival: &Hypothesis,
) -> Result<Lookalike, Error> {
    let objects = [model.object(object)?, model.object(rival.object)?];
    let views: [&View; 2] = [&objects[0].views[view], &objects[1].views[rival.view]];
    let own = Hypothesis::new((object, view), views[0].frame.pose(), 0.0);
    let place = compare(model, pyramid, pyramid.size(), &[&own, rival])?.swap_remove(0).differences.pop();
    let theirs = model.picture(rival.object, &views[1].picture)?.mask;
    let shares = |bounds: Bounds, size: Size| {
        std::array::from_fn(|side| (bounds.sides()[side] / size[side % 2] as f32).clamp(0.0, 1.0))
    };
    let to_theirs = views[1].frame.pose().after(&rival.pose.inverse());
    let mut found = Lookalike {
        labels: [object, rival.object].map(|it| model.infos[it].label.clone()),
        views: views.map(|view| view.picture),
        places: place.map(|(_, place)| {
            [shares(place, pyramid.size()), shares(to_theirs.apply_to_bounds(place), theirs.size())].map(Into::into)
        }),
        differs_in_size: !model.settings.fixed_camera && objects[0].sizes.tell_from(&objects[1].sizes),
    };
    if rival.object < object {
        found.labels.reverse();
        found.views.reverse();
        found.places.iter_mut().for_each(|places| places.reverse());
    }
    Ok(found)
}

/// The pairs in which a view of an object that `is_asked` would pass for the other.
pub(crate) fn find(model: &Reader, is_asked: impl Fn(&str) -> bool + Sync) -> Result<Vec<Lookalike>, Error> {
    let weights = &Weights::built_in(&model.settings)?;
    let rival = |object: usize| {
        let Object { views, .. } = &*model.object(object)?;
        for (number, view) in views.iter().enumerate().step_by(views.len().div_ceil(2)) {
            let picture = model.picture(object, &view.picture)?;
            let unit = view.size.filter(|_| model.settings.fixed_camera).map(|size| view.frame.pose().size() / size);
            let (pyramid, request) =
                (Pyramid::new(&picture.pixels), Request { unit, ..Request::new(model, weights, Task::Classify) });
            let subject = Subject::new(&pyramid, picture.silhouette, &model.settings, Origin::Whole);
            let ranked = rank(&request, &pyramid, subject, (&[], EVEN), |it, _| {
                for name in [Measure::Familiar, Measure::Cluttered, Measure::CutOff, Measure::Locating] {
                    it.evidence[name] = 0.0;
                }
            })?;
            if let Some(other) = ranked.iter().find(|it| it.object != object && it.distance < EVEN - CONFUSABLE) {
                let pair = [object.min(other.object), object.max(other.object)];
                return Ok(Some((pair, described(model, object, number, &pyramid, other)?)));
            }
        }
        Ok(None)
    };
    let objects = (0..model.infos.len()).into_par_iter().filter(|&object| is_asked(&model.infos[object].label));
    let mut pairs: Vec<_> = objects.map(rival).filter_map(Result::transpose).collect::<Result<_, Error>>()?;
    pairs.sort_by_key(|pair| pair.0);
    pairs.dedup_by_key(|pair| pair.0);
    Ok(pairs.into_iter().map(|pair| pair.1).collect())
}
