//! Keeping the learned measure up to date, in a time that hardly depends on the model's size.

use std::collections::HashMap;
use std::collections::hash_map::Entry;

use super::Database;
use super::blob::pack;
use crate::describe::copies::anything;
use crate::describe::picture::Digest;
use crate::describe::vectors::Packed;
use crate::error::Error;
use crate::object::embeddings::{ViewEmbeddings, mean_of};
use crate::object::scatter::Scatter;
use crate::object::space::Metric;
use crate::object::whitening::Whitening;

/// The measure is learned from so many views at most. They are those whose digests come first, which makes the choice as good as
/// random, and the same in whatever order the objects came.
const MOST_VIEWS: usize = 384;
/// The scatter of drawn things counts as much as so many of them.
const DRAWN_VIEWS: usize = 32;
/// Residuals are added to the scatter about this many values at a time.
const BATCH: usize = 1 << 19;

impl Database {
    /// `[backbone][view]`, for an object of so many views.
    pub(super) fn embeddings(&self, parts: i64, views: usize) -> Result<Vec<Vec<ViewEmbeddings>>, Error> {
        let is_sound =
            |own: &Vec<ViewEmbeddings>| own.len() == views && own.iter().all(|it| it.is_sound(own[0].mean.len()));
        let backbones = self.settings.recipe().backbones.len();
        self.derived("embeddings", parts, "", |all: &Vec<_>| all.len() == backbones && all.iter().all(is_sound))
    }

    /// What was learned from the backbone with this number. A model that never had an object has nothing.
    pub(super) fn metric(&self, backbone: usize) -> Result<Metric, Error> {
        let is_sound = |it: &Metric| it.whitening.is_sound() && it.anything.len() == it.whitening.len();
        self.derived("metrics", backbone as i64, "", is_sound)
    }

    /// How the copies of the chosen views differ from their objects; `None` for a model without objects.
    fn scatter(&self, backbone: usize) -> Result<Option<Scatter>, Error> {
        let query = "SELECT parts, views, digest FROM pictures JOIN objects ON objects.id = object JOIN places ON places.id = object
            ORDER BY digest, label";
        let pictures: Vec<(i64, u32, Digest)> =
            self.rows(query, [], |row| Ok((row.get(0)?, row.get(1)?, row.get(2)?)))?;
        let mut objects = HashMap::new();
        let mut scatter = None;
        let drawn_copies = DRAWN_VIEWS * self.settings.recipe().backbones[backbone].copies;
        let (mut residuals, mut taken) = (Vec::new(), 0);
        for (parts, views, digest) in pictures {
            let (centre, views): &(Vec<f32>, Vec<ViewEmbeddings>) = match objects.entry(parts) {
                Entry::Occupied(known) => known.into_mut(),
                Entry::Vacant(place) => {
                    let views = self.embeddings(parts, views as usize)?.swap_remove(backbone);
                    place.insert((mean_of(&views), views))
                }
            };
            // A photo that only repeated a view has none of its own.
            let Some(view) = views.iter().find(|view| view.picture == digest) else { continue };
            let scatter = scatter.get_or_insert_with(|| match self.settings.drawn_scatter(backbone) {
                Some(bytes) => Scatter::from_bytes(bytes, drawn_copies),
                None => Scatter::new(centre.len()),
            });
            if scatter.len() != centre.len() {
                return Err(self.damaged("its embeddings differ in length"));
            }
            residuals.extend(view.residuals(centre));
            if residuals.len() > BATCH {
                scatter.add(&std::mem::take(&mut residuals));
            }
            taken += 1;
            if taken == MOST_VIEWS {
                break;
            }
        }
        Ok(scatter.map(|mut scatter| {
            scatter.add(&residuals);
            scatter
        }))
    }

    /// Learns the measure again if an object has changed. Only the first time needs the backbone.
    pub(super) fn learn_metrics(&self) -> Result<(), Error> {
        for (backbone, embedder) in self.settings.recipe().backbones.iter().enumerate() {
            let state =
                self.rows("SELECT current FROM metrics WHERE id = ?", [backbone as i64], |row| row.get(0))?.pop();
            if state == Some(true) {
                continue;
            }
            let Some(scatter) = self.scatter(backbone)? else { return self.write("DELETE FROM metrics", []) };
            let metric = Metric {
                whitening: Whitening::new(&scatter).ok_or_else(|| self.damaged("its embeddings are no numbers"))?,
                anything: match state {
                    Some(_) => self.metric(backbone)?.anything,
                    None => Packed::new(&anything(self.settings.backbone(backbone)?, embedder.side)),
                },
            };
            self.write("REPLACE INTO metrics VALUES (?, 1, ?)", (backbone as i64, pack(&metric, b"")))?;
        }
        Ok(())
    }
}
