//! The tables of a model, and their versions.

use rusqlite::Connection;

use crate::describe::patches;
use crate::settings::Settings;

/// "TnSt", in SQLite's header.
pub(super) const APPLICATION_ID: u32 = 0x546e_5374;
/// The version of what cannot be rebuilt: settings, labels and pictures.
pub(super) const FORMAT: u32 = 1;
/// The version of everything derived from the pictures. Raise it with any change to what is measured or to how
/// that is stored; older models are then rebuilt.
pub(super) const ATTRIBUTES: i64 = 4;
/// The first `ATTRIBUTES` whose files have the tables `angles` and `scenes`.
pub(super) const WITH_EXTRAS: i64 = 4;

/// The table of the leaves whose descriptors have `N` bytes.
pub(super) fn leaves<const N: usize>() -> &'static str {
    if N == patches::BYTES { "patches" } else { "groups" }
}

/// The row of a leaf, from that of its atlas and its node.
pub(super) fn leaf_row(atlas: i64, node: usize) -> i64 {
    atlas << 32 | node as i64
}

pub(super) fn create(connection: &Connection, settings: &Settings) -> rusqlite::Result<()> {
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
    let settings = serde_json::to_string(settings).expect("settings are plain values");
    connection.execute("INSERT INTO model VALUES (?, ?)", (ATTRIBUTES, settings))?;
    renew(connection)
}

/// Adds the tables that older files lack, and makes the derived ones anew and empty. Where a row is read late, its number
/// is never used again, so that an open model cannot take another row for its own.
pub(super) fn renew(connection: &Connection) -> rusqlite::Result<()> {
    connection.execute_batch(&format!(
        "CREATE TABLE IF NOT EXISTS angles (picture INTEGER PRIMARY KEY, degrees REAL NOT NULL);
         CREATE TABLE IF NOT EXISTS scenes (id INTEGER PRIMARY KEY, object INTEGER, digest BLOB NOT NULL, jpeg BLOB NOT NULL);
         UPDATE model SET attributes = {ATTRIBUTES};"
    ))?;
    let (plain, unique) = ("id INTEGER PRIMARY KEY", "id INTEGER PRIMARY KEY AUTOINCREMENT");
    for (table, keys) in [
        ("summaries", "id INTEGER PRIMARY KEY, parts INTEGER NOT NULL"),
        ("graphs", unique),
        ("landmarks", plain),
        ("atlas", unique),
        ("patches", plain),
        ("groups", plain),
        ("scenery", plain),
    ] {
        connection.execute_batch(&format!(
            "DROP TABLE IF EXISTS {table}; CREATE TABLE {table} ({keys}, data BLOB NOT NULL)"
        ))?;
    }
    Ok(())
}
