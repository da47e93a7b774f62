//! The small picture that a model keeps of each view. Everything else in a model is derived from these.

use image::codecs::png::{CompressionType, FilterType, PngDecoder, PngEncoder};
use image::{DynamicImage, ExtendedColorType, ImageEncoder};
use sha2::{Digest as _, Sha256};
use turnsight_images::boxes::Bounds;
use turnsight_images::encode::jpeg;
use turnsight_images::pose::{Affine, Point};
use turnsight_images::pyramid::Pyramid;
use turnsight_images::{Photo, Raster, Rgb, colour};
use turnsight_segment::{Backdrop, Silhouette};

use super::prominence::{prominence, stands_apart, whole_frame};
use super::thing::Thing;

/// The object is reduced to at most this area, and the picture to at most this side.
pub(super) const AREA: f32 = 30_000.0;
const SIDE: f32 = 512.0;
/// The surroundings that are kept, as a share of the longer side: what a cut-out needs to be run on the picture again.
const MARGIN: f32 = 0.25;

/// An outline whose own box has this share of a drawn one is taken to be of the whole object. Boxes are drawn loosely.
pub(crate) const FILLS_BOX: f32 = 0.6;
/// A thing that is lighter than this is put on that ground, if it has none of its own.
const LIGHT: f32 = 100.0;
const DARK_GROUND: Rgb = [48; 3];

/// Identifies a photo by its pixels, whatever its file is called.
pub(crate) type Digest = [u8; 32];

pub(crate) fn digest(photo: &Photo) -> Digest {
    let pixels = photo.pixels();
    Sha256::new()
        .chain_update((pixels.width() as u32).to_le_bytes())
        .chain_update(pixels.cells().as_flattened())
        .finalize()
        .into()
}

/// The digest of a part of a photo starts with so many bytes of the photo's. The rest says where it lies.
const OF_PHOTO: usize = 28;

/// Identifies something in a photo.
pub(crate) fn digest_of_part(photo: &Photo, thing: &Thing) -> Digest {
    let (mut digest, centre) = (digest(photo), thing.shape().centre);
    for (bytes, axis) in digest[OF_PHOTO..].chunks_mut(2).zip(0..) {
        bytes.copy_from_slice(&((centre[axis] / photo.size()[axis] as f32 * f32::from(u16::MAX)) as u16).to_be_bytes());
    }
    digest
}

/// Whether a digest is of a part of a photo that lies within a thing's box. `whole` is the photo's own digest.
pub(crate) fn is_part_at(part: &Digest, (photo, whole): (&Photo, &Digest), thing: &Thing) -> bool {
    let place = |axis: usize| {
        let share = f32::from(u16::from_be_bytes([part[OF_PHOTO + 2 * axis], part[OF_PHOTO + 2 * axis + 1]]))
            / f32::from(u16::MAX);
        share * photo.size()[axis] as f32
    };
    part[..OF_PHOTO] == whole[..OF_PHOTO] && part != whole && Bounds::from(thing.bounds).contains([0, 1].map(place))
}

/// Where a picture lay in its photo. Lengths are shares of the root of the photo's area, so any resolution has the same.
#[derive(Clone, Copy)]
pub(crate) struct Placement {
    pub corner: Point,
    /// The side of one of its pixels.
    pub step: f32,
    /// The photo's longer side for its shorter.
    pub aspect: f32,
    /// Whether its outline is final: the user gave it, or it was compared with other objects' photos.
    pub is_settled: bool,
}

/// A photo that an object was learned from.
#[derive(Clone, Copy)]
pub(crate) struct Shot {
    pub digest: Digest,
    /// The side that its name gave.
    pub degrees: Option<f32>,
    /// Pictures from earlier releases have none.
    pub placement: Option<Placement>,
}

/// The root of a photo's area, in its pixels.
pub(crate) fn unit_of(photo: &Photo) -> f32 {
    (photo.pixels().cells().len() as f32).sqrt()
}

