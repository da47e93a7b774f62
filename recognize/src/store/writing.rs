//! Changing a private copy of the model file.

use rusqlite::{Connection, Params};

use super::blob::pack;
use super::database::{APPLICATION_ID, ATTRIBUTES, Database, FORMAT, failure, leaves};
use crate::describe::picture::Digest;
use crate::error::Error;
use crate::object::atlas::{Atlas, Leaf, Leaves};
use crate::object::synthesis::{Learned, Synthesis};
use crate::settings::Settings;

/// The tables with a row for each object, and those that index all objects together.
const DERIVED: [&str; 3] = ["summaries", "graphs", "landmarks"];
const INDEXES: [&str; 3] = ["atlas", "patches", "groups"];

pub(super) fn create_tables(connection: &Connection, settings: &Settings) -> rusqlite::Result<()> {
    connection.execute_batch(&format!(
        "PRAGMA page_size = 16384;
         PRAGMA auto_vacuum = FULL;
         PRAGMA application_id = {APPLICATION_ID};
         PRAGMA user_version = {FORMAT};
         CREATE TABLE model (attributes INTEGER NOT NULL, settings TEXT NOT NULL);
         CREATE TABLE objects (id INTEGER PRIMARY KEY, label TEXT NOT NULL UNIQUE, synthesis TEXT NOT NULL);
         CREATE TABLE pictures (
             id INTEGER PRIMARY KEY, object INTEGER NOT NULL, digest BLOB NOT NULL, png BLOB NOT NULL,
             UNIQUE (object, digest));"
    ))?;
    for table in DERIVED.into_iter().chain(INDEXES) {
        connection.execute_batch(&format!("CREATE TABLE {table} (id INTEGER PRIMARY KEY, data BLOB NOT NULL)"))?;
    }
    let settings = serde_json::to_string(settings).expect("settings are plain values");
    connection.execute("INSERT INTO model VALUES (?, ?)", (ATTRIBUTES, settings)).map(drop)
}

impl Leaves for Database {
    fn keep<const N: usize>(&self, node: usize, leaf: &Leaf<N>) -> Result<(), Error> {
        self.write(&format!("INSERT INTO {} VALUES (?, ?)", leaves::<N>()), (node as i64, pack(leaf, b"")))
    }
}

impl Database {
    pub(super) fn write(&self, statement: &str, values: impl Params) -> Result<(), Error> {
        let written = self.connection.prepare_cached(statement).and_then(|mut statement| statement.execute(values));
        written.map(drop).map_err(|error| self.write_failure(error))
    }

    pub(super) fn write_failure(&self, error: rusqlite::Error) -> Error {
        match failure(&self.path, error) {
            Error::Io(path, cause) => Error::NotSaved(path, cause.to_string()),
            other => other,
        }
    }

    /// Adds pictures to an object, which is made if it is new, and stores what is now known of it.
    pub fn save(
        &self,
        label: &str,
        synthesis: Synthesis,
        pictures: &[(Digest, Vec<u8>)],
        learned: &Learned,
    ) -> Result<(), Error> {
        let synthesis = match synthesis {
            Synthesis::Incremental => "incremental",
            Synthesis::Single => "single",
            Synthesis::Complete => "complete",
        };
        let upsert =
            "INSERT INTO objects (label, synthesis) VALUES (?1, ?2) ON CONFLICT (label) DO UPDATE SET synthesis = ?2";
        self.write(upsert, (label, synthesis))?;
        let id = self.find(label)?.ok_or_else(|| self.damaged("an object vanished"))?;
        for (digest, png) in pictures {
            self.write("INSERT INTO pictures (object, digest, png) VALUES (?, ?, ?)", (id, digest, png))?;
        }
        self.save_derived(id, label, learned)
    }

    fn save_derived(&self, id: i64, label: &str, learned: &Learned) -> Result<(), Error> {
        let vertices: usize = learned.object.aspects.iter().map(|fdg| fdg.order()).sum();
        let summary = (self.digests(id)?.len(), vertices, &learned.signatures);
        let parts = [pack(&summary, label.as_bytes()), pack(&learned.object, b""), pack(&learned.landmarks, b"")];
        DERIVED
            .iter()
            .zip(parts)
            .try_for_each(|(table, data)| self.write(&format!("REPLACE INTO {table} VALUES (?, ?)"), (id, data)))
    }

    pub fn rename(&self, id: i64, old: &str, new: &str) -> Result<(), Error> {
        let learned = self.learned(id, old)?;
        self.write("UPDATE objects SET label = ? WHERE id = ?", (new, id))?;
        self.save_derived(id, new, &learned)
    }

    pub fn remove(&self, id: i64) -> Result<(), Error> {
        for table in DERIVED.into_iter().chain(["objects"]) {
            self.write(&format!("DELETE FROM {table} WHERE id = ?"), [id])?;
        }
        self.write("DELETE FROM pictures WHERE object = ?", [id])
    }

    /// Makes the atlas anew from every object's landmarks.
    pub fn index(&self) -> Result<(), Error> {
        INDEXES.iter().try_for_each(|table| self.write(&format!("DELETE FROM {table}"), []))?;
        let landmarks = self.entries()?.into_iter().map(|entry| self.landmarks(entry.id, entry.signatures.len()));
        let atlas = Atlas::new(landmarks, self.landmark_bytes()?, self)?;
        self.write("INSERT INTO atlas VALUES (0, ?)", [pack(&atlas, b"")])
    }

    /// An empty database with the same settings in a temporary file, which SQLite deletes when it is closed.
    pub fn blank_copy(&self) -> Result<Self, Error> {
        let connection =
            Connection::open("").and_then(|connection| create_tables(&connection, &self.settings).map(|()| connection));
        Self::read_from(connection, &self.path)
    }
}
