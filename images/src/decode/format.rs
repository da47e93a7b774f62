//! Telling formats apart by content.

use std::io::Read;
use std::path::Path;

use image::ImageFormat;

use super::{Error, tiff};

/// How much of a file is needed to name its format.
pub(super) const HEADER_BYTES: u64 = 1024;

const PHOTO_EXTENSIONS: [&str; 14] =
    ["jpg", "jpeg", "jpe", "jfif", "mpo", "png", "webp", "bmp", "tif", "tiff", "gif", "ppm", "heic", "heif"];

#[derive(Clone, Copy)]
pub(super) enum Format {
    Jpeg,
    Heic,
    Tiff,
    Other(ImageFormat),
}

/// Whether a file found in a folder is meant as a photo: its content is of a picture format, even one that is
/// not read, or its extension is a photo's. Such a file deserves an error if it cannot be read.
pub fn is_photo(path: &Path) -> bool {
    let extension = path.extension().unwrap_or_default();
    if PHOTO_EXTENSIONS.iter().any(|known| extension.eq_ignore_ascii_case(known)) {
        return true;
    }
    let mut header = Vec::new();
    let read = std::fs::File::open(path).and_then(|file| file.take(HEADER_BYTES).read_to_end(&mut header));
    read.is_ok() && !matches!(identify(&header), Err(Error::NotAPhoto | Error::Empty))
}

pub(super) fn identify(header: &[u8]) -> Result<Format, Error> {
    let at = |place: usize, magic: &[u8]| header.get(place..).is_some_and(|rest| rest.starts_with(magic));
    let unsupported = |name: &str| Err(Error::Unsupported(name.to_owned()));
    let raw = || unsupported("camera raw");
    match header {
        [] => Err(Error::Empty),
        [0xff, 0xd8, 0xff, ..] => Ok(Format::Jpeg),
        _ if at(0, b"\x89PNG") => Ok(Format::Other(ImageFormat::Png)),
        _ if at(0, b"RIFF") && at(8, b"WEBP") => Ok(Format::Other(ImageFormat::WebP)),
        _ if at(0, b"GIF87a") || at(0, b"GIF89a") => Ok(Format::Other(ImageFormat::Gif)),
        _ if at(0, b"BM") && at(15, &[0; 3]) => Ok(Format::Other(ImageFormat::Bmp)),
        [b'P', b'1'..=b'7', space, rest @ ..] if space.is_ascii_whitespace() => match rest.trim_ascii_start() {
            [b'0'..=b'9' | b'#', ..] | [b'W', b'I', b'D', ..] => Ok(Format::Other(ImageFormat::Pnm)),
            _ => Err(Error::NotAPhoto),
        },
        [b'I', b'I', 42 | 43, 0, ..] | [b'M', b'M', 0, 42 | 43, ..] => {
            if at(8, b"CR") || tiff::is_raw(header) {
                raw()
            } else {
                Ok(Format::Tiff)
            }
        }
        _ if [&b"IIRO"[..], b"IIRS", b"MMOR", b"IIU\0", b"FUJIFILMCCD"].iter().any(|magic| at(0, magic)) => raw(),
        _ if at(4, b"ftyp") => {
            let brands = &header[8..usize::from(header[3]).clamp(8, header.len())];
            let has = |names: &[&[u8]]| brands.chunks(4).any(|brand| names.contains(&brand));
            match () {
                () if has(&[b"avif", b"avis"]) => unsupported("AVIF"),
                () if has(&[b"crx "]) => raw(),
                () if has(&[b"heic", b"heix", b"mif1", b"msf1"]) => Ok(Format::Heic),
                () => Err(Error::NotAPhoto),
            }
        }
        _ if at(0, b"\xff\x0a") || at(4, b"JXL ") => unsupported("JPEG XL"),
        _ if at(4, b"jP  ") => unsupported("JPEG 2000"),
        _ if at(0, b"8BPS") => unsupported("Photoshop's format"),
        _ => Err(Error::NotAPhoto),
    }
}
