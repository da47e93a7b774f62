//! Changing the rows of a model.
//!
//! A row that an open model reads late is never changed. Another takes its place, and it stays until it is
//! [collected](Database::collect).

use rusqlite::{Connection, Params};

use super::blob::pack;
use super::connect::failure;
use super::database::{Database, Entry, Shot};
use super::tables::{self, ATTRIBUTES, leaf_row, leaves};
use crate::describe::signature::Signature;
use crate::error::Error;
use crate::object::atlas::{Atlas, Leaf, Leaves};
use crate::object::synthesis::{Learned, Synthesis};

/// The leaves of the atlas in this row.
struct Shelf<'a>(&'a Database, i64);

impl Leaves for Shelf<'_> {
    fn keep<const N: usize>(&self, node: usize, leaf: &Leaf<N>) -> Result<(), Error> {
        self.0.write(&format!("INSERT INTO {} VALUES (?, ?)", leaves::<N>()), (leaf_row(self.1, node), pack(leaf, b"")))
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
        pictures: &[(Shot, Vec<u8>)],
        learned: &Learned,
    ) -> Result<(), Error> {
        let synthesis = match synthesis {
            Synthesis::Incremental => "incremental",
            Synthesis::Single => "single",
            Synthesis::Complete => "complete",
        };
        // A removed object's pictures may still be there, so its number is not free yet.
        let free =
            "SELECT 1 + max((SELECT ifnull(max(id), 0) FROM objects), (SELECT ifnull(max(object), 0) FROM pictures))";
        let id = self.find(label)?.map_or_else(|| self.number(free, []), Ok)?;
        self.write("REPLACE INTO objects VALUES (?, ?, ?)", (id, label, synthesis))?;
        for (Shot { digest, degrees }, png) in pictures {
            self.write("INSERT INTO pictures (object, digest, png) VALUES (?, ?, ?)", (id, digest, png))?;
            if let Some(degrees) = degrees {
                self.write("REPLACE INTO angles VALUES (last_insert_rowid(), ?)", [degrees])?;
            }
        }
        self.write("INSERT INTO graphs (data) VALUES (?)", [pack(&learned.object, b"")])?;
        let parts = self.connection.last_insert_rowid();
        self.write("INSERT INTO landmarks VALUES (?, ?)", (parts, pack(&learned.landmarks, b"")))?;
        let vertices = learned.object.aspects.iter().map(|fdg| fdg.order()).sum();
        self.summarise([id, parts], label, (self.shots(id)?.len(), vertices, &learned.signatures))
    }

    /// The summary has the number of views, that of vertices, and the signatures.
    fn summarise(
        &self,
        [id, parts]: [i64; 2],
        label: &str,
        summary: (usize, usize, &[Signature]),
    ) -> Result<(), Error> {
        self.write("REPLACE INTO summaries VALUES (?, ?, ?)", (id, parts, pack(&summary, label.as_bytes())))
    }

    pub fn rename(&self, id: i64, old: &str, new: &str) -> Result<(), Error> {
        let Entry { parts, info, signatures, .. } = self.entry(id, old.to_owned())?;
        self.write("UPDATE objects SET label = ? WHERE id = ?", (new, id))?;
        self.summarise([id, parts], new, (info.views, info.vertices, &signatures))
    }

    pub fn remove(&self, id: i64) -> Result<(), Error> {
        self.write("DELETE FROM objects WHERE id = ?", [id])?;
        self.write("DELETE FROM summaries WHERE id = ?", [id])?;
        self.keep_scenes(Some(id), 0)
    }

    /// Makes a new atlas from every object's landmarks.
    pub fn index(&self) -> Result<(), Error> {
        self.write("INSERT INTO atlas (data) VALUES (x'')", [])?;
        let generation = self.connection.last_insert_rowid();
        let landmarks = self.entries()?.into_iter().map(|entry| self.landmarks(entry.parts, entry.signatures.len()));
        let atlas = Atlas::new(landmarks, self.landmark_bytes()?, &Shelf(self, generation))?;
        self.write("UPDATE atlas SET data = ? WHERE id = ?", (pack(&atlas, b""), generation))
    }

    /// Deletes the rows that the model no longer needs.
    pub(super) fn collect(&self) -> Result<(), Error> {
        let generation = self.generation()?;
        self.write("DELETE FROM atlas WHERE id < ?", [generation])?;
        for table in ["patches", "groups"] {
            self.write(&format!("DELETE FROM {table} WHERE id < ?"), [leaf_row(generation, 0)])?;
        }
        for table in ["graphs", "landmarks"] {
            self.write(&format!("DELETE FROM {table} WHERE id NOT IN (SELECT parts FROM summaries)"), [])?;
        }
        self.write("DELETE FROM pictures WHERE object NOT IN (SELECT id FROM objects)", [])?;
        self.write("DELETE FROM angles WHERE picture NOT IN (SELECT id FROM pictures)", [])
    }

    /// Empties the derived tables of an outdated model, and gives it the current layout.
    pub fn renew(&mut self) -> Result<(), Error> {
        tables::renew(&self.connection).map_err(|error| self.write_failure(error))?;
        self.attributes = ATTRIBUTES;
        Ok(())
    }

    /// An empty database with the same settings in a temporary file, which SQLite deletes when it is closed.
    pub fn blank_copy(&self) -> Result<Self, Error> {
        let connection = Connection::open("")
            .and_then(|connection| tables::create(&connection, &self.settings).map(|()| connection));
        Self::read_from(connection, &self.path)
    }
}
