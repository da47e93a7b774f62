//! The deep preset's pretrained network. A process loads it once, when it is first needed.

use std::sync::{Mutex, OnceLock, PoisonError};

use turnsight_backbone::{Backbone, Digest, Progress, Source};

use crate::error::Error;
use crate::settings::{Preset, Settings};

static LOADED: OnceLock<(Digest, Backbone)> = OnceLock::new();

/// The digest of the weights that this process has, or else would load.
pub(super) fn digest() -> Result<Digest, Error> {
    LOADED
        .get()
        .map_or_else(|| Source::from_env().map(|it| it.digest).map_err(Error::NoBackbone), |loaded| Ok(loaded.0))
}

fn load(progress: Progress) -> Result<&'static Backbone, Error> {
    static LOADING: Mutex<()> = Mutex::new(());
    let _turn = LOADING.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some((_, backbone)) = LOADED.get() {
        return Ok(backbone);
    }
    let source = Source::from_env().map_err(Error::NoBackbone)?;
    let backbone = source.load(progress).map_err(Error::NoBackbone)?;
    Ok(&LOADED.get_or_init(|| (source.digest, backbone)).1)
}

impl Preset {
    /// How many bytes would be downloaded on its first use on this machine.
    pub fn download(self) -> u64 {
        let is_missing = || Source::from_env().is_ok_and(|source| source.local.is_none() && source.file().is_none());
        if self == Self::Deep && LOADED.get().is_none() && is_missing() { turnsight_backbone::BYTES } else { 0 }
    }
}

impl Settings {
    /// Loads the preset's pretrained weights, if it has any, and downloads them if this machine lacks them. `progress` is given
    /// the bytes so far and in all, and says whether to go on. Learning and answering do this themselves, but in silence.
    pub fn prepare(&self, progress: &dyn Fn(u64, u64) -> bool) -> Result<(), Error> {
        self.backbone_with(progress).map(drop)
    }

    pub(crate) fn backbone(&self) -> Result<Option<&'static Backbone>, Error> {
        self.backbone_with(&|_, _| true)
    }

    fn backbone_with(&self, progress: Progress) -> Result<Option<&'static Backbone>, Error> {
        if self.preset != Preset::Deep {
            return Ok(None);
        }
        match (self.backbone, digest()?) {
            (Some(own), at_hand) if own != at_hand => Err(Error::OtherBackbone(own.to_string(), at_hand.to_string())),
            _ => load(progress).map(Some),
        }
    }
}
