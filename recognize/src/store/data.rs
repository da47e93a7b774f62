//! What the user stores with objects, such as a price.

use std::collections::HashMap;

use super::database::Database;
use super::tables::WITH_DATA;
use crate::error::Error;

/// Each column's name and text, in order.
pub type Data = Vec<(String, String)>;

impl Database {
    /// That of each object that has any.
    pub fn data(&self) -> Result<HashMap<String, Data>, Error> {
        let mut all = HashMap::<String, Data>::new();
        if self.format >= WITH_DATA {
            let query = "SELECT label, name, text FROM data ORDER BY rowid";
            for (label, name, text) in self.rows(query, [], |row| Ok((row.get(0)?, row.get(1)?, row.get(2)?)))? {
                all.entry(label).or_default().push((name, text));
            }
        }
        Ok(all)
    }

    /// Sets some of an object's columns. One without text is removed.
    pub fn set_data(&self, label: &str, data: &[(String, String)]) -> Result<(), Error> {
        data.iter().try_for_each(|(name, text)| match text.is_empty() {
            true => self.write("DELETE FROM data WHERE label = ? AND name = ?", (label, name)),
            false => self
                .write("INSERT INTO data VALUES (?1, ?2, ?3) ON CONFLICT DO UPDATE SET text = ?3", (label, name, text)),
        })
    }

    pub fn move_data(&self, old: &str, new: &str) -> Result<(), Error> {
        self.write("UPDATE data SET label = ? WHERE label = ?", (new, old))
    }

    /// Forgets that of objects which are gone.
    pub fn drop_stray_data(&self) -> Result<(), Error> {
        self.write("DELETE FROM data WHERE label NOT IN (SELECT label FROM objects)", [])
    }
}
