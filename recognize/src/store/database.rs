//! Reading the model file.

use std::io::{ErrorKind, Read};
use std::path::{Path, PathBuf};

use rusqlite::{Connection, ErrorCode, OpenFlags, Params, Row};
use serde::de::DeserializeOwned;

use super::blob::unpack;
use crate::describe::patches;
use crate::describe::picture::{Digest, Picture};
use crate::describe::signature::Signature;
use crate::error::Error;
use crate::object::Object;
use crate::object::atlas::{Atlas, Leaf};
use crate::object::landmarks::Landmarks;
use crate::object::synthesis::{Learned, Synthesis};
use crate::settings::Settings;

/// "TnSt", in SQLite's header.
pub(super) const APPLICATION_ID: u32 = 0x546e_5374;
/// The version of the tables, and of what cannot be rebuilt: settings, labels and pictures.
pub(super) const FORMAT: u32 = 1;
/// The version of everything derived from the pictures. Raise it with any change to what is measured or to how
/// that is stored; older models are then rebuilt.
pub(super) const ATTRIBUTES: i64 = 3;

pub(crate) struct Database {
    pub(super) connection: Connection,
    /// The name to use in errors.
    pub path: PathBuf,
    pub settings: Settings,
    pub(super) attributes: i64,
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
    pub info: ObjectInfo,
    pub signatures: Vec<Signature>,
}

/// The table of the leaves whose descriptors have `N` bytes.
pub(super) fn leaves<const N: usize>() -> &'static str {
    if N == patches::BYTES { "patches" } else { "groups" }
}

/// Checks the header without SQLite, which could change a file that is someone else's.
fn check_header(path: &Path) -> Result<(), Error> {
    let not_a_model = || Error::NotAModel(path.to_owned());
    let failed = |error: std::io::Error| match error.kind() {
        ErrorKind::NotFound => Error::NoModel(path.to_owned()),
        ErrorKind::UnexpectedEof => not_a_model(),
        _ => Error::Io(path.to_owned(), error),
    };
    if !path.metadata().map_err(failed)?.is_file() {
        return Err(not_a_model());
    }
    let mut header = [[0; 4]; 25];
    std::fs::File::open(path).and_then(|mut file| file.read_exact(header.as_flattened_mut())).map_err(failed)?;
    if !header.as_flattened().starts_with(b"SQLite format 3\0") || u32::from_be_bytes(header[17]) != APPLICATION_ID {
        return Err(not_a_model());
    }
    match u32::from_be_bytes(header[15]) {
        FORMAT => Ok(()),
        0 => Err(Error::Damaged(path.to_owned(), "it has no format version".into())),
        _ => Err(Error::NewerFormat(path.to_owned())),
    }
}

pub(super) fn failure(path: &Path, error: rusqlite::Error) -> Error {
    match error.sqlite_error_code() {
        Some(
            ErrorCode::DiskFull
            | ErrorCode::ReadOnly
            | ErrorCode::SystemIoFailure
            | ErrorCode::CannotOpen
            | ErrorCode::DatabaseBusy,
        ) => Error::Io(path.to_owned(), std::io::Error::other(error.to_string())),
        _ => Error::Damaged(path.to_owned(), error.to_string()),
    }
}

impl Database {
    pub fn open(path: &Path) -> Result<Self, Error> {
        check_header(path)?;
        // An absolute path cannot be taken for one of SQLite's special names.
        let absolute = std::path::absolute(path).map_err(|error| Error::Io(path.to_owned(), error))?;
        let connect = || {
            let connection = Connection::open_with_flags(absolute, OpenFlags::SQLITE_OPEN_READ_ONLY)?;
            // A model is replaced and never changed in place, so one reader's lock can stand for all its reads.
            connection.pragma_update(None, "locking_mode", "EXCLUSIVE").map(|()| connection)
        };
        Self::read_from(connect(), path)
    }

    pub(super) fn read_from(connection: rusqlite::Result<Connection>, path: &Path) -> Result<Self, Error> {
        let connection = connection.map_err(|error| failure(path, error))?;
        let mut database = Self { connection, path: path.to_owned(), settings: Settings::default(), attributes: 0 };
        let read = |row: &Row| Ok((row.get::<_, i64>(0)?, row.get::<_, String>(1)?));
        let rows = database.rows("SELECT attributes, settings FROM model", [], read)?;
        let (attributes, settings) = rows.first().ok_or_else(|| database.damaged("its settings are missing"))?;
        if *attributes > ATTRIBUTES {
            return Err(Error::NewerFormat(path.to_owned()));
        }
        database.settings =
            serde_json::from_str(settings).map_err(|error| database.damaged(&format!("its settings: {error}")))?;
        database
            .settings
            .calibration
            .unwrap_or_default()
            .check()
            .map_err(|error| database.damaged(&error.to_string()))?;
        database.attributes = *attributes;
        Ok(database)
    }

