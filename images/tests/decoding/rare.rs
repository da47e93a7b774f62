//! Valid files of a rare kind are read, or are called not supported. None is called damaged, or comes out wrong.

use image::ImageFormat;
use jpeg_encoder::{ColorType, SamplingFactor as Sampling};
use turnsight_images::{Error, Photo};

use crate::{COLOURS, assert_quarters, card, encoded, jpeg};

/// An EXIF block that asks for a quarter turn clockwise, and the quarters after it.
const EXIF: &[u8] = b"MM\0*\0\0\0\x08\0\x01\x01\x12\0\x03\0\0\0\x01\0\x06\0\0\0\0\0\0";
const TURNED: [[u8; 3]; 4] = [COLOURS[2], COLOURS[0], COLOURS[3], COLOURS[1]];

#[test]
fn jpegs_of_every_sampling_are_read_from_one_scan_or_several() {
    use Sampling::{F_1_1, F_1_2, F_1_4, F_2_1, F_2_2, F_2_4, F_4_1, F_4_2};
    for sampling in [F_1_1, F_2_1, F_1_2, F_2_2, F_4_1, F_4_2, F_1_4, F_2_4] {
        for (separate, progressive) in [(false, false), (true, false), (false, true)] {
            let bytes = jpeg(&card(96, 64), [96, 64], ColorType::Rgb, |encoder| {
                encoder.set_sampling_factor(sampling);
                // With tables of its own, the encoder writes a scan for each channel.
                encoder.set_optimized_huffman_tables(separate);
                encoder.set_progressive(progressive);
            });
            assert_quarters(&bytes, COLOURS);
        }
    }
}

#[test]
fn other_codings_of_jpeg_are_named() {
    let plain = encoded(card(64, 48), ImageFormat::Jpeg);
    let frame = plain.windows(2).position(|pair| pair == [0xff, 0xc0]).unwrap();
    for (offset, value, kind) in [
        (1, 0xc9, "arithmetic"),
        (1, 0xca, "arithmetic"),
        (1, 0xc3, "lossless"),
        (1, 0xc5, "hierarchical"),
        (4, 12, "8 bits"),
    ] {
        let mut bytes = plain.clone();
        bytes[frame + offset] = value;
        assert!(matches!(Photo::read(&bytes[..]), Err(Error::Unsupported(what)) if what.contains(kind)), "{kind}");
    }
}

#[test]
fn orientation_is_found_after_a_heading_and_after_the_pixels() {
    for exif in [EXIF.to_vec(), [b"Exif\0\0", EXIF].concat()] {
        let mut png = Vec::new();
        let mut encoder = png::Encoder::new(&mut png, 64, 48);
        encoder.set_color(png::ColorType::Rgb);
        let mut writer = encoder.write_header().unwrap();
        writer.write_image_data(&card(64, 48)).and_then(|()| writer.write_chunk(png::chunk::eXIf, &exif)).unwrap();
        drop(writer);
        assert_quarters(&png, TURNED);

        let mut webp = Vec::new();
        let mut encoder = image::codecs::webp::WebPEncoder::new_lossless(&mut webp);
        image::ImageEncoder::set_exif_metadata(&mut encoder, exif).unwrap();
        encoder.encode(&card(64, 48), 64, 48, image::ExtendedColorType::Rgb8).unwrap();
        assert_quarters(&webp, TURNED);
    }
}

/// A TIFF of 2 by 2 pixels with a palette of the card's colours, which it may not use.
fn tiff(photometric: u16, bits: u16, samples: u16, orientation: u16, pixels: &[u8]) -> Vec<u8> {
    let colour = |channel: usize, index: usize| COLOURS.get(index).map_or(0, |colour| u16::from(colour[channel]) * 257);
    let map: Vec<u8> =
        (0..3).flat_map(|channel| (0..1 << bits).flat_map(move |index| colour(channel, index).to_le_bytes())).collect();
    let (length, data) = (pixels.len() as u16, 8 + 2 + 10 * 12 + 4);
    let tags = [
        (256, 2),
        (257, 2),
        (258, bits),
        (259, 1),
        (262, photometric),
        (273, data),
        (274, orientation),
        (277, samples),
        (279, length),
    ];
    let entries =
        tags.map(|(tag, value)| [tag, 3, 1, 0, value, 0]).into_iter().chain([[320, 3, 3 << bits, 0, data + length, 0]]);
    let directory: Vec<u8> =
        [10].into_iter().chain(entries.flatten()).chain([0, 0]).flat_map(u16::to_le_bytes).collect();
    [b"II*\0\x08\0\0\0", &directory[..], pixels, &map].concat()
}

#[test]
fn tiffs_with_a_palette_are_read_and_those_in_ycbcr_named() {
    assert_quarters(&tiff(3, 8, 1, 1, &[0, 1, 2, 3]), COLOURS);
    assert_quarters(&tiff(3, 4, 1, 6, &[0x01, 0x23]), TURNED);
    assert_quarters(&tiff(3, 2, 1, 1, &[0b0001_0000, 0b1011_0000]), COLOURS);
    assert!(matches!(Photo::read(&tiff(6, 8, 3, 1, &[128; 12])[..]), Err(Error::Unsupported(_))));
}
