//! Decoding, on files that the tests make.

mod heic;
mod rare;

use std::io::Cursor;

use image::codecs::png::PngEncoder;
use image::{DynamicImage, ImageEncoder, ImageFormat, Rgb, RgbImage};
use jpeg_encoder::{ColorType, Encoder};
use turnsight_images::{Error, JpegStream, Photo, standalone_jpeg};

const COLOURS: [[u8; 3]; 4] = [[200, 40, 40], [40, 180, 60], [40, 60, 200], [230, 220, 90]];

/// Four quarters, in reading order.
fn card(width: u32, height: u32) -> RgbImage {
    RgbImage::from_fn(width, height, |x, y| Rgb(COLOURS[(2 * x / width + 2 * (2 * y / height)) as usize]))
}

fn encoded(image: impl Into<DynamicImage>, format: ImageFormat) -> Vec<u8> {
    let mut bytes = Cursor::new(Vec::new());
    image.into().write_to(&mut bytes, format).unwrap();
    bytes.into_inner()
}

fn jpeg(
    pixels: &[u8],
    [width, height]: [u16; 2],
    kind: ColorType,
    setup: impl Fn(&mut Encoder<&mut Vec<u8>>),
) -> Vec<u8> {
    let mut bytes = Vec::new();
    let mut encoder = Encoder::new(&mut bytes, 95);
    setup(&mut encoder);
    encoder.encode(pixels, width, height, kind).unwrap();
    bytes
}

#[track_caller]
fn assert_quarters(bytes: &[u8], expected: [[u8; 3]; 4]) -> Photo {
    let photo = Photo::read(bytes).unwrap();
    let pixels = photo.pixels();
    let found = [0, 1, 2, 3].map(|quarter| {
        pixels[((1 + quarter % 2 * 2) * pixels.width() / 4, (1 + quarter / 2 * 2) * pixels.height() / 4)]
    });
    assert!(found.as_flattened().iter().zip(expected.as_flattened()).all(|(a, b)| a.abs_diff(*b) <= 5), "{found:?}");
    photo
}

fn samples() -> Vec<Vec<u8>> {
    use ImageFormat::*;
    [Jpeg, Png, WebP, Bmp, Tiff, Gif, Pnm].map(|format| encoded(card(64, 48), format)).into()
}

#[test]
fn every_format_gives_the_same_colours() {
    let image = card(64, 48);
    let inks: Vec<u8> =
        image.pixels().flat_map(|&Rgb([red, green, blue])| [255 - red, 255 - green, 255 - blue, 0]).collect();
    let mut palette = Vec::new();
    let mut encoder = png::Encoder::new(&mut palette, 2, 2);
    encoder.set_color(png::ColorType::Indexed);
    encoder.set_palette(COLOURS.as_flattened());
    encoder.write_header().unwrap().write_image_data(&[0, 1, 2, 3]).unwrap();
    let others = [
        palette,
        encoded(DynamicImage::from(image.clone()).into_rgb16(), ImageFormat::Png),
        jpeg(&image, [64, 48], ColorType::Rgb, |encoder| encoder.set_progressive(true)),
        jpeg(&inks, [64, 48], ColorType::Cmyk, |_| {}),
        jpeg(&inks, [64, 48], ColorType::CmykAsYcck, |_| {}),
        [encoded(image, ImageFormat::Jpeg), encoded(RgbImage::new(8, 8), ImageFormat::Jpeg)].concat(),
    ];
    for bytes in samples().into_iter().chain(others) {
        assert!(assert_quarters(&bytes, COLOURS).mask().is_none());
    }
    assert_quarters(&jpeg(&[90; 64], [8, 8], ColorType::Luma, |_| {}), [[90; 3]; 4]);
}

#[test]
fn all_eight_orientations_are_applied_at_both_sizes() {
    let orders = [
        [0, 1, 2, 3],
        [1, 0, 3, 2],
        [3, 2, 1, 0],
        [2, 3, 0, 1],
        [0, 2, 1, 3],
        [2, 0, 3, 1],
        [3, 1, 2, 0],
        [1, 3, 0, 2],
    ];
    for (order, tag) in orders.into_iter().zip(1..) {
        for width in [64, 3200] {
            let exif = [&b"Exif\0\0MM\0*\0\0\0\x08\0\x01\x01\x12\0\x03\0\0\0\x01\0"[..], &[tag], &[0; 6]].concat();
            let bytes = jpeg(&card(width, 256), [width as u16, 256], ColorType::Rgb, |encoder| {
                encoder.add_app_segment(1, &exif).unwrap()
            });
            let photo = assert_quarters(&bytes, order.map(|quarter| COLOURS[quarter]));
            assert_eq!(photo.size(), if tag > 4 { [256, width] } else { [width, 256] });
            assert!(photo.pixels().width().max(photo.pixels().height()) <= Photo::WORKING_SIDE as usize);
        }
    }
}

#[test]
fn display_p3_becomes_srgb() {
    // sRGB's pure red is (234, 51, 35) in Display P3.
    let (profile, red) = (moxcms::ColorProfile::new_display_p3().encode().unwrap(), [234, 51, 35].repeat(64));
    let mut png = Vec::new();
    let mut encoder = PngEncoder::new(&mut png);
    encoder.set_icc_profile(profile.clone()).unwrap();
    encoder.write_image(&red, 8, 8, image::ExtendedColorType::Rgb8).unwrap();
    assert_quarters(&png, [[255, 0, 0]; 4]);
    let photo =
        Photo::read(&jpeg(&red, [8, 8], ColorType::Rgb, |encoder| encoder.add_icc_profile(&profile).unwrap())[..])
            .unwrap();
    assert!(matches!(photo.pixels()[(4, 4)], [250..=255, 0..15, 0..15]));
}

