//! Where the weights are: in a folder that the user names, or in the Hugging Face cache, laid out as other programs expect it.

use std::fmt;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use sha2::{Digest as _, Sha256};

use crate::download::download;
use crate::error::{Error, NAME};
use crate::kept;
use crate::transformer::Backbone;
use crate::weights::Weights;

/// The size of the download.
pub const BYTES: u64 = 88_249_960;
const SHA256: &str = "ae1e99fcefd534ed978cdeb8326f08030c96e28b7a81ffcbc98a857c84d14be1";
const REVISION: &str = "ed25f3a31f01632728cabb09d1542f84ab7b0056";
const REPOSITORY: &str = "models--facebook--dinov2-small";
const FILE: &str = "model.safetensors";

/// It is given the bytes that were downloaded and their total, and says whether to go on.
pub type Progress<'a> = &'a dyn Fn(u64, u64) -> bool;

/// The SHA-256 of a file of weights. It is shown and stored in hexadecimal.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Digest([u8; 32]);

impl Digest {
    /// That of a file with this content.
    pub fn of(bytes: &[u8]) -> Self {
        Self(Sha256::digest(bytes).into())
    }
}

impl fmt::Display for Digest {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        self.0.iter().try_for_each(|byte| write!(formatter, "{byte:02x}"))
    }
}

impl From<Digest> for String {
    fn from(digest: Digest) -> Self {
        digest.to_string()
    }
}

impl TryFrom<String> for Digest {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        let digits: Option<Vec<u32>> = text.trim().chars().map(|digit| digit.to_digit(16)).collect();
        let digits = digits.filter(|digits| digits.len() == 64).ok_or("expected 64 hexadecimal digits")?;
        Ok(Self(std::array::from_fn(|byte| (16 * digits[2 * byte] + digits[2 * byte + 1]) as u8)))
    }
}

/// Which weights are wanted, and where to get them.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Source {
    /// No file with another digest is used.
    pub digest: Digest,
    /// A folder with `model.safetensors`, or that file itself. With it, nothing is downloaded.
    pub local: Option<PathBuf>,
    /// The Hugging Face cache.
    pub cache: PathBuf,
    /// The server to download from; `None` when offline.
    pub endpoint: Option<String>,
}

impl Source {
    /// As `TURNSIGHT_BACKBONE`, `TURNSIGHT_BACKBONE_SHA256` and the variables of the Hugging Face libraries say.
    pub fn from_env() -> Result<Self, Error> {
        let variable = |name: &str| std::env::var_os(name).filter(|value| !value.is_empty());
        let text = |name: &str| variable(name).map(|value| value.to_string_lossy().into_owned());
        let home = std::env::home_dir().unwrap_or_default();
        let path = |name: &str| {
            variable(name).map(PathBuf::from).map(|it| it.strip_prefix("~").map_or(it.clone(), |rest| home.join(rest)))
        };
        let caches = || path("XDG_CACHE_HOME").unwrap_or_else(|| home.join(".cache"));
        let hub = || path("HF_HOME").unwrap_or_else(|| caches().join("huggingface")).join("hub");
        let is_offline =
            text("HF_HUB_OFFLINE").is_some_and(|it| ["1", "on", "yes", "true"].contains(&&*it.to_lowercase()));
        let digest = Digest::try_from(text("TURNSIGHT_BACKBONE_SHA256").unwrap_or(SHA256.into()));
        Ok(Self {
            digest: digest.map_err(|cause| Error::BadVariable("TURNSIGHT_BACKBONE_SHA256", cause))?,
            local: path("TURNSIGHT_BACKBONE"),
            cache: path("HF_HUB_CACHE").or_else(|| path("HUGGINGFACE_HUB_CACHE")).unwrap_or_else(hub),
            endpoint: (!is_offline).then(|| text("HF_ENDPOINT").unwrap_or("https://huggingface.co".into())),
        })
    }

    fn in_cache(&self, folder: &str, name: impl ToString) -> PathBuf {
        self.cache.join(REPOSITORY).join(folder).join(name.to_string())
    }

