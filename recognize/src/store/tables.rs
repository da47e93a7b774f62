//! The tables of a model, and their versions.

use rusqlite::Connection;

use crate::describe::patches;
use crate::settings::Settings;

/// "TnSt", in SQLite's header.
pub(super) const APPLICATION_ID: u32 = 0x546e_5374;
/// The version of what cannot be rebuilt: settings, labels and pictures.
pub(super) const FORMAT: u32 = 4;
/// The first format that keeps what the user chose besides pictures: the thresholds.
pub(super) const WITH_CHOICES: u32 = 3;
/// The first format in which a preset may have several networks, and `standard` has one.
const WITH_NETWORKS: u32 = 4;
/// The first format in which objects may have data.
pub(super) const WITH_DATA: u32 = 4;
/// The version of everything derived from the pictures. Raise it with any change to what is measured or to how
/// that is stored; older models are then rebuilt.
pub(super) const ATTRIBUTES: i64 = 12;

/// The table of the leaves whose descriptors have this length.
pub(super) fn leaves(length: usize) -> &'static str {
    if length == patches::BYTES { "patches" } else { "groups" }
}

/// The row of a leaf, from that of its shard and its node.
pub(super) fn leaf_row(shard: i64, node: usize) -> i64 {
    shard << 32 | node as i64
}

/// The settings that a file of this format has as text. What earlier ones called `standard` is now `offline`.
pub(super) fn settings(text: &str, format: u32) -> serde_json::Result<Settings> {
    let mut settings: serde_json::Map<_, _> = serde_json::from_str(text)?;
    if format < WITH_NETWORKS {
        if settings.get("preset").is_some_and(|preset| preset == "standard") {
            settings.insert("preset".into(), "offline".into());
        }
        let dinov2 = settings.remove("backbone");
        settings.insert("networks".into(), serde_json::json!({"dinov2": dinov2}));
    }
    serde_json::from_value(settings.into())
}

pub(super) fn create(connection: &Connection, settings: &Settings) -> rusqlite::Result<()> {
    connection.execute_batch(&format!(
        "PRAGMA page_size = 2048;
         PRAGMA auto_vacuum = FULL;
         PRAGMA application_id = {APPLICATION_ID};
         PRAGMA user_version = {FORMAT};
         CREATE TABLE model (attributes INTEGER NOT NULL, settings TEXT NOT NULL);
         CREATE TABLE objects (id INTEGER PRIMARY KEY, label TEXT NOT NULL UNIQUE, synthesis TEXT NOT NULL);
         CREATE TABLE pictures (
             id INTEGER PRIMARY KEY, object INTEGER NOT NULL, digest BLOB NOT NULL, png BLOB NOT NULL, jpeg BLOB,
             UNIQUE (object, digest));"
    ))?;
    let settings = serde_json::to_string(settings).expect("settings are plain values");
    connection.execute("INSERT INTO model VALUES (?, ?)", (ATTRIBUTES, settings))?;
    renew(connection, FORMAT)
}

/// Adds what a file of this format lacks, and makes the derived ones anew and empty. Where a row is read late, its number
/// is never used again, so that an open model cannot take another row for its own.
pub(super) fn renew(connection: &Connection, format: u32) -> rusqlite::Result<()> {
    if format == 1 {
        connection.execute_batch("ALTER TABLE pictures ADD COLUMN jpeg BLOB")?;
    }
    connection.execute_batch(&format!(
        "PRAGMA user_version = {FORMAT};
         CREATE TABLE IF NOT EXISTS thresholds (task TEXT PRIMARY KEY, min_confidence REAL NOT NULL);
         CREATE TABLE IF NOT EXISTS data (label TEXT NOT NULL, name TEXT NOT NULL, text TEXT NOT NULL, UNIQUE (label, name));
         CREATE TABLE IF NOT EXISTS angles (picture INTEGER PRIMARY KEY, degrees REAL NOT NULL);
         CREATE TABLE IF NOT EXISTS placements (
             picture INTEGER PRIMARY KEY, x REAL NOT NULL, y REAL NOT NULL, step REAL NOT NULL, aspect REAL NOT NULL,
             settled INTEGER NOT NULL);
         CREATE TABLE IF NOT EXISTS scenes (id INTEGER PRIMARY KEY, object INTEGER, digest BLOB NOT NULL, jpeg BLOB NOT NULL);
         CREATE INDEX IF NOT EXISTS scenes_by_object ON scenes (object);
         DROP TABLE IF EXISTS landmark_index;
         DELETE FROM pictures WHERE object NOT IN (SELECT id FROM objects);
         DELETE FROM angles WHERE picture NOT IN (SELECT id FROM pictures);
         DELETE FROM placements WHERE picture NOT IN (SELECT id FROM pictures);
         UPDATE model SET attributes = {ATTRIBUTES};"
    ))?;
    let plain = "id INTEGER PRIMARY KEY, data BLOB NOT NULL";
    for (table, columns) in [
        ("places", "id INTEGER PRIMARY KEY, parts INTEGER NOT NULL, views INTEGER NOT NULL, shelf INTEGER"),
        ("summaries", plain),
        ("graphs", "id INTEGER PRIMARY KEY AUTOINCREMENT, data BLOB NOT NULL"),
        ("surfaces", plain),
        ("landmarks", plain),
        ("embeddings", plain),
        ("metrics", "id INTEGER PRIMARY KEY, current INTEGER NOT NULL, data BLOB NOT NULL"),
        // The shards of the landmark index.
        ("shelves", "id INTEGER PRIMARY KEY AUTOINCREMENT, views INTEGER NOT NULL, data BLOB NOT NULL"),
        ("patches", plain),
        ("groups", plain),
        ("scenery", plain),
        ("retired", "kind TEXT NOT NULL, id INTEGER NOT NULL"),
    ] {
        connection.execute_batch(&format!("DROP TABLE IF EXISTS {table}; CREATE TABLE {table} ({columns})"))?;
    }
    Ok(())
}
