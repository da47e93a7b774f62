//! The attribute values that graph files carry.

use std::collections::BTreeMap;
use std::fmt;

use serde_json::{Map, Value as Json};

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
#[derive(Clone, Debug, Default)]
pub struct Attributes {
    values: BTreeMap<String, Value>,
    /// The same as a file had them, with whole numbers, Booleans, lists and nulls, so that they are written back as such.
    pub(super) typed: Map<String, Json>,
}

impl PartialEq for Attributes {
    fn eq(&self, other: &Self) -> bool {
        self.values == other.values
    }
}

impl Attributes {
    /// Lists, objects and Booleans are compared as symbols, spelled as their JSON.
    pub(super) fn from_typed(typed: Map<String, Json>) -> Self {
        let value = |json: &Json| json.as_f64().map_or_else(|| Value::Symbol(super::id_text(json)), Value::Number);
        let values = typed.iter().filter(|(_, json)| !json.is_null()).map(|(name, json)| (name.clone(), value(json)));
        Self { values: values.collect(), typed }
    }

    /// The value with this name.
    pub fn get(&self, name: &str) -> Option<&Value> {
        self.values.get(name)
    }

    /// All values, by name.
    pub fn iter(&self) -> impl Iterator<Item = (&str, &Value)> {
        self.values.iter().map(|(name, value)| (name.as_str(), value))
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
            _ if self.values.keys().eq(other.values.keys()) => {
                self.values.values().zip(other.values.values()).map(|(a, b)| compare(a, b)).product()
            }
            _ => 0.0,
        }
    }
}

impl FromIterator<(String, Value)> for Attributes {
    fn from_iter<I: IntoIterator<Item = (String, Value)>>(values: I) -> Self {
        let values: BTreeMap<_, _> = values.into_iter().collect();
        let typed = values.iter().map(|(name, value)| match value {
            Value::Symbol(text) => (name.clone(), Json::from(text.as_str())),
            Value::Number(number) => (name.clone(), Json::from(*number)),
        });
        Self { typed: typed.collect(), values }
    }
}
