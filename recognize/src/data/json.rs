//! What the formats in JSON have in common.

use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::Value;
use serde_json::value::RawValue;

/// A number, also if it is in quotes.
pub(super) fn number(value: &Value) -> Option<f32> {
    let number = value.as_f64().or_else(|| value.as_str()?.trim().parse().ok())? as f32;
    number.is_finite().then_some(number)
}

pub(super) fn numbers(value: &Value) -> Option<Vec<f32>> {
    value.as_array()?.iter().map(number).collect()
}

/// An id or a label as text, the same with and without quotes.
pub(super) fn text(value: &Value) -> String {
    value.as_str().map_or_else(|| value.to_string().trim_end_matches(".0").to_owned(), str::to_owned)
}

/// The rows of a file, each parsed when it is needed, so that a large file takes little more memory than its text.
#[derive(Default, Deserialize)]
pub(super) struct Rows<'a>(#[serde(borrow)] Vec<&'a RawValue>);

impl Rows<'_> {
    pub fn values(&self) -> impl Iterator<Item = Value> {
        self.0.iter().map(|row| serde_json::from_str(row.get()).unwrap_or_default())
    }

    /// Each row with the line of `json` that it starts on.
    pub fn each<T: DeserializeOwned + Default>(&self, json: &str) -> impl Iterator<Item = (usize, T)> {
        let (mut line, mut counted) = (1, 0);
        self.0.iter().map(move |row| {
            let start = row.get().as_ptr().addr() - json.as_ptr().addr();
            line += memchr::memchr_iter(b'\n', &json.as_bytes()[std::mem::replace(&mut counted, start)..start]).count();
            (line, serde_json::from_str(row.get()).unwrap_or_default())
        })
    }
}
