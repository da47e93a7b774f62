//! HEIC, as containers that are built here around streams of the 96 by 64 card. Those were made like this one:
//!
//! `ffmpeg -i card.png -vf scale=out_color_matrix=bt601:out_range=pc -pix_fmt yuv420p -colorspace smpte170m
//! -color_range pc -c:v libx265 -x265-params info=0:qp=8 full-601.hevc`

use turnsight_images::{Error, Photo};

use crate::{COLOURS, assert_quarters};

const FULL_601: &[u8] = include_bytes!("full-601.hevc");

fn boxed(name: &[u8; 4], parts: &[&[u8]]) -> Vec<u8> {
    let content = parts.concat();
    [&(content.len() as u32 + 8).to_be_bytes(), name, &content[..]].concat()
}

/// The `hvcC` box and the item's data.
fn coded(stream: &[u8]) -> (Vec<u8>, Vec<u8>) {
    let starts: Vec<usize> = memchr::memmem::find_iter(stream, &[0, 0, 1]).chain([stream.len()]).collect();
    let units =
        starts.windows(2).map(|ends| &stream[ends[0] + 3..ends[1]]).map(|unit| unit.strip_suffix(&[0]).unwrap_or(unit));
    let (sets, slices): (Vec<_>, Vec<_>) = units.partition(|unit| unit[0] >> 1 >= 32);
    let listed: Vec<u8> =
        sets.iter().flat_map(|set| [&[set[0] >> 1, 0, 1, 0, set.len() as u8], *set].concat()).collect();
    let head = [1, 1, 96, 0, 0, 0, 0, 0, 0, 0, 0, 0, 30, 240, 0, 252, 253, 248, 248, 0, 0, 15, sets.len() as u8];
    (
        boxed(b"hvcC", &[&head, &listed]),
        slices.iter().flat_map(|slice| [&(slice.len() as u32).to_be_bytes(), *slice].concat()).collect(),
    )
}

/// Item 1 is the picture. Item 2 is a grid of that one tile, as a phone's photos are grids. The `primary` one has the
/// `property`.
fn heic(stream: &[u8], primary: u8, property: &[u8]) -> Vec<u8> {
    let ((configuration, data), grid) = (coded(stream), [0, 0, 0, 0, 0, 96, 0, 64]);
    let entry = |item: u8, kind: &[u8]| boxed(b"infe", &[&[2, 0, 0, 0, 0, item, 0, 0], kind, &[0]]);
    let place = |item: u8, start: usize, length: usize| {
        [&[0, item, 0, 1, 0, 0, 0, 1][..], &(start as u32).to_be_bytes(), &(length as u32).to_be_bytes()].concat()
    };
    let own = |item: u8| if item == primary && !property.is_empty() { 3 } else { 0 };
    let size = boxed(b"ispe", &[&[0, 0, 0, 0, 0, 0, 0, 96, 0, 0, 0, 64]]);
    let associations = boxed(b"ipma", &[&[0, 0, 0, 0, 0, 0, 0, 2, 0, 1, 3, 0x81, 2, own(1), 0, 2, 2, 2, own(2)]]);
    let meta = [
        boxed(b"hdlr", &[&[0; 8], b"pict", &[0; 13]]),
        boxed(b"pitm", &[&[0, 0, 0, 0, 0, primary]]),
        boxed(b"iinf", &[&[0, 0, 0, 0, 0, 2], &entry(1, b"hvc1"), &entry(2, b"grid")]),
        boxed(b"iref", &[&[0; 4], &boxed(b"dimg", &[&[0, 2, 0, 1, 0, 1]])]),
        boxed(b"iprp", &[&boxed(b"ipco", &[&configuration, &size, property]), &associations]),
        boxed(b"iloc", &[&[1, 0, 0, 0, 0x44, 0, 0, 2], &place(1, grid.len(), data.len()), &place(2, 0, grid.len())]),
        boxed(b"idat", &[&grid, &data]),
    ];
    [boxed(b"ftyp", &[b"heic\0\0\0\0mif1heic"]), boxed(b"meta", &[&[0; 4], &meta.concat()])].concat()
}

fn nclx(transfer: u8, matrix: u8, full: bool) -> Vec<u8> {
    boxed(b"colr", &[b"nclx", &[0, 1, 0, transfer, 0, matrix, u8::from(full) << 7]])
}

#[test]
fn the_stream_gives_the_colours_unless_the_container_does() {
    for primary in [1, 2] {
        for stream in [FULL_601, include_bytes!("limited-709-10-bit.hevc")] {
            assert_eq!(assert_quarters(&heic(stream, primary, &[]), COLOURS).size(), [96, 64]);
        }
        assert_quarters(&heic(FULL_601, primary, &nclx(13, 2, true)), COLOURS);
        let overridden = Photo::read(&heic(FULL_601, primary, &nclx(13, 6, false))[..]).unwrap();
        assert!(overridden.pixels()[(9, 9)][0] > COLOURS[0][0] + 8);
    }
}

#[test]
fn mirrors_and_turns_are_those_of_the_standard() {
    for (name, value, order) in [(b"imir", 0, [2, 3, 0, 1]), (b"imir", 1, [1, 0, 3, 2]), (b"irot", 1, [1, 3, 0, 2])] {
        assert_quarters(&heic(FULL_601, 2, &boxed(name, &[&[value]])), order.map(|quarter| COLOURS[quarter]));
    }
}

#[test]
fn what_would_come_out_wrong_is_not_supported() {
    for file in [
        heic(include_bytes!("full-601-422.hevc"), 1, &[]),
        heic(FULL_601, 1, &nclx(16, 9, true)),
        heic(FULL_601, 1, &nclx(13, 8, true)),
    ] {
        assert!(matches!(Photo::read(&file[..]), Err(Error::Unsupported(_))));
    }
}
