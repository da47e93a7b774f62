//! The whole photos that a model keeps: those of the empty scene and of strangers, and one of the scene around an object.

use turnsight_images::Photo;
use turnsight_images::change::Thumbnail;
use turnsight_images::encode::jpeg;
use turnsight_images::pyramid::Pyramid;

use super::Database;
use super::blob::pack;
use crate::describe::picture::{Digest, Picture, digest};
use crate::describe::scenery::Scenery;
use crate::error::Error;

/// Older photos of the empty scene are forgotten. Each is compared with every photo that is answered.
const MOST_BACKGROUNDS: i64 = 12;
const MOST_STRANGERS: i64 = 500;
/// What the photos of strangers have for an object.
pub(crate) const STRANGERS: Option<i64> = Some(-1);

impl Database {
    /// Keeps a photo of the scene around an object in the place of any earlier one, or else of the empty scene. Returns
    /// whether it is new.
    pub fn add_scene(&self, object: Option<i64>, photo: &Photo) -> Result<bool, Error> {
        self.insert_scene(object, &digest(photo), &jpeg(photo.pixels()))
    }

    /// Keeps something in a photo as a stranger, under a digest.
    pub fn add_stranger(&self, digest: &Digest, picture: &Picture) -> Result<bool, Error> {
        self.insert_scene(STRANGERS, digest, &picture.encode(true).png)
    }

    /// Forgets one photo of an object's scene, of the empty scene or of strangers.
    pub fn drop_scene(&self, object: Option<i64>, digest: &Digest) -> Result<(), Error> {
        self.write(
            "DELETE FROM scenery WHERE id IN (SELECT id FROM scenes WHERE object IS ? AND digest = ?)",
            (object, digest),
        )?;
        self.write("DELETE FROM scenes WHERE object IS ? AND digest = ?", (object, digest))
    }

    pub fn scene_digests(&self, object: Option<i64>) -> Result<Vec<Digest>, Error> {
        if !self.expects_table("scenes")? {
            return Ok(Vec::new());
        }
        self.rows("SELECT digest FROM scenes WHERE object IS ? ORDER BY id", [object], |row| row.get(0))
    }

    /// Takes in one that another model has.
    pub fn copy_scene(&self, object: Option<i64>, source: &Self, digest: &Digest) -> Result<(), Error> {
        let query = "SELECT jpeg FROM scenes WHERE object IS ? AND digest = ?";
        let files: Vec<Vec<u8>> = source.rows(query, (object, digest), |row| row.get(0))?;
        files.iter().try_for_each(|file| self.insert_scene(object, digest, file).map(drop))
    }

    fn insert_scene(&self, object: Option<i64>, digest: &Digest, jpeg: &[u8]) -> Result<bool, Error> {
        if self.number("SELECT count(*) FROM scenes WHERE object IS ? AND digest = ?", (object, digest))? > 0 {
            return Ok(false);
        }
        self.write("INSERT INTO scenes (object, digest, jpeg) VALUES (?, ?, ?)", (object, digest, jpeg))?;
        self.describe_scene(self.connection.last_insert_rowid())?;
        let most = match object {
            None => MOST_BACKGROUNDS,
            STRANGERS => MOST_STRANGERS,
            Some(_) => 1,
        };
        self.keep_scenes(object, most).map(|()| true)
    }

    fn scene(&self, id: i64) -> Result<Photo, Error> {
        let jpeg: Vec<Vec<u8>> = self.rows("SELECT jpeg FROM scenes WHERE id = ?", [id], |row| row.get(0))?;
        Photo::read(&jpeg.concat()[..]).map_err(|_| self.damaged(&format!("scene {id} is unreadable")))
    }

    fn describe_scene(&self, id: i64) -> Result<(), Error> {
        self.write(
            "REPLACE INTO scenery VALUES (?, ?)",
            (id, pack(&Scenery::of(&self.scene(id)?, &self.settings), b"")),
        )
    }

