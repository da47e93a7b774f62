//! HEIC. `heic-rs` parses the file and decodes the pictures; their colours and their mirroring are settled here.

use heic_rs::context::Context;
use heic_rs::hevc::{self, Frame};
use heic_rs::props::ItemProps;
use heic_rs::{ChromaFormat, MatrixCoefficients, Mirror, Nclx, PixelLayout, Transform};
use image::metadata::Orientation;
use image::{RgbImage, RgbaImage};
use moxcms::ColorProfile;

use super::{Error, MAX_PIXELS, Stored, check_size, damaged, profile};

/// Codes of ITU-T H.273: the transfer functions of HDR, and two wide sets of primaries.
const HIGH_RANGE: [u16; 2] = [16, 18];
const BT_2020: u16 = 9;
const DISPLAY_P3: u16 = 12;

fn failed(error: heic_rs::Error) -> Error {
    match error {
        heic_rs::Error::Unsupported(what) => Error::Unsupported(format!("this kind of HEIC ({what})")),
        other => damaged(other),
    }
}

fn coded(context: &Context, item: u32) -> heic_rs::Result<Frame> {
    let other_codec = heic_rs::Error::Unsupported("its picture is not HEVC");
    let is_hevc = context.meta.item(item).is_some_and(|info| info.item_type == *b"hvc1");
    let configuration =
        context.props(item)?.hvcc.ok_or(if is_hevc { heic_rs::Error::MissingBox("hvcC") } else { other_codec })?;
    let (sets, data) = (configuration.parameter_sets(), context.item_data(item)?);
    // The decoder takes these on, and gets them wrong.
    if matches!(hevc::probe(&sets)?.chroma, ChromaFormat::Yuv422 | ChromaFormat::Yuv444) {
        return Err(heic_rs::Error::Unsupported("4:2:2 or 4:4:4 colours"));
    }
    let frame = hevc::decode_still(&sets, &configuration.split_nals(&data)?)?;
    frame.validate().map(|()| frame)
}

/// A picture, or a grid of them.
fn frame(context: &Context, item: u32) -> heic_rs::Result<Frame> {
    let Some((grid, tiles)) = context.grid(item)? else { return coded(context, item) };
    let tiles: Vec<Frame> = tiles.iter().map(|&tile| coded(context, tile)).collect::<Result<_, _>>()?;
    heic_rs::grid::compose(&grid, &tiles, MAX_PIXELS)
}

/// The container's colours, or else the stream's. `properties` are the picture's, and those of a grid's first tile.
fn colours(properties: &[ItemProps]) -> heic_rs::Result<Nclx> {
    let sets = properties.iter().find_map(|it| it.hvcc.as_ref()).map(|it| it.parameter_sets()).unwrap_or_default();
    let in_stream = super::hevc::colours(&sets);
    let mut colours = properties.iter().find_map(|it| it.nclx).unwrap_or(in_stream);
    colours.matrix =
        match [colours.matrix, in_stream.matrix].into_iter().find(|&it| it != MatrixCoefficients::Unspecified) {
            // A matrix that is not given is JPEG's, as is nearly that of code 4.
            None | Some(MatrixCoefficients::Other(4)) => MatrixCoefficients::Bt601,
            Some(MatrixCoefficients::Other(_)) => return Err(heic_rs::Error::Unsupported("a rare colour matrix")),
            Some(matrix) => matrix,
        };
    if HIGH_RANGE.contains(&colours.transfer) {
        Err(heic_rs::Error::Unsupported("HDR without a plain picture"))
    } else {
        Ok(colours)
    }
}

/// ISO/IEC 23008-12 has 0 exchange top and bottom, and `heic-rs` left and right.
fn corrected(transform: Transform) -> Transform {
    match transform {
        Transform::Mirror(Mirror::LeftRight) => Transform::Mirror(Mirror::TopBottom),
        Transform::Mirror(Mirror::TopBottom) => Transform::Mirror(Mirror::LeftRight),
        other => other,
    }
}

fn picture(context: &Context) -> heic_rs::Result<(heic_rs::Image, Option<ColorProfile>)> {
    let item = context.meta.primary;
    let tile = context.grid(item)?.and_then(|(_, tiles)| tiles.first().copied());
    let properties: Vec<_> =
        [item].into_iter().chain(tile).map(|item| context.props(item)).collect::<Result<_, _>>()?;
    let (colours, alpha) =
        (colours(&properties)?, context.alpha_item(item)?.map(|alpha| frame(context, alpha)).transpose()?);
    let layout = if alpha.is_some() { PixelLayout::Rgba8 } else { PixelLayout::Rgb8 };
    let image = heic_rs::color::convert(&frame(context, item)?, alpha.as_ref(), colours, layout, MAX_PIXELS, None)?;
    let profile = properties.iter().find_map(|it| profile::parse(it.icc?)).or_else(|| match colours.primaries {
        BT_2020 => Some(ColorProfile::new_bt2020()),
        DISPLAY_P3 => Some(ColorProfile::new_display_p3()),
        _ => None,
    });
    let transforms: Vec<_> = properties[0].transforms.iter().copied().map(corrected).collect();
    Ok((heic_rs::transform::apply_all(image, &transforms)?, profile))
}

pub(super) fn decode(bytes: &[u8]) -> Result<Stored, Error> {
    let context = Context::open(bytes).map_err(failed)?;
    let size = context.props(context.meta.primary).and_then(|it| context.coded_size(context.meta.primary, &it));
    size.map_err(failed).and_then(|(width, height)| check_size(width, height, 8))?;
    let (heic_rs::Image { data, width, height, layout }, profile) = picture(&context).map_err(failed)?;
    let image = match layout.has_alpha() {
        true => RgbaImage::from_raw(width, height, data).map(Into::into),
        false => RgbImage::from_raw(width, height, data).map(Into::into),
    };
    let image = image.filter(|_| width.min(height) > 0).ok_or_else(|| damaged("pixels are missing"))?;
    // The container has turned the picture. The EXIF tag only repeats that.
    Ok(Stored { image, size: [width, height], orientation: Orientation::NoTransforms, profile })
}
