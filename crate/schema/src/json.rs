//! Walks a recipe's JSON, so that every complaint names its place and the nearest right word.

use std::ops::RangeInclusive;

use serde_json::{Map, Value};

use crate::Problem;
use crate::text::quoted;

/// A value and the path to it, such as `models[1].params`.
#[derive(Clone)]
pub(crate) struct Place<'a> {
    pub value: &'a Value,
    path: String,
}

impl<'a> Place<'a> {
    pub fn root(value: &'a Value) -> Self {
        Self { value, path: String::new() }
    }

    fn child(&self, key: &str, value: &'a Value) -> Self {
        let path = if self.path.is_empty() { key.to_owned() } else { format!("{}.{key}", self.path) };
        Self { value, path }
    }

    fn subject(&self) -> String {
        if self.path.is_empty() { "The recipe".to_owned() } else { format!("The recipe's {}", self.path) }
    }

    pub fn expected(&self, what: &str) -> Problem {
        let found = match self.value {
            Value::Array(items) if items.is_empty() => "an empty list".to_owned(),
            Value::Array(_) => "a list".to_owned(),
            Value::Object(_) => "an object".to_owned(),
            Value::String(text) => quoted(text),
            other => other.to_string(),
        };
        Problem::new("bad_value", format!("{} is {found}.", self.subject()), format!("Make it {what}."))
    }

    fn object(&self) -> Result<&'a Map<String, Value>, Problem> {
        self.value.as_object().ok_or_else(|| self.expected("an object, in { and }"))
    }

    /// Checks that this is an object with no other keys than these.
    pub fn only_keys(&self, keys: &[&str]) -> Result<(), Problem> {
        let Some(key) = self.object()?.keys().find(|key| !keys.contains(&key.as_str())) else {
            return Ok(());
        };
        let message = format!("{} has an unknown key, {}.", self.subject(), quoted(key));
        Err(Problem::unknown_name("unknown_key", message, key, keys.iter().copied()))
    }

    pub fn entries(&self) -> Result<Vec<(&'a str, Self)>, Problem> {
        Ok(self.object()?.iter().map(|(key, value)| (key.as_str(), self.child(key, value))).collect())
    }

    /// Reads a key if it is there and not null.
    pub fn optional<T>(&self, key: &str, read: impl FnOnce(&Self) -> Result<T, Problem>) -> Result<Option<T>, Problem> {
        let value = self.object()?.get(key).filter(|value| !value.is_null());
        value.map(|value| read(&self.child(key, value))).transpose()
    }

    pub fn required<T>(
        &self,
        key: &str,
        example: &str,
        read: impl FnOnce(&Self) -> Result<T, Problem>,
    ) -> Result<T, Problem> {
        self.optional(key, read)?.ok_or_else(|| {
            let message = format!("{} has no \"{key}\".", self.subject());
            Problem::new("missing_key", message, format!("Add it, as in \"{key}\": {example}."))
        })
    }

    pub fn list<T>(&self, read: impl Fn(&Self) -> Result<T, Problem>) -> Result<Vec<T>, Problem> {
        let items = self.value.as_array().ok_or_else(|| self.expected("a list, in [ and ]"))?;
        let places = items.iter().enumerate();
        places.map(|(index, value)| read(&Self { value, path: format!("{}[{index}]", self.path) })).collect()
    }

    pub fn filled_list<T>(&self, read: impl Fn(&Self) -> Result<T, Problem>) -> Result<Vec<T>, Problem> {
        let items = self.list(read)?;
        if items.is_empty() { Err(self.expected("a list of at least one")) } else { Ok(items) }
    }

    pub fn text(&self) -> Result<String, Problem> {
        self.value.as_str().map(str::to_owned).ok_or_else(|| self.expected("text, in double quotes"))
    }

    pub fn texts(&self) -> Result<Vec<String>, Problem> {
        self.list(Self::text)
    }

    pub fn flag(&self) -> Result<bool, Problem> {
        self.value.as_bool().ok_or_else(|| self.expected("true or false"))
    }

    pub fn number(&self, what: &str, is_fit: impl Fn(f64) -> bool) -> Result<f64, Problem> {
        self.value.as_f64().filter(|number| is_fit(*number)).ok_or_else(|| self.expected(what))
    }

    pub fn whole(&self, range: RangeInclusive<i64>) -> Result<i64, Problem> {
        let (least, most) = range.into_inner();
        let what = format!("a whole number from {least} to {most}");
        let is_fit = |number: f64| number.fract() == 0.0 && (least as f64..=most as f64).contains(&number);
        Ok(self.number(&what, is_fit)? as i64)
    }

    /// One of a few words. `reserved` ones belong to the format, but this release cannot run them.
    pub fn choice<T: Copy>(&self, choices: &[(&str, T)]) -> Result<T, Problem> {
        let word = self.text()?;
        if let Some((_, choice)) = choices.iter().find(|(name, _)| *name == word) {
            return Ok(*choice);
        }
        let names: Vec<&str> = choices.iter().map(|(name, _)| *name).collect();
        let message = format!("{} is {}, which is unknown.", self.subject(), quoted(&word));
        Err(Problem::unknown_name("unknown_choice", message, &word, names))
    }
}

/// A JSON number that is written without a point when it is whole.
pub fn json_number(number: f64) -> Value {
    if number.fract() == 0.0 && number.abs() < 9e15 { Value::from(number as i64) } else { Value::from(number) }
}
