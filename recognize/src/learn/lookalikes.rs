//! Finding objects that would be taken for each other.

use std::collections::BTreeSet;

use rayon::prelude::*;
use turnsight_fdg::Pruning;

use crate::error::Error;
use crate::imaging::pyramid::Pyramid;
use crate::matching::Ask;
use crate::matching::isolated::Query;
use crate::matching::weights::distance_at;
use crate::object::Object;
use crate::store::Reader;

/// The confidence at which a view passes for another object.
const CONFUSABLE: f32 = 0.9;

/// The pairs in which a view of an object that `is_asked` would pass for the other.
pub(crate) fn find(model: &Reader, is_asked: impl Fn(&str) -> bool + Sync) -> Result<Vec<[String; 2]>, Error> {
    let label = |object: usize| model.infos[object].label.clone();
    let ask = Ask { top: 0, pruning: Pruning::None, needed: distance_at(CONFUSABLE) };
    let rival = |object: usize| {
        let Object { views, .. } = &*model.object(object)?;
        for view in views.iter().step_by(views.len().div_ceil(2)) {
            let picture = model.picture(object, &view.picture)?;
            let (pyramid, silhouette) = (&Pyramid::new(&picture.pixels), &picture.silhouette);
            let ranked = Query { model, pyramid, silhouette, priors: &[], ask }.rank()?;
            if let Some(other) = ranked.iter().find(|other| other.object != object && other.distance < ask.needed) {
                return Ok(Some((object.min(other.object), object.max(other.object))));
            }
        }
        Ok(None)
    };
    let objects = (0..model.infos.len()).into_par_iter().filter(|&object| is_asked(&model.infos[object].label));
    let pairs: BTreeSet<_> = objects.map(rival).filter_map(Result::transpose).collect::<Result<_, Error>>()?;
    Ok(pairs.into_iter().map(|(first, second)| [label(first), label(second)]).collect())
}
