//! The chunks of a PNG that its decoder passes over, or reads only before the pixels.

/// The keyword of the text chunk in the PNGs that Turnsight writes.
pub const NOTE_KEYWORD: &str = "Turnsight";

/// The content of each chunk of a kind.
pub(super) fn named<'a>(png: &'a [u8], wanted: &'a [u8; 4]) -> impl Iterator<Item = &'a [u8]> {
    let mut rest = png.strip_prefix(b"\x89PNG\r\n\x1a\n").unwrap_or_default();
    let all = std::iter::from_fn(move || {
        let (&[a, b, c, d, ref name @ ..], after) = rest.split_first_chunk::<8>()?;
        let (content, after) = after.split_at_checked(u32::from_be_bytes([a, b, c, d]) as usize)?;
        rest = after.get(4..).unwrap_or_default();
        (name != b"IEND").then_some((name, content))
    });
    all.filter(move |chunk| chunk.0 == wanted).map(|chunk| chunk.1)
}

/// The text under [`NOTE_KEYWORD`] in a file's content, if that is a PNG which has one.
pub fn note_in(file: &[u8]) -> Option<&str> {
    let note = named(file, b"tEXt").find_map(|text| text.strip_prefix(NOTE_KEYWORD.as_bytes())?.strip_prefix(b"\0"));
    str::from_utf8(note?).ok()
}