#[test]
fn only_a_real_alpha_channel_is_a_mask() {
    let with_alpha = |alpha: fn(u32) -> u8| {
        Photo::read(&encoded(image::RgbaImage::from_fn(4, 1, |x, _| [9, 9, 9, alpha(x)].into()), ImageFormat::Png)[..])
            .unwrap()
    };
    let cut = with_alpha(|x| if x == 1 { 255 } else { 0 });
    assert_eq!((cut.mask().unwrap().cells(), cut.pixels()[(0, 0)]), (&[false, true, false, false][..], [255; 3]));
    for unused in [with_alpha(|_| 255), with_alpha(|_| 0)] {
        assert_eq!((unused.mask(), unused.pixels()[(0, 0)]), (None, [9; 3]));
    }
}

#[test]
fn other_formats_are_named() {
    for (header, name) in [
        (&b"\0\0\0\x18ftypavif\0\0\0\0mif1miaf"[..], "AVIF"),
        (b"II*\0\x10\0\0\0CR\x02\0", "camera raw"),
        (b"II*\0\x08\0\0\0\x01\0\x12\xc6\x01\0\x04\0\0\0\x01\x04\0\0", "camera raw"),
        (b"\xff\x0a\0\0", "JPEG XL"),
    ] {
        let message = Photo::read(header).unwrap_err().to_string();
        assert!(message.starts_with(name) && message.contains("convert it"), "{message}");
    }
    assert!(matches!(Photo::read(&b"BMW parts list, 1999"[..]), Err(Error::NotAPhoto)));
    assert!(matches!(Photo::read(&b"\0\0\0\x10ftypheic\0\0\0\0"[..]), Err(Error::Damaged(_))));
}

#[test]
fn too_many_pixels_are_refused_from_the_header() {
    let mut png = Vec::new();
    let mut writer = png::Encoder::new(&mut png, 30_000, 30_000).write_header().unwrap();
    writer.write_chunk(png::chunk::IDAT, &[0x78, 0x9c]).unwrap();
    drop(writer);
    for bytes in [&png[..], b"P6 30000 30000 255\n"] {
        assert!(matches!(Photo::read(bytes), Err(Error::TooLarge(30_000, 30_000))));
    }
}

#[test]
fn a_file_cut_in_half_is_an_error() {
    for (format, bytes) in samples().iter().enumerate() {
        assert!(matches!(Photo::read(&bytes[..bytes.len() / 2]), Err(Error::Damaged(_))), "format {format}");
    }
}

#[test]
fn camera_frames_get_their_huffman_tables() {
    let mut frame = encoded(card(64, 48), ImageFormat::Jpeg);
    let whole = frame.len();
    while let Some(at) = frame.windows(2).position(|pair| pair == [0xff, 0xc4]) {
        frame.drain(at..at + 2 + usize::from(frame[at + 3]));
    }
    assert!(frame.len() < whole);
    assert_quarters(&frame, COLOURS);
    assert_eq!(standalone_jpeg(&frame).len(), whole);
}

/// Gives its bytes a few at a time, as a pipe may.
struct Trickle<'a>(&'a [u8], fastrand::Rng);

impl std::io::Read for Trickle<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
        let most = self.1.usize(1..300).min(buffer.len());
        self.0.read(&mut buffer[..most])
    }
}

#[test]
fn a_stream_is_split_around_thumbnails_junk_and_broken_frames() {
    let plain = encoded(card(32, 16), ImageFormat::Jpeg);
    let nested = jpeg(&card(16, 16), [16, 16], ColorType::Rgb, |encoder| encoder.add_app_segment(1, &plain).unwrap());
    let stream =
        [&b"--frame\r\n\r\n"[..], &nested, b"\xff\xff", &plain[..plain.len() - 9], &plain, &plain[..100]].concat();
    for seed in 0..30 {
        let frames: Vec<_> =
            JpegStream::new(Trickle(&stream, fastrand::Rng::with_seed(seed))).map(Result::unwrap).collect();
        assert_eq!(frames, [nested.clone(), plain.clone()]);
    }
}

#[test]
fn mutated_streams_give_only_whole_frames() {
    let (mut rng, stream) = (fastrand::Rng::with_seed(1), encoded(card(32, 16), ImageFormat::Jpeg).repeat(6));
    for _ in 0..1500 {
        let mut bytes = stream.clone();
        for _ in 0..3 {
            bytes[rng.usize(..stream.len() / 2)] = *rng.choice(&[0xff, 0xd8, 0xd9, 0x00, 0xda, 0x31]).unwrap();
        }
        let frames: Vec<_> = JpegStream::new(&bytes[..]).map(Result::unwrap).collect();
        assert!(
            !frames.is_empty()
                && frames.iter().all(|frame| frame.starts_with(&[0xff, 0xd8]) && frame.ends_with(&[0xff, 0xd9]))
        );
    }
}

#[test]
fn a_reduced_photo_gives_more_detail_on_demand() {
    let pixels = turnsight_images::Raster::from_fn(1600, 40, |x, _| [(x % 2 * 255) as u8; 3]);
    let file = encoded(RgbImage::from_fn(1600, 40, |x, y| Rgb(pixels[(x as usize, y as usize)])), ImageFormat::Png);
    for photo in [Photo::read(&file[..]).unwrap(), Photo::from_raster(pixels.clone())] {
        assert!(photo.pixels().width() == 800 && photo.in_more_detail(9999).unwrap().pixels() == &pixels);
        assert!(photo.in_more_detail(800).is_none() && photo.without_detail().in_more_detail(9999).is_none());
    }
}
