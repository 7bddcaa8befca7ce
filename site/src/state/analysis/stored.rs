//! Writes an analysis's choices as JSON, and reads them back.

use leptos::prelude::*;
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::{Map, Value};

pub trait Choice {
    /// Tracks, as a signal does.
    fn stored(&self) -> Value;

    /// A choice that cannot be read stays as it is, so that it never keeps a work from opening.
    fn restore(&self, stored: &Value);
}

impl<T: Serialize + DeserializeOwned + Send + Sync + 'static> Choice for RwSignal<T> {
    fn stored(&self) -> Value {
        self.with(|value| serde_json::to_value(value).unwrap_or_default())
    }

    fn restore(&self, stored: &Value) {
        T::deserialize(stored).into_iter().for_each(|value| self.set(value));
    }
}

/// Choices by the names that they are stored under. A released name must keep its meaning.
pub type Named<'a> = Vec<(&'static str, &'a dyn Choice)>;

pub fn write(choices: Named) -> Map<String, Value> {
    choices.into_iter().map(|(name, choice)| (name.to_owned(), choice.stored())).collect()
}

pub fn restore(choices: Named, stored: &Map<String, Value>) {
    for (name, choice) in choices {
        stored.get(name).into_iter().for_each(|value| choice.restore(value));
    }
}
