//! Bytes to text, as editors save it.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

use super::{Error, malformed};

/// Decodes UTF-8 or UTF-16, with or without a byte-order mark, or the encoding an XML declaration names.
///
/// ```
/// assert_eq!(turnsight_graphs::file::decode_text(b"\xff\xfeo\0k\0").unwrap(), "ok");
/// ```
pub fn decode_text(bytes: &[u8]) -> Result<String, Error> {
    let unmarked = match bytes {
        [1..=127, 0, ..] => UTF_16LE,
        [0, 1..=127, ..] => UTF_16BE,
        _ => declared(bytes).unwrap_or(UTF_8),
    };
    let (text, encoding, damaged) = unmarked.decode(bytes);
    if damaged {
        let line = text.split(char::REPLACEMENT_CHARACTER).next().map_or(0, |head| head.matches('\n').count()) + 1;
        return Err(malformed(
            format!("line {line}"),
            format!("not valid {}; save the file as UTF-8", encoding.name()),
        ));
    }
    Ok(text.into_owned())
}

fn declared(bytes: &[u8]) -> Option<&'static Encoding> {
    let declaration = bytes.strip_prefix(b"<?xml")?.split(|&byte| byte == b'>').next()?;
    let name = str::from_utf8(declaration).ok()?.split_once("encoding")?.1.split(['"', '\'']).nth(1)?;
    Encoding::for_label(name.as_bytes()).filter(|encoding| encoding.is_ascii_compatible())
}
