//! The networks that presets are made of. A process loads each once, when it is first needed.

use std::any::Any;
use std::collections::HashMap;
use std::sync::{LazyLock, Mutex, PoisonError};

use serde::{Deserialize, Serialize};
use turnsight_backbone::{Backbone, Digest, Dinov2, MobileNet, Pretrained, Published, Sam, Source};

use super::built_in::BuiltIn;
use crate::error::{Error, Warning};
use crate::settings::{Preset, Settings};

static LOADED: LazyLock<Mutex<HashMap<Digest, &'static (dyn Any + Send + Sync)>>> = LazyLock::new(Mutex::default);

/// How far the download of a network has come.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Download {
    /// The network's name on huggingface.co.
    pub name: &'static str,
    /// The bytes so far.
    pub done: u64,
    /// The bytes in all.
    pub total: u64,
}

/// It says whether to go on.
type Progress<'a> = &'a dyn Fn(Download) -> bool;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Network {
    BuiltIn,
    MobileNet,
    Dinov2,
}

impl Network {
    fn published(self) -> Option<&'static Published> {
        match self {
            Self::BuiltIn => None,
            Self::MobileNet => Some(MobileNet::PUBLISHED),
            Self::Dinov2 => Some(Dinov2::PUBLISHED),
        }
    }

    fn drawn_scatter(self) -> &'static [u8] {
        match self {
            Self::BuiltIn => include_bytes!("../../weights/built-in.scatter"),
            Self::MobileNet => include_bytes!("../../weights/mobilenet.scatter"),
            Self::Dinov2 => include_bytes!("../../weights/dinov2.scatter"),
        }
    }

    fn backbone(self, own: Option<Digest>, progress: Progress) -> Result<&'static dyn Backbone, Error> {
        Ok(match self {
            Self::BuiltIn => &BuiltIn,
            Self::MobileNet => load::<MobileNet>(own, progress)?,
            Self::Dinov2 => load::<Dinov2>(own, progress)?,
        })
    }
}

/// The SHA-256 of each file of pretrained weights that a model was learned with.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Digests {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub mobilenetv4: Option<Digest>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub dinov2: Option<Digest>,
}

impl Digests {
    /// Those of the weights that this process would load for some networks.
    pub fn at_hand(networks: &[Network]) -> Self {
        let digest = |network: Network| {
            let published = network.published().filter(|_| networks.contains(&network))?;
            Source::from_env(published).map(|it| it.digest).or(Digest::try_from(published.sha256.to_owned())).ok()
        };
        Self { mobilenetv4: digest(Network::MobileNet), dinov2: digest(Network::Dinov2) }
    }

    fn of(&self, network: Network) -> Option<Digest> {
        match network {
            Network::BuiltIn => None,
            Network::MobileNet => self.mobilenetv4,
            Network::Dinov2 => self.dinov2,
        }
    }
}

fn loaded<N: Any>(digest: Digest) -> Option<&'static N> {
    LOADED.lock().unwrap_or_else(PoisonError::into_inner).get(&digest).and_then(|&network| network.downcast_ref())
}

/// `own` is the digest that the model asks for.
fn load<N: Pretrained + Any + Send + Sync>(own: Option<Digest>, progress: Progress) -> Result<&'static N, Error> {
    static LOADING: Mutex<()> = Mutex::new(());
    if let Some(network) = own.and_then(loaded) {
        return Ok(network);
    }
    let source = Source::from_env(N::PUBLISHED).map_err(Error::NoBackbone)?;
    if let Some(own) = own.filter(|&own| own != source.digest) {
        return Err(Error::OtherBackbone(N::PUBLISHED, own, source.digest));
    }
    let _turn = LOADING.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some(network) = loaded(source.digest) {
        return Ok(network);
    }
    let network = source.load::<N>(&|done, total| progress(Download { name: N::PUBLISHED.name, done, total }));
    let network: &'static N = Box::leak(Box::new(network.map_err(Error::NoBackbone)?));
    LOADED.lock().unwrap_or_else(PoisonError::into_inner).insert(source.digest, network);
    Ok(network)
}

fn is_missing(source: &Source) -> bool {
    source.local.is_none() && source.file().is_none()
}

impl Preset {
    /// How many bytes would be downloaded on its first use on this machine.
    pub fn download(self) -> u64 {
        let sources = self.recipe().networks().filter_map(Network::published);
        let sources =
            sources.chain(self.recipe().segments.then_some(Sam::PUBLISHED)).filter_map(|it| Source::from_env(it).ok());
        sources.filter(is_missing).map(|source| source.published.bytes).sum()
    }

    /// The preset of a new model for which none was named: the default one, whose weights it [prepares](Settings::prepare).
    /// If they cannot be had, it is the offline one, and the warning says why.
    ///
    /// # Errors
    ///
    /// If the download is stopped, or the environment names weights that are not there.
    pub fn for_new_model(progress: &dyn Fn(Download) -> bool) -> Result<(Self, Option<Warning>), Error> {
        let is_named = |published| Source::from_env(published).is_ok_and(|source| source.local.is_some());
        match Settings::default().prepare(progress) {
            Err(Error::NoBackbone(turnsight_backbone::Error::Unavailable(published, cause)))
                if !is_named(published) =>
            {
                Ok((Self::Offline, Some(Warning::Offline(cause))))
            }
            prepared => prepared.map(|()| (Self::default(), None)),
        }
    }
}

impl Settings {
    /// Loads the preset's pretrained weights, if it has any, and downloads those that this machine lacks. `progress` says
    /// whether to go on. Learning and answering do this themselves, but in silence.
    ///
    /// # Errors
    ///
    /// If some cannot be had, or are not those that the model was learned with.
    pub fn prepare(&self, progress: &dyn Fn(Download) -> bool) -> Result<(), Error> {
        self.recipe().networks().try_for_each(|it| it.backbone(self.networks.of(it), progress).map(drop))?;
        // Most questions need no segmenter, so one that is at hand is loaded only when it is needed.
        if self.recipe().segments && is_missing(&Source::from_env(Sam::PUBLISHED).map_err(Error::NoBackbone)?) {
            load::<Sam>(None, progress)?;
        }
        Ok(())
    }

    /// SAM, if the recipe has it. The model keeps the outlines that it drew, and so does not depend on its weights.
    pub(crate) fn segmenter(&self) -> Result<Option<&'static Sam>, Error> {
        self.recipe().segments.then(|| load(None, &|_| true)).transpose()
    }

    /// All of the recipe's backbones.
    pub(crate) fn backbones(&self) -> Result<Vec<&'static dyn Backbone>, Error> {
        (0..self.recipe().backbones.len()).map(|number| self.backbone(number)).collect()
    }

    /// How drawn things vary under the backbone with this number; `None` if it has other weights than the published ones.
    pub(crate) fn drawn_scatter(&self, number: usize) -> Option<&'static [u8]> {
        let network = self.recipe().backbones[number].network;
        let digests = self.networks.of(network).zip(network.published());
        digests.is_none_or(|(own, published)| own.to_string() == published.sha256).then(|| network.drawn_scatter())
    }

    /// One of the recipe's backbones, by its number.
    pub(crate) fn backbone(&self, number: usize) -> Result<&'static dyn Backbone, Error> {
        let network = self.recipe().backbones[number].network;
        network.backbone(self.networks.of(network), &|_| true)
    }
}