    pub fn is_outdated(&self) -> bool {
        self.attributes < ATTRIBUTES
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
        let read = |row: &Row| {
            let synthesis = match row.get_ref(2)?.as_str()? {
                "single" => Synthesis::Single,
                "complete" => Synthesis::Complete,
                _ => Synthesis::Incremental,
            };
            Ok((row.get(0)?, row.get::<_, String>(1)?, synthesis))
        };
        let mut labels = self.rows("SELECT id, label, synthesis FROM objects", [], read)?;
        labels.sort_by(|a, b| natord::compare(&a.1, &b.1).then_with(|| a.1.cmp(&b.1)));
        Ok(labels)
    }

    pub fn find(&self, label: &str) -> Result<Option<i64>, Error> {
        Ok(self.rows("SELECT id FROM objects WHERE label = ?", [label], |row| row.get(0))?.pop())
    }

    /// One of the parts derived from the pictures.
    fn derived<T: DeserializeOwned>(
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

    fn entry(&self, id: i64, label: String) -> Result<Entry, Error> {
        let (views, vertices, signatures) =
            self.derived("summaries", id, &label, |summary: &(_, _, Vec<_>)| !summary.2.is_empty())?;
        Ok(Entry { id, info: ObjectInfo { label, views, vertices }, signatures })
    }

    pub fn entries(&self) -> Result<Vec<Entry>, Error> {
        self.labels()?.into_iter().map(|(id, label, _)| self.entry(id, label)).collect()
    }

    pub fn object(&self, id: i64, views: usize) -> Result<Object, Error> {
        self.derived("graphs", id, "", |object: &Object| object.is_sound(views))
    }

    pub(super) fn landmarks(&self, id: i64, views: usize) -> Result<Landmarks, Error> {
        self.derived("landmarks", id, "", |landmarks: &Landmarks| landmarks.is_sound(views))
    }

    pub fn atlas(&self, sound: impl Fn(&Atlas) -> bool) -> Result<Atlas, Error> {
        self.derived("atlas", 0, "", sound)
    }

    pub fn leaf<const N: usize>(&self, node: usize, sound: impl Fn(&Leaf<N>) -> bool) -> Result<Leaf<N>, Error> {
        self.derived(leaves::<N>(), node as i64, "", sound)
    }

    pub(super) fn landmark_bytes(&self) -> Result<usize, Error> {
        let sizes: Vec<u32> = self.rows("SELECT length(data) FROM landmarks", [], |row| row.get(0))?;
        Ok(sizes.into_iter().map(|size| size as usize).sum())
    }

    pub fn learned(&self, id: i64, label: &str) -> Result<Learned, Error> {
        let signatures = self.entry(id, label.to_owned())?.signatures;
        Ok(Learned {
            object: self.object(id, signatures.len())?,
            landmarks: self.landmarks(id, signatures.len())?,
            signatures,
        })
    }

    /// What is known of an object, and the digests of its pictures; nothing if there is no such object.
    pub fn known(&self, label: &str) -> Result<(Learned, Vec<Digest>), Error> {
        self.find(label)?.map_or_else(|| Ok(Default::default()), |id| Ok((self.learned(id, label)?, self.digests(id)?)))
    }

    /// The digests of an object's pictures, in the order they were learned.
    pub fn digests(&self, id: i64) -> Result<Vec<Digest>, Error> {
        self.rows("SELECT digest FROM pictures WHERE object = ? ORDER BY id", [id], |row| row.get(0))
    }

    pub fn picture(&self, id: i64, digest: &Digest) -> Result<Picture, Error> {
        let query = "SELECT png FROM pictures WHERE object = ? AND digest = ?";
        let mut rows = self.rows(query, (id, digest), |row| Ok(Picture::decode(row.get_ref(0)?.as_blob()?)))?;
        rows.pop().flatten().ok_or_else(|| self.damaged(&format!("a picture of object {id} is unreadable")))
    }

    /// Checks SQLite's structure and every object's graphs, before a change builds on them.
    pub(super) fn verify(&self) -> Result<(), Error> {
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
