//! Where the weights are: in a folder that the user names, or in the Hugging Face cache, laid out as other programs expect it.

use std::fs::{self, File, TryLockError};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use crate::digest::Digest;
use crate::download::{Download, Failure};
use crate::error::Error;
use crate::interface::{Pretrained, Published};
use crate::kept;
use crate::tensors::Tensors;

const FILE: &str = "model.safetensors";
/// Another program's download is looked at this often, and is given up after so many looks at which it has not grown.
const PAUSE: Duration = Duration::from_millis(50);
const IDLE_LOOKS: u32 = 800;

/// It is given the bytes that were downloaded and their total, and says whether to go on.
pub type Progress<'a> = &'a dyn Fn(u64, u64) -> bool;

/// Which weights are wanted, and where to get them.
#[derive(Clone)]
#[non_exhaustive]
pub struct Source {
    /// Whose they are.
    pub published: &'static Published,
    /// No file with another digest is used.
    pub digest: Digest,
    /// A folder with `model.safetensors`, or that file itself. With it, nothing is downloaded.
    pub local: Option<PathBuf>,
    /// The Hugging Face cache.
    pub cache: PathBuf,
    /// The server to download from; `None` when offline.
    pub endpoint: Option<String>,
    /// What that server is told of the user.
    pub token: Option<String>,
}

impl std::fmt::Debug for Source {
    /// Without the token.
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.debug_struct("Source").field("name", &self.published.name).finish_non_exhaustive()
    }
}

impl Source {
    /// As the network's own [variables](Published::variable) and those of the Hugging Face libraries say.
    ///
    /// # Errors
    ///
    /// If a digest is not one.
    pub fn from_env(published: &'static Published) -> Result<Self, Error> {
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
        let other = format!("{}_SHA256", published.variable);
        let digest = Digest::try_from(text(&other).unwrap_or(published.sha256.into()));
        Ok(Self {
            published,
            digest: digest.map_err(|cause| Error::BadVariable(other, cause))?,
            local: path(published.variable),
            cache: path("HF_HUB_CACHE").or_else(|| path("HUGGINGFACE_HUB_CACHE")).unwrap_or_else(hub),
            endpoint: (!is_offline).then(|| text("HF_ENDPOINT").unwrap_or("https://huggingface.co".into())),
            token: text("HF_TOKEN").map(|token| token.trim().to_owned()),
        })
    }

    fn repository(&self) -> String {
        format!("models--{}", self.published.name.replace('/', "--"))
    }

    fn in_cache(&self, folder: &str, name: impl ToString) -> PathBuf {
        self.cache.join(self.repository()).join(folder).join(name.to_string())
    }

    fn snapshot(&self) -> PathBuf {
        self.in_cache("snapshots", self.published.revision)
    }

    /// The start of a download, under the name at which `huggingface_hub` takes it up too.
    fn partial(&self) -> PathBuf {
        self.in_cache("blobs", format!("{}.incomplete", self.digest))
    }

    fn unavailable(&self, cause: impl Into<String>) -> Error {
        Error::Unavailable(self.published, cause.into())
    }

    fn unwritable(&self, error: io::Error) -> Error {
        self.unavailable(format!("{} cannot be written ({error})", self.cache.display()))
    }

    /// The file of weights on this machine, if there is one. Without symbolic links, a cache has it only in its snapshot.
    pub fn file(&self) -> Option<PathBuf> {
        let places = match &self.local {
            Some(local) => [local.join(FILE), local.clone()],
            None => [self.in_cache("blobs", self.digest), self.snapshot().join(FILE)],
        };
        places.into_iter().find(|place| place.is_file())
    }

    fn check(&self, bytes: &[u8]) -> Result<(), String> {
        let own = Digest::of(bytes);
        if own == self.digest { Ok(()) } else { Err(format!("its SHA-256 is {own}, not {}", self.digest)) }
    }

    fn read<N: Pretrained>(&self, path: &Path) -> Result<N, Error> {
        let unreadable = |error: io::Error| self.unavailable(format!("{} cannot be read ({error})", path.display()));
        let (stamp, prepared) = (kept::stamp(path).map_err(unreadable)?, self.in_cache("turnsight", self.digest));
        if let Some(weights) = kept::read(&prepared, stamp) {
            return Ok(weights);
        }
        let bytes = fs::read(path).map_err(unreadable)?;
        let weights = self.check(&bytes).and_then(|()| N::parse(&Tensors::parse(&bytes)?));
        let weights = weights.map_err(|cause| Error::WrongFile(self.published, path.to_owned(), cause))?;
        // Without that file each start only takes a little longer.
        let _ = kept::write(&prepared, stamp, &weights);
        Ok(weights)
    }

