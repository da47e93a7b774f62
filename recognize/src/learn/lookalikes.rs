//! Finding objects that would be taken for each other.

use std::collections::BTreeSet;

use rayon::prelude::*;
use turnsight_fdg::Pruning;

use crate::error::Error;
use crate::imaging::pyramid::Pyramid;
use crate::object::Object;
use crate::score::weights::{EVEN, Weights};
use crate::settings::Task;
use crate::store::Reader;
use crate::verify::cascade::rank;
use crate::verify::query::Ask;
use crate::verify::subject::{Origin, Subject};

/// The log-odds at which a view passes for another object.
const CONFUSABLE: f32 = 2.2;

/// The pairs in which a view of an object that `is_asked` would pass for the other.
pub(crate) fn find(model: &Reader, is_asked: impl Fn(&str) -> bool + Sync) -> Result<Vec<[String; 2]>, Error> {
    let label = |object: usize| model.infos[object].label.clone();
    let weights = &Weights::built_in(model.settings.preset);
    let ask = Ask { model, weights, task: Task::Classify, top: 3, pruning: Pruning::None, without: &[], trace: None };
    let rival = |object: usize| {
        let Object { views, .. } = &*model.object(object)?;
        for view in views.iter().step_by(views.len().div_ceil(2)) {
            let picture = model.picture(object, &view.picture)?;
            let pyramid = Pyramid::new(&picture.pixels);
            let subject = Subject::new(&pyramid, picture.silhouette, &model.settings, Origin::Whole);
            let ranked = rank(&ask, &pyramid, subject, (&[], EVEN), |_, _| {})?;
            if let Some(other) =
                ranked.iter().find(|other| other.object != object && other.distance < EVEN - CONFUSABLE)
            {
                return Ok(Some((object.min(other.object), object.max(other.object))));
            }
        }
        Ok(None)
    };
    let objects = (0..model.infos.len()).into_par_iter().filter(|&object| is_asked(&model.infos[object].label));
    let pairs: BTreeSet<_> = objects.map(rival).filter_map(Result::transpose).collect::<Result<_, Error>>()?;
    Ok(pairs.into_iter().map(|(first, second)| [label(first), label(second)]).collect())
}
