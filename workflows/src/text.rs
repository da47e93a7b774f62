//! Paths, numbers and counts as text.

use std::fmt::Display;
use std::path::Path;

use serde_json::Value;

/// Text with its control characters written out, so that a file name cannot steer the terminal or split a line.
pub fn printable(text: impl Display) -> String {
    let mut plain = String::new();
    for letter in text.to_string().chars() {
        if letter.is_control() { plain.extend(letter.escape_default()) } else { plain.push(letter) }
    }
    plain
}

/// Bytes that are no text become replacement characters.
pub fn path_text(path: &Path) -> String {
    path.to_string_lossy().into_owned()
}

/// A number for JSON, without the digits that widening it would invent.
pub fn number(value: f32) -> Value {
    value.to_string().parse::<f64>().map_or(Value::Null, Value::from)
}

/// "1 view", "2 views".
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
