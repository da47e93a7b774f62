//! What a network needs of its weights, on disk. It spares each start the checking and the rounding.

use std::fs;
use std::io::{self, Write};
use std::path::Path;
use std::time::SystemTime;

use serde::Serialize;
use serde::de::DeserializeOwned;

/// Raise it with any change to how weights are rounded or stored.
const VERSION: u32 = 5;

/// This layout, and the length and time of the file that the weights were made from.
pub(crate) type Stamp = (u32, u64, Option<SystemTime>);

pub(crate) fn stamp(original: &Path) -> io::Result<Stamp> {
    original.metadata().map(|file| (VERSION, file.len(), file.modified().ok()))
}

/// `None` if the file is missing or damaged, or was made from another.
pub(crate) fn read<W: DeserializeOwned>(path: &Path, stamp: Stamp) -> Option<W> {
    let bytes = fs::read(path).ok()?;
    let (content, checksum) = bytes.split_last_chunk()?;
    let (own, rest) = postcard::take_from_bytes::<Stamp>(content).ok()?;
    (own == stamp && crc32fast::hash(content).to_le_bytes() == *checksum).then(|| postcard::from_bytes(rest).ok())?
}

/// The file appears whole or not at all.
pub(crate) fn write(path: &Path, stamp: Stamp, weights: &impl Serialize) -> io::Result<()> {
    let (folder, bytes) =
        (path.parent().unwrap_or(path), postcard::to_stdvec(&(stamp, weights)).map_err(io::Error::other)?);
    fs::create_dir_all(folder)?;
    // It is made as any other file is, and not as a secret, since several users may share the cache.
    let mut file = tempfile::Builder::new().make_in(folder, |path| fs::File::create_new(path))?;
    file.write_all(&bytes)?;
    file.write_all(&crc32fast::hash(&bytes).to_le_bytes())?;
    file.persist(path).map(drop).map_err(|failure| failure.error)
}