/// A photo's longer side for its shorter.
pub(crate) fn aspect_of(photo: &Photo) -> f32 {
    let [width, height] = photo.size().map(|side| side as f32);
    width.max(height) / width.min(height)
}

/// The outline of what is in a box: the cut-out's if that fills the box, and otherwise the whole box.
pub(crate) fn outline_within(photo: &Photo, bounds: Bounds) -> Option<Silhouette> {
    let (origin, size) = (bounds.low(), bounds.extent().map(|side| side.round() as usize));
    let backdrop = Backdrop::find(photo);
    let clipped =
        backdrop.objects().iter().filter_map(|it| Silhouette::new(&it.resample(origin, 1.0, size), origin, 1.0));
    let largest = clipped.max_by(|a, b| a.area().total_cmp(&b.area()));
    let whole_box = || Silhouette::new(&Raster::from_fn(size[0], size[1], |_, _| true), origin, 1.0);
    largest.filter(|it| it.bounds().iou(bounds) > FILLS_BOX).or_else(whole_box)
}

/// An object with its surroundings, and its mask.
pub(crate) struct Picture {
    pub pixels: Raster<Rgb>,
    pub silhouette: Silhouette,
    pub mask: Raster<bool>,
    /// Where it lay in its photo, if that is known.
    pub to_photo: Affine,
}

impl Picture {
    /// The most prominent object in a photo; `None` for an empty backdrop.
    pub fn of(photo: &Photo) -> Option<Self> {
        let (backdrop, size) = (Backdrop::find(photo), photo.pixels().size());
        let prominent = backdrop.objects().iter().max_by(|a, b| prominence(a, size).total_cmp(&prominence(b, size)));
        match backdrop.is_plain() || prominent.is_some_and(|thing| stands_apart(thing, size)) {
            true => Self::around(photo, prominent?),
            false => Self::around(photo, &whole_frame(size)),
        }
    }

    /// All that is opaque in a photo with an alpha channel. A light thing is put on a dark ground and a dark one on
    /// white, as a screen would show them.
    pub fn of_opaque(photo: &Photo) -> Option<Self> {
        let (pixels, mask) = (photo.pixels(), photo.mask()?);
        let inside = pixels.cells().iter().zip(mask.cells()).filter(|cell| *cell.1).map(|cell| *cell.0);
        let ground = if colour::opponent(colour::mean(inside))[0] > LIGHT { DARK_GROUND } else { [u8::MAX; 3] };
        let grounded =
            Raster::from_fn(mask.width(), mask.height(), |x, y| if mask[(x, y)] { pixels[(x, y)] } else { ground });
        let picture = Self::around(&photo.with_pixels(grounded), &Silhouette::new(mask, [0.0; 2], 1.0)?)?;
        let (width, height) = (picture.mask.width(), picture.mask.height());
        // An icon fills its file, but its edges need some ground beside them.
        let room = if picture.silhouette.is_clear_of_frame([width, height]) { 0 } else { width.max(height) / 8 };
        let padded = Raster::from_fn(width + 2 * room, height + 2 * room, |x, y| {
            let at = (x.wrapping_sub(room), y.wrapping_sub(room));
            if at.0 < width && at.1 < height { (picture.pixels[at], picture.mask[at]) } else { (ground, false) }
        });
        let to_photo = picture.to_photo.after(&Affine::grid([-(room as f32); 2], 1.0));
        Some(Self { to_photo, ..Self::new(padded.map(|cell| cell.0), padded.map(|cell| cell.1))? })
    }

    /// Where it lay in a photo of this [unit](unit_of) and [aspect](aspect_of).
    pub fn placement(&self, unit: f32, aspect: f32, is_settled: bool) -> Placement {
        let corner = self.to_photo.centre().map(|place| place / unit);
        Placement { corner, step: self.to_photo.size() / unit, aspect, is_settled }
    }

