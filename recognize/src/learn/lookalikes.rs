//! Finding objects that would be taken for each other.

use std::collections::{BTreeSet, HashSet};

use rayon::prelude::*;
use turnsight_fdg::Pruning;

use crate::error::{Error, Warning};
use crate::imaging::pyramid::Pyramid;
use crate::matching::isolated;
use crate::matching::weights::confidence;
use crate::object::Object;
use crate::store::Reader;

/// The pairs in which a view of an object that just grew would pass for the other.
pub(super) fn find(model: &Reader, added: &[(String, usize)]) -> Result<Vec<Warning>, Error> {
    let grown: HashSet<&str> = added.iter().filter(|entry| entry.1 > 0).map(|entry| entry.0.as_str()).collect();
    let label = |object: usize| model.infos[object].label.clone();
    let rival = |object: usize| {
        let Object { views, .. } = &*model.object(object)?;
        for view in views.iter().step_by(views.len().div_ceil(2)) {
            let picture = model.picture(object, &view.picture)?;
            let ranked =
                isolated::rank(model, &Pyramid::new(&picture.pixels), &picture.silhouette, &[], 0, Pruning::None)?;
            if let Some(other) = ranked.iter().find(|other| other.object != object && confidence(other.distance) > 0.9)
            {
                return Ok(Some((object.min(other.object), object.max(other.object))));
            }
        }
        Ok(None)
    };
    let objects = (0..model.infos.len()).into_par_iter().filter(|&object| grown.contains(label(object).as_str()));
    let pairs: BTreeSet<_> = objects.map(rival).filter_map(Result::transpose).collect::<Result<_, Error>>()?;
    Ok(pairs.into_iter().map(|(first, second)| Warning::Confusable(label(first), label(second))).collect())
}
