//! Data sets in a ZIP file, and Teachable Machine's projects, which are ZIP files too.

use std::fs::File;
use std::io::{self, BufReader, Read};
use std::path::{Path, PathBuf};

use turnsight_files::{Scratch, has_extension, numbered};
use zip::ZipArchive;

use super::files::is_clutter;
use crate::error::Error;

const MOST_FILES: usize = 300_000;
/// What parts the label from the number in the names of a Teachable Machine project.
const SEPARATOR: &str = "-!-";

/// Whether a file is named like an archive that [`Unpacked`] opens.
pub fn is_archive(path: &Path) -> bool {
    has_extension(path, &["zip", "tm"]) && !path.is_dir()
}

/// An archive's files in a private temporary folder, which is deleted when this is dropped.
#[derive(Debug)]
pub struct Unpacked {
    root: PathBuf,
    _folder: Scratch,
}

/// Where an entry goes within the folder; `None` if that would be outside it.
fn place_of(name: &str, is_project: bool) -> Option<PathBuf> {
    let name = match name.rsplit_once(SEPARATOR).filter(|_| is_project) {
        Some((label, number)) => format!("{}/{number}", label.trim_start_matches('.').replace(['/', '\\', ':'], "_")),
        None => name.replace('\\', "/"),
    };
    let is_inside = |part| matches!(part, std::path::Component::Normal(_) | std::path::Component::CurDir);
    Path::new(&name).components().all(is_inside).then(|| name.into())
}

impl Unpacked {
    /// The usual limit on the size of an archive's files together.
    pub const MOST_BYTES: u64 = 16 << 30;

    /// Unpacks an archive of up to 300,000 files and `most_bytes`. A project gets a folder for each label.
    pub fn open(path: &Path, most_bytes: u64) -> Result<Self, Error> {
        let fault = |cause: String| Error::BadArchive(path.to_owned(), cause);
        let broken = |error: &dyn std::fmt::Display| fault(format!("cannot unpack it ({error})"));
        let file = File::open(path).map_err(|error| Error::Io(path.to_owned(), error))?;
        let mut archive = ZipArchive::new(BufReader::new(file)).map_err(|error| broken(&error))?;
        let (is_project, mut bytes, mut places) = (archive.index_for_name("manifest.json").is_some(), 0u64, Vec::new());
        if archive.len() > MOST_FILES {
            return Err(fault(format!("it has more than the limit of {MOST_FILES} files")));
        }
        if archive.has_duplicate_names() {
            return Err(fault("several of its files have one name; unpack it, rename them, and use the folder".into()));
        }
        for number in 0..archive.len() {
            let entry = archive.by_index_raw(number).map_err(|error| broken(&error))?;
            let name = entry.name().map_err(|error| broken(&error))?;
            let place =
                place_of(&name, is_project).ok_or_else(|| fault(format!("{name:?} would lie outside its folder")))?;
            bytes = bytes.saturating_add(entry.size());
            places.extend(entry.is_file().then_some((number, place, entry.size())));
        }
        if bytes > most_bytes {
            return Err(fault(format!("unpacked, it is larger than the limit of {} MB", most_bytes >> 20)));
        }
        let folder = Scratch::new().map_err(|error| broken(&error))?;
        let stem = path.file_stem().filter(|stem| !is_clutter(stem));
        let stem = Path::new(stem.unwrap_or("archive".as_ref()));
        let mut root = folder.path().join(stem);
        std::fs::create_dir(&root).map_err(|error| broken(&error))?;
        for (number, place, size) in places {
            let entry = archive.by_index(number).map_err(|error| broken(&error))?;
            // Different names can mean one file, as where the letter case does not count.
            let is_free = |name: &PathBuf| !folder.path().join(name).exists();
            let made = folder.create(numbered(&stem.join(place)).find(is_free).unwrap_or_default());
            // Asking for one byte more makes it check the sum, and no more than that is ever written.
            let copied = made.and_then(|mut file| io::copy(&mut entry.take(size + 1), &mut file));
            if copied.map_err(|error| broken(&error))? > size {
                return Err(broken(&"a file is larger than it says"));
            }
        }
        // People pack the folder, and not what is in it.
        let top: Vec<_> =
            root.read_dir().into_iter().flatten().flatten().filter(|it| !is_clutter(&it.file_name())).collect();
        if let [only] = &top[..]
            && only.path().is_dir()
        {
            root = only.path();
        }
        Ok(Self { root, _folder: folder })
    }

    /// The folder that stands for the archive.
    pub fn path(&self) -> &Path {
        &self.root
    }
}