    pub fn around(photo: &Photo, silhouette: &Silhouette) -> Option<Self> {
        let size = photo.pixels().size();
        let Bounds { left, top, right, bottom } = silhouette.bounds();
        let margin = (MARGIN * (right - left).max(bottom - top)).ceil();
        Self::within(photo, silhouette, silhouette.bounds().widened(margin, size))
    }

    /// With all of its photo, so that it can be outlined anew.
    pub fn in_whole(photo: &Photo, silhouette: &Silhouette) -> Option<Self> {
        Self::within(photo, silhouette, Bounds::whole(photo.pixels().size()))
    }

    fn within(photo: &Photo, silhouette: &Silhouette, Bounds { left, top, right, bottom }: Bounds) -> Option<Self> {
        let (origin, extent) = ([left, top], [right - left, bottom - top]);
        let step = (silhouette.area() / AREA).sqrt().max(extent[0].max(extent[1]) / SIDE).max(1.0);
        let size = extent.map(|side| (side / step).round() as usize);
        let pixels = Pyramid::new(photo.pixels()).resample(origin, step, size);
        let picture = Self::new(pixels, silhouette.resample(origin, step, size))?;
        Some(Self { to_photo: Affine::grid(origin, step), ..picture })
    }

    pub fn new(pixels: Raster<Rgb>, mask: Raster<bool>) -> Option<Self> {
        Some(Self {
            silhouette: Silhouette::new(&mask, [0.0; 2], 1.0)?,
            pixels,
            mask,
            to_photo: Affine::grid([0.0; 2], 1.0),
        })
    }

    /// It as a model keeps it. Learn from what [`decode`](Self::decode) makes of that, so that a rebuild learns the same.
    pub fn encode(&self, is_lossless: bool) -> Encoded {
        let ([width, height], mut png) = (self.mask.size().map(|side| side as u32), Vec::new());
        let alphas = self.mask.cells().iter().map(|&inside| 255 * u8::from(inside));
        let with_colour = |(&[red, green, blue], alpha): (&Rgb, u8)| [red, green, blue, alpha];
        let (bytes, layout): (Vec<u8>, _) = match is_lossless {
            true => (self.pixels.cells().iter().zip(alphas).flat_map(with_colour).collect(), ExtendedColorType::Rgba8),
            false => (alphas.collect(), ExtendedColorType::L8),
        };
        PngEncoder::new_with_quality(&mut png, CompressionType::Level(3), FilterType::Up)
            .write_image(&bytes, width, height, layout)
            .expect("writing to memory cannot fail");
        Encoded { png, jpeg: (!is_lossless).then(|| jpeg(&self.pixels)) }
    }

    pub fn decode(Encoded { png, jpeg }: &Encoded) -> Option<Self> {
        let mut limits = image::Limits::default();
        (limits.max_image_width, limits.max_image_height) = (Some(2 * SIDE as u32), Some(2 * SIDE as u32));
        let png = DynamicImage::from_decoder(PngDecoder::with_limits(std::io::Cursor::new(png), limits).ok()?).ok()?;
        let (width, height) = (png.width() as usize, png.height() as usize);
        let (mask, colours) = match jpeg {
            Some(jpeg) => (png.into_luma8().into_raw(), Photo::read(&jpeg[..]).ok()?.pixels().cells().to_vec()),
            None => (png.to_rgba8().pixels().map(|pixel| pixel[3]).collect(), png.into_rgb8().as_chunks().0.to_vec()),
        };
        let pixels = Raster::new(width, height, colours)?;
        Self::new(pixels, Raster::new(width, height, mask)?.map(|&value| value >= 128))
    }
}

/// A picture in a model.
#[derive(Clone)]
pub(crate) struct Encoded {
    /// The mask. In a lossless picture, as all from format 1 are, it is the alpha channel, and the colours are here too.
    pub png: Vec<u8>,
    pub jpeg: Option<Vec<u8>>,
}
