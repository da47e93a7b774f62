//! Reading the model file.

use std::fs::File;
use std::path::{Path, PathBuf};

use rusqlite::{Connection, Params, Row};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::blob::unpack;
use super::connect::{connect, failure};
use super::journal::lost_journal;
use super::pin::pin;
use super::tables::{self, ATTRIBUTES, FORMAT};
use crate::describe::picture::{Digest, Encoded, Picture, Placement, Shot};
use crate::describe::signature::Signature;
use crate::describe::vectors::Packed;
use crate::error::Error;
use crate::object::landmarks::Landmarks;
use crate::object::synthesis::{Learned, Synthesis};
use crate::object::{Aspects, Object};
use crate::settings::Settings;

/// A file of up to this many bytes takes hundredths of a second to check.
const MOST_VERIFIED: i64 = 8 << 20;

pub(crate) struct Database {
    pub(super) connection: Connection,
    /// The name to use in errors.
    pub path: PathBuf,
    pub settings: Settings,
    pub(super) format: u32,
    pub(super) attributes: i64,
    pub(super) pin: Option<File>,
}

/// One learned object.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ObjectInfo {
    /// Its label.
    pub label: String,
    /// How many different photos it was learned from.
    pub views: usize,
    /// How many region vertices its FDGs have.
    pub vertices: usize,
}

pub(crate) struct Entry {
    pub id: i64,
    /// The row of its graphs, its surfaces and its landmarks.
    pub parts: i64,
    /// That of the shard which has those landmarks.
    pub shard: i64,
    pub info: ObjectInfo,
    pub signatures: Vec<Signature>,
    /// Its mean embedding from each backbone.
    pub means: Vec<Packed>,
}

/// What is read of each object when a model is opened.
#[derive(Serialize, Deserialize)]
pub(super) struct Summary {
    pub views: usize,
    pub vertices: usize,
    pub signatures: Vec<Signature>,
    pub means: Vec<Packed>,
}

fn synthesis(row: &Row, column: usize) -> rusqlite::Result<Synthesis> {
    Ok(match row.get_ref(column)?.as_str()? {
        "single" => Synthesis::Single,
        "complete" => Synthesis::Complete,
        _ => Synthesis::Incremental,
    })
}

impl Database {
    /// Opens a model to be read. Rows that later changes replace are kept for it.
    pub fn open(path: &Path) -> Result<Self, Error> {
        let pin = pin(path);
        let database = Self { pin, ..Self::read_from(Ok(connect(path)?), path)? };
        if lost_journal(path) { database.verify_whole().map(|()| database) } else { Ok(database) }
    }

    pub(super) fn read_from(connection: rusqlite::Result<Connection>, path: &Path) -> Result<Self, Error> {
        let connection = connection.map_err(|error| failure(path, error))?;
        let settings = Settings::default();
        let mut database = Self { connection, path: path.to_owned(), settings, format: 0, attributes: 0, pin: None };
        let read = |row: &Row| Ok((row.get::<_, i64>(0)?, row.get::<_, String>(1)?));
        let rows = database.rows("SELECT attributes, settings FROM model", [], read)?;
        let (attributes, settings) = rows.first().ok_or_else(|| database.damaged("its settings are missing"))?;
        if *attributes > ATTRIBUTES {
            return Err(Error::NewerFormat(path.to_owned()));
        }
        (database.format, database.attributes) = (database.number("PRAGMA user_version", [])? as u32, *attributes);
        database.settings = tables::settings(settings, database.format).map_err(|error| match error.to_string() {
            // A later release may know more presets and networks.
            cause if cause.starts_with("unknown ") => Error::NewerFormat(path.to_owned()),
            cause => database.damaged(&format!("its settings: {cause}")),
        })?;
        database
            .settings
            .calibration
            .unwrap_or_default()
            .check()
            .map_err(|error| database.damaged(&error.to_string()))?;
        Ok(database)
    }

    /// Lets later changes delete the rows that they replace.
    pub fn unpinned(self) -> Self {
        Self { pin: None, ..self }
    }

    pub fn is_outdated(&self) -> bool {
        self.format < FORMAT || self.attributes < ATTRIBUTES
    }

    pub fn damaged(&self, cause: &str) -> Error {
        Error::Damaged(self.path.clone(), cause.to_owned())
    }

