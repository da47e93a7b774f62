//! The attribute values that graph files carry.

use std::collections::BTreeMap;
use std::fmt;

/// One attribute's value.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Value {
    /// Text, equal only to the same text.
    Symbol(String),
    /// A finite number.
    Number(f64),
}

impl fmt::Display for Value {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Symbol(text) => text.fmt(formatter),
            Self::Number(number) => number.fmt(formatter),
        }
    }
}

/// The named values of a vertex or an arc.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Attributes(BTreeMap<String, Value>);

impl Attributes {
    /// The value with this name.
    pub fn get(&self, name: &str) -> Option<&Value> {
        self.0.get(name)
    }

    /// All values, by name.
    pub fn iter(&self) -> impl Iterator<Item = (&str, &Value)> {
        self.0.iter().map(|(name, value)| (name.as_str(), value))
    }

    /// How alike two elements are: the product, over their attributes, of 1 or 0 for symbols and of
    /// `numbers(a, b)` for numbers. Where both have an attribute called `value`, it alone is compared.
    pub fn likeness(&self, other: &Self, numbers: impl Fn(f64, f64) -> f64) -> f64 {
        let compare = |a: &Value, b: &Value| match (a, b) {
            (Value::Number(a), Value::Number(b)) => numbers(*a, *b),
            _ => f64::from(a == b),
        };
        match (self.get("value"), other.get("value")) {
            (Some(a), Some(b)) => compare(a, b),
            _ if self.0.keys().eq(other.0.keys()) => {
                self.0.values().zip(other.0.values()).map(|(a, b)| compare(a, b)).product()
            }
            _ => 0.0,
        }
    }
}

impl FromIterator<(String, Value)> for Attributes {
    fn from_iter<I: IntoIterator<Item = (String, Value)>>(values: I) -> Self {
        Self(values.into_iter().collect())
    }
}
