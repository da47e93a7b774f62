//! What the formats in JSON have in common.

use serde::de::{DeserializeOwned, Error, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer};
use serde_json::Value;
use serde_json::value::RawValue;

use super::limits;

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
#[derive(Default)]
pub(super) struct Rows<'a>(Vec<&'a RawValue>);

impl<'de: 'a, 'a> Visitor<'de> for Rows<'a> {
    type Value = Self;

    fn expecting(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.write_str("a list")
    }

    fn visit_seq<A: SeqAccess<'de>>(mut self, mut list: A) -> Result<Self, A::Error> {
        while let Some(row) = list.next_element::<&RawValue>()? {
            if self.0.len() == limits::ROWS || row.get().len() as u64 > limits::MEGABYTES << 20 {
                let (rows, megabytes) = (limits::ROWS, limits::MEGABYTES);
                return Err(A::Error::custom(format!("the limit is {rows} rows of {megabytes} MB each")));
            }
            self.0.push(row);
        }
        Ok(self)
    }
}

impl<'de: 'a, 'a> Deserialize<'de> for Rows<'a> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_seq(Self::default())
    }
}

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