    /// The file of weights on this machine, if there is one. Without symbolic links, a cache has it only in its snapshot.
    pub fn file(&self) -> Option<PathBuf> {
        let places = match &self.local {
            Some(local) => [local.join(FILE), local.clone()],
            None => [self.in_cache("blobs", self.digest), self.in_cache("snapshots", REVISION).join(FILE)],
        };
        places.into_iter().find(|place| place.is_file())
    }

    fn read(&self, path: &Path) -> Result<Weights, Error> {
        let unreadable = |error: io::Error| Error::Unavailable(format!("{} cannot be read ({error})", path.display()));
        let (stamp, rounded) = (kept::stamp(path).map_err(unreadable)?, self.in_cache("turnsight", self.digest));
        if let Some(weights) = kept::read(&rounded, stamp) {
            return Ok(weights);
        }
        let bytes = fs::read(path).map_err(unreadable)?;
        let weights = self.check(&bytes).and_then(|()| Weights::parse(&bytes));
        let weights = weights.map_err(|cause| Error::WrongFile(path.to_owned(), cause))?;
        // Without that file each start only takes a little longer.
        let _ = kept::write(&rounded, stamp, &weights);
        Ok(weights)
    }

    fn check(&self, bytes: &[u8]) -> Result<(), String> {
        let own = Digest::of(bytes);
        if own == self.digest { Ok(()) } else { Err(format!("its SHA-256 is {own}, not {}", self.digest)) }
    }

    /// Waits until no other program is fetching this file.
    fn lock(&self) -> io::Result<File> {
        let folder = self.cache.join(".locks").join(REPOSITORY);
        fs::create_dir_all(&folder)?;
        let lock = File::create(folder.join(format!("{}.lock", self.digest)))?;
        lock.lock().map(|()| lock)
    }

    fn store(&self, bytes: &[u8]) -> io::Result<PathBuf> {
        let (blob, snapshot) = (self.in_cache("blobs", self.digest), self.in_cache("snapshots", REVISION));
        let partial = blob.with_extension("turnsight");
        [&self.in_cache("blobs", ""), &snapshot].into_iter().try_for_each(fs::create_dir_all)?;
        let written = File::create(&partial).and_then(|mut file| file.write_all(bytes).and_then(|()| file.sync_all()));
        written.and_then(|()| fs::rename(&partial, &blob)).inspect_err(|_| drop(fs::remove_file(&partial)))?;
        // Other programs trust the link to lead to that revision's own weights.
        #[cfg(unix)]
        if self.digest.to_string() == SHA256 {
            let _ = fs::remove_file(snapshot.join(FILE));
            let _ = std::os::unix::fs::symlink(format!("../../blobs/{}", self.digest), snapshot.join(FILE));
        }
        Ok(blob)
    }

    fn fetch(&self, endpoint: &str, progress: Progress) -> Result<Weights, Error> {
        let unwritable =
            |error: io::Error| Error::Unavailable(format!("{} cannot be written ({error})", self.cache.display()));
        let _lock = self.lock().map_err(unwritable)?;
        if let Some(weights) = self.file().and_then(|path| self.read(&path).ok()) {
            return Ok(weights);
        }
        // A mirror may have the main branch alone.
        let [pinned, latest] =
            [REVISION, "main"].map(|it| format!("{}/{NAME}/resolve/{it}/{FILE}", endpoint.trim_end_matches('/')));
        let bytes = download(&pinned, &latest, |done, total| progress(done, total.unwrap_or(BYTES)));
        let bytes = bytes.and_then(|bytes| self.check(&bytes).map(|()| bytes));
        let bytes = bytes.map_err(|cause| Error::Unavailable(format!("their download failed ({cause})")))?;
        self.read(&self.store(&bytes).map_err(unwritable)?)
    }

    /// Reads the weights. If the cache lacks them, or has a damaged copy, they are downloaded first.
    pub fn load(&self, progress: Progress) -> Result<Backbone, Error> {
        let weights = match (self.file().map(|path| self.read(&path)), &self.local, &self.endpoint) {
            (None | Some(Err(_)), None, Some(endpoint)) => self.fetch(endpoint, progress),
            (Some(read), ..) => read,
            (None, Some(local), _) => Err(Error::Unavailable(format!("{} has no {FILE}", local.display()))),
            (None, None, None) => Err(Error::Unavailable("HF_HUB_OFFLINE forbids their download".into())),
        };
        weights.map(Backbone::new)
    }
}