    /// Forgets all but the `newest` scenes of an object, or of none.
    pub fn keep_scenes(&self, object: Option<i64>, newest: i64) -> Result<(), Error> {
        let older = "SELECT id FROM scenes WHERE object IS ? ORDER BY id DESC LIMIT -1 OFFSET ?";
        self.write(&format!("DELETE FROM scenery WHERE id IN ({older})"), (object, newest))?;
        self.write(&format!("DELETE FROM scenes WHERE id IN ({older})"), (object, newest))
    }

    /// Forgets each scene around an object that no longer has the view which it came with.
    pub(super) fn drop_stray_scenes(&self) -> Result<(), Error> {
        if !self.expects_table("scenes")? {
            return Ok(());
        }
        let stray = "SELECT id FROM scenes WHERE object > 0
            AND NOT EXISTS (SELECT 1 FROM pictures WHERE pictures.object = scenes.object AND pictures.digest = scenes.digest)";
        if self.expects_table("scenery")? {
            self.write(&format!("DELETE FROM scenery WHERE id IN ({stray})"), [])?;
        }
        self.write(&format!("DELETE FROM scenes WHERE id IN ({stray})"), [])
    }

    /// The digests of the photos of the empty scene and of strangers.
    pub fn unlabelled_scenes(&self) -> Result<Vec<Digest>, Error> {
        Ok([self.scene_digests(None)?, self.scene_digests(STRANGERS)?].concat())
    }

    /// Takes in those that another model has of one of its objects, or of none.
    pub fn copy_scenes(&self, object: Option<i64>, source: &Self, theirs: Option<i64>) -> Result<(), Error> {
        if !source.expects_table("scenes")? {
            return Ok(());
        }
        let query = "SELECT digest, jpeg FROM scenes WHERE object IS ? ORDER BY id";
        let scenes: Vec<(Digest, Vec<u8>)> = source.rows(query, [theirs], |row| Ok((row.get(0)?, row.get(1)?)))?;
        scenes.iter().try_for_each(|(digest, jpeg)| self.insert_scene(object, digest, jpeg).map(drop))
    }

    /// Measures every scene again.
    pub fn describe_scenes(&self) -> Result<(), Error> {
        self.rows("SELECT id FROM scenes", [], |row| row.get(0))?.into_iter().try_for_each(|id| self.describe_scene(id))
    }

    fn scenery(&self, query: &str, values: impl rusqlite::Params) -> Result<Vec<Scenery>, Error> {
        let read = |id: i64| {
            let mut scenery: Scenery = self.derived("scenery", id, "", |_| true)?;
            scenery.thumbnail = Thumbnail::of(&Pyramid::new(self.scene(id)?.pixels()));
            Ok(scenery)
        };
        self.rows(query, values, |row| row.get(0))?.into_iter().map(read).collect()
    }

    /// The photos of the empty scene.
    pub fn backgrounds(&self) -> Result<Vec<Scenery>, Error> {
        self.scenery("SELECT id FROM scenes WHERE object IS NULL ORDER BY id", [])
    }

    /// The photos of strangers, without their thumbnails.
    pub(super) fn strangers(&self) -> Result<Vec<Scenery>, Error> {
        let ids = self.rows("SELECT id FROM scenes WHERE object = ? ORDER BY id", [STRANGERS], |row| row.get(0))?;
        ids.into_iter().map(|id| self.derived("scenery", id, "", |_| true)).collect()
    }

    /// The newest scenes around objects, each as that object and a JPEG.
    pub fn learning_scenes(&self, most: usize) -> Result<Vec<(i64, Vec<u8>)>, Error> {
        let query = "SELECT object, jpeg FROM scenes WHERE object > 0 ORDER BY id DESC LIMIT ?";
        self.rows(query, [most as i64], |row| Ok((row.get(0)?, row.get(1)?)))
    }

    /// The newest scenes around other objects than the one with this label.
    pub fn scenes_of_others(&self, label: &str, most: usize) -> Result<Vec<Scenery>, Error> {
        let query =
            "SELECT scenes.id FROM scenes JOIN objects ON objects.id = object WHERE label != ? ORDER BY 1 DESC LIMIT ?";
        self.scenery(query, (label, most as i64))
    }
}
