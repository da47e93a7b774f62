//! Bytes to text.

use std::borrow::Cow;
use std::io::{self, Read};

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};

/// Decodes UTF-8, UTF-16 with its byte-order mark, or a code page such as Windows-1252, as a browser would.
pub fn decode_text(bytes: &[u8]) -> Cow<'_, str> {
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(bytes, true);
    detector.guess(None, Utf8Detection::Allow).decode(bytes).0
}

/// All that a reader gives.
///
/// # Errors
///
/// If it cannot be read, or has more than `megabytes`.
pub fn read_limited(reader: impl Read, megabytes: u64) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    if reader.take((megabytes << 20) + 1).read_to_end(&mut bytes)? as u64 > megabytes << 20 {
        return Err(io::Error::new(io::ErrorKind::InvalidData, format!("larger than the limit of {megabytes} MB")));
    }
    Ok(bytes)
}

/// A file, or stdin for `-`.
///
/// # Errors
///
/// If it cannot be opened.
pub fn open(path: &std::path::Path) -> std::io::Result<Box<dyn std::io::Read + Send>> {
    Ok(if path.as_os_str() == "-" { Box::new(std::io::stdin()) } else { Box::new(std::fs::File::open(path)?) })
}

/// All that [`open`] gives.
///
/// # Errors
///
/// If it cannot be read, or has more than so many megabytes.
pub fn read_small(path: &std::path::Path, megabytes: u64) -> std::io::Result<Vec<u8>> {
    read_limited(open(path)?, megabytes)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_is_the_same_however_it_was_saved() {
        for bytes in [&b"caf\xc3\xa9"[..], b"\xef\xbb\xbfcaf\xc3\xa9", b"\xff\xfec\0a\0f\0\xe9\0", b"caf\xe9"] {
            assert_eq!(decode_text(bytes), "café");
        }
        assert_eq!(decode_text(b"Schl\xfcssel\r\nM\xfctze\r\n"), "Schlüssel\r\nMütze\r\n");
    }
}