    pub(super) fn rows<T>(
        &self,
        query: &str,
        values: impl Params,
        read: impl FnMut(&Row) -> rusqlite::Result<T>,
    ) -> Result<Vec<T>, Error> {
        let run = || self.connection.prepare_cached(query)?.query_map(values, read)?.collect::<rusqlite::Result<_>>();
        run().map_err(|error| failure(&self.path, error))
    }

    /// The id, label and synthesis of each object, in the natural order of the labels. These need no rebuilding.
    pub fn labels(&self) -> Result<Vec<(i64, String, Synthesis)>, Error> {
        let read = |row: &Row| Ok((row.get(0)?, row.get::<_, String>(1)?, synthesis(row, 2)?));
        let mut labels = self.rows("SELECT id, label, synthesis FROM objects", [], read)?;
        labels.sort_by(|a, b| natord::compare(&a.1, &b.1).then_with(|| a.1.cmp(&b.1)));
        Ok(labels)
    }

    pub fn is_empty(&self) -> Result<bool, Error> {
        Ok(self.number("SELECT EXISTS (SELECT 1 FROM objects)", [])? == 0)
    }

    pub fn synthesis(&self, id: i64) -> Result<Synthesis, Error> {
        Ok(self
            .rows("SELECT synthesis FROM objects WHERE id = ?", [id], |row| synthesis(row, 0))?
            .pop()
            .unwrap_or_default())
    }

    pub fn label(&self, id: i64) -> Result<String, Error> {
        Ok(self.rows("SELECT label FROM objects WHERE id = ?", [id], |row| row.get(0))?.pop().unwrap_or_default())
    }

    pub fn find(&self, label: &str) -> Result<Option<i64>, Error> {
        Ok(self.rows("SELECT id FROM objects WHERE label = ?", [label], |row| row.get(0))?.pop())
    }

    /// One of the parts derived from the pictures.
    pub(super) fn derived<T: DeserializeOwned>(
        &self,
        table: &str,
        id: i64,
        context: &str,
        sound: impl Fn(&T) -> bool,
    ) -> Result<T, Error> {
        let query = format!("SELECT data FROM {table} WHERE id = ?");
        let mut rows = self.rows(&query, [id], |row| Ok(unpack(row.get_ref(0)?.as_blob()?, context.as_bytes())))?;
        rows.pop()
            .flatten()
            .filter(sound)
            .ok_or_else(|| self.damaged(&format!("row {id} of its {table} is unreadable")))
    }

    pub(super) fn entry(&self, id: i64, label: String) -> Result<Entry, Error> {
        let backbones = self.settings.recipe().backbones.len();
        let is_sound = |it: &Summary| !it.signatures.is_empty() && it.means.len() == backbones;
        let Summary { views, vertices, signatures, means } = self.derived("summaries", id, &label, is_sound)?;
        let read = |row: &Row| Ok((row.get(0)?, row.get(1)?));
        let place = self.rows("SELECT parts, ifnull(shelf, 0) FROM places WHERE id = ?", [id], read)?.pop();
        let (parts, shard) = place.ok_or_else(|| self.damaged(&format!("object {id} has no place")))?;
        Ok(Entry { id, parts, shard, info: ObjectInfo { label, views, vertices }, signatures, means })
    }

    pub fn entries(&self) -> Result<Vec<Entry>, Error> {
        self.labels()?.into_iter().map(|(id, label, _)| self.entry(id, label)).collect()
    }

    /// The first number of the last row; 0 if there is none.
    pub(super) fn number(&self, query: &str, values: impl Params) -> Result<i64, Error> {
        Ok(self.rows(query, values, |row| row.get::<_, Option<i64>>(0))?.pop().flatten().unwrap_or(0))
    }

    /// A number that is another once someone else has changed the file.
    pub(super) fn generation(&self) -> Result<i64, Error> {
        self.number("PRAGMA data_version", [])
    }

    /// Reads several things with no change in between.
    pub(super) fn at_once<T>(&self, read: impl FnOnce() -> Result<T, Error>) -> Result<T, Error> {
        let _transaction = self.connection.unchecked_transaction().map_err(|error| failure(&self.path, error))?;
        read()
    }

    pub(super) fn object(&self, parts: i64, views: usize) -> Result<Object, Error> {
        self.derived("surfaces", parts, "", |object: &Object| object.is_sound(views))
    }

    pub(super) fn aspects(&self, parts: i64, object: &Object) -> Result<Aspects, Error> {
        self.derived("graphs", parts, "", |aspects| object.fits(aspects))
    }

    pub(super) fn landmarks(&self, parts: i64, views: usize) -> Result<Landmarks, Error> {
        self.derived("landmarks", parts, "", |landmarks: &Landmarks| landmarks.is_sound(views))
    }

