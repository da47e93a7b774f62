//! Changing the rows of a model.
//!
//! A row that an open model reads late is never changed. Another takes its place, and it stays until it is
//! [collected](Database::collect).

use rusqlite::{Connection, Params};

use super::blob::pack;
use super::connect::failure;
use super::database::{Database, Entry, Summary};
use super::tables::{self, ATTRIBUTES, FORMAT, leaf_row};
use crate::describe::picture::{Encoded, Placement, Shot};
use crate::describe::vectors::Packed;
use crate::error::Error;
use crate::object::embeddings::mean_of;
use crate::object::synthesis::{Learned, Synthesis};
use crate::settings::Settings;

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
        pictures: &[(Shot, Encoded)],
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
        for (Shot { digest, degrees, placement }, Encoded { png, jpeg }) in pictures {
            self.write(
                "INSERT INTO pictures (object, digest, png, jpeg) VALUES (?, ?, ?, ?)",
                (id, digest, png, jpeg),
            )?;
            let picture = self.connection.last_insert_rowid();
            if let Some(degrees) = degrees {
                self.write("REPLACE INTO angles VALUES (?, ?)", (picture, degrees))?;
            }
            if let Some(Placement { corner: [x, y], step, aspect, is_settled }) = placement {
                self.write(
                    "REPLACE INTO placements VALUES (?, ?, ?, ?, ?, ?)",
                    (picture, x, y, step, aspect, is_settled),
                )?;
            }
        }
        self.write("INSERT INTO graphs (data) VALUES (?)", [pack(&learned.aspects, b"")])?;
        let parts = self.connection.last_insert_rowid();
        self.write("INSERT INTO surfaces VALUES (?, ?)", (parts, pack(&learned.object, b"")))?;
        self.write("INSERT INTO landmarks VALUES (?, ?)", (parts, pack(&learned.landmarks, b"")))?;
        self.write("INSERT INTO embeddings VALUES (?, ?)", (parts, pack(&learned.embeddings, b"")))?;
        self.retire_parts(id)?;
        self.write("INSERT INTO places VALUES (?, ?, ?, NULL)", (id, parts, learned.signatures.len() as i64))?;
        let summary = Summary {
            views: self.shots(id)?.len(),
            vertices: learned.aspects.iter().map(|fdg| fdg.order()).sum(),
            signatures: learned.signatures.clone(),
            means: learned.embeddings.iter().map(|views| Packed::new(&mean_of(views))).collect(),
        };
        self.summarise(id, label, &summary)
    }

    fn summarise(&self, id: i64, label: &str, summary: &Summary) -> Result<(), Error> {
        self.write("REPLACE INTO summaries VALUES (?, ?)", (id, pack(summary, label.as_bytes())))
    }

    /// Notes that an object's outlines are final.
    pub fn settle(&self, id: i64) -> Result<(), Error> {
        self.write(
            "UPDATE placements SET settled = 1 WHERE picture IN (SELECT id FROM pictures WHERE object = ?)",
            [id],
        )
    }

    pub fn rename(&self, id: i64, old: &str, new: &str) -> Result<(), Error> {
        let Entry { info, signatures, means, .. } = self.entry(id, old.to_owned())?;
        self.write("UPDATE objects SET label = ? WHERE id = ?", (new, id))?;
        self.summarise(id, new, &Summary { views: info.views, vertices: info.vertices, signatures, means })
    }

    pub fn remove(&self, id: i64) -> Result<(), Error> {
        self.write("DELETE FROM objects WHERE id = ?", [id])?;
        self.write("DELETE FROM summaries WHERE id = ?", [id])?;
        self.write("INSERT INTO retired VALUES ('object', ?)", [id])?;
        self.retire_parts(id)?;
        self.keep_scenes(Some(id), 0)
    }

    /// Leaves an object's graphs, surfaces, landmarks and embeddings to be collected, and the measure to be learned again.
    fn retire_parts(&self, id: i64) -> Result<(), Error> {
        self.write("INSERT INTO retired SELECT 'parts', parts FROM places WHERE id = ?", [id])?;
        self.write("UPDATE metrics SET current = 0", [])?;
        self.write("DELETE FROM places WHERE id = ?", [id])
    }

    /// Deletes the rows that the model no longer needs.
    pub(super) fn collect(&self) -> Result<(), Error> {
        let retired =
            |kind: &str| self.rows("SELECT id FROM retired WHERE kind = ?", [kind], |row| row.get::<_, i64>(0));
        for shard in retired("shelf")? {
            self.write("DELETE FROM shelves WHERE id = ?", [shard])?;
            let rows = [shard, shard + 1].map(|shard| leaf_row(shard, 0));
            self.write("DELETE FROM patches WHERE id >= ? AND id < ?", rows)?;
            self.write("DELETE FROM groups WHERE id >= ? AND id < ?", rows)?;
        }
        for parts in retired("parts")? {
            for table in ["graphs", "surfaces", "landmarks", "embeddings"] {
                self.write(&format!("DELETE FROM {table} WHERE id = ?"), [parts])?;
            }
        }
        for object in retired("object")? {
            for table in ["angles", "placements"] {
                let own = "SELECT id FROM pictures WHERE object = ?";
                self.write(&format!("DELETE FROM {table} WHERE picture IN ({own})"), [object])?;
            }
            self.write("DELETE FROM pictures WHERE object = ?", [object])?;
        }
        self.write("DELETE FROM retired", [])
    }

    /// Empties the derived tables of an outdated model, and gives it the current layout.
    pub fn renew(&mut self) -> Result<(), Error> {
        tables::renew(&self.connection, self.format).map_err(|error| self.write_failure(error))?;
        (self.format, self.attributes) = (FORMAT, ATTRIBUTES);
        self.set_settings(self.settings)
    }

    /// Gives the model other settings. Its derived tables must then be made anew.
    pub fn set_settings(&mut self, settings: Settings) -> Result<(), Error> {
        self.settings = settings;
        self.write(
            "UPDATE model SET settings = ?",
            [serde_json::to_string(&settings).expect("settings are plain values")],
        )
    }

    /// Forgets all that it has from its backbones but the objects, which must then be learned again.
    pub fn forget_metrics(&self) -> Result<(), Error> {
        self.write("DELETE FROM metrics", [])
    }

    /// Sizes are always learned, so this needs no rebuild.
    pub fn fix_camera(&mut self, is_fixed: bool) -> Result<(), Error> {
        let mut settings = self.settings;
        settings.fixed_camera = is_fixed;
        self.set_settings(settings)
    }

    /// An empty database with the same settings in a temporary file, which SQLite deletes when it is closed.
    pub fn blank_copy(&self) -> Result<Self, Error> {
        let connection = Connection::open("")
            .and_then(|connection| tables::create(&connection, &self.settings).map(|()| connection));
        Self::read_from(connection, &self.path)
    }
}
