//! Copies that are handed out. They hold nothing that was removed, whoever has the model open.

use std::fs::File;
use std::io::{self, Seek, SeekFrom, Write};
use std::path::Path;

use rusqlite::Connection;
use turnsight_files::Writer;

use super::Database;
use super::journal::COUNTERS;
use crate::error::Error;

/// Gives a file that nobody has open a random count of changes, so that no other file's journal passes for its own.
fn stamp(path: &Path) -> io::Result<()> {
    let (mut file, count) = (File::options().write(true).open(path)?, fastrand::u32(1 << 16..1 << 31));
    for offset in COUNTERS {
        file.seek(SeekFrom::Start(offset as u64)).and_then(|_| file.write_all(&count.to_be_bytes()))?;
    }
    file.sync_all()
}

impl Database {
    fn vacuum_into(&self, target: &Path) -> rusqlite::Result<usize> {
        self.connection.execute("VACUUM INTO CAST(? AS TEXT)", [target.as_os_str().as_encoded_bytes()])
    }

    /// Copies it as it is, with whatever was removed, to a new file that only this program sees.
    pub fn dump(&self, target: &Path) -> Result<(), Error> {
        self.vacuum_into(target).map(drop).map_err(|error| Error::NotSaved(target.to_owned(), error.to_string()))
    }

    /// Each object's pictures, as text that changes whenever one of them does.
    pub fn picture_lists(&self) -> Result<Vec<(String, usize, String)>, Error> {
        let query = "SELECT label, count(*), group_concat(hex(substr(digest, 1, 6)) || hex(substr(png, -24)), '' ORDER BY pictures.id)
            FROM objects JOIN pictures ON objects.id = object GROUP BY label";
        self.rows(query, [], |row| Ok((row.get(0)?, row.get::<_, u32>(1)? as usize, row.get(2)?)))
    }

    /// Drops what open models still read, and indexes anew the shards that have a removed object's landmarks.
    fn purge(&self) -> Result<(), Error> {
        self.write("BEGIN", [])?;
        if self.is_outdated() {
            // Its derived tables are made anew when it is opened, and may have any layout.
            self.write("DELETE FROM pictures WHERE object NOT IN (SELECT id FROM objects)", [])?;
        } else {
            let stale = "SELECT id FROM shelves WHERE views > (SELECT ifnull(sum(views), 0) FROM places WHERE shelf = shelves.id)";
            self.write(&format!("INSERT INTO retired SELECT 'shelf', id FROM ({stale})"), [])?;
            self.write(
                "UPDATE places SET shelf = NULL WHERE shelf IN (SELECT id FROM retired WHERE kind = 'shelf')",
                [],
            )?;
            self.index().and_then(|()| self.collect())?;
        }
        self.drop_stray_scenes()?;
        self.write("COMMIT", []).and_then(|()| self.write("VACUUM", []))
    }

    /// Writes the model as it is now to a file that does not exist yet. That appears whole or not at all, and is as private as
    /// the model.
    pub fn copy_to(&self, target: &Path) -> Result<(), Error> {
        let not_saved = |cause: &dyn ToString| Error::NotSaved(target.to_owned(), cause.to_string());
        if target.metadata().is_ok_and(|file| file.len() > 0) {
            return Err(not_saved(&"the file exists"));
        }
        let writer = Writer::default().as_private_as(&self.path);
        let (staged, copy) = writer.stage_one(target).map_err(Error::NotWritten)?;
        self.vacuum_into(&copy).map_err(|error| not_saved(&error))?;
        Self::read_from(Connection::open(&copy), target)?.purge()?;
        stamp(&copy).map_err(|error| not_saved(&error))?;
        staged.publish().map_err(Error::NotWritten)
    }
}
