//! Values as bytes with a checksum.

use serde::Serialize;
use serde::de::DeserializeOwned;

fn checksum(context: &[u8], content: &[u8]) -> [u8; 4] {
    let mut hasher = crc32fast::Hasher::new();
    hasher.update(context);
    hasher.update(content);
    hasher.finalize().to_le_bytes()
}

/// The value in postcard's format, then the CRC-32 of `context` and those bytes.
pub(super) fn pack(value: &impl Serialize, context: &[u8]) -> Vec<u8> {
    let mut bytes = postcard::to_stdvec(value).expect("model values have known lengths");
    bytes.extend(checksum(context, &bytes));
    bytes
}

pub(super) fn unpack<T: DeserializeOwned>(bytes: &[u8], context: &[u8]) -> Option<T> {
    let (content, stored) = bytes.split_last_chunk()?;
    (checksum(context, content) == *stored).then(|| postcard::from_bytes(content).ok())?
}