    /// Waits until no other program is fetching this file.
    fn lock(&self, progress: Progress) -> Result<File, Error> {
        let folder = self.cache.join(".locks").join(self.repository());
        let lock =
            fs::create_dir_all(&folder).and_then(|()| File::create(folder.join(format!("{}.lock", self.digest))));
        let (lock, mut done, mut idle) = (lock.map_err(|error| self.unwritable(error))?, 0, 0);
        while idle < IDLE_LOOKS {
            match lock.try_lock() {
                Ok(()) => return Ok(lock),
                Err(TryLockError::Error(error)) => return Err(self.unwritable(error)),
                Err(TryLockError::WouldBlock) => std::thread::sleep(PAUSE),
            }
            let now = self.partial().metadata().map_or(done, |file| file.len());
            (done, idle) = (now, if now == done { idle + 1 } else { 0 });
            if !progress(done, self.published.bytes.max(done)) {
                return Err(Error::Stopped(self.published));
            }
        }
        Err(self.unavailable("another program's download of them has stalled"))
    }

    /// Gives the official weights the names under which other programs look for them.
    fn publish(&self, blob: &Path) -> io::Result<()> {
        let (link, main) = (self.snapshot().join(FILE), self.in_cache("refs", "main"));
        [self.snapshot(), self.in_cache("refs", "")].iter().try_for_each(fs::create_dir_all)?;
        let _ = fs::remove_file(&link);
        #[cfg(unix)]
        std::os::unix::fs::symlink(Path::new("../../blobs").join(blob.file_name().unwrap_or_default()), link)?;
        #[cfg(not(unix))]
        fs::hard_link(blob, link)?;
        File::create_new(main)?.write_all(self.published.revision.as_bytes())
    }

    /// Downloads what the cache lacks of the file, and gives its place. A start that proves wrong is fetched again.
    fn download(&self, endpoint: &str, progress: Progress) -> Result<PathBuf, Error> {
        let Published { name, revision, bytes, sha256, .. } = *self.published;
        let download = Download {
            // A mirror may have the main branch alone.
            addresses: [revision, "main"]
                .map(|it| format!("{}/{name}/resolve/{it}/{FILE}", endpoint.trim_end_matches('/'))),
            token: self.token.as_deref(),
            progress: &|done, total| progress(done, total.unwrap_or(bytes)),
        };
        let (partial, blob) = (self.partial(), self.in_cache("blobs", self.digest));
        let unwritable = |error| self.unwritable(error);
        let failed = |cause| self.unavailable(format!("their download failed ({cause})"));
        let is_resumed = partial.metadata().is_ok_and(|file| file.len() > 0);
        fs::create_dir_all(self.in_cache("blobs", "")).map_err(unwritable)?;
        match download.complete(&mut File::options().create(true).append(true).open(&partial).map_err(unwritable)?) {
            Err(Failure::Stopped) => return Err(Error::Stopped(self.published)),
            Err(Failure::Failed(cause)) => return Err(failed(cause)),
            Ok(()) => {}
        }
        if let Err(cause) = self.check(&fs::read(&partial).map_err(unwritable)?) {
            fs::remove_file(&partial).map_err(unwritable)?;
            return if is_resumed { self.download(endpoint, progress) } else { Err(failed(cause)) };
        }
        fs::rename(&partial, &blob).map_err(unwritable)?;
        if self.digest.to_string() == sha256 {
            // It fails where another program has named the main branch already, and this one needs no names.
            let _ = self.publish(&blob);
        }
        Ok(blob)
    }

    fn fetch<N: Pretrained>(&self, endpoint: &str, progress: Progress) -> Result<N, Error> {
        let _lock = self.lock(progress)?;
        match self.file().map(|path| self.read::<N>(&path)) {
            Some(Ok(weights)) => Ok(weights),
            _ => self.read::<N>(&self.download(endpoint, progress)?),
        }
    }

    /// Reads the weights. If the cache lacks them, or has a damaged copy, they are downloaded first.
    ///
    /// # Errors
    ///
    /// If they cannot be had, or `progress` stops the download. What was downloaded so far is kept for the next try.
    pub fn load<N: Pretrained>(&self, progress: Progress) -> Result<N, Error> {
        match (self.file().map(|path| self.read::<N>(&path)), &self.local, &self.endpoint) {
            (None | Some(Err(_)), None, Some(endpoint)) => self.fetch::<N>(endpoint, progress),
            (Some(read), ..) => read,
            (None, Some(local), _) => Err(self.unavailable(format!("{} has no {FILE}", local.display()))),
            (None, None, None) => Err(self.unavailable("HF_HUB_OFFLINE forbids their download")),
        }
    }
}