    fn learned(&self, id: i64, label: &str) -> Result<Learned, Error> {
        let Entry { parts, signatures, .. } = self.entry(id, label.to_owned())?;
        let object = self.object(parts, signatures.len())?;
        Ok(Learned {
            aspects: self.aspects(parts, &object)?,
            object,
            landmarks: self.landmarks(parts, signatures.len())?,
            embeddings: self.embeddings(parts, signatures.len())?,
            signatures,
        })
    }

    /// What is known of an object, and the digests of its pictures; nothing if there is no such object.
    pub fn known(&self, label: &str) -> Result<(Learned, Vec<Digest>), Error> {
        let Some(id) = self.find(label)? else { return Ok(Default::default()) };
        Ok((self.learned(id, label)?, self.shots(id)?.iter().map(|shot| shot.digest).collect()))
    }

    /// A file that is outdated, and is only read, may lack some. In any other, a missing table is damage, which reading reports.
    pub(super) fn expects_table(&self, name: &str) -> Result<bool, Error> {
        let query = "SELECT count(*) FROM sqlite_schema WHERE type = 'table' AND name = ?";
        Ok(!self.is_outdated() || self.number(query, [name])? > 0)
    }

    /// An object's photos, in the order they were learned.
    pub fn shots(&self, id: i64) -> Result<Vec<Shot>, Error> {
        let degrees = match self.expects_table("angles")? {
            true => "(SELECT degrees FROM angles WHERE picture = pictures.id)",
            false => "NULL",
        };
        let placed = match self.expects_table("placements")? {
            true => "x, y, step, aspect, settled FROM pictures LEFT JOIN placements ON picture = id",
            false => "NULL FROM pictures",
        };
        let read = |row: &Row| {
            let placement = |x: f32| {
                let (corner, step, aspect) = ([x, row.get(3)?], row.get(4)?, row.get(5)?);
                Ok::<_, rusqlite::Error>(Placement { corner, step, aspect, is_settled: row.get(6)? })
            };
            let placement = row.get::<_, Option<f32>>(2)?.map(placement).transpose()?;
            Ok(Shot { digest: row.get(0)?, degrees: row.get(1)?, placement: placement.filter(|it| it.step > 0.0) })
        };
        self.rows(&format!("SELECT digest, {degrees}, {placed} WHERE object = ? ORDER BY id"), [id], read)
    }

    /// The longer side for the shorter of the photo that was learned last.
    pub(super) fn aspect(&self) -> Result<Option<f32>, Error> {
        Ok(self.rows("SELECT aspect FROM placements ORDER BY picture DESC LIMIT 1", [], |row| row.get(0))?.pop())
    }

    fn no_picture(&self, id: i64) -> Error {
        self.damaged(&format!("a picture of object {id} is unreadable"))
    }

    pub fn encoded(&self, id: i64, digest: &Digest) -> Result<Encoded, Error> {
        let jpeg = if self.format > 1 { "jpeg" } else { "NULL" };
        let query = format!("SELECT png, {jpeg} FROM pictures WHERE object = ? AND digest = ?");
        let read = |row: &Row| Ok(Encoded { png: row.get(0)?, jpeg: row.get(1)? });
        self.rows(&query, (id, digest), read)?.pop().ok_or_else(|| self.no_picture(id))
    }

    pub fn picture(&self, id: i64, digest: &Digest) -> Result<Picture, Error> {
        Picture::decode(&self.encoded(id, digest)?).ok_or_else(|| self.no_picture(id))
    }

    /// Checks SQLite's structure and every object's graphs, before a change builds on them. Of a large file, only what the
    /// change reads is checked.
    pub(super) fn verify(&self) -> Result<(), Error> {
        if self.number("PRAGMA page_count", [])? * self.number("PRAGMA page_size", [])? > MOST_VERIFIED
            && !lost_journal(&self.path)
        {
            return Ok(());
        }
        self.verify_whole()
    }

    fn verify_whole(&self) -> Result<(), Error> {
        let verdict: Vec<String> = self.rows("PRAGMA quick_check(1)", [], |row| row.get(0))?;
        if verdict != ["ok"] {
            return Err(self.damaged(&verdict.concat().replace('\n', " ")));
        }
        if !self.is_outdated() {
            self.labels()?.iter().try_for_each(|(id, label, _)| self.learned(*id, label).map(drop))?;
        }
        Ok(())
    }
}
